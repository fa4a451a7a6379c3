"""The norms that a run is asked about: members of its rows, near misses, and random norms of its space."""

import numpy as np

from normscope.core.interface.arrays import Ints
from normscope.core.norms.norm import C, D, Norm
from normscope.core.referee.scope import Scope
from normscope.core.sets.families import Families

Random = np.random.Generator


def norm_of(cooperates: Ints, follow: Ints, other: Ints) -> Norm:
    """Makes a norm from arrays [X, Y], in which a single X stands for all donors."""
    k = follow.shape[1]
    R = np.stack([np.where(cooperates, other, follow), np.where(cooperates, follow, other)], axis=2)
    return Norm.from_rules(np.broadcast_to(R, (k, k, 2)), np.broadcast_to(cooperates, (k, k)))


def member(rows: Families, row: int, random: Random) -> Norm:
    allowed = rows.other[row][..., None] >> np.arange(rows.k) & 1
    other = (allowed * (1 + random.random(allowed.shape))).argmax(axis=2)
    return norm_of(rows.cooperates[row].astype(int), rows.follow[row], other)


def near_misses(norm: Norm, scope: Scope, random: Random) -> list[Norm]:
    """Two norms that differ from this in one cell. The first keeps the resident table, if there is a D cell."""
    P, follow, other = (part[: scope.donors] for part in (norm.P, norm.follow, norm.other))
    cells = np.argwhere(P >= 0)
    if scope.rules:  # the assignment rule has to stay
        return [Norm(norm.id ^ 1 << int(cell), norm.k) for cell in random.choice(len(cells), 2, replace=False)]
    unseen = other.copy()
    x, y = random.choice(np.argwhere(P == D) if (P == D).any() else cells)
    unseen[x, y] = (other[x, y] + random.integers(1, norm.k)) % norm.k

    changed, (x, y) = np.array([P, follow, other]), random.choice(cells)
    shape = (2, norm.k, norm.k)
    place = np.ravel_multi_index(tuple(changed[:, x, y]), shape) + random.integers(1, np.prod(shape))
    changed[:, x, y] = np.unravel_index(place % np.prod(shape), shape)
    return [norm_of(P, follow, unseen), norm_of(*changed)]


def random_norm(scope: Scope, random: Random) -> Norm:
    """Draws any norm of the space, but a likely CESS far more often than its share of 1 in 3,000."""
    k = scope.k
    if scope.rules:
        norm = Norm(int(random.choice(scope.rules)) << k * k, k)
        useful = norm.R[..., C] != norm.R[..., D]
        return Norm.from_rules(norm.R, (random.random((k, k)) < np.where(useful, 0.6, 0.02)).astype(int))
    action, follow, other = np.indices((2, k, k))
    rank = np.arange(k) if random.random() < 0.5 else np.array([0, *1 + random.permutation(k - 1)])
    paid = np.where(action == C, rank[follow] > rank[other], rank[follow] >= rank[other])
    weights = np.tile(np.where(paid, 1.0 + follow, 0.02), (scope.donors, k, 1, 1, 1))
    weights[-1, -1, C, 1:, 0] *= 20  # the commonest cooperate among themselves, or become B
    if scope.pattern:
        allowed = scope.pattern.for_donors(scope.donors)
        weights *= allowed[:, :, action, action] >> follow & allowed[:, :, action, 1 - action] >> other & 1
    waits = random.exponential(size=weights.shape) / (weights + 1e-100)  # the first to ring is drawn by its weight
    return norm_of(*np.unravel_index(waits.reshape(scope.donors, k, -1).argmin(axis=2), action.shape))
