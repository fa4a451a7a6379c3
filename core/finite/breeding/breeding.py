"""What `climb --against` is asked for, and the order of its work. Nothing here needs numba until the work begins.

Block 0 is the field. Then each generation has a block for each island, each finalist has one, and the last block
measures the best finalist afresh. The blocks of one *turn* need only the field and the turn before.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from normscope.core.finite.estimates import Sampling
from normscope.core.finite.search.lengths import core_seconds
from normscope.core.finite.tournaments.schedule import REPLICATES, Free, Schedule, are_labels_forgotten
from normscope.core.norms.norm import Norm
from normscope.core.norms.notation import as_text, name_of, parse_without_library
from normscope.core.norms.stochastic import ordinary
from normscope.core.sets import cells, ids

if TYPE_CHECKING:
    from normscope.core.finite.breeding.field import Field
    from normscope.core.finite.evolve.arena import Arena

MEASURES = {"cooperation": "added_cooperation", "abundance": "abundance"}  # the estimate that each is about
# Changing these, or anything in `island.py`, changes what a run yields, and needs a new `layout` of the kind.
ISLANDS, FINALISTS = 4, 6
_STARTS_IN_FINAL = 3  # so many starts are finalists whatever the search has found, if there are no more
_SWEEPS_IN_A_GENERATION = 500  # of one vector, in units of the warm-up


@dataclass(frozen=True)
class Breeding:
    schedule: Schedule  # the field's tournament, at one b/c and β
    starts: tuple[Norm, ...]
    k: int
    by: str
    steps: int
    sampling: Sampling  # of the last measurement, with the seed of all
    against: str = field(compare=False)  # the field as it was typed
    source: Path | None = field(default=None, compare=False)  # the database that has the tournament, if another does

    @property
    def free(self) -> Free:
        return self.schedule.free[0]

    @property
    def deciding(self) -> Sampling:
        """The runs that choose among the finalists."""
        last = self.sampling
        return replace(last, sweeps=max(2 * REPLICATES, last.sweeps // 4), warm_up=last.warm_up // 2)

    @cached_property
    def turns(self) -> list[range]:
        final = 1 + ISLANDS * (self.steps + 1)
        generations = [range(first, first + ISLANDS) for first in range(1, final, ISLANDS)]
        return [*generations, range(final, final + FINALISTS), range(final + FINALISTS, final + FINALISTS + 1)]

    def jobs(self, turn: int, field: "Field", before: Sequence[Any]) -> list[Any]:
        """One for each block of a turn, from what those of the turn `before` have given."""
        from normscope.core.finite.breeding.final import Final
        from normscope.core.finite.breeding.island import Generation, Island, best_of

        arena, selection = self._arena, self.free[1]
        if turn == self.steps + 2:
            best = max(filter(None, before), key=lambda found: found["estimates"][MEASURES[self.by]][0])
            return [Final(arena, field, selection, self.sampling, 1, norm_from(best["id"]))]
        islands = [Island(**found) for found in before]
        if turn == self.steps + 1:
            return [Final(arena, field, selection, self.deciding, 0, x) for x in self._finalists(best_of(islands)[0])]
        starts = cells.codes_of(self.starts) if self.starts else np.zeros((self.k**2, 0), np.uint8)
        shared = arena, replace(field, among=None), selection, self.by, self._unit
        return [Generation(*shared, [self.sampling.seed, turn, n], starts, islands, n) for n in range(ISLANDS)]

    def _finalists(self, best: Any) -> list[Norm | None]:
        """Norms that differ only in their labels take one place."""
        norms = list(self.starts) if len(self.starts) <= _STARTS_IN_FINAL else []
        norms += [cells.norm_of(codes, self.k) for codes in best.T]
        numbers = np.array([norm.id for norm in norms], object)
        keys = ids.canonical(numbers, self.k, keeps_g=not are_labels_forgotten(self.schedule.model)).tolist()
        distinct = [norms[keys.index(key)] for key in dict.fromkeys(keys)]
        return [*distinct, *[None] * FINALISTS][:FINALISTS]

    @cached_property
    def _arena(self) -> "Arena":
        from normscope.core.finite.evolve.arena import Arena, by_reputations

        schedule = self.schedule
        return Arena(self.k, by_reputations(schedule.behaviours), schedule.players[0], schedule.model, self.free[0])

    @property
    def _unit(self) -> int:
        """The sweeps in which the races are measured. They follow how quickly opinions change."""
        return min(self.schedule.usual_warm_up, max(self.sampling.warm_up, 4))

    @property
    def core_seconds(self) -> float:
        """Roughly, and without the field's own tournament."""
        size, vectors = self.schedule.players[0], math.ceil(len(self.schedule.behaviours) / 512)
        deciding, last = (one.sweeps + REPLICATES * one.warm_up for one in (self.deciding, self.sampling))
        search = ISLANDS * (self.steps + 1) * _SWEEPS_IN_A_GENERATION * self._unit
        final = vectors * (size - 1) * (FINALISTS * deciding + last)
        return core_seconds(self.k, size, 512 * (search + final)) / 3  # the rivals mostly have only two reputations

    @property
    def setting(self) -> dict[str, Any]:
        """The arguments that ask for it, but for the norms and the field."""
        schedule, sampling = self.schedule, self.sampling
        own = {"reputations": self.k, "by": self.by, "steps": self.steps, "players": schedule.players[0]}
        lengths = {"sweeps": sampling.sweeps, "warm_up": sampling.warm_up, "seed": sampling.seed}
        return own | {"bc": self.free[0], "selection": self.free[1]} | schedule.model.stored() | lengths

    def stored(self) -> dict[str, Any]:
        own = {"command": "breeding", "norms": list(map(as_text, self.starts)), "against": self.against}
        return own | self.setting | {"field": self.schedule.stored()}

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> Self:
        return cls(
            Schedule.from_stored(stored["field"]),
            tuple(map(norm_from, stored["norms"])),
            stored["reputations"],
            stored["by"],
            stored["steps"],
            Sampling(stored["sweeps"], stored["warm_up"], stored["seed"], REPLICATES),
            stored["against"],
        )

    @property
    def origin(self) -> str:
        """Where the search begins, in words."""
        if not self.starts:
            return f"random norms with {self.k} reputations"
        return f"{len(self.starts):,} norms" if len(self.starts) > 8 else ", ".join(map(name_of, self.starts))

    @property
    def caption(self) -> list[str]:
        return self.schedule.model.caption_of_evolution(self.schedule.players[0], *self.free)

    def __str__(self) -> str:
        parts = [*self.caption, f"by {self.by}", f"steps {self.steps:,}", f"seed {self.sampling.seed}"]
        return f"climb from {self.origin} against {len(self.schedule.norms):,} norms; {', '.join(parts)}"


def norm_from(text: str) -> Norm:
    return ordinary(parse_without_library(text), "A climb")
