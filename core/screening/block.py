"""Tests the norms of one block for robustness."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from normscope.core.interface.arrays import Ints, Tally
from normscope.core.screening.funnel import FINAL, RACE, Funnel, Verdicts
from normscope.core.screening.moments import Moments
from normscope.core.screening.spaces import Listed, Matching, shuffled
from normscope.core.screening.tested import NOBODY, RESIDENT, Tested, verdict_names
from normscope.core.sets.cells import decoded


@dataclass(frozen=True)
class ScreeningTask:
    """The first `draws` norms of the shuffled space, cut into `blocks`."""

    space: Matching | Listed
    draws: int
    blocks: int
    funnel: Funnel
    seed: int
    keep_all: bool

    def places(self, block: int) -> Ints:
        return np.arange(self.draws * block // self.blocks, self.draws * (block + 1) // self.blocks)

    def norms(self, block: int) -> tuple[Ints, Ints]:
        """The codes [cell, norm] and the classes of the norms that a block tests."""
        return self.space.norms(shuffled(self.places(block), self.space.numbered, self.seed), [self.seed, block])


def screen_block(task: ScreeningTask, block: int) -> tuple[Tested, Tally]:
    codes, classes = task.norms(block)
    rows, tally = results_of(task, block, codes, classes, task.funnel.decide(codes, [task.seed, block]))
    return rows, tally | {"blocks": 1, "robust squared": tally["robust"] ** 2}  # for the spread among blocks


def results_of(task: ScreeningTask, block: int, codes: Ints, classes: Ints, verdicts: Verdicts) -> tuple[Tested, Tally]:
    """The rows to store, and the tally."""
    funnel, k, seed = task.funnel, task.funnel.trials.k, [task.seed, block]
    is_final = verdicts.stage == FINAL
    finalists = _rows(k, codes[:, is_final], classes[is_final], verdicts.culprit[is_final], verdicts.final)
    tally = {"drawn": len(task.places(block)), "tested": len(classes), "raced": int((verdicts.stage >= RACE).sum())}
    if not task.keep_all:
        rows = finalists[finalists.is_robust]
        return rows, tally | {"finalists": len(finalists)} | counts_of(rows)
    codes, classes = codes[:, ~is_final], classes[~is_final]
    early = _rows(k, codes, classes, *funnel.described(codes, verdicts.culprit[~is_final], seed))
    again = early.culprit == NOBODY  # no stored verdict should contradict the cooperation beside it
    retested = _rows(k, codes[:, again], classes[again], *funnel.finally_tested(codes[:, again], seed))
    rows = Tested.joined([finalists, retested, early[~again]])
    tally["raced"] += int((verdicts.stage[~is_final][again] < RACE).sum())
    return rows, tally | {"finalists": len(finalists) + len(retested)} | counts_of(rows)


def counts_of(rows: Tested) -> Tally:
    """How many of the rows have each verdict."""
    return {"robust": 0} | Counter(verdict_names(rows.k)[culprit] for culprit in rows.culprit.tolist())


def _rows(k: int, codes: Ints, classes: Ints, culprit: Ints, found: Moments) -> Tested:
    means, errors, norms = found.mean, found.error(), np.arange(len(classes))
    gains = np.nan_to_num(means, nan=-np.inf)
    gains[:, RESIDENT] = -np.inf  # which comes first, and so is the strongest only if no rival was measured
    rival = gains.argmax(axis=1)
    gain, gain_error = (np.where(rival == RESIDENT, np.nan, numbers[norms, rival]) for numbers in (means, errors))
    results = errors[:, RESIDENT], culprit.astype(np.int8), rival.astype(np.int8), gain, gain_error
    return Tested.of(decoded(codes, k), classes, means[:, RESIDENT], *results)
