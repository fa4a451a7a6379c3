"""Norms at the corners of a triangle or another polygon, with their abundances and the fixation between them."""

import math
from collections.abc import Sequence
from itertools import permutations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch

from normscope.core import InputError
from normscope.core.populations.evolution import Evolution
from normscope.figures.canvas import GREY, INK, styled
from normscope.figures.panels import StyledFigure
from normscope.figures.populations.captions import (
    COLOURS,
    UNCONDITIONAL,
    figure_of,
    results_in,
    settings,
    short,
    typeset,
)

_MOST_NORMS, _MOST_PANELS = 5, 12
_RADIUS = 0.27  # of a norm's circle; the corners are 1 from the centre


def check_drawable(norms: int, panels: int) -> None:
    if norms > _MOST_NORMS or panels > _MOST_PANELS:
        raise InputError(
            f"The picture has room for up to {_MOST_NORMS} norms and {_MOST_PANELS} panels. For curves, use --vary."
        )


def evolution_figure(evolutions: Evolution | Sequence[Evolution], ax: Axes | None = None) -> Figure:
    """An arrow leads from a resident to a mutant, and is dark if that takes over more often than a neutral one would.

    The filled part of a norm's circle has an area in proportion to its abundance. Several results get a panel each.
    """
    results = results_in(evolutions, Evolution)
    norms = max(len(result.names) for result in results)
    check_drawable(norms, len(results))
    if ax is not None:
        if len(results) > 1:
            raise InputError("One ax has room for one result. Leave it out, or draw each result on its own.")
        _draw(ax, results[0], settings(results[0]))
        return figure_of(ax)
    columns = 2 if len(results) == 4 else min(len(results), 3)
    rows, side = math.ceil(len(results) / columns), 2.9 if norms <= 3 else 4.2
    shared = [part for part in settings(results[0]) if all(part in settings(result) for result in results)]
    with styled():
        figure = StyledFigure((side * columns, side * rows + 0.3), layout="constrained")
        for place, result in enumerate(results):
            own = [part for part in settings(result) if part not in shared]
            _draw(figure.add_subplot(rows, columns, place + 1), result, own)
        figure.supxlabel(typeset(shared, 44 * columns), size=7)
        return figure


def _draw(ax: Axes, result: Evolution, parts: list[str]) -> None:
    count = len(result.names)
    corners = np.exp(1j * np.pi * ((1 if count == 2 else 0.5) + 2 * np.arange(count) / count))
    radius = _RADIUS if count <= 3 else 0.7 * _RADIUS
    for place, (corner, name, share) in enumerate(zip(corners, result.names, result.abundances, strict=True)):
        colour = UNCONDITIONAL.get(name, COLOURS[place])
        ax.add_patch(Circle(_point(corner), radius, fc="white", ec=colour, lw=0.9))
        ax.add_patch(Circle(_point(corner), radius * math.sqrt(share), fc=colour, lw=0))
        is_above = corner.imag > -0.01
        label = _point(corner + 1j * (radius + 0.05) * (1 if is_above else -1))
        ax.text(*label, f"{short(name)}\n{share:.1%}", ha="center", va="bottom" if is_above else "top", size=8)
    for resident, mutant in permutations(range(count), 2):
        log = result.log10_fixation[resident, mutant]
        is_diagonal = (resident - mutant) % count not in (1, count - 1)
        is_favoured = log > 1e-9 - math.log10(result.players)
        _arrow(ax, corners[resident], corners[mutant], radius, _probability(log), is_favoured, is_diagonal)
    lowest, highest = corners.imag.min(), corners.imag.max()
    ax.set(xlim=(-1.35, 1.35), ylim=(lowest - radius - 0.38, highest + radius + 0.38), aspect="equal")
    ax.set_axis_off()
    ax.set_title(typeset([f"$b/c$ = {result.bc:.15g}", f"cooperation {result.cooperation:.1%}", *parts]), size=8)


def _arrow(ax: Axes, start: complex, end: complex, radius: float, label: str, is_dark: bool, is_diagonal: bool) -> None:
    along = (end - start) / abs(end - start)
    aside, gap, colour = -1j * along, along * (radius + 0.04), INK if is_dark else GREY
    offset = aside * radius * 0.18
    tail, head = start + gap + offset, end - gap + offset
    arrow = FancyArrowPatch(_point(tail), _point(head), arrowstyle="-|>", shrinkA=0, shrinkB=0)
    arrow.set(color=colour, linewidth=1.4 if is_dark else 0.5, mutation_scale=9 if is_dark else 7)
    ax.add_patch(arrow)
    # Diagonals cross, so their labels keep to the start.
    place = tail + (head - tail) * (0.17 if is_diagonal else 0.5) + aside * radius * 0.36
    upright = (math.degrees(np.angle(along)) + 90) % 180 - 90
    ax.text(*_point(place), label, ha="center", va="center", rotation=upright, size=7, c=colour)


def _probability(log10: float) -> str:
    if log10 > -3:
        return f"{10**log10:#.2g}"
    mantissa, carry = f"{10 ** (log10 % 1):.0e}".split("e")
    return rf"${mantissa}\times10^{{{math.floor(log10) + int(carry)}}}$"


def _point(place: complex) -> tuple[float, float]:
    return place.real, place.imag
