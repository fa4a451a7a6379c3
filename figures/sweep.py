"""The size of the core set, by class, across a grid of parameters."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator

from normscope.core.common.arrays import Floats
from normscope.core.common.scales import short_labels
from normscope.core.public.theory.model import PUBLIC, PublicModel
from normscope.core.public.theory.taxonomy import CLASSES, UNCLASSIFIED
from normscope.figures.canvas import GREY, INK, MARKERS, PALETTE, class_colour, literal
from normscope.figures.grid import rate_scale
from normscope.figures.panels import GivenAxes, as_title, colour_bar, key_beside, lettered, listed, name_model, panels
from normscope.runner.queries.sweep import Sweep

Point = tuple[PublicModel, dict[str, int]]  # the parameters, and the core set by class
_MOST_THRESHOLDS, _MOST_TICKS = 4, 5
_MOST_CLASSES = 13
_THRESHOLD = r"$p_c^\mathrm{th}$"


def figure_of_sweep(sweep: Sweep, ax: GivenAxes = None) -> Figure:
    return sweep_figure(sweep.sizes, sweep.space, ax)


def sweep_figure(points: list[Point], title: str = "", ax: GivenAxes = None) -> Figure:
    """A map if both error rates vary, and otherwise curves."""
    model = "; ".join(filter(None, [PUBLIC, title]))
    if is_plane(points) and len(levels := {each.min_cooperation for each, _ in points}) == 1:
        model += f", cooperation ≥ {levels.pop():.15g}"  # the curves, and maps of several levels, have it in titles
    figure, lowest = map_figure(points, ax) if is_plane(points) else _curves(points, ax)
    if ax is None:
        as_title(figure.suptitle(literal(model), size=8))
    else:
        name_model(lowest, model)
    return figure


def _curves(points: list[Point], ax: GivenAxes) -> tuple[Figure, Axes]:
    """Draws the total above the classes, against the parameter with the most values, for each setting of the others.

    The classes differ by powers of ten. On their logarithmic scale, a fall of the total would hardly show.
    """
    parameters = _parameters([model for model, _ in points])
    across = max(parameters, key=lambda name: len({parameters[name](model) for model, _ in points}))
    x = parameters.pop(across)
    settings = defaultdict(list)
    for model, counts in sorted(points, key=lambda point: x(point[0])):
        settings[tuple(value(model) for value in parameters.values())].append((x(model), counts))
    columns = len(settings) if len(settings) <= 3 else math.ceil(math.sqrt(len(settings)))
    rows = math.ceil(len(settings) / columns)
    figure, grid = panels((1.4 + max(3.6, 2.4 * columns), 4.0 * rows), ax, 2 * rows, columns)
    styles, most = _styles(points), max(sum(counts.values()) for _, counts in points)
    used: list[Axes] = []
    for i, (setting, series) in enumerate(sorted(settings.items())):
        top, bottom = (grid[(2 * (i // columns) + row) * columns + i % columns] for row in (0, 1))
        places, used = [place for place, _ in series], [*used, top, bottom]
        top.plot(places, [float(sum(c.values())) for _, c in series], "o-", c=INK, lw=1.8)
        top.set(ylabel="" if i % columns else "norms in the core set", ylim=(0, 1.08 * most + 1))
        top.yaxis.set_major_formatter(EngFormatter(sep=""))
        top.set_title(",  ".join(f"{name} = {value:.6g}" for name, value in zip(parameters, setting, strict=True)))
        for name, style in styles.items():
            bottom.plot(places, [float(c.get(name, 0)) for _, c in series], lw=0.9, label=name, **style)
        bottom.set_yscale("symlog", linthresh=1, linscale=0.6)  # a class can be empty
        bottom.set(xlabel=across, ylabel="" if i % columns else "norms in each class", ylim=(-0.3, 3.0 * most + 2))
        for axes in (top, bottom) if across != _THRESHOLD else ():
            rate_scale(axes, places)
    for unused in set(grid) - set(used):
        unused.remove()
    if styles:
        some = any(n and name not in styles for _, counts in points for name, n in counts.items())
        key_beside(used[1], *used[1].get_legend_handles_labels(), fontsize=8, title="largest classes" if some else None)
    return figure, used[-1]


def _parameters(models: list[PublicModel]) -> dict[str, Callable[[PublicModel], float]]:
    """Error rates that move together are one parameter."""
    pairs = {(model.mu_e, model.mu_a) for model in models}
    rates: dict[str, Callable[[PublicModel], float]] = {r"$\mu_e$": lambda m: m.mu_e, r"$\mu_a$": lambda m: m.mu_a}
    if all(mu_e == mu_a for mu_e, mu_a in pairs):
        rates = {r"$\mu$": lambda m: m.mu_a}
    elif 1 < len(pairs) == len({mu_e for mu_e, _ in pairs}) == len({mu_a for _, mu_a in pairs}):
        rates = {r"$\mu_a$ (with $\mu_e$)": lambda m: m.mu_a}
    return rates | {_THRESHOLD: lambda m: m.min_cooperation}


def _styles(points: list[Point]) -> dict[str, dict[str, Any]]:
    """The largest classes. Among the paper's, colour tells C, dashes tell P, and the marker tells P and R."""
    totals = Counter[str]()
    for _, counts in points:
        totals.update(counts)
    styles: dict[str, dict[str, Any]] = {}
    for i, name in enumerate(sorted(name for name, _ in (+totals).most_common(_MOST_CLASSES))):
        if name in CLASSES:
            colour, kind = class_colour(name), CLASSES.index(name) % 4
        else:
            colour, kind = GREY if name == UNCLASSIFIED else PALETTE[i % len(PALETTE)], i // len(PALETTE)
        styles[name] = {"color": colour, "marker": MARKERS[kind], "ls": "--" if kind > 1 else "-"}
        styles[name]["mfc"] = "white" if kind % 2 else colour
    return styles


def is_plane(points: list[Point]) -> bool:
    """Whether the two rates vary on a full grid, at few cooperation levels."""
    models = {model for model, _ in points}
    sizes = [len({getattr(model, name) for model in models}) for name in ("mu_e", "mu_a", "min_cooperation")]
    return min(sizes[:2]) > 1 and sizes[2] <= _MOST_THRESHOLDS and math.prod(sizes) == len(models)


def map_figure(points: list[Point], ax: GivenAxes = None) -> tuple[Figure, Axes]:
    """The figure and its last panel. Each point is one cell, however the rates are spaced, and grey if it is empty."""
    mu_e, mu_a, levels = (sorted({vars(model)[name] for model, _ in points}) for name in vars(PublicModel()))
    by_type = {model: _by_type(classes) for model, classes in points}
    names = ["core set", *sorted({name for counts in by_type.values() for name in +counts} - {"core set"})]
    columns = len(names) if len(levels) > 1 or len(names) < 4 else math.ceil(len(names) / 2)
    if len(listed(ax)) == 1:  # one ax is rarely wide enough for a row
        columns = math.ceil(math.sqrt(len(levels) * len(names)))
    rows = math.ceil(len(levels) * len(names) / columns)
    maps = [(level, name) for level in levels for name in names]
    figure, grid = panels((3.0 * columns, 2.75 * rows + 0.2), ax, rows, columns, count=len(maps))
    for place, ((level, name), axes) in enumerate(zip(maps, grid, strict=True)):
        counts = np.array([[float(by_type[PublicModel(e, a, level)][name]) for e in mu_e] for a in mu_a])
        _draw_map(axes, counts, mu_e, mu_a)
        title = f"{name}, $p_c \\geq$ {level:.6g}" if len(levels) > 1 else name
        axes.set_title(lettered(place, title), loc="left")
    return figure, grid[-1]


def _by_type(classes: dict[str, int]) -> Counter[str]:
    counts = Counter({"core set": sum(classes.values())})
    for name, n in classes.items():
        if name in CLASSES or name == UNCLASSIFIED:
            counts[name[:2] if name in CLASSES else name] += n
    return counts


def _draw_map(axes: Axes, counts: Floats, mu_e: list[float], mu_a: list[float]) -> None:
    colours = colormaps["viridis"].with_extremes(bad="0.9")
    image = axes.imshow(
        np.ma.masked_equal(counts, 0), colours, origin="lower", aspect="auto", vmin=0, interpolation="none"
    )
    ticks = MaxNLocator(5, integer=True)
    colour_bar(image, (1.03, 0, 0.05, 1), label="norms", ticks=ticks, format=EngFormatter(sep=""))
    for axis, rates in ((axes.xaxis, mu_e), (axes.yaxis, mu_a)):
        places = range(0, len(rates), math.ceil(len(rates) / _MOST_TICKS))
        axis.set_ticks(places, short_labels([rates[place] for place in places], 2))
    axes.tick_params("x", labelrotation=90)  # side by side, small rates would run into each other
    axes.set(xlabel=r"$\mu_e$", ylabel=r"$\mu_a$")
