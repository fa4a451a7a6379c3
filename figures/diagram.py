"""Pictures without scales, such as graphs. Their labels and strokes shrink with them, so that nothing collides."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Patch
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from normscope.core.common.arrays import Floats

_SIZES = {Text: "fontsize", Line2D: "linewidth", Patch: "linewidth", FancyArrowPatch: "mutation_scale"}


@contextmanager
def diagram(axes: Axes, extent: Bbox, unit: float = 1) -> Iterator[None]:
    """What is drawn in this context lies in `extent`, and has its full size if a unit of that gets `unit` inches."""
    before = set(axes.get_children())
    yield
    parts = [part for part in axes.get_children() if part not in before]
    for part in parts:
        part.set(in_layout=False, clip_on=False)
    axes.set(xlim=extent.intervalx, ylim=extent.intervaly)
    axes.set_axis_off()
    axes.add_artist(_Zoom(axes, extent, unit, parts))


def zoom_of(axes: Axes) -> float:
    """The part of its full size that a diagram on these axes has. Without one it is 1."""
    return min((artist.factor for artist in axes.artists if isinstance(artist, _Zoom)), default=1)


class _Zoom(Artist):
    """Acts just before the parts are drawn, since only then has a layout given the axes their size."""

    def __init__(self, axes: Axes, extent: Bbox, unit: float, parts: list[Artist]) -> None:
        super().__init__()
        self.set(zorder=-100, in_layout=False)
        self.frame, self.extent, self.unit = axes, extent, unit
        self.sizes = [
            (part, name, getattr(part, f"get_{name}")())
            for part in parts
            for kind, name in _SIZES.items()
            if isinstance(part, kind)
        ]

    @property
    def pixels(self) -> Floats:
        """How many there is room for in a unit, across and up."""
        return np.asarray(np.divide(self.frame.bbox.size, self.extent.size))

    @property
    def factor(self) -> float:
        return float(min(1, self.pixels.min() / self.frame.figure.dpi / self.unit))

    def draw(self, renderer: RendererBase) -> None:
        shown = self.extent.expanded(*self.pixels / self.pixels.min())
        self.frame.set_xlim(shown.x0, shown.x1, emit=False)
        self.frame.set_ylim(shown.y0, shown.y1, emit=False)
        factor = self.factor
        for part, name, size in self.sizes:
            getattr(part, f"set_{name}")(size * factor)


def as_pair(place: complex) -> tuple[float, float]:
    return place.real, place.imag
