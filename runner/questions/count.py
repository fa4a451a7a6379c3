"""`count`: how many norms of a run match a selection."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from normscope.core.common.arguments import flag
from normscope.core.common.watcher import Watcher
from normscope.runner.questions.groups import Selecting
from normscope.runner.questions.question import Question, as_function
from normscope.runner.questions.taken import taken
from normscope.runner.store import DEFAULT_DB, PathLike

if TYPE_CHECKING:  # the database is slow to import, so that waits until a question is asked
    from normscope.runner.queries.runs import RunLike
    from normscope.runner.queries.selecting import Count


class CountNorms(Selecting, Question["Count"]):
    """Count the norms of a run that match, by class.

    Examples:
      normscope count
      normscope count --bc 2.5 --class C2
      normscope count --where 'GB:DN:* BG:[CD]N'
      normscope count --bc 1.5,2,5 --plot counts.pdf
      normscope count --conjecture
      >>> normscope.count(normscope.search(reputations=2), bc=3).total
      24
    """

    run: "RunLike | int" = taken(
        default=DEFAULT_DB,
        kw_only=False,
        shown="the latest",
        varies=False,
        help="Which run: its number or its name. In Python also a `Run`, or without `db` a database.",
    )
    db: PathLike | None = taken(default=None, usually=DEFAULT_DB)
    bc: Any = taken(default=None, listed=True)
    conjecture: bool = False

    command_name, domain, warns = (
        "count",
        "the norms that a run has found, in the model that it was started with",
        False,
    )

    def pinned(self) -> "CountNorms":
        from normscope.runner.queries.runs import run_meant, with_norms

        run = with_norms(run_meant(self.given.get("run"), self.db, DEFAULT_DB, "--db"))
        return self.changed(db=run.db, run=run.number)

    def answer(self, watcher: Watcher) -> "Count":
        from normscope.runner.queries.runs import open_run, with_norms
        from normscope.runner.queries.selecting import count_obeying, count_selected

        run = with_norms(open_run(self.given["db"], self.given["run"]))
        found = count_selected(run, self.selected)
        if flag(self.conjecture, "conjecture"):
            return replace(found, conjecture=count_obeying(run, self.selected))
        return found


count = as_function(CountNorms)
