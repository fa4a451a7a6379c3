"""Running means of replicates, with their standard errors."""

import numpy as np

from normscope.core.interface.arrays import Floats, Ints


class Moments:
    """Sums over replicates, by [norm, rival]. Each replicate has the weight of its number of sweeps."""

    def __init__(self, norms: int, columns: int) -> None:
        self.replicates, self._sweeps, self._mean, self._squares = np.zeros((4, norms, columns))

    def add(self, rows: Ints, columns: Ints, values: Floats, sweeps: int) -> None:
        """This is Welford's update, in which equal values leave a variance of exactly 0."""
        at, deviations = (rows, columns), values - self._mean[rows, columns]
        self.replicates[at] += 1
        self._sweeps[at] += sweeps
        self._mean[at] += deviations * (sweeps / self._sweeps[at])
        self._squares[at] += sweeps * deviations * (values - self._mean[at])

    @property
    def mean(self) -> Floats:
        """It is NaN where there is no replicate."""
        return np.where(self.replicates, self._mean, np.nan)

    def error(self, typical: float | None = None) -> Floats:
        """Few replicates can agree by chance, so the `typical` variance of a single sweep may count as one more."""
        squares, freedom = (
            (self._squares, self.replicates - 1) if typical is None else (self._squares + typical, self.replicates)
        )
        return np.asarray(np.sqrt(np.maximum(squares, 0) / np.maximum(freedom * self._sweeps, 1)))
