"""What `simulate` and `evolve` share: the options of the model, and the form of results."""

import textwrap
from dataclasses import asdict
from inspect import Parameter, Signature
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from typer import Argument, Option

from normscope.cli.options import number_option
from normscope.cli.output import finite
from normscope.core.populations.model import OPTIONS, PopulationModel

if TYPE_CHECKING:
    from normscope.core.populations.evolution import Evolution
    from normscope.core.populations.simulation import Simulation


def _population(**given: str | None) -> dict[str, Any]:
    return {name: value for name, value in given.items() if value is not None}


def _flag(name: str) -> Parameter:
    option, default = OPTIONS[name], getattr(PopulationModel, name)
    help = option.help if default is None else f"{option.help}  [default: {str(default).removesuffix('.0')}]"
    annotation = Annotated[str | None, Option(metavar=option.metavar, help=help)]
    return Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


vars(_population)["__signature__"] = Signature(list(map(_flag, OPTIONS)))


def _sampling(
    sweeps: Annotated[
        int | None, number_option("--sweeps", "Measured sweeps of N rounds, in all 32 replicates together.")
    ] = None,
    warm_up: Annotated[int | None, number_option("--warm-up", "Sweeps before each replicate is measured.")] = None,
    seed: Annotated[int | None, number_option("--seed", "The same seed gives the same result.  [default: 0]")] = None,
    workers: Annotated[int | None, Option(metavar="N", help="Threads.  [default: the cores available]")] = None,
) -> dict[str, Any]:
    return {name: value for name, value in locals().items() if value is not None}


Population = Annotated[dict[str, Any], _population]
Sampling = Annotated[dict[str, Any], _sampling]
Norms = Annotated[list[str], Argument(metavar="NORM", help="IDs, names or prescriptions, each as one argument.")]


def split(text: str) -> list[str]:
    return [part.strip() for part in text.split(",")]


def print_method(result: "Simulation | Evolution", each: str = "") -> None:
    print("\n" + textwrap.fill(" ".join([result.sampling.in_words(each), *result.parameters.conventions]), 79))


def about(result: "Simulation | Evolution", **more: Any) -> dict[str, Any]:
    """The keys of a JSON document that say what was simulated."""
    from importlib.metadata import version

    return {
        "norms": result.names,
        "players": result.players,
        "parameters": asdict(result.parameters) | asdict(result.sampling) | {"bc": result.bc} | more,
        "conventions": result.parameters.conventions,
        "version": version("normscope"),
    }


def estimates(result: object, *names: str) -> dict[str, Any]:
    """These estimates and their errors, for JSON, where what is not defined is null."""
    return {key: _plain(getattr(result, key)) for name in names for key in (name, f"{name}_error")}


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | tuple):
        return [_plain(part) for part in value]
    return value if isinstance(value, dict) else finite(value)
