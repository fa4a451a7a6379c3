"""A quick look at every stored row, in floats, to choose those that most deserve the literal definition.

Nothing here is a verdict, so it may take the shortcut of trying one deviation at a time through relative values.
"""

import numpy as np

from normscope.core.interface.arrays import Floats, Ints
from normscope.core.referee.scope import Scope
from normscope.core.sets.families import Families

_NOISE = 1e-9
_LEFT_BY_RK4 = 1.1e-6  # the derivative at which the paper's integration stops


def risk_scores(rows: Families, scope: Scope) -> dict[str, Floats]:
    """Scores each row for each reason to doubt it. High scores are rechecked first, and −∞ never."""
    k, model, h = rows.k, scope.model, rows.h
    shape, delta, s = (len(rows), k, k), np.eye(k), 1 - model.mu_a * k / (k - 1)
    P = np.broadcast_to(rows.cooperates, shape).astype(float)
    T = s * ((1 - model.mu_e) * delta[rows.follow] + model.mu_e * delta[rows.lapse]) + model.mu_a / (k - 1)
    T = np.broadcast_to(T, (*shape, k))
    with np.errstate(all="ignore"):  # a damaged row may hold any number
        M = np.einsum("ny,nxyz->nxz", h, T)
        gives, receives = np.einsum("nxy,ny->nx", P, h), np.einsum("nxy,nx->ny", P, h)
        drift = np.abs(np.einsum("nx,nxz->nz", h, M) - h).max(axis=1) - (_LEFT_BY_RK4 if scope.ratios else 0)
        misfit = np.max([drift, np.abs((h * gives).sum(axis=1) - rows.cooperation), h.max(axis=1) - h[:, -1]], axis=0)
        misfit = np.maximum(misfit, np.abs(h.sum(axis=1) - 1)) - (2e-4 if scope.method == "imported" else 0)
        scores = {"odd numbers": _above_noise(misfit)}
        if scope.method == "imported":
            return scores

        # v = r − g + M v, with any constant added to v; the last axis is for b and c
        sound = (misfit < 1e-3) & (h > 0).all(axis=1)
        v = np.linalg.solve(delta - np.where(sound[:, None, None], M, 0) + 1 / k, np.stack([receives, gives], axis=2))
        claimed = np.stack([1 / rows.high, 1 / rows.low])
        ranges = [_stable_range(rows, s * (1 - model.mu_e) * v, other) for other in covering_members(rows)]
        if scope.ratios:
            overreach = [np.maximum(found[0] - claimed[0], claimed[1] - found[1]) for found in ranges]
            return scores | {"disputed": np.where(np.max(overreach, axis=0) > 0, 0, -np.inf)}

        ends = np.stack([rows.low, rows.high])
        off_round = np.where((ends > 1) & (ends < 1e6), np.abs(ends - ends.round(1)), np.inf).min(axis=0)
        J = M + np.einsum("nx,nxyz->nyz", h, T) - delta
        return scores | {
            "odd interval": _above_noise(np.abs(np.array(ranges) - claimed).max(axis=(0, 1))),
            "end by a round ratio": -np.log10(off_round + 1e-17),
            "slow flow": -np.log10(np.abs(np.linalg.det(J)) + 1e-17),
            "equal fractions": -np.log10(np.diff(np.log(np.sort(h)), axis=1).min(axis=1) + 1e-17),
            "saddle": np.where(rows.saddle, 0, -np.inf),
        }


def covering_members(rows: Families) -> list[Ints]:
    """The opposite action's outcomes in k members of each row, among which each cell takes every outcome it may."""
    choices = [[z for z in range(rows.k) if bits >> z & 1] or [0] for bits in range(2**rows.k)]
    return [np.array([some[n % len(some)] for some in choices])[rows.other] for n in range(rows.k)]


def _stable_range(rows: Families, v: Floats, other: Ints) -> Floats:
    """The least and greatest c/b at which following pays in every cell."""
    row = np.arange(len(rows))[:, None, None]
    worth = v[row, rows.follow] - v[row, other]
    benefit, cost = worth[..., 0], worth[..., 1] + np.where(rows.cooperates, 1, -1)
    least = np.where(cost < 0, benefit / cost, 0).max(axis=(1, 2), initial=0)
    return np.stack([least, np.where(cost > 0, benefit / cost, 1).min(axis=(1, 2), initial=1)])


def _above_noise(misfit: Floats) -> Floats:
    """Scales scores so that the worse of two rows comes first, whatever small random amount is added."""
    return np.where(misfit <= _NOISE, -np.inf, 100 * np.log10(np.nan_to_num(misfit, nan=1e9)))
