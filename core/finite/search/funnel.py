"""Decides which norms are robust, in three stages that spend time only where the answer is still open.

Each stage simulates many norms at once, each beside a lone rival, and measures cooperation and the rival's gain.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from normscope.core.common.arrays import Bools, Floats, Ints, Tally
from normscope.core.finite.kernels.pairs import Pairs, Side, as_rules, packed
from normscope.core.finite.kernels.vectors import aligned_zeros
from normscope.core.finite.model import PopulationModel
from normscope.core.finite.search.lengths import REPLICATES
from normscope.core.finite.search.tested import ALLC, ALLD, FIRST_CELL, NOBODY, RESIDENT, Tested
from normscope.core.finite.simulate.rivals import Robustness
from normscope.core.sets.cells import decoded

SCREEN, RACE, FINAL, DESCRIPTION = range(4)  # each has its own streams of random numbers
_FEWEST_PLAYERS = 20  # of a small screen
_RACE = tuple(round(120 * 1.4**replicate) for replicate in range(10))  # the measured sweeps of its replicates
_CLEAR = np.linspace(3.5, 2.0, len(_RACE))  # standard errors beyond the threshold that drop a norm, after each of them
_TYPICAL_SPREAD = 0.25  # of a gain that is measured in a single sweep, for each unit of b/c
# The steps of the final test: how many replicates each adds, how many times longer those are than the first ones, and
# within how many standard errors of its threshold an estimate has to lie to be taken to the next step.
_STEPS = ((REPLICATES // 2, 1, 5.0), (REPLICATES // 2, 1, 2.5), (REPLICATES, 3, 2.5), (REPLICATES, 9, 0.0))
_DESCRIPTION_SWEEPS = 100  # of each replicate that measures a norm which is already out

AMONG_RESIDENTS, FOR_RIVAL, FROM_RIVAL = range(3)  # the kinds of help that are measured
WORDS = 4  # of a vector. Populations get their random events by the vector, so this is part of a run's layout.


class Screen(NamedTuple):
    """It drops a norm whose cooperation is over `shortfall` too low, or whose rival gains over `excess` too much."""

    is_small: bool  # it has only two fifths of the players, which makes it six times quicker
    rival: int
    warm_up: int
    sweeps: int
    shortfall: float
    excess: float = math.inf


SCREENS = (
    Screen(True, ALLD, 14, 20, 0.45, 0.75),
    Screen(True, RESIDENT, 55, 25, 0.2),
    Screen(True, ALLD, 30, 70, math.inf, 0.55),
    Screen(True, RESIDENT, 250, 100, 0.06),
    Screen(False, ALLD, 50, 70, math.inf, 0.2),
    Screen(False, RESIDENT, 450, 150, 0.03),
    Screen(False, ALLD, 200, 300, math.inf, 0.06),
    Screen(False, RESIDENT, 900, 500, 0.006),
)


class Verdicts(NamedTuple):
    stage: Ints  # [norm]: the one that decided it
    culprit: Ints  # [norm]: the rival that it failed against, RESIDENT if its cooperation failed, or NOBODY
    final: Any  # the estimates for the norms that the final test decided, in their order


class Moments:
    """Running means of replicates and their errors, by [norm, rival]. A replicate weighs as much as it has sweeps."""

    def __init__(self, norms: int, columns: int) -> None:
        self.replicates, self._sweeps, self._mean, self._squares = np.zeros((4, norms, columns))

    def add(self, rows: Ints, columns: Ints, values: Floats, sweeps: int) -> None:
        """Adds one replicate by Welford's update, in which equal values leave a variance of exactly 0."""
        at, deviations = (rows, columns), values - self._mean[rows, columns]
        self.replicates[at] += 1
        self._sweeps[at] += sweeps
        self._mean[at] += deviations * (sweeps / self._sweeps[at])
        self._squares[at] += sweeps * deviations * (values - self._mean[at])

    @property
    def mean(self) -> Floats:
        """The weighted mean, or NaN where there is no replicate."""
        return np.where(self.replicates, self._mean, np.nan)

    def error(self, typical: float | None = None) -> Floats:
        """The standard error. Few replicates can agree by chance, so a sweep's `typical` variance may count as one."""
        squares, freedom = self._squares, self.replicates - 1
        if typical is not None:
            squares, freedom = self._squares + typical, self.replicates
        return np.asarray(np.sqrt(np.maximum(squares, 0) / np.maximum(freedom * self._sweeps, 1)))


@dataclass(frozen=True)
class Trials:
    """Populations of `players` whose norms have k reputations."""

    k: int
    players: int
    parameters: PopulationModel

    def help(
        self, codes: Ints, rivals: Ints, warm_up: int, sweeps: int, seed: np.random.SeedSequence, alike: bool = True
    ) -> Floats:
        """The shares of rounds with help in one replicate, by [kind of help, population].

        A population has the norm `codes[cell, population]` and `rivals[population]`. See `Pairs.help` for `alike`.
        """
        if not len(rivals):
            return np.empty((3, 0))
        residents = Side.of(codes, self.k, WORDS)
        pairs = Pairs(self._rivals(residents, codes, rivals), residents, self.players, self.parameters)
        (_, from_rival), (for_rival, among_residents) = pairs.help(1, warm_up, sweeps, seed, alike)
        return np.array([among_residents, for_rival, from_rival])

    def gain(self, help: Floats, bc: float) -> Floats:
        """The payoff of player 0 less that of a resident, from the three kinds of help along the first axis."""
        among, received, given = help  # `payoffs_from` rounds otherwise, which would flip exact ties with a threshold
        resident = ((self.players - 2) * (bc - 1) * among + bc * given - received) / (self.players - 1)
        return np.asarray(bc * received - given - resident)

    def _rivals(self, residents: Side, codes: Ints, rivals: Ints) -> Side:
        """The side of the rivals. They judge like the residents, but have action rules of their own."""
        k, rival, rules = self.k, rivals.astype(np.uint8), aligned_zeros(*residents.rules.shape)
        deviates = rival == FIRST_CELL + np.arange(k * k, dtype=np.uint8)[:, None]
        helps = (codes >= k * k) ^ deviates  # by [cell, population]
        action = packed(helps, WORDS) & ~packed(rival == ALLD, WORDS) | packed(rival == ALLC, WORDS)
        rules[:, :1], rules[:, 1:] = as_rules(action[None], k), residents.rules[:, 1:]
        return residents._replace(rules=rules)


@dataclass(frozen=True)
class Funnel:
    """The screens, the race and the final test.

    `warm_up` and `sweeps` are for each replicate of the final test. `patience` stretches the earlier stages.
    """

    trials: Trials
    robustness: Robustness
    bc: float
    warm_up: int
    sweeps: int
    patience: float
    margin: float = 1.0  # stretches each screen's `excess`

    def decide(self, codes: Ints, seed: list[int]) -> Verdicts:
        stage, culprit = np.full(codes.shape[1], SCREEN, np.int8), np.full(codes.shape[1], NOBODY, np.int8)
        left = np.arange(codes.shape[1])
        for number, screen in enumerate(SCREENS):
            culprit[left] = self._screened(codes.take(left, axis=1), screen, stream(seed, SCREEN, number))
            left = left[culprit[left] == NOBODY]
        stage[left] = RACE
        culprit[left] = self._raced(codes.take(left, axis=1), seed)
        left = left[culprit[left] == NOBODY]
        stage[left] = FINAL
        culprit[left], final = self.finally_tested(codes.take(left, axis=1), seed)
        return Verdicts(stage, culprit, final)

    def results(
        self, codes: Ints, classes: Ints, verdicts: Verdicts, seed: list[int], keep_all: bool
    ) -> tuple[Tested, Tally]:
        """The rows to store, and how many norms came how far."""
        k, is_final, raced = self.trials.k, verdicts.stage == FINAL, int((verdicts.stage >= RACE).sum())
        finalists = _rows(k, codes[:, is_final], classes[is_final], verdicts.culprit[is_final], verdicts.final)
        if not keep_all:
            return finalists[finalists.passes], {"raced": raced, "finalists": len(finalists)}
        codes, classes = codes[:, ~is_final], classes[~is_final]
        early = _rows(k, codes, classes, *self.described(codes, verdicts.culprit[~is_final], seed))
        again = early.passes  # no stored verdict should contradict the cooperation beside it
        retested = _rows(k, codes[:, again], classes[again], *self.finally_tested(codes[:, again], seed))
        raced += int((verdicts.stage[~is_final][again] < RACE).sum())
        tally = {"raced": raced, "finalists": len(finalists) + len(retested)}
        return Tested.joined([finalists, retested, early[~again]]), tally

    def described(self, codes: Ints, culprit: Ints, seed: list[int]) -> tuple[Ints, Moments]:
        """Measures afresh the norms that were dropped early: their cooperation and, if that will do, the culprit.

        It also gives the culprits anew, since a screen may have stopped at ALLD before it came to the cooperation.
        A norm that was dropped for its cooperation, and now reaches the level after all, gets NOBODY.
        """
        found = Moments(len(culprit), self.columns)

        def measure(wanted: Bools, step: int) -> None:
            for replicate in range(REPLICATES * step, REPLICATES * (step + 1)):
                random = stream(seed, DESCRIPTION, replicate)
                self._add(found, codes, wanted, self.warm_up, self._stretched(_DESCRIPTION_SWEEPS), random, False)

        columns = np.arange(self.columns)
        measure(np.tile(columns == RESIDENT, (len(culprit), 1)), 0)
        is_low = found.mean[:, RESIDENT] < self.robustness.min_cooperation
        culprit = np.select([is_low, culprit == RESIDENT], [RESIDENT, NOBODY], culprit)
        measure((columns == culprit[:, None]) & (columns != RESIDENT), 1)
        return culprit, found

    @property
    def columns(self) -> int:
        return FIRST_CELL + self.trials.k**2

    def _screened(self, codes: Ints, screen: Screen, seed: np.random.SeedSequence) -> Ints:
        trials, players = self.trials, self.trials.players
        if screen.is_small:
            trials = replace(trials, players=min(players, max(_FEWEST_PLAYERS, 2 * players // 5)))
        lengths = self._stretched(screen.warm_up), self._stretched(screen.sweeps)
        help = trials.help(codes, np.full(codes.shape[1], screen.rival), *lengths, seed, alike=False)
        is_exploited = trials.gain(help, self.bc) > self.robustness.tolerance + screen.excess * self.margin
        is_uncooperative = help[AMONG_RESIDENTS] < self.robustness.min_cooperation - screen.shortfall
        return np.select([is_exploited, is_uncooperative], [screen.rival, RESIDENT], NOBODY)

    def _raced(self, codes: Ints, seed: list[int]) -> Ints:
        found, culprit = Moments(codes.shape[1], self.columns), np.full(codes.shape[1], NOBODY)
        is_rival = np.arange(self.columns) != RESIDENT  # cooperation can rise slowly, so short runs must not judge it
        is_open = np.tile(is_rival, (len(culprit), 1))
        for replicate, (sweeps, clear) in enumerate(zip(_RACE, _CLEAR, strict=True)):
            lengths = self._stretched(50 + sweeps // 4), self._stretched(sweeps)
            self._add(found, codes, is_open, *lengths, stream(seed, RACE, replicate), is_paired=True)
            excess = self._excess(found.mean)
            at_least = excess - clear * found.error((_TYPICAL_SPREAD * self.bc) ** 2)
            culprit = np.where(culprit == NOBODY, _worst(at_least), culprit)
            seems_harmless = (found.replicates >= 2) & (excess + found.error() < 0)
            is_open = is_rival & ~seems_harmless & (culprit == NOBODY)[:, None]
        return culprit

    def finally_tested(self, codes: Ints, seed: list[int]) -> tuple[Ints, Moments]:
        """Tries every rival, and then adds longer replicates wherever chance could still decide the verdict."""
        found = Moments(codes.shape[1], self.columns)
        is_open = np.ones(found.replicates.shape, bool)
        for step, (replicates, stretch, errors) in enumerate(_STEPS):
            lengths = self.warm_up * (1 + stretch) // 2, self.sweeps * stretch
            for replicate in range(REPLICATES * step, REPLICATES * step + replicates):
                self._add(found, codes, is_open, *lengths, stream(seed, FINAL, replicate), is_paired=stretch == 1)
            excess, doubt = self._excess(found.mean), errors * found.error()
            is_open = (np.abs(excess) < doubt) & ~(excess > doubt).any(axis=1, keepdims=True)
            if step == 0:  # the two estimates that are stored get all replicates, for the sake of their errors
                is_open[:, RESIDENT] = is_open[np.arange(len(excess)), 1 + excess[:, 1:].argmax(axis=1)] = True
        return _worst(self._excess(found.mean)), found

    def _add(
        self,
        found: Moments,
        codes: Ints,
        wanted: Bools,
        warm_up: int,
        sweeps: int,
        seed: np.random.SeedSequence,
        is_paired: bool,
    ) -> None:
        """Adds one replicate of each wanted [norm, rival].

        If `is_paired`, a resident in the rival's place meets the same events. It gains nothing on average, so
        subtracting what it does gain leaves the mean alone. For a rival that seldom deviates, that removes most noise.
        """
        played = wanted.copy()
        played[:, RESIDENT] |= is_paired & wanted.any(axis=1)
        rows, rivals = np.nonzero(played)
        help = self.trials.help(codes[:, rows], rivals, warm_up, sweeps, seed, alike=is_paired and bool(rivals.any()))
        gains, is_resident = self.trials.gain(help, self.bc), rivals == RESIDENT
        if is_paired:
            gains = gains - gains[is_resident][np.cumsum(is_resident) - 1]
        values, is_wanted = np.where(is_resident, help[AMONG_RESIDENTS], gains), wanted[rows, rivals]
        found.add(rows[is_wanted], rivals[is_wanted], values[is_wanted], sweeps)

    def _excess(self, means: Floats) -> Floats:
        """By how much each estimate is on the wrong side of its threshold."""
        thresholds = self._by_column(self.robustness.min_cooperation, self.robustness.tolerance)
        return np.asarray((means - thresholds) * self._by_column(-1, 1))

    def _by_column(self, cooperation: float, gain: float) -> Floats:
        return np.array([cooperation] + [gain] * (self.columns - 1))

    def _stretched(self, sweeps: int) -> int:
        return math.ceil(sweeps * self.patience)


def _rows(k: int, codes: Ints, classes: Ints, culprit: Ints, found: Moments) -> Tested:
    means, errors, norms = found.mean, found.error(), np.arange(len(classes))
    gains = np.nan_to_num(means, nan=-np.inf)
    gains[:, RESIDENT] = -np.inf  # which comes first, and so is the strongest only if no rival was measured
    rival = gains.argmax(axis=1)
    gain, gain_error = (np.where(rival == RESIDENT, np.nan, numbers[norms, rival]) for numbers in (means, errors))
    cooperation, error = means[:, RESIDENT], errors[:, RESIDENT]
    culprit, rival = culprit.astype(np.int8), rival.astype(np.int8)
    return Tested.of(decoded(codes, k), classes, cooperation, error, culprit, rival, gain, gain_error)


def _worst(excess: Floats) -> Ints:
    """For each norm, RESIDENT if its cooperation falls short, else the rival that gains most too much, else NOBODY."""
    excess = np.nan_to_num(excess, nan=-np.inf)
    return np.select(
        [excess[:, RESIDENT] > 0, excess.max(axis=1, initial=0) > 0], [RESIDENT, excess.argmax(axis=1)], NOBODY
    )


def stream(seed: list[int], stage: int, number: int) -> np.random.SeedSequence:
    return np.random.SeedSequence(seed, spawn_key=(stage, number))
