"""The charts of any result, as numbers: curves, maps, bars or a triangle. `widgets/pictures.py` draws them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from normscope.core.common import scales
from normscope.core.common.arrays import Bools, Floats, Ints
from normscope.core.common.grid import Curve, Grid, axes_to_draw
from normscope.core.common.parameters import symbol_of, value_in_words
from normscope.core.common.result import Quantity, Result
from normscope.core.finite.estimates import mean_and_error

CORNERS = np.array([[1, 0], [0, 0], [0.5, 1]])  # of a triangle in the unit square, placed as in the figures
_MOST_SERIES, _MOST_LEADERS, _MOST_MAPS, _MOST_BARS = 20, 4, 36, 200
_MOST_UPRIGHT = 10  # values on the upright axis of a map, if the other has fewer


class Series(NamedTuple):
    label: str
    value: Floats
    error: Floats | None = None
    is_warned: Bools | None = None
    results: Ints | None = None  # for each value, the place in the grid of the result that has it, or -1

    def in_words(self, at: Any) -> str:
        number = Quantity("", "", self.value[at], None if self.error is None else self.error[at]).in_words()
        return f"{number} (with a warning)" if self.is_warned is not None and self.is_warned[at] else number


class Axis(NamedTuple):
    symbol: str
    labels: list[str]  # of its values, in rising order
    places: Floats  # where they are drawn
    scale: str = "linear"  # or "log"; or "names", between which nothing is drawn


@dataclass(frozen=True)
class Lines:
    title: str
    x: Axis
    series: list[Series]
    limits: tuple[float, float] | None = None  # by default, those of the values


@dataclass(frozen=True)
class Map:
    title: str
    x: Axis
    y: Axis
    cells: Series  # [x, y]


@dataclass(frozen=True)
class BarChart:
    title: str
    bars: list[Quantity]


@dataclass(frozen=True)
class Triangle:
    """Its places are pairs of coordinates in the unit square."""

    title: str
    corners: Sequence[str]
    starts: Floats
    fates: Ints  # of each start
    basins: dict[int, str]  # each fate in words
    arrows: list[tuple[Floats, Floats]]  # a place, and the way in which the shares move there
    rest_points: list[tuple[Floats, str]]  # with their kinds


Picture: TypeAlias = Lines | Map | BarChart | Triangle


def pictures_of(result: Any) -> Iterator[Picture]:
    """Results are told by what they have, since importing their classes would load numba for any answer."""
    if isinstance(result, Grid) and result.axes:
        yield from _of_grid(result)
        return
    if len(getattr(result, "strategies", ())) == 3:
        yield _triangle(result)
    if hasattr(result, "time_course") and result.is_built_in:
        yield _from_the_start(result)
    if hasattr(result, "takeovers"):
        yield from _while_opinions_persist(result)
    if groups := getattr(result, "groups", None):
        yield _in_groups(groups)
    if leaders := getattr(result, "leaders", None):
        yield BarChart("Leaders", [Quantity("abundance", one.name, one.share, one.share_error) for one in leaders])
    elif isinstance(result, Result) and (bars := result.drawn()):
        names = list(dict.fromkeys(bar.name for bar in bars))
        bars = sorted(bars, key=lambda bar: names.index(bar.name))
        yield BarChart("Main numbers" + _only_first(_MOST_BARS, len(bars)), bars[:_MOST_BARS])


def _only_first(most: int, count: int) -> str:
    return f", the first {most} of {count:,}" if count > most else ""


def _of_grid(grid: Grid[Any]) -> Iterator[Picture]:
    names, curves = axes_to_draw(grid.axes), grid.curves()
    orders = [scales.rising(grid.axes[name]) for name in names]
    axes = [_axis(name, [grid.axes[name][i] for i in order]) for name, order in zip(names, orders, strict=True)]
    holders = _holders(grid)

    def in_order(array: Any) -> Any:
        return None if array is None else array.reshape(list(map(len, orders)))[np.ix_(*orders)]

    def series_of(curve: Curve) -> Series:
        results = holders.get((curve.quantity, curve.of), holders[None])
        return Series(curve.of, *map(in_order, (curve.value, curve.error, curve.is_warned, results)))

    accuracy = "".join(f"; {part}" for part in grid.accuracy)
    if len(axes) == 2:
        for curve in curves[:_MOST_MAPS]:
            title = ": ".join(filter(None, [curve.of, curve.quantity]))
            yield _lengthwise(Map(title + accuracy, axes[0], axes[1], series_of(curve)))
        return
    for quantity in dict.fromkeys(curve.quantity for curve in curves):
        own = [curve for curve in curves if curve.quantity == quantity]
        title = quantity + _only_first(_MOST_SERIES, len(own)) + accuracy
        yield Lines(title, axes[0], list(map(series_of, own[:_MOST_SERIES])))


def _lengthwise(chart: Map) -> Map:
    """A terminal has more columns than lines, so a long axis is laid along them."""
    if len(chart.y.labels) <= max(len(chart.x.labels), _MOST_UPRIGHT):
        return chart
    label, *arrays = chart.cells
    turned: list[Any] = [None if array is None else np.transpose(array) for array in arrays]
    return Map(chart.title, chart.y, chart.x, Series(label, *turned))


def _holders(grid: Grid[Any]) -> dict[tuple[str, str] | None, Ints]:
    """For each curve, which result has its value at each point. Under None is the first result at each point."""
    values = [{value: place for place, value in enumerate(axis)} for axis in grid.axes.values()]
    found: dict[tuple[str, str] | None, Ints] = {None: np.full([len(axis) for axis in grid.axes.values()], -1)}
    for number, (result, coordinates) in reversed(list(enumerate(zip(grid, grid.coordinates(), strict=True)))):
        point = tuple(places[value] for places, value in zip(values, coordinates.values(), strict=True))
        for key in (None, *((quantity.name, quantity.of) for quantity in result.quantities())):
            if key not in found:
                found[key] = np.full(found[None].shape, -1)
            found[key][point] = number
    return {key: np.where(own < 0, found[None], own) for key, own in found.items()}


def _axis(name: str, values: list[Any]) -> Axis:
    symbol, labels = symbol_of(name), list(map(value_in_words, values))
    if not scales.is_numeric(name, values):
        return Axis(symbol, labels, np.arange(len(values), dtype=float), "names")
    numbers = np.array(values, float)
    if not scales.is_logarithmic(values):
        return Axis(symbol, labels, numbers)
    logarithms = np.log10(numbers[numbers > 0])
    # A zero stands one usual step before the least of the others.
    zeros = np.full(len(numbers) - len(logarithms), logarithms[0] - np.diff(logarithms).mean())
    return Axis(symbol, labels, np.concatenate([zeros, logarithms]), "log")


def _from_the_start(result: Any) -> Lines:
    sweeps, course = result.time_course.middles, result.time_course.cooperation
    x = Axis("sweeps", [f"{n:,.0f}" for n in sweeps], np.log10(sweeps), "log")
    return Lines("Cooperation from the start, warm-up included", x, [Series("", *mean_and_error(course))], (0, 1))


def _while_opinions_persist(result: Any) -> Iterator[Lines]:
    steps, cooperation, shares = result.course
    x = Axis("steps", [f"{step:,}" for step in steps[1:]], steps[1:].astype(float))
    leaders = np.argsort(-result.abundances, kind="stable")[:_MOST_LEADERS]
    courses = [("cooperation", cooperation), *((result.labels[s], shares[..., s]) for s in leaders)]
    first = [Series(name, course[0]) for name, course in courses]
    yield Lines("Cooperation and shares in the first population", x, first, (0, 1))
    means = [Series(name, *mean_and_error(course)) for name, course in courses]
    yield Lines("Cooperation and shares in all populations, warm-up included", x, means, (0, 1))


def _in_groups(groups: Any) -> Lines:
    from normscope.core.finite.evolve.takeovers import ever_leading

    is_logarithmic = groups.times[-1] >= scales.LOGARITHMIC_TIME
    shown = slice(1 if is_logarithmic else 0, None)  # such an axis has no place for the time 0
    times, labels = groups.times[shown], [f"{time:,.6g}" for time in groups.times[shown]]
    x = Axis("t", labels, np.log10(times), "log") if is_logarithmic else Axis("t", labels, times)
    series = [Series("cooperation", groups.cooperation[shown], groups.cooperation_error[shown])]
    for leader in ever_leading(groups, _MOST_LEADERS):
        share, error = groups.courses[leader]
        series.append(Series(leader.name, share[shown], error[shown]))
    return Lines(f"Cooperation and shares in groups, {groups.model}", x, series, (0, 1))


def _triangle(result: Any) -> Triangle:
    from normscope.core.replicator import words
    from normscope.core.replicator.rest_points import UNDECIDED
    from normscope.core.replicator.simplex import lattice

    fates, basins = np.maximum(result.sample.fates, UNDECIDED), {}
    for fate in np.unique(fates).tolist():
        if fate == UNDECIDED:
            basins[fate] = f"no rest: {words.percent(result.undecided)}"
        else:
            end = result.found[fate]
            basins[fate] = f"to {words.together(result, end.present)}: {words.percent(end.basin)}"
    shares = lattice(side := 7)[0] / side
    there = result.game.at(shares)
    velocity = there.velocity(shares)
    moves = there.reputations.settled & (np.abs(velocity).max(axis=1) > there.tie)
    arrows = list(zip(shares[moves] @ CORNERS, velocity[moves] @ CORNERS, strict=True))
    marks = [(np.array(point.shares) @ CORNERS, point.kind) for point in result.rest_points]
    marks += [(np.array(shares) @ CORNERS, "line") for line in result.lines for shares in line.points]
    return Triangle("Basins and flow", result.strategies, result.sample.starts @ CORNERS, fates, basins, arrows, marks)
