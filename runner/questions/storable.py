"""What the questions share whose work can be stored as runs."""

import shlex
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from normscope.core.common import wording
from normscope.core.common.arguments import flag
from normscope.core.common.errors import InputError
from normscope.runner.questions.groups import Running, ShardDone
from normscope.runner.questions.question import Question, R

if TYPE_CHECKING:  # the database is slow to import, and work in memory must not wait for it
    from normscope.runner.engine.kind import Kind
    from normscope.runner.engine.run import Run


class Storable(Running, Question[R]):
    def carried_out(self, kinds: "Sequence[Kind]") -> "list[Run[Any] | None]":
        """Does what is missing of these runs, or of one shard of them.

        With `partial` it does nothing, and gives None for a run that has not been begun.
        """
        from normscope.runner.engine.execution import start_runs

        assert self.database is not None
        if flag(self.partial, "partial"):
            return self._as_they_stand(kinds)
        options = replace(self.options, name=self.name, command=self._as_typed(), shard_db=self.shard_database)
        runs = start_runs(self.database, kinds, options, self.part)
        if runs and self.shard_database:
            raise ShardDone(runs)
        return list(runs)

    def _as_they_stand(self, kinds: "Sequence[Kind]") -> "list[Run[Any] | None]":
        from normscope.runner.engine.entering import remark_on_rounding
        from normscope.runner.engine.run import read_runs

        assert self.database is not None
        for name in self.given.keys() & {"shard", "name", "time_limit", "scheduler"}:
            raise InputError(f"--partial only reads what is finished. Leave out {wording.as_typed(name)}.")
        known = {run.parameters: run for run in read_runs(self.database)}
        runs = [known.get(kind.as_begun(known)) for kind in kinds]
        remark_on_rounding([kind for kind, run in zip(kinds, runs, strict=True) if not run], known)
        if kinds and not any(runs):
            raise InputError(f"{self.database} has no run with these parameters. `normscope status` lists its runs.")
        return runs

    def _as_typed(self) -> str | None:
        """The command that is being carried out, or the one that asks the same as a call from Python."""
        with suppress(InputError):
            return wording.typed_command() or shlex.join(self.words())
        return None
