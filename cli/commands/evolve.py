"""`normscope evolve`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

from normscope.cli import populations as p


def command(
    *,
    norms: p.Norms,
    players: Annotated[str | None, Option(metavar="N", help="The size of the population.  [default: 50]")] = None,
    population: p.Population,
    bc: p.Ratios = None,
    selection: Annotated[
        list[str] | None, Option(metavar="β,β,…", help="Strengths of selection.  [default: 1]")
    ] = None,
    vary: p.Vary,
    sampling: p.Sampling,
    running: p.RunningOptions,
    payoffs: Annotated[Path | None, Option(metavar="FILE", help="Write the payoffs at each mixture as CSV.")] = None,
    plot: p.Plot = None,
    outputs: p.TableOutputs,
) -> None:
    """Find which norms prevail in evolution, with private opinions.

    A single norm meets ALLC and ALLD. --sweeps and --warm-up are for each mixture of two norms. --plot draws fixation
    and abundances, or cooperation and abundances against what --vary varies.

    \b
    Examples:
      normscope evolve L1 --plot triangle.pdf
      normscope evolve L3 L6 ALLD --bc 2,3,5 --payoffs payoffs.csv
      normscope evolve L1 --vary mu-p=0.001:0.1:5 --vary observation=0.3,0.9 --db e.db --csv e.csv
    """
    from normscope.cli.experiments import carry_out

    own = {
        "players": p.split(players),
        "bc": p.one_or_list(bc, "--bc"),
        "selection": p.one_or_list(selection, "--selection"),
    }
    carry_out(
        "evolve", norms, population | vary | sampling | own, running, replace(outputs, plot=plot, payoffs=payoffs)
    )
