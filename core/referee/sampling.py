"""Draws from a stream of rows, in bounded memory, those whose members will be rechecked."""

import numpy as np

from normscope.core.interface.arrays import Floats
from normscope.core.norms.norm import Norm
from normscope.core.referee import random_norms
from normscope.core.referee.scope import Scope
from normscope.core.referee.screening import covering_members, risk_scores
from normscope.core.sets.families import Families

_ANY, _ODD = "any", ("odd numbers", "odd interval")
_MOST_ODD = 10
_SHUFFLE = 3.0  # added to a score at most, so that each seed picks other rows among the hard ones


class RowSample:
    """Draws `size` rows with equal probability, and a tenth as many for each reason to doubt a row."""

    def __init__(self, scope: Scope, size: int, random: random_norms.Random) -> None:
        self._scope, self._size, self._random = scope, size, random
        self._best: dict[str, tuple[Families, Floats]] = {}
        self.rows_seen = 0

    def consider(self, rows: Families) -> None:
        self.rows_seen += len(rows)
        for reason, scores in ({_ANY: np.zeros(len(rows))} | risk_scores(rows, self._scope)).items():
            most = self._size if reason == _ANY else _MOST_ODD if reason in _ODD else 2 + self._size // 10
            new = _highest(rows, scores + _SHUFFLE * self._random.random(len(rows)), most)
            old = self._best.get(reason, (rows[:0], scores[:0]))
            self._best[reason] = _highest(Families.joined([old[0], new[0]]), np.concatenate([old[1], new[1]]), most)

    def ordinary(self) -> list[Norm]:
        return self._members(self._best[_ANY][0]) if self._best else []

    def hard(self) -> list[Norm]:
        norms: list[Norm] = []
        for reason, (rows, _) in self._best.items():
            if reason in _ODD:  # the fault may lie in a single outcome of a single cell
                for other in covering_members(rows):
                    norms += map(random_norms.norm_of, rows.cooperates.astype(int), rows.follow, other)
            elif reason != _ANY:
                norms += self._members(rows)
        return norms

    def _members(self, rows: Families) -> list[Norm]:
        return [random_norms.member(rows, row, self._random) for row in range(len(rows))]


def _highest(rows: Families, scores: Floats, most: int) -> tuple[Families, Floats]:
    chosen = np.argsort(-scores)[: min(most, np.count_nonzero(scores > -np.inf))]
    return rows[chosen], scores[chosen]
