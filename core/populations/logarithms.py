"""Sums of numbers that are given by their logarithms.

The last digit of numpy's exp and log depends on the processor. These use only the four operations, which do not.
"""

import math

import numpy as np

from normscope.core.interface.arrays import Floats

LN_10 = 2.302585092994046
_LN_2_HEAD, _LN_2_TAIL = 0.6931471803691238, 1.9082149292705877e-10  # multiples of the head are exact


def exp(x: Floats) -> Floats:
    """For x up to about 700."""
    x = np.maximum(x, -800.0)  # where the result is 0 already
    twos = np.rint(x / (_LN_2_HEAD + _LN_2_TAIL))
    rest, series = x - twos * _LN_2_HEAD - twos * _LN_2_TAIL, np.zeros_like(x)
    for power in range(14, -1, -1):
        series = series * rest + 1 / math.factorial(power)
    return np.asarray(np.ldexp(series, twos.astype(np.int32)))


def log(x: Floats) -> Floats:
    """For x above 0. It sums the series of 2·artanh((m − 1) / (m + 1)), where x = m·2ⁿ and m is near 1."""
    twos = np.frexp(x * math.sqrt(0.5))[1]
    mantissa = np.ldexp(x, -twos)
    ratio, series = (mantissa - 1) / (mantissa + 1), np.zeros_like(x)
    for power in range(23, 0, -2):
        series = series * ratio * ratio + 2 / power
    return np.asarray(series * ratio + twos * _LN_2_TAIL + twos * _LN_2_HEAD)


def log_of_sum(logs: Floats) -> Floats:
    """The logarithm of the sum along the last axis."""
    largest = logs.max(-1)
    return np.asarray(largest + log(exp(logs - largest[..., None]).sum(-1)))
