"""Standard errors from independent replicates, and the tests that say when not to trust them."""

import math
from collections.abc import Callable
from statistics import NormalDist

import numpy as np

from normscope.core.interface.arrays import Floats

FALSE_ALARMS = 0.001  # the chance that each test is meant to have of warning about a settled population
_OUTLIER_SPREADS, _OUTLIER_DISTANCE = 12.0, 0.01
_ROUNDING = 1e-12


def mean_and_error(samples: Floats) -> tuple[Floats, Floats]:
    """The first axis runs over replicates. If all are equal, the mean is that value and the error exactly 0."""
    deviations = samples - samples[0]
    return samples[0] + deviations.mean(0), deviations.std(0, ddof=1) / math.sqrt(len(samples))


def leaving_one_out(samples: Floats) -> Floats:
    """The mean of all replicates, followed by the means without each one in turn."""
    mean = mean_and_error(samples)[0]
    return np.concatenate([mean[None], mean + (mean - samples) / (len(samples) - 1)])


def jackknife(values: Floats) -> tuple[Floats, Floats]:
    """The estimate and its standard error, from a function's values at the means of `leaving_one_out`."""
    return values[0], (values[1:] - values[1]).std(0) * math.sqrt(len(values) - 2)


def caveats(halves: Floats, name: Callable[[int], str]) -> list[str]:
    """Warnings about shares of help, by [replicate, half, quantity]. `name` says what a quantity is."""
    replicates, levels, changes = len(halves), halves.mean(1), (halves[:, 1] - halves[:, 0]) / 2
    varying = max(1, int((np.ptp(halves, axis=(0, 1)) > _ROUNDING).sum()))  # each is a chance of a false alarm
    (change, change_error), level_error, freedom = mean_and_error(changes), mean_and_error(levels)[1], replicates - 1
    found = []

    # Student's t for the change between the halves, turned into a normal deviate.
    drift = np.sqrt((freedom - 0.5) * np.log1p((change / (change_error + _ROUNDING)) ** 2 / freedom))
    if drift.max() > -NormalDist().inv_cdf(FALSE_ALARMS / 2 / varying):
        worst = int(drift.argmax())
        first, second = halves[:, :, worst].mean(0)
        found.append(
            f"The population still drifts: {name(worst)} is {first:.4g} in the first half of the measured sweeps, and "
            f"{second:.4g} in the second. The standard errors do not allow for that. Choose a longer warm-up."
        )

    # If replicates forget their past, the sum of two halves varies as much as their difference: Fisher's z.
    excess = np.log((level_error + _ROUNDING) / (change_error + _ROUNDING)) * math.sqrt(freedom - 1)
    is_stuck = excess > -NormalDist().inv_cdf(FALSE_ALARMS / varying)
    # That misses a few replicates that tip on the way, since they add to both.
    distances = np.abs(levels - np.median(levels, axis=0))
    spread = np.median(distances, axis=0) / NormalDist().inv_cdf(0.75)
    has_outlier = distances.max(0) > np.maximum(_OUTLIER_SPREADS * spread, _OUTLIER_DISTANCE)
    if (is_stuck | has_outlier).any():
        worst = int(np.argmax(np.ptp(levels, axis=0) * (is_stuck | has_outlier)))
        found.append(
            f"The replicates disagree: {name(worst)} ranges from {levels[:, worst].min():.4g} to "
            f"{levels[:, worst].max():.4g} among them. They stay in different states for long, so their mean may "
            "depend on the start and the length. Choose more sweeps, or assignment errors, which let no state absorb."
        )
    return found
