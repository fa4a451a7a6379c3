"""One run for each point of a grid of parameters."""

import math
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from normscope.core.arrays import Numbers
from normscope.core.errors import InputError
from normscope.core.sets.selection import Selection
from normscope.runner.diff import canonical_ids
from normscope.runner.execution import Options, executing
from normscope.runner.parameters import Parameters
from normscope.runner.runs import Run

_MOST_POINTS = 1000


def axis(text: str, flag: str) -> list[float]:
    """Numbers with commas between them. FROM:TO:N stands for N of them, evenly spaced on a logarithmic scale."""
    values: list[float] = []
    for part in text.replace(",", " ").split() or [""]:
        try:
            if ":" not in part:
                values.append(float(part))
                continue
            first, last, n = part.split(":")
            if not (0 < float(first) < math.inf and 0 < float(last) < math.inf and 2 <= int(n) <= _MOST_POINTS):
                raise ValueError
            values += [float(f"{value:.6g}") for value in np.geomspace(float(first), float(last), int(n))]
        except ValueError:
            raise InputError(
                f"{flag} cannot take '{part[:40]}'. Give a list such as 0.001,0.002, or a logarithmic range "
                f"FROM:TO:POINTS such as 1e-4:1e-2:5, with both ends above 0 and 2 to {_MOST_POINTS} points."
            ) from None
    return list(dict.fromkeys(values))


def grid(axes: dict[str, list[float]]) -> Iterator[dict[str, Any]]:
    if (points := math.prod(map(len, axes.values()))) > _MOST_POINTS:
        raise InputError(f"That grid has {points:,} points. Keep it to {_MOST_POINTS:,}, or make several sweeps.")
    return (dict(zip(axes, point, strict=True)) for point in product(*axes.values()))


def run_sweep(db: Path, points: list[Parameters], options: Options, shard: tuple[int, int] | None = None) -> list[Run]:
    """All runs are entered before the first begins, so that `resume` knows of them."""
    with executing(db, options) as execution:
        return [execution.carry_on(run, shard) for run in execution.register(list(dict.fromkeys(points)))]


def common_core(runs: list[Run]) -> Numbers:
    """The canonical IDs of the norms that are in the core set of every run."""
    smallest, *others = sorted(runs, key=lambda run: run.tally.get("core", 0))
    common = canonical_ids(smallest, Selection())
    for run in others:
        if len(common):
            common = np.intersect1d(common, canonical_ids(run, Selection()), assume_unique=True)
    return common
