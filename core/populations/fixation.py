"""From payoffs to fixation probabilities and abundances. Leading axes are carried along."""

import numpy as np

from normscope.core.interface.arrays import Floats


def log_of_sum(logs: Floats) -> Floats:
    """The logarithm of the sum along the last axis, of numbers that are given by their logarithms."""
    return np.asarray(np.logaddexp.reduce(logs, axis=-1))


def log_fixation(advantages: Floats, selection: float) -> Floats:
    """ln ρ, from a mutant's payoff less a resident's with 1, 2, … N − 1 mutants."""
    exponents = -selection * advantages.cumsum(-1)
    return -log_of_sum(np.concatenate([np.zeros_like(exponents[..., :1]), exponents], axis=-1))


def abundances_from(log_rates: Floats) -> Floats:
    """The stationary distribution, given the logarithm of the rate by [from, to]. The diagonal is not used.

    It removes one state after another, after Grassmann, Taksar and Heyman. That takes no differences, so it is accurate
    however far apart the rates are.
    """
    rates, states = log_rates.copy(), log_rates.shape[-1]
    for last in range(states - 1, 0, -1):
        rates[..., :last, last] -= log_of_sum(rates[..., last, :last])[..., None]
        by_way_of_last = rates[..., :last, last, None] + rates[..., last, None, :last]
        rates[..., :last, :last] = np.logaddexp(rates[..., :last, :last], by_way_of_last)
    weights = np.zeros(rates.shape[:-1])
    for state in range(1, states):
        weights[..., state] = log_of_sum(weights[..., :state] + rates[..., :state, state])
    return np.asarray(np.exp(weights - log_of_sum(weights)[..., None]))
