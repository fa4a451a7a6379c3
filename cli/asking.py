"""The command of any question: it reads the flags and a config file, asks, and presents the result."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from normscope.cli.outputs import OUTPUTS_OF, Outputs
from normscope.core.common.errors import pass_over
from normscope.core.common.parameters import PARAMETERS
from normscope.runner.questions import question_named
from normscope.runner.questions.groups import ShardDone
from normscope.runner.questions.question import Question
from normscope.runner.questions.taken import Parameters

P = TypeVar("P", bound=Parameters)
_RATES = {"mu", "mu_e", "mu_a"}
_SELECTIONS = {"core", "bc", "any_bc"}  # of which there can be only one


def ask_and_present(question: Question[Any], outputs: Outputs) -> None:
    try:
        result = question.ask()
    except ShardDone as done:
        outputs.present_shard(done.runs)
    else:
        outputs.present(result)


def command_of(name: str, then: Callable[[Question[Any], Outputs], None] = ask_and_present) -> Callable[..., None]:
    """`then` gets the question and its outputs, once those are checked."""
    kind = question_named(name)

    def command(question: Question[Any], outputs: Outputs) -> None:
        question = with_config(question, outputs.config, name, outputs.ignored_in_config)
        outputs, question = outputs.completed(question)
        outputs.check(question)
        then(question, outputs)

    prose, examples = kind.description()
    commands = (f"  {line}" for line in examples if line.startswith(("normscope ", "nohup ")))
    # Click leaves the lines after \b as they are.
    command.__doc__ = "\n".join([prose, "", "\b", "Examples:", *commands])
    command.__annotations__ |= {"question": kind, "outputs": OUTPUTS_OF.get(name, Outputs)}
    return command


def with_config(flags: P, config: Path | None, command: str, ignored: tuple[str, ...] = ()) -> P:
    """The values of the flags, and those of the config file where no flag was given."""
    if config is None:
        return flags
    from normscope.runner.files.config import read_config

    values = read_config(config)
    if values.keys() >= _RATES:
        pass_over(f"The mu in {config} has no effect, since that file gives both mu_e and mu_a.")
        del values["mu"]
    if len(values.get("bc", ())) == 1:
        [values["bc"]] = values["bc"]
    axes = values.pop("vary", {})

    usable = flags.takes.keys() - set(ignored)
    unused = [name for name in values if name not in usable]
    # A name that is no parameter at all stays, to be refused.
    unused += [name for name in axes if name in PARAMETERS and not {name, "vary"} <= usable]
    if unused:
        pass_over(f"`{command}` does not use these parameters of the config file: {', '.join(unused)}.")

    own_axes, overruled = flags.given.get("vary", {}), {*unused, *_decided_by(flags.given)}
    given = {name: value for name, value in values.items() if name not in overruled}
    axes = {name: axis for name, axis in axes.items() if name not in overruled | own_axes.keys()} | own_axes
    given = {name: x for name, x in given.items() if name not in own_axes or _are_proportions(name, x)}
    if "mu" in own_axes:
        given = {name: value for name, value in given.items() if name not in _RATES}
    given |= flags.given
    if axes and "vary" in usable:
        given["vary"] = axes
    return type(flags)(**given)


def _decided_by(flags: dict[str, Any]) -> set[str]:
    """The parameters that these flags settle, whatever a file says."""
    names = {name for name, value in flags.items() if not _are_proportions(name, value)}
    if "mu" in names:
        names |= _RATES
    if names & _SELECTIONS:
        names |= _SELECTIONS
    return names


def _are_proportions(name: str, value: Any) -> bool:
    """Several numbers of players go together with varied totals."""
    return name == "players" and isinstance(value, list) and len(value) > 1
