"""A question whose work can be stored as a run, without a kind of run of its own.

It cuts its work into tasks, each of which becomes a block. A task gives plain values and arrays, from which the
question later makes its result. `stored.py` has the kind of run that does this for any such question.
"""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

from normscope.core.common.arguments import is_several, one_or_several, real_number, whole_number
from normscope.core.common.parameters import EXECUTION, PARAMETERS
from normscope.core.common.result import Result
from normscope.core.norms.notation import as_text
from normscope.runner.engine.progress import watching
from normscope.runner.questions.question import R
from normscope.runner.questions.storable import Storable
from normscope.runner.questions.threads import STORING, announce, number_of_threads

if TYPE_CHECKING:  # it loads the database, which work in memory must not wait for
    from normscope.runner.store.findings import Found

Task: TypeAlias = Callable[[], Any]


class Lengthy(Storable[R]):
    has_second_stage: ClassVar[bool] = False

    def core_seconds(self) -> float:
        """Roughly how long one core takes for one point."""
        raise NotImplementedError

    def tasks(self, chosen: Any = None) -> list[Task]:
        """Those of one point: of the first stage, or of the second if it is given what was `chosen`."""
        raise NotImplementedError

    @staticmethod
    def differs_by_rounding(again: Any, stored: Any) -> bool:
        """Whether another processor explains why a task that was done `again` did not find quite the same."""
        return False

    def choice(self, found: "Found") -> Any:
        """What the second stage is about, as plain values, from what the first has found."""
        raise NotImplementedError

    def answer_from(self, found: "Found", chosen: Any) -> R:
        """The same result as `answer` gives, from what its tasks have found."""
        raise NotImplementedError

    @property
    def threads(self) -> int:
        return number_of_threads(self.workers)

    def reads(self, name: str) -> bool:
        return name == "workers"

    def kinds(self) -> Sequence[Any]:
        from normscope.runner.questions.stored import stages_of  # it is slow to import

        self.checked_points()
        return stages_of(self)

    def answered(self) -> Result:
        points = self.checked_points()
        if db := self.database:
            from normscope.runner.questions.stored import stored_answers  # it is slow to import

            results = stored_answers(self, points, db)
        else:
            with watching() as watcher:
                announce(self.price(points), self.threads, watcher, STORING)
                results = self.each_answered(points, watcher) if len(points) > 1 else [points[0].answer(watcher)]
        return self.result_of(results)

    def result_of(self, results: Sequence[R | None]) -> Result:
        """From the result of each point, or None if that is not finished."""
        grid = self.grid_of(results)
        grid.check_not_empty()
        return grid if self.is_grid else grid[0]

    @staticmethod
    def price(points: list[Any]) -> float:
        """The core-seconds of all points, from a few of them."""
        some = points[:: 1 + len(points) // 16]
        return len(points) * sum(point.core_seconds() for point in some) / len(some)

    def identity(self) -> dict[str, Any]:
        """The arguments that identify its run, as plain values. All that mean the same have one spelling.

        A parameter at its default is left out, so a new one does not change the runs from before it. A
        user's own model is left out too, since it is stored beside them.
        """
        values = {}
        for name, value in sorted(self.stated.items()):
            how, type = self.takes[name], PARAMETERS[name].type
            if type in ("norm", "norms", "model") or name in (*EXECUTION, "reputations") or not how.in_python:
                continue
            value = one_or_several(value) if how.several else value
            # Beside a varied `mu`, a rate at its default says which rate that leaves alone.
            if (plain := _plain(name, value)) != _plain(name, how.usual) or (name in _RATES and "mu" in self.axes):
                values[name] = plain
        if self.is_grid:
            fields = self.stated["model"].types if "model" in self.stated else ()  # of a user's own model
            values["vary"] = {
                name: list(axis) if name in fields else _plain(name, axis) for name, axis in self.axes.items()
            }
        asked: Any = self
        if "norm" in self.takes:
            return {"norm": as_text(asked.the_norm)} | values
        return {"norms": list(map(as_text, asked.the_norms))} | values


_RATES = "mu_e", "mu_a"


def _plain(name: str, value: Any) -> Any:
    type = PARAMETERS[name].type
    if type not in ("number", "whole") or value is None:
        return value
    if is_several(value):
        return [_plain(name, part) for part in value]
    if isinstance(value, str) and value == "none":
        return None
    if type == "whole":
        return whole_number(round(value) if isinstance(value, float) else value, name)
    number = real_number(value, name)
    return number if math.isfinite(number) else str(number)
