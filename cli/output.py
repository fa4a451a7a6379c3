"""Results go to standard output, and remarks to standard error. Text is never read as markup."""

import json
import math
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any


def note(message: str) -> None:
    with suppress(OSError):  # a terminal that has gone away must not end a run
        print(message, file=sys.stderr, flush=True)


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def finite(number: float) -> float | None:
    """For JSON, where an unbounded end is null."""
    return float(number) if math.isfinite(number) else None


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]], align: str) -> None:
    """`align` has an `l` or an `r` for each column. Whole numbers get thousands separators."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, show_header=any(header))
    for title, side in zip(header, align, strict=True):
        table.add_column(title, justify="left" if side == "l" else "right", overflow="fold")
    for row in rows:
        table.add_row(*(f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in row))
    console = Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 100_000)
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def print_classes(classes: dict[str, int], total: int) -> None:
    rows = [(name, n, f"{n / total:.2%}") for name, n in classes.items()]
    print_table(["class", "norms", "share"], [*rows, ("total", total, "")], "lrr")
