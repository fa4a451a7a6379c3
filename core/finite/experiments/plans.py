"""What has to be simulated at each point of an experiment, and the results that follow from the measurements."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from normscope.core.common.arrays import Bools, Floats, Tally
from normscope.core.finite.estimates import ROUNDING, frozen_in_words, mean_and_error, words_in_a_sweep
from normscope.core.finite.evolve.compositions import compositions, number_of_compositions
from normscope.core.finite.evolve.evolution import Evolution, evolution_from
from normscope.core.finite.evolve.mixtures import (
    Arranged,
    Mixtures,
    from_compositions,
    from_pairs,
    mixture_at,
    mixtures_among,
    mixtures_from,
    number_of_mixtures,
)
from normscope.core.finite.experiments.experiment import Experiment
from normscope.core.finite.game import LANES, Game, Mixture
from normscope.core.finite.live.lengths import INTERVALS, Lengths
from normscope.core.finite.live.replicate import LiveReplicate
from normscope.core.finite.live.result import LiveEvolution, live_evolution_from
from normscope.core.finite.model import OF_BATCH_KERNELS, AnyModel, Imitation, PopulationModel
from normscope.core.finite.own_replicates import OwnReplicate, costs_in, measures_in
from normscope.core.finite.players import rivals_of
from normscope.core.finite.replicates import Measurement, Replicate, help_in
from normscope.core.finite.rules import ALLC, ALLD, is_unconditional, norms_in_effect, rules_of
from normscope.core.finite.simulate.simulation import Simulation, simulation_from, with_rivals
from normscope.core.norms.labels import keeps_another_than_g
from normscope.core.norms.norm import Norm
from normscope.core.norms.notation import name_of
from normscope.core.norms.stochastic import AnyNorm
from normscope.core.own.described import OwnModel
from normscope.core.sets import ids

AnyReplicate = Replicate | OwnReplicate | LiveReplicate

_SOLVED_TOGETHER = 64  # mixtures of an exact model. Changing it needs a new `layout`, like the sizes of blocks below.


@dataclass(frozen=True)
class Plan(ABC):
    """The batches of one point. Batch 0 is the population of `simulate`, and the others have several mixtures."""

    point: Experiment

    @property
    @abstractmethod
    def mixtures(self) -> int:
        """How many mixtures there are, beside batch 0."""

    @property
    def lanes(self) -> int:
        """How many mixtures a batch has at most."""
        if self.point.own:
            return _SOLVED_TOGETHER if self.point.own.is_exact else 1
        return LANES

    @property
    def batches(self) -> range:
        return range(self.point.command == "evolve", 1 + -(-self.mixtures // self.lanes))

    def __len__(self) -> int:
        return len(self.batches) * self.point.sampling.replicates

    def __iter__(self) -> Iterator[AnyReplicate]:
        return map(self.replicate, range(len(self)))

    def replicate(self, place: int) -> AnyReplicate:
        """All replicates of a batch come before those of the next."""
        batch, number = divmod(place, self.point.sampling.replicates)
        batch, with_opinions = self.batches[batch], self.point.command == "simulate"
        game, mixtures = self._batch(batch)
        if self.point.own:
            return OwnReplicate(self.point.own, game.norms, mixtures, self.point.sampling, batch, number)
        return Replicate(game, mixtures, self.point.sampling, batch, number, with_opinions)

    def _batch(self, batch: int) -> tuple[Game, list[Mixture]]:
        raise NotImplementedError

    def _places(self, batch: int) -> range:
        return range(self.mixtures)[self.lanes * (batch - 1) : self.lanes * batch]

    @cached_property
    def _game(self) -> Game:
        return Game(self.point.norms, self.point.model)

    def _doubts(self, measured: Sequence[Measurement]) -> tuple[str, ...]:
        """The warnings that follow from the norms and the model."""
        if self.point.own:
            return tuple(dict.fromkeys(doubt for one in measured for doubt in one.doubts))
        return doubts_about_norms(self.point.norms, self.point.model)

    def _if_frozen(self, errors: Iterable[float]) -> list[str]:
        """A warning, if one of these standard errors may be 0 only by chance."""
        point = self.point
        if not point.model.freezes_by_chance or all(map(is_unconditional, point.norms)):
            return []
        return [frozen_in_words(point.replicates)] if any(error < ROUNDING for error in errors) else []

    @abstractmethod
    def results(
        self, measured: Sequence[Measurement], free: Sequence[dict[str, float]]
    ) -> Sequence[Simulation | Evolution | LiveEvolution]:
        """From what each replicate measured, a result for each combination of b/c, β and u."""


class SimulationPlan(Plan):
    @property
    def mixtures(self) -> int:
        return len(self._rivals) if self.point.robustness else 0

    def _batch(self, batch: int) -> tuple[Game, list[Mixture]]:
        if batch == 0:
            return self._game, [Mixture(tuple(range(len(self.point.norms))), self.point.groups)]
        return self._with_rivals, [Mixture((0, 1 + i), (sum(self.point.players) - 1, 1)) for i in self._places(batch)]

    @cached_property
    def _resident(self) -> AnyNorm:
        return self.point.model.variation.of(self.point.norms[0])

    @cached_property
    def _rivals(self) -> dict[str, AnyNorm]:
        return rivals_of(self._resident)

    @cached_property
    def _with_rivals(self) -> Game:
        """A rival is made from the norm that is generous already, so it can be less generous."""
        return Game((self._resident, *self._rivals.values()), self.point.model.of_rounds)

    def results(self, measured: Sequence[Measurement], free: Sequence[dict[str, float]]) -> list[Simulation]:
        point, own, results = self.point, self.point.sampling.replicates, []
        for values in free:
            bc = values.get("bc", point.bc)
            result = simulation_from(measured[:own], point.norms, point.parameters, point.groups, bc, point.sampling)
            if point.robustness:
                result = with_rivals(result, measured[own:], self._game, self._rivals, point.robustness)
            doubts = *self._doubts(measured), *self._if_frozen([result.cooperation_error])
            results.append(replace(result, warnings=(*doubts, *result.warnings)))
        return results


class EvolutionPlan(Plan):
    @property
    def mixtures(self) -> int:
        return number_of_mixtures(len(self.point.norms), self.point.players[0])

    def _batch(self, batch: int) -> tuple[Game, list[Mixture]]:
        return self._game, [mixture_at(i, len(self.point.norms), self.point.players[0]) for i in self._places(batch)]

    def results(self, measured: Sequence[Measurement], free: Sequence[dict[str, float]]) -> list[Evolution]:
        point = self.point
        found = self._mixtures(measured, list(map(name_of, point.norms)))
        if point.own:
            found = self._with_further(found, measured, point.own)
        doubts = *self._doubts(measured), *repeats(point.norms, point.parameters)
        alone = mean_and_error(found.help.alone)[1]
        frozen = self._if_frozen(
            error for norm, error in zip(point.norms, alone, strict=True) if not is_unconditional(norm)
        )
        found = replace(found, warnings=(*doubts, *frozen, *found.warnings))
        usual: dict[str, Any] = {"bc": point.bc, "selection": point.selection or 0.0, "mutation": point.mutation}
        return [
            evolution_from(found, point.norms, point.parameters, point.sampling, **usual | values) for values in free
        ]

    def _mixtures(self, measured: Sequence[Measurement], names: list[str]) -> Mixtures:
        point = self.point
        return mixtures_from(help_in(measured, point.sampling), names, point.players[0], point.parameters)

    @property
    def _groups(self) -> int:
        """How many a mixture has."""
        return 2

    def _arranged(self, values: Floats) -> Arranged:
        return from_pairs(values, len(self.point.norms), self.point.players[0])

    def _with_further(self, found: Mixtures, measured: Sequence[Measurement], model: OwnModel) -> Mixtures:
        """With the costs and the measures of a user's own model, which are arranged as the help is."""
        sampling = self.point.sampling
        shape = sampling.replicates, self.mixtures, self._groups, self._groups
        costs = self._arranged(np.broadcast_to(costs_in(measured, sampling, self._groups)[..., None], shape))
        measures = {
            name: self._arranged(np.broadcast_to(values[..., None, None], shape))
            for name, values in measures_in(measured, sampling, model).items()
        }
        return replace(found, costs=costs, measures=measures, meets_itself=model.meets_itself)


class MutationPlan(EvolutionPlan):
    @property
    def mixtures(self) -> int:
        return number_of_compositions(len(self.point.norms), self.point.players[0])

    def _batch(self, batch: int) -> tuple[Game, list[Mixture]]:
        norms = len(self.point.norms)
        players = compositions(norms, self.point.players[0])[self._places(batch)]
        return self._game, [Mixture(tuple(range(norms)), tuple(numbers)) for numbers in players.tolist()]

    def _mixtures(self, measured: Sequence[Measurement], names: list[str]) -> Mixtures:
        point = self.point
        return mixtures_among(help_in(measured, point.sampling, len(names)), names, point.players[0], point.parameters)

    @property
    def _groups(self) -> int:
        return len(self.point.norms)

    def _arranged(self, values: Floats) -> Arranged:
        return from_compositions(values, len(self.point.norms), self.point.players[0])


@dataclass(frozen=True)
class LivePlan(Plan):
    """It has only batch 0, whose replicates are the independent populations."""

    lengths: Lengths

    @property
    def mixtures(self) -> int:
        return 0

    @property
    def batches(self) -> range:
        return range(1)

    @property
    def _setting(self) -> tuple[Game, int, Imitation, Lengths, int]:
        point = self.point
        imitation = Imitation(point.bc, point.selection or 0.0, point.mutation or 0.0, self.lengths.gap)
        return self._game, point.players[0], imitation, self.lengths, point.seed

    def replicate(self, place: int) -> LiveReplicate:
        return LiveReplicate(*self._setting, place)

    def results(self, measured: Sequence[Measurement], free: Sequence[dict[str, float]]) -> list[LiveEvolution]:
        result = live_evolution_from(measured, *self._setting)
        doubts = *self._doubts(measured), *repeats(self.point.norms, self.point.model)
        return [replace(result, warnings=(*doubts, *result.warnings))]


def doubts_about_norms(norms: Sequence[AnyNorm], model: PopulationModel) -> tuple[str, ...]:
    """The warnings that follow from the norms and the model, before anything is simulated."""
    found = doubts_about_labels(norms, model)
    if model.is_public and norms[0] in (ALLC, ALLD) and any(norm not in (ALLC, ALLD) for norm in norms):
        found += (
            f"Public opinions are those of the first norm, and that is {name_of(norms[0])}, whose verdicts ignore what "
            "players do. No other norm's way of judging plays any part. Name first the norm that should judge.",
        )
    return found


def doubts_about_labels(norms: Sequence[AnyNorm], model: PopulationModel) -> tuple[str, ...]:
    return tuple(
        f"All opinions start as G, but under {norm.full_id} players keep another reputation by helping each other, "
        "and not G. If that one is meant to be the good one, give the norm in the paper's labels."
        for norm in dict.fromkeys(norms)
        if model.start == "good" and isinstance(norm, Norm) and keeps_another_than_g(norm.P > 0, norm.follow)
    )


def repeats(norms: Sequence[AnyNorm], model: AnyModel) -> Iterator[str]:
    """Mutants are drawn evenly from the list, so a norm that is there twice arises twice as often."""
    alike: dict[object, list[str]] = {}
    for norm, key in zip(norms, _behaviours(norms, model), strict=True):
        alike.setdefault(key, []).append(name_of(norm))
    for names in (names for names in alike.values() if len(names) > 1):
        times = "twice" if len(names) == 2 else f"{len(names)} times"
        *others, last = dict.fromkeys(names)
        same = f"{', '.join(others)} and {last} behave alike here" if others else f"{last} is given {times}"
        yield f"{same}, so that norm arises {times} as often, which changes abundances and cooperation."


def _behaviours(norms: Sequence[AnyNorm], model: AnyModel) -> Iterator[object]:
    """Something for each norm that is equal if they are known to behave alike."""
    if not isinstance(model, PopulationModel):
        for norm in norms:
            yield bool(norm.tables.P.max()) if model.is_built_in and is_unconditional(norm) else norm
        return
    for played in norms_in_effect(norms, model):
        if is_unconditional(played) and not model.passes_opinions:
            yield bool(played.tables.P.max())
        elif model.is_public or model.passes_opinions or not isinstance(played, Norm):
            yield played
        else:
            number = np.array([played.id], ids.id_type(played.k))
            keeps_g = model.start == "good" or bool(model.scores)  # more scores read as G than as B
            yield played.k, ids.canonical(number, played.k, keeps_g)[0]


def plan_of(point: Experiment) -> Plan:
    if point.command == "simulate":
        return SimulationPlan(point)
    if point.live:
        return LivePlan(point, point.live)
    return EvolutionPlan(point) if point.mutation is None else MutationPlan(point)


def plans_of(experiment: Experiment) -> Iterator[Plan]:
    return (plan_of(experiment.simulated(number)) for number in range(experiment.simulations))


# How much work an experiment is, and how it is cut into blocks for the runner.

# Changing these changes what the number of a block means, and needs a new `layout` of the kind.
_WORDS_IN_A_BLOCK, _WORDS_TO_BEGIN = 4 * 10**7, 10**5
_OWN_IN_A_BLOCK = 16  # replicates of a user's model in `evolve`. Their time is not known, but a commit takes some ms.
_POINTS_TO_TIME = 200
_GUESS_FOR_A_ROUND, _GUESS_FOR_A_SOLUTION = 1e-5, 1e-4  # seconds that a user's model takes


class Measured(NamedTuple):
    """A row of the database."""

    point: int  # among those with simulations of their own
    place: int  # of the replicate in the point's plan
    measurement: Measurement


def _sweeps(plan: Plan) -> float:
    """Of one replicate."""
    sampling = plan.point.sampling
    return sampling.warm_up + sampling.sweeps / sampling.replicates


def _blocks(plan: Plan) -> int:
    """A block has whole replicates of one point."""
    if own := plan.point.own:
        return len(plan) if own.is_exact or plan.point.command == "simulate" else -(-len(plan) // _OWN_IN_A_BLOCK)
    words = int(_sweeps(plan)) * words_in_a_sweep(sum(plan.point.players)) + _WORDS_TO_BEGIN
    return min(len(plan), -(-len(plan) * words // _WORDS_IN_A_BLOCK))


def for_each_point(experiment: Experiment, size: Callable[[Plan], float]) -> Floats:
    """The values of a function that depends only on the players and on how norms act, without making every plan."""
    axes = experiment.simulated_axes
    used = {name: values for name, values in axes.items() if name in ("players", "norms", "generous_action")}
    sizes = [size(plan_of(experiment.at(dict(zip(used, some, strict=True))))) for some in product(*used.values())]
    shape = [len(values) if name in used else 1 for name, values in axes.items()]
    return np.broadcast_to(np.array(sizes, float).reshape(shape), list(map(len, axes.values()))).ravel()


def sweeps_in(experiment: Experiment) -> int:
    """In all replicates of all batches."""
    return round(float(for_each_point(experiment, lambda plan: len(plan) * _sweeps(plan)).sum()))


@lru_cache(8)
def _first_blocks(experiment: Experiment) -> Floats:
    return np.concatenate([[0], for_each_point(experiment, _blocks).cumsum()])


def number_of_blocks(experiment: Experiment) -> int:
    return int(_first_blocks(experiment)[-1])


def unfinished_points(experiment: Experiment, done: Bools) -> set[int]:
    """The points that lack a block, given which blocks are `done`."""
    return set((np.searchsorted(_first_blocks(experiment), np.flatnonzero(~done), "right") - 1).tolist())


def measure_block(experiment: Experiment, block: int, most: int | None = None) -> tuple[list[Measured], Tally]:
    """All replicates of a block, or the first so many."""
    point = int(np.searchsorted(_first_blocks(experiment), block, "right")) - 1
    plan, part = plan_of(experiment.simulated(point)), block - int(_first_blocks(experiment)[point])
    places = range(len(plan) * part // _blocks(plan), len(plan) * (part + 1) // _blocks(plan))
    return [Measured(point, place, plan.replicate(place).run()) for place in places[:most]], {}


def core_seconds(experiment: Experiment) -> float:
    """Roughly how long one core takes. A large grid is judged by a sample of its points."""
    count = experiment.simulations
    some = range(count) if count <= _POINTS_TO_TIME else np.random.default_rng(0).integers(count, size=_POINTS_TO_TIME)
    return count * float(np.mean([_core_seconds(plan_of(experiment.simulated(int(number)))) for number in some]))


def _core_seconds(plan: Plan) -> float:
    """Fitted to one machine, on which it is mostly right within a factor of two."""
    if plan.point.own and plan.point.own.is_exact:
        return max(1, plan.mixtures) * _GUESS_FOR_A_SOLUTION
    if plan.point.own:
        return len(plan) * _sweeps(plan) * sum(plan.point.players) * _GUESS_FOR_A_ROUND
    model, size, k = plan.point.model, sum(plan.point.players), max(norm.k for norm in plan.point.norms)
    planes, words = 2 * model.scores if model.scores else k - 1, words_in_a_sweep(size) / size
    for_a_word = 2 + (planes * (1 + 2 * (model.mu_a > 0)) + k * k * (k - 1) / 4) * (1 + 1.5 * (plan.mixtures > 0))
    nanoseconds = 6 + words * for_a_word * 1.3  # for a round
    rules = rules_of(plan.point.norms, model)
    nanoseconds *= 1 + 0.5 * rules.judges_recipient + 3 * sum(rules.by_chance)
    nanoseconds += model.gossip * size / 2 * planes * (1 + (plan.mixtures > 0))
    if model.is_public:
        nanoseconds = 25 if plan.point.live else 4 * (1 + 7 * (plan.mixtures > 0))
    if model.beyond(OF_BATCH_KERNELS):
        nanoseconds = (12 * size + 50_000 / size) * (1 + 7 * (plan.mixtures > 0))
    return len(plan) * (_sweeps(plan) * (size * nanoseconds + 100) * 1e-9 + 8e-4 + size * size * 5e-9)


def bytes_needed(experiment: Experiment) -> float:
    """Roughly what all results hold, and what it takes to work out those of the largest point."""
    results, groups = (
        sum(1 for _ in experiment.free_values()),
        2 if experiment.mutation is None else len(experiment.norms),
    )

    def kept(plan: Plan) -> float:
        if experiment.live:
            return len(plan) * INTERVALS * (groups + 1) * 16
        if experiment.command == "evolve":
            return plan.mixtures * (256 * groups**2 + 64 * results) + 5000 * results
        return sum(plan.point.players) ** 2 + 60_000 * results

    return float(
        for_each_point(experiment, kept).sum()
        + 3000 * groups**2 * for_each_point(experiment, lambda plan: plan.mixtures).max()
    )
