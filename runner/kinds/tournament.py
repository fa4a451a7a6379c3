"""One stage of a tournament as a run. Its result draws on the pairs of all finished ones in the database."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from normscope.core.common.arrays import Tally
from normscope.core.common.wording import how_to_resume
from normscope.core.finite.tournaments.schedule import LEADERS, Free, Schedule
from normscope.core.finite.tournaments.standings import Played, Standings
from normscope.core.finite.tournaments.work import Part, Row, Work
from normscope.runner.engine.kind import Checked, Kind, NoResultYet
from normscope.runner.engine.run import Run, runs_if_any
from normscope.runner.store import pairs
from normscope.runner.store.block import ResultsTable
from normscope.runner.store.connection import damaged

_LENGTHS = {"short": "short runs", "middle": "longer runs", "long": "the longest runs"}


class StoredTournament(Kind):
    compute = "normscope.core.finite.tournaments.work:play_block"
    is_estimated = True

    work: Checked[Work]

    @classmethod
    def recognises(cls, stored: dict[str, Any]) -> bool:
        return stored.get("command") == "tournament"

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Self:
        parts = tuple(Part(part["length"], tuple(part["some"]), tuple(part["others"])) for part in stored["parts"])
        work = Work(Schedule.from_stored(stored), parts, stored.get("in_pieces") is True)
        return super().from_stored(stored | {"work": work})

    def stored(self) -> dict[str, Any]:
        stored = self.stored_series() | {"parts": [vars(part) for part in self.work.parts]}
        return stored | {"in_pieces": True} if self.work.in_pieces else stored

    def as_json(self) -> dict[str, Any]:
        return {name: value for name, value in super().as_json().items() if name not in ("parts", "in_pieces")}

    @property
    def table(self) -> ResultsTable:
        return pairs.TABLE

    @property
    def format_version(self) -> int:
        return max(super().format_version, self.work.schedule.format_version, 5 if self.work.in_pieces else 1)

    @property
    def blocks(self) -> int:
        return len(self.work.blocks)

    def plan(self) -> Work:
        """A copy without the lists that have been worked out, since it is sent with each block."""
        return self.from_stored(self.stored()).work

    def forecast(self) -> tuple[str, float]:
        count = sum(part.size for part in self.work.parts if part.length != "alone")
        return f"{count:,} pairs", self.work.core_seconds

    def sequel(self, db: Path, check_stop: Callable[[], None]) -> "StoredTournament | None":
        schedule = self.work.schedule
        works = (run.parameters.work for run in runs_if_any(db) if isinstance(run.parameters, StoredTournament))
        if schedule.are_all_leaders or any(work.is_of_leaders and work.schedule == schedule for work in works):
            return None  # which spares `resume` the search for the leaders
        work = standings_in(db, schedule).next_work(check_stop)
        return StoredTournament(work=work) if work else None

    def seconds_of_sequel(self) -> float | None:
        """The leaders are not known yet, so the last behaviours stand in for them."""
        schedule = self.work.schedule
        if schedule.are_all_leaders or self.work.is_of_leaders:
            return None
        places = tuple(range(len(schedule.behaviours)))
        leaders, others = places[-LEADERS:], places[:-LEADERS]
        return Work(schedule, (Part("long", leaders), Part("middle", leaders, others))).core_seconds

    @property
    def series(self) -> Schedule:
        return self.work.schedule

    def stored_series(self) -> dict[str, Any]:
        return self.work.schedule.stored()

    def as_begun(self, earlier: Collection[object]) -> Self:
        older = type(self)(work=replace(self.work, in_pieces=False))
        return older if older in earlier and self not in earlier else self

    def needs(self, earlier: Kind, others: Sequence[Kind]) -> bool:
        def standings(*kinds: Kind) -> Standings:
            works = (kind.work for kind in kinds if isinstance(kind, StoredTournament))
            return Standings(self.work.schedule, list(map(_Planned, works)))

        return not standings(self, *others).has_all_of(standings(earlier))

    def result(self, db: Path, run: int, version: str) -> Any:
        from normscope.core.finite.tournaments.result import tournaments_from

        return tournaments_from(self.work.schedule, [finished_standings(db, self.work.schedule)], version).answer

    def norm_named(self, name: str) -> Any:
        return next((norm for norm in self.work.schedule.norms if norm.given_name == name), None)

    def headlines(self, tally: Tally) -> dict[str, int | str]:
        return {f"pairs in {words}": tally[length] for length, words in _LENGTHS.items() if length in tally}

    def __str__(self) -> str:
        return f"{self.work.schedule}; the leaders" if self.work.is_of_leaders else str(self.work.schedule)


@dataclass
class _Planned(Played):
    """Says which pairs a run has, or will have."""

    work: Work

    def rows(self, free: Free | None, blocks: Sequence[int]) -> Iterator[tuple[int, Row]]:
        return iter(())


class _Stored(Played):
    def __init__(self, run: Run[StoredTournament]) -> None:
        self._run, self.work = run, run.parameters.work

    @property
    def has_ties_broken_by_rounding(self) -> bool:
        return self._run.version.startswith(("0.3.", "0.4."))

    @cached_property
    def _checked_run(self) -> Run[StoredTournament]:
        """It is checked once, and only if its pairs are needed."""
        self._run.check_blocks()
        return self._run

    def rows(self, free: Free | None, blocks: Sequence[int]) -> Iterator[tuple[int, Row]]:
        run, lacking = self._checked_run, set(blocks)
        for block, row in pairs.found_in(run.location, run.number, free, blocks):
            if self.work.fits(block, row):
                lacking.discard(block)
                yield block, row
        if lacking:
            raise damaged(run.db, f"the table pairs lacks a part of run {run.number}")


def stages_of(schedule: Schedule, db: Path | None) -> list[StoredTournament]:
    """The tournament's finished runs, and then the one that it needs next, with only the pairs that `db` lacks."""
    own = [run for run in _tournaments_in(db) if run.parameters.work.schedule == schedule]
    finished = [run.parameters for run in own if not run.is_partial]
    # Finding the leaders means reading every pair, which each of many shards would otherwise do.
    begun = [run for run in own if run.is_partial and run.parameters.work.is_of_leaders]
    if begun and not any(kind.work.is_of_leaders for kind in finished):
        return [*finished, max(begun, key=lambda run: run.blocks_done / run.blocks_total).parameters]
    if work := standings_in(db, schedule).next_work():
        return [*finished, StoredTournament(work=work).as_begun([run.parameters for run in own])]
    return finished


def finished_standings(db: Path, schedule: Schedule) -> Standings:
    if (standings := standings_in(db, schedule)).next_work():
        check_no_pairs_lack(db, standings)
        raise NoResultYet(
            "There is no result yet, since the leaders still need their longer runs. "
            f"Unless those are under way, `{how_to_resume(db)}` does them."
        )
    return standings


def check_no_pairs_lack(db: Path, unfinished: Standings) -> None:
    """For a tournament whose runs are all complete, so that `resume` would find nothing to do."""
    if unfinished.has_played_leaders:
        raise NoResultYet(f"The tournament in {db} lacks some pairs of its leaders. Ask for it again with `evolve`.")


def standings_in(db: Path | None, schedule: Schedule) -> Standings:
    return Standings(schedule, [_Stored(run) for run in _tournaments_in(db) if not run.is_partial])


def _tournaments_in(db: Path | None) -> list[Run[StoredTournament]]:
    runs = (run for run in (runs_if_any(db) if db else ()) if isinstance(run.parameters, StoredTournament))
    return [run for run in runs if run.layout == StoredTournament.layout and not run.parameters.unknown]
