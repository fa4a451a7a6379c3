"""What every result can do, whichever question it answers.

A subclass says what it found, as a `heading`, tidy `rows` and a paragraph of `methods`. All else has a default that
follows from those, and which it may replace. The terminal, the application and notebooks know only this class.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from html import escape
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Protocol, Self, TypeAlias

import numpy as np

from normscope.core.common.display import Table, frame, html_result, html_table, with_error
from normscope.core.common.errors import InputError
from normscope.core.common.parameters import PARAMETERS, value_in_words

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

_MOST_WARNINGS = 20  # that people are shown
_MOST_ROWS = 60  # of a table in a notebook


class Verbatim(str):
    """Text whose lines and spaces are kept as they are."""


Section: TypeAlias = str | Table  # a string is a paragraph


class Quantity(NamedTuple):
    """One of the main numbers of a result."""

    name: str
    of: str  # the norm, class or the like that it is about. It is empty for the whole.
    value: float
    error: float | None = None  # the standard error, if the value is an estimate

    @property
    def title(self) -> str:
        return f"{self.of}: {self.name}" if self.of else self.name

    def in_words(self) -> str:
        if self.error is not None:
            return with_error(self.value, self.error)
        if math.isnan(self.value):
            return "–"
        return f"{self.value:,.0f}" if float(self.value).is_integer() else f"{self.value:.6g}"


class Asked(Protocol):
    """What a result needs of its question. `runner/questions/question.py` says what each part means."""

    given: dict[str, Any]

    @property
    def values(self) -> dict[str, Any]: ...

    @property
    def input_remarks(self) -> list[str]: ...

    def at(self, **values: Any) -> "Asked": ...

    def command(self) -> str: ...


class Result(ABC):
    # The function that draws the default figure, as "module:name". It is only named, since matplotlib is slow to load.
    drawn_by: ClassVar[str] = "normscope.figures.quantities:quantities_figure"

    if TYPE_CHECKING:  # declared so, a subclass may have each as a field or as a property

        @property
        def heading(self) -> str:
            """One line on what was asked, with the parameters."""

        @property
        def warnings(self) -> Sequence[str]:
            """The sentences that have to stand beside any use of the result."""

    else:
        warnings = ()

    @abstractmethod
    def rows(self) -> Iterator[dict[str, Any]]:
        """The rows of the tidy table. Each has all parameters, and each estimate x has its error in x_error."""

    @abstractmethod
    def methods(self) -> str:
        """A paragraph for a paper, with the version, the model and what to cite."""

    # What people read.

    @property
    def topic(self) -> str:
        """What the result is about, without its parameters."""
        return self.heading

    @property
    def caption(self) -> list[str]:
        """The parameters in words, one by one, so that a grid can keep those that its points share."""
        values = self.question.values if self.question else {}
        symbols = {name: PARAMETERS[name].symbol for name in values if PARAMETERS[name].symbol}
        return [f"{symbol} = {value_in_words(values[name])}" for name, symbol in symbols.items()]

    def tables(self) -> Iterator[Table]:
        yield ["", "value"], [(quantity.title, quantity.in_words()) for quantity in self.quantities()]

    @property
    def remarks(self) -> list[str]:
        """The paragraphs that have to be read with the tables."""
        return []

    def sections(self) -> Iterator[Section]:
        """All that stands under the heading, in order."""
        yield from self.tables()
        yield from self.remarks

    @property
    def footnote(self) -> str:
        """The part of the methods that stands beside the result even if they were not asked for."""
        return ""

    @property
    def first_warnings(self) -> list[str]:
        """As many as people will read."""
        shown = list(self.warnings[:_MOST_WARNINGS])
        if (rest := len(self.warnings) - len(shown)) > 0:
            shown.append(f"There are {rest:,} more warnings. The tidy table and JSON have each beside its point.")
        return shown

    # What grids and figures take.

    def quantities(self) -> list[Quantity]:
        """The main numbers. By default they are the numbers in the rows that are neither parameters nor errors."""
        found = []
        for row in self.rows():
            names = (name for name, value in row.items() if isinstance(value, float) and name not in PARAMETERS)
            for name in (name for name in names if not name.endswith("_error")):
                found.append(Quantity(name, str(row.get("norm", "")), row[name], row.get(f"{name}_error")))
        return found

    def drawn(self) -> list[Quantity]:
        """The numbers in the default figure."""
        return self.quantities()

    def norms_by_label(self) -> Mapping[str, object]:
        """The norms that the quantities are `of`, so that ALLC and ALLD have their colours whatever they are called."""
        return {}

    def summary(self) -> Table | None:
        """A few rows that stand for the result in a grid's table. Without them, each quantity gets a column."""
        return None

    @property
    def key(self) -> list[str]:
        """How to read its tables. It stands where there is no room for all `remarks`, as under a grid's table."""
        return []

    # What programs take.

    def document(self) -> dict[str, Any]:
        """What `to_dict` gives, without the warnings. It may still hold arrays and NaN."""
        return {"parameters": self.question.values if self.question else {}, "rows": list(self.rows())}

    def to_dict(self, methods: bool = False) -> dict[str, Any]:
        """What the command prints with --json, and with `methods` what it prints with --methods too."""
        document = self.document()
        if methods:
            document["methods"] = self.methods()
        remarks = self.question.input_remarks if self.question else []
        warnings = [*document.get("warnings", self.warnings), *remarks]
        plain: dict[str, Any] = for_json(document | {"warnings": list(dict.fromkeys(warnings))})
        return plain

    def to_tidy(self) -> "DataFrame":
        """The tidy table, which --csv writes: each row has its estimates, their errors and all parameters."""
        return self._frame(list(self.rows()))

    def to_frame(self) -> "DataFrame":
        """The result as a DataFrame. Unless its class says otherwise, that is the tidy table."""
        return self.to_tidy()

    def _frame(self, contents: Mapping[str, Any] | Sequence[Mapping[str, Any]], **about: Any) -> "DataFrame":
        return frame(contents, {"description": self.heading, "warnings": self.first_warnings} | about)

    def plot(
        self,
        ax: Any = None,
        *,
        title: bool = True,
        legend: bool = True,
        quantity: str | Sequence[str] | None = None,
        norms: Any = None,
        at: Mapping[str, Any] | None = None,
    ) -> "Figure":
        """The figure that --plot draws: a new one, or that of `ax` if it is given axes.

        Of a grid, it can draw only some `quantity` or some `norms`, and the slice `at` one value of some parameters.
        """
        from pkgutil import resolve_name  # most commands draw nothing

        draw, finished = map(resolve_name, (self.drawn_by, "normscope.figures.panels:finished"))
        if not (quantity is None and norms is None and at is None):
            draw = partial(
                resolve_name("normscope.figures.choosing:chosen_figure"), quantity=quantity, norms=norms, at=at
            )
        figure: Figure = finished(lambda: draw(self, ax), ax, title, legend)
        return figure

    # Where it came from.

    @property
    def question(self) -> Asked | None:
        """The question that this answers, if that is known."""
        return vars(self).get("_question")

    def answering(self, question: Asked) -> Self:
        """Notes the question. It is no field, since results are the same however they were asked for."""
        vars(self)["_question"] = question
        return self

    def command(self) -> str:
        """The command line that repeats this result, quoted for this system's shell."""
        if self.question is None:
            raise InputError("No command line can repeat this result, since its question was not kept. Ask it anew.")
        return self.question.command()

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.heading}>"

    def _repr_html_(self) -> str:
        parts = [_as_html(section) for section in self.sections()]
        return html_result(self.heading, *parts, notes=filter(None, [*self.first_warnings, self.footnote]))


def _as_html(section: Section) -> str:
    if isinstance(section, str):
        return f"<pre>{escape(section)}</pre>" if isinstance(section, Verbatim) else f"<p>{escape(section)}</p>"
    header, rows = section
    table = html_table(header if any(header) else [], rows[:_MOST_ROWS])
    if len(rows) > _MOST_ROWS:
        table += f"<p>These are {_MOST_ROWS} of {len(rows):,} rows; to_tidy() has all.</p>"
    return table


def for_json(value: Any) -> Any:
    """The value in plain lists, dicts and numbers. An unknown number and an unbounded end become None."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: for_json(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [for_json(part) for part in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def estimate(name: str, value: Any, error: Any) -> dict[str, Any]:
    """The two columns of an estimate in a tidy row."""
    return {name: float(value), f"{name}_error": float(error)}


def estimates(result: object, *names: str) -> dict[str, Any]:
    """These attributes of a result, each followed by its error."""
    return {key: getattr(result, key) for name in names for key in (name, f"{name}_error")}


def shared_parts(captions: Iterable[Sequence[str]]) -> list[str]:
    """The parts that all of these captions have."""
    first, *others = captions
    return [part for part in first if all(part in other for other in others)]


@cache
def this_version() -> str:
    from importlib.metadata import version  # slow to import

    return version("normscope")
