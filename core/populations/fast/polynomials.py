"""Rules as polynomials in the planes of two opinions. `read` is the first plane that a rule reads."""

from collections.abc import Iterable

from normscope.core.compilation.jit import inlined
from normscope.core.interface.arrays import Numbers
from normscope.core.populations.fast.vectors import Vector, Vectors


def coefficients_of(table: Numbers, axes: Iterable[int]) -> Numbers:
    """The differences between neighbouring bits or words. An entry is the XOR of all coefficients up to its place."""
    table = table.copy()
    for along in (table.swapaxes(0, axis) for axis in axes):
        along[1:] ^= along[:-1].copy()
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
