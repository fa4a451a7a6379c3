"""A search under private opinions. Its verdicts are estimates from simulations. `criteria.py` has its kinds."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

from normscope.core import InputError
from normscope.core.common.arrays import Tally
from normscope.core.finite.estimates import frozen_in_words
from normscope.core.finite.model import OPTIONS, PopulationModel
from normscope.core.finite.search import lengths
from normscope.core.finite.search.spaces import Listed, Matching, listed_from, matching
from normscope.core.finite.search.tested import Estimated
from normscope.core.public.search.estimate import CONFIDENCE, FEWEST_BLOCKS, Estimate, from_share, widened
from normscope.core.sets.selection import Selection
from normscope.runner.engine.kind import Checked, Kind
from normscope.runner.kinds.base import ListKind, Totals
from normscope.runner.store import estimates
from normscope.runner.store.block import ResultsTable

if TYPE_CHECKING:
    from normscope.core.finite.search.block import ScreeningTask
    from normscope.core.finite.search.funnel import Funnel
    from normscope.core.finite.search.winning import WinsFunnel


class PopulationKind(Kind):
    """The model is one field here. In the database and in JSON, its options stand among the other parameters."""

    population: Checked[PopulationModel]

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Self:
        population = PopulationModel(**{name: stored[name] for name in OPTIONS if name in stored})
        return super().from_stored(
            {name: stored[name] for name in stored if name not in OPTIONS} | {"population": population}
        )

    def values(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude={"population"}) | self.population.stored()

    @property
    def format_version(self) -> int:
        return max(super().format_version, self.population.format_version)


_MOST_NORMS, _MOST_KEPT, _MOST_BLOCKS = 10**11, 2 * 10**7, 5 * 10**6


class PrivateSearch(ListKind, PopulationKind):
    """Changing a funnel, its lengths or the size of a block changes what a block yields, and needs a new `layout`."""

    compute = "normscope.core.finite.search.block:screen_block"
    method = "private"
    is_estimated = True
    criterion: ClassVar[str]
    rows: ClassVar[type[Estimated]]
    passing: ClassVar[str]  # what the norms that pass are estimated to do
    replicates: ClassVar[int]  # of the final test, which `sweeps` are for together

    players: int
    bc: float
    min_cooperation: float
    sweeps: int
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
        return (stored.get("method"), stored.get("criterion", "robust")) == (cls.method, cls.criterion)

    def stored(self) -> dict[str, Any]:
        return (
            {"method": self.method}
            | ({} if self.criterion == "robust" else {"criterion": self.criterion})
            | self.values()
        )

    def as_json(self) -> dict[str, Any]:
        found = super().as_json() | {"criterion": self.criterion}
        return {name: value for name, value in found.items() if name not in ("listed", "has_classes")}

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
    @abstractmethod
    def patience(self) -> float: ...

    @property
    @abstractmethod
    def usual_lengths(self) -> dict[str, int]: ...

    @property
    @abstractmethod
    def block_size(self) -> float:
        """The most norms that a block has."""

    @property
    @abstractmethod
    def conditions(self) -> str: ...

    @property
    @abstractmethod
    def threshold(self) -> float:
        """That of the condition beside cooperation: on a rival's gain, or on the abundance."""

    @abstractmethod
    def funnel(self) -> "Funnel | WinsFunnel": ...

    @abstractmethod
    def seconds(self, norms: float, blocks: int) -> float: ...

    @property
    def stretch(self) -> float:
        """A longer warm-up than usual lengthens the early stages too, or they would drop the norms that need it."""
        return self.patience * max(1, self.warm_up / self.usual_lengths["warm_up"])

    def seconds_for(self, sweeps: float) -> float:
        """Of one population."""
        observers = 1 + self.players // 8 if self.population.is_public else self.players
        return lengths.core_seconds(self.reputations, observers, sweeps)

    @property
    def blocks(self) -> int:
        """An even number, unless one will do, so that two workers share them equally."""
        return 1 if self.draws <= self.block_size else 2 * math.ceil(self.draws / self.block_size / 2)

    @property
    def table(self) -> ResultsTable:
        return estimates.table(self.rows, self.reputations)

    def chunks(self, db: Path, run: int, selection: Selection) -> Iterator[Estimated]:
        stored = estimates.chunks(db, run, self.table, None if selection.any_bc else self.rows.passed)
        return (rows.with_undecided(self.min_cooperation, self.threshold) for rows in stored)

    def in_order(self, chunks: Iterator[Estimated]) -> Iterator[Estimated]:
        return iter([Estimated.joined(list(chunks)).best_first()])

    def plan(self) -> "ScreeningTask":
        from normscope.core.finite.search.block import ScreeningTask  # it needs numba, which is slow to import

        return ScreeningTask(self.space, self.draws, self.blocks, self.funnel(), self.seed, self.keep_all)

    def forecast(self) -> tuple[str, float]:
        if self.draws > _MOST_NORMS or self.blocks > _MOST_BLOCKS:
            raise InputError(
                f"This search is too large: it has {self.draws:.3g} norms. Take a --sample 1000000 of them, or narrow "
                "them down with --where or --second-order. Other spaces are --reputations 2, --from-run and --norms."
            )
        if self.keep_all and self.draws > _MOST_KEPT:
            raise InputError(f"--keep-all is for up to {_MOST_KEPT:,} norms, not {self.draws:,}. Leave it out.")
        size = f"A sample of {self.draws:,} from {self.space.size:,} norms" if self.sample else f"{self.draws:,} norms"
        if self.space.has_repeats:
            size += " (with repeats under other labels)"
        return size, self.seconds(self.draws, self.blocks)

    def refusal(self, question: Selection) -> str | None:
        if question.bc is not None and not math.isclose(question.bc, self.bc, rel_tol=1e-12, abs_tol=1e-14):
            return f"tested its norms only at b/c = {self.bc:.15g}. Leave out --bc, or search again at that ratio."
        if question.class_ and not self.has_classes:
            return "has no classes, since its norms did not come from another run. Leave out --class."
        return None

    def subject(self, question: Selection) -> str:
        if question.any_bc and self.keep_all:
            return "norms tested, with estimated verdicts"
        return f"norms estimated to {self.passing} at b/c = {self.bc:.15g}"

    @property
    def restrictions(self) -> list[str]:
        parts = [self.source] if self.source else []
        parts += Selection(second_order=self.second_order).filters
        return [*parts, f"where {self.where}"] if self.where else parts

    def asked(self) -> tuple[str, dict[str, Any]] | None:
        """A run does not keep where its listed norms came from in a form that could be typed."""
        if self.listed:
            return None
        others = {"names", "population", "source", "listed", "has_classes", "margin"}
        model = self.population.in_use
        return "search-private", {"criterion": self.criterion} | self.model_dump(exclude=others) | model

    def methods(self) -> list[str]:
        return [
            f"We tested norms with {self.reputations} reputations by simulating finite populations, so all verdicts "
            "are estimates.",
            self.rows.meaning,
            "Short screens and races drop the norms that clearly fail. The others have a final test on fresh random "
            f"numbers, of {self.sweeps:,} sweeps of N rounds in {self.replicates} replicates together, after "
            f"{self.warm_up:,} each to warm up.",
            *self.population.conventions,
        ]

    def totals(self, tally: Tally) -> Totals:
        return Totals({"norms": self.space.size}, estimate=self._estimate(tally))

    def _estimate(self, tally: Tally) -> Estimate | None:
        """A draw that repeats another norm under other labels counts as a miss, so each norm is counted once."""
        if not self.sample:
            return None
        drawn = from_share(tally.get("drawn", 0), tally.get(self.rows.passed, 0), self.space.size)
        return widened(drawn, tally.get("blocks", 0), tally.get(f"{self.rows.passed} squared", 0))

    def outcome(self, tally: Tally) -> dict[str, Any]:
        """How many norms reached each stage of the funnel, and how many of the stored ones have each verdict."""
        stages = {name: tally.get(name, 0) for name in ("tested", "raced", "finalists", self.rows.passed)}
        return stages | {
            "verdicts": {name: tally[name] for name in self.rows.verdict_names(self.reputations) if tally.get(name)}
        }

    def headlines(self, tally: Tally) -> dict[str, int | str]:
        outcome = self.outcome(tally)
        found: dict[str, int | str] = {
            "tested": outcome["tested"],
            "passed the screens": outcome["raced"],
            "reached the final test": outcome["finalists"],
            f"estimated to {self.passing}": outcome[self.rows.passed],
        }
        if (whole := self._estimate(tally)) and whole.interval:
            spread = f"{CONFIDENCE:.0%} interval {whole.interval[0]:,.0f} to {whole.interval[1]:,.0f}"
            found[f"among all {self.space.size:,}"] = f"about {whole.value:,.0f} ({spread})"
        return found

    def caveats(self, run: int, tally: Tally, is_partial: bool) -> list[str]:
        notes = [
            f"The verdicts of run {run} are estimates from simulations. Those near a threshold can change with the "
            "seed, many at once.",
            self.rows.meaning,
        ]
        if self.population.freezes_by_chance:
            notes.append(f"{frozen_in_words(self.replicates)} A screen has one replicate, and can drop a good norm so.")
        if self.is_sampled:
            notes.append(f"Run {run} is a sample: these are the norms that it found, not all that there are.")
        if self.is_sampled and tally.get("blocks", 0) < FEWEST_BLOCKS:
            notes.append(
                f"With fewer than {FEWEST_BLOCKS} blocks, the interval for the whole space leaves out how verdicts "
                "vary, and can be far too narrow. Compare several seeds."
            )
        if self.restrictions:
            notes.append(f"Run {run} covers only: {', '.join(self.restrictions)}.")
        return notes

    def __str__(self) -> str:
        parts = [
            f"{self.reputations} reputations",
            f"N = {self.players}",
            str(self.population),
            f"b/c = {self.bc:.15g}, cooperation ≥ {self.min_cooperation:.15g}, {self.conditions}",
            *self.restrictions,
        ]
        parts += [f"sample of {self.sample:,}"] if self.sample else []
        parts += [f"{name} {n:,}" for name, usual in self.usual_lengths.items() if (n := getattr(self, name)) != usual]
        parts += ["keeping all"] if self.keep_all else []
        return ", ".join([*parts, f"seed {self.seed}"])
