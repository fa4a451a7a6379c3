"""Says in words whether a norm is a CESS, and what stands in the way."""

import math
from typing import TYPE_CHECKING

import numpy as np

from normscope.core.stability import Cell, Interval

if TYPE_CHECKING:
    from normscope.core.analysis import Analysis


def ratio(bc: float) -> str:
    """An end of an interval, with enough digits to tell on which side of a round number it lies."""
    if math.isinf(bc):
        return "∞"
    distance = abs(bc - round(bc, 1))
    decimals = 3 if distance < 1e-15 * bc else min(15, max(3, 2 - math.floor(math.log10(distance))))
    return f"{bc:.4g}" if bc >= 1e4 else f"{bc:.{decimals}f}".rstrip("0").rstrip(".")


def range_in_words(interval: Interval) -> str:
    if interval.is_empty:
        return "no b/c"
    if math.isinf(interval.high):
        return f"b/c > {ratio(interval.low)}"
    return f"{ratio(interval.low)} < b/c < {ratio(interval.high)}"


def verdict(analysis: "Analysis") -> str:
    norm, interval, at = analysis.norm, analysis.interval, f"b/c = {analysis.bc:.15g}"
    if not analysis.is_settled:
        return "Not a CESS: the fractions keep circling, so there is no stationary state."

    def mutant(cell: Cell) -> str:
        x, y = cell
        return f"a mutant that {'defects' if norm.P[x, y] else 'cooperates'} at {norm.letters[x]}{norm.letters[y]}"

    limits = []
    if interval.low_cell and math.isinf(interval.low):
        limits.append(f"{mutant(interval.low_cell)} earns at least as much at every b/c")
    elif interval.high_cell and interval.high <= 1:
        limits.append(f"{mutant(interval.high_cell)} earns more at every b/c")
    else:
        if interval.low_cell:
            limits.append(f"{mutant(interval.low_cell)} earns more below b/c = {ratio(interval.low)}")
        if interval.high_cell:
            limits.append(f"{mutant(interval.high_cell)} earns more above b/c = {ratio(interval.high)}")
    bounds = ", and ".join(limits)

    if analysis.is_cess:
        return f"A CESS at {at}. " + (f"{bounds[0].upper()}{bounds[1:]}." if bounds else "It is one at every b/c.")
    reasons = []
    if not analysis.is_cooperative:
        threshold = analysis.model.min_cooperation
        places = max(4, 1 - int(np.log10(max(threshold - analysis.cooperation, 1e-15))))
        reasons.append(f"its cooperation level {analysis.cooperation:.{places}f} does not reach {threshold:g}")
    if analysis.bc not in interval:
        reasons.append(bounds)
    return f"Not a CESS at {at}: {'; '.join(reasons)}."
