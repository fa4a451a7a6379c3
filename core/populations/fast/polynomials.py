"""Rules as polynomials in the planes of two opinions. `read` is the first plane that a rule reads."""

from collections.abc import Iterable

import numpy as np

from normscope.core.compilation.jit import inlined
from normscope.core.interface.arrays import Bools
from normscope.core.populations.fast.vectors import Vector, Vectors


def coefficients_of(table: Bools, axes: Iterable[int]) -> Bools:
    """The differences between neighbouring entries. An entry is the XOR of all coefficients up to its place."""
    for axis in axes:
        table = np.diff(table, axis=axis, prepend=False)
    return table


@inlined
def of_one_opinion(k: int, coefficients: Vectors, Y: Vectors, read: int) -> Vector:
    total = coefficients[0]
    for y in range(1, k):
        total ^= coefficients[y] & Y[read + y - 1]
    return total


@inlined
def of_two_opinions(k: int, coefficients: Vectors, X: Vectors, Y: Vectors, read: int) -> Vector:
    total = of_one_opinion(k, coefficients[0], Y, read)
    for x in range(1, k):
        total ^= of_one_opinion(k, coefficients[x], Y, read) & X[read + x - 1]
    return total
