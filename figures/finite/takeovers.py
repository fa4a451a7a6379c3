"""The leaders among many norms on a ring, with the main flows of probability between them."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Polygon
from matplotlib.transforms import Bbox
from numpy.typing import NDArray

from normscope.core.common.arrays import Floats, Ints
from normscope.core.finite.evolve.competition import Competition
from normscope.core.finite.evolve.groups import InGroups
from normscope.core.finite.evolve.takeovers import Party, Takeovers, takeovers_in
from normscope.figures.canvas import BLUE, INK, RED, name_as_text
from normscope.figures.captions import typeset
from normscope.figures.diagram import as_pair, diagram
from normscope.figures.finite.captions import circumstances, probability, shared_and_own
from normscope.figures.panels import as_title, caption, entitle, key_below, panels

Outcome = Competition | InGroups

_MOST_ARROWS, _LEAST = 14, 0.01  # of the largest flow
# The ring has a radius of 1. These are the radius for a share of 1, and the width of the largest flow.
_RADIUS, _WIDTH = 0.3, 0.075
_DOT, _HAIR = 0.022, 0.005  # the least of each
_UNIT, _LETTER, _LINE = 0.9, 0.062, 0.115  # inches
_COOPERATION = LinearSegmentedColormap.from_list("cooperation", [RED, "#eedd88", BLUE])
_ARROW = "#8a8a8a"


def takeovers_figure(outcomes: Sequence[Outcome], ax: Axes | None = None) -> Figure:
    """Each outcome has a panel, with its own scale of flows. Cooperation rises clockwise from the bottom."""
    shared, own = shared_and_own([circumstances(one.of if isinstance(one, InGroups) else one) for one in outcomes])
    columns = min(len(outcomes), 2)
    rows = math.ceil(len(outcomes) / columns)
    figure, grid = panels((3.4 * columns, 3.75 * rows + 0.4), ax, rows, columns, count=len(outcomes))
    for axes, outcome, parts in zip(grid, outcomes, own, strict=True):
        found = takeovers_in(outcome)
        key = _key(axes, found, _draw(axes, found), isinstance(outcome, InGroups))
        if len(outcomes) > 1:
            axes.set_title(_heading(outcome, parts), size=8)
        else:
            entitle(axes, _heading(outcome, parts), size=8)
    if len(outcomes) == 1:
        caption(grid[0], typeset(shared, 56), key)
    else:
        as_title(figure.supxlabel(typeset(shared, 120), size=7))
    return figure


def _heading(outcome: Outcome, parts: list[str]) -> str:
    if isinstance(outcome, InGroups):
        where, level = ["in groups", str(outcome.model), f"t = {outcome.times[-1]:,.15g}"], outcome.cooperation[-1]
    else:
        where, level = ["well mixed"], outcome.cooperation
    return f"{typeset(where)}\n{typeset([*parts, f'cooperation {level:.1%}'])}"


def _draw(ax: Axes, found: Takeovers) -> list[tuple[int, int]]:
    """Returns the flows that it has drawn."""
    parties, arrows = found.parties, found.main(_MOST_ARROWS, _LEAST)
    radii = np.array([max(_DOT, _RADIUS * math.sqrt(one.share)) for one in parties])
    texts = list(map(_label, parties))
    centres, boxes = _ring(np.argsort([one.cooperation for one in parties], kind="stable"), radii, texts)
    rims = map(_square, centres, radii + 0.02)
    with diagram(ax, Bbox.union([_square(0, 1), *rims, *boxes]), _UNIT):
        for party, centre, radius, text, box in zip(parties, centres, radii, texts, boxes, strict=True):
            circle = Circle(as_pair(centre), radius, fc=_COOPERATION(party.cooperation), ec=INK, lw=0.4, zorder=2)
            ax.add_patch(circle)
            style = "italic" if party.is_sum else "normal"
            ax.text(box.intervalx.mean(), box.intervaly.mean(), text, ha="center", va="center", size=7, style=style)
        for i, j in arrows:
            width = max(_HAIR, _WIDTH * found.rates[i, j] / found.rates.max())
            outline = _arrow(centres[i], centres[j], radii[i], radii[j], width)
            head = outline[len(outline) // 2 - 1 :][:3]
            for part, colour, level in ((outline, _ARROW, 1), (head, INK, 1.5)):  # no shaft may hide a head
                ax.add_patch(Polygon(part, fc="white", ec="white", lw=0.8, zorder=level))  # a rim, for crossings
                ax.add_patch(Polygon(part, fc=colour, lw=0, zorder=level))
    return arrows


def _label(party: Party) -> str:
    name, share = party.name, f"{party.share:.1%}" if party.share >= 0.0005 else "< 0.1%"
    if party.is_sum:  # its colour stands for the rest of its name
        name = name.partition(", cooperation")[0]
    return f"{name_as_text(name, 14)}\n{share}"


def _ring(order: Ints, radii: Floats, texts: list[str]) -> tuple[NDArray[np.complex128], list[Bbox]]:
    """The centres as complex numbers, and the labels' boxes. Gaps widen until no label touches another or a circle."""
    gaps = 1.8 * (radii[order] + radii[np.roll(order, -1)]) + 0.3  # from each to the next
    for attempt in range(200):
        scale = 1 + max(0, attempt - 40) / 100  # the ring itself grows only if that is not enough
        turns = (np.cumsum(gaps) - gaps + gaps[-1] / 2) / gaps.sum()
        centres = (-1j * scale * np.exp(-2j * np.pi * turns))[np.argsort(order)]
        boxes = list(map(_label_box, centres, radii, texts))
        circles = list(map(_square, centres, 0.8 * radii))
        touch = [
            boxes[i].overlaps(boxes[j]) or boxes[i].overlaps(circles[j]) or circles[i].overlaps(boxes[j])
            for i, j in zip(order, np.roll(order, -1), strict=True)
        ]
        if len(order) == 1 or not any(touch):
            break
        gaps[touch] *= 1.05
    return centres, boxes


def _label_box(centre: complex, radius: float, text: str) -> Bbox:
    """Outside the ring, and as near to the circle as it can be."""
    lines, outwards = text.splitlines(), centre / abs(centre)
    half = np.array([_LETTER * max(map(len, lines)), _LINE * len(lines)]) / _UNIT / 2
    steps = np.linspace(0, radius + 0.05 + np.hypot(*half), 60)[:, None] * as_pair(outwards)
    is_clear = np.hypot(*np.maximum(np.abs(steps) - half, 0).T) >= radius + 0.04
    middle = as_pair(centre) + steps[is_clear.argmax()]
    return Bbox(np.array([middle - half, middle + half]))


def _arrow(start: complex, end: complex, start_radius: float, end_radius: float, width: float) -> Floats:
    """The outline of one that bends into the ring, and keeps to its right so that the way back has room."""
    aside = -1j * (end - start) / abs(end - start)
    bend = 0.8 * (start + end) / 2 + aside * (0.14 * abs(end - start) + 0.04)
    t = np.linspace(0, 1, 400)
    line = (1 - t) ** 2 * start + 2 * t * (1 - t) * bend + t**2 * end + aside * (0.01 + width / 2)
    is_free = (abs(line - start) > start_radius + 0.03) & (abs(line - end) > max(end_radius + 0.03, 0.11))
    line = line[is_free] if is_free.sum() > 20 else line[150:250]
    shaft = line[: max(2, int((abs(line - line[-1]) > 0.07 + 0.7 * width).sum()))]
    across = 1j * np.gradient(shaft) / abs(np.gradient(shaft))
    barb = across[-1] * (0.022 + 0.8 * width)
    head = [shaft[-1] + barb, line[-1], shaft[-1] - barb]
    step = slice(None, None, -max(1, len(shaft) // 24))
    outline = np.concatenate([(shaft + across * width / 2)[step][::-1], head, (shaft - across * width / 2)[step]])
    return np.column_stack([outline.real, outline.imag])


def _key(ax: Axes, found: Takeovers, arrows: list[tuple[int, int]], is_in_groups: bool) -> Legend:
    flows = "no takeovers"
    if arrows:
        unit = "per unit of time" if is_in_groups else "per mutation"
        part = sum(found.rates[ends] for ends in arrows) / found.rates.sum()
        flows = (
            f"width: takeovers {unit}, up to {probability(math.log10(found.rates.max()))}\n"
            f"({part:.0%} of all between circles; thinnest not to scale)"
        )
    arrow = Line2D([], [], ls="", marker=r"$\rightarrow$", ms=12, c=_ARROW, mew=0.5)
    circle = Line2D([], [], ls="", marker="o", ms=7, fillstyle="left", mfc=RED, mfcalt=BLUE, mec=INK, mew=0.4)
    rest = "; italics: the rest, summed up" if any(party.is_sum for party in found.parties) else ""
    labels = [flows, f"area: share; colour: cooperation alone, from 0\n(red) to 1 (blue){rest}"]
    return key_below(ax, [arrow, circle], labels, handlelength=1.6)


def _square(centre: complex, radius: float) -> Bbox:
    return Bbox([as_pair(centre)] * 2).padded(radius)
