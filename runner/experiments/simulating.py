"""`simulate` and `evolve`: they check their arguments, and hand the work to threads or to the runner."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import timedelta
from typing import Any, Literal, TypeVar, Unpack, overload

from normscope.core.experiments.checking import experiment_of
from normscope.core.experiments.grid import Grid
from normscope.core.interface.arguments import check_names
from normscope.core.norms.notation import NormLike, ambiguity
from normscope.core.populations.evolution import Evolution
from normscope.core.populations.model import OPTIONS, USUAL_BC, ModelKeywords, PopulationModel
from normscope.core.populations.players import USUAL_PLAYERS, listed
from normscope.core.populations.simulation import Simulation
from normscope.runner.experiments.running import conducted
from normscope.runner.store import PathLike

F = TypeVar("F", bound=Callable[..., Any])
Norms = NormLike | Iterable[NormLike]
Vary = Mapping[str, Iterable[Any]]


class _Keywords(ModelKeywords, total=False):
    sweeps: int | None
    warm_up: int | None
    seed: Any
    bc: float
    db: PathLike | None
    workers: int | None
    time_limit: float | str | timedelta | None
    scheduler: str | None


class SimulateKeywords(_Keywords, total=False):
    players: int | Iterable[int]
    rivals: bool
    min_cooperation: float | None
    tolerance: float | None


class EvolveKeywords(_Keywords, total=False):
    players: int
    selection: float


_DEFAULTS = vars(PopulationModel()) | {"players": USUAL_PLAYERS, "seed": 0, "bc": USUAL_BC, "selection": 1.0}


def _spelled_out(keywords: Any) -> Callable[[F], F]:
    """Shows the keywords and their defaults in `help()`, and to a notebook that completes them."""

    def decorate(function: F) -> F:
        signature = inspect.signature(function)
        named = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=(_DEFAULTS | {"rivals": False}).get(name))
            for name in keywords.__annotations__
        ]
        vars(function)["__signature__"] = signature.replace(parameters=[*signature.parameters.values()][:-1] + named)
        options = (f"\n    `{name}`: {option.help}" for name, option in OPTIONS.items())
        function.__doc__ = f"{function.__doc__}\n    The options of the model are:{''.join(options)}\n"
        return function

    return decorate


@overload
def simulate(norms: Norms, *, vary: None = None, **keywords: Unpack[SimulateKeywords]) -> Simulation: ...
@overload
def simulate(norms: Norms, *, vary: Vary, **keywords: Unpack[SimulateKeywords]) -> Grid[Simulation]: ...
@_spelled_out(SimulateKeywords)
def simulate(norms: Norms, *, vary: Vary | None = None, **keywords: Unpack[SimulateKeywords]) -> Any:
    """Simulates a population whose players follow one norm or several, given as names, IDs or `Norm`s.

    `players` is the total, which is split evenly, or a number for each norm. `sweeps` are measured in 32 replicates
    together, after `warm_up` sweeps in each. The same `seed` gives the same result, for any number of `workers`; with
    None or a numpy Generator, one is drawn.

    With `rivals`, it also tries each lone rival of a norm. The norm is robust if its cooperation reaches
    `min_cooperation`, by default 0.8, and no rival gains more than `tolerance`, by default 0.01. That does not mean
    that it succeeds in evolution, which `evolve` tests.

    `vary={"mu_p": [0.01, 0.1], "players": [20, 50]}` gives a grid, with a result for each combination. With `vary` or
    `rivals`, each of several norms is simulated alone, unless `players` has a number for each. With `db`, the work is
    stored as a run, which takes a `time_limit` or a `scheduler`, and which a second call finishes.
    """
    return _experiment("simulate", norms, vary, dict(keywords), SimulateKeywords)


@overload
def evolve(norms: Norms, *, vary: None = None, **keywords: Unpack[EvolveKeywords]) -> Evolution: ...
@overload
def evolve(norms: Norms, *, vary: Vary, **keywords: Unpack[EvolveKeywords]) -> Grid[Evolution]: ...
@_spelled_out(EvolveKeywords)
def evolve(norms: Norms, *, vary: Vary | None = None, **keywords: Unpack[EvolveKeywords]) -> Any:
    """Finds the fixation probabilities and abundances of two or more norms. A single norm meets ALLC and ALLD.

    `selection` is the strength β of selection. `sweeps` and `warm_up` are for each mixture of two norms. The other
    arguments are those of `simulate`. The result's method `at` gives any other b/c and β from the same simulations.
    """
    return _experiment("evolve", norms, vary, dict(keywords), EvolveKeywords)


def _experiment(
    command: Literal["simulate", "evolve"], norms: Norms, vary: Vary | None, keywords: dict[str, Any], known: Any
) -> Any:
    check_names(keywords, ["vary", *known.__annotations__])
    how = {name: keywords.pop(name, None) for name in ("db", "workers", "time_limit", "scheduler")}
    given = listed(norms, "norms")
    grid = conducted(experiment_of(command, given, vary=vary, **keywords), **how)
    grid.announce(3)
    grid = with_hints(grid, given)
    return grid if vary is not None else grid.answer


def with_hints(grid: Grid[Any], given: list[Any]) -> Grid[Any]:
    """Results keep the hints on how a norm was typed, which were issued as it was read."""
    hints = {
        norm: hint for norm, text in zip(grid.experiment.norms, given, strict=False) if (hint := ambiguity(str(text)))
    }
    if not hints:
        return grid
    own = ([hints[norm] for norm in point.norms if norm in hints] for point in grid)
    return replace(
        grid, points=tuple(replace(p, warnings=(*more, *p.warnings)) for p, more in zip(grid, own, strict=True))
    )
