"""A search in exact arithmetic. It gives each norm the interval of b/c in which it is stable."""

import math
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field

from normscope.core import InputError
from normscope.core.interface.arrays import Tally
from normscope.core.norms.pattern import Pattern, parse_pattern
from normscope.core.search.sizes import space_sizes
from normscope.core.search.spaces import RuleList, Slice, Space, Whole
from normscope.core.sets import ids
from normscope.core.sets.selection import Selection
from normscope.runner.kinds.base import Totals
from normscope.runner.kinds.search import MOST_TABLES, Search


class ExactSearch(Search):
    """Decides every norm, or every norm of a part of the space."""

    ordered: ClassVar[bool] = True  # see `Space`

    second_order: bool = False
    where: str | None = None
    rules: tuple[int, ...] | None = Field(default=None, min_length=1)

    def normalised(self) -> Self:
        checked, k, rules = super().normalised(), self.reputations, None
        if self.rules:
            if self.where or self.second_order or k > 3:
                raise InputError("--rules is for two or three reputations, without --where or --second-order.")
            if not 0 <= min(self.rules) <= max(self.rules) < k ** (2 * k * k):
                raise InputError(f"An assignment rule is a number from 0 to {k ** (2 * k * k) - 1}. Check the list.")
            largest_relabellings = ids.canonical(np.array(self.rules) << k * k, k) >> k * k
            rules = tuple(np.unique(largest_relabellings).tolist())
        return checked.model_copy(update={"where": str(parse_pattern(self.where or "", k)) or None, "rules": rules})

    def as_json(self) -> dict[str, Any]:
        """Of a list of rules, which can be long, this gives only the length."""
        without = self.model_copy(update={"rules": None}).stored() | self.unknown
        return without | {"rules": self.rules and len(self.rules)}

    @property
    def donors(self) -> int:
        return 1 if self.second_order else self.reputations

    @property
    def pattern(self) -> Pattern | None:
        return parse_pattern(self.where, self.reputations) if self.where else None

    @property
    def space(self) -> Space:
        if self.rules:
            return RuleList(self.reputations, rules=np.array(self.rules))
        if pattern := self.pattern:
            return Slice(self.reputations, self.second_order, self.ordered, where=pattern)
        return Whole(self.reputations, self.second_order, self.ordered)

    @property
    def restrictions(self) -> list[str]:
        parts = ["second-order"] * self.second_order + [f"where {self.where}"] * bool(self.where)
        return parts + ([f"{len(self.rules):,} assignment rules"] if self.rules else [])

    def forecast(self) -> tuple[str, float]:
        k, space = self.reputations, self.space
        share_solved = 0.1 if self.second_order and not self.where else 1  # the others are repeats under other labels
        norms, seconds = space_sizes(space)["norms"], self.core_seconds * share_solved
        if space.size > MOST_TABLES:
            free_cells = int(math.log(MOST_TABLES / 100) / math.log(k * (k + 1) / 2))
            raise InputError(
                f"This search cannot finish: {norms:.1e} norms in {space.size:.1e} resident tables would take about "
                f"{seconds / 3.156e7:.2g} years on one core, and the limit is {MOST_TABLES:.0e} tables. What can: "
                f"--second-order; --where with a pattern that leaves at most about {free_cells} cells open; "
                "or --sample 10000000 for an estimate."
            )
        return f"{norms:,} norms" if norms < 1e15 else f"{norms:.2e} norms", seconds

    def totals(self, tally: Tally) -> Totals:
        by_bc = {bc: tally.get(f"bc {bc!r}", 0) for bc in self.tallied_ratios if self.answers(Selection(bc=bc))}
        at_any_bc = None if self.core_only else tally.get("norms", 0)
        return replace(super().totals(tally), space=space_sizes(self.space), cess_by_bc=by_bc, cess_at_any_bc=at_any_bc)

    def scope(self) -> dict[str, Any]:
        return super().scope() | {"second_order": self.second_order, "pattern": self.pattern, "rules": self.rules or ()}
