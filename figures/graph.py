"""Transition graphs: how a norm moves players between reputations in the stationary state."""

import math
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Polygon

from normscope.core import Analysis
from normscope.core.theory.edges import Edge
from normscope.core.theory.model import PUBLIC
from normscope.figures.canvas import BLUE, GREY, INK, RED, write_figure
from normscope.figures.layout import NODE_RADIUS, Label, Layout, Points, lay_out, least_weight
from normscope.figures.panels import GivenAxes, StyledFigure, lettered, name_model, panels

_THINNEST, _THICKEST = 0.6, 4.0  # points
_DASHED = (0, (3.5, 2))
_GAP, _TITLE = 0.3, 0.25  # inches


def write_graph(analysis: Analysis, path: Path) -> None:
    """One norm's graph, in the format that the suffix names."""
    about = f"Norm {analysis.norm.full_id} under {PUBLIC} at {analysis.model}, by the {analysis.method} method"
    write_figure(path, lambda: graph(analysis), about)


def graphs(analyses: dict[str, Analysis]) -> Figure:
    """Draws norms of one model under their titles, two abreast, over one key."""
    layouts = [lay_out(analysis) for analysis in analyses.values()]
    extent = np.concatenate([layout.extent for layout in layouts])
    corner = complex(extent.real.min() - _GAP / 2, extent.imag.min() - _GAP / 2)
    width, height = np.ptp(extent.real) + _GAP, np.ptp(extent.imag) + _GAP + _TITLE * any(analyses)
    columns, rows = min(2, len(layouts)), math.ceil(len(layouts) / 2)
    figure = StyledFigure((columns * width, rows * height))
    for i, ((title, analysis), layout) in enumerate(zip(analyses.items(), layouts, strict=True)):
        axes = figure.add_axes((i % 2 / columns, 1 - (i // 2 + 1) / rows, 1 / columns, 1 / rows))
        axes.set(xlim=(corner.real, corner.real + width), ylim=(corner.imag, corner.imag + height))
        axes.set_axis_off()
        axes.text(
            0,
            corner.imag + height - _TITLE,
            lettered(i, title) if len(layouts) > 1 else title,
            ha="center",
            size=9,
            weight="bold",
        )
        _draw(axes, analysis, layout)
    first = next(iter(analyses.values()))
    name_model(axes, _model(first), _key(figure, least_weight(first)))
    return figure


def graph(analysis: Analysis, ax: GivenAxes = None) -> Figure:
    """One norm's graph. Its labels fit best in axes of about four inches."""
    if ax is None:
        return graphs({"": analysis})
    figure, (axes,) = panels((0, 0), ax)
    layout = lay_out(analysis)
    x, y = layout.extent.real, layout.extent.imag
    axes.set(xlim=(x.min() - _GAP / 2, x.max() + _GAP / 2), ylim=(y.min() - _GAP / 2, y.max() + _GAP / 2), aspect=1)
    axes.set_axis_off()
    _draw(axes, analysis, layout)
    name_model(axes, _model(analysis), _key(axes, least_weight(analysis)))
    return figure


def _model(analysis: Analysis) -> str:
    """A reputation that is reached only by error has no arrow into it, which has to be explained."""
    return f"{PUBLIC}; {analysis.method}, {analysis.model}\nAssignment errors and smaller flows are not drawn."


def _draw(axes: Axes, analysis: Analysis, layout: Layout) -> None:
    for name, share in zip(analysis.norm.letters, analysis.fractions, strict=True):
        x, y = layout.nodes[name].real, layout.nodes[name].imag
        axes.add_patch(Circle((x, y), NODE_RADIUS, facecolor="#f2f2f2", edgecolor=INK, linewidth=0.8))
        axes.text(x, y + 0.07, name, ha="center", va="center", size=12, style="italic", weight="bold")
        axes.text(x, y - 0.1, f"{share:.4f}" if share >= 1e-4 else f"{share:.0e}", ha="center", va="center", size=7)
    for arrow, path in layout.paths.items():
        _arrow(axes, arrow, path, layout.labels[arrow], _width(arrow.weight, least_weight(analysis)))


def _width(weight: float, least: float) -> float:
    """The width of an arrow. It is logarithmic, since weights span several powers of ten."""
    return _THINNEST + (_THICKEST - _THINNEST) * math.pow(max(0, 1 - math.log(weight) / math.log(least)), 1.5)


def _arrow(axes: Axes, arrow: Edge, path: Points, label: Label, width: float) -> None:
    colour, head = BLUE if arrow.action == "C" else RED, (4.5 + 1.4 * width) / 72
    neck = np.flatnonzero(np.abs(path - path[-1]) > head)[-1]
    ahead = (path[-1] - path[neck]) / abs(path[-1] - path[neck])
    corners = path[-1] + ahead * head * np.array([0, -1.1 + 0.42j, -1.1 - 0.42j])
    axes.add_patch(Polygon(np.column_stack([corners.real, corners.imag]), facecolor=colour, linewidth=0))
    shaft = np.append(path[: neck + 1], path[-1] - ahead * head * 0.8)
    if arrow.donor != arrow.outcome:  # a gap for the label; a white box over it would cut other arrows too
        shaft[[label.distance(shaft[i : i + 1]) < 0.03 for i in range(len(shaft))]] = np.nan
    axes.plot(shaft.real, shaft.imag, c=colour, lw=width, ls=_DASHED if arrow.is_error else "-", solid_capstyle="butt")
    axes.text(
        label.centre.real,
        label.centre.imag,
        arrow.label,
        color=colour,
        size=8,
        ha="center",
        va="center_baseline",
        rotation=math.degrees(label.angle),
        rotation_mode="anchor",
    )


def _key(above: Figure | Axes, least: float) -> Legend:
    kinds = [(BLUE, "-", "cooperation"), (RED, "-", "defection"), (RED, _DASHED, "defection by error")]
    weights = [(1, "flow 1"), (math.sqrt(least), f"{math.sqrt(least):.2g}"), (least, f"{least:.2g}, the least shown")]
    lines = [
        line
        for (colour, dashes, name), (weight, amount) in zip(kinds, weights, strict=True)
        for line in (
            Line2D([], [], color=colour, linestyle=dashes, label=name),  # type: ignore[arg-type]
            Line2D([], [], color=GREY, lw=_width(weight, least), solid_capstyle="butt", label=amount),
        )
    ]
    return above.legend(
        handles=lines, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, fontsize=7, borderaxespad=0
    )
