"""Turns the arguments of `simulate` and `evolve` into an `Experiment`. All is checked before any work begins."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any, Literal

from normscope.core.common.arguments import check_seed, flag, listed, number_between
from normscope.core.common.errors import InputError, pass_over, remark
from normscope.core.common.grid import points_of
from normscope.core.common.wording import as_typed
from normscope.core.finite.estimates import Sampling
from normscope.core.finite.evolve.compositions import check_solvable
from normscope.core.finite.experiments.experiment import Experiment
from normscope.core.finite.live.lengths import POPULATIONS, Lengths
from normscope.core.finite.model import (
    OPTIONS,
    PUBLIC_PERCEPTION,
    USUAL_BC,
    PopulationModel,
    check_benefit,
    check_selection,
    probability,
)
from normscope.core.finite.players import MOST_NORMS, MOST_PLAYERS, USUAL_PLAYERS, as_norms, numbers_of_players
from normscope.core.finite.rules import ALLC, ALLD, norms_in_effect
from normscope.core.finite.simulate.rivals import Robustness
from normscope.core.norms.notation import NormLike
from normscope.core.norms.stochastic import AnyNorm
from normscope.core.own.described import OwnModel
from normscope.core.own.model import checked_value

_CHECKS: dict[str, Callable[[Any, str], Any]] = {name: option.check for name, option in OPTIONS.items()} | {
    "players": lambda value, _: number_between(value, "The number of players", 2, MOST_PLAYERS),
    "bc": lambda value, _: check_benefit(value),
    "selection": lambda value, _: check_selection(value),
    "mutation": probability,
}


def experiment_of(
    command: Literal["simulate", "evolve"],
    norms: NormLike | Iterable[NormLike],
    *,
    vary: Mapping[str, Sequence[Any]] | None = None,
    sweeps: int | None = None,
    warm_up: int | None = None,
    seed: object = 0,
    rivals: bool = False,
    each_alone: bool = False,
    min_cooperation: float | None = None,
    tolerance: float | None = None,
    most: int = MOST_NORMS,
    own: OwnModel | None = None,
    live: Lengths | None = None,
    **given: Any,
) -> Experiment:
    """`given` and `vary` share out the `AXES` between them. A value of None counts as not given.

    With an `own` model, `vary` may name its fields, and none of the `OPTIONS` is given.
    """
    checks = _CHECKS
    if own:
        checks = checks | dict.fromkeys(own.types, lambda value, name: checked_value(value, name, own.types[name]))
    axes = {name: tuple(checks[name](value, name) for value in axis) for name, axis in (vary or {}).items()}
    values = {name: value for name, value in given.items() if value is not None}
    players = listed(values.pop("players"), "players") if "players" in values else None
    usual = {"bc": USUAL_BC} | ({"selection": 1.0} if command == "evolve" else {})
    usual |= {"mutation": 0.0} if "mutation" in axes | values else {}
    free = {
        name: axes[name][0] if name in axes else _CHECKS[name](values.pop(name, usual[name]), name) for name in usual
    }
    model = PopulationModel(**values)
    model.pass_over(values | axes)
    if not own and "public" in axes.get("opinions", [model.opinions]) and "mu_p" not in values | axes:
        remark(PUBLIC_PERCEPTION)

    levels = {"min_cooperation": min_cooperation, "tolerance": tolerance}
    levels_given = {name: level for name, level in levels.items() if level is not None}
    robustness = Robustness(**levels_given) if flag(rivals, "rivals") else None
    for name in () if robustness else levels_given:
        pass_over(f"{name} has no effect, since no rivals are tried.")

    taking_part, is_split = as_norms(norms, most), players is not None and len(players) != 1
    if command == "evolve" and len(taking_part) == 1:
        taking_part = _with_allc_and_alld(taking_part[0])
    if is_split and command == "evolve":
        raise InputError(
            "players must be one number here, since evolution goes through every mixture. "
            f"For several totals, use {as_typed('vary')}."
        )
    if players is not None and is_split:
        numbers = numbers_of_players(players, taking_part)
    else:
        numbers = axes.get("players", ())[:1] or (_CHECKS["players"](players[0] if players else USUAL_PLAYERS, ""),)
    if robustness and is_split:
        raise InputError("Rivals are tried against each norm alone. Give players as one number.")
    lengths = Sampling.given(sweeps, warm_up, 0, sum(numbers), 0)
    experiment = Experiment(
        command,
        taking_part,
        model,
        numbers,
        sweeps=None if sweeps is None else lengths.sweeps,
        warm_up=None if warm_up is None else lengths.warm_up,
        seed=check_seed(seed),
        robustness=robustness,
        each_alone=each_alone and len(taking_part) > 1,
        vary=tuple(axes.items()),
        **free,
    )
    if own:
        experiment = _with_own_model(experiment, own)
    if live:
        experiment = _as_live(experiment, live)
    _check_points(experiment)
    return experiment


def _as_live(experiment: Experiment, lengths: Lengths) -> Experiment:
    if not all(experiment.axes.get("mutation", [experiment.mutation])):
        raise InputError(
            "A live population needs mutations, or the first norm to take over would stay for good. "
            "Give a rate above 0, such as --mutation 0.01."
        )
    return replace(experiment, live=lengths, replicates=POPULATIONS)


def _with_own_model(experiment: Experiment, own: OwnModel) -> Experiment:
    """A field that is varied gets its first value, so that the value that it had does not tell runs apart."""
    axes = {name: axis for name, axis in experiment.vary if name in own.types}
    for values in points_of(axes):
        own.changed(values).check()
    experiment = replace(experiment, own=own.changed(next(points_of(axes))))
    return replace(experiment, sweeps=None, seed=0, replicates=1) if own.is_exact else experiment


def _with_allc_and_alld(norm: AnyNorm) -> tuple[AnyNorm, ...]:
    return (norm, *(other for other in (ALLC, ALLD) if other != norm))


def with_norm(experiment: Experiment, norm: AnyNorm) -> Experiment:
    """The same experiment about another single norm."""
    experiment = replace(experiment, norms=_with_allc_and_alld(norm) if experiment.command == "evolve" else (norm,))
    _check_points(experiment)
    return experiment


def _check_points(experiment: Experiment) -> None:
    # If the least rate above 0 fits the fewest players, all do. All else is tried in every combination.
    tied = {
        name: [min(filter(None, axis), default=0.0)] if type(axis[0]) is float else axis
        for name, axis in experiment.axes.items()
        if not (experiment.own and name in experiment.own.types)
    }
    tied |= {"players": [min(tied["players"])]} if "players" in tied else {}
    combinations = [dict(zip(tied, values, strict=True)) for values in product(*map(dict.fromkeys, tied.values()))]
    sizes_alone = [{"players": size} for size in dict.fromkeys(experiment.axes.get("players", ()))]
    for point in map(experiment.at, combinations + sizes_alone):
        norms_in_effect(point.norms, point.model)
        point.model.check_players(sum(point.players))
        if point.mutation is not None and not point.live:
            check_solvable(len(point.norms), point.players[0])
        if point.command == "simulate":
            numbers_of_players(point.players, point.norms)
