"""What the engine needs to know about a kind of run. The kinds themselves are in `kinds/`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self, TypeVar

from pydantic import BaseModel, ConfigDict, GetPydanticSchema, PrivateAttr

from normscope.core.common.arrays import Ints, Tally
from normscope.core.common.errors import InputError, NormscopeError
from normscope.runner.engine.comparing import are_same
from normscope.runner.store.block import ResultsTable
from normscope.runner.store.database import Database

_T = TypeVar("_T")
# A field whose class checks itself. With `InstanceOf`, older versions of pydantic look into that class, and fail on any
# name that it imports only for the type checker.
Checked = Annotated[_T, GetPydanticSchema(lambda _, schema_of: schema_of(Any))]


class NoResultYet(NormscopeError):
    """A run is finished, but its result needs a later one too."""


class Kind(BaseModel, ABC):
    """A subclass is a kind of run, and its fields are the parameters. Equal parameters must give equal results."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    # The function that a worker calls, as "module:name". From `plan()` and the number of a block, it gives the block's
    # results and a tally. It is named, not imported, so that workers and runner each load only what they need.
    compute: ClassVar[str]
    # A function of `plan()` that compiles what `compute` needs. Workers with no block call it while another compiles.
    prepare: ClassVar[str | None] = None
    layout: ClassVar[int] = 1  # raise this whenever a block number comes to mean other work
    is_sampled: ClassVar[bool] = False  # the run holds only what a sample happened to find
    is_estimated: ClassVar[bool] = False  # its verdicts come from simulations, and may change with the seed
    is_serial: ClassVar[bool] = False  # its blocks build on earlier ones, so it cannot be cut into shards
    is_imported: ClassVar[bool] = False  # the run was read from a file, not computed

    _unknown: dict[str, Any] = PrivateAttr(default_factory=dict)  # takes part in ==

    @classmethod
    def recognises(cls, stored: dict[str, Any]) -> bool:
        return stored.get("kind") == cls.__name__

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Self:
        kind = cls(**{name: stored[name] for name in cls.model_fields if name in stored})
        known = kind.stored().keys() | cls.model_fields.keys()
        kind._unknown = {name: value for name, value in stored.items() if name not in known}
        return kind

    @property
    def unknown(self) -> dict[str, Any]:
        """The stored parameters that only a later version of normscope knows."""
        return self._unknown

    def values(self) -> dict[str, Any]:
        """The fields, as one flat mapping that JSON can hold."""
        return self.model_dump(mode="json")

    def stored(self) -> dict[str, Any]:
        """The parameters as they stand in the database."""
        return {"kind": type(self).__name__, **self.values()}

    def as_json(self) -> dict[str, Any]:
        """The parameters as they are shown to scripts."""
        return self.stored() | self.unknown

    @property
    def format_version(self) -> int:
        """The first format of the database whose readers understand this run."""
        return self.table.format_version

    @property
    @abstractmethod
    def table(self) -> ResultsTable: ...

    @property
    @abstractmethod
    def blocks(self) -> int:
        """The number of blocks. Each should take about a second or less."""

    def plan(self) -> Any:
        """What a worker is given besides the number of a block."""
        return self

    def plans(self, db: Path, run: int, blocks: Ints) -> Iterator[tuple[Any, Ints]]:
        """These blocks in groups, each with its plan. A group is stored before the next plan is made."""
        yield self.plan(), blocks

    def opening(self, db: Path) -> Any:
        """The results of block 0, if they are at hand and need no worker. They are stored before any work begins."""
        return None

    def forecast(self) -> tuple[str, float]:
        """The size of the work in words, and its core-seconds. Raises InputError if it is too large to be started."""
        return f"{self.blocks:,} blocks", self.blocks

    def finish(self, db: Database, run: int, tally: Tally) -> None:
        """Is called in the transaction that stores the last block, and may change the run's rows and its tally."""

    def as_begun(self, earlier: Collection[object]) -> Self:
        """These parameters, or those of an `earlier` run to which an older version gave the same arguments."""
        return self

    def agrees(self, again: Any, stored: Any) -> bool:
        """Whether a block that was computed `again`, perhaps on another processor, confirms the stored results."""
        return are_same(again, stored)

    # For a run of a user's own model, of which a database holds no code. See `kinds/own.py`.

    @property
    def own_model(self) -> Any:
        return None

    @property
    def lacks_code(self) -> bool:
        return False

    def with_code(self, run: Any, model: Any) -> Self:
        """These parameters with the code of the `model` that the user has named. It refuses any other code."""
        return self

    def check_unchanged(self, run: Any) -> None:
        """Refuses to add to a run whose blocks would no longer come out as they are stored."""

    # What follows from it, and how it is told.

    def sequel(self, db: Path, check_stop: Callable[[], None]) -> "Kind | None":
        """The run that has to follow this finished one, if its parameters depend on the results and it is not there."""
        return None

    def seconds_of_sequel(self) -> float | None:
        """Roughly the core-seconds of the run that will follow this one, or None if none can."""
        return None

    @property
    def series(self) -> Hashable:
        """What the runs have in common that are stages of one work, or the same stage cut into other blocks."""
        return self

    def stored_series(self) -> dict[str, Any]:
        """The same, as the stored parameters that all of those runs share."""
        return self.stored()

    def needs(self, earlier: "Kind", others: Sequence["Kind"]) -> bool:
        """Whether its result draws on that finished run, for something that none of the `others` has."""
        return False

    def result(self, db: Path, run: int, version: str) -> Any:
        """All that a run found, if that is one object. Of an unfinished grid, that is its finished points."""
        raise InputError(f"Run {run} of {db} is a search, and has no single result. Ask `count` or `table` about it.")

    @property
    def has_result(self) -> bool:
        return type(self).result is not Kind.result

    def asked(self) -> tuple[str, dict[str, Any]] | None:
        """The command and the arguments that ask for this run, if its parameters tell."""
        return None

    def norm_named(self, name: str) -> Any:
        """The norm to which the run has given this name, or None."""
        return None

    def refusal(self, question: Any) -> str | None:
        """Why such a run cannot answer a question, in words that follow "Run 1". None if it can."""
        return "holds no norms. Choose another run."

    def subject(self, question: Any) -> str:
        """What the answer to a question is about, in words."""
        return "results"

    def headlines(self, tally: Tally) -> dict[str, int | str]:
        """The few numbers that sum the run up, by their names."""
        return {}

    def caveats(self, run: int, tally: Tally, is_partial: bool) -> list[str]:
        """The sentences that have to stand beside any answer from the run."""
        return []


MODULES: list[str] = []  # those that define kinds. Each is imported only if no kind so far fits a stored run.


def kind_of(stored: dict[str, Any]) -> type[Kind] | None:
    """The kind that these parameters belong to. Defining a subclass is enough to make it known."""
    for module in MODULES:
        import_module(module)
        if found := _recognising(stored):
            return found
    return _recognising(stored)


def _recognising(stored: dict[str, Any], among: type[Kind] = Kind) -> type[Kind] | None:
    for kind in among.__subclasses__():
        if found := kind if not kind.__abstractmethods__ and kind.recognises(stored) else _recognising(stored, kind):
            return found
    return None
