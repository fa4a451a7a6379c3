"""Prints the results of `simulate`."""

import textwrap
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from normscope.cli.output import print_table
from normscope.cli.populations import about, estimates, print_method
from normscope.core.interface.display import with_error
from normscope.core.populations.simulation import AGREEMENT, RIVALS, Simulation


def as_json(result: Simulation) -> dict[str, Any]:
    document = about(result, **(asdict(result.robustness) if result.robustness else {}))
    document |= estimates(result, "cooperation", "help", "payoffs", "opinions", "agreement")
    if result.robustness:
        rivals = [{"name": one.name, "id": one.norm.full_id} | estimates(one, "gain") for one in result.rivals]
        document |= {"rivals": rivals, "robust": result.is_robust}
    return document | {"warnings": result.warnings}


def print_simulation(result: Simulation) -> None:
    print(f"{result.heading}\n\nCooperation: {with_error(result.cooperation, result.cooperation_error)}")
    for header, rows in result.tables():
        print()
        print_table(header, rows, "l" + "r" * (len(header) - 1))
    print(f"\n{AGREEMENT}")
    if result.robustness:
        print(f"\n{RIVALS}\n")
        print_table(*result.table_of_rivals(), "lrl")
        print(f"\n{textwrap.fill(result.verdict, 79)}")
    print_method(result)


def print_curves(results: Sequence[Sequence[Simulation]], rate: str) -> None:
    """`results` is by [value of the rate, norm]."""
    first, symbol = results[0][0], f"μ{rate[-1]}"
    others = ", ".join(part for part in str(first.parameters).split(", ") if not part.startswith(symbol))
    print(f"Cooperation of each norm alone, with {first.players[0]:,} players; {others}\n")
    rows = [
        [
            f"{getattr(row[0].parameters, rate):.6g}",
            *(with_error(one.cooperation, one.cooperation_error) for one in row),
        ]
        for row in results
    ]
    print_table([symbol, *(one.names[0] for one in results[0])], rows, "l" + "r" * len(results[0]))
    print_method(first, " at each point")
