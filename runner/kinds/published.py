"""A search in the paper's arithmetic. It covers the same spaces as an exact one, but tests only some ratios b/c."""

from collections.abc import Iterable
from typing import Self

from normscope.core import InputError
from normscope.core.sets.selection import Selection
from normscope.core.theory.model import PAPER_RATIOS, check_bc, check_published
from normscope.runner.kinds.exact import ExactSearch


class PublishedSearch(ExactSearch):
    method = analysis_method = "published"
    ordered = False

    ratios: tuple[float, ...] = ()

    def normalised(self) -> Self:
        if self.core_only:
            raise InputError("--core-only is for the exact method. For the published one, use --bc 1.1,10.")
        checked, given = super().normalised(), tuple(map(check_bc, self.ratios))
        check_published(self.model, self.reputations, given)
        ratios = given or [bc for bc in PAPER_RATIOS if bc <= self.max_bc] or [self.max_bc]
        return checked.model_copy(update={"ratios": tuple(sorted(set(ratios))), "max_bc": max(ratios)})

    @property
    def tested_ratios(self) -> tuple[float, ...]:
        return self.ratios

    def refusal(self, question: Selection) -> str | None:
        if set(question.span or ()) <= set(self.ratios):
            return None
        return (
            f"answers only at b/c = {_listed(self.ratios, ', ')}. Choose one with --bc, "
            f"or search again with --method published --bc {_listed(sorted(set(question.span or ())), ',')}."
        )

    def subject(self, question: Selection) -> str:
        return f"CESS at one or more of b/c = {_listed(self.ratios)}" if question.any_bc else super().subject(question)

    def _limits(self) -> list[str]:
        return [f"b/c = {_listed(self.ratios)}"] * (self.ratios != PAPER_RATIOS)


def _listed(ratios: Iterable[float], between: str = " ") -> str:
    return between.join(f"{bc:.15g}" for bc in ratios)
