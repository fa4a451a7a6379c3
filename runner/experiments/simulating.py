"""`simulate` and `evolve`: they check their arguments, and hand the replicates to threads."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

from normscope.core.interface.arguments import flag, number_between
from normscope.core.interface.errors import Caveat, InputError, PassedOver
from normscope.core.norms.labels import keeps_another_than_g
from normscope.core.norms.notation import NormLike, ambiguity
from normscope.core.populations.evolution import Evolution, check_selection, evolution_from
from normscope.core.populations.fast.batch import Game
from normscope.core.populations.mixtures import simulate_mixtures
from normscope.core.populations.model import PopulationModel
from normscope.core.populations.players import (
    ALLC,
    ALLD,
    MOST_PLAYERS,
    USUAL_PLAYERS,
    as_norms,
    listed,
    numbers_of_players,
)
from normscope.core.populations.replicates import Sampling
from normscope.core.populations.rivals import Robustness
from normscope.core.populations.simulation import Simulation, simulation_of
from normscope.core.theory.model import check_bc
from normscope.runner.experiments.threads import Threads

Result = TypeVar("Result", Simulation, Evolution)

USUAL_BC = 5.0
_SWEEPS_TO_SIMULATE, _SWEEPS_TO_EVOLVE = 20_000, 4_000  # in each replicate of 50 players


def simulate(
    norms: NormLike | Iterable[NormLike],
    *,
    players: int | Iterable[int] = USUAL_PLAYERS,
    opinions: str = "private",
    observation: float | None = None,
    mu_p: float = PopulationModel.mu_p,
    mu_e: float = PopulationModel.mu_e,
    mu_a: float = PopulationModel.mu_a,
    start: str = "good",
    scores: int | None = None,
    sweeps: int | None = None,
    warm_up: int | None = None,
    seed: int = 0,
    bc: float = USUAL_BC,
    rivals: bool = False,
    min_cooperation: float | None = None,
    tolerance: float | None = None,
    workers: int | None = None,
) -> Simulation:
    """Simulates a population whose players follow one norm or several, given as names, IDs or `Norm`s.

    `players` is the total, which is split evenly, or a number for each norm. `opinions` is "private" or "public".
    `observation` is the probability q that a third party sees a round, by default 0.9. `mu_p`, `mu_e` and `mu_a` are
    the rates of errors in perception, implementation and assignment. `start` is "good" or "even". With `scores` = R,
    opinions are whole numbers from −R to R. `sweeps` are measured in 32 replicates together, after `warm_up` sweeps in
    each. The same `seed` gives the same result, for any number of `workers`.

    With `rivals`, it also tries each rival of the one norm. That norm is robust if its cooperation reaches
    `min_cooperation`, by default 0.8, and no rival gains more than `tolerance`, by default 0.01.
    """
    given = listed(norms, "norms")
    parameters = PopulationModel.given(
        opinions=opinions, observation=observation, mu_p=mu_p, mu_e=mu_e, mu_a=mu_a, start=start, scores=scores
    )
    game = Game(as_norms(given), parameters)
    numbers = numbers_of_players(players, game.norms)
    sampling = Sampling.given(sweeps, warm_up, seed, sum(numbers), _SWEEPS_TO_SIMULATE)
    levels = {"min_cooperation": min_cooperation, "tolerance": tolerance}
    levels_given = {name: level for name, level in levels.items() if level is not None}
    robustness = Robustness(**levels_given) if flag(rivals, "rivals") else None
    if robustness and len(given) > 1:
        raise InputError(f"Rivals are tried against one norm at a time, not against {len(given)}.")
    for name in () if robustness else levels_given:
        warnings.warn(f"{name} has no effect, since no rivals are tried.", PassedOver, 2)
    result = simulation_of(game, numbers, check_bc(bc), sampling, robustness, Threads(workers))
    return _announced(result, given, game)


def evolve(
    norms: NormLike | Iterable[NormLike],
    *,
    players: int = USUAL_PLAYERS,
    opinions: str = "private",
    observation: float | None = None,
    mu_p: float = PopulationModel.mu_p,
    mu_e: float = PopulationModel.mu_e,
    mu_a: float = PopulationModel.mu_a,
    start: str = "good",
    scores: int | None = None,
    sweeps: int | None = None,
    warm_up: int | None = None,
    seed: int = 0,
    bc: float = USUAL_BC,
    selection: float = 1.0,
    workers: int | None = None,
) -> Evolution:
    """Finds the fixation probabilities and abundances of two or more norms. A single norm meets ALLC and ALLD.

    `selection` is the strength β of selection. `sweeps` and `warm_up` are for each mixture of two norms. The other
    arguments are those of `simulate`. The result's method `at` gives any other b/c and β from the same simulations.
    """
    given = listed(norms, "norms")
    parameters = PopulationModel.given(
        opinions=opinions, observation=observation, mu_p=mu_p, mu_e=mu_e, mu_a=mu_a, start=start, scores=scores
    )
    competing = as_norms(given)
    if len(competing) == 1:
        competing += tuple(norm for norm in (ALLC, ALLD) if norm not in competing)
    if len(numbers := listed(players, "players")) != 1:
        raise InputError("players must be one number here, since evolution goes through every mixture.")
    if len(ratios := listed(bc, "bc")) != 1:
        raise InputError(
            "bc must be one number. For each other ratio, call the result's method at(bc), which is quick."
        )
    game, size = Game(competing, parameters), number_between(numbers[0], "players", 2, MOST_PLAYERS)
    sampling = Sampling.given(sweeps, warm_up, seed, size, _SWEEPS_TO_EVOLVE)
    bc, selection = check_bc(ratios[0]), check_selection(selection)
    mixtures = simulate_mixtures(game, size, sampling, Threads(workers))
    return _announced(evolution_from(mixtures, game, sampling, bc, selection), given, game)


def _hints(given: list[NormLike]) -> list[str]:
    return [hint for norm in given if (hint := ambiguity(str(norm)))]


def _doubts_about_labels(game: Game) -> list[str]:
    return [
        f"All opinions start as G, but under {norm.full_id} players keep another reputation by helping each other, "
        "and not G. If that one is meant to be the good one, give the norm in the paper's labels."
        for norm in dict.fromkeys(game.norms)
        if game.parameters.start == "good" and keeps_another_than_g(norm.P > 0, norm.follow)
    ]


def _announced(result: Result, given: list[NormLike], game: Game) -> Result:
    """A program that reads only the estimates must still hear of the warnings."""
    result = replace(result, warnings=(*_doubts_about_labels(game), *result.warnings))
    for warning in result.warnings:
        warnings.warn(warning, Caveat, 3)
    return replace(result, warnings=(*_hints(given), *result.warnings))  # those were issued when the norms were read
