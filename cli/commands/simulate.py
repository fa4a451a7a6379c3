"""`normscope simulate`."""

from itertools import product
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from normscope.cli import options as o
from normscope.cli.output import note, pass_over, print_json, until_reader_leaves
from normscope.cli.parameters import axis
from normscope.cli.populations import Norms, Population, Sampling, split
from normscope.core import InputError
from normscope.figures.canvas import format_of, write_figure
from normscope.runner.files.output import check_outputs


def command(
    *,
    norms: Norms,
    players: Annotated[
        str, Option(metavar="N|N,N,…", help="The total, split evenly, or a number for each norm.")
    ] = "50",
    population: Population,
    sampling: Sampling,
    bc: Annotated[float, Option("--bc", metavar="X", help="The ratio of benefit to cost.")] = 5.0,
    rivals: Annotated[bool, Option("--rivals", help="Try each rival of the norm, and say if it is robust.")] = False,
    min_cooperation: Annotated[
        float | None, Option(metavar="X", help="Cooperation that a robust norm must reach.  [default: 0.8]")
    ] = None,
    tolerance: Annotated[
        float | None, Option(metavar="X", help="What a rival of a robust norm may gain.  [default: 0.01]")
    ] = None,
    vary: Annotated[
        str | None, Option(metavar="RATE=VALUES", help="Simulate each norm alone, at several of mu-p, mu-e or mu-a.")
    ] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw cooperation over time, or against the rate of --vary.")
    ] = None,
    matrix: Annotated[Path | None, Option(metavar="FILE", help="Draw who thinks what of whom at the end.")] = None,
    json: o.Json = False,
) -> None:
    """Simulate a finite population with private opinions.

    VALUES is a list such as 0,0.05 or a logarithmic range FROM:TO:POINTS. A FILE ends in .pdf, .svg or .png.

    \b
    Examples:
      normscope simulate 'Stern Judging' --plot time.pdf
      normscope simulate L1 ALLC ALLD --players 30,30,30 --matrix opinions.pdf
      normscope simulate 139373488487 --rivals --bc 3
      normscope simulate L1 L3 L6 --vary mu-p=0.001:0.2:8 --plot errors.pdf
    """
    from normscope.cli.simulation import as_json, print_simulation
    from normscope.runner.experiments.simulating import simulate

    for picture in filter(None, (plot, matrix)):
        format_of(picture)
    check_outputs(plot, matrix)
    levels = {"min_cooperation": min_cooperation, "tolerance": tolerance}
    arguments: dict[str, Any] = {**population, **sampling, **levels, "players": split(players), "bc": bc}
    if vary is not None:
        if rivals or matrix or "," in players:
            raise InputError("--vary simulates each norm alone. Leave out --rivals, --matrix and any list of players.")
        _vary(norms, vary, arguments, plot, json)
        return
    result = simulate(norms, rivals=rivals, **arguments)
    with until_reader_leaves():
        if json:
            print_json(as_json(result))
        else:
            print_simulation(result)
    note(*result.warnings)
    if plot or matrix:
        from normscope.figures.populations.captions import caption
        from normscope.figures.populations.cooperation import time_figure
        from normscope.figures.populations.opinions import opinions_figure

        for path, draw in ((plot, lambda: time_figure(result)), (matrix, lambda: opinions_figure(result))):
            if path:
                write_figure(path, draw, caption(result))
                note(f"Wrote {path}.")


def _vary(norms: list[str], vary: str, arguments: dict[str, Any], plot: Path | None, json: bool) -> None:
    from normscope.cli.simulation import as_json, print_curves
    from normscope.core.populations.model import PopulationModel
    from normscope.core.populations.players import as_norms
    from normscope.core.populations.rules import norms_in_effect
    from normscope.runner.engine.progress import each_in_turn
    from normscope.runner.experiments.simulating import simulate

    name, _, text = vary.partition("=")
    if (rate := name.strip().replace("-", "_")) not in ("mu_p", "mu_e", "mu_a") or not text:
        raise InputError("--vary takes mu-p, mu-e or mu-a and its values, as in mu-p=0,0.05 or mu-p=0.001:0.2:8.")
    if rate in arguments:
        pass_over(f"--{rate.replace('_', '-')} has no effect, since --vary gives that rate.")
    points: list[dict[str, Any]] = [{**arguments, rate: value} for value in axis(text, "--vary")]
    for point in points:  # so that nothing is refused halfway
        norms_in_effect(as_norms(norms), PopulationModel.given(scores=point.get("scores"), **{rate: point[rate]}))
    finished = each_in_turn(lambda pair: simulate(pair[1], **pair[0]), list(product(points, norms)))
    count = len(finished)
    warnings = [
        f"{one.names[0]} at {rate} = {getattr(one.parameters, rate):.6g}: {warning}"
        for one in finished
        for warning in one.warnings
    ]
    with until_reader_leaves():
        if json:
            print_json({"varied": rate, "points": list(map(as_json, finished)), "warnings": warnings})
        else:
            print_curves([finished[first : first + len(norms)] for first in range(0, count, len(norms))], rate)
    note(*warnings)
    if plot:
        from normscope.figures.populations.captions import caption
        from normscope.figures.populations.cooperation import error_rate_figure

        write_figure(plot, lambda: error_rate_figure(finished, rate=rate), caption(finished[0], without=rate))
        note(f"Wrote {plot}.")
