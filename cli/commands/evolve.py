"""`normscope evolve`."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from normscope.cli import options as o
from normscope.cli.output import note, print_json, print_table, until_reader_leaves, without_nan
from normscope.cli.parameters import ratios_in
from normscope.cli.populations import Norms, Population, Sampling, about, estimates, print_method, split
from normscope.core.interface.display import with_error
from normscope.core.theory.model import check_bc
from normscope.figures.canvas import format_of, write_figure
from normscope.runner.files.output import check_outputs, write_file

if TYPE_CHECKING:
    from normscope.core.populations.evolution import Evolution

_ESTIMATES = ("fixation", "log10_fixation", "abundances", "cooperation")


def command(
    *,
    norms: Norms,
    players: Annotated[str, Option(metavar="N", help="The size of the population.")] = "50",
    population: Population,
    sampling: Sampling,
    bc: Annotated[
        list[str] | None, Option("--bc", metavar="X,X,…", help="Ratios of benefit to cost.  [default: 5]")
    ] = None,
    selection: Annotated[float, Option(metavar="β", help="The strength of selection.")] = 1.0,
    payoffs: Annotated[Path | None, Option(metavar="FILE", help="Write the payoffs at each mixture as CSV.")] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw fixation and abundances: .pdf, .svg or .png.")
    ] = None,
    json: o.Json = False,
) -> None:
    """Find which norms prevail in evolution, with private opinions.

    A single norm meets ALLC and ALLD. --sweeps and --warm-up are for each mixture of two norms.

    \b
    Examples:
      normscope evolve L1 --plot triangle.pdf
      normscope evolve L3 L6 ALLD --bc 2,3,5 --payoffs payoffs.csv
    """
    from normscope.runner.experiments.simulating import USUAL_BC, evolve

    ratios = [check_bc(ratio) for ratio in ratios_in(bc) or [USUAL_BC]]
    if plot:
        from normscope.figures.populations.evolution import check_drawable

        format_of(plot)
        check_drawable(len(norms), len(ratios))
    check_outputs(plot, payoffs)
    arguments: dict[str, Any] = (
        population | sampling | {"players": split(players), "bc": ratios[0], "selection": selection}
    )
    first = evolve(norms, **arguments)
    results = [first, *(first.at(ratio) for ratio in ratios[1:])]
    warnings = list(dict.fromkeys(warning for result in results for warning in result.warnings))
    with until_reader_leaves():
        if json:
            by_bc = [{"bc": result.bc} | estimates(result, *_ESTIMATES) for result in results]
            document = about(first, selection=selection) | estimates(first, *_ESTIMATES, "own_cooperation")
            print_json(document | {"by_bc": by_bc, "warnings": warnings})
        else:
            print(first.heading)
            for result in results:
                _print_evolution(result)
            print_method(first, " at each mixture")
    note(*warnings)
    if payoffs:
        write_file(payoffs, _payoff_table(results).encode())
        note(f"Wrote {payoffs}.")
    if plot:
        from normscope.figures.populations.captions import caption
        from normscope.figures.populations.evolution import evolution_figure

        write_figure(plot, lambda: evolution_figure(results), caption(first))
        note(f"Wrote {plot}.")


def _print_evolution(result: "Evolution") -> None:
    print(f"\nCooperation at b/c = {result.bc:.15g}: {with_error(result.cooperation, result.cooperation_error)}")
    for (header, rows), align in zip(result.tables(), ("lrr", "llr"), strict=True):
        print()
        print_table(header, rows, align)


def _payoff_table(results: Sequence["Evolution"]) -> str:
    """What is not defined, such as the payoff of a mutant where there is none, is left empty."""
    rows, text = [without_nan(row) for result in results for row in result.payoff_rows()], io.StringIO()
    table = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    table.writeheader()
    table.writerows(rows)
    return text.getvalue()
