"""Carries out `climb --against`: on threads, which write nothing, or as runs in a database."""

import os
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from normscope.core.common.arguments import check_seed, choice, number_between, shown
from normscope.core.common.errors import InputError
from normscope.core.common.watcher import Watcher
from normscope.core.common.wording import how_to_resume
from normscope.core.finite.breeding.breeding import MEASURES, Breeding
from normscope.core.finite.breeding.field import Field
from normscope.core.finite.breeding.result import Bred
from normscope.core.finite.estimates import Sampling
from normscope.core.finite.tournaments.schedule import REPLICATES, Schedule
from normscope.core.finite.tournaments.standings import Standings
from normscope.core.norms.norm import Norm
from normscope.runner.engine.progress import watching
from normscope.runner.engine.run import runs_if_any
from normscope.runner.kinds.breeding import StoredBreeding
from normscope.runner.kinds.tournament import check_no_pairs_lack, stages_of, standings_in
from normscope.runner.questions.fields import field_named
from normscope.runner.questions.finite import Population
from normscope.runner.questions.running import played_on_threads
from normscope.runner.questions.storable import Storable
from normscope.runner.questions.threads import STORING, announce, number_of_threads, on_threads

_SETTING = *Population.takes, "players", "bc", "selection"
_MOST_GENERATIONS, _MOST_SWEEPS = 100_000, 10**10
_LAST_SWEEPS = 1000  # in each replicate of the best norm's last measurement


def breeding_of(starts: tuple[Norm, ...], given: Mapping[str, Any], db: Path | None) -> Breeding:
    """Checks the values that were `given` for one point."""
    if not isinstance(given["against"], str | os.PathLike):
        raise InputError(f"--against takes the name of a file, or all, and not {shown(given['against'])}.")
    by = choice(given.get("by", "cooperation"), "by", *MEASURES)
    steps = number_between(given["steps"], "steps", 0, _MOST_GENERATIONS)
    k, *others = {norm.k for norm in starts} or {number_between(given.get("reputations", 3), "reputations", 2, 6)}
    if others:
        raise InputError("Norms are bred with one number of reputations, and these have several. Climb from each kind.")
    if (sweeps := given.get("sweeps")) is not None:
        sweeps = number_between(sweeps, "sweeps", 2 * REPLICATES, _MOST_SWEEPS)

    text, setting = os.fspath(given["against"]), {name: x for name, x in given.items() if name in _SETTING}
    schedule, source = field_named(text, setting, sweeps, db)
    if schedule.model.scores and k != 2:
        raise InputError(f"Scores are for norms with two reputations, not {k}. Give such, or --reputations 2.")
    seed, players = check_seed(given.get("seed", 0)), schedule.players[0]
    sampling = Sampling.given(sweeps, given.get("warm_up"), seed, players, _LAST_SWEEPS, REPLICATES)
    return Breeding(schedule, starts, k, by, steps, sampling, text, source)


def kinds_of(breedings: Sequence[Breeding], db: Path | None) -> list[Any]:
    """The tournaments that have to be played for their fields, and then a run for each."""
    begun = {run.parameters for run in (runs_if_any(db) if db else ()) if run.blocks_done}
    kinds = [StoredBreeding(breeding=breeding) for breeding in breedings]
    for breeding in (kind.breeding for kind in kinds if kind not in begun):
        if breeding.source:
            _finished_in(breeding.source, breeding.schedule)
    to_play = _tournaments([breeding for breeding in breedings if not breeding.source])
    return [*(stage for schedule in to_play for stage in stages_of(schedule, db)), *kinds]


def stored_results(breedings: Sequence[Breeding], how: Storable[Any]) -> list[Bred | None]:
    """None stands for one that is not finished, which only `partial` allows."""
    kinds, results = kinds_of(breedings, how.database), []
    for kind, run in zip(kinds, how.carried_out(kinds), strict=True):
        if isinstance(kind, StoredBreeding):
            is_finished = run is not None and not run.is_partial
            if run:
                run.check_readable(how.partial)
            results.append(kind.result(run.location, run.number, run.version) if run and is_finished else None)
    return results


def results_in_memory(breedings: Sequence[Breeding], workers: int | None) -> list[Bred]:
    threads, results = number_of_threads(workers), []
    with watching() as watcher:
        announce(sum(breeding.core_seconds for breeding in breedings), threads, watcher, STORING)
        to_play = _tournaments([breeding for breeding in breedings if not breeding.source])
        played = [run for schedule in to_play for run in played_on_threads(schedule, threads, watcher).played]
        for breeding in breedings:
            schedule, source = breeding.schedule, breeding.source
            field = Field.of(_finished_in(source, schedule) if source else Standings(schedule, played))
            results.append(_bred_on_threads(breeding, field, threads, watcher))
    return results


def _bred_on_threads(breeding: Breeding, field: Field, threads: int, watcher: Watcher) -> Bred:
    before: list[Any] = []
    found: list[Any] = []
    for turn, blocks in enumerate(breeding.turns):
        progress = _ByBlocks(watcher, blocks.start, breeding.turns[-1].stop)
        with closing(on_threads(breeding.jobs(turn, field, found), threads, progress, 0)) as results:
            before, found = found, list(results)
    return Bred.of(breeding, field, before, found[0])


@dataclass
class _ByBlocks(Watcher):
    """Shows how far the whole work is, whatever one turn says of itself."""

    watcher: Watcher
    done: int
    total: int

    def advance(self, task: str, done: int, total: int, unit: str = "") -> None:
        self.watcher.advance("Breeding", self.done, self.total)


def _tournaments(breedings: Sequence[Breeding]) -> list[Schedule]:
    """Fields that differ only in b/c and β come from the same simulations."""
    alike: dict[Schedule, list[Schedule]] = {}
    for breeding in breedings:
        alike.setdefault(replace(breeding.schedule, bc=0.0, selection=0.0), []).append(breeding.schedule)
    found = []
    for points in alike.values():
        axes = {name: tuple(dict.fromkeys(getattr(one, name) for one in points)) for name in ("bc", "selection")}
        found.append(replace(points[0], vary=tuple((name, axis) for name, axis in axes.items() if len(axis) > 1)))
    return found


def _finished_in(db: Path, schedule: Schedule) -> Standings:
    if (standings := standings_in(db, schedule)).next_work():
        check_no_pairs_lack(db, standings)
        raise InputError(f"The tournament in {db} is not finished. Wait for it, or give `{how_to_resume(db)}`.")
    return standings
