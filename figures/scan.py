"""A norm's cooperation level and its range of b/c, against the error rate."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from normscope.core.common.arrays import Bools, Floats
from normscope.core.public.analysis.scan import Scan
from normscope.core.public.theory.model import CORE_RANGE, PUBLIC
from normscope.figures.canvas import GREY, INK, PALETTE, literal
from normscope.figures.panels import GivenAxes, entitle, key, name_model, panels

_RATES = {"mu": r"error rate $\mu = \mu_e = \mu_a$", "mu_e": r"error rate $\mu_e$", "mu_a": r"error rate $\mu_a$"}


def scan_figure(scan: Scan, ax: GivenAxes = None) -> Figure:
    figure, (top, bottom) = panels((4.6, 4.4), ax, 2)
    mu, points, threshold = np.array(scan.mu), scan.points(), scan.analyses[0].model.min_cooperation
    cooperation, low, high = (np.array([p[key] for p in points]) for key in ("cooperation", "bc_low", "bc_high"))
    top.plot(mu, cooperation, "o-", c=INK, ms=2.5)
    top.axhline(threshold, c=GREY, ls="--", lw=0.8, label=f"a CESS needs {threshold:.15g}")
    top.set(ylabel="cooperation\nlevel $p_c$")
    entitle(top, literal(":\n".join(scan.heading.rsplit(": ", 1)), 56), size=8)
    key(top, *top.get_legend_handles_labels())
    _ranges(bottom, mu, low, high, np.array([analysis.is_cooperative for analysis in scan.analyses]))
    for axes in (top, bottom):
        if mu[0] > 0:
            axes.set_xscale("log")
        elif len(mu) > 1:
            axes.set_xscale("symlog", linthresh=mu[1], linscale=0.5)
    bottom.set(xlabel=_RATES[scan.varied], xlim=top.get_xlim())
    name_model(bottom, PUBLIC)
    return figure


def _ranges(axes: Axes, mu: Floats, low: Floats, high: Floats, is_cooperative: Bools) -> None:
    """Each rate has a bar of its own, since the range can change abruptly between two rates."""
    ends = np.concatenate([low, high, [CORE_RANGE[1]]])
    top = min(1e4, 3 * ends[np.isfinite(ends)].max())
    for chosen, colour, label in ((is_cooperative, PALETTE[0], "CESS"), (~is_cooperative, "#bbbbbb", "only stable")):
        if (shown := chosen & (low < top)).any():
            axes.vlines(mu[shown], low[shown], np.minimum(high[shown], top), colour, lw=3, label=label)
    unbounded = (high >= top) & (low < top)
    axes.plot(mu[unbounded], np.full(unbounded.sum(), top), "^", c=GREY, ms=3, clip_on=False)
    axes.axhline(CORE_RANGE[0], c=GREY, ls="--", lw=0.8)
    axes.axhline(CORE_RANGE[1], c=GREY, ls="--", lw=0.8, label="range of the core set")
    ticks = [m * 10**e for e in range(5) for m in ((1, 2, 5) if top <= 100 else (1,)) if m * 10**e <= top]
    axes.set(yscale="log", ylim=(1, top), ylabel="$b/c$ at which\nit is stable")
    axes.set_yticks(ticks, [f"{tick:,}" for tick in ticks])
    axes.yaxis.set_minor_formatter(NullFormatter())
    handles, labels = axes.get_legend_handles_labels()
    key(axes, handles, labels, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, handlelength=1.4, borderaxespad=0)
