"""Norms at the corners of a triangle or another polygon, with their abundances and the fixation between them."""

import math
from collections.abc import Sequence
from itertools import permutations
from typing import TypeGuard

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch
from matplotlib.transforms import Bbox

from normscope.core import InputError
from normscope.core.finite.evolve.competition import Competition
from normscope.core.finite.evolve.evolution import Evolution
from normscope.core.finite.live.result import LiveEvolution
from normscope.figures.canvas import GREY, INK, name_as_text
from normscope.figures.captions import colours_of, typeset
from normscope.figures.diagram import as_pair, diagram
from normscope.figures.finite.captions import MOST_PANELS, probability, settings, shared_and_own
from normscope.figures.finite.takeovers import Outcome, takeovers_figure
from normscope.figures.panels import as_title, columns_for, entitle, panels

_MOST_NORMS = 5
_RADIUS = 0.27  # of a norm's circle; the corners are 1 from the centre
_LETTER, _LINE = 0.085, 0.14  # inches


def has_corners(result: Outcome) -> TypeGuard[Evolution]:
    """Whether each norm gets a corner. Otherwise the picture is of the flows between the leaders."""
    return isinstance(result, Evolution) and len(result.norms) <= _MOST_NORMS


def check_drawable(panels: int) -> None:
    if panels > MOST_PANELS:
        raise InputError(
            f"The picture has room for {MOST_PANELS} panels, not {panels:,}. Choose fewer values, or --vary for curves."
        )


def evolution_figure(evolutions: Outcome | Sequence[Outcome], ax: Axes | None = None) -> Figure:
    """Several results get a panel each."""
    given = list(evolutions) if isinstance(evolutions, Sequence) else [evolutions]
    if any(isinstance(one, LiveEvolution) for one in given):
        raise InputError("Live populations have no fixation probabilities to draw. Use plot.time_course.")
    if not given or not all(isinstance(one, Outcome) for one in given):
        raise InputError("This picture needs what evolve returns.")
    check_drawable(len(given))
    if ax is not None and len(given) > 1:
        raise InputError("One ax has room for one result. Leave it out, or draw each result on its own.")
    few = [one for one in given if has_corners(one)]
    return _polygons(few, ax) if len(few) == len(given) else takeovers_figure(given, ax)


def outcomes_in(results: Sequence[Competition]) -> list[Outcome]:
    """What is drawn of these results. Their courses in groups are too, where the picture is of the leaders."""
    if has_corners(results[0]):
        return list(results)
    return [outcome for result in results for outcome in (result, result.groups) if outcome]


def outcomes_figure(result: Competition, ax: Axes | None = None) -> Figure:
    return evolution_figure(outcomes_in([result]) if ax is None else result, ax)


def _polygons(results: Sequence[Evolution], ax: Axes | None) -> Figure:
    """An arrow leads from a resident to a mutant, and is dark if that takes over more often than a neutral one would.

    The filled part of a norm's circle has an area in proportion to its abundance.
    """
    norms = max(len(result.names) for result in results)
    if ax is not None:
        figure, (axes,) = panels((0, 0), ax)
        entitle(axes, f"{_draw(axes, results[0], [])}\n{typeset(settings(results[0]))}")
        return figure
    columns = columns_for(len(results))
    rows, side = math.ceil(len(results) / columns), 2.9 if norms <= 3 else 4.2
    shared, own = shared_and_own([settings(result) for result in results])
    figure, grid = panels((side * columns, side * rows + 0.3), None, rows, columns, count=len(results))
    for axes, result, parts in zip(grid, results, own, strict=True):
        heading = _draw(axes, result, parts)
        if len(results) > 1:
            axes.set_title(heading, size=8)
        else:
            entitle(axes, heading, size=8)
    as_title(figure.supxlabel(typeset(shared, 44 * columns), size=7))
    return figure


def _draw(ax: Axes, result: Evolution, parts: list[str]) -> str:
    """Returns the heading, which ends in `parts`."""
    count, names = len(result.names), [name_as_text(name, 22) for name in result.labels]
    corners = np.exp(1j * np.pi * ((1 if count == 2 else 0.5) + 2 * np.arange(count) / count))
    radius, unit = (_RADIUS, 1.0) if count <= 3 else (0.7 * _RADIUS, 1.35)
    texts = [f"{name}\n{share:.1%}" for name, share in zip(names, result.abundances, strict=True)]
    boxes = [_label_box(corner, radius, text, unit) for corner, text in zip(corners, texts, strict=True)]
    rims = Bbox([as_pair(corners.real.min() + 1j * corners.imag.min()), (corners.real.max(), corners.imag.max())])
    with diagram(ax, Bbox.union([rims.padded(radius + 0.02), *boxes]), unit):
        for corner, share, colour in zip(corners, result.abundances, colours_of(result.norms), strict=True):
            ax.add_patch(Circle(as_pair(corner), radius, fc="white", ec=colour, lw=0.9))
            ax.add_patch(Circle(as_pair(corner), radius * math.sqrt(share), fc=colour, lw=0))
        for text, box in zip(texts, boxes, strict=True):
            ax.text(box.intervalx.mean(), box.intervaly.mean(), text, ha="center", va="center", size=8)
        for resident, mutant in permutations(range(count), 2):
            log = result.log10_fixation[resident, mutant]
            is_diagonal = (resident - mutant) % count not in (1, count - 1)
            is_favoured = log > 1e-9 - math.log10(result.players)
            _arrow(ax, corners[resident], corners[mutant], radius, probability(log), is_favoured, is_diagonal)
    return typeset([f"b/c = {result.bc:.15g}", f"cooperation {result.cooperation:.1%}", *parts])


def _label_box(corner: complex, radius: float, text: str, unit: float) -> Bbox:
    """The room for a norm's label, above or below its circle, and clear of the arrows."""
    lines = text.splitlines()
    width, height = _LETTER * max(map(len, lines)) / unit, _LINE * len(lines) / unit
    is_above = corner.imag > -0.01
    left = corner.real - width / 2
    if is_above and abs(corner.real) > 0.1:  # arrows lead upwards from here
        left += math.copysign(max(0, width / 2 - radius), corner.real)
    return Bbox.from_bounds(left, corner.imag + (radius + 0.04 if is_above else -radius - 0.04 - height), width, height)


def _arrow(ax: Axes, start: complex, end: complex, radius: float, label: str, is_dark: bool, is_diagonal: bool) -> None:
    along = (end - start) / abs(end - start)
    aside, gap, colour = -1j * along, along * (radius + 0.04), INK if is_dark else GREY
    offset = aside * radius * 0.18
    tail, head = start + gap + offset, end - gap + offset
    arrow = FancyArrowPatch(as_pair(tail), as_pair(head), arrowstyle="-|>", shrinkA=0, shrinkB=0)
    arrow.set(color=colour, linewidth=1.4 if is_dark else 0.5, mutation_scale=9 if is_dark else 7)
    ax.add_patch(arrow)
    # Diagonals cross, so their labels keep to the start.
    place = tail + (head - tail) * (0.17 if is_diagonal else 0.5) + aside * radius * 0.36
    upright = (math.degrees(np.angle(along)) + 90) % 180 - 90
    ax.text(*as_pair(place), label, ha="center", va="center", rotation=upright, size=7, c=colour)
