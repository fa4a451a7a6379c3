"""Independent replicates: how many and how long, their standard errors, and tests of when not to trust those."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from normscope.core.common.arguments import number_between
from normscope.core.common.arrays import Bools, Floats, Ints
from normscope.core.finite.model import PopulationModel

if TYPE_CHECKING:
    from normscope.core.finite.model import AnyModel

REPLICATES = 32
MOST_SWEEPS = 10**12  # so that a replicate's counts of pairs fit into 63 bits
_LEAST_WARM_UP = 500

Verdict: TypeAlias = Literal["yes", "no", "undecided"]

FALSE_ALARMS = 0.001  # the chance that each test is meant to have of warning about a settled population
CLEAR = 3.0  # standard errors between an estimate and its threshold, from which a verdict is decided
SLACK = 1e-9  # rounding can put a value that equals its threshold beyond it, though by less than this
_OUTLIER_SPREADS = 12.0
_NOTABLE = 0.01  # replicates whose shares of help differ by less are in one state, for all that a reader cares
_NOTABLE_IF_COUNTED = 0.25  # likewise for a user's own model, which may count only a few rounds
ROUNDING = 1e-12  # shares that differ by less are equal


def words_in_a_sweep(players: int) -> int:
    """The size of the work: in each round, a kernel handles the observers 64 at a time."""
    return players * math.ceil(players / 64)


@dataclass(frozen=True)
class Sampling:
    """`sweeps` are measured in all replicates together, after `warm_up` sweeps in each."""

    sweeps: int
    warm_up: int
    seed: int
    replicates: int = REPLICATES

    @classmethod
    def given(
        cls, sweeps: int | None, warm_up: int | None, seed: int, players: int, usual: int, replicates: int = REPLICATES
    ) -> "Sampling":
        """The sampling that was asked for, checked, with defaults where `sweeps` or `warm_up` is None.

        A replicate has `usual` sweeps for up to 50 players, and fewer for more, whose fluctuations are smaller.
        """
        if sweeps is None:
            sweeps = replicates * max(200, min(usual, usual * 50 // words_in_a_sweep(players)))
        sweeps = number_between(sweeps, "sweeps", 2 * replicates, MOST_SWEEPS)
        if warm_up is None:
            warm_up = max(_LEAST_WARM_UP, sweeps // replicates // 5)
        return cls(sweeps, number_between(warm_up, "warm_up", 0, MOST_SWEEPS // REPLICATES), seed, replicates)

    def halves(self, replicate: int) -> tuple[int, int]:
        """The measured sweeps of one replicate, in two parts that can be compared."""
        sweeps = self.sweeps // self.replicates + (replicate < self.sweeps % self.replicates)
        return sweeps // 2, sweeps - sweeps // 2

    @cached_property
    def times(self) -> Ints:
        """The sweeps that bound the intervals of the time course. They grow geometrically, so there are few."""
        times, last = [0], self.warm_up + self.sweeps // self.replicates
        while times[-1] < last:
            times.append(min(last, times[-1] + 1 + times[-1] // 16))
        return np.array(times)


def mean_and_error(samples: Floats) -> tuple[Floats, Floats]:
    """The mean over the first axis, of replicates, and its standard error. Equal values give exactly that and 0."""
    if len(samples) == 1:  # only an exact model has a single replicate
        return samples[0], 0 * np.abs(samples[0])
    deviations = samples - samples[0]
    return samples[0] + deviations.mean(0), deviations.std(0, ddof=1) / math.sqrt(len(samples))


def leaving_one_out(samples: Floats) -> Floats:
    """The mean of all replicates, followed by the means without each one in turn."""
    if len(samples) == 1:
        return samples
    mean = mean_and_error(samples)[0]
    return np.concatenate([mean[None], mean + (mean - samples) / (len(samples) - 1)])


def jackknife(values: Floats) -> tuple[Floats, Floats]:
    """The estimate and its standard error, from a function's values at the means of `leaving_one_out`."""
    if len(values) == 1:
        return mean_and_error(values)
    return values[0], (values[1:] - values[1]).std(0) * math.sqrt(len(values) - 2)


def is_undecided(excess: Floats, errors: Floats) -> Bools:
    """Whether chance could have decided a verdict, for which no `excess` of an estimate over its limit may be positive.

    The first axis runs over the conditions. One that clearly fails settles the verdict, however close the others are.
    """
    is_close, clearly_fails = np.abs(excess) < CLEAR * errors, excess > CLEAR * errors
    return np.asarray(is_close.any(axis=0) & ~clearly_fails.any(axis=0))


def exceeds(value: float, error: float, limit: float) -> Verdict:
    """Whether an estimate is above a limit."""
    if abs(value - limit) < CLEAR * error:
        return "undecided"
    return "yes" if value > limit + SLACK else "no"


def caveats(halves: Floats, name: Callable[[int], str], model: "AnyModel") -> list[str]:
    """Warnings about shares of help, by [replicate, half, quantity]. `name` says what a quantity is."""
    if not isinstance(model, PopulationModel):
        return _without_halves(halves.mean(1), name)
    replicates, levels, changes = len(halves), halves.mean(1), (halves[:, 1] - halves[:, 0]) / 2
    change_error, level_error, freedom = mean_and_error(changes)[1], mean_and_error(levels)[1], replicates - 1
    found = []

    if (worst := drifting(halves)) is not None:
        first, second = halves[:, :, worst].mean(0)
        found.append(
            f"The population still drifts: {name(worst)} is {first:.4g} in the first half of the measured sweeps, and "
            f"{second:.4g} in the second. The standard errors do not allow for that. Choose a longer warm-up."
        )

    # If replicates forget their past, the sum of two halves varies as much as their difference: Fisher's z.
    excess = np.log((level_error + ROUNDING) / (change_error + ROUNDING)) * math.sqrt(freedom - 1)
    is_stuck = excess > -NormalDist().inv_cdf(FALSE_ALARMS / _varying(halves))
    # That misses a few replicates that tip on the way, since they add to both.
    ranges = np.ptp(levels, axis=0) * (is_stuck | _has_outlier(levels, _NOTABLE))  # 0 where the replicates agree
    if ranges.max() > _NOTABLE:
        advice = "Choose more sweeps, or assignment errors, which let no state absorb."
        if model.mu_a:
            advice = (
                "Choose more sweeps and a longer warm-up, so that assignment errors can take each through them all."
            )
        found.append(_disagreement(levels, int(ranges.argmax()), name, advice))
    return found


def drifting(halves: Floats) -> int | None:
    """The quantity that differs most clearly between `halves[replicate, half, quantity]`, if any does."""
    (change, error), freedom = mean_and_error((halves[:, 1] - halves[:, 0]) / 2), len(halves) - 1
    # Student's t for the change between the halves, turned into a normal deviate.
    drift = np.sqrt((freedom - 0.5) * np.log1p((change / (error + ROUNDING)) ** 2 / freedom))
    return int(drift.argmax()) if drift.max() > -NormalDist().inv_cdf(FALSE_ALARMS / 2 / _varying(halves)) else None


def _varying(halves: Floats) -> int:
    """How many quantities are a chance of a false alarm."""
    return max(1, int((np.ptp(halves, axis=(0, 1)) > ROUNDING).sum()))


def _without_halves(levels: Floats, name: Callable[[int], str]) -> list[str]:
    """A user's own model gives one number for a whole replicate, so drift cannot be seen."""
    ranges = np.ptp(levels, axis=0) * _has_outlier(levels, _NOTABLE_IF_COUNTED)
    return [_disagreement(levels, int(ranges.argmax()), name, "Choose more sweeps.")] if ranges.any() else []


def _has_outlier(levels: Floats, notable: float) -> Bools:
    distances = np.abs(levels - np.median(levels, axis=0))
    spread = np.median(distances, axis=0) / NormalDist().inv_cdf(0.75)
    return np.asarray(distances.max(0) > np.maximum(_OUTLIER_SPREADS * spread, notable))


def _disagreement(levels: Floats, worst: int, name: Callable[[int], str], advice: str) -> str:
    return (
        f"The replicates disagree: {name(worst)} ranges from {levels[:, worst].min():.4g} to "
        f"{levels[:, worst].max():.4g} among them. They stay in different states for long, so their mean may "
        f"depend on the start and the length. {advice}"
    )


def frozen_in_words(replicates: int) -> str:
    """The warning for a model that `freezes_by_chance`. The bound is that of a binomial share which was never seen."""
    unseen = 1 - 0.05 ** (1 / replicates)
    return (
        "With a random start and no errors of perception or assignment, opinions can freeze in one of several states. "
        f"All {replicates} replicates may freeze alike by chance, so an error of 0 does not mean an exact value: a "
        f"state that up to {unseen:.0%} of all starts reach can have been missed (at 95% confidence). "
        "Compare several seeds, or choose assignment errors."
    )
