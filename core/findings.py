"""An analysis worked out in stages, quickest first, so that a display can show each as it comes and never waits."""

from dataclasses import dataclass, replace

import numpy as np

from normscope.core.analysis import Analysis
from normscope.core.arrays import Floats
from normscope.core.norm import Norm
from normscope.core.question import Question


@dataclass(frozen=True)
class Scaling:
    """What takes further integrations, or all relabellings."""

    class_: str
    exponents: Floats
    labelled: Norm
    canonical_id: int
    trajectory: tuple[Floats, Floats]


@dataclass(frozen=True)
class Findings:
    question: Question
    analysis: Analysis  # with its fractions, cooperation, interval, margins, mutants, flows and conjecture at hand
    verdict: str
    payoff: float
    values: Floats
    is_saddle: bool
    is_settled: bool
    scaling: Scaling | None = None
    other_states: list[Floats] | None = None  # stable, but not reached from the even start

    @classmethod
    def first(cls, question: Question) -> "Findings":
        analysis = question.analysis()
        # This comes first since it may be slow, and Python 3.11 locks a cached property for all instances at once.
        state = analysis.is_saddle, analysis.is_settled
        for part in ("cooperation", "interval", "margins", "mutants", "flows", "conjecture"):
            getattr(analysis, part)
        return cls(question, analysis, analysis.verdict, analysis.resident_payoff, analysis.values, *state)

    @property
    def is_complete(self) -> bool:
        return self.other_states is not None

    def further(self) -> "Findings":
        """With the next stage done."""
        it = self.analysis
        if self.is_complete:
            return self
        if self.scaling is None:
            return replace(
                self, scaling=Scaling(it.class_, it.exponents, it.labelled, it.norm.canonical_id, it.trajectory)
            )
        return replace(self, other_states=[h for h in it.attractors if not np.allclose(h, it.fractions, 1e-2, 0)])
