"""What the pictures of all results share: the colours of norms, and the words at their foot."""

import re
from collections.abc import Sequence
from itertools import cycle

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from normscope.core.finite.rules import ALLC, ALLD
from normscope.figures.canvas import BLUE, GREY, PALETTE, RED, literal
from normscope.figures.panels import as_title, caption

COLOURS = (*PALETTE[:-1], "#332288", "#882255", GREY)
DASHES = ("-", "--", ":", "-.")  # for lines whose colours come again
_FIXED: dict[object, str] = {ALLC: BLUE, ALLD: RED, "ALLC": BLUE, "ALLD": RED, "undecided": GREY}


def colours_of(norms: Sequence[object]) -> list[str]:
    """ALLC and ALLD have the colours of C and D, whatever they or others are called. A strategy goes by its name."""
    return [_FIXED.get(norm, usual) for norm, usual in zip(norms, cycle(COLOURS))]


def caption_of(figure: Figure, lowest: Axes | None, topic: str, parts: Sequence[str], columns: int) -> None:
    """Says what a picture is of: under a figure of our own, or else under the `lowest` of its panels."""
    width = 36 * columns if lowest is None and columns > 1 else 52
    words = f"{literal(topic, width, 3)}\n{typeset([literal(part, width) for part in parts], width)}"
    if lowest is None:
        as_title(figure.supxlabel(words, size=7))
    else:
        caption(lowest, words)


def typeset(parts: Sequence[str], width: int = 48) -> str:
    """Parts of a caption in lines of about this many characters, with their symbols set as mathematics.

    A part that holds a name, which could be any text, must have been through `literal`.
    """
    lines = [""]
    for part in parts:
        if lines[-1] and len(lines[-1]) + len(part) > width:
            lines.append("")
        lines[-1] += f"{part}, "
    text = "\n".join(line.strip() for line in lines).rstrip(",")
    text = re.sub(r"\b([NqRrtEu]|b/c)( =|$)", r"$\1$\2", re.sub(r"μ([pear])", r"$\\mu_\1$", text))
    return text.replace("β", r"$\beta$").replace("σ", r"$\sigma$").replace("τ", r"$\tau$")
