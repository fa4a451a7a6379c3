"""A search under private opinions. It simulates each norm beside its rivals, so its verdicts are estimates."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from normscope.core import InputError
from normscope.core.interface.arguments import snapped
from normscope.core.interface.arrays import Tally
from normscope.core.interface.wording import WHAT_ROBUST_MEANS
from normscope.core.screening import lengths
from normscope.core.screening.spaces import Listed, Matching, listed_from, matching
from normscope.core.screening.tested import Tested, verdict_names
from normscope.core.search.estimate import CONFIDENCE, FEWEST_BLOCKS, Estimate, from_share, widened
from normscope.core.sets.selection import Selection
from normscope.runner.kinds.base import ListKind, Totals
from normscope.runner.kinds.population import PopulationKind
from normscope.runner.store import estimates
from normscope.runner.store.block import ResultsTable

if TYPE_CHECKING:
    from normscope.core.screening.block import ScreeningTask

_MOST_NORMS, _MOST_KEPT, _MOST_BLOCKS = 10**11, 2 * 10**7, 5 * 10**6
_BLOCK_SECONDS, _LARGEST_BLOCK = 6.0, 2**20  # a smaller block would leave the last stages' vectors half empty
_SWEEPS_FOR_A_BLOCK = 2e7  # that are played however few norms reach those stages


class PrivateSearch(ListKind, PopulationKind):
    """Changing the funnel, its lengths or the size of a block changes what a block yields, and needs a new `layout`."""

    compute = "normscope.core.screening.block:screen_block"
    method = "private"
    is_estimated = True

    players: int
    bc: float
    min_cooperation: float
    tolerance: float
    sweeps: int  # of the final test's first replicates together
    warm_up: int
    seed: int
    keep_all: bool
    second_order: bool
    where: str | None
    sample: int | None
    source: str | None  # where the listed norms came from, in words
    listed: str | None  # see `Listed.as_text`
    has_classes: bool

    @classmethod
    def recognises(cls, stored: dict[str, Any]) -> bool:
        return stored.get("method") == cls.method

    def stored(self) -> dict[str, Any]:
        return {"method": self.method} | self.values()

    def as_json(self) -> dict[str, Any]:
        return {name: value for name, value in super().as_json().items() if name not in ("listed", "has_classes")}

    @property
    def is_sampled(self) -> bool:  # type: ignore[override]
        return self.sample is not None

    @property
    def space(self) -> Matching | Listed:
        if self.listed:
            return listed_from(self.listed, self.reputations)
        return matching(self.where or "", self.reputations, self.second_order)

    @property
    def draws(self) -> int:
        return self.sample or self.space.size

    @property
    def patience(self) -> float:
        return lengths.patience(
            self.population, self.players, self.draws, self.bc, self.min_cooperation, self.tolerance
        )

    @property
    def usual_lengths(self) -> dict[str, int]:
        each = round(lengths.USUAL_SWEEPS * self.patience)
        return {"sweeps": lengths.REPLICATES * each, "warm_up": round(lengths.USUAL_WARM_UP * self.patience)}

    @property
    def _stretch(self) -> float:
        """A longer warm-up than usual lengthens the early stages too, or they would drop the norms that need it."""
        return self.patience * max(1, self.warm_up / self.usual_lengths["warm_up"])

    def _seconds(self, norms: float, blocks: int) -> float:
        sweeps = norms * lengths.sweeps_for_a_norm(self.min_cooperation) + blocks * _SWEEPS_FOR_A_BLOCK
        sweeps *= max(self._stretch, self.sweeps / lengths.REPLICATES / lengths.USUAL_SWEEPS)
        sweeps += self.keep_all * norms * lengths.REPLICATES * (self.warm_up + 100 * self._stretch)
        return lengths.core_seconds(
            self.reputations, 1 + self.players // 8 if self.population.is_public else self.players, sweeps
        )

    @property
    def blocks(self) -> int:
        """An even number, unless one will do, so that two workers share them equally."""
        size = min(max(_BLOCK_SECONDS / self._seconds(1, 0), 4096), _LARGEST_BLOCK)
        return 1 if self.draws <= size else 2 * math.ceil(self.draws / size / 2)

    @property
    def table(self) -> ResultsTable:
        return estimates.table(self.reputations)

    def chunks(self, db: Path, run: int, selection: Selection) -> Iterator[Tested]:
        return estimates.chunks(db, run, self.reputations, only_robust=not selection.any_bc)

    def in_order(self, chunks: Iterator[Tested]) -> Iterator[Tested]:
        return iter([Tested.joined(list(chunks)).best_first()])

    def plan(self) -> "ScreeningTask":
        from normscope.core.populations.rivals import Robustness  # these need numba, which is slow to import
        from normscope.core.screening.block import ScreeningTask
        from normscope.core.screening.funnel import Funnel
        from normscope.core.screening.trials import Trials

        trials, robustness = (
            Trials(self.reputations, self.players, self.population),
            Robustness(self.min_cooperation, self.tolerance),
        )
        funnel = Funnel(trials, robustness, self.bc, self.warm_up, self.sweeps // lengths.REPLICATES, self._stretch)
        return ScreeningTask(self.space, self.draws, self.blocks, funnel, self.seed, self.keep_all)

    def forecast(self) -> tuple[str, float]:
        if self.draws > _MOST_NORMS or self.blocks > _MOST_BLOCKS:
            raise InputError(
                f"This search is too large: it has {self.draws:.3g} norms. Take a --sample 1000000 of them, or narrow "
                "them down with --where or --second-order. Other spaces are --reputations 2, --from-run and --norms."
            )
        if self.keep_all and self.draws > _MOST_KEPT:
            raise InputError(f"--keep-all is for up to {_MOST_KEPT:,} norms, not {self.draws:,}. Leave it out.")
        size = f"A sample of {self.draws:,} from {self.space.size:,} norms" if self.sample else f"{self.draws:,} norms"
        return size + " (with repeats under other labels)" * self.space.has_repeats, self._seconds(
            self.draws, self.blocks
        )

    def refusal(self, question: Selection) -> str | None:
        if question.bc is not None and snapped(question.bc, self.bc, self.bc) != self.bc:
            return f"tested its norms only at b/c = {self.bc:.15g}. Leave out --bc, or search again at that ratio."
        if question.class_ and not self.has_classes:
            return "has no classes, since its norms did not come from another run. Leave out --class."
        return None

    def subject(self, question: Selection) -> str:
        if question.any_bc and self.keep_all:
            return "norms tested, with estimated verdicts"
        return f"norms estimated to be robust at b/c = {self.bc:.15g}"

    @property
    def restrictions(self) -> list[str]:
        parts = [self.source] if self.source else []
        return parts + ["second-order"] * self.second_order + [f"where {self.where}"] * bool(self.where)

    def totals(self, tally: Tally) -> Totals:
        return Totals({"norms": self.space.size}, estimate=self._estimate(tally))

    def _estimate(self, tally: Tally) -> Estimate | None:
        """A draw that repeats another norm under other labels counts as a miss, so each norm is counted once."""
        if not self.sample:
            return None
        drawn = from_share(tally.get("drawn", 0), tally.get("robust", 0), self.space.size)
        return widened(drawn, tally.get("blocks", 0), tally.get("robust squared", 0))

    def outcome(self, tally: Tally) -> dict[str, Any]:
        """How many norms reached each stage of the funnel, and how many of the stored ones have each verdict."""
        stages = {name: tally.get(name, 0) for name in ("tested", "raced", "finalists", "robust")}
        return stages | {"verdicts": {name: tally[name] for name in verdict_names(self.reputations) if tally.get(name)}}

    def headlines(self, tally: Tally) -> dict[str, int | str]:
        outcome = self.outcome(tally)
        found: dict[str, int | str] = {
            "tested": outcome["tested"],
            "passed the screens": outcome["raced"],
            "reached the final test": outcome["finalists"],
            "estimated to be robust": outcome["robust"],
        }
        if (whole := self._estimate(tally)) and whole.interval:
            spread = f"{CONFIDENCE:.0%} interval {whole.interval[0]:,.0f} to {whole.interval[1]:,.0f}"
            found[f"among all {self.space.size:,}"] = f"about {whole.value:,.0f} ({spread})"
        return found

    def caveats(self, run: int, tally: Tally, is_partial: bool) -> list[str]:
        notes = [
            f"The verdicts of run {run} are estimates from simulations. Those near a threshold can change with the "
            "seed, many at once.",
            WHAT_ROBUST_MEANS,
        ]
        if self.is_sampled:
            notes.append(f"Run {run} is a sample: these are the norms that it found, not all that there are.")
        if self.is_sampled and tally.get("blocks", 0) < FEWEST_BLOCKS:
            notes.append(
                f"With fewer than {FEWEST_BLOCKS} blocks, the interval for the whole space leaves out how verdicts "
                "vary, and can be far too narrow. Compare several seeds."
            )
        return notes + [f"Run {run} covers only: {', '.join(self.restrictions)}."] * bool(self.restrictions)

    def __str__(self) -> str:
        robust = f"b/c = {self.bc:.15g}, cooperation ≥ {self.min_cooperation:.15g}, tolerance {self.tolerance:.15g}"
        parts = [
            f"{self.reputations} reputations",
            f"N = {self.players}",
            str(self.population),
            robust,
            *self.restrictions,
        ]
        parts += [f"sample of {self.sample:,}"] if self.sample else []
        parts += [f"{name} {n:,}" for name, usual in self.usual_lengths.items() if (n := getattr(self, name)) != usual]
        return ", ".join([*parts, *["keeping all"] * self.keep_all, f"seed {self.seed}"])
