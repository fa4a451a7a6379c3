"""What the kinds of run that search a space of norms have in common."""

import math
from abc import abstractmethod
from typing import Any, Self

import numpy as np

from normscope.core import InputError
from normscope.core.interface.arguments import snapped
from normscope.core.interface.arrays import Tally
from normscope.core.search.spaces import LAYOUT, Space
from normscope.core.search.task import Task
from normscope.core.sets.selection import Selection
from normscope.core.theory.model import CORE_RANGE, PAPER_RATIOS, check_bc
from normscope.runner.kinds.base import DEFAULT_MAX_BC, PublicKind

MOST_TABLES = 10**12
_SECONDS_PER_TABLE = {2: 0.5e-6, 3: 0.7e-6, 4: 0.7e-6, 5: 2e-6, 6: 6e-6}  # roughly, on one core, storage included


class Search(PublicKind):
    compute = "normscope.core.search.block:search_block"
    prepare = "normscope.core.search.preparing:prepare"
    layout = LAYOUT

    max_bc: float = DEFAULT_MAX_BC
    core_only: bool = False  # keeps no norm outside the core set, which saves room

    def normalised(self) -> Self:
        max_bc = check_bc(self.max_bc)
        if (self.core_only or self.is_sampled) and (max_bc := snapped(max_bc, CORE_RANGE[1], math.inf)) < CORE_RANGE[1]:
            raise InputError("This search is about the core set, which reaches b/c = 10. Leave out --max-bc.")
        return super().normalised().model_copy(update={"max_bc": CORE_RANGE[1] if self.core_only else max_bc})

    @property
    @abstractmethod
    def space(self) -> Space: ...

    @property
    def blocks(self) -> int:
        return self.space.blocks

    @property
    def core_seconds(self) -> float:
        return self.space.size * _SECONDS_PER_TABLE[self.reputations]

    @property
    def tallied_ratios(self) -> tuple[float, ...]:
        return self.tested_ratios or PAPER_RATIOS

    def curve_ratios(self) -> list[float]:
        dense = {float(f"{bc:.6g}") for bc in np.geomspace(1, self.max_bc, 801)}
        return [bc for bc in sorted(dense.union(self.tallied_ratios)) if bc > 1 and self.answers(Selection(bc=bc))]

    def plan(self) -> Task:
        return Task(self.space, self.model, CORE_RANGE if self.core_only else (self.max_bc, 1.0), self.tested_ratios)

    def scope(self) -> dict[str, Any]:
        return super().scope() | {"keep": self.plan().keep, "ratios": self.tested_ratios}

    def refusal(self, question: Selection) -> str | None:
        if question.span and self.core_only and question.span != CORE_RANGE:
            return "kept only the core set. Leave out --bc, or search without --core-only."
        if question.span and snapped(question.span[1], 1, self.max_bc) > self.max_bc:
            return (
                f"covers b/c up to {self.max_bc:g}, and this needs {question.span[1]:.15g}. "
                "Choose a lower --bc, or search again with a higher --max-bc."
            )
        return None

    def subject(self, question: Selection) -> str:
        if question.bc is not None:
            return f"CESS at b/c = {question.bc:.15g}"
        return f"CESS at some b/c up to {self.max_bc:.15g}" if question.any_bc and not self.core_only else "core set"

    def caveats(self, run: int, tally: Tally, is_partial: bool) -> list[str]:
        part = ", ".join(self.restrictions)
        notes = [f"Run {run} covers only a part of all norms: {part}."] if part else []
        notes += [f"Run {run} kept only the core set."] * self.core_only
        if circling := tally.get("undecided"):
            notes.append(f"{circling:,} cooperative flows keep circling. With no stationary state they hold no CESS.")
        if saddles := tally.get("on saddles"):
            notes.append(f"{saddles:,} of the run's CESS rest on a saddle, which only the exactly even start reaches.")
        return notes

    def __str__(self) -> str:
        return ", ".join([super().__str__(), *self._limits(), *self.restrictions])

    def _limits(self) -> list[str]:
        """The b/c that the run answers, in words, unless they are the usual ones."""
        return ["core set only"] if self.core_only else [f"b/c ≤ {self.max_bc:.15g}"] * (self.max_bc != DEFAULT_MAX_BC)
