"""The triangle of three strategies: its flow, rest points and basins, and where they are in doubt."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import ListedColormap, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Polygon
from matplotlib.transforms import ScaledTranslation
from matplotlib.tri import Triangulation
from numpy.lib.stride_tricks import sliding_window_view

from normscope.core import InputError
from normscope.core.common.arguments import choice
from normscope.core.common.arrays import Floats
from normscope.core.replicator import words
from normscope.core.replicator.orbits import follow
from normscope.core.replicator.rest_points import UNDECIDED, UNSETTLED, Line
from normscope.core.replicator.result import Dynamics
from normscope.core.replicator.simplex import lattice, spread
from normscope.figures.canvas import BLUE, GREY, INK, PALETTE, RED, literal, name_as_text
from normscope.figures.captions import COLOURS
from normscope.figures.panels import caption, colour_bar, key_below, panels
from normscope.figures.quantities import quantities_figure

Key = dict[str, Artist]

_MARKS: dict[str, dict[str, Any]] = {
    "stable": {"marker": "o", "mfc": INK},
    "saddle": {"marker": "o", "mfc": INK, "mfcalt": "white", "fillstyle": "left"},
    "source": {"marker": "o", "mfc": "white"},
    "neutral": {"marker": "s", "mfc": "0.7"},
}
_SHADES = ListedColormap(colormaps["YlGnBu"](np.linspace(0, 0.62, 256)))  # light enough for dark lines on it


CORNERS = np.array([[1, 0], [0, 0], [0.5, 0.75**0.5]])  # by default ALLC, ALLD and the norm, as most papers have them
_STEP, _APART, _CLOSEST, _SHORTEST = 0.004, 0.05, 0.016, 0.12  # with a side of 1


def flow_lines(result: Dynamics) -> list[Floats]:
    """Each begins well apart from the earlier ones, and runs both ways until it comes close to one."""
    starts, lines, drawn = spread(3, 150), [], np.full((1, 2), np.inf)
    ways = (follow(result.game, starts, result.survey.is_plain, 1e-3, 0.015, 200, way).paths() for way in (-1, 1))
    for start, (_, before), (_, after) in zip(starts @ CORNERS, *ways, strict=True):
        if _distances(start[None], drawn)[0] > _APART:
            back, on = (_until_close(_evenly(x @ CORNERS), drawn) for x in (before, after))
            if len(line := np.vstack([back[::-1], on[1:]])) * _STEP > _SHORTEST:
                lines.append(line)
                drawn = np.vstack([drawn, line[::2]])
    return lines


def edge_arrows(result: Dynamics) -> list[tuple[Floats, Floats]]:
    """A place and a direction for each stretch of an edge between rest points."""
    arrows = []
    for s, t in ((0, 1), (1, 2), (2, 0)):
        stops = np.sort([one.shares[s] for one in result.rest_points if set(one.present) <= {s, t}])
        middles = ((stops[:-1] + stops[1:]) / 2)[np.diff(stops) > 0.06]
        there = result.game.at(x := np.column_stack([middles, 1 - middles]) @ np.eye(3)[[s, t]])
        gains = there.payoffs[:, s] - there.payoffs[:, t]
        is_clear = there.reputations.settled & (np.abs(gains) > there.tie) & (tuple(sorted((s, t))) not in result.jumps)
        ways = np.sign(gains)[:, None] * (CORNERS[s] - CORNERS[t])
        arrows += list(zip((x @ CORNERS)[is_clear], ways[is_clear], strict=True))
    return arrows


def _evenly(points: Floats) -> Floats:
    """An orbit that circles is drawn for about one turn."""
    moves = np.diff(points, axis=0)
    along = np.concatenate([[0], np.cumsum(np.hypot(*moves.T))])
    even = np.column_stack([np.interp(np.arange(0, min(along[-1], 3) + 1e-9, _STEP), along, x) for x in points.T])
    headings = np.unwrap(np.arctan2(*np.diff(even, axis=0).T))
    return even[: 1 + np.argmax(np.append(np.abs(headings - headings[:1]) > 2 * np.pi, True))]


def _until_close(points: Floats, drawn: Floats) -> Floats:
    return points[: np.argmax(np.append(_distances(points, drawn) < _CLOSEST, True))]


def _distances(points: Floats, others: Floats) -> Floats:
    return np.asarray(np.hypot(points[:, :1] - others[:, 0], points[:, 1:] - others[:, 1]).min(axis=1))


def dynamics_figure(result: Dynamics, ax: Axes | None = None) -> Figure:
    """The triangle of three strategies, and otherwise the sizes of the basins."""
    return triangle_figure(result, ax) if len(result.strategies) == 3 else quantities_figure(result, ax)


def triangle_figure(result: Dynamics, ax: Axes | None = None, colour: str = "basins") -> Figure:
    if not isinstance(result, Dynamics) or len(result.strategies) != 3:
        raise InputError(
            "A triangle needs one result of `dynamics` with three strategies. For a grid, use plot.basins."
        )
    choice(colour, "colour", "basins", "speed", "cooperation")
    labels = [name_as_text(name, width) for name, width in zip(result.strategies, (16, 16, 30), strict=True)]
    # The axes have room for one line under the lower corners. Any more push the key down, and lengthen it too.
    inches = max(label.count("\n") for label in labels[:2]) * 1.3 * 9 / 72
    figure, [axes] = panels((3.4, 3.9 + 2.5 * inches), ax)
    axes.set(xlim=(-0.07, 1.07), ylim=(-0.1, 0.96), aspect="equal", xticks=[], yticks=[], frame_on=False)
    if colour == "basins":
        key = _fill_basins(axes, result)
    else:
        _shade(axes, result, colour)
        key = _outline_basins(axes, result)
    axes.add_patch(Polygon(CORNERS, fill=False, ec=INK, lw=0.8, zorder=3))
    _draw_flow(axes, result)
    key |= _mark_doubts(axes, result) | _draw_rest_points(axes, result)
    for label, corner, side in zip(labels, CORNERS, (-1, -1, 1), strict=True):
        where: dict[str, Any] = {"ha": "center", "va": "top" if side < 0 else "bottom", "textcoords": "offset points"}
        axes.annotate(label, corner, (0, 6 * side), size=9, **where)
    below = axes.transAxes + ScaledTranslation(0, -inches, figure.dpi_scale_trans)
    columns = 2 if len(key) < 5 else 3
    legend = key_below(axes, list(key.values()), list(key), ncols=columns, handlelength=1.2, bbox_transform=below)
    caption(axes, literal("\n".join(_footnotes(result)), 60), legend)
    return figure


def _footnotes(result: Dynamics) -> list[str]:
    notes = [result.heading.replace(" = ", "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}")]
    if result.game.model.is_independent:
        notes.append("Independent opinions are an approximation.")
    if result.is_interpolated:
        notes.append("Without the model's code, arrows and shades are interpolated from stored payoffs.")
    for point in result.rest_points:
        if point.is_near_corner:
            notes.append(f"Ringed, beside a corner: {words.mixture(result, point.shares)}, {point.kind}.")
        if point.doubt:
            notes.append(f"At {words.mixture(result, point.shares)} the reputations {point.doubt}.")
    return notes


def _fates(result: Dynamics) -> Any:
    return np.where(result.sample.fates == UNSETTLED, UNDECIDED, result.sample.fates)


def _mesh(result: Dynamics) -> Triangulation:
    return Triangulation(*(result.sample.starts @ CORNERS).T)


def _fill_basins(axes: Axes, result: Dynamics) -> Key:
    fates, mesh, key = _fates(result), _mesh(result), dict[str, Artist]()
    ends = {fate: result.found[fate] for fate in np.unique(fates).tolist() if fate >= 0}
    names = {fate: words.together(result, end.present) for fate, end in ends.items()}
    names |= {UNDECIDED: "undecided"} if result.undecided else {}
    own = None if result.own is None else result.strategies[result.own]
    for (fate, name), colour in zip(names.items(), _colours_of(names.values(), own), strict=True):
        pale = 1 - 0.32 * (1 - np.array(to_rgb(colour)))
        axes.tricontourf(mesh, fates == fate, [0.499, 2], colors=[pale], zorder=0)
        if fate == UNDECIDED:
            label = f"no rest: {words.percent(result.undecided)}"
        else:
            end = "the line" if any(ends[fate] is line for line in result.lines) else name
            label = f"to {name_as_text(end, 18)}: {words.percent(ends[fate].basin)}"
        while label in key:  # basins may have the same words and the same size
            label += " "
        key[label] = Patch(fc=pale)
    return key


def _outline_basins(axes: Axes, result: Dynamics) -> Key:
    fates, mesh, key = _fates(result), _mesh(result), dict[str, Artist]()
    for fate in np.unique(fates)[1:]:
        steps = axes.tricontour(mesh, fates == fate, [0.5])
        for border in steps.allsegs[0]:  # the mean of a few neighbours irons out the steps of the lattice
            even = sliding_window_view(np.pad(border, ((6, 6), (0, 0)), "edge"), 7, axis=0).mean(axis=-1)
            [key["border of a basin"]] = axes.plot(*even.T, c=RED, lw=1, zorder=2.5)
        steps.remove()
    if result.undecided:
        axes.tricontourf(mesh, fates == UNDECIDED, [0.5, 2], colors="none", hatches=["////"], zorder=1)
        key[f"no rest: {words.percent(result.undecided)}"] = Patch(fill=False, hatch="////", lw=0)
    return key


def _shade(axes: Axes, result: Dynamics, quantity: str) -> None:
    """Each small triangle has the value at its own centre, so that nothing is drawn across a jump."""
    points, cells = lattice(side := 100)
    there = result.game.at(x := points[cells].mean(axis=1) / side)
    values = there.cooperation if quantity == "cooperation" else np.linalg.norm(there.velocity(x), axis=1)
    shown = np.ma.masked_array(values, ~there.reputations.settled)
    tiles = PolyCollection((points / side @ CORNERS)[cells], array=shown, cmap=_SHADES, zorder=0, rasterized=True)
    tiles.set(clim=(0, 1 if quantity == "cooperation" else values.max() or 1), antialiased=False, linewidth=0)
    axes.add_collection(tiles)
    label = "cooperation" if quantity == "cooperation" else "speed |dx/dt|"
    colour_bar(tiles, (0.84, 0.52, 0.03, 0.38), label=label)  # type: ignore[arg-type]


def _draw_flow(axes: Axes, result: Dynamics) -> None:
    lines = flow_lines(result)
    axes.add_collection(LineCollection(lines, colors="0.3", linewidths=0.5, zorder=2))
    on_lines = [(line[len(line) // 2], line[len(line) // 2 + 1] - line[len(line) // 2 - 1]) for line in lines]
    for arrows, size, colour in ((on_lines, 0.011, "0.3"), (edge_arrows(result), 0.017, INK)):
        heads = [_head(place, way, size) for place, way in arrows]
        axes.add_collection(PolyCollection(heads, facecolors=colour, linewidths=0, zorder=3))


def _head(place: Floats, way: Floats, size: float) -> Floats:
    x, y = way / np.hypot(*way)
    return np.asarray(place + size * np.array([[1.2, 0], [-1, 0.75], [-0.5, 0], [-1, -0.75]]) @ [[x, y], [-y, x]])


def _mark_doubts(axes: Axes, result: Dynamics) -> Key:
    survey, key = result.survey, dict[str, Artist]()
    for label, marker, where in (
        ("several states\nof reputations", "+", survey.several),
        ("reputations\ndo not settle", "x", survey.unsettled),
    ):
        if where.any():
            [key[label]] = axes.plot(
                *(survey.shares[where] @ CORNERS).T, marker, c="#882255", ms=2.5, mew=0.5, zorder=4
            )
    return key


def _joined(result: Dynamics, line: Line) -> Floats:
    """The points of a line and its ends, each joined to those beside it. NaN parts the pieces."""
    from scipy.sparse.csgraph import minimum_spanning_tree

    points = [*line.points, *(one.shares for one in result.rest_points if len(one.present) == 2 and 0 in one.rates)]
    places = np.array(points) @ CORNERS
    apart = np.linalg.norm(places[:, None] - places, axis=-1)
    pairs = [*zip(*minimum_spanning_tree(apart * (apart < 0.2)).nonzero(), strict=True)]
    pairs += [(alone, alone) for alone in range(len(line.points))]
    return np.vstack([[places[i], places[j], [np.nan, np.nan]] for i, j in pairs])


def _draw_rest_points(axes: Axes, result: Dynamics) -> Key:
    key = dict[str, Artist]()
    for line in result.lines:
        if line.dimension > 1:
            [key["all at rest"]] = axes.plot(*(line.points @ CORNERS).T, ".", c="0.45", ms=2, zorder=4)
        else:
            pieces = _joined(result, line) if len(line.present) == 3 else CORNERS[list(line.present)]
            [key["line of rest points"]] = axes.plot(*pieces.T, c="0.45", lw=2.5, solid_capstyle="round", zorder=4)
    for kind, mark in _MARKS.items():
        for point in (point for point in result.rest_points if point.kind == kind):
            place = point.shares @ CORNERS
            if point.is_near_corner:  # its own mark would hide the corner's
                axes.plot(*place, "o", ms=10, mfc="none", mec=INK, mew=0.6, zorder=5, clip_on=False)
            else:
                [key[kind]] = axes.plot(*place, ls="", ms=6, mec=INK, mew=0.8, zorder=6, clip_on=False, **mark)
    return key


def _colours_of(ends: Iterable[str], own: str | None) -> list[str]:
    """ALLC, ALLD and the norm have the same in every picture."""
    fixed = {own: PALETTE[0], "ALLC": BLUE, "ALLD": RED, "undecided": GREY}
    others = cycle(COLOURS[1:-1])
    return [fixed.get(end) or next(others) for end in ends]
