"""One population that follows the user's `Scenario`, and the pictures that are taken of it."""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from normscope.core.interface.arrays import Floats, Ints
from normscope.core.populations.model import OPTIONS, RATES
from normscope.core.populations.population import Population
from normscope.core.populations.rules import rules_of
from normscope.tui.state.frame import LETTERS, Frame
from normscope.tui.state.scenario import Scenario

REMEMBERED = 240  # frames
_MOST_OBSERVATIONS = 20_000_000  # in one frame, so that a large population still takes up a change promptly


@dataclass(frozen=True)
class _Moment:
    sweeps: int
    cooperation: float
    follows_change: bool


class LivePopulation:
    """Its memory does not grow with time. It must not be used by two threads at once."""

    def __init__(self, scenario: Scenario) -> None:
        self._start(scenario)

    def _start(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._population = Population(scenario.norm, scenario.players, scenario.parameters, scenario.seed)
        self._moments = deque[_Moment](maxlen=REMEMBERED)
        self._help = deque[Floats](maxlen=REMEMBERED)  # of the frames since the last change
        self._is_changed = False
        self._assign_norms()

    def frame(self, scenario: Scenario, sweeps: int) -> Frame:
        """Takes up the scenario, plays about that many sweeps, and describes them. A fresh start is not played."""
        if _origin(scenario) != _origin(self._scenario):
            self._start(scenario)
        elif replace(scenario, bc=self._scenario.bc) != self._scenario:
            self._change(scenario)
        population = self._population
        if sweeps := min(sweeps, max(1, _MOST_OBSERVATIONS // scenario.players**2)) * bool(self._moments):
            population.advance(sweeps)
        opinions = population.opinions
        gives, gets = self._chances_of_help(opinions)
        if sweeps or not self._moments:
            self._moments.append(_Moment(population.sweeps, float(gives.mean()), self._is_changed))
            self._is_changed = False
        if sweeps or not self._help:
            self._help.append(np.array([(gives[g.players].mean(), gets[g.players].mean()) for g in scenario.groups]))
        return Frame(
            scenario,
            self._in_letters(opinions),
            np.array([moment.sweeps for moment in self._moments]),
            np.array([moment.cooperation for moment in self._moments]),
            [moment.sweeps for moment in self._moments if moment.follows_change],
            np.mean(list(self._help)[len(self._help) // 2 :], axis=0),  # the first half may be a transition
        )

    def _change(self, scenario: Scenario) -> None:
        self._scenario, self._is_changed = scenario, True
        self._help.clear()
        rates = {name: getattr(scenario.parameters, name) for name in RATES}
        self._population.set_rates(**rates | ({"observation": None} if scenario.parameters.is_public else {}))
        self._assign_norms()

    def _assign_norms(self) -> None:
        population = self._population
        population.replace_norm(0, self._scenario.norm)
        for group in self._scenario.groups:
            # A population keeps every norm that it has had, so the place of one without players is used again.
            if group.norm not in population.norms and 0 in population.players:
                population.replace_norm(population.players.index(0), group.norm)
            population.convert(group.players, group.norm)

    def _chances_of_help(self, opinions: Ints) -> tuple[Floats, Floats]:
        """For each player, the chance of giving help and of getting it in a round with a random partner."""
        population = self._population
        actions = rules_of(population.norms, population.parameters).P[population.norm_of, opinions.diagonal()]
        helps = np.take_along_axis(actions, opinions, axis=1)
        np.fill_diagonal(helps, 0)
        success, partners = 1 - population.parameters.mu_e, population.size - 1
        return success * helps.sum(axis=1) / partners, success * helps.sum(axis=0) / partners

    def _in_letters(self, opinions: Ints) -> Ints:
        """Turns each observer's own numbers for its opinions into places in `LETTERS`. A score reads as B or G."""
        for place, names in enumerate(self._population.opinion_names):
            letters = [name if name.isalpha() else "G" if int(name) >= 0 else "B" for name in names]
            rows = self._population.norm_of == place
            opinions[rows] = np.array([LETTERS.index(letter) for letter in letters], np.uint8)[opinions[rows]]
        return opinions


def _origin(scenario: Scenario) -> object:
    """What cannot change in the life of a population."""
    conventions = [getattr(scenario.parameters, name) for name in OPTIONS if name not in RATES]
    return scenario.seed, scenario.players, scenario.norm.k, conventions
