"""Gives a drawing its axes: in a figure of its own, or where the caller asks."""

import functools
import textwrap
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.cbook import is_math_text
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from matplotlib.text import Text

from normscope.core import InputError
from normscope.figures.canvas import INK, drawable, literal, rendered, styled

GivenAxes: TypeAlias = Axes | Sequence[Axes] | None


class StyledFigure(Figure):
    """A figure that keeps normscope's look when it is saved later, and that a notebook can show without pyplot."""

    def savefig(self, *args: Any, **options: Any) -> None:
        with styled():
            super().savefig(*args, **options)

    def draw(self, renderer: RendererBase) -> None:
        """Text that has not been through `literal` still causes no error, and no warning for each of its glyphs."""
        for text in self.findobj(Text):
            if not text.get_usetex():
                text.set_text(drawable(text.get_text(), text.get_fontproperties()))
                if text.get_parse_math() and _is_broken_mathematics(text.get_text()):
                    text.set_parse_math(False)
        super().draw(renderer)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        picture = rendered(self, "png")
        return picture, {"width": int.from_bytes(picture[16:20]) * 4 // 10}  # its 300 dpi are shown as 120


@functools.lru_cache(1024)
def _is_broken_mathematics(text: str) -> bool:
    try:
        for line in filter(is_math_text, text.split("\n")):
            MathTextParser("path").parse(line)
    except ValueError:
        return True
    return False


def panels(
    size: tuple[float, float], ax: GivenAxes, rows: int = 1, columns: int = 1, widths: Sequence[float] | None = None
) -> tuple[Figure, list[Axes]]:
    """A figure and its panels in reading order. `ax` may be one for each panel, or a single one, which is divided."""
    if ax is None:
        figure = StyledFigure(size, layout="constrained")
        return figure, list(figure.subplots(rows, columns, squeeze=False, width_ratios=widths).flat)
    given = list(np.array(ax, object).flat)
    if not all(isinstance(axes, Axes) for axes in given) or len(given) not in (1, rows * columns):
        several = f", or a list of {rows * columns}" if rows * columns > 1 else ""
        raise InputError(f"ax must be one matplotlib Axes{several}, as from `figure, ax = plt.subplots()`.")
    owner: Figure = given[0].figure.figure  # the second step leaves a subfigure
    if len(given) == rows * columns:
        return owner, given
    given[0].set_axis_off()
    edges = np.cumsum([0, *(widths or [1] * columns)]) / sum(widths or [columns])
    gap_x, gap_y = 0.15 * (columns > 1), 0.12 * (rows > 1)
    places = [
        (edges[x], 1 - (y + 1) / rows, (edges[x + 1] - edges[x]) * (1 - gap_x), (1 - gap_y) / rows)
        for y, x in np.ndindex(rows, columns)
    ]
    return owner, [given[0].inset_axes(place) for place in places]


def legend(axes: Axes, ax: GivenAxes, outside: str, **options: Any) -> None:
    """The key to the lines of `axes`. It stands beside a figure of its own, but within axes that the caller gave."""
    if ax is None:
        options["loc"] = f"outside {outside}"
        axes.figure.legend(*axes.get_legend_handles_labels(), **options)
    else:
        axes.legend(fontsize="small", title=options.get("title"))


def name_model(axes: Axes, model: str, below: Artist | None = None) -> None:
    """A figure travels without its caption, so it says on its face what it is of: by default, under the x label."""
    axes.annotate(
        "\n".join(textwrap.fill(line, 64, break_on_hyphens=False) for line in literal(model).splitlines()),
        (0.5, 0),
        (0, -4),
        xycoords=below or axes.xaxis.label,
        textcoords="offset points",
        ha="center",
        va="top",
        size=7,
        color=INK,
        usetex=False,
        annotation_clip=False,
    )


def lettered(place: int, title: str) -> str:
    """A panel's title with the letter by which a caption can refer to it."""
    return f"({chr(ord('a') + place)}) {title}"
