"""What has to be simulated at each point of an experiment, and the results that follow from the measurements."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from normscope.core.experiments.experiment import Experiment
from normscope.core.norms.labels import keeps_another_than_g
from normscope.core.norms.norm import Norm
from normscope.core.norms.notation import name_of
from normscope.core.populations.evolution import Evolution, evolution_from
from normscope.core.populations.fast.batch import LANES, Game, Mixture
from normscope.core.populations.mixtures import mixture_at, mixtures_from, number_of_mixtures
from normscope.core.populations.model import PopulationModel
from normscope.core.populations.players import rivals_of
from normscope.core.populations.replicates import Measurement, Replicate, help_in
from normscope.core.populations.rules import is_unconditional, norms_in_effect
from normscope.core.populations.simulation import Simulation, simulation_from, with_rivals
from normscope.core.sets import ids


@dataclass(frozen=True)
class Plan(ABC):
    """The batches of one point. Batch 0 is the population of `simulate`, and the others have mixtures of two norms."""

    point: Experiment

    @property
    @abstractmethod
    def mixtures(self) -> int:
        """How many mixtures of two norms there are."""

    @property
    def batches(self) -> range:
        return range(self.point.command == "evolve", 1 + -(-self.mixtures // LANES))

    def __len__(self) -> int:
        return len(self.batches) * self.point.sampling.replicates

    def __iter__(self) -> Iterator[Replicate]:
        return map(self.replicate, range(len(self)))

    def replicate(self, place: int) -> Replicate:
        """All replicates of a batch come before those of the next."""
        batch, number = divmod(place, self.point.sampling.replicates)
        batch, with_opinions = self.batches[batch], self.point.command == "simulate"
        return Replicate(*self._batch(batch), self.point.sampling, batch, number, with_opinions)

    @abstractmethod
    def _batch(self, batch: int) -> tuple[Game, list[Mixture]]: ...

    def _places(self, batch: int) -> range:
        return range(self.mixtures)[LANES * (batch - 1) : LANES * batch]

    @cached_property
    def _game(self) -> Game:
        return Game(self.point.norms, self.point.model)

    @abstractmethod
    def results(
        self, measured: Sequence[Measurement], free: Sequence[dict[str, float]]
    ) -> Sequence[Simulation | Evolution]:
        """From what each replicate measured, a result for each combination of b/c and β."""


class SimulationPlan(Plan):
    @property
    def mixtures(self) -> int:
        return 2 + self.point.norms[0].k ** 2 if self.point.robustness else 0

    def _batch(self, batch: int) -> tuple[Game, list[Mixture]]:
        if batch == 0:
            return self._game, [Mixture(tuple(range(len(self.point.norms))), self.point.groups)]
        return self._with_rivals, [Mixture((0, 1 + i), (sum(self.point.players) - 1, 1)) for i in self._places(batch)]

    @cached_property
    def _with_rivals(self) -> Game:
        return Game((self.point.norms[0], *rivals_of(self.point.norms[0]).values()), self.point.model)

    def results(self, measured: Sequence[Measurement], free: Sequence[dict[str, float]]) -> list[Simulation]:
        point, own, results = self.point, self.point.sampling.replicates, []
        for values in free:
            result = simulation_from(
                measured[:own], self._game, point.groups, values.get("bc", point.bc), point.sampling
            )
            if point.robustness:
                result = with_rivals(result, measured[own:], self._game, point.robustness)
            results.append(replace(result, warnings=(*doubts_about_labels(point.norms, point.model), *result.warnings)))
        return results


class EvolutionPlan(Plan):
    @property
    def mixtures(self) -> int:
        return number_of_mixtures(len(self.point.norms), self.point.players[0])

    def _batch(self, batch: int) -> tuple[Game, list[Mixture]]:
        return self._game, [mixture_at(i, len(self.point.norms), self.point.players[0]) for i in self._places(batch)]

    def results(self, measured: Sequence[Measurement], free: Sequence[dict[str, float]]) -> list[Evolution]:
        point = self.point
        found = mixtures_from(help_in(measured, point.sampling), list(map(name_of, point.norms)), point.players[0])
        doubts = *doubts_about_labels(point.norms, point.model), *repeats(point.norms, point.model)
        found = replace(found, warnings=(*doubts, *found.warnings))
        usual = {"bc": point.bc, "selection": point.selection or 0.0}
        return [evolution_from(found, self._game, point.sampling, **usual | values) for values in free]


def doubts_about_labels(norms: Sequence[Norm], model: PopulationModel) -> tuple[str, ...]:
    return tuple(
        f"All opinions start as G, but under {norm.full_id} players keep another reputation by helping each other, "
        "and not G. If that one is meant to be the good one, give the norm in the paper's labels."
        for norm in dict.fromkeys(norms)
        if model.start == "good" and keeps_another_than_g(norm.P > 0, norm.follow)
    )


def repeats(norms: Sequence[Norm], model: PopulationModel) -> Iterator[str]:
    """Mutants are drawn evenly from the list, so a norm that is there twice arises twice as often."""
    first: dict[object, Norm] = {}
    for norm, played in zip(norms, norms_in_effect(norms, model), strict=True):
        if is_unconditional(played):
            key: object = bool(played.P.max())
        elif model.is_public:
            key = played
        else:
            number = np.array([played.id], np.int64 if played.k <= 3 else object)
            key = played.k, ids.canonical(number, played.k, keeps_g=model.start == "good")[0]
        if key in first:
            one, other = name_of(first[key]), name_of(norm)
            same = f"{one} is given twice" if one == other else f"{one} and {other} behave alike here"
            yield f"{same}, so that norm arises twice as often, which changes abundances and cooperation."
        first.setdefault(key, norm)


def plan_of(point: Experiment) -> Plan:
    return EvolutionPlan(point) if point.command == "evolve" else SimulationPlan(point)


def plans_of(experiment: Experiment) -> Iterator[Plan]:
    return (plan_of(experiment.simulated(number)) for number in range(experiment.simulations))
