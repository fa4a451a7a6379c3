"""One generation on an island: a few parents have many children, and races of growing length pick the next parents.

Most children are far worse than their parents, and a few rivals show that. So a race meets only a sample of the field,
drawn by how much each behaviour has lately mattered on this island. Each counts by the inverse of its chance to be
drawn. An island that has stopped improving is given up, and begins again.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from normscope.core.common.arrays import Floats, Ints
from normscope.core.finite.breeding.field import Field
from normscope.core.finite.evolve.arena import Arena
from normscope.core.finite.evolve.rates import log_fixations
from normscope.core.finite.search.funnel import stream
from normscope.core.sets import cells


class Race(NamedTuple):
    stage: int  # which has its own random numbers
    rivals: int
    mixtures: int
    warm_up: float  # in units of a tournament's short warm-up, as are the sweeps
    sweeps: float
    passing: int  # how many runners


class Raced(NamedTuple):
    scores: Floats  # [runner]
    rivals: Ints  # the places of the behaviours that were met
    shares: Floats  # [runner, rival]: the rival's share in the runner's flows

    @property
    def ranking(self) -> Ints:
        return np.argsort(-self.scores, kind="stable")


_SCREENS = Race(1, 8, 3, 0.4, 0.5, passing=192), Race(2, 48, 4, 0.5, 0.75, passing=10)
_WIDE = Race(3, 2048, 4, 0.6, 0.9, passing=4)  # it finds out who the threats are
_LAST = Race(4, 192, 9, 2, 3, passing=4)  # for the parents and their best children
_FOUNDERS, _CHILDREN = 4096, 1536  # many of the children are alike
_PATIENCE, _PROGRESS = 6, 0.02  # generations, within which the best must improve by this share
_OF_A_BEGINNING, _CHAMPIONS = 2, 8  # the best norms that an island keeps of each beginning, and of all
_BY_CHANCE = 0.1  # the share of the rivals that are drawn evenly
_CHANGES = (0.2, 0.45, 0.25, 0.1)  # the chances that a child differs in 1, 2, … cells
_NEAR = 0.4  # the share of the new beginnings that stay near what is known to be good
_KICK = 0.55  # the share of the cells that are drawn anew when an island begins again from a good norm


class Island(NamedTuple):
    """All that one generation hands to the next. The best parent is first."""

    parents: Ints  # [cell, parent]
    scores: Floats  # [parent]: the mean of its last races
    races: Ints  # [parent]: how many those were
    threats: Floats  # [behaviour]: its share in the flows of recent children
    tried: Ints  # [cell, norm]: those that came far, and need not take the place of others again
    record: float  # the best score when it last improved
    idle: int  # generations since then
    champions: Ints  # [cell, norm]: the best of its earlier beginnings
    champion_scores: Floats


def best_of(islands: Sequence[Island]) -> tuple[Ints, Floats]:
    """The best norms that these islands have had, with their falling scores. Each beginning gives only a few."""
    codes = np.column_stack([part for one in islands for part in (one.champions, one.parents[:, :_OF_A_BEGINNING])])
    scores = np.concatenate([part for one in islands for part in (one.champion_scores, one.scores[:_OF_A_BEGINNING])])
    order = np.argsort(-scores, kind="stable")
    order = order[_places_of_new(codes[:, order], codes[:, :0])]
    return codes[:, order], scores[order]


@dataclass(frozen=True)
class Generation:
    """The work of one island in one generation."""

    arena: Arena
    field: Field
    selection: float
    by: str
    unit: int  # sweeps
    seed: list[int]
    starts: Ints  # [cell, norm]. If there are none, random norms stand in for them.
    islands: Sequence[Island]  # all, as the last generation left them. There are none before the first.
    number: int

    def run(self, played: Callable[[int], None]) -> dict[str, Any]:
        return replace(self, arena=replace(self.arena, played=played))._next()._asdict()

    def _next(self) -> Island:
        nobody = self.starts[:, :0]
        if not self.islands:
            return self._begun(self.starts if self.starts.size else self._founders(nobody), nobody, np.zeros(0))
        island, champions = self.islands[self.number], np.column_stack([one.champions for one in self.islands])
        # An island that has reached an earlier champion would only get stuck there again.
        if island.idle < _PATIENCE and _places_of_new(island.parents[:, :1], champions):
            return self._selected(island, self._children(island.parents))
        is_near = self._random(1).random() < _NEAR
        codes, scores = best_of([island])
        founders = self._founders(best_of(self.islands)[0][:, :_CHAMPIONS] if is_near else self.starts)
        return self._begun(founders, codes[:, :_CHAMPIONS], scores[:_CHAMPIONS])

    def _begun(self, founders: Ints, champions: Ints, scores: Floats) -> Island:
        """Before anything is known, behaviours matter by their abundance and by their number of norms."""
        threats = (self.field.shares[0] + self.field.copies / self.field.copies.sum()) / 2
        nobody = founders[:, :0]
        empty = Island(nobody, np.zeros(0), np.zeros(0, int), threats, nobody, -1.0, 0, champions, scores)
        return self._selected(empty, founders)

    def _founders(self, known: Ints) -> Ints:
        """Random norms, which keep about half the cells of a `known` one if there are any."""
        random, k = self._random(), self.arena.k
        founders = random.integers(2 * k * k, size=(k * k, _FOUNDERS), dtype=np.uint8)
        if not known.size:
            return founders
        drawn = known[:, random.integers(known.shape[1], size=_FOUNDERS)]
        return np.where(random.random(drawn.shape) < _KICK, founders, drawn)

    def _children(self, parents: Ints) -> Ints:
        """Better parents have more. A third of the children have two parents."""
        random, k = self._random(), self.arena.k
        shape = k * k, _CHILDREN
        mothers, fathers = random.integers(parents.shape[1], size=(2, 2, shape[1])).min(0)
        is_fathers = (random.random(shape) < 0.5) & (random.random(shape[1]) < 1 / 3)
        children = np.where(is_fathers, parents[:, fathers], parents[:, mothers])
        changes = 1 + np.searchsorted(np.cumsum(_CHANGES), random.random(shape[1]))
        is_changed = random.random(shape).argsort(0, kind="stable") < changes
        # A code has three digits. Changing only some of them is less often fatal.
        digits, drawn = np.array(cells.by_code(k)), random.integers(2 * k * k, size=shape)
        is_drawn = is_changed & (random.random((3, *shape)) < 0.7)
        action, follow, other = np.where(is_drawn, digits[:, drawn], digits[:, children])
        return np.asarray((action * k + follow) * k + other, np.uint8)

    def _selected(self, island: Island, children: Ints) -> Island:
        """The island after the races."""
        runners, threats, tried = children[:, _places_of_new(children, island.tried)], island.threats, island.tried
        if runners.size:
            for race in _SCREENS:
                runners = runners[:, self._raced(runners, race, threats).ranking[: race.passing]]
            tried, raced = np.column_stack([tried, runners]), self._raced(runners, _WIDE, threats)
            best = raced.ranking[: _WIDE.passing]
            runners, threats = runners[:, best], threats / 2
            threats[raced.rivals] += (raced.shares.mean(0) + raced.shares[best].mean(0)) / 4

        # Parents run again, so that the luck which made them parents wears off.
        everyone, news = np.column_stack([island.parents, runners]), (0, runners.shape[1])
        earlier, races = np.pad(island.scores * island.races, news), np.pad(island.races, news) + 1
        scores = (earlier + self._raced(everyone, _LAST, threats).scores) / races
        best = np.argsort(-scores, kind="stable")[: _LAST.passing]
        top = float(scores[best[0]])
        has_improved = top > island.record + _PROGRESS * abs(island.record)
        record, idle = (top, 0) if has_improved else (island.record, island.idle + 1)
        return island._replace(
            parents=everyone[:, best],
            scores=scores[best],
            races=races[best],
            threats=threats.astype(np.float32),
            tried=tried,
            record=record,
            idle=idle,
        )

    def _raced(self, runners: Ints, race: Race, threats: Floats) -> Raced:
        arena, seeds = self.arena, stream(self.seed, race.stage, 0).spawn(3)
        rivals, chances = sample_of(threats, race.rivals, np.random.default_rng(seeds[0]))
        lengths = max(1, round(race.warm_up * self.unit)), max(1, round(race.sweeps * self.unit))
        mixtures, weights = _some_mixtures(race.mixtures, arena.players)
        logs = _interpolated_logs(arena.ahead(runners, rivals, mixtures, *lengths, seeds[1]), weights, self.selection)
        flows = self.field.flows(logs, rivals) / chances
        totals = flows.sum(2) + 1e-300
        outcome = self.field.roughly(totals, arena.alone(runners, 2 * lengths[0], 2 * lengths[1], seeds[2]))
        # Unlike the abundance itself, its odds still show progress near 1.
        scores = totals[0] / totals[1] if self.by == "abundance" else outcome.added
        # Invaders count more, since they differ more from one norm to the next than those whom it invades.
        return Raced(scores, rivals, np.average(flows / totals[..., None], 0, [1, 3]))

    def _random(self, number: int = 0) -> np.random.Generator:
        return np.random.default_rng(stream(self.seed, 0, number))


def sample_of(weights: Floats, count: int, random: np.random.Generator) -> tuple[Ints, Floats]:
    """So many different places, drawn by their weights, and the chance that each had. Heavy ones are certain."""
    if count >= len(weights):
        return np.arange(len(weights)), np.ones(len(weights))
    weights = (1 - _BY_CHANCE) * weights.astype(float) / weights.sum() + _BY_CHANCE / len(weights)
    falling = np.sort(weights)[::-1]
    scales = (count - np.arange(count)) / np.cumsum(falling[::-1])[::-1][:count]  # if the first 0, 1, … are certain
    chances = np.minimum(1, weights * scales.max())
    # Evenly spaced marks along the row of all chances.
    places = np.searchsorted(np.cumsum(chances), random.random() + np.arange(count))
    places = np.unique(np.minimum(places, len(weights) - 1))
    return places, chances[places]


def _some_mixtures(count: int, players: int) -> tuple[list[int], Floats]:
    """Some numbers of followers, and the weights by [mixture, one of those] that interpolate all.

    They lie closer near the ends, which decide most. With few of them the very ends are left out, since a lone
    player's payoff is noisy.
    """
    shares = (1 - np.cos(np.pi * (np.arange(count) + 0.5) / count)) / 2
    mixtures = np.unique(np.clip(np.round(shares * players), 1, players - 1)).astype(int).tolist()
    return mixtures, np.array([np.interp(range(1, players), mixtures, unit) for unit in np.eye(len(mixtures))]).T


def _interpolated_logs(ahead: Floats, weights: Floats, selection: float) -> Floats:
    """`log_fixations` from only some mixtures. Parts that fit the processor's cache take a quarter of the time."""
    pairs = ahead.reshape(len(ahead), -1)
    parts = np.array_split(pairs, 1 + pairs.shape[1] // 512, axis=1)
    logs = [log_fixations(np.einsum("ms,sp->mp", weights, part), selection) for part in parts]
    return np.concatenate(logs, axis=1).reshape(2, *ahead.shape[1:])


def _places_of_new(codes: Ints, known: Ints) -> list[int]:
    """Where the norms that are not `known` first occur."""
    taken, places = set(map(bytes, known.T)), dict[bytes, int]()
    for place, key in enumerate(map(bytes, codes.T)):
        if key not in taken:
            places.setdefault(key, place)
    return list(places.values())
