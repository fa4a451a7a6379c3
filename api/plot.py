"""Every figure as a function. Each returns a matplotlib figure: a new one, or that of `ax` if it is given axes."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from normscope.core import Analysis, InputError, analyse
from normscope.core.inspection import scan as scanning
from normscope.core.norms.notation import NormLike, as_norm
from normscope.core.screening.tested import Tested
from normscope.core.sets.selection import Selection
from normscope.figures import charts
from normscope.figures.canvas import styled
from normscope.figures.graph import graph as draw_graph
from normscope.figures.panels import GivenAxes
from normscope.figures.populations.tested import cooperation_figure
from normscope.figures.report.folder import reported, stamp
from normscope.figures.scan import scan_figure
from normscope.figures.sweep import sweep_figure
from normscope.figures.taxonomy import taxonomy
from normscope.runner.results.provenance import provenance
from normscope.runner.results.runs import NormRun, RunLike, as_run
from normscope.runner.results.selecting import selected
from normscope.runner.results.statistics import Statistics
from normscope.runner.searches.sweeping import Sweep

if TYPE_CHECKING:
    from normscope.core.populations.evolution import Evolution
    from normscope.core.populations.simulation import Simulation

__all__ = [
    "cess_by_bc",
    "classes",
    "cooperation",
    "error_rates",
    "evolution",
    "fractions",
    "graph",
    "opinions",
    "scaling",
    "scan",
    "sweep",
    "time_course",
]


def graph(norm: NormLike | Analysis, ax: GivenAxes = None, **parameters: Any) -> Figure:
    """The transition graph of an analysis, or of a norm with the parameters of `analyse`."""
    analysis = _result(norm, Analysis, analyse, parameters)
    return _drawn(lambda: draw_graph(analysis, ax), ax)


def scan(norm: NormLike | scanning.Scan, ax: GivenAxes = None, **parameters: Any) -> Figure:
    """Cooperation and the range of b/c against the error rate, for a scan or a norm with the parameters of `scan`."""
    scanned = _result(norm, scanning.Scan, scanning.scan, parameters)
    return _drawn(lambda: scan_figure(scanned, ax), ax)


def scaling(norm: NormLike, ax: GivenAxes = None) -> Figure:
    """A norm's stationary fractions against the error rate, on logarithmic axes."""
    norm = as_norm(norm)
    h = np.array([analyse(norm, mu=mu).fractions for mu in charts.RATES])
    return _drawn(lambda: charts.scaling({f"$h_{x}$": h[:, i] for i, x in enumerate(norm.letters)}, ax), ax)


def cess_by_bc(run: RunLike, ax: GivenAxes = None) -> Figure:
    """How many norms of a run are a CESS at each b/c."""
    if not (run := as_run(run)).parameters.curve_ratios():
        raise InputError(f"Run {run.number} ({run.parameters}) has no counts by b/c. Choose an ordinary search.")
    return _of_run(Statistics(run, reported(run, None)), charts.cess_by_bc, ax)


def fractions(run: RunLike, ax: GivenAxes = None, **selection: Any) -> Figure:
    """Histograms of the stationary fractions of the selected norms. It takes the selection of `count`."""
    return _of_run(_statistics(run, selection), charts.histograms, ax)


def classes(run: RunLike, ax: GivenAxes = None, **selection: Any) -> Figure:
    """How many of the selected norms each class holds. It takes the selection of `count`."""
    found = _statistics(run, selection)
    k = found.run.parameters.reputations
    return _of_run(found, lambda *_: taxonomy(found.classes, k, found.subject, ax, charts.model_of(found)), ax)


def sweep(result: Sweep, ax: GivenAxes = None) -> Figure:
    """The size of the core set across the grid of a sweep."""
    if not isinstance(result, Sweep):
        raise InputError("This draws what normscope.sweep() returns. A finished sweep is not searched again.")
    return _drawn(lambda: sweep_figure(result.sizes, result.space, ax), ax)


def cooperation(run: RunLike, ax: GivenAxes = None, **choice: Any) -> Figure:
    """A histogram of the selected norms' cooperation, in a search under private opinions."""
    run, selection = as_run(run), Selection.named(**choice)
    if not isinstance(run.parameters.no_rows, Tested):
        raise InputError(f"Run {run.number} is not from search_private. Draw its fractions, or a column of its table.")
    rows, about = Tested.joined(list(selected(run, selection))), provenance(run, selection)
    if not len(rows):
        raise InputError(f"There is nothing to draw. {about.heading} has no norms.")
    return _stamped(_drawn(lambda: cooperation_figure(rows, about.subject, ax), ax), ax, run)


def opinions(simulation: "Simulation", ax: Axes | None = None) -> Figure:
    """Who thinks what of whom at the end of a simulation."""
    from normscope.figures.populations.opinions import opinions_figure  # these four need numba, which is slow to import

    return _drawn(lambda: opinions_figure(simulation, ax), ax)


def time_course(simulations: "Simulation | Sequence[Simulation]", ax: Axes | None = None) -> Figure:
    """Cooperation over time, for one simulation or several."""
    from normscope.figures.populations.cooperation import time_figure

    return _drawn(lambda: time_figure(simulations, ax), ax)


def error_rates(simulations: "Sequence[Simulation]", ax: Axes | None = None, rate: str | None = None) -> Figure:
    """Cooperation against the error rate in which the simulations differ, with a line for each norm."""
    from normscope.figures.populations.cooperation import error_rate_figure

    return _drawn(lambda: error_rate_figure(simulations, ax, rate=rate), ax)


def evolution(evolutions: "Evolution | Sequence[Evolution]", ax: Axes | None = None) -> Figure:
    """The abundances and fixation probabilities of up to five norms, such as the triangle with ALLC and ALLD."""
    from normscope.figures.populations.evolution import evolution_figure

    return _drawn(lambda: evolution_figure(evolutions, ax), ax)


def _result(given: Any, kind: type, compute: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    if not isinstance(given, kind):
        return compute(given, **parameters)
    if parameters:
        raise InputError(f"This result has its own parameters. Leave out {', '.join(parameters)}, or give the norm.")
    return given


def _statistics(run: RunLike, selection: dict[str, Any]) -> Statistics:
    found = Statistics(as_run(run), Selection.named(**selection))
    if not found.total:
        raise InputError(f"There is nothing to draw. {provenance(found.run, found.selection).heading} has no norms.")
    return found


def _of_run(statistics: Statistics, draw: Callable[[Statistics, GivenAxes], Figure], ax: GivenAxes) -> Figure:
    return _stamped(_drawn(lambda: draw(statistics, ax), ax), ax, statistics.run)


def _stamped(figure: Figure, ax: GivenAxes, run: NormRun) -> Figure:
    stamp(figure if ax is None else np.array(ax, object).flat[0], run)
    return figure


def _drawn(draw: Callable[[], Figure], ax: GivenAxes) -> Figure:
    """A figure of its own gets normscope's look. Axes that are given keep the caller's."""
    if ax is not None:
        return draw()
    with styled():
        figure = draw()
        figure.draw_without_rendering()  # ticks take their look when they are first needed
    return figure
