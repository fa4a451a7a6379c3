"""Cooperation over time, and against an error rate."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import cycle, product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from normscope.core import InputError
from normscope.core.common.grid import Curve
from normscope.core.finite.estimates import mean_and_error
from normscope.core.finite.evolve.competition import Competition
from normscope.core.finite.evolve.groups import InGroups
from normscope.core.finite.live.result import LiveEvolution
from normscope.core.finite.simulate.simulation import Simulation
from normscope.figures.captions import COLOURS, DASHES, colours_of, typeset
from normscope.figures.finite.captions import mixture, results_in, settings, shared_and_own
from normscope.figures.finite.groups import course_figure
from normscope.figures.finite.live import live_figure
from normscope.figures.grid import Line, draw_curves, key_to
from normscope.figures.panels import entitle, key, key_beside, panels
from normscope.figures.quantities import quantities_figure

_RATES = ("mu_p", "mu_e", "mu_a")
_MOST_INSIDE = 5  # lines of a key that stands among the curves


def simulation_figure(simulation: Simulation, ax: Axes | None = None) -> Figure:
    """A user's own model has no time course."""
    return time_figure(simulation, ax) if simulation.is_built_in else quantities_figure(simulation, ax)


def time_figure(
    simulations: Simulation | InGroups | LiveEvolution | Sequence[Simulation] | Sequence[InGroups],
    ax: Axes | None = None,
) -> Figure:
    """Cooperation from the start, for one simulation or several.

    The line is the mean of the replicates, and the band runs from the lowest of them to the highest. Time is
    logarithmic, and each point is a mean over an interval that grows with it. A course in groups has a figure
    of its own, and so has that of live populations.
    """
    given: list[Any] = list(simulations) if isinstance(simulations, Sequence) else [simulations]
    if any(isinstance(one, LiveEvolution) for one in given):
        if len(given) > 1:
            raise InputError("The picture has room for one course of live populations. Draw each result on its own.")
        return live_figure(given[0], ax)
    if any(isinstance(one, InGroups) for one in given):
        return course_figure(given, ax)
    if any(isinstance(one, Competition) for one in given):
        raise InputError("This picture needs what simulate returns, or the in_groups() of what evolve returns.")
    results: list[Simulation] = results_in(given, Simulation)
    if not all(result.is_built_in for result in results):
        raise InputError("A model of your own gives no time course. Use plot(), or vary the sweeps.")
    shared, labels = _shared_and_labels(results, [settings(result) for result in results])
    figure, (axes,) = panels((3.7, 2.9), ax)
    lines = []
    for result, label, (dashes, colour) in zip(results, labels, cycle(product(DASHES, COLOURS))):
        sweeps, course = result.time_course.middles, result.time_course.cooperation
        axes.fill_between(sweeps, course.min(0), course.max(0), color=colour, alpha=0.2, lw=0)
        lines += axes.plot(sweeps, mean_and_error(course)[0], c=colour, ls=dashes, label=label)
    if len(warm_ups := {result.sampling.warm_up for result in results}) == 1 and (end := warm_ups.pop()):
        lines.append(axes.axvline(end, c="0.5", lw=0.6, ls=":", label="end of warm-up"))
    axes.set(xscale="log", xlabel="sweeps", ylabel=_quantity(results), ylim=(-0.02, 1.02), xmargin=0)
    labels = [str(line.get_label()) for line in lines]
    is_long = sum(label.count("\n") + 1 for label in labels) > _MOST_INSIDE
    (key_beside if is_long else key)(axes, lines, labels)
    entitle(axes, typeset(shared))
    return figure


def error_rate_figure(simulations: Sequence[Simulation], ax: Axes | None = None, *, rate: str | None = None) -> Figure:
    """Cooperation against the error rate in which the simulations differ, with a line for each norm or mixture.

    `rate` is "mu_p", "mu_e" or "mu_a", and is needed only if not exactly one of them varies. Bands are one standard
    error, and mostly thinner than the lines. A marker is hollow if its simulation gave a warning.
    """
    results = results_in(simulations, Simulation)
    varying = [name for name in _RATES if len({getattr(result.population, name) for result in results}) > 1]
    rate = varying[0] if rate is None and len(varying) == 1 else rate
    if rate is None or rate not in _RATES:
        raise InputError('Say which error rate to plot against: rate="mu_p", "mu_e" or "mu_a".')
    shared, labels = _shared_and_labels(results, [settings(result, rate) for result in results])
    lines = defaultdict(list)
    for result, label in zip(results, labels, strict=True):
        point = (getattr(result.parameters, rate), result.cooperation, result.cooperation_error, len(result.warnings))
        lines[label, result.norms].append(point)
    quantity, curves = _quantity(results), []
    colours = colours_of([norms[0] if len(norms) == 1 else None for _, norms in lines])
    for ((label, _), points), colour in zip(lines.items(), colours, strict=True):
        rates, *estimates = np.array(points).T
        curves.append(Line(label, colour, rates.tolist(), Curve(quantity, label, *estimates)))
    figure, (axes,) = panels((4.4, 2.9), ax)
    draw_curves(axes, rate, curves)
    key_to(axes, curves)
    entitle(axes, typeset(shared))
    return figure


def _quantity(results: Sequence[Simulation]) -> str:
    """So that it is not taken for cooperation in evolution, which papers draw on the same axes."""
    return (
        "cooperation alone" if all(len(result.names) == 1 for result in results) else "cooperation in a fixed mixture"
    )


def _shared_and_labels(results: Sequence[Simulation], parts: Sequence[list[str]]) -> tuple[list[str], list[str]]:
    """The settings that all results share go above the picture, and the others into each one's label."""
    shared, rest = shared_and_own(parts)
    labels = [[mixture(result), typeset(own, 24)] for result, own in zip(results, rest, strict=True)]
    return shared, [", ".join(filter(None, label)) for label in labels]
