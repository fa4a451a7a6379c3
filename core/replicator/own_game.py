"""The payoffs of an infinite population under a user's own model. Its reputations are the model's own business."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from normscope.core.common.arrays import Bools, Floats
from normscope.core.norms.norm import LONGEST_NAME
from normscope.core.norms.stochastic import AnyNorm, acting
from normscope.core.own.calling import Outcomes, solved
from normscope.core.own.described import OwnModel
from normscope.core.public.kernels.stationary import QUICK, Reputations
from normscope.core.replicator.game import Game, Mixed
from normscope.core.replicator.model import MixedModel
from normscope.core.replicator.simplex import lattice
from normscope.core.replicator.strategies import Strategy

_TIE = 1e-11  # as a share of b. A model that iterates is taken to be that accurate.
_SIDE = 60  # of the lattice on which a stored run keeps payoffs


@dataclass(frozen=True)
class OwnGame(Game):
    own: OwnModel
    norms: tuple[AnyNorm, ...]  # one for each strategy. The model is given all of them, on a face too.
    face: tuple[int, ...]  # the places of this game's strategies among those
    # What `tabulated` gave. Without the model's code, it stands in for that in pictures and at the corners.
    table: Floats | None = None

    def among(self, strategies: Sequence[int]) -> "OwnGame":
        return replace(self, P=self.P[list(strategies)], face=tuple(self.face[s] for s in strategies))

    def outcomes(self, x: Floats) -> Outcomes:
        shares = np.zeros((len(x), len(self.norms)))
        shares[:, self.face] = x
        return solved(self.own, self.norms, shares, None)

    def at(self, x: Floats, guess: Floats | None = None, tolerance: float = QUICK) -> Mixed:
        values = self._solved(x) if self.table is None else _interpolated(self.table, x)
        n = len(x)
        settled = Reputations(np.zeros((n, len(self), 1)), np.ones(n, bool), np.zeros(n), np.zeros(n, bool))
        scale = np.maximum(self.model.bc, np.abs(values).max(axis=1, initial=0))
        return Mixed(settled, values[:, :-1], values[:, -1].clip(0, 1), _TIE * scale)

    def _solved(self, x: Floats) -> Floats:
        """For each mixture, the payoff of each strategy and then the cooperation."""
        found, is_number = np.full((len(x), len(self) + 1), np.nan), np.isfinite(x).all(axis=1)
        x = x[is_number]  # a step of an orbit that is far too long can overflow, and is then tried again
        outcomes = self.outcomes(x)
        help, costs = outcomes.help[:, self.face][:, :, self.face], outcomes.costs[:, self.face]
        given, received = np.einsum("nst,nt->ns", help, x), np.einsum("nts,nt->ns", help, x)
        found[is_number] = np.column_stack([self.model.bc * received - given - costs, (x * given).sum(axis=1)])
        return found

    def has_other_states(self, x: Floats, h: Floats, random: np.random.Generator) -> Bools:
        return np.zeros(len(x), bool)

    def tabulated(self) -> Floats:
        """What `_solved` gives on a lattice in the triangle, or for other than three strategies at the corners."""
        return self._solved(lattice(_SIDE)[0] / _SIDE if len(self) == 3 else np.eye(len(self)))


def game_of(norm: AnyNorm, strategies: Sequence[Strategy], model: MixedModel) -> Game:
    game = Game.of(norm, strategies, model)
    if model.own is None:
        return game
    norms = tuple(acting(norm, strategy.P).named(strategy.name[:LONGEST_NAME]) for strategy in strategies)
    return OwnGame(**vars(game), own=model.own, norms=norms, face=tuple(range(len(norms))))


def _interpolated(table: Floats, x: Floats) -> Floats:
    """Linearly within each small triangle of the lattice, which is exact at its points."""
    if x.shape[1] != 3:
        return np.asarray(x @ table)
    points, square = lattice(_SIDE)[0], np.zeros((_SIDE + 2, _SIDE + 2, table.shape[1]))
    square[points[:, 0], points[:, 1]] = table
    place = np.nan_to_num(x[:, :2]) * _SIDE
    (i, j), (u, v) = place.astype(int).T, (place % 1).T[..., None]
    lower = (1 - u - v) * square[i, j] + u * square[i + 1, j] + v * square[i, j + 1]
    upper = (u + v - 1) * square[i + 1, j + 1] + (1 - v) * square[i + 1, j] + (1 - u) * square[i, j + 1]
    return np.asarray(np.where(u + v <= 1, lower, upper))
