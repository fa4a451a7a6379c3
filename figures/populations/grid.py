"""Estimates across a grid: curves against one varied parameter, and maps against two."""

import math
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from normscope.core import InputError
from normscope.core.experiments.experiment import SYMBOLS, Experiment, value_in_words
from normscope.core.experiments.grid import Curve, Grid
from normscope.core.populations.model import OPTIONS
from normscope.figures.canvas import MARKERS
from normscope.figures.panels import GivenAxes, panels
from normscope.figures.populations.captions import COLOURS, UNCONDITIONAL, short, typeset
from normscope.figures.sweep import rate_scale

_MEANINGS = {name: option.meaning for name, option in OPTIONS.items()}
_MEANINGS |= {"players": "number of players", "bc": "benefit to cost", "selection": "strength of selection"}
_MOST_MAPS, _MOST_LABELLED = 18, 48  # panels; cells of a map


def axes_to_draw(experiment: Experiment) -> list[str]:
    """The one or two parameters that have several values."""
    names = [name for name, values in experiment.vary if len(values) > 1] or [name for name, _ in experiment.vary[:1]]
    if not 1 <= len(names) <= 2:
        raise InputError(f"A picture shows one or two varied parameters, not {len(names)}. Use the table instead.")
    if len(names) == 2 and len(experiment.norms) * 3 > _MOST_MAPS * 2:
        raise InputError(f"Maps have room for up to {_MOST_MAPS * 2 // 3} norms. Choose fewer, or use the table.")
    return names


def grid_figure(grid: Grid[Any], ax: GivenAxes = None) -> Figure:
    """Each quantity has a panel of curves, or each curve becomes a map."""
    if not isinstance(grid, Grid):
        raise InputError("This picture needs what simulate or evolve returns with `vary`.")
    names, found = axes_to_draw(grid.experiment), grid.curves()
    values = [grid.varied[name] for name in names]
    shape = list(map(len, values))
    curves = [Curve(*curve[:2], *(array.reshape(shape) for array in curve[2:])) for curve in found]
    quantities = list(dict.fromkeys(curve.quantity for curve in curves))
    count = len(quantities) if len(names) == 1 else len(curves)
    columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    figure, axes = panels(((4.2 if len(names) == 1 else 3.5) * columns, 2.6 * rows + 0.5), ax, rows, columns)
    for spare in axes[count:]:
        spare.set_axis_off()
    if len(names) == 1:
        for panel, quantity in zip(axes, quantities, strict=False):
            lines = [(short(one.norm), values[0], one) for one in curves if one.quantity == quantity]
            draw_curves(panel, names[0], lines)
        key = "bands: ± one standard error"
    else:
        for panel, curve in zip(axes, curves, strict=False):
            _draw_map(panel, names, values, curve)
        key = "×: with a warning" * any(curve.is_warned.any() for curve in curves)
    caption = typeset(
        [grid.subject, *grid.settings_beside(names), *filter(None, [key])], 56 * columns if ax is None else 48
    )
    if ax is None:
        figure.supxlabel(caption, size=7)
    else:
        axes[0].set_title(f"{caption}\n{axes[0].get_title()}".strip(), size=7)
    return figure


def draw_curves(ax: Axes, name: str, lines: Sequence[tuple[str, Sequence[Any], Curve]]) -> None:
    """Each line has a label, its values of the parameter, and its estimates. A marker is hollow after a warning."""
    places = sorted({x for _, xs, _ in lines for x in xs}, key=lambda x: (x is not None, x))
    is_numeric = all(isinstance(x, int | float) for x in places)
    for (label, xs, curve), usual, marker in zip(lines, cycle(COLOURS), cycle(MARKERS)):
        x = np.array(xs if is_numeric else list(map(places.index, xs)), float)
        x, y, error, is_warned = (array[np.argsort(x)] for array in (x, *curve[2:]))
        colour = UNCONDITIONAL.get(label, usual)
        if is_numeric and len(x) > 1:
            ax.fill_between(x, y - error, y + error, color=colour, alpha=0.25, lw=0)
        else:
            ax.errorbar(x, y, error, fmt="none", ecolor=colour, elinewidth=0.6)
        ax.plot(x, y, c=colour, marker=marker, label=label, ls="-" if is_numeric else "")
        ax.plot(x[is_warned > 0], y[is_warned > 0], c=colour, marker=marker, mfc="white", ls="")
    if any(curve.is_warned.any() for *_, curve in lines):
        ax.plot([], [], c="0.4", marker="o", mfc="white", ls="", label="with a warning")
    if not is_numeric:
        ax.set_xticks(range(len(places)), list(map(value_in_words, places)))
        ax.set_xlim(-0.5, len(places) - 0.5)
    elif _is_logarithmic(places):
        rate_scale(ax, places)
    ax.set(xlabel=_label(name), ylabel=lines[0][2].quantity)
    if _is_share(lines[0][2]):
        ax.set_ylim(-0.03, 1.03)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="center left", bbox_to_anchor=(1.01, 0.5), frameon=False, fontsize=7)


def _is_logarithmic(values: Sequence[float]) -> bool:
    """Whether the values lie more evenly on a logarithmic axis."""
    positive = np.array([value for value in values if value > 0], float)
    if len(positive) < 2 or positive[-1] < 5 * positive[0]:
        return False
    linear, logarithmic = (np.diff(x).max() / np.ptp(x) for x in (np.array(values, float), np.log(positive)))
    return bool(logarithmic <= linear)


def _draw_map(ax: Axes, names: Sequence[str], values: Sequence[Sequence[Any]], curve: Curve) -> None:
    """Each point has a cell of the same size, so nothing is drawn between points that was not simulated."""
    orders = [sorted(range(len(own)), key=lambda i: (own[i] is not None, own[i])) for own in values]
    value, error, is_warned = (array[np.ix_(*orders)].T for array in curve[2:])
    limits = (0, 1) if _is_share(curve) else None
    image = ax.imshow(value, "viridis", clim=limits, origin="lower", aspect="auto", interpolation="none")
    ax.figure.colorbar(image, ax.inset_axes((1.03, 0, 0.04, 1)))
    for axis, name, own, order in zip((ax.xaxis, ax.yaxis), names, values, orders, strict=True):
        ticks = range(0, len(own), math.ceil(len(own) / 6))
        labels = (own[order[i]] for i in ticks)
        axis.set_ticks(ticks, [f"{x:.3g}" if isinstance(x, float) else value_in_words(x) for x in labels])
        axis.set_label_text(_label(name))
    middle = sum(image.get_clim()) / 2
    for (y, x), level in np.ndenumerate(value):
        is_labelled = value.size <= _MOST_LABELLED and value.shape[1] <= 8 and not np.isnan(level)
        if text := f"{level:z.2f}" * is_labelled + "×" * bool(is_warned[y, x]):
            ax.text(x, y, text, ha="center", va="center", size=6, c="black" if level > middle else "white")
    title = f"{short(curve.norm)}: {curve.quantity}" if curve.norm else curve.quantity
    ax.set_title(f"{title}\nstandard errors up to {np.nan_to_num(error).max():.2g}", size=8)


def _is_share(curve: Curve) -> bool:
    return curve.quantity.startswith(("cooperation", "abundance"))


def _label(name: str) -> str:
    return typeset([f"{_MEANINGS[name]} {SYMBOLS[name]}" if SYMBOLS[name] != name else name])
