"""Follows a quadratic flow dh/dt = h + Σ h_X h_Y W[X, Y, ·], with W symmetric in X and Y.

The method is the exponential Rosenbrock pair of orders 4 and 3 (Hochbruck, Ostermann and Schweitzer's exprb43). It
solves the linearised flow exactly, so a step may be as long as the slowest relaxation allows, and yet cannot damp a
disturbance that should grow. Nothing here guesses at convergence: the flow is followed for as long as is asked.
"""

import math

import numpy as np

from normscope.core.compilation.jit import Reputations, inlined, kernel
from normscope.core.interface.arrays import Floats

_TOLERANCE = 1e-8  # of a step's error, relative to each fraction
_TERMS = 12  # of a power series whose argument is below 1/4
_OVER_FACTORIAL = np.array([1 / math.factorial(n) for n in range(_TERMS + 5)])


@kernel
def follow(reputations: Reputations, W: Floats, h: Floats, duration: float, most: int) -> tuple[float, Floats, float]:
    """Moves h on by `duration`, or by `most` steps. Returns the time taken, the mean of h, and its widest swing."""
    k = len(reputations)
    J, phi, halfway, spare = np.empty((k, k)), np.empty((5, k, k)), np.empty((k, k)), np.empty((2, k, k))
    f, moved, first, second = np.empty(k), np.empty(k), np.empty(k), np.empty(k)
    total, lowest, highest = np.zeros(k), h.copy(), h.copy()
    t, dt = 0.0, 0.05
    for _ in range(most):
        _bend(reputations, W, h, f)
        for z in range(k):
            f[z] += h[z]
            for x in range(k):
                J[z, x] = dt * (x == z)
                for y in range(k):
                    J[z, x] += 2 * dt * W[x, y, z] * h[y]
        _phi_functions(reputations, J, phi, halfway, spare)

        # What the linearised flow leaves out is exactly the quadratic term of the distance moved.
        for z in range(k):
            moved[z] = dt / 2 * _row_times(reputations, halfway, z, f)
        _bend(reputations, W, moved, first)
        for z in range(k):
            moved[z] = dt * (_row_times(reputations, phi[1], z, f) + _row_times(reputations, phi[1], z, first))
        _bend(reputations, W, moved, second)
        error = 1e-12
        for z in range(k):
            third_order = fourth_order = 0.0
            for x in range(k):
                third_order += phi[1, z, x] * f[x] + phi[3, z, x] * (16 * first[x] - 2 * second[x])
                fourth_order += phi[4, z, x] * (12 * second[x] - 48 * first[x])
            moved[z] = dt * (third_order + fourth_order)
            error = max(error, abs(dt * fourth_order) / h[z] / _TOLERANCE) if 0 < h[z] + moved[z] < 1 else np.inf

        if error <= 1:
            t += dt
            for z in range(k):
                total[z] += dt * (h[z] + moved[z] / 2)
                h[z] += moved[z]
                lowest[z], highest[z] = min(lowest[z], h[z]), max(highest[z], h[z])
            if t >= duration:
                break
        dt *= min(4.0, max(0.1, 0.85 * error**-0.25))
    swing = 0.0
    for z in range(k):
        swing = max(swing, highest[z] - lowest[z])
        total[z] /= t
    return t, total, swing


@inlined
def _phi_functions(reputations: Reputations, A: Floats, phi: Floats, halfway: Floats, spare: Floats) -> None:
    """phi[n] = φn(A) = Σ A^j / (j + n)!, and halfway = φ1(A/2): by the series for a small part of A, then doubling."""
    k, size = len(reputations), 0.0
    for x in range(k):
        for y in range(k):
            size += abs(A[x, y])
    doublings = max(1, math.frexp(size)[1] + 2)
    part, product, exponential = 0.5**doublings, spare[0], spare[1]
    for x in range(k):
        for y in range(k):
            product[x, y] = 0.0
    for j in range(_TERMS, -1, -1):  # Horner's rule passes through φ4, …, φ0
        n = min(j, 4)
        for x in range(k):
            for y in range(k):
                phi[n, x, y] = part * product[x, y] + (x == y) * _OVER_FACTORIAL[j]
        _multiply(reputations, A, phi[n], product)
    for _ in range(doublings):
        for x in range(k):
            for y in range(k):
                halfway[x, y], exponential[x, y] = phi[1, x, y], phi[0, x, y]
        for n in range(4, -1, -1):
            _multiply(reputations, exponential, phi[n], product)
            for x in range(k):
                for y in range(k):
                    for j in range(1, n + 1):
                        product[x, y] += phi[j, x, y] * _OVER_FACTORIAL[n - j]
                    phi[n, x, y] = product[x, y] / (1 << n)


@inlined
def _bend(reputations: Reputations, W: Floats, h: Floats, result: Floats) -> None:
    k = len(reputations)
    for z in range(k):
        total = 0.0
        for x in range(k):
            for y in range(k):
                total += h[x] * h[y] * W[x, y, z]
        result[z] = total


@inlined
def _multiply(reputations: Reputations, A: Floats, B: Floats, result: Floats) -> None:
    k = len(reputations)
    for x in range(k):
        for y in range(k):
            total = 0.0
            for z in range(k):
                total += A[x, z] * B[z, y]
            result[x, y] = total


@inlined
def _row_times(reputations: Reputations, A: Floats, row: int, vector: Floats) -> float:
    total = 0.0
    for x in range(len(reputations)):
        total += A[row, x] * vector[x]
    return total
