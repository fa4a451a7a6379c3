"""Decides which norms win in evolution with ALLC and ALLD, in stages that spend time only where the answer is open.

Each stage lets many norms evolve at once, as `evolve` does for one.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from normscope.core.common.arrays import Bools, Floats, Ints, Tally
from normscope.core.finite.estimates import SLACK
from normscope.core.finite.evolve.arena import Arena
from normscope.core.finite.evolve.rates import abundances_from, log_fixations
from normscope.core.finite.model import PopulationModel
from normscope.core.finite.search.funnel import DESCRIPTION, FINAL, RACE, SCREEN, Verdicts, stream
from normscope.core.finite.search.lengths import CONTEST_REPLICATES, later_warm_up
from normscope.core.finite.search.tested import (
    FIXATIONS,
    LEAST_ABUNDANCE,
    LOW_ABUNDANCE,
    LOW_COOPERATION,
    NOBODY,
    QUANTITIES,
    UNSETTLED,
    Evolved,
)
from normscope.core.sets.cells import decoded

LATER = DESCRIPTION + 1  # a further stream of random numbers

_ROWS = ("cooperation", *QUANTITIES)  # of a `Judged`
COOPERATION, ABUNDANCE, LATER_COOPERATION = map(_ROWS.index, ("cooperation", "abundance", "later_cooperation"))
_FIRST_RUN, _LATER_RUN = slice(LATER_COOPERATION), slice(LATER_COOPERATION, None)
_DECIDING = slice(ABUNDANCE + 1)  # the two rows that the later run measures again
_LOGARITHMS = [_ROWS.index(name) for name in FIXATIONS]

ALLD, ALLC = 0, 1  # as codes of a norm with one reputation
_RESAMPLES = 64


class Screen(NamedTuple):
    followers: float  # their share; the other players are ALLD
    warm_up: int
    sweeps: int
    slack: float  # the error in the shares of help


class Race(NamedTuple):
    mixtures: int
    warm_up: int
    sweeps: int
    slack: float
    shortfall: float  # the error in the cooperation alone


SCREENS = (
    Screen(0.5, 100, 60, 0.06),
    Screen(1, 200, 60, 0.25),
    Screen(0.66, 400, 100, 0.015),
    Screen(1, 700, 200, 0.1),
)
RACES = (Race(5, 300, 100, 0.025, 0.1), Race(9, 800, 400, 0.008, 0.03), Race(13, 1500, 1200, 0.003, 0.01))
_TOGETHER = 2**16  # norms that share their random numbers, so that one fluke cannot spoil more
_FEW_MIXTURES, _ROUGH_LENGTHS = 9, (300, 150)  # for the longer run, and for norms that are already out
_GRACE = 0.02  # the most by which the longer run may miss a threshold
_NEAR_MISSES = 256  # of a block, which have the final test too if all are kept


class Judged(NamedTuple):
    """What a test found. `values` and `errors` are by [quantity, norm], with the quantities of `_ROWS`."""

    values: Floats
    errors: Floats
    culprit: Ints


@dataclass(frozen=True)
class Contests:
    """Many norms, each in a population with ALLD and in one with ALLC.

    Norms come as codes [cell, norm]. Arrays of advantages are by [..., mixture, ALLD or ALLC, norm].
    """

    k: int
    players: int
    parameters: PopulationModel
    bc: float
    selection: float
    played: Callable[[int], None] | None = None  # see `Pairs`

    def alone(self, codes: Ints, warm_up: int, sweeps: int, seed: np.random.SeedSequence) -> Floats:
        """One replicate of each norm's own cooperation."""
        return self._arena.alone(codes, warm_up, sweeps, seed)

    def ahead(
        self,
        codes: Ints,
        mixtures: Sequence[int],
        warm_up: int,
        sweeps: int,
        seed: np.random.SeedSequence,
        rivals: Sequence[int] = (ALLD, ALLC),
    ) -> Floats:
        """One replicate of a follower's payoff less the rival's, with so many followers."""
        return self._arena.ahead(codes, np.array(rivals), mixtures, warm_up, sweeps, seed).swapaxes(1, 2).copy()

    @property
    def _arena(self) -> Arena:
        rivals: dict[int, tuple[Ints, Ints]] = {1: (np.array([ALLD, ALLC]), np.array([[ALLD, ALLC]], np.uint8))}
        return Arena(self.k, rivals, self.players, self.parameters, self.bc, self.played)

    def some_mixtures(self, count: int) -> list[int]:
        """Up to so many numbers of followers. They lie closer near the ends, where payoffs change and decide most."""
        shares = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
        return sorted({1 + round(share * (self.players - 2)) for share in shares.tolist()})

    def interpolated(self, ahead: Floats, mixtures: Sequence[int]) -> Floats:
        """The advantages at all mixtures, from those at some."""
        weights = [np.interp(range(1, self.players), mixtures, unit) for unit in np.eye(len(mixtures))]
        return np.asarray(np.einsum("sm,...srn->...mrn", weights, ahead))

    def outcome(self, ahead: Floats, alone: Floats) -> Floats:
        """The overall cooperation, the abundance, the cooperation alone and four times ln ρ, by [quantity, norm].

        Those are for the norm among ALLD and among ALLC, and for ALLD and ALLC among the norm.
        """
        among, of = log_fixations(ahead, self.selection)
        logs = np.zeros((len(alone), 3, 3))  # ALLD, ALLC and the norm
        logs[:, :2, 2], logs[:, 2, :2], logs[:, [ALLD, ALLC], [ALLC, ALLD]] = among.T, of.T, self._unconditional
        shares = abundances_from(logs)
        overall = shares[:, 2] * alone + shares[:, ALLC] * (1 - self.parameters.mu_e)
        return np.array([overall, shares[:, 2], alone, *among, *of])

    @cached_property
    def _unconditional(self) -> Floats:
        """ln ρ of ALLC among ALLD, and the reverse. ALLC always pays, and has one helper less than ALLD has."""
        behind = (1 - self.parameters.mu_e) * (1 + self.bc / (self.players - 1))
        return log_fixations(np.full(self.players - 1, -behind), self.selection)

    @cached_property
    def most_from_allc(self) -> float:
        """The most that ALLC can add to the overall cooperation, for each unit of abundance that the norm lacks.

        ALLD takes over from ALLC at a known rate, and the norm from ALLD at most at the rate 1. That limits ALLC.
        """
        regained, lost = np.exp(self._unconditional)
        return float((1 - self.parameters.mu_e) * (1 + regained) / (1 + regained + lost))


@dataclass(frozen=True)
class WinsFunnel:
    """`warm_up` and `sweeps` are for each replicate of the final test. `patience` stretches the earlier stages."""

    contests: Contests
    level: float
    warm_up: int
    sweeps: int
    patience: float

    def decide(self, codes: Ints, seed: list[int]) -> Verdicts:
        """The verdict on each norm. One dropped early has low cooperation or abundance; its culprit does not tell."""
        count = codes.shape[1]
        stage, culprit, left = np.full(count, SCREEN, np.int8), np.full(count, LOW_ABUNDANCE, np.int8), np.arange(count)
        tests: list[Screen | Race] = [*SCREENS, *RACES]
        for number, test in enumerate(tests):
            stage[left] = now = SCREEN if isinstance(test, Screen) else RACE
            parts = enumerate(np.array_split(left, range(_TOGETHER, len(left), _TOGETHER)))
            kept = [
                some[self._may_win(codes[:, some], test, stream([*seed, i], now, number))]
                for i, some in parts
                if len(some)
            ]
            left = np.concatenate([left[:0], *kept])
        final = self.finally_tested(codes[:, left], seed)
        stage[left], culprit[left] = FINAL, final.culprit
        return Verdicts(stage, culprit, final)

    def _may_win(self, codes: Ints, test: Screen | Race, seed: np.random.SeedSequence) -> Bools:
        contests, lengths = self.contests, self._stretched(test.warm_up, test.sweeps)
        slack = test.slack * (contests.bc + 1)  # in payoffs
        if isinstance(test, Race):
            values = self.raced(codes, test, seed, slack, test.shortfall)
            return np.asarray(self._culprit(values) == NOBODY)
        if test.followers == 1:
            # With more than half of the abundance, the norm has to make up for what ALLC cannot give.
            least = min(self.level, 2 * self.level - contests.most_from_allc)
            return contests.alone(codes, *lengths, seed) + test.slack >= least
        followers = min(max(round(test.followers * contests.players), 2), contests.players - 1)
        return np.asarray(contests.ahead(codes, [followers], *lengths, seed, [ALLD])[0, 0] + slack > 0)

    def raced(
        self, codes: Ints, race: Race, seed: np.random.SeedSequence, slack: float = 0, shortfall: float = 0
    ) -> Floats:
        contests, lengths = self.contests, self._stretched(race.warm_up, race.sweeps)
        mixtures = contests.some_mixtures(race.mixtures)
        ahead = contests.interpolated(contests.ahead(codes, mixtures, *lengths, seed), mixtures)
        alone = contests.alone(codes, lengths[0], 3 * lengths[1], seed)
        return contests.outcome(ahead + slack, np.minimum(alone + shortfall, 1))

    def finally_tested(self, codes: Ints, seed: list[int]) -> Judged:
        """The outcome of the final test, and for its winners that of a much longer run.

        That run has only some mixtures. It measures by how much those change, and interpolates that.
        """
        contests, few = self.contests, self.contests.some_mixtures(_FEW_MIXTURES)
        values, errors = np.full((2, len(_ROWS), codes.shape[1]), np.nan)
        culprit = np.empty(codes.shape[1], np.int8)
        for start in range(0, codes.shape[1], 4 * _NEAR_MISSES):
            some = np.arange(start, min(start + 4 * _NEAR_MISSES, codes.shape[1]))
            every = list(range(1, contests.players))
            ahead, alone = self._measured(
                codes[:, some], every, CONTEST_REPLICATES, self.warm_up, self.sweeps, seed, FINAL
            )
            values[_FIRST_RUN, some], errors[_FIRST_RUN, some] = self._estimates(ahead, alone)
            culprit[some] = self._culprit(values[:, some])
            if not (wins := culprit[some] == NOBODY).any():
                continue
            some, ahead = some[wins], ahead[..., wins]
            lengths = later_warm_up(self.warm_up, self.sweeps), self.sweeps
            later, alone = self._measured(codes[:, some], few, 2, *lengths, seed, LATER)
            change = contests.interpolated(later - ahead[:, np.subtract(few, 1)], few)
            values[_LATER_RUN, some], errors[_LATER_RUN, some] = self._estimates(ahead + change, alone)[:, _DECIDING]
            culprit[some[self._is_unsettled(values[:, some], errors[:, some])]] = UNSETTLED
        return Judged(values, errors, culprit)

    def _is_unsettled(self, values: Floats, errors: Floats) -> Bools:
        """Whether each norm fails the longer run. That is noisier: one not seen to fall gets the benefit of doubt."""
        later, later_error = values[_LATER_RUN], errors[_LATER_RUN]
        is_falling = values[_DECIDING] - later > 2 * np.hypot(errors[_DECIDING], later_error)
        doubt = np.where(is_falling, -2 * later_error, np.minimum(2 * later_error, _GRACE))
        return np.asarray(self._culprit(later + doubt) != NOBODY)

    def described(self, codes: Ints, seed: list[int]) -> Judged:
        """Measures afresh, and roughly, the norms that were dropped early."""
        contests, few = self.contests, self.contests.some_mixtures(_FEW_MIXTURES)
        values, errors = np.full((2, len(_ROWS), codes.shape[1]), np.nan)
        for some in (slice(start, start + 1024) for start in range(0, codes.shape[1], 1024)):
            lengths = self._stretched(*_ROUGH_LENGTHS)
            ahead, alone = self._measured(codes[:, some], few, CONTEST_REPLICATES, *lengths, seed, DESCRIPTION)
            values[_FIRST_RUN, some], errors[_FIRST_RUN, some] = self._estimates(
                contests.interpolated(ahead, few), alone
            )
        return Judged(values, errors, self._culprit(values))

    def results(
        self, codes: Ints, classes: Ints, verdicts: Verdicts, seed: list[int], keep_all: bool
    ) -> tuple[Evolved, Tally]:
        """The rows to store, and how many norms came how far."""
        is_final, raced = verdicts.stage == FINAL, int((verdicts.stage >= RACE).sum())
        finalists = self.rows(codes[:, is_final], classes[is_final], verdicts.final)
        if not keep_all:
            return finalists[finalists.passes], {"raced": raced, "finalists": len(finalists)}
        codes, classes = codes[:, ~is_final], classes[~is_final]
        early = self.rows(codes, classes, self.described(codes, seed), is_rough=True)
        again = early.passes  # only the final test may call a norm a winner
        again[np.argsort(-early.cooperation, kind="stable")[:_NEAR_MISSES]] = True
        retested = self.rows(codes[:, again], classes[again], self.finally_tested(codes[:, again], seed))
        tally = {"raced": raced, "finalists": len(finalists) + len(retested)}
        return Evolved.joined([finalists, retested, early[~again]]), tally

    def rows(self, codes: Ints, classes: Ints, found: Judged, is_rough: bool = False) -> Evolved:
        values, errors, cells = found.values, found.errors, decoded(codes, self.contests.k)
        others = values[ABUNDANCE:].T, errors[ABUNDANCE:].T, np.full(len(classes), is_rough)
        rows = Evolved.of(cells, classes, values[COOPERATION], errors[COOPERATION], found.culprit, *others)
        return rows.with_undecided(self.level, LEAST_ABUNDANCE)

    def _measured(
        self, codes: Ints, mixtures: list[int], replicates: int, warm_up: int, sweeps: int, seed: list[int], stage: int
    ) -> tuple[Floats, Floats]:
        """The advantages and the cooperation alone, as from `resampled`."""
        streams = [stream(seed, stage, n) for n in range(1, 1 + 2 * replicates)]
        signs = np.random.SFC64(stream(seed, stage, 0))
        ahead = [self.contests.ahead(codes, mixtures, warm_up, sweeps, one) for one in streams[:replicates]]
        alone = [[self.contests.alone(codes, warm_up, sweeps, one)] for one in streams]  # these cost little
        return resampled(np.array(ahead), signs), resampled(np.array(alone), signs)[:, 0]

    def _estimates(self, ahead: Floats, alone: Floats) -> Floats:
        """The quantities of one run from its `resampled` copies, by [value or error, quantity, norm]."""
        each = np.array([self.contests.outcome(*copy) for copy in zip(ahead, np.clip(alone, 0, 1), strict=True)])
        each[:, _LOGARITHMS] /= math.log(10)
        return np.array([each[0], np.sqrt(((each[1:] - each[0]) ** 2).mean(0))])

    def _culprit(self, values: Floats) -> Ints:
        """Why each norm does not win, or NOBODY, from its overall cooperation and its abundance."""
        # A norm that never helps ties with ALLD, and so has just half of the abundance.
        failures = [values[ABUNDANCE] <= LEAST_ABUNDANCE + SLACK, values[COOPERATION] < self.level]
        return np.select(failures, [LOW_ABUNDANCE, LOW_COOPERATION], NOBODY).astype(np.int8)

    def _stretched(self, warm_up: int, sweeps: int) -> tuple[int, int]:
        """A stage's warm-up and sweeps, times `patience`. None waits for a later time than the final test is about."""
        latest = self.warm_up + self.sweeps // 3
        return min(math.ceil(warm_up * self.patience), latest), math.ceil(sweeps * self.patience)


def resampled(replicates: Floats, random: np.random.BitGenerator) -> Floats:
    """The mean of the replicates, followed by copies that differ from it as its standard error says.

    Each mixture, along the second axis, has its own random numbers. So their deviations get random signs of their own,
    and even a few replicates give a sum over mixtures a reliable error.
    """
    count, mean = len(replicates), replicates.mean(0)
    signs = 2.0 * (random.random_raw((_RESAMPLES, *replicates.shape[:2])) & 1) - 1
    shifts = np.einsum("crm,rm...->cm...", signs, replicates - mean) / np.sqrt(count * (count - 1))
    return np.concatenate([mean[None], mean + shifts])
