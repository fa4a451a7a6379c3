"""Gives a drawing its axes: in a figure of its own, or where the caller asks."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.cbook import is_math_text
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.legend import Legend
from matplotlib.mathtext import MathTextParser
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from normscope.core import InputError
from normscope.figures.canvas import INK, add_fonts_for, drawable, literal, rendered, styled
from normscope.figures.fitting import Inset, fit, insets, whole_of

GivenAxes: TypeAlias = Axes | Sequence[Axes] | None
_TITLE, _KEY = "_title", "_key"  # the labels of the artists that can be turned off


class StyledFigure(Figure):
    """A figure that keeps normscope's look when it is saved later, and that a notebook can show without pyplot."""

    def savefig(self, *args: Any, **options: Any) -> None:
        with styled():
            super().savefig(*args, **options)

    def draw(self, renderer: RendererBase) -> None:
        """Text that has not been through `literal` still causes no error, and no warning for each of its glyphs."""
        for text in self.findobj(Text):
            if not text.get_usetex():
                text.set_text(drawable(text.get_text()))
                add_fonts_for(text)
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
    size: tuple[float, float],
    ax: GivenAxes,
    rows: int = 1,
    columns: int = 1,
    widths: Sequence[float] | None = None,
    count: int | None = None,
) -> tuple[Figure, list[Axes]]:
    """A figure and its panels in reading order, or only the first `count` of those.

    `ax` may be one for each panel, or a single one, which is divided.
    """
    figure, grid = _grid_of_panels(size, ax, rows, columns, widths)
    while count and len(grid) > count:
        grid.pop().remove()
    return figure, grid


def columns_for(count: int) -> int:
    """For so many panels of one size."""
    return 2 if count == 4 else min(count, 3)


def _grid_of_panels(
    size: tuple[float, float], ax: GivenAxes, rows: int, columns: int, widths: Sequence[float] | None
) -> tuple[Figure, list[Axes]]:
    if ax is None:
        figure = StyledFigure(size, layout="constrained")
        return figure, list(figure.subplots(rows, columns, squeeze=False, width_ratios=widths).flat)
    given = listed(ax)
    if not all(isinstance(axes, Axes) for axes in given) or len(given) not in (1, rows * columns):
        several = f", or a list of {rows * columns}" if rows * columns > 1 else ""
        raise InputError(f"ax must be one matplotlib Axes{several}, as from `figure, ax = plt.subplots()`.")
    owner: Figure = given[0].figure.figure  # the second step leaves a subfigure
    if len(given) == rows * columns:
        return owner, given
    given[0].set_axis_off()
    for row, column in np.ndindex(rows, columns):
        box = Bbox.from_bounds(column / columns, 1 - (row + 1) / rows, 0.85 / columns, 0.85 / rows)
        given[0].inset_axes(box.bounds).set_axes_locator(Inset(given[0], row, column, box))
    return owner, list(insets(given[0]))[-rows * columns :]


def listed(ax: GivenAxes) -> list[Axes]:
    return [] if ax is None else list(np.array(ax, object).flat)


def key(owner: Axes | Figure, handles: Sequence[Artist], labels: Sequence[str], **options: Any) -> Legend:
    """The labels are set afterwards, since matplotlib leaves out those that begin with an underscore."""
    options = {"fontsize": 7, "title_fontsize": 7, "frameon": False, "columnspacing": 1.2} | options
    legend = owner.legend(handles, [" "] * len(handles), **options)
    for text, label in zip(legend.texts, labels, strict=True):
        text.set_text(label)
    return legend


def key_beside(axes: Axes, handles: Sequence[Artist], labels: Sequence[str], **options: Any) -> Legend:
    """To the right of the axes, or of all the panels if they are one of several in the caller's axes or our figure."""
    if isinstance(axes.figure, StyledFigure) and len(axes.figure.axes) > 1:
        return key(axes.figure, handles, labels, loc="outside right center", **options)
    return key(whole_of(axes), handles, labels, loc="center left", bbox_to_anchor=(1, 0.5), **options)


def key_below(owner: Axes | Figure, handles: Sequence[Artist], labels: Sequence[str], **options: Any) -> Legend:
    return key(owner, handles, labels, loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=0, **options)


def colour_bar(image: AxesImage, place: tuple[float, float, float, float], **options: Any) -> None:
    image.axes.figure.colorbar(image, image.axes.inset_axes(place, label=_KEY), **options)


def entitle(axes: Axes, title: str, size: float = 7, **options: Any) -> None:
    """The title of a whole picture, unlike the headings that tell its panels apart."""
    as_title(whole_of(axes).set_title(title, size=size, **options))


def as_title(text: Text) -> None:
    text.set_label(_TITLE)


def name_model(axes: Axes, model: str) -> None:
    """A figure travels without its caption, so it says on its face what it is of."""
    caption(axes, literal(model, 56))


def caption(axes: Axes, text: str, below: Legend | None = None) -> None:
    """Words at the foot of a picture, of which `axes` is the lowest panel."""
    whole = whole_of(axes)
    foot = functools.partial(_foot, axes, below)
    note = whole.annotate(
        text,
        (0.5, 0),
        (0, -4),
        xycoords=foot if below else (whole.transAxes, foot),
        textcoords="offset points",
        ha="center",
        va="top",
        size=7,
        color=INK,
        usetex=False,
        annotation_clip=False,
    )
    as_title(note)


def _foot(axes: Axes, key: Legend | None, renderer: RendererBase) -> Bbox:
    if key:
        return key.get_window_extent(renderer) if key.get_visible() else Bbox(key.get_bbox_to_anchor().get_points())
    return axes.get_tightbbox(renderer, bbox_extra_artists=[]) or axes.bbox  # this also puts an inset in its place


def finished(draw: Callable[[], Figure], ax: GivenAxes, title: bool = True, legend: bool = True) -> Figure:
    """A figure of its own gets normscope's look. Axes that are given keep the caller's, as far as there is room."""
    if ax is None:
        with styled():
            _turn_off((figure := draw()).findobj(), not title, not legend)
            figure.draw_without_rendering()  # ticks take their look when they are first needed
        return figure
    given = [axes for axes in listed(ax) if isinstance(axes, Axes)]  # `panels` refuses the rest
    titles, keys = [axes.get_title() for axes in given], [axes.get_legend() for axes in given]
    figure = draw()
    for axes, earlier in zip(given, titles, strict=True):
        _turn_off([artist for artist in axes.findobj() if artist not in keys], not title, not legend)
        axes.title.set_text(axes.get_title() or earlier)
        for text in axes.findobj(Text):
            add_fonts_for(text)
    fit([axes for axes in given if axes.axes])  # spare ones have been removed
    return figure


def _turn_off(artists: list[Artist], titles: bool, keys: bool) -> None:
    for artist in artists:
        if titles and isinstance(artist, Text) and artist.get_label() == _TITLE:
            artist.set(text="", label="")
        elif keys and (isinstance(artist, Legend) or (isinstance(artist, Axes) and artist.get_label() == _KEY)):
            artist.set_visible(False)  # for the caption under it
            artist.remove()


def lettered(place: int, title: str) -> str:
    """A panel's title with the letter by which a caption can refer to it."""
    return f"({chr(ord('a') + place)}) {title}"
