"""A finalist against the whole field, at every mixture."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from normscope.core.common.arrays import Floats
from normscope.core.finite.breeding.field import Field
from normscope.core.finite.estimates import Sampling, caveats, leaving_one_out
from normscope.core.finite.evolve.arena import Arena
from normscope.core.finite.evolve.rates import log_fixations
from normscope.core.norms.norm import Norm
from normscope.core.sets import cells

_LONGER_ALONE = 4  # the cooperation alone costs little


@dataclass(frozen=True)
class Final:
    """Finalists of one `stage` meet the same random events, which makes their differences less noisy."""

    arena: Arena
    field: Field
    selection: float
    sampling: Sampling
    stage: int
    norm: Norm | None  # None if there are fewer finalists than places

    def run(self, played: Callable[[int], None]) -> dict[str, Any] | None:
        """The `estimates` of the field, and warnings, as plain values."""
        if self.norm is None:
            return None
        arena, codes, sampling = replace(self.arena, played=played), cells.codes_of([self.norm]), self.sampling
        rivals, mixtures = np.arange(len(self.field.copies)), range(1, arena.players)
        ahead: list[Floats] = []
        halves: list[list[Floats]] = []
        for replicate in range(sampling.replicates):
            sweeps, (first, second) = sum(sampling.halves(replicate)), self._seeds(replicate)
            ahead.append(arena.ahead(codes, rivals, mixtures, sampling.warm_up, sweeps, first)[:, 0])
            half = _LONGER_ALONE * sweeps // 2
            halves.append([arena.alone(codes, sampling.warm_up + later, half, second) for later in (0, half)])
        logs = np.array([log_fixations(mean, self.selection) for mean in leaving_one_out(np.array(ahead))])
        return {
            "id": self.norm.full_id,
            "estimates": self.field.estimates(logs, leaving_one_out(np.mean(halves, axis=(1, 2)))),
            "warnings": caveats(np.array(halves), lambda _: "the newcomer's cooperation alone", arena.model),
        }

    def _seeds(self, replicate: int) -> list[np.random.SeedSequence]:
        """Their keys are longer than any of a tournament, so the field has met other events even with this seed."""
        return np.random.SeedSequence(self.sampling.seed, spawn_key=(self.stage, replicate, 0, 0)).spawn(2)
