"""A local search: it changes a norm in one cell at a time, for as long as that does better in evolution."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from normscope.core.interface.arrays import Floats, Ints
from normscope.core.norms.norm import Norm
from normscope.core.screening.funnel import RACE, stream
from normscope.core.screening.tested import NOBODY, Evolved
from normscope.core.screening.winning import RACES, Outcome, WinsFunnel
from normscope.core.sets import cells, ids
from normscope.core.theory.taxonomy import UNKNOWN_CODE

_FINALISTS = 255  # with the norm itself, they fill one vector
_CLEAR = 2.0  # standard errors by which a change has to be better


@dataclass(frozen=True)
class Step:
    norm: Norm
    before: str  # the prescription that was replaced, and the new one. Both are empty at the start.
    after: str
    found: Evolved  # one row, from other random numbers than those by which the norm was chosen
    is_top: bool  # no change is clearly better


def climb_from(norm: Norm, funnel: WinsFunnel, seed: int, steps: int) -> Iterator[Step]:
    """The norm, and then each that it becomes. The funnel's level should be 0."""
    own, change = cells.coded(*ids.cells(np.array([norm.id], object), norm.k))[:, 0], ("", "")
    for step in range(steps + 1):
        seeds, others = [seed, step], _changes(own, norm.k)
        if others.shape[1] > _FINALISTS:
            short = funnel.raced(others, RACES[1], stream(seeds, RACE, 0))[0]
            others = others[:, np.argsort(-short, kind="stable")[:_FINALISTS]]
        codes = np.column_stack([own, others])
        found = funnel.finally_tested(codes, seeds)
        score, error = _scores(found)
        best = int((score - _CLEAR * np.hypot(error, error[0])).argmax())
        is_top = bool(score[best] - _CLEAR * np.hypot(error[best], error[0]) <= score[0])
        yield Step(norm, *change, funnel.rows(codes, np.full(len(score), UNKNOWN_CODE), found)[:1], is_top)
        if is_top:
            return
        own, earlier, norm = codes[:, best], norm, cells.norm_of(codes[:, best], norm.k)
        change = next((a, b) for a, b in zip(earlier.prescriptions, norm.prescriptions, strict=True) if a != b)


def _changes(own: Ints, k: int) -> Ints:
    """The codes [cell, norm] of all norms that differ in one cell."""
    cell, code = np.nonzero(np.arange(2 * k * k) != own[:, None])
    codes = np.repeat(own[:, None], len(cell), axis=1)
    codes[cell, np.arange(len(cell))] = code
    return codes


def _scores(found: Outcome) -> tuple[Floats, Floats]:
    """With their errors. Any winner is better than any other norm, and has the lower of its two levels of cooperation.

    The others go by their overall cooperation too, but by its logarithm, since it may be tiny far from any winner.
    """
    values, errors, wins = found.values, found.errors, found.culprit == NOBODY
    which = np.where(values[7] < values[0], 7, 0)[None]
    level, error = (np.take_along_axis(numbers, which, 0)[0] for numbers in (values, errors))
    level = np.maximum(level, 1e-300)
    return np.log(level) + 1000 * wins, error / level
