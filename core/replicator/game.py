"""What each strategy earns in a mixture, once the reputations have settled."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from normscope.core.common.arrays import Bools, Floats
from normscope.core.norms.stochastic import AnyNorm
from normscope.core.public.kernels.stationary import QUICK, Judging, Reputations, stationary, with_errors
from normscope.core.replicator.model import MixedModel
from normscope.core.replicator.strategies import Strategy


@dataclass(frozen=True)
class Mixed:
    """Each array has a row for each mixture."""

    reputations: Reputations
    payoffs: Floats  # [mixture, strategy], with c = 1
    cooperation: Floats  # the help that is intended
    tie: Floats  # payoffs that are this close cannot be told apart

    def velocity(self, x: Floats) -> Floats:
        """dx/dt of the replicator equation, where x are the shares in these mixtures."""
        return np.asarray(x * growth_rates(x, self.payoffs))


def growth_rates(x: Floats, payoffs: Floats) -> Floats:
    """π(s) − Σ x·π, by [mixture, strategy]."""
    return np.asarray(payoffs - (x * payoffs).sum(axis=1, keepdims=True))


@dataclass(frozen=True)
class Game:
    P: Floats  # [strategy, X, Y]
    R: Floats  # with errors, as is R2
    R2: Floats
    judging: Judging
    model: MixedModel

    @classmethod
    def of(cls, norm: AnyNorm, strategies: Sequence[Strategy], model: MixedModel) -> "Game":
        rates, R, R2 = model.rates, norm.tables.R, norm.tables.R2
        judging = Judging(model.is_independent, model.empathy, model.judges_recipient(norm), model.board, model.votes)
        rules = with_errors(R, rates.mu_e, rates.mu_a), with_errors(R2, rates.mu_e, rates.mu_r)
        return cls(np.array([strategy.P for strategy in strategies]), *rules, judging, model)

    def __len__(self) -> int:
        return len(self.P)

    def corner(self, strategy: int) -> Floats:
        return np.eye(len(self))[[strategy]]

    def among(self, strategies: Sequence[int]) -> "Game":
        """The game on a face of the simplex. Those who are absent change nobody's reputation."""
        return replace(self, P=self.P[list(strategies)])

    def at(self, x: Floats, guess: Floats | None = None, tolerance: float = QUICK) -> Mixed:
        """The outcome at the shares x[mixture, strategy]. A `guess` at the reputations must be near the right ones."""
        found = stationary((self.P[None], self.R[None], self.R2[None], x), self.judging, tolerance, guess)
        h, weighted = found.h, x[..., None] * found.h
        helps = np.matmul(h.swapaxes(0, 1), self.P).swapaxes(0, 1)  # [mixture, s, Y]: the chance that s helps a Y
        given = np.einsum("nsy,ny->ns", helps, np.einsum("nsy->ny", weighted))
        received = np.einsum("nsy,ny->ns", h, np.einsum("ns,nsy->ny", x, helps))
        payoffs = (1 - self.model.rates.mu_e) * (self.model.bc * received - given)
        tie = self.model.bc * (4e-15 + 10 * found.error)
        return Mixed(found, payoffs, np.einsum("ns,ns->n", x, given).clip(0, 1), tie)

    def has_other_states(self, x: Floats, h: Floats, random: np.random.Generator) -> Bools:
        """Whether the reputations end elsewhere than at h if nearly all start with one and the same, or at random."""
        k, tables = self.P.shape[-1], (self.P[None], self.R[None], self.R2[None], x)
        nudge = 1e-3 * self.model.rates.mu_a**0.5 * np.sqrt(np.arange(1, k + 1))  # off any line of symmetry
        at_random = random.dirichlet(np.full(k, 0.5), h.shape[:2])
        found = np.zeros(len(x), bool)
        for start in [*(np.eye(k) + nudge) / (1 + nudge.sum()), at_random]:
            other = stationary(tables, self.judging, QUICK, start=start)
            found |= ~other.settled | (np.abs(other.h - h).max(axis=(1, 2)) > 1e-4)
        return found
