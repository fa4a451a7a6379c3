"""From fixation probabilities to abundances and to the time course in groups, against the literal formulas."""

import mpmath
import numpy as np
import pytest

from normscope.core.populations import fixation
from normscope.core.populations.groups import GroupModel
from normscope.core.populations.rates import Rates


def stationary(logs):
    """By a linear solve with enough digits to subtract."""
    with mpmath.workdps(60 + int(-logs.min() * 1.5)):
        rates = mpmath.matrix([[mpmath.exp(x) for x in row] for row in logs.T.tolist()])
        for i in range(len(logs)):
            rates[i, i] = -sum(rates[j, i] for j in range(len(logs)) if j != i)
        rates[0, :] = mpmath.ones(1, len(logs))
        return np.array([float(x) for x in mpmath.lu_solve(rates, mpmath.eye(len(logs))[:, 0])])


@pytest.mark.parametrize("states", [2, 9, 10, 30])
def test_abundances_hold_across_sixty_orders_of_magnitude(states, monkeypatch):
    logs = -140 * np.random.default_rng(states).random((states, states)) ** 0.3
    expected = stationary(logs)
    assert fixation.abundances_from(logs) == pytest.approx(expected, rel=1e-11, abs=0)
    monkeypatch.setattr(fixation, "_FEW", 1 if states < 9 else 8)
    monkeypatch.delattr(fixation, "_in_logarithms")
    assert fixation.abundances_from(logs) == pytest.approx(expected, rel=1e-11, abs=0)


def test_rates_that_underflow_still_decide_between_two_clusters():
    side = np.arange(80) % 2
    logs = np.where(side[:, None] == side, -4.0, -2000.0 - np.log(3) * side[:, None])
    assert fixation.abundances_from(logs) == pytest.approx(np.where(side, 0.75, 0.25) / 40)


@pytest.fixture
def rates():
    random = np.random.default_rng(1)
    logs = np.log(0.2 * random.random((1, 4, 4)) ** 3)
    logs[0, range(4), range(4)] = np.log(0.02)
    return Rates(logs, random.random((1, 4)), np.array([0, 1, 2, 1, 3, 1, 2]))


def test_norms_that_share_a_behaviour_count_as_many(rates):
    each = stationary(rates.logs[0][np.ix_(rates.behaviour, rates.behaviour)])
    assert rates.abundances()[0] == pytest.approx(np.bincount(rates.behaviour, each))


@pytest.mark.parametrize(("bc", "sigma", "r"), [(3, 1, 0.05), (0.5, 30, 0), (6, 0, 1)])
def test_groups_follow_the_equation(rates, bc, sigma, r):
    rho, p, n = np.exp(rates.logs[0])[np.ix_(*[rates.behaviour] * 2)], rates.alone[0, rates.behaviour], 7

    def f(i, j):
        return 1 / (1 + np.exp(sigma * (bc - 1) * (p[i] - p[j])))

    def drift(x):
        imitation = [x[i] * sum(x[j] * (f(j, i) * rho[j, i] - f(i, j) * rho[i, j]) for j in range(n)) for i in range(n)]
        mutation = [sum(x[j] * rho[j, i] - x[i] * rho[i, j] for j in range(n) if j != i) / (n - 1) for i in range(n)]
        return (1 - r) * np.array(imitation) + r * np.array(mutation)

    x = np.full(n, 1 / n)
    for _ in range(400):
        x = x + 0.1 * drift(x + 0.05 * drift(x))
    [course] = GroupModel(40, sigma, r).courses(rates, bc)
    assert np.abs(x - 1 / n).max() > 0.02 and course[-1] == pytest.approx(np.bincount(rates.behaviour, x), abs=1e-5)


def test_a_tiny_share_keeps_its_digits():
    """Without mutation, two norms follow a logistic curve."""
    rates = Rates(np.log([[[0.02, 0.5], [0.1, 0.02]]]), np.zeros((1, 2)), np.arange(2))
    [course] = GroupModel(200, 1, 0).courses(rates, 3)
    assert course[130, 0] == pytest.approx(1 / (1 + np.exp(0.2 * 130)), rel=1e-4, abs=0) and course[-1, 0] == 0


def test_a_share_comes_back_from_any_depth():
    """Three norms beat each other in a circle. Without mutation, the product of their shares then stays the same."""
    logs = np.log(np.where(np.roll(np.eye(3), 1, 1), 0.5, 0.1))[None]
    rates = Rates(logs, np.zeros((1, 3)), np.repeat([0, 1, 2], [1, 1, 10**6]))
    [course] = GroupModel(3000, 1, 0).courses(rates, 3)
    assert course[-500:].max(0).min() > 0.99 and course.prod(1) == pytest.approx(course[0].prod(), rel=1e-3, abs=0)


@pytest.mark.parametrize(("until", "count"), [(0, 1), (0.5, 2), (2, 3), (1000, 1001), (1000.5, 1002), (10_000, 1901)])
def test_times_begin_with_whole_ones_and_end_as_asked(until, count):
    times = GroupModel(until).times
    assert (len(times), times[0], times[-1]) == (count, 0, until) and (np.diff(times) > 0).all()
