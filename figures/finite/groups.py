"""Cooperation and the shares of the leaders over time, in a population of groups."""

import math
from collections.abc import Sequence
from itertools import cycle, product
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from normscope.core import InputError
from normscope.core.common.arrays import Floats
from normscope.core.common.scales import LOGARITHMIC_TIME
from normscope.core.finite.evolve.groups import InGroups
from normscope.core.finite.evolve.leaders import Leader
from normscope.core.finite.evolve.takeovers import ever_leading
from normscope.core.finite.rules import is_unconditional
from normscope.figures.canvas import BLUE, INK, RED, name_as_text
from normscope.figures.captions import COLOURS, DASHES, typeset
from normscope.figures.finite.captions import MOST_PANELS, circumstances, shared_and_own
from normscope.figures.panels import as_title, caption, columns_for, key_beside, panels

_MOST_LINES = 5  # shares in a panel
_OF_COOPERATION: dict[str, Any] = {"color": INK, "lw": 1.8, "zorder": 1.9}
_NAME_WIDTH = 16  # characters


def check_courses(count: int) -> None:
    if count > MOST_PANELS:
        raise InputError(f"The picture has room for {MOST_PANELS} time courses, not {count:,}. Choose fewer values.")


def course_figure(results: Sequence[InGroups], ax: Axes | None = None) -> Figure:
    """Each result has a panel, and a norm has the same line in all. Bands are one standard error."""
    if not all(isinstance(result, InGroups) for result in results):
        raise InputError("Courses in groups and simulations have different times. Draw them apart.")
    check_courses(len(results))
    shared, own = shared_and_own([[*circumstances(one.of), *str(one.model).split(", ")] for one in results])
    columns = columns_for(len(results))
    rows = math.ceil(len(results) / columns)
    leaders = [ever_leading(result, _MOST_LINES) for result in results]
    looks = _looks([leader for some in leaders for leader in some])
    names = [name_as_text(name, _NAME_WIDTH) for name in looks]
    width, height = (3.4, 2.7) if len(results) == 1 else (1.9 * columns + 1.3, 1.6 * rows + 0.8)
    if further_lines := sum(name.count("\n") for name in names):  # the key must not squeeze the curves
        width, height = width + 0.5, height + 0.12 * further_lines
    figure, grid = panels((width, height), ax, rows, columns, count=len(results))
    for place, (axes, result) in enumerate(zip(grid, results, strict=True)):
        _draw(axes, result, {leader: looks[leader.name] for leader in leaders[place]})
        if own[place]:
            axes.set_title(typeset(own[place], 28), size=8)
        if place + columns >= len(results):
            axes.set_xlabel("time $t$")
        if place % columns == 0:
            axes.set_ylabel("cooperation, share of groups" if len(results) == 1 else "cooperation, share")
    last = grid[-1]
    samples = [Line2D([], [], **look) for look in (_OF_COOPERATION, *looks.values())]
    key_beside(last, samples, ["cooperation", *names], handlelength=1.5)
    words = typeset([*shared, "± one standard error"], 52 if ax is not None or columns == 1 else 40 * columns)
    if ax is None:
        as_title(figure.supxlabel(words, size=7))
    else:
        caption(last, words)
    return figure


def _looks(leaders: Sequence[Leader]) -> dict[str, dict[str, Any]]:
    """By name. Those who always or never help have the colours of C and D."""
    usual, looks = cycle(product(DASHES, COLOURS)), dict[str, dict[str, Any]]()
    for leader in leaders:
        if leader.name not in looks:
            norm = leader.norms[0]
            dashes, colour = "-", BLUE if norm.tables.P.max() else RED
            if not is_unconditional(norm) or any(look["color"] == colour for look in looks.values()):
                dashes, colour = next(usual)
            looks[leader.name] = {"color": colour, "ls": dashes, "lw": 1.0}
    return looks


def _draw(ax: Axes, result: InGroups, looks: dict[Leader, dict[str, Any]]) -> None:
    is_logarithmic = result.times[-1] >= LOGARITHMIC_TIME
    shown = slice(int(is_logarithmic), None)  # such an axis has no place for the time 0
    times = result.times[shown]

    def line(label: str, values: Floats, errors: Floats, look: dict[str, Any]) -> None:
        values, errors = values[shown], errors[shown]
        ax.fill_between(times, values - errors, values + errors, color=look["color"], alpha=0.25, lw=0)
        ax.plot(times, values, label=label, marker="o" if len(times) == 1 else "", **look)

    line("cooperation", result.cooperation, result.cooperation_error, _OF_COOPERATION)
    for leader, look in looks.items():
        line(name_as_text(leader.name, _NAME_WIDTH), *result.courses[leader], look)
    ax.set(xscale="log" if is_logarithmic else "linear", ylim=(-0.02, 1.02), xmargin=0)
