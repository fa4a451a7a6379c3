"""The reputations of the residents (the paper's "Calculation of the stationary-state population")."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import islice

import numpy as np

from normscope.core.interface.arrays import Floats, Numbers
from normscope.core.norms.norm import C, D, Norm
from normscope.core.theory import digits, integrate, relations
from normscope.core.theory.model import PublicModel


@dataclass(frozen=True)
class Stationary:
    """Where the flow from (1/k, …, 1/k) ends."""

    precise: Numbers  # the fractions h, with 50 digits
    settled: bool  # False if the flow keeps circling; h is then its mean
    rate: float  # of the slowest relaxation; negative on a saddle

    @property
    def h(self) -> Floats:
        return self.precise.astype(float)

    @property
    def is_saddle(self) -> bool:
        return self.settled and self.rate < 0


def outcomes(norm: Norm, model: PublicModel) -> Numbers:
    """[X, Y, A, Z]: the probability that donor X, intending A towards Y, is assigned Z. With 50 digits."""
    mu_e, mu_a, k = digits.decimal(model.mu_e), digits.decimal(model.mu_a), norm.k
    with digits.many_digits():
        assigned = np.where(norm.R[..., None] == np.arange(k), np.array(1 - mu_a), np.array(mu_a / (k - 1)))
        assigned[:, :, C] = (1 - mu_e) * assigned[:, :, C] + mu_e * assigned[:, :, D]
    return assigned


def transitions(norm: Norm, model: PublicModel) -> Numbers:
    """T[X, Y, Z]: the probability that resident X, meeting Y, is assigned Z. With 50 digits."""
    x, y = np.indices(norm.P.shape)
    return np.asarray(outcomes(norm, model)[x, y, norm.P])


def stationary(norm: Norm, model: PublicModel) -> Stationary:
    precise_T, onto = transitions(norm, model), _relations(norm, model)
    T = precise_T.astype(float)
    held = relations.held(T, onto.astype(float))
    h, settled = integrate.end_point(held, np.full(norm.k, 1 / norm.k))
    with digits.many_digits():
        precise = onto @ digits.decimals(h)
        for _ in range(8 if settled else 0):  # Newton's method
            residual = integrate.drift(precise_T, precise) + precise * (1 - precise.sum())
            J = integrate.jacobian(held, precise.astype(float))
            precise = precise - onto @ digits.decimals(np.linalg.solve(J, residual.astype(float)))
    return Stationary(precise, settled, integrate.relaxation_rate(T, precise.astype(float)))


def _relations(norm: Norm, model: PublicModel) -> Numbers:
    basis = relations.reachable(norm.follow.ravel().tolist(), norm.R[..., D].ravel().tolist(), model.mu_e)
    with digits.many_digits():
        return relations.projector(basis, Decimal)


def attractors(norm: Norm, model: PublicModel) -> list[Floats]:
    """The stable fixed points reached from near the centre, each corner and the middle of each edge."""
    T, k = transitions(norm, model).astype(float), norm.k
    corners = np.eye(k)
    starts = [np.full(k, 1 / k)] + [(corners[i] + corners[j]) / 2 for i in range(k) for j in range(i + 1)]
    nudge = 1e-3 * model.mu_a**0.5 * np.sqrt(np.arange(1, k + 1))  # off the edges and off any line of symmetry
    found: list[Floats] = []
    for start in starts:
        h, settled = integrate.end_point(T, (start + nudge) / (start + nudge).sum())
        if not settled:
            break  # circling is slow to detect, and the other starts nearly always join the same cycle
        if integrate.relaxation_rate(T, h) > 0 and not any(np.allclose(h, other, 1e-3, 0) for other in found):
            found.append(h)
    return found


def trajectory(norm: Norm, model: PublicModel) -> tuple[Floats, Floats]:
    """Times, and the fractions at each, from the even start until nothing visibly changes."""
    T = relations.held(transitions(norm, model).astype(float), _relations(norm, model).astype(float))
    times, points = [0.0], [np.full(norm.k, 1 / norm.k)]
    for t, h in islice(integrate.steps(T, points[0]), 400):
        times.append(t)
        points.append(h)
        if t > 10 and integrate.has_arrived(T, h):
            break
    return np.array(times), np.array(points)
