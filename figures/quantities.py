"""The figure of a result that has none of its own: a panel of bars for each of its quantities."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator

from normscope.core.common.result import Quantity, Result
from normscope.core.common.scales import is_share
from normscope.figures.canvas import INK, PALETTE, literal, name_as_text
from normscope.figures.captions import caption_of
from normscope.figures.panels import GivenAxes, panels

_MOST_BARS = 48  # in one panel


def quantities_figure(result: Result, ax: GivenAxes = None) -> Figure:
    by_name: dict[str, list[Quantity]] = {}
    for quantity in result.drawn():
        by_name.setdefault(quantity.name, []).append(quantity)
    most = max(map(len, by_name.values()), default=0)
    columns = 2 if len(by_name) > 1 else 1
    rows = max(1, -(-len(by_name) // columns))
    size = 0.6 + 2.8 * columns, rows * (0.7 + 0.17 * min(most, _MOST_BARS)) + 0.7
    figure, axes = panels(size, ax, rows, columns, count=max(1, len(by_name)))
    for panel, (name, quantities) in zip(axes, by_name.items(), strict=False):
        _draw_bars(panel, name, quantities[:_MOST_BARS])

    notes = [f"the first {_MOST_BARS} of {most:,} bars"] if most > _MOST_BARS else []
    estimated = [name for name, quantities in by_name.items() if any(one.error is not None for one in quantities)]
    if any(not name.startswith("basin") for name in estimated):
        notes.append("± one standard error")
    if any(name.startswith("basin") for name in estimated):
        notes.append("basins ± their accuracy")
    if result.warnings:
        notes.append("with a warning")
    caption_of(figure, None if ax is None else axes[-1], result.topic, [*result.caption, *notes], columns)
    return figure


def _draw_bars(axes: Axes, name: str, quantities: list[Quantity]) -> None:
    places, values = np.arange(len(quantities)), np.array([one.value for one in quantities], float)
    axes.barh(places, values, 0.7, color=PALETTE[0], lw=0)
    if any(one.error is not None for one in quantities):
        errors = [one.error or 0.0 for one in quantities]
        axes.errorbar(values, places, xerr=errors, fmt="none", ecolor=INK, elinewidth=0.8)
    axes.set_yticks(places, [name_as_text(one.of, 32) for one in quantities])
    axes.set(xlabel=literal(name), ylim=(len(quantities) - 0.4, -0.6))
    axes.tick_params("y", length=0)
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=all(isinstance(one.value, int) for one in quantities)))
    if is_share(name):
        axes.set_xlim(0, 1)
    elif np.nanmax(values, initial=0) >= 1e4:
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    elif np.nanmin(values, initial=0) < 0:
        axes.axvline(0, c=INK, lw=0.6)
