"""The quantities of any grid: curves against one varied parameter, and maps against two."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullFormatter

from normscope.core.common import scales
from normscope.core.common.grid import Curve, Grid, axes_to_draw
from normscope.core.common.parameters import PARAMETERS, symbol_of, value_in_words
from normscope.figures.canvas import INK, MARKERS, literal, name_as_text
from normscope.figures.captions import COLOURS, caption_of, colours_of, typeset
from normscope.figures.panels import GivenAxes, colour_bar, columns_for, key_beside, listed, panels
from normscope.figures.quantities import quantities_figure

_MOST_MAPS, _MOST_LABELLED = 36, 48  # panels; cells of a map
_WIDEST_ROW = 32  # characters that fit across a map


class Line(NamedTuple):
    label: str  # empty if it is about the whole population
    colour: str
    places: Sequence[Any]  # its values of the parameter
    curve: Curve


class Slice(NamedTuple):
    axes: dict[str, tuple[Any, ...]]  # one that is held fixed has only that value
    caption: list[str]


def grid_figure(grid: Grid[Any], ax: GivenAxes = None) -> Figure:
    if not grid.axes:
        return quantities_figure(grid, ax)
    norms = {label: norm for point in grid for label, norm in point.norms_by_label().items()}
    return curves_figure(grid, grid.curves(), grid.topic, norms, ax)


def curves_figure(
    grid: Grid[Any],
    found: list[Curve],
    topic: str,
    norms: Mapping[str, object],
    ax: GivenAxes,
    part: Slice | None = None,
) -> Figure:
    """Each quantity has a panel of curves, or each curve becomes a map. `norms` are those behind the curves' labels."""
    part = part or Slice(grid.axes, [])
    names = axes_to_draw(part.axes)
    values, is_map = [part.axes[name] for name in names], len(names) == 2
    curves = [_reshaped(curve, list(map(len, values))) for curve in found]
    quantities = list(dict.fromkeys(curve.quantity for curve in curves))
    count = min(len(curves), _MOST_MAPS) if is_map else len(quantities)
    are_apart = len(listed(ax)) > 1  # the caller's axes may stand anywhere, so each needs its own labels
    columns = 1 if not is_map or len(listed(ax)) == count else columns_for(count)
    rows = math.ceil(count / columns)
    size = (max(3.3, 2.4 * columns), 2.1 * rows + 0.6) if is_map else (3.4, 1.5 * rows + 1.2)
    figure, axes = panels(size, ax, rows, columns, count=count)

    notes = list(grid.accuracy)
    if is_map:
        _draw_maps(axes, columns, names, values, curves[:count], are_apart)
        notes += [f"the first {count} of {len(curves):,} maps"] if count < len(curves) else []
        notes += ["*: with a warning"] if any(curve.is_warned.any() for curve in curves) else []
    else:
        _draw_panels(axes, names[0], values[0], curves, norms, are_apart)
        notes += ["± one standard error"] if any(curve.error is not None for curve in curves) else []
    caption_of(figure, None if ax is None else axes[-1], topic, [*part.caption, *grid.caption, *notes], columns)
    return figure


def _reshaped(curve: Curve, shape: list[int]) -> Curve:
    """Without the axes that have only one value."""
    error = None if curve.error is None else curve.error.reshape(shape)
    return curve._replace(value=curve.value.reshape(shape), error=error, is_warned=curve.is_warned.reshape(shape))


def _draw_panels(
    axes: list[Axes],
    name: str,
    values: Sequence[Any],
    curves: list[Curve],
    norms: Mapping[str, object],
    are_apart: bool,
) -> None:
    labels = list(dict.fromkeys(curve.of for curve in curves if curve.of))
    colours = dict(zip(labels, colours_of([norms.get(label, label) for label in labels]), strict=True))
    drawn = []
    for panel, quantity in zip(axes, dict.fromkeys(curve.quantity for curve in curves), strict=True):
        own = (curve for curve in curves if curve.quantity == quantity)
        lines = [Line(name_as_text(curve.of), colours.get(curve.of, INK), values, curve) for curve in own]
        draw_curves(panel, name, lines)
        drawn.append((panel, lines))
        if len(axes) > 1:
            panel.set_ylabel(literal(quantity, 16))
        if panel is not axes[-1] and not are_apart:
            panel.set_xlabel("")
            panel.tick_params(labelbottom=False)
    key_to(*max(reversed(drawn), key=lambda panel: sum(bool(line.label) for line in panel[1])))


def draw_curves(ax: Axes, name: str, lines: Sequence[Line]) -> None:
    """A marker is hollow after a warning."""
    places = sorted({x for line in lines for x in line.places}, key=scales.rank)
    is_numeric = scales.is_numeric(name, places)
    shifts = (np.arange(len(lines)) - (len(lines) - 1) / 2) * min(0.12, 0.6 / len(lines))  # so that none hides another
    for i, ((label, colour, xs, curve), shift) in enumerate(zip(lines, shifts, strict=True)):
        marker = MARKERS[(i + i // len(COLOURS)) % len(MARKERS)]  # a colour that comes again gets another one
        x = np.array(xs if is_numeric else [places.index(x) + shift for x in xs], float)
        order = np.argsort(x)
        x, y, is_warned = x[order], curve.value[order], curve.is_warned[order]
        if curve.error is not None and is_numeric and len(x) > 1:
            ax.fill_between(x, y - curve.error[order], y + curve.error[order], color=colour, alpha=0.25, lw=0)
        elif curve.error is not None:
            ax.errorbar(x, y, curve.error[order], fmt="none", ecolor=colour, elinewidth=0.6)
        ax.plot(x, y, c=colour, marker=marker, label=label, ls="-" if is_numeric else "")
        ax.plot(x[is_warned > 0], y[is_warned > 0], c=colour, marker=marker, mfc="white", ls="")
    if not is_numeric:
        ax.set_xticks(range(len(places)), [literal(value_in_words(place)) for place in places])
        ax.set_xlim(-0.5, len(places) - 0.5)
    elif scales.is_logarithmic(places):
        rate_scale(ax, places)
    elif all(isinstance(x, int) for x in places):
        ax.locator_params(axis="x", integer=True)
    ax.set(xlabel=_label(name), ylabel=lines[0].curve.quantity)
    if scales.is_share(lines[0].curve.quantity):
        ax.set_ylim(-0.03, 1.03)
    elif lines[0].curve.quantity.startswith(("norms", "CESS", "obey")):
        ax.set_ylim(0, 1.05 * max(1, *(np.nanmax(line.curve.value) for line in lines)))
    elif lines[0].curve.quantity.startswith(("gain", "smallest margin")):
        ax.axhline(0, c="0.6", lw=0.6, zorder=0)


def key_to(ax: Axes, lines: Sequence[Line]) -> None:
    """The key to the lines that `draw_curves` has drawn on these axes."""
    samples = [line for line in ax.lines if line.get_label() in {one.label for one in lines}]
    if any(line.curve.is_warned.any() for line in lines):
        samples.append(Line2D([], [], c="0.4", marker="o", mfc="white", ls="", label="with a\nwarning"))
    if samples:  # the cooperation in a tournament needs no key
        key_beside(ax, samples, [str(sample.get_label()) for sample in samples], handlelength=1.5)


def rate_scale(axes: Axes, rates: list[float]) -> None:
    positive = [rate for rate in rates if rate > 0]
    if len(positive) == len(rates):
        axes.set_xscale("log")
    elif positive:
        axes.set_xscale("symlog", linthresh=min(positive), linscale=0.5)
        axes.set_xlim(-0.15 * min(positive), 1.25 * max(positive))
        powers = range(math.ceil(math.log10(min(positive)) - 1e-9), math.floor(math.log10(max(positive)) + 1e-9) + 1)
        axes.set_xticks([0, *(10.0**power for power in powers)])  # a lower power would run into the 0
    if not positive or max(positive) < 30 * min(positive):  # too few powers of ten to label
        ticks = rates[:: math.ceil(len(rates) / 5)]
        axes.set_xticks(ticks, scales.short_labels(ticks))
        axes.xaxis.set_minor_formatter(NullFormatter())


def _draw_maps(
    axes: list[Axes], columns: int, names: list[str], values: list[Any], curves: list[Curve], are_apart: bool
) -> None:
    """Maps on one scale share their colours and a bar, so that they can be compared."""
    units = ["" if scales.is_share(curve.quantity) else curve.quantity for curve in curves]
    for place, (panel, curve, unit) in enumerate(zip(axes, curves, units, strict=True)):
        alike = [other for other in range(len(curves)) if units[other] == unit]
        levels = np.ma.masked_invalid([curves[other].value for other in alike])
        _draw_map(panel, names, values, curve, (levels.min(), levels.max()) if unit else (0, 1))
        if are_apart or place == max(alike, key=lambda other: other % columns):
            colour_bar(panel.images[-1], (1.03, 0, 0.04, 1))
        if not are_apart and place + columns < len(axes):
            panel.set_xlabel("")
        if not are_apart and place % columns:
            panel.set_ylabel("")


def _draw_map(ax: Axes, names: list[str], values: list[Any], curve: Curve, limits: tuple[float, float]) -> None:
    """Each point has a cell of the same size, so nothing is drawn between points that was not simulated."""
    orders = [scales.rising(own) for own in values]
    value, is_warned = curve.value[np.ix_(*orders)].T, curve.is_warned[np.ix_(*orders)].T
    image = ax.imshow(value, "viridis", clim=limits, origin="lower", aspect="auto", interpolation="none")
    for axis, name, own, order in zip((ax.xaxis, ax.yaxis), names, values, orders, strict=True):
        ticks = range(0, len(own), math.ceil(len(own) / 6))
        shown = [own[order[i]] for i in ticks]
        are_floats = all(isinstance(x, float) for x in shown)
        axis.set_ticks(ticks, scales.short_labels(shown) if are_floats else list(map(value_in_words, shown)))
        axis.set_label_text(_label(name))
    middle = sum(image.get_clim()) / 2
    numbers = {place: _in_a_cell(level, curve.quantity) for place, level in np.ndenumerate(value)}
    is_labelled = value.size <= _MOST_LABELLED and value.shape[1] * max(map(len, numbers.values())) <= _WIDEST_ROW
    for (y, x), level in np.ndenumerate(value):
        if text := (numbers[y, x] if is_labelled else "") + ("*" if is_warned[y, x] else ""):
            ax.text(x, y, text, ha="center", va="center", size=6, c="black" if level > middle else "white")
    name = name_as_text(curve.of, 30)
    title = (": " if len(name + curve.quantity) < 28 else ":\n").join(filter(None, [name, curve.quantity]))
    if curve.error is not None:
        title += f"\nstandard errors ≤ {np.nan_to_num(curve.error).max():.2g}"
    ax.set_title(title, size=8)


def _in_a_cell(level: float, quantity: str) -> str:
    """A small gain or margin keeps its sign and its size, on which a verdict may rest."""
    if np.isnan(level):
        return ""
    return f"{level:z.2f}" if scales.is_share(quantity) or level == 0 or 0.1 <= abs(level) < 100 else f"{level:.2g}"


def _label(name: str) -> str:
    meaning, symbol = PARAMETERS[name].meaning if name in PARAMETERS else "", symbol_of(name)
    return typeset([f"{meaning} {symbol}" if meaning and len(symbol) <= 3 else meaning or symbol.replace("_", " ")])
