"""`search_private`: the search for norms that are robust or win under private opinions."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from normscope.core.common.arguments import one_or_several
from normscope.core.common.errors import pass_over
from normscope.core.finite.model import USUAL_BC
from normscope.core.finite.players import USUAL_PLAYERS
from normscope.runner.questions.finite import FINITE, Lengths, Population
from normscope.runner.questions.groups import Searching
from normscope.runner.questions.norms import NormsLike, Reader, without_library
from normscope.runner.questions.question import as_function
from normscope.runner.questions.search import Search
from normscope.runner.questions.taken import taken
from normscope.runner.store import DEFAULT_DB, PathLike

if TYPE_CHECKING:  # the database is slow to import, so that waits until a question is asked
    from normscope.runner.queries.runs import NormRun, RunLike  # noqa: F401


class SearchPrivate(Population, Lengths, Search["NormRun"]):
    """Find the norms that are robust or win, with private opinions.

    A norm is robust if its cooperation is high enough, and no lone rival gains more than the tolerance: ALLC, ALLD, or
    a player who acts otherwise in one cell. That is not success in evolution. A norm wins if, in `evolve` with ALLC
    and ALLD, its abundance is above 0.5 and the overall cooperation is high enough.

    It tests the core set of --from-run, or the norms that are given, or else all with these --reputations.
    --second-order, --where and --sample narrow any of those down. With the parameters of an unfinished run, it does
    only what is missing.

    Examples:
      normscope search-private --reputations 2 --bc 3 --keep-all
      normscope search-private --from-run 1 --bc 3 --criterion wins
      normscope search-private --where GG:CG:B --bc 3 --min-cooperation 0.98 --sample 1e7
      >>> normscope.search_private("private.db", norms=["L1", "L6"], players=10).to_dict()["tested"]
      2
    """

    norms: NormsLike | None = taken(default=None, help="Test these norms or files, in the labels given.")
    from_run: "RunLike | int | None" = taken(default=None, varies=False)
    from_db: PathLike | None = taken(default=None, shown="--db; for a shard, normscope.db")
    reputations: int | None = taken(
        default=None, shown="3", help="The number of reputations. A whole space has 2 to 4."
    )
    second_order: bool = False
    where: str | list[str] | None = taken(default=None, repeats=True)
    sample: int | None = taken(default=None, help="Test only N of the norms, and estimate the whole.")
    keep_all: bool = False
    criterion: str = "robust"
    bc: float | Iterable[float] = taken(default=USUAL_BC, listed=True)
    min_cooperation: float = 0.8
    tolerance: float | None = taken(default=None, shown="0.01")
    selection: float | None = taken(default=None, shown="1", help="The strength of selection, for winning.")
    players: int = USUAL_PLAYERS
    sweeps: int | None = taken(default=None, help="Sweeps for each rival or mixture in the final test.")
    warm_up: int | None = taken(default=None, help="Sweeps before each of its replicates. More lengthen every stage.")

    command_name, domain = "search-private", f"many ordinary norms at once, each in {FINITE}"

    def pinned(self) -> "SearchPrivate":
        from normscope.runner.queries.runs import run_meant

        if self.from_run is None:
            if self.from_db:
                pass_over("--from-db has no effect without --from-run.")
            return self
        usual_db = DEFAULT_DB if self.shard and not self.shard_db else self.db
        source = run_meant(self.from_run, self.from_db, usual_db, "--from-db")
        return self.changed(from_run=source.number, from_db=source.db)

    def kind(self) -> Any:
        from normscope.runner.queries.candidates import private_parameters
        from normscope.runner.queries.runs import open_run

        values = {name: x for name, x in self.stated.items() if name not in (*Searching.takes, "from_db")}
        if self.from_run is not None:
            values["from_run"] = open_run(self.given["from_db"], self.given["from_run"])
        if self.norms is not None:
            values["norms"] = self._candidates()
        return private_parameters(**values)

    def with_norms_read(self) -> "SearchPrivate":
        return without_library(self, "norms")

    def _candidates(self) -> Any:
        """A single file is left to a reader that takes millions of norms."""
        given = one_or_several(self.norms)
        if len(given) == 1 and _is_file(given[0]):
            return Path(given[0])
        return [read.norm for read in Reader(self.reputations, self.db).each(self.norms)]


def _is_file(given: Any) -> bool:
    return isinstance(given, os.PathLike) or (isinstance(given, str) and os.path.isfile(given))  # noqa: PTH113


search_private = as_function(SearchPrivate)
