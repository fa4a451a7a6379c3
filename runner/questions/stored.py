"""The kind of run that stores the work of any `Lengthy` question."""

import json
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any, NamedTuple, Self

from normscope.core.common.arrays import Tally
from normscope.core.common.errors import InputError, noting_remarks
from normscope.core.common.parameters import axis_in_words, symbol_of, value_in_words
from normscope.core.common.wording import how_to_resume
from normscope.core.norms.notation import name_of, parse_norm
from normscope.core.norms.stochastic import AnyNorm
from normscope.core.own.described import OwnModel
from normscope.core.own.sending import Code
from normscope.runner.engine.kind import Checked, Kind, NoResultYet
from normscope.runner.engine.run import Run, runs_if_any
from normscope.runner.kinds.own import WithOwnModel
from normscope.runner.questions import QUESTIONS, question_named
from normscope.runner.questions.groups import ShardDone
from normscope.runner.store import findings
from normscope.runner.store.block import ResultsTable
from normscope.runner.store.findings import Found

_MOST_BLOCKS = 10**6


class _Plan(NamedTuple):
    """What a worker needs to make the tasks anew. `given` and `chosen` are JSON."""

    command: str
    given: str
    chosen: str | None
    own: OwnModel | None
    code: Code | None  # of that model, which is equal without it. What is cached for one must not serve the other.


class StoredQuestion(WithOwnModel):
    """Changing the tasks of a question, or what they give, needs a new `layout`."""

    compute = f"{__name__}:do_task"
    is_estimated = True

    command: str
    given: str  # the question's `identity`, as JSON
    chosen: str | None = None  # in a second stage, what it is about at each point, as JSON
    own: Checked[OwnModel] | None = None

    @classmethod
    def recognises(cls, stored: dict[str, Any]) -> bool:
        return stored.get("question") in QUESTIONS

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Self:
        given = {name: stored[name] for name in stored if name in question_named(stored["question"]).takes}
        chosen = json.dumps(stored["chosen"]) if "chosen" in stored else None
        own = OwnModel.from_stored(given.pop("model")) if "model" in given else None
        fields = {"command": stored["question"], "given": json.dumps(given), "chosen": chosen, "own": own}
        return super().from_stored(stored | fields)

    def stored(self) -> dict[str, Any]:
        stored = self.stored_series() | ({"model": self.own.stored()} if self.own else {})
        return stored | ({} if self.chosen is None else {"chosen": json.loads(self.chosen)})

    def asked(self) -> tuple[str, dict[str, Any]]:
        return self.command, json.loads(self.given) | ({"model": self.own} if self.own else {})

    @property
    def own_model(self) -> OwnModel | None:
        return self.own

    def with_own(self, model: OwnModel) -> Self:
        return self.model_copy(update={"own": model})

    def comes_out_again(self, block: int, stored: Any) -> bool:
        """Only `dynamics` has such a model, and its blocks are its points."""
        return super().agrees(self._points[block].tabulated(), stored[0]["table"])

    def agrees(self, again: Any, stored: Any) -> bool:
        if super().agrees(again, stored):
            return True
        return len(stored) == 1 and question_named(self.command).differs_by_rounding(again[0], stored[0])

    @property
    def _points(self) -> list[Any]:
        return _points(self.plan()._replace(chosen=None))

    @property
    def table(self) -> ResultsTable:
        return findings.TABLE

    @property
    def blocks(self) -> int:
        return len(_tasks(self.plan()))

    def plan(self) -> _Plan:
        return _Plan(self.command, self.given, self.chosen, self.own, self.own.code if self.own else None)

    def forecast(self) -> tuple[str, float]:
        if self.blocks > _MOST_BLOCKS:
            raise InputError(f"This run has {self.blocks:,} blocks, and the limit is {_MOST_BLOCKS:,}. Split it.")
        points = self._points
        with noting_remarks(aloud=False):
            seconds = points[0].price(points) / (2 if points[0].has_second_stage else 1)
        return self.size_in_words("1 point" if len(points) == 1 else f"{len(points):,} points"), seconds

    def sequel(self, db: Path, check_stop: Callable[[], None]) -> "StoredQuestion | None":
        if not question_named(self.command).has_second_stage or self.chosen is not None:
            return None
        first, *second = self.stages_in(db)
        if second:
            return None
        first.check_complete()
        chosen = []
        with noting_remarks(aloud=False):
            for point, found in zip(self._points, _found_at_each_point([first]), strict=True):
                check_stop()
                chosen.append(point.choice(found))
        return self.model_copy(update={"chosen": json.dumps(chosen)})

    def seconds_of_sequel(self) -> float | None:
        return self.forecast()[1] if question_named(self.command).has_second_stage and self.chosen is None else None

    @property
    def series(self) -> tuple[str, str, OwnModel | None]:
        """It is text, since the order of axes and of strategies decides what each block is."""
        return self.command, self.given, self.own

    def stored_series(self) -> dict[str, Any]:
        return {"question": self.command, **json.loads(self.given)} | (
            {"model": self.own.identity()} if self.own else {}
        )

    def needs(self, earlier: Kind, others: Sequence[Kind]) -> bool:
        return self.chosen is not None and earlier.series == self.series

    def stages_in(self, db: Path) -> "list[Run[StoredQuestion]]":
        """The runs of this question that the database has, of which the first stage comes first."""
        own = (run for run in runs_if_any(db) if run.parameters.series == self.series and not run.parameters.unknown)
        return sorted(own, key=lambda run: run.parameters.chosen is not None)

    def result(self, db: Path, run: int, version: str) -> Any:
        question = question_named(self.command)(**self.asked()[1])
        with noting_remarks(aloud=False):
            return question.result_of(self.answers(self._points, db, partial=True))

    def answers(self, points: list[Any], db: Path, partial: bool) -> list[Any]:
        """The result at each point. If they may be `partial`, it is None where a block is missing."""
        runs = self.stages_in(db)
        is_missing = len(runs) < 1 + points[0].has_second_stage or runs[0].parameters.chosen
        if is_missing or (runs[-1].is_partial and not partial):
            raise NoResultYet(
                f"There is no result yet, since a stage of this work is missing. Unless that is under way, "
                f"`{how_to_resume(db)}` does it."
            )
        chosen = json.loads(runs[-1].parameters.chosen or "null") or [None] * len(points)
        return [
            found and point.answer_from(found, own)
            for point, own, found in zip(points, chosen, _found_at_each_point(runs), strict=True)
        ]

    def norm_named(self, name: str) -> AnyNorm | None:
        return next((norm for norm in self._norms() if norm.given_name == name), None)

    def _norms(self) -> Iterator[AnyNorm]:
        _, given = self.asked()
        return map(parse_norm, given.get("norms") or [given["norm"]])

    def __str__(self) -> str:
        _, given = self.asked()
        count = len(given.get("norms", ()))
        who = f"{count:,} norms" if count > 8 else ", ".join(map(name_of, self._norms()))
        varied = given.get("vary", {})
        parts = [axis_in_words(name, tuple(axis), 4) for name, axis in varied.items()]
        for name, value in given.items():
            if name == "model":
                parts += [value.label, *(part for key, part in value.headings.items() if key not in ("model", *varied))]
            elif name not in ("norm", "norms", "vary"):
                values = value if isinstance(value, list) else [value]
                parts.append(f"{symbol_of(name)} = {' '.join(map(value_in_words, values))}")
        if self.chosen is not None:
            parts.append("the finalists")
        return f"{self.command} {who}; {', '.join(parts)}" if parts else f"{self.command} {who}"


@lru_cache(4)
def _points(plan: _Plan) -> list[Any]:
    """Whatever there was to say about the input has been said to the one who gave it."""
    with noting_remarks(aloud=False):
        given = json.loads(plan.given) | ({"model": plan.own} if plan.own else {})
        points: list[Any] = question_named(plan.command)(**given).checked_points()
    return points


@lru_cache(4)
def _tasks_by_point(plan: _Plan) -> list[list[Callable[[], Any]]]:
    points = _points(plan._replace(chosen=None))
    chosen = json.loads(plan.chosen) if plan.chosen else [None] * len(points)
    with noting_remarks(aloud=False):
        return [point.tasks(own) for point, own in zip(points, chosen, strict=True)]


@lru_cache(4)
def _tasks(plan: _Plan) -> list[Callable[[], Any]]:
    return [task for tasks in _tasks_by_point(plan) for task in tasks]


def do_task(plan: _Plan, block: int) -> tuple[list[Any], Tally]:
    return [_tasks(plan)[block]()], {}


def _found_at_each_point(runs: "list[Run[StoredQuestion]]") -> Iterator[Found | None]:
    for first, *second in zip(*map(_findings_at_each_point, runs), strict=True):
        later = second[0] if second else iter(())
        yield None if first is None or later is None else Found(first, later, runs[0].version)


def _findings_at_each_point(run: "Run[StoredQuestion]") -> Iterator[Iterator[Any] | None]:
    """It is None for a point that lacks a block."""
    run.check_layout()
    run.check_blocks()
    done, ends = run.block_map(), accumulate(map(len, _tasks_by_point(run.parameters.plan())), initial=0)
    for start, end in pairwise(ends):
        yield findings.in_order(run.location, run.number, range(start, end)) if done[start:end].all() else None


def stages_of(question: Any) -> list[StoredQuestion]:
    """The question's runs, as far as they are known. A second stage is known once the first is finished."""
    kind, db = _first_stage(question), question.database
    begun = kind.stages_in(db) if db else []
    if not begun or begun[0].parameters != kind:
        return [kind]
    sequel = None if begun[0].is_partial else kind.sequel(db, lambda: None)
    return [kind, *(run.parameters for run in begun[1:]), *([sequel] if sequel else [])]


def _first_stage(question: Any) -> StoredQuestion:
    own = question.stated.get("model")
    if own:  # the value that a varied field had must not tell runs apart
        own = own.changed({name: axis[0] for name, axis in question.axes.items() if name in own.types})
    return StoredQuestion(command=question.command_name, given=json.dumps(question.identity()), own=own)


def stored_answers(question: Any, points: list[Any], db: Path) -> list[Any]:
    """Does what is missing of the question's runs, or of one shard, and gives the result at each point."""
    runs = question.carried_out(stages_of(question))
    try:
        return _first_stage(question).answers(points, db, question.partial)
    except NoResultYet:
        if question.part:
            raise ShardDone(runs) from None
        raise
