"""The error model of the paper's Methods, in decimal arithmetic."""

from contextlib import AbstractContextManager
from decimal import Context, Decimal, localcontext
from functools import lru_cache

import numpy as np

from normscope.core.interface.arrays import Numbers
from normscope.core.norms.norm import C, D, Norm
from normscope.core.theory.model import PublicModel

# Payoffs can agree to 30 digits before they differ, so it takes about 100 to give their difference with 50.
WORKING_DIGITS = 100
ZERO = Decimal("1e-75")  # what rounding can leave of a difference that is exactly nothing


def precisely() -> AbstractContextManager[Context]:
    return localcontext(Context(prec=WORKING_DIGITS))


def typed(number: float) -> Decimal:
    """The decimal that was typed, such as 0.001, and not the float nearest to it."""
    return Decimal(repr(float(number)))


def probabilities(norm: Norm, model: PublicModel) -> Numbers:
    """[X, Y, A, Z]: the probability that donor X, who intends A towards Y, is assigned Z."""
    return np.asarray(_by_outcomes(norm.k, model)[norm.R, norm.R[..., D, None]])


def resident_probabilities(norm: Norm, model: PublicModel) -> Numbers:
    """[X, Y, Z]: the probability that donor X, who intends what the norm prescribes towards Y, is assigned Z."""
    either = probabilities(norm, model)
    return np.where(norm.P[..., None] == C, either[:, :, C], either[:, :, D])


@lru_cache(32)
def _by_outcomes(k: int, model: PublicModel) -> Numbers:
    """[R(X, Y, A), R(X, Y, D), Z]: the braces in the paper's formula for T(XY → Z)."""
    mu_e, mu_a, delta = typed(model.mu_e), typed(model.mu_a), np.eye(k, dtype=int).astype(object)
    with precisely():
        due = (1 - mu_e) * delta[:, None] + mu_e * delta[None, :]
        return np.asarray((1 - mu_a * k / (k - 1)) * due + mu_a / (k - 1))
