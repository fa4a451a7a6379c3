"""The fast kernel and the plain loop agree: exactly on the same events, and within errors on their own."""

from itertools import permutations
from types import SimpleNamespace

import numpy as np
import pytest

from normscope.core import Norm
from normscope.core.populations.fast.batch import Batch, Game, Mixture
from normscope.core.populations.model import PopulationModel
from normscope.core.populations.plain import plain_loop, play_plainly
from normscope.core.populations.rules import first_opinions
from normscope.runner.experiments.simulating import simulate
from replay import as_draws

ERRORS = {"observation": 0.7, "mu_p": 0.1, "mu_e": 0.15, "mu_a": 0.08}
thorough = pytest.mark.thorough


def random_norms(random, k, alike):
    sizes = [k] * 3 if alike else [*random.integers(2, k + 1, 2), k]
    return tuple(Norm.from_rules(random.integers(n, size=(n, n, 2)), random.integers(2, size=(n, n))) for n in sizes)


def would_help(opinions, norm_of, P):
    return P[norm_of[:, None], opinions.diagonal()[:, None], opinions] * ~np.eye(len(opinions), dtype=bool)


def compare_exactly(k, players, mixtures, **parameters):
    random, parameters = np.random.default_rng([k, players]), PopulationModel(start="even", **parameters)
    game = Game(random_norms(random, k, parameters.is_public), parameters)
    mixed = [
        Mixture(tuple(random.permutation(3)), tuple(random.multinomial(players, [1 / 3] * 3))) for _ in range(mixtures)
    ]
    batch, rules = Batch(game, mixed, np.random.SeedSequence(players)), game.rules
    starts, events = [batch.opinions(lane) for lane in range(mixtures)], batch.source.draw(2 if players > 10 else 20)
    helping, (helpers, *_, views) = batch.play(events), batch.take_sums()
    rates = (parameters.observation, parameters.mu_p, parameters.mu_e, parameters.mu_a)
    for lane in {0, mixtures - 1}:
        group_of = batch.group_of[:, lane]
        norm_of, is_member = np.array(mixed[lane].norms)[group_of], np.eye(3, dtype=int)[group_of]
        assert tuple(is_member.sum(0)) == mixed[lane].players
        opinions_of = (starts[lane][:1] if parameters.is_public else starts[lane]).T.copy()
        opinions, helps = np.broadcast_to(opinions_of.T, (players, players)), []
        matrices = []
        script = SimpleNamespace(random=as_draws(events, players, parameters).__next__)
        for rounds in np.diff([0, *events.meetings.moments, len(events.meetings.pairs)]):
            tables = (rules.R, rules.P, rules.levels)
            plain_loop.__wrapped__((), opinions_of, norm_of, *tables, rates, rounds, script, np.zeros((3, 3, 2)))
            helps.append(would_help(opinions, norm_of, rules.P))
            matrices.append(opinions.copy())
        assert np.array_equal(batch.opinions(lane), opinions)
        assert players == 2 or not np.array_equal(opinions, starts[lane])
        assert helping[:, lane].tolist() == [at_moment.sum() for at_moment in helps[:-1]]
        assert np.array_equal(helpers[lane], is_member.T @ np.sum(helps[:-1], 0, int) @ is_member)
        matrix, seen = matrices[len(helping) // 2], np.zeros_like(views[lane])
        own = matrix.diagonal() >= parameters.scores if parameters.scores else matrix.diagonal()
        for i, j in permutations(range(players), 2):
            seen[group_of[i], group_of[j], int(own[i]), matrix[i, j]] += 1
        assert np.array_equal(views[lane], seen)


@pytest.mark.parametrize("players", [2, 5, 63, 64, 65, 127, 128, 129])
@pytest.mark.parametrize(
    ("k", "mixtures"),
    [(3, 1), *(pytest.param(k, n, marks=thorough) for k in range(2, 7) for n in (1, 7) if (k, n) != (3, 1))],
)
def test_the_same_events_give_the_same_opinions_and_help(k, mixtures, players):
    compare_exactly(k, players, mixtures, **ERRORS)


@pytest.mark.parametrize(
    ("k", "players", "mixtures", "parameters"),
    [
        (2, 50, 1, {}),
        (2, 50, 8, {}),
        (3, 9, 1, ERRORS | {"opinions": "public"}),
        (3, 70, 1, ERRORS | {"opinions": "public"}),
        pytest.param(2, 30, 1, ERRORS | {"scores": 3}, marks=thorough),
        pytest.param(2, 70, 3, ERRORS | {"scores": 1}, marks=thorough),
        pytest.param(2, 9, 1, ERRORS | {"scores": 20, "opinions": "public"}, marks=thorough),
    ],
)
def test_likewise_for_the_defaults_public_opinions_and_scores(k, players, mixtures, parameters):
    compare_exactly(k, players, mixtures, **parameters)


@pytest.mark.parametrize(
    ("k", "players"), [(3, 12), *(pytest.param(*case, marks=thorough) for case in enumerate((129, 127, 65, 63, 64), 2))]
)
@pytest.mark.filterwarnings("ignore:All opinions start as G")  # the norms are random
def test_help_agrees_when_each_draws_its_own_events(k, players):
    random = np.random.default_rng(players)
    norms, numbers = random_norms(random, k, False), 2 + random.multinomial(players - 6, [1 / 3] * 3)
    fast = simulate(norms, players=numbers, sweeps=6400, warm_up=50, **ERRORS)
    rules, norm_of, shares = Game(norms, fast.parameters).rules, np.repeat(range(3), numbers), []
    for _ in range(32):
        opinions_of = first_opinions(rules, norm_of, fast.parameters, None).T.copy()
        for rounds in (50 * players, 10_000):
            counts = play_plainly(opinions_of, norm_of, rules, fast.parameters, rounds, random)
        shares.append(counts[..., 1] / counts.sum(-1))
    error = np.hypot(np.std(shares, 0, ddof=1) / 32**0.5, fast.help_error)
    assert np.all(np.abs(np.mean(shares, 0) - fast.help) <= 4 * error) and error.max() < 0.01
