"""Which norms a run ought to hold."""

from dataclasses import dataclass

from normscope.core.interface.arrays import Floats
from normscope.core.norms.norm import Norm
from normscope.core.norms.pattern import Pattern
from normscope.core.referee.naming import labellings
from normscope.core.theory.model import PublicModel


@dataclass(frozen=True, kw_only=True)
class Scope:
    k: int
    model: PublicModel
    method: str = "exact"  # or published, or imported
    keep: tuple[float, float] = (100.0, 1.0)  # an interval has to start below the first b/c and end above the second
    ratios: tuple[float, ...] = ()  # of the published method
    second_order: bool = False
    pattern: Pattern | None = None
    rules: tuple[int, ...] = ()  # assignment rules, each as the largest of its relabellings

    @property
    def donors(self) -> int:
        return 1 if self.second_order else self.k

    def covers(self, norm: Norm, h: Floats) -> bool | None:
        """Whether the norm is in the space. None if that depends on how equal fractions are labelled."""
        if self.second_order and not norm.is_second_order:
            return False
        if self.rules:
            return Norm(norm.canonical_id, norm.k).assignment_rule in self.rules
        if self.pattern:
            answers = {self.pattern.matches(labelled) for labelled in labellings(norm, h)}
            return answers.pop() if len(answers) == 1 else None
        return True
