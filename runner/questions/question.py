"""What every question can do. It is a value: it can be checked, varied, answered, and written as a command line.

A subclass lists its parameters, and gives the `answer` for one value of each. Its docstring is its help. Of the lines
under "Examples:", the command shows those that begin with its name, and Python the others.
"""

import inspect
import math
import textwrap
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Generic, ParamSpec, Protocol, Self, TypeVar, cast, overload

from normscope.core.common.arguments import check_names, is_several, one_or_several, shown
from normscope.core.common.errors import Caveat, InputError, callers_level, noting_remarks, pass_over
from normscope.core.common.grid import Axes, Grid, points_of
from normscope.core.common.parameters import EXECUTION, OUTPUTS, PARAMETERS, name_for
from normscope.core.common.released import OLD_KEYWORDS, OTHER_MEANINGS
from normscope.core.common.result import Result
from normscope.core.common.system import shell_line
from normscope.core.common.watcher import UNWATCHED, Watcher
from normscope.core.common.wording import as_typed, in_python, is_for_commands
from normscope.core.public.theory.model import with_both_rates
from normscope.runner.questions import QUESTIONS, question_named
from normscope.runner.questions.command_line import ListFile, command_words, python_call
from normscope.runner.questions.taken import MOST_VALUES, Parameters, taken

if TYPE_CHECKING:  # it loads pydantic, which `show` must not wait for
    from normscope.runner.engine.kind import Kind

R = TypeVar("R", bound=Result, covariant=True)
P = ParamSpec("P")
Vary = Mapping[str, Iterable[Any]]


class Question(Parameters, Generic[R]):
    vary: Vary | None = taken(default=None, repeats=True)

    command_name: ClassVar[str]
    domain: ClassVar[str]  # what it is about, in words that follow "is about"
    refuses: ClassVar[dict[str, str]] = {}  # why it takes no such parameter, where its `domain` does not say
    most_points: ClassVar[int] = 2500
    warns: ClassVar[bool] = True  # a program that reads only the numbers is also told of the result's warnings

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        cls.takes = {name: how for name, how in cls.takes.items() if name not in cls.refuses}

    def answer(self, watcher: Watcher) -> R:
        """The result at one point."""
        raise NotImplementedError

    def check(self) -> None:
        """Refuses a point that cannot be answered. All points of a grid are checked before any work begins."""

    def ask(self) -> Any:
        """The result, or a grid of them. This is what all front ends call."""
        with noting_remarks() as remarks:
            question = self.pinned().with_norms_read()
            result = question.answered()
        if isinstance(result, Grid):
            result.check_not_empty()
        vars(question)["input_remarks"] = remarks
        if self.warns:
            for warning in result.first_warnings:
                warnings.warn(warning, Caveat, callers_level())
        return result.answering(question)

    def kinds(self) -> "Sequence[Kind]":
        """The runs that its database has for it, and those that it needs next. Most questions are never stored."""
        return []

    def cost(self) -> float | None:
        """Roughly the core-seconds of all its work, or None if that is always short. It checks every point."""
        with noting_remarks(aloud=False):
            question = self.pinned().with_norms_read()
            if not (kinds := question.kinds()):
                question.checked_points()
                return None
            latest_stages = {kind.series: kind for kind in kinds}.values()
            return sum(kind.forecast()[1] for kind in kinds) + sum(
                kind.seconds_of_sequel() or 0 for kind in latest_stages
            )

    def pinned(self) -> Self:
        """The same question, with all that it leaves to the circumstances spelled out, such as the latest run."""
        return self

    def with_norms_read(self) -> Self:
        """A question about norms reads them here, once for all of its points."""
        return self

    def answered(self) -> Result:
        """Does the work. A question that has a better way for a whole grid replaces this."""
        if not self.is_grid:
            return self.answer(UNWATCHED)
        from normscope.runner.engine.progress import watching

        with watching() as watcher:
            return self.grid_of(self.each_answered(self.checked_points(), watcher))

    def each_answered(self, points: list[Self], watcher: Watcher) -> list[R]:
        results: list[R] = []
        for point in points:
            watcher.advance(self.command_name.capitalize(), len(results), len(points), "points")
            results.append(point.answer(UNWATCHED))
        return results

    def grid_of(self, results: Iterable[Any]) -> Grid[Any]:
        return Grid(tuple(results), self.axes)

    @cached_property
    def input_remarks(self) -> list[str]:
        """What was said about the input while it was answered."""
        return []

    # Its values.

    @cached_property
    def stated(self) -> dict[str, Any]:
        """The values that were given and are not varied, with `mu` replaced by the rates that it sets."""
        given = {name: value for name, value in self.given.items() if name != "vary"}
        if not self.is_grid:
            return with_both_rates(given)
        fixed = {name: value for name, value in given.items() if name not in self.axes or self.is_shape(name)}
        return {name: x for name, x in with_both_rates(fixed).items() if name in fixed or name not in self.axes}

    def stated_of(self, *groups: type[Parameters]) -> dict[str, Any]:
        return {name: value for name, value in self.stated.items() if any(name in group.takes for group in groups)}

    @property
    def values(self) -> dict[str, Any]:
        """The value of each parameter that can change the result and is a number or a word, given or not."""
        varied = {*self.axes, "mu_e", "mu_a"} if "mu" in self.axes else self.axes
        values = {name: how.usual for name, how in self.takes.items() if name not in varied} | self.stated
        kept = (name for name in values if PARAMETERS[name].type in ("number", "whole", "word", "flag", "switch"))
        return {name: values[name] for name in kept if values[name] is not None and name not in EXECUTION}

    def at(self, **values: Any) -> Any:
        """The question at one point of its grid. It stores nothing."""
        point = {name: value for name, value in self.stated.items() if name not in EXECUTION or self.reads(name)}
        return self._like(point | values)

    def reads(self, name: str) -> bool:
        """Whether a point needs this parameter of `EXECUTION` too."""
        return name in ("db", "workers")

    def command(self) -> str:
        """The command line that asks the same."""
        return shell_line(self.words())

    def words(self) -> list[str]:
        return command_words(self.command_name, self._asked, self.takes)

    def call(self) -> str:
        """The call in Python that asks the same."""
        return python_call(QUESTIONS[self.command_name].function, self._asked, self.takes)

    @property
    def _asked(self) -> dict[str, Any]:
        """The values that were given, without those that say only how the work is done."""
        return {name: value for name, value in self.given.items() if name == "db" or name not in EXECUTION}

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={shown(value)}" for name, value in self.given.items())
        return f"{type(self).__name__}({arguments})"

    # Its grid.

    @property
    def is_grid(self) -> bool:
        return self.vary is not None or bool(self.axes)

    @classmethod
    def variable(cls) -> list[str]:
        """The parameters that `vary` may name."""
        names = {name for name, how in cls.takes.items() if how.varies and how.in_python} - EXECUTION.keys()
        return [name for name in PARAMETERS if name in names and PARAMETERS[name].type in (*_SINGLE, "text", "flag")]

    @cached_property
    def varied(self) -> Axes:
        """The axes that `vary` gives."""
        if not isinstance(self.vary, Mapping | None):
            raise InputError(f'vary must be a dict such as {{"bc": [2, 3, 5]}}, not {shown(self.vary)}.')
        axes: Axes = {}
        for typed, values in (self.vary or {}).items():
            name, axis = self.axis_of(typed, values)
            if name in axes:
                raise InputError(f"{name} is varied twice. Give all its values at once.")
            axes[name] = axis
        return axes

    def axis_of(self, typed: Any, values: Any) -> tuple[str, tuple[Any, ...]]:
        """The name and the values of one entry of `vary`."""
        if (name := name_for(str(typed))) in PARAMETERS and name not in self.takes:
            raise self.refusal(name)
        if name not in self.variable():
            choices = ", ".join(as_typed(name).removeprefix("--") for name in self.variable())
            raise InputError(f"{shown(typed)} cannot be varied. Choose from {textwrap.shorten(choices, 320)}.")
        return name, self.axis_from(name, values, self.takes[name].usual is None)

    @cached_property
    def axes(self) -> Axes:
        """Those of `vary`, followed by those that were given as lists."""
        axes = dict(self.varied)
        for name, value in self.given.items():
            if name in self.varied:
                if not self.is_shape(name):
                    pass_over(f"{as_typed(name)} has no effect, since {as_typed('vary')} gives its values.")
            elif is_several(value) and self.takes[name].listed:
                axes[name] = self.axis_from(name, value, self.takes[name].usual is None)
            elif is_several(value) and not self._takes_a_list(name):
                what = "whole number" if PARAMETERS[name].type == "whole" else "value"
                raise InputError(f"{as_typed(name)} takes one {what}. {self._how_to_vary(name)}")
        if "mu" in axes and {"mu_e", "mu_a"} <= {*self.given, *axes}:
            raise InputError("mu cannot be varied, since mu_e and mu_a are both given. Leave one of them out.")
        if (points := math.prod(map(len, axes.values()))) > self.most_points:
            sizes = " × ".join(f"{len(values):,}" for values in axes.values())
            count = f"{sizes} = {points:,}" if len(axes) > 1 else sizes
            raise InputError(f"This grid has {count} points, and the limit is {self.most_points:,}. Choose fewer.")
        return axes

    def _takes_a_list(self, name: str) -> bool:
        how, type = self.takes[name], PARAMETERS[name].type
        return how.repeats if type == "text" else how.several or type not in _SINGLE

    def is_shape(self, name: str) -> bool:
        """Several numbers of players give the proportions that varied totals keep."""
        return name == "players" and self.takes[name].several and len(one_or_several(self.given[name])) != 1

    def _how_to_vary(self, name: str) -> str:
        if "vary" not in self.takes or name not in self.variable():
            return "Give a single one."
        if is_for_commands():
            return f"For several, give --vary {as_typed(name).removeprefix('--')}=X,Y."
        return f"For several, give vary={{{name!r}: [...]}}."

    def axis_from(self, name: str, given: Any, may_be_none: bool) -> tuple[Any, ...]:
        if isinstance(given, Set | Mapping):
            raise InputError(f"{name} must be one value or a list, in order, not a {type(given).__name__}.")
        values = one_or_several(given)
        if not 1 <= len(values) <= MOST_VALUES:
            how_many = "more" if values else "none"
            raise InputError(f"{name} needs from 1 to {self.most_points:,} values, but has {how_many}.")
        if any(is_several(value) or (value is None and not may_be_none) for value in values):
            raise InputError(f"Give the values of {name} as one list of single values, not {shown(given)}.")
        return tuple(value.item() if hasattr(value, "dtype") else value for value in values)

    def checked_points(self) -> list[Self]:
        """The question at each point. Without a grid, that is only itself."""
        points = [self.at(**values) for values in points_of(self.axes)] if self.is_grid else [self]
        for point in points:
            point.check()
        return points

    # What front ends say of it.

    @classmethod
    def refusal(cls, name: str) -> InputError:
        """Why it does not take a parameter of other questions, and which ones do."""
        takers = [_as_called(command) for command in QUESTIONS if name in question_named(command).takes]
        reason = cls.refuses.get(name, f"it is about {cls.domain}")
        *others, last = takers or ["no question"]
        where = f"{', '.join(others)} and {last}" if others else last
        return InputError(
            f"{_as_called(cls.command_name)} does not take {as_typed(name)}: {reason}. That is for {where}."
        )

    @classmethod
    def help_on(cls, name: str) -> str:
        return OTHER_MEANINGS.get((cls.command_name, name)) or super().help_on(name)

    @classmethod
    def description(cls) -> tuple[str, list[str]]:
        """The prose of its docstring, and the lines of its examples."""
        prose, _, examples = inspect.cleandoc(cls.__doc__ or "").partition("\n\nExamples:\n")
        return prose, textwrap.dedent(examples).splitlines()


_SINGLE = "number", "whole", "word"  # the types of which a list is no value


def _as_called(command: str) -> str:
    return f"`{command if is_for_commands() else QUESTIONS[command].function}`"


class Asking(Protocol[P, R]):
    """The function that asks a question. With `vary`, or a list of b/c, its result is a grid."""

    question: Any

    @overload
    def __call__(self, *arguments: Any, vary: Vary, **keywords: Any) -> Grid[R]: ...
    @overload
    def __call__(self, *arguments: P.args, **keywords: P.kwargs) -> R: ...


def as_function(kind: Callable[P, Question[R]]) -> Asking[P, R]:
    """The public function for a class of question, with a signature and a docstring that follow from the class."""
    question = cast(type[Question[R]], kind)
    name, signature = QUESTIONS[question.command_name].function, _signature(question)

    def function(*arguments: Any, **keywords: Any) -> Any:
        old = {key: keywords.pop(key) for key in OLD_KEYWORDS.get(name, {}) if key in keywords}
        for key in [key for key in keywords if key not in signature.parameters]:
            if key not in PARAMETERS or key in question.takes or key in OUTPUTS:
                check_names([key], signature.parameters)
            elif keywords.pop(key) is not None:
                raise question.refusal(key)
        given = signature.bind(*arguments, **keywords).arguments
        given = {key: given[key] for key in given if key not in keywords} | keywords  # in the caller's order
        return question(**_in_new_spelling(given, old, OLD_KEYWORDS.get(name, {}))).ask()

    function.__name__ = function.__qualname__ = name
    function.__module__, function.__doc__ = question.__module__, _docstring(question, signature)
    vars(function).update(__signature__=signature, question=question)
    return cast(Asking[P, R], function)


def _in_new_spelling(given: dict[str, Any], old: dict[str, Any], new_names: dict[str, str]) -> dict[str, Any]:
    """An old keyword adds its values to those of today's."""
    for key, value in old.items():
        if value is not None and (more := [ListFile.of(value)] if key == "file" else one_or_several(value)):
            earlier = given.get(new_names[key])
            given[new_names[key]] = [*([] if earlier is None else one_or_several(earlier)), *more]
    return given


def _signature(question: type[Question[Any]]) -> inspect.Signature:
    parameters = []
    for name, how in question.takes.items():
        kind: Any = inspect.Parameter.KEYWORD_ONLY if how.kw_only else inspect.Parameter.POSITIONAL_OR_KEYWORD
        if how.repeats and PARAMETERS[name].type == "norms":
            kind = inspect.Parameter.VAR_POSITIONAL
        if how.in_python:
            parameters.append(inspect.Parameter(name, kind, default=how.default, annotation=how.annotation))
    # The norms come first, whichever class has them.
    parameters.sort(key=lambda one: (one.kind, PARAMETERS[one.name].type not in ("norm", "norms")))
    return inspect.Signature(parameters)


def _docstring(question: type[Question[Any]], signature: inspect.Signature) -> str:
    prose, examples = question.description()
    lines = [in_python(prose), "", "Parameters:"]
    for name in signature.parameters:
        how = question.takes[name]
        default = how.shown or how.usually
        help = question.help_on(name) + (f" By default: {default}." if default is not None else "")
        lines.append(textwrap.fill(f"{name}: {in_python(help)}", 116, initial_indent="  ", subsequent_indent="    "))
    lines += ["", "Examples:", *(f"  {line}" for line in examples if not line.startswith(("normscope ", "nohup ")))]
    return "\n".join(lines)
