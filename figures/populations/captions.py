"""What the pictures of populations share: their axes, and the words that say what was simulated."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from normscope.core import InputError
from normscope.core.populations.evolution import Evolution
from normscope.core.populations.result import settings_of
from normscope.core.populations.simulation import Simulation
from normscope.figures.canvas import BLUE, GREY, PALETTE, RED, styled
from normscope.figures.panels import StyledFigure

Result = TypeVar("Result", Simulation, Evolution)

COLOURS = (*PALETTE[:-1], "#332288", "#882255", GREY)
UNCONDITIONAL = {"ALLC": BLUE, "ALLD": RED}
_LONGEST_NAME = 16


@contextmanager
def drawing_on(ax: Axes | None, width: float, height: float) -> Iterator[Axes]:
    """New axes have the look of all figures here. Those that are given keep the look that their owner chose."""
    if ax is not None:
        yield ax
        return
    with styled():
        yield StyledFigure((width, height), layout="constrained").add_subplot()


def figure_of(ax: Axes) -> Figure:
    return ax.figure.figure  # that of a subfigure is the whole one


def results_in(given: Result | Sequence[Result], kind: type[Result]) -> list[Result]:
    results = list(given) if isinstance(given, Sequence) else [given]
    if not results or not all(isinstance(result, kind) for result in results):
        raise InputError(f"This picture needs what {'simulate' if kind is Simulation else 'evolve'} returns.")
    return results


def short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[:8]}…{name[-6:]}"


def mixture(result: Simulation) -> str:
    if len(result.names) == 1:
        return short(result.names[0])
    return " + ".join(f"{number} {short(name)}" for number, name in zip(result.players, result.names, strict=True))


def settings(result: Simulation | Evolution, *without: str) -> list[str]:
    """b/c is left to the pictures that depend on it."""
    return settings_of([result], ("bc", *without))


def typeset(parts: Sequence[str], width: int = 48) -> str:
    """Parts of a caption in lines of about this many characters, with their symbols set as mathematics."""
    lines = [""]
    for part in parts:
        if lines[-1] and len(lines[-1]) + len(part) > width:
            lines.append("")
        lines[-1] += f"{part}, "
    text = "\n".join(line.strip() for line in lines).rstrip(",")
    return re.sub(r"\b([NqR]|b/c)( =|$)", r"$\1$\2", re.sub(r"μ([pea])", r"$\\mu_\1$", text)).replace("β", r"$\beta$")
