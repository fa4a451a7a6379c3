"""The parameters that several questions take together, with the defaults that they share."""

import re
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

from normscope.core.common.arguments import shortened
from normscope.core.common.errors import InputError
from normscope.core.common.system import in_home
from normscope.core.public.theory.model import PublicModel
from normscope.runner.questions.taken import Parameters, taken
from normscope.runner.store import DEFAULT_DB, PathLike

if TYPE_CHECKING:  # each is imported only by the commands that need it
    from normscope.core.norms.stochastic import Variation
    from normscope.core.sets.selection import Selection
    from normscope.runner.engine.execution import Options

IN_THE_PAPER = "an infinite population with public reputations"
_ONLY_IF_STORED = {
    "time_limit": "A time limit",
    "scheduler": "A scheduler",
    "name": "A name",
    "partial": "--partial",
    "shard_db": "--shard-db",
}


class Rates(Parameters):
    """The errors of the paper's model."""

    mu: float | None = None
    mu_e: float | None = taken(default=None, usually=PublicModel.mu_e)
    mu_a: float | None = taken(default=None, usually=PublicModel.mu_a)


class Threshold(Parameters):
    min_cooperation: float = PublicModel.min_cooperation


class Mechanisms(Parameters):
    """What goes beyond the paper's norms, in any model."""

    mu_r: float = 0.0
    generous_assessment: float = 0.0
    generous_action: float = 0.0
    recipient_rule: int | None = None

    @property
    def variation(self) -> "Variation":
        from normscope.core.norms.stochastic import Variation

        return Variation(self.generous_assessment, self.generous_action, self.recipient_rule)


class Selecting(Parameters):
    """Which of a run's norms are meant."""

    core: bool = False
    bc: float | None = taken(default=None, metavar="X", help="The norms that are a CESS at this b/c.")
    any_bc: bool = False
    class_: str | list[str] | None = taken(default=None, repeats=True)
    second_order: bool = False
    where: str | list[str] | None = taken(default=None, repeats=True)

    @property
    def selected(self) -> "Selection":
        from normscope.core.sets.selection import Selection

        return Selection.named(**self.given_of(Selecting))


class Computing(Parameters):
    """How the blocks of a run are computed."""

    workers: int | None = taken(default=None, shown="the cores available")
    time_limit: float | str | timedelta | None = None
    scheduler: str | None = None

    @property
    def options(self) -> "Options":
        from normscope.runner.engine.execution import Options  # work that is not stored has no time to import this

        return Options(self.workers, self.time_limit, self.scheduler)


class Running(Computing):
    """Whether the work is stored as a run, and where."""

    db: PathLike | None = taken(default=None, help="Store the work there as a run, which can be resumed.")
    name: str | None = None
    partial: bool = False
    shard: str | None = taken(default=None, in_python=False)
    shard_db: PathLike | None = taken(default=None, in_python=False)

    @property
    def part(self) -> tuple[int, int] | None:
        """The I and N of the shard I/N."""
        if self.shard is None:
            return None
        found = re.fullmatch(r"(\d{1,6})/(\d{1,6})", self.shard.strip())
        if not found or not 1 <= int(found[1]) <= int(found[2]):
            raise InputError(
                f"{shortened(self.shard)} is no shard. Give I/N with I from 1 to N, such as 3/10 for the third of ten."
            )
        return int(found[1]), int(found[2])

    @property
    def database(self) -> Path | None:
        """Where the run is stored, or None if there is to be none."""
        if self.part and "db" not in self.given and not self.shard_db:
            return Path("normscope-shard-{}-of-{}.db".format(*self.part))
        if self.db is None:
            for name in (name for name in _ONLY_IF_STORED if self.given.get(name, False) is not False):
                raise InputError(f"{_ONLY_IF_STORED[name]} is for a stored run. Add --db with the name of a file.")
            return None
        from normscope.runner.queries.runs import db_path

        return db_path(self.db)

    @property
    def shard_database(self) -> Path | None:
        """Where a shard is stored, if that is not the `database`."""
        if self.shard_db and not self.part:
            raise InputError("--shard-db is for a shard. Add --shard I/N, or leave it out.")
        return in_home(self.shard_db) if self.shard_db else None


class Searching(Running):
    """A search is always stored."""

    db: PathLike = taken(default=DEFAULT_DB, kw_only=False, shown="normscope.db, or the shard's")


class ShardDone(Exception):
    """The work that was asked for is done, but there is a result only once all shards are merged."""

    def __init__(self, runs: list[Any]) -> None:
        self.runs = runs
