"""Follows dx(s)/dt = x(s)·(π(s) − Σ x·π) from many starts at once.

It works with the logarithms of the shares, since a strategy can all but vanish and still come back. Payoffs differ by
anything from b to μ³, so the steps are implicit: RODAS3, as for the reputations. SciPy's solvers would take one start
at a time, and spend nearly all of it in Python.
"""

from dataclasses import dataclass

import numpy as np

from normscope.core.common.arrays import Bools, Floats, Ints
from normscope.core.common.watcher import UNWATCHED, Watcher
from normscope.core.replicator.game import Game, growth_rates
from normscope.core.replicator.simplex import ABSENT, shares_of

_NUDGE = 1e-4  # for derivatives
_NEAR_JUMP = 1e-3  # a step may cross a jump of the reputations if it moves the shares by less


@dataclass(frozen=True)
class Orbits:
    ends: Floats  # [start, strategy]
    at_rest: Bools
    unsettled: Bools  # it stopped where the reputations do not settle
    speeds: Floats  # of the shares at the end, in units of b
    steps: list[tuple[Ints, Floats, Floats]]  # the starts that moved, their times and their shares

    def paths(self) -> list[tuple[Floats, Floats]]:
        """The times and the shares of each start."""
        starts, times, shares = map(np.concatenate, zip(*self.steps, strict=True))
        return [(times[starts == start], shares[starts == start]) for start in range(len(self.ends))]


def follow(
    game: Game,
    starts: Floats,
    is_plain: bool,
    tolerance: float = 3e-4,
    stride: float = 0.2,
    most_steps: int = 600,
    direction: int = 1,
    watcher: Watcher = UNWATCHED,
) -> Orbits:
    """The orbits from `starts[start, strategy]`, forwards in time or, with `direction` −1, backwards.

    No step moves a share by more than `stride`. Unless the game `is_plain`, each ends with fresh reputations.
    """
    with np.errstate(divide="ignore"):
        y = np.log(starts)
    first = game.at(starts)
    x, h, payoffs, tie = starts.copy(), first.reputations.h, first.payoffs, first.tie
    t, dt = np.zeros(len(x)), np.full(len(x), direction * 0.1 / game.model.bc)
    steps: list[tuple[Ints, Floats, Floats]] = [(np.arange(len(x)), t.copy(), starts)]
    found = Orbits(x, np.zeros(len(x), bool), ~first.reputations.settled, np.zeros(len(x)), steps)
    jumps = np.zeros(len(x), int)
    for _ in range(most_steps):
        growth = direction * growth_rates(x, payoffs)
        found.speeds[:] = np.abs(x * growth).max(axis=1) / game.model.bc
        is_moving = (np.where(x > ABSENT, np.abs(growth), growth) > tie[:, None]) & (starts > 0)
        found.at_rest[:] = ~is_moving.any(axis=1) & ~found.unsettled
        # One that keeps crossing a jump is caught there, or circles.
        if not len(rows := np.flatnonzero(~found.at_rest & ~found.unsettled & (jumps < 6) & (np.abs(t) < 1e18))):
            break
        watcher.advance("Following", len(x) - len(rows), len(x), "starts")
        new_y, error, guess = _step(game, y[rows], h[rows], payoffs[rows], dt[rows])
        new_x = shares_of(new_y)
        moved = np.abs(new_x - x[rows]).max(axis=1)
        excess = np.maximum(error / tolerance, (moved / stride) ** 3)
        fit = np.flatnonzero(excess <= 1)
        there = game.at(new_x[fit], guess[fit] if is_plain else None)
        has_jumped = ~there.reputations.settled
        if not is_plain:
            has_jumped |= np.abs(there.reputations.h - guess[fit]).max(axis=(1, 2)) > 0.02
        excess[fit[has_jumped & (moved[fit] > _NEAR_JUMP)]] = 10
        taken = excess[fit] <= 1
        done, fit = rows[fit[taken]], fit[taken]
        y[done], x[done], t[done] = new_y[fit], new_x[fit], t[done] + dt[done]
        h[done], payoffs[done], tie[done] = there.reputations.h[taken], there.payoffs[taken], there.tie[taken]
        found.unsettled[done] = ~there.reputations.settled[taken]
        jumps[done] += has_jumped[taken]
        found.steps.append((done, t[done], x[done]))
        dt[rows] *= np.clip(0.85 * np.maximum(excess, 1e-9) ** (-1 / 3), 0.2, 8)
    return found


def _step(game: Game, y: Floats, h: Floats, payoffs: Floats, dt: Floats) -> tuple[Floats, Floats, Floats]:
    """The logarithms after one step, its error, and the reputations near its end."""
    n, size = y.shape
    commonest, per_dt = y.argmax(axis=1), 1 / dt[:, None]  # its logarithm stays at 0, and the others count from it

    def gains(payoffs: Floats, rows: Ints | slice = slice(None)) -> Floats:
        return np.asarray(payoffs - np.take_along_axis(payoffs, commonest[rows, None], 1))

    def solved(right: Floats) -> Floats:
        return np.asarray(np.einsum("nij,nj->ni", inverse, right))

    y, f = y - y.max(axis=1, keepdims=True), gains(payoffs)
    rows, columns = np.nonzero((y > np.log(ABSENT)) & (np.arange(size) != commonest[:, None]))
    nudged = game.at(shares_of(y[rows] + _NUDGE * np.eye(size)[columns]), h[rows])
    W = 2 * per_dt[..., None] * np.eye(size)
    W[rows, :, columns] -= (gains(nudged.payoffs, rows) - f[rows]) / _NUDGE
    is_sound = np.linalg.det(W * dt[:, None, None]) > 1e-9  # or the step is too long to let an unstable direction grow
    W[~is_sound] = np.eye(size)
    inverse = np.linalg.inv(W)

    k1 = solved(f)
    k2 = solved(f + 4 * per_dt * k1)
    there = game.at(shares_of(y + 2 * k1), h)
    k3 = solved(gains(there.payoffs) + (k1 - k2) * per_dt)
    there = game.at(shares_of(y + 2 * k1 + k3), there.reputations.h)
    k4 = solved(gains(there.payoffs) + (k1 - k2 - 8 / 3 * k3) * per_dt)
    new = y + 2 * k1 + k3 + k4
    error = (np.abs(k4) / np.maximum(1, np.minimum(np.abs(y), np.abs(new)))).max(axis=1, initial=0)
    return new, np.where(is_sound, error, np.inf).reshape(n), there.reputations.h
