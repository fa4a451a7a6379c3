"""`climb`: a local search for norms that win, or with a field, the breeding of one that holds it."""

import os
from collections.abc import Iterable, Sequence
from contextlib import closing
from functools import cached_property, partial
from itertools import islice
from typing import TYPE_CHECKING, Any

from normscope.core.common.arguments import number_between
from normscope.core.common.errors import InputError
from normscope.core.common.result import Result
from normscope.core.common.watcher import Watcher
from normscope.core.finite.model import USUAL_BC
from normscope.core.finite.players import USUAL_PLAYERS
from normscope.core.norms.stochastic import ordinary
from normscope.runner.questions.finite import Lengths, Population
from normscope.runner.questions.lengthy import Lengthy, Task
from normscope.runner.questions.norms import NormsLike, Read, SomeNorms
from normscope.runner.questions.question import as_function
from normscope.runner.questions.taken import taken
from normscope.runner.questions.threads import on_threads

if TYPE_CHECKING:  # these load numba or the database, which `--help` must not wait for
    from normscope.core.finite.breeding.breeding import Breeding
    from normscope.core.finite.breeding.result import Bred  # noqa: F401 (the base class names it)
    from normscope.core.finite.search.climbing import Climb, Climbs
    from normscope.runner.store.findings import Found

_USUAL_STEPS = 4  # that a climb takes before it stops by itself
_GENERATIONS = 100


class ClimbNorms(SomeNorms, Population, Lengths, Lengthy["Climbs | Bred"]):
    """Improve norms for success in evolution: one cell at a time, or by breeding.

    Each step tries every change of one cell in evolution with ALLC and ALLD, and takes the winner with the most overall
    cooperation. It stops where no change is clearly better. --sweeps are for each mixture, here in 4 replicates.

    With --against, it breeds the newcomer that adds most cooperation to a whole well-mixed field of norms, or that is
    most abundant there. It starts from your norms, or from random ones, and --steps are generations. A stored
    tournament supplies its own setting. --sweeps and --warm-up are then for the last measurement, in 8 replicates.

    Examples:
      normscope climb L2 --bc 3
      normscope climb winners.txt --bc 3 --db climbs.db --csv steps.csv
      normscope climb --against all.db --bc 3 --by abundance --db bred.db
      >>> [path] = normscope.climb("L6", steps=1, players=10, sweeps=400)
      >>> len(path)
      2
    """

    norms: NormsLike = taken(default=(), kw_only=False)
    reputations: int | None = taken(
        default=None, shown="3", varies=False, help="The number of reputations of random norms, and of bare IDs."
    )
    steps: int = taken(
        default=12,
        kw_only=False,
        help=f"How many steps to take. With --against they are generations, and {_GENERATIONS} by default.",
    )
    against: str | os.PathLike[str] | None = taken(default=None, varies=False)
    by: str | None = taken(
        default=None, shown="cooperation", metavar="cooperation|abundance", help="With --against, what to breed for."
    )
    players: int = USUAL_PLAYERS
    bc: float | Iterable[float] = taken(default=USUAL_BC, listed=True)
    selection: float = 1.0

    command_name, domain = "climb", "evolution with ALLC and ALLD in a finite population"

    @cached_property
    def as_read(self) -> list[Read]:
        is_random = self.against is not None and isinstance(self.norms, list | tuple) and not self.norms
        return [] if is_random else super().as_read

    @cached_property
    def _breeding(self) -> "Breeding":
        from normscope.runner.questions.breeding import breeding_of

        starts = tuple(ordinary(norm, "A climb") for norm in self.the_norms)
        return breeding_of(starts, {"steps": _GENERATIONS} | self.stated, self.database)

    @property
    def values(self) -> dict[str, Any]:
        is_usual = self.against is not None and "steps" not in self.given and "steps" not in self.axes
        return super().values | {"steps": _GENERATIONS} if is_usual else super().values

    def reads(self, name: str) -> bool:
        """A database may have kept a field whose file is gone."""
        return super().reads(name) or (name == "db" and self.against is not None)

    def kinds(self) -> Sequence[Any]:
        if self.against is None:
            return super().kinds()
        from normscope.runner.questions.breeding import kinds_of

        return kinds_of([point._breeding for point in self.checked_points()], self.database)

    def answered(self) -> Result:
        if self.against is None:
            return super().answered()
        from normscope.runner.questions.breeding import results_in_memory, stored_results

        if self.shard is not None:
            raise InputError("Each generation builds on the one before, so there can be no shards. Leave out --shard.")
        breedings = [point._breeding for point in self.checked_points()]
        if self.database:
            return self.result_of(stored_results(breedings, self))
        return self.result_of(results_in_memory(breedings, self.workers))

    @cached_property
    def _climbs(self) -> "list[Climb]":
        from normscope.core.finite.experiments.checking import experiment_of
        from normscope.core.finite.search import lengths
        from normscope.core.finite.search.climbing import Climb
        from normscope.core.finite.search.winning import Contests, WinsFunnel

        if self.by is not None:
            raise InputError("--by is for a climb against a field. Add --against, or leave it out.")
        norms = [ordinary(norm, "A climb") for norm in self.the_norms]
        steps = number_between(self.steps, "steps", 0, 1000)
        wanted = {*Population.takes, *Lengths.takes, "players", "bc", "selection"}
        point = experiment_of("evolve", norms, **{name: x for name, x in self.stated.items() if name in wanted})
        point.model.check_for_pair_kernel("A climb", "rank single changes with improve")
        size, sampling = number_between(point.players[0], "players", 3, lengths.MOST_PLAYERS), point.sampling
        each = -(-sampling.sweeps // (lengths.CONTEST_REPLICATES if point.sweeps else sampling.replicates))
        contests = Contests(norms[0].k, size, point.model, point.bc, point.selection or 0.0)
        funnel = WinsFunnel(contests, 0.0, sampling.warm_up, each, lengths.patience(point.model, size, 10**6))
        return [Climb(norm, funnel, point.seed, steps) for norm in norms]

    def check(self) -> None:
        self.core_seconds()

    def core_seconds(self) -> float:
        if self.against is not None:
            return self._breeding.core_seconds
        return sum(climb.core_seconds * (1 + min(climb.steps, _USUAL_STEPS)) for climb in self._climbs)

    def answer(self, watcher: Watcher) -> "Climbs":
        from normscope.core.finite.search.climbing import Climbs

        first = self._climbs[0]
        with closing(on_threads(self._climbs, self.threads, watcher, len(self._climbs) * (first.steps + 1))) as paths:
            return Climbs(tuple(paths), first.funnel, first.seed)

    def tasks(self, chosen: Any = None) -> list[Task]:
        return [partial(_steps, climb) for climb in self._climbs]

    def answer_from(self, found: "Found", chosen: Any) -> "Climbs":
        from normscope.core.finite.search.climbing import Climbs, Step

        first, paths = self._climbs[0], islice(found.first, len(self._climbs))
        steps = tuple(tuple(map(Step.from_stored, path)) for path in paths)
        return Climbs(steps, first.funnel, first.seed, found.version)


def _steps(climb: "Climb") -> list[dict[str, Any]]:
    return [step.stored() for step in climb.run(lambda _: None)]


climb = as_function(ClimbNorms)
