"""`simulate` and `evolve`. Each turns its parameters into experiments, which threads or the runner carry out."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from normscope.core.common.arguments import flag, one_or_several
from normscope.core.common.errors import InputError, pass_over, remark
from normscope.core.common.grid import Axes, in_order_of, points_of
from normscope.core.common.result import Result
from normscope.core.common.wording import as_typed
from normscope.core.finite.live.lengths import USUAL_GAP, USUAL_STEPS
from normscope.core.finite.live.lengths import Lengths as LiveLengths
from normscope.core.finite.model import FREE, OPTIONS, USUAL_BC
from normscope.core.finite.players import MOST_NORMS, USUAL_PLAYERS
from normscope.core.norms.notation import listed_norms, name_of
from normscope.runner.engine.progress import watching
from normscope.runner.questions.finite import FINITE, Lengths, Levels, Population
from normscope.runner.questions.norms import NormsLike, Read, Reader, SomeNorms
from normscope.runner.questions.own import TakesModel
from normscope.runner.questions.question import R, as_function
from normscope.runner.questions.storable import Storable
from normscope.runner.questions.taken import MOST_VALUES, Parameters, taken
from normscope.runner.store import DEFAULT_DB

if TYPE_CHECKING:  # these load numba, which `--help` must not wait for
    from normscope.core.finite.evolve.competition import Competition  # noqa: F401
    from normscope.core.finite.evolve.groups import GroupModel
    from normscope.core.finite.experiments.experiment import Experiment
    from normscope.core.finite.simulate.simulation import Simulation  # noqa: F401
    from normscope.core.norms.stochastic import AnyNorm
    from normscope.core.own.described import OwnModel

_MOST_EXPERIMENTS = 1000
_OF_POPULATION = *Population.takes, "warm_up"
_ONLY_MEAN_FIELD = "strategies", "board", "votes"
_ONLY_LIVE = "steps", "gap"
_NOT_LIVE = {  # by the reason
    "its length is set by --steps, of which the first tenth warms up": ("sweeps", "warm_up", "leader_sweeps"),
    "it has no fixation probabilities": ("about", "groups", "until", "group_selection", "group_mutation"),
    "it needs the opinions of the built-in population": ("model", "mean_field"),
    f"it is for up to {MOST_NORMS} norms, given one by one or in a file": ("reputations", "second_order"),
}


class _Experimenting(SomeNorms, Population, Lengths, TakesModel[R], Storable[R]):
    """One experiment varies the model itself, and shares the work between its points. Any other axis takes several."""

    domain, most_points = FINITE, MOST_VALUES

    def experiment(self, axes: Axes) -> "Experiment":
        raise NotImplementedError

    def reads(self, name: str) -> bool:
        return name == "workers"

    @property
    def listed(self) -> tuple[str, ...]:
        return ()

    @property
    def own_model(self) -> "OwnModel | None":
        """The model in the place of the built-in population."""
        return self.users_model

    @property
    def _inner_axes(self) -> Axes:
        inner = "players", *FREE, *(self.own_model.types if self.own_model else OPTIONS)
        return {name: values for name, values in self.axes.items() if name in inner}

    @property
    def _outer_axes(self) -> Axes:
        inner = self._inner_axes
        return {name: values for name, values in self.axes.items() if name not in inner}

    def _experiments(self) -> "list[tuple[Self, Experiment]]":
        """A question that has one value for every outer axis, and its experiment, for each combination of those."""
        outer = self._outer_axes
        questions = [self._like(self.stated | values) for values in points_of(outer)] if outer else [self]
        if len(questions) > _MOST_EXPERIMENTS:
            raise InputError(f"{', '.join(outer)} can have {_MOST_EXPERIMENTS:,} combinations. Choose fewer.")
        return [(question, question.experiment(self._inner_axes)) for question in questions]

    def kinds(self) -> Sequence[Any]:
        from normscope.runner.questions.running import kinds_of

        return kinds_of(list(dict.fromkeys(experiment for _, experiment in self._experiments())), self.database)

    def answered(self) -> Result:
        from normscope.core.finite.experiments.grid import ExperimentGrid
        from normscope.runner.questions.running import conducted

        asked = self._experiments()
        distinct = list(dict.fromkeys(experiment for _, experiment in asked))
        grids = dict(zip(distinct, conducted(distinct, self), strict=True))

        results: list[Any] = []
        for question, experiment in asked:
            finished = iter(question._all_finished(grids[experiment]))
            results += [None if result is None else next(finished) for result in grids[experiment].with_gaps()]
        first = distinct[0]
        axes = {name: first.axes.get(name, values) for name, values in self.axes.items()}  # with the values as checked
        alone = {"norms": first.norms} if first.each_alone else {}
        as_computed = [*self._outer_axes, *self._inner_axes, *alone]
        grid = ExperimentGrid(in_order_of(axes | alone, results, as_computed), axes, first, self.listed)
        return grid if self.is_grid else grid.answer

    def _all_finished(self, results: Iterable[Any]) -> list[Any]:
        """Results keep the hints on how a norm was typed among their warnings."""
        hints = {read.norm: read.hint for read in self.as_read if read.hint}
        finished = []
        for result in results:
            own = [hint for norm, hint in hints.items() if norm in result.norms]
            finished.append(replace(result, warnings=(*own, *result.warnings)))
        return finished

    def _fixed(self, axes: Axes, *names: str) -> dict[str, Any]:
        """The arguments of `experiment_of` beside these axes."""
        own = self.own_model
        for name in ("sweeps", "seed") if own and own.is_exact else ():
            if name in self.given:
                pass_over(f"{as_typed(name)} has no effect, since the model is solved and not simulated.")
        wanted = {*(() if own else OPTIONS), *Lengths.takes, "bc", *names} - axes.keys()
        return {name: x for name, x in self.stated.items() if name in wanted or name == "players"} | {"own": own}


class Simulate(Levels, _Experimenting["Simulation"]):
    """Simulate a finite population with private opinions.

    Several norms form one mixture, but with --vary or --rivals each is alone by default. A norm is robust if its
    cooperation is high enough and no lone rival gains more than the tolerance. It can still die out in evolution, which
    `evolve` tests. The figure shows cooperation over time, or against what is varied. With --model, a model of your
    own takes the place of the built-in one.

    Examples:
      normscope simulate 'Stern Judging' --plot time.pdf
      normscope simulate L1 ALLC ALLD --players 30,30,30 --matrix opinions.pdf
      normscope simulate L1 139373488487 --rivals --bc 3
      normscope simulate L1..L8 --each-alone --vary mu-p=0.001:0.2:8 --plot errors.pdf
      >>> round(normscope.simulate("Stern Judging", players=20).cooperation, 1)
      0.5
    """

    players: int | Iterable[int] = taken(
        default=USUAL_PLAYERS, several=True, metavar="N|N,N,…", help="The total, split evenly, or one for each norm."
    )
    each_alone: bool | None = None
    bc: float | Iterable[float] = taken(default=USUAL_BC, listed=True, repeats=True)
    rivals: bool = taken(default=False, varies=False)

    command_name = "simulate"
    refuses = dict.fromkeys(("selection", "mutation", "live", "gap"), "its players keep their norms")
    of_built_in = *_OF_POPULATION, "rivals", *Levels.takes

    def pinned(self) -> "Simulate":
        """Says whether several norms each get a population of their own. If the caller did not, this guesses."""
        if len(self.the_norms) < 2:
            return self
        is_split, has_rivals = len(one_or_several(self.players)) != 1, flag(self.rivals, "rivals")
        if self.each_alone is None:
            if self.vary is not None and not (is_split or has_rivals):
                remark(
                    "Each norm is simulated alone, as is usual on a grid. For one mixture of them, add "
                    "--no-each-alone. With --each-alone this remark is left out."
                )
            if is_split or not (self.vary is not None or has_rivals):
                return self
            return self.changed(each_alone=True)
        if flag(self.each_alone, "each_alone") and is_split:
            raise InputError(
                "A number of players for each norm makes one mixture. Give the total, or drop --each-alone."
            )
        if has_rivals and not self.each_alone:
            raise InputError("Rivals are tried against each norm alone. Leave out --no-each-alone.")
        return self

    def experiment(self, axes: Axes) -> "Experiment":
        from normscope.core.finite.experiments.checking import experiment_of

        given = self._fixed(axes, "rivals", *Levels.takes)
        return experiment_of("simulate", self.the_norms, vary=axes, each_alone=bool(self.each_alone), **given)


class _InGroups(Parameters):
    """Any of these asks for the time course in groups."""

    groups: bool = taken(default=False, varies=False)
    until: float | None = taken(default=None, usually=1000)
    group_selection: float | None = taken(default=None, usually=1)
    group_mutation: float | None = taken(default=None, usually=0.05)


class Evolve(_InGroups, _Experimenting["Competition"]):
    """Find which norms prevail in evolution, with private opinions.

    A single norm meets ALLC and ALLD. --sweeps and --warm-up are for each mixture of two norms. With --mutation,
    mutations are not rare, and every composition is simulated. The figure shows fixation and abundances, the flows
    between the leaders of more than five norms, or cooperation against what is varied.

    With --live, no mixture starts afresh: up to 64 norms spread in populations whose opinions persist. It needs
    --mutation, and its length is set by --steps. The figure shows the time course.

    With a file of norms, --reputations, or more than 64 norms, up to 5,000 meet in a tournament. Every pair has short
    runs, and the leaders then have long ones. With --db, pairs that are stored already are not simulated again.

    With --model, a model of your own takes the place of the built-in one. With --mean-field, the reputations are those
    of `dynamics`, with its --strategies, errors, --opinions and boards, and with its defaults for those.

    Examples:
      normscope evolve L1 --plot triangle.pdf
      normscope evolve L3 L6 ALLD --bc 2,3,5 --payoffs payoffs.csv
      normscope evolve L1 --players 30 --mutation 0.001,0.01,0.1
      normscope evolve L1 --live --mutation 0.01 --bc 3 --plot course.pdf
      normscope evolve L1 --vary mu-p=0.001:0.1:5 --vary observation=0.3,0.9 --db e.db --csv e.csv
      normscope evolve SJ --mean-field --players 100 --bc 5 --mu 0.01 --mutation 0.01
      normscope evolve --reputations 2 --observation 1 --mu-p 0 --mu-a 0.02 --bc 3 --groups --db all.db
      >>> normscope.evolve("L6", players=20).leaders[0].name
      'ALLD'
    """

    norms: NormsLike = taken(default=(), kw_only=False)
    reputations: int | None = taken(default=None, varies=False)
    second_order: bool = taken(default=False, varies=False, help="Of those norms, add only the second-order ones.")
    leader_sweeps: int | None = taken(default=None, shown="96000")
    players: int = taken(default=USUAL_PLAYERS, several=True)  # so that a list is refused with its reason
    bc: float | Iterable[float] = taken(default=USUAL_BC, listed=True, repeats=True)
    selection: float | Iterable[float] = taken(default=1.0, listed=True, repeats=True)
    mutation: float | Iterable[float] | None = taken(default=None, shown="rare", listed=True, repeats=True)
    live: bool = taken(default=False, varies=False)
    steps: int | None = taken(
        default=None, shown=str(USUAL_STEPS), help="With --live, the steps of all populations together."
    )
    gap: int | None = taken(default=None, shown=str(USUAL_GAP))
    about: list[str] | None = taken(default=None, repeats=True, in_python=False)
    mean_field: bool = taken(default=False, varies=False)
    strategies: Any = taken(
        default=None, shown="norm ALLC ALLD", repeats=True, varies=False, help="With --mean-field, those that compete."
    )
    board: int | None = taken(default=None, help="With --mean-field, observers who vote on each reputation.")
    votes: int | None = taken(default=None, shown="a majority")
    opinions: str = taken(
        default="private",
        metavar="private|public|independent",
        help="Each player's own, or one observer's. With --mean-field they are public, or else independent.",
    )

    command_name = "evolve"
    of_built_in = *_OF_POPULATION, *_ONLY_MEAN_FIELD, "mean_field"
    refuses = dict.fromkeys(("rivals", "each_alone", *Levels.takes), "its norms compete in every mixture")

    @cached_property
    def as_read(self) -> list[Read]:
        from normscope.core.finite.tournaments.checking import MOST_ENTRANTS

        return Reader(None, self.given.get("db", DEFAULT_DB), MOST_ENTRANTS).each(self.norms)

    @cached_property
    def own_model(self) -> "OwnModel | None":
        self._check_live()
        if self.users_model:
            return self.users_model
        asked = [*self.given, *self.axes]
        if not flag(self.mean_field, "mean_field"):
            for name in (name for name in asked if name in _ONLY_MEAN_FIELD):
                raise InputError(f"{as_typed(name)} is only for --mean-field here. Add that, or leave it out.")
            return None
        from normscope.core.replicator.mean_field import BuiltInModel

        if len(self.as_read) != 1 or self.is_tournament:
            raise InputError("With --mean-field one norm judges. Name only that, and the others by --strategies.")
        model = BuiltInModel.judged_by(self.the_norms[0])
        for name in (name for name in asked if name in _OF_POPULATION and name not in ("mu", *model.types)):
            raise InputError(f"--mean-field simulates no rounds, and does not take {as_typed(name)}. Leave it out.")
        return model.changed({name: value for name, value in self.stated.items() if name in model.types})

    @property
    def values(self) -> dict[str, Any]:
        """The mean field has defaults of its own."""
        if not (self.mean_field and self.own_model):
            return super().values
        values = {name: value for name, value in super().values.items() if name not in _OF_POPULATION}
        fields = {name: value for name, value in self.own_model.fields if name in self.takes and value is not None}
        return values | {name: value for name, value in fields.items() if name not in self.axes}

    def _check_live(self) -> None:
        """Refuses what needs --live, or cannot go with it."""
        asked = [*(name for name, value in self.given.items() if value is not False), *self.axes]
        if not flag(self.live, "live"):
            for name in (name for name in asked if name in _ONLY_LIVE):
                raise InputError(f"{as_typed(name)} is only for --live here. Add that, or leave it out.")
            return
        for reason, names in _NOT_LIVE.items():
            for name in (name for name in asked if name in names):
                raise InputError(f"--live does not take {as_typed(name)}: {reason}. Leave one of them out.")

    def _strategies(self) -> "list[AnyNorm]":
        """Those of the mean field, as norms that judge as the one that was given."""
        from normscope.core.finite.rules import ALLC, ALLD
        from normscope.core.norms.norm import LONGEST_NAME
        from normscope.core.norms.stochastic import Variation, acting
        from normscope.core.replicator.strategies import strategies_of
        from normscope.runner.questions.strategies import rules_read

        [judge], norms = self.the_norms, []
        given = ["norm", "ALLC", "ALLD"] if self.strategies is None else self.strategies
        rules = rules_read(given, judge, self.given.get("db", DEFAULT_DB))
        for strategy in strategies_of(rules, judge, name_of(judge), Variation()):
            # Those that have the name and the actions of a known norm are that, and keep their colours in figures.
            known = (one for one in (ALLC, ALLD, judge) if name_of(one) == strategy.name)
            same = (one for one in known if (np.resize(one.tables.P, strategy.P.shape) == strategy.P).all())
            norms.append(next(same, None) or acting(judge, strategy.P).named(strategy.name[:LONGEST_NAME]))
        if not 2 <= len(norms) <= MOST_NORMS:
            raise InputError(f"Evolution needs from 2 to {MOST_NORMS} strategies, not {len(norms)}.")
        return norms

    @property
    def listed(self) -> tuple[str, ...]:
        return tuple(name for name in self.axes if name not in self.varied)

    @property
    def is_tournament(self) -> bool:
        if self.live:
            return False
        has_list = any(read.is_listed for read in self.as_read)
        return has_list or self.reputations is not None or len(self.as_read) > MOST_NORMS

    @property
    def group_model(self) -> "GroupModel | None":
        from normscope.core.finite.evolve.groups import GroupModel

        given = self.given_of(_InGroups)
        return GroupModel(**given) if flag(given.pop("groups", False), "groups") or given else None

    def experiment(self, axes: Axes) -> "Experiment":
        from normscope.core.finite.evolve.evolution import RARE_IN_GROUPS
        from normscope.core.finite.experiments.checking import experiment_of
        from normscope.core.finite.tournaments.checking import evolution_of

        if self.live:
            lengths = LiveLengths(**{name: self.stated[name] for name in _ONLY_LIVE if name in self.stated})
            return experiment_of("evolve", self.the_norms, vary=axes, live=lengths, **self._fixed(axes, *FREE))
        typed = [read.norm for read in self.as_read if not read.is_listed]
        listed = [read.norm for read in self.as_read if read.is_listed]
        given = self._fixed(axes, *FREE, "reputations", "second_order", "leader_sweeps")
        if self.mean_field:
            typed = self._strategies()
        experiment = evolution_of(typed, listed or None, vary=axes, **given)
        if self.group_model and any(experiment.axes.get("mutation", [experiment.mutation])):
            raise InputError(RARE_IN_GROUPS)
        self._places_about(experiment.norms)
        return experiment

    def _places_about(self, norms: Any) -> tuple[int, ...]:
        from normscope.core.finite.evolve.competition import place_among

        return tuple(place_among(norms, norm) for norm in listed_norms(self.about or []))

    def _all_finished(self, results: Iterable[Any]) -> list[Any]:
        finished = super()._all_finished(results)
        if self.about and finished:
            places = self._places_about(finished[0].norms)
            finished = [replace(result, explained=places) for result in finished]
        if model := self.group_model:
            with watching() as watcher:
                for place, result in enumerate(finished):
                    finished[place] = result.with_groups(model)
                    watcher.advance("Groups", place + 1, len(finished), "points")
        return finished


simulate = as_function(Simulate)
evolve = as_function(Evolve)
