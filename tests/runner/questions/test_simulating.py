"""Seeds, error bars, warnings, arguments and stopping."""

import threading
import tracemalloc
from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np
import pytest

from normscope.core import InputError, parse_norm
from normscope.core.common.errors import Caveat, PassedOver
from normscope.runner.questions.simulate import evolve, simulate
from populations import EXPERIMENTS, covered

pytestmark = pytest.mark.filterwarnings("ignore::normscope.core.common.errors.Caveat")
SHORT = {"players": 8, "sweeps": 650, "warm_up": 50}


def test_the_seed_decides_and_the_workers_do_not():
    def numbers(**arguments):
        one, other = simulate("L1", rivals=True, **SHORT, **arguments), evolve("L1", **SHORT, **arguments)
        return one.cooperation, one.opinions, one.rivals, one.matrix.tolist(), other.abundances_error.tolist()

    assert numbers(workers=1) == numbers(workers=5)
    assert all(a != b for a, b in zip(numbers(seed=1), numbers(seed=2**64 - 1), strict=True))


def test_another_bc_comes_from_the_same_simulations():
    later, direct = evolve("L3", **SHORT).at(2, selection=3), evolve("L3", bc=2, selection=3, **SHORT)
    assert np.array_equal(later.fixation, direct.fixation, equal_nan=True) and later.cooperation == direct.cooperation


@pytest.mark.thorough
@pytest.mark.parametrize(("command", "seeds"), [("simulate", 100), ("simulate --rivals", 60), ("evolve", 60)])
def test_error_bars_cover_as_claimed(command, seeds):
    distances, alarms = covered(EXPERIMENTS[command], seeds, 40)
    pooled = np.concatenate([found.ravel() for found in distances.values()])
    assert 0.58 < (pooled < 1).mean() < 0.77 and (pooled < 2).mean() > 0.9 and alarms <= 2
    assert all(0.7 < np.sqrt((found**2).mean()) < 1.4 for found in distances.values())


def test_a_slow_collapse_is_reported():
    with pytest.warns(Caveat, match="still drifts: cooperation"):
        result = simulate("L8", mu_p=0.0005, sweeps=6400, warm_up=0)
    course = result.time_course.cooperation.mean(0)
    assert any("drifts" in warning for warning in result.warnings) and course[0] > 0.99 and course[-1] < 0.5
    assert np.average(course, weights=np.diff(result.time_course.sweeps)) == pytest.approx(result.cooperation)


def test_replicates_that_end_in_different_states_are_reported():
    with pytest.warns(Caveat, match="disagree: cooperation ranges from 0 to 1"):
        simulate("Image Scoring", opinions="public", mu_p=0, start="even", players=8, sweeps=6400)


def test_rough_fixation_probabilities_are_reported():
    result = evolve("L3", **SHORT)
    with pytest.warns(Caveat, match="fixation probabilities are rough"):
        strong = result.at(selection=1000)
    assert strong.fixation[2, 1] == 0 and -1e4 < strong.log10_fixation[2, 1] < -308
    assert not any("rough" in warning for warning in result.warnings)


def watched(monkeypatch, advance):
    said = []
    watcher = SimpleNamespace(advance=lambda task, done, total: advance(done, total), say=said.append)
    monkeypatch.setattr("normscope.runner.questions.running.watching", lambda: nullcontext(watcher))
    return said


def test_progress_reaches_its_total(monkeypatch):
    reports = []
    said = watched(monkeypatch, lambda *report: reports.append(report))
    simulate("L3", **SHORT)
    assert reports[-1] == (650 + 32 * 50, 650 + 32 * 50) and said == []


def test_results_display_as_tables_with_their_errors():
    simulation, evolution = simulate("L3", rivals=True, **SHORT), evolve("L3", **SHORT | {"players": 5})
    assert f"Cooperation: {simulation.cooperation:.4f} ± {simulation.cooperation_error:.4f}" in simulation._repr_html_()
    assert ">ALLD</th>" in simulation._repr_html_() and "±" in evolution._repr_html_()
    payoffs = evolution.to_frame().set_index(["resident", "mutant", "mutants"])
    assert payoffs.loc[("L3", "ALLD", 2), "mutant_payoff"] == evolution.payoffs[2, 0, 2]


def test_an_interruption_ends_endless_work_whose_memory_is_flat(monkeypatch):
    sizes, threads = [], set(threading.enumerate())

    def watch(done, total):
        if done > 100_000 * (len(sizes) + 1):
            sizes.append(tracemalloc.get_traced_memory()[0])
        if len(sizes) == 5:
            raise KeyboardInterrupt

    simulate("L3", **SHORT)  # compiles
    said = watched(monkeypatch, watch)
    tracemalloc.start()
    with pytest.raises(KeyboardInterrupt):
        simulate("L3", sweeps=10**12, warm_up=0, workers=1)
    tracemalloc.stop()
    assert set(threading.enumerate()) <= threads and sizes[-1] < sizes[0] + 100_000
    assert "days. With `db` it would be stored" in said[0]


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (simulate, {"players": 1}, "from 2 to 4,096"),
        (evolve, {"players": 10**6}, "from 2 to 4,096"),
        (simulate, {"players": [3, 4]}, "2 numbers for 1 norm"),
        (simulate, {"norms": ["L1", "L2"], "players": [5, -1]}, "from 0 to"),
        (simulate, {"players": 2.5}, "whole number"),
        (simulate, {"norms": []}, "at least one norm"),
        (simulate, {"norms": {"L1", "L2"}}, "in order"),
        (simulate, {"norms": None}, "at least one norm"),
        (simulate, {"mu_p": float("nan")}, "from 0 to 1"),
        (simulate, {"mu_a": 1e-12}, "within 1e-09 of 0"),
        (simulate, {"observation": 1.5}, "from 0 to 1"),
        (simulate, {"opinions": "shared"}, "private or public"),
        (simulate, {"sweeps": 63}, "from 64 to"),
        (simulate, {"warm_up": -1}, "from 0 to"),
        (simulate, {"seed": -1}, "from 0 to"),
        (simulate, {"scores": 21}, "from 1 to 20"),
        (simulate, {"workers": 0}, "from 1 to"),
        (simulate, {"bc": -0.5}, "from 0 to 1,000,000"),
        (simulate, {"rivals": True, "tolerance": -1}, "from 0 to 1"),
        (simulate, {"norms": ["L1", "L2"], "players": [5, 5], "rivals": True}, "each norm alone"),
        (simulate, {"norms": "C1P1R1", "scores": 1}, "two reputations"),
        (evolve, {"norms": ["L1", "C1P1R1"], "opinions": "public"}, "cannot act on them"),
        (simulate, {"sweeps": 1e30}, r"not 1e\+30\."),
        (simulate, {"seed": "9" * 60}, r"not 1e\+60\."),
        (evolve, {"selection": -1}, "from 0 to 1,000"),
        (evolve, {"players": [5, 5, 5]}, "one number here"),
    ],
)
def test_what_is_impossible_is_refused_in_the_words_of_python(function, arguments, message):
    with pytest.raises(InputError, match=message) as refusal:
        function(**{"norms": "L1"} | arguments)
    assert "--" not in str(refusal.value)


def test_arguments_without_effect_are_named():
    with pytest.warns(PassedOver) as said:
        simulate("L3", opinions="public", mu_p=0, observation=0.5, tolerance=0.1, **SHORT)
    assert [(str(warning.message).split()[0], warning.filename) for warning in said] == [
        ("observation", __file__),
        ("tolerance", __file__),
    ]
    with pytest.warns(Caveat, match="write k=2 2458"):
        simulate(np.int64(2458), **SHORT)


def test_a_norm_whose_good_reputation_is_not_g_gets_a_remark():
    def remarks(norm, **model):
        return [warning for warning in simulate(norm, **SHORT, **model).warnings if "paper's labels" in warning]

    assert len(remarks("k=2 3349")) == 1  # the canonical ID of L7
    assert remarks("k=2 3349", start="even") == remarks(["L7", "ALLC", "ALLD"]) == []


def test_round_off_at_a_bound_is_that_bound():
    rates = {"observation": np.arange(0.4, 1.01, 0.2)[-1], "mu_p": 0.1 + 0.2 - 0.3, "mu_e": 0.3 - 0.1 - 0.2}
    result = simulate("L1", **SHORT | {"players": np.geomspace(2, 32, 5)[2]}, **rates, rivals=True, tolerance=-1e-17)
    assert [getattr(result.parameters, name) for name in rates] == [1, 0, 0] and result.players == (8,)
    assert result.robustness.tolerance == 0 and evolve("L1", **SHORT, selection=1e6 + 1e-9).selection == 1e6
    assert simulate("L1", **SHORT, mu_p=1e-9 * (1 - 1e-15)).cooperation == 1


def test_a_norm_without_players_has_missing_values():
    result, alone = simulate(["L1", "ALLD"], **SHORT | {"players": [8, 0]}), simulate("L1", **SHORT)
    assert (result.cooperation, result.payoffs[0]) == (alone.cooperation, alone.payoffs[0])
    assert np.isnan([result.payoffs[1], result.agreement[1], *result.help[1], *result.opinions[1].values()]).all()
    assert np.isnan(result.help[0, 1]) and result.opinions[0] == alone.opinions[0]


def test_a_drawn_seed_is_stated():
    first, second = (simulate("L1", seed=None, **SHORT) for _ in range(2))
    assert first.sampling.seed != second.sampling.seed and f"seed {first.sampling.seed}" in first.methods()
    assert simulate("L1", seed=first.sampling.seed, **SHORT).cooperation == first.cooperation
    generator = np.random.default_rng(1)
    seeds = [
        evolve("L1", seed=each, **SHORT).sampling.seed for each in (generator, generator, np.random.default_rng(1))
    ]
    assert seeds[0] == seeds[2] != seeds[1]


def test_helping_gains_nothing_when_benefit_equals_cost():
    assert simulate("ALLC", bc=1, **SHORT).payoffs[0] == 0 and evolve("L2", **SHORT).at(1).abundances[2] > 0.5


@pytest.mark.parametrize(
    ("norms", "model", "warning"),
    [
        (["L3", "Simple Standing", "ALLD"], {}, "L3 is given twice"),
        (["L3", "L6"], {"opinions": "public"}, "L3 and L6 behave alike"),
        (["ALLD", "k=3 0"], {}, "behave alike"),
        ([parse_norm("C1P1R1"), parse_norm("C1P1R1").relabelled((1, 0, 2))], {}, "behave alike"),
        (["ALLD", "k=2 16", "k=2 32", "L1"], {}, "k=2 16 and k=2 32 behave alike here, so that norm arises 3 times"),
        (["L3", "L6", "ALLC", "ALLD"], {}, None),
        (["L3", parse_norm("L3").relabelled((1, 0))], {}, None),
        (["L3", parse_norm("L3").relabelled((1, 0))], {"start": "even"}, "behave alike"),
        (["L3", parse_norm("L3").relabelled((1, 0))], {"start": "even", "scores": 1}, None),
    ],
)
def test_a_norm_that_is_there_twice_is_pointed_out(norms, model, warning):
    found = [text for text in evolve(norms, **SHORT, **model).warnings if "as often, which" in text]
    assert [warning in text for text in found] == [True] * bool(warning)
