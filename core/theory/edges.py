"""The edges of the paper's transition graphs: how often each kind of meeting moves a donor to a new reputation."""

from dataclasses import dataclass

import numpy as np

from normscope.core.interface.arrays import Floats
from normscope.core.norms.letters import ACTIONS
from normscope.core.norms.norm import C, D, Norm
from normscope.core.theory.model import PublicModel


@dataclass(frozen=True)
class Edge:
    """Donors who meet `recipient`, take `action` and are due `outcome`. Assignment errors come on top."""

    donor: str
    recipient: str
    action: str
    outcome: str
    weight: float  # the share of all meetings
    is_error: bool  # a C that turned into D

    @property
    def label(self) -> str:
        return f"{self.donor}{self.recipient}:{self.action}{self.outcome}"


def edges(norm: Norm, model: PublicModel, h: Floats) -> list[Edge]:
    """Every kind of meeting, commonest first. The weights sum to 1."""
    names, found = norm.letters, []
    for x, y in np.ndindex(norm.P.shape):
        probabilities = {C: 1 - model.mu_e, D: model.mu_e} if norm.P[x, y] == C else {D: 1.0}
        for action, probability in probabilities.items():
            if probability > 0:
                outcome, is_error = names[norm.R[x, y, action]], bool(action != norm.P[x, y])
                found.append(
                    Edge(names[x], names[y], ACTIONS[action], outcome, float(h[x] * h[y] * probability), is_error)
                )
    return sorted(found, key=lambda edge: -edge.weight)
