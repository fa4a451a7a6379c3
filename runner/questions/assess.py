"""`assess` and `improve`, which each judge norms by several experiments."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import asdict, replace
from functools import cached_property, partial
from itertools import islice
from statistics import fmean
from typing import TYPE_CHECKING, Any

from normscope.core.common.arguments import choice, listed, number_between
from normscope.core.common.errors import InputError, pass_over
from normscope.core.common.watcher import Watcher
from normscope.core.finite.model import USUAL_BC
from normscope.core.finite.players import USUAL_PLAYERS
from normscope.core.norms.norm import Norm
from normscope.core.norms.notation import as_text, parse_norm
from normscope.core.norms.stochastic import AnyNorm, ordinary
from normscope.core.public.theory.model import PublicModel, check_bc
from normscope.runner.questions.finite import FINITE, Lengths, Levels, Population
from normscope.runner.questions.lengthy import Lengthy, Task
from normscope.runner.questions.norms import OneNorm, SomeNorms
from normscope.runner.questions.question import R, as_function
from normscope.runner.questions.taken import taken

if TYPE_CHECKING:  # these load numba or the database, which `--help` must not wait for
    from normscope.core.finite.experiments.assessment import Assessment, Card
    from normscope.core.finite.experiments.experiment import Experiment
    from normscope.core.finite.experiments.grid import ExperimentGrid
    from normscope.core.finite.experiments.ranking import Contest, Ranking
    from normscope.runner.store.findings import Found

_MOST_RATIOS = 100
_MOST_PRICED = 32  # norms


class _Judging(Population, Levels, Lengths, Lengthy[R]):
    players: int = USUAL_PLAYERS
    selection: float = 1.0

    def _arguments(self, *names: str) -> dict[str, Any]:
        """Those of `experiment_of`: the model, its lengths, and these."""
        wanted = {*Population.takes, *Lengths.takes, "players", *names}
        return {name: value for name, value in self.stated.items() if name in wanted}


class Assess(SomeNorms, _Judging["Assessment"]):
    """Give all verdicts on a norm, and say why.

    They are whether it is a CESS under public reputations, with its basin there; whether it is robust against lone
    rivals under private opinions; and how it fares in evolution beside ALLC and ALLD. Several norms get a row each.
    The error rates are those of the private opinions, and --public-mu sets those of the public reputations.

    Examples:
      normscope assess Mine=173801576886
      normscope assess L1 L2 'Two Strikes' --bc 3 --csv verdicts.csv
      normscope assess L1..L8 --vary mu-p=0.01,0.1 --db cards.db --plot cards.pdf
      >>> [card] = normscope.assess("L6", bc=3, players=10)
      >>> card.by_bc[0]["is_cess"], card.by_bc[0]["robust"]
      (True, False)
    """

    bc: float | Iterable[float] = taken(default=(2.0, 3.0, 5.0), several=True, repeats=True)
    public_mu: float = PublicModel.mu_a

    command_name, domain = "assess", "three fixed tests, in the paper's model and in a finite population"

    @cached_property
    def ratios(self) -> tuple[float, ...]:
        ratios = tuple(dict.fromkeys(map(check_bc, listed(self.bc, "bc"))))
        if not 1 <= len(ratios) <= _MOST_RATIOS:
            raise InputError(f"Give from 1 to {_MOST_RATIOS} ratios b/c, not {len(ratios):,}.")
        return ratios

    @cached_property
    def _models(self) -> "tuple[Experiment, Experiment]":
        """The experiments for the first norm: against lone rivals, and in evolution."""
        from normscope.core.finite.experiments.checking import experiment_of

        first, vary = self.the_norms[:1], {"bc": self.ratios}
        return (
            experiment_of("simulate", first, vary=vary, rivals=True, **self._arguments(*Levels.takes)),
            experiment_of("evolve", first, vary=vary, **self._arguments("selection")),
        )

    def _experiments(self, norm: AnyNorm) -> "list[Experiment]":
        from normscope.core.finite.experiments.checking import with_norm

        return [with_norm(experiment, norm) for experiment in self._models]

    def _card(self, norm: AnyNorm) -> "Card":
        from normscope.core.finite.experiments.assessment import Card

        return Card.begun(norm, self.ratios, PublicModel(self.public_mu, self.public_mu), self.variation)

    def check(self) -> None:
        self._experiments(self.the_norms[0])
        PublicModel(self.public_mu, self.public_mu)

    def core_seconds(self) -> float:
        """Checking thousands of norms takes seconds, so a few of them give the price."""
        from normscope.core.finite.experiments.plans import core_seconds

        some = self.the_norms[:: 1 + len(self.the_norms) // _MOST_PRICED]
        return len(self.the_norms) * fmean(sum(map(core_seconds, self._experiments(norm))) for norm in some)

    def answer(self, watcher: Watcher) -> "Assessment":
        from normscope.core.finite.experiments.assessment import Assessment
        from normscope.runner.questions.running import each_conducted

        experiments = [experiment for norm in self.the_norms for experiment in self._experiments(norm)]
        cards = []
        with closing(each_conducted(experiments, self.workers, watcher)) as grids:
            for card in map(self._card, self.the_norms):
                simulations, evolutions = tuple(next(grids)), tuple(next(grids))
                cards.append(replace(card, simulations=simulations, evolutions=evolutions, basins=card.find_basins()))
        return Assessment(tuple(cards))

    def tasks(self, chosen: Any = None) -> list[Task]:
        tasks: list[Task] = []
        for norm in self.the_norms:
            tasks += [*_tasks_of(self._experiments(norm)), partial(_basins, self._card(norm))]
        return tasks

    @staticmethod
    def differs_by_rounding(again: Any, stored: Any) -> bool:
        """Rounding can move a basin within its error, and change the counts in its warnings."""
        if not (_are_basins(again) and _are_basins(stored) and len(again) == len(stored)):
            return False
        return all(abs(a["share"] - b["share"]) <= 2 * a["error"] for a, b in zip(again, stored, strict=True))

    def answer_from(self, found: "Found", chosen: Any) -> "Assessment":
        from normscope.core.finite.experiments.assessment import Assessment, Basin

        cards = []
        for norm in self.the_norms:
            simulations, evolutions = map(tuple, _grids_from(self._experiments(norm), found.first, found.version))
            basins = tuple(Basin(one["share"], one["error"], tuple(one["warnings"])) for one in next(found.first))
            cards.append(replace(self._card(norm), simulations=simulations, evolutions=evolutions, basins=basins))
        return Assessment(tuple(cards))


def _basins(card: "Card") -> list[dict[str, Any]]:
    return list(map(asdict, card.find_basins()))


def _are_basins(found: Any) -> bool:
    return isinstance(found, list) and all(isinstance(one, dict) and "share" in one for one in found)


class Improve(OneNorm, _Judging["Ranking"]):
    """Rank the one-cell changes of a norm, under private opinions.

    The measure is its cooperation alone, the gain of its strongest lone rival, cooperation in evolution beside ALLC
    and ALLD, or its stability under public reputations. Every change has a short run, and the best then have a full
    one. Each row also shows what a lone ALLD gains, and whether the changed norm is a CESS.

    Examples:
      normscope improve L3
      normscope improve L3 --by stability
      normscope improve 173801576886 --by gain --bc 3 --db changes.db
      >>> len(normscope.improve("L3", players=10, sweeps=640))
      28
    """

    by: str = taken(default="cooperation", kw_only=False, metavar="cooperation|gain|evolution|stability")
    bc: float | Iterable[float] = taken(default=USUAL_BC, listed=True)
    limit: int = taken(default=12, in_python=False, help="How many changes to print. --csv and --json have all.")

    command_name, domain, has_second_stage = "improve", FINITE, True

    @cached_property
    def _contest(self) -> "Contest":
        from normscope.core.finite.experiments.checking import experiment_of
        from normscope.core.finite.experiments.ranking import MEASURES, Contest
        from normscope.core.finite.simulate.rivals import Robustness

        norm, by = ordinary(self.the_norm, "A ranking of one-cell changes"), choice(self.by, "by", *MEASURES)
        if by != "evolution" and "selection" in self.given:
            pass_over("selection has no effect, since the changes are not ranked by evolution.")
        if by == "gain":
            full = experiment_of("simulate", [norm], rivals=True, **self._arguments("bc", *Levels.takes))
        elif by == "evolution":
            full = experiment_of("evolve", [norm], **self._arguments("bc", "min_cooperation", "selection"))
        else:
            full = experiment_of("simulate", [norm], **self._arguments("bc", "min_cooperation"))
        if by == "stability":
            check_bc(full.bc)
        tolerance = Robustness(tolerance=self.given.get("tolerance", Robustness.tolerance)).tolerance
        return Contest(norm, by, full, PublicModel(), tolerance, number_between(self.limit, "limit", 0, 10**18))

    def check(self) -> None:
        self._contest.experiments([])

    def core_seconds(self) -> float:
        from normscope.core.finite.experiments.plans import core_seconds

        return self._contest.effort(core_seconds)

    def answer(self, watcher: Watcher) -> "Ranking":
        from normscope.runner.questions.running import each_conducted

        contest = self._contest
        with closing(each_conducted(contest.experiments(None), self.workers, watcher)) as grids:
            short = contest.ranking(None, grids)
        with closing(each_conducted(contest.experiments(short.finalists), self.workers, watcher)) as grids:
            return contest.ranking(short, grids)

    def tasks(self, chosen: Any = None) -> list[Task]:
        return _tasks_of(self._contest.experiments(_norms_in(chosen)))

    def _after_short_runs(self, found: "Found") -> "Ranking":
        contest = self._contest
        return contest.ranking(None, _grids_from(contest.experiments(None), found.first, found.version))

    def choice(self, found: "Found") -> list[str]:
        return list(map(as_text, self._after_short_runs(found).finalists))

    def answer_from(self, found: "Found", chosen: Any) -> "Ranking":
        contest, finalists = self._contest, _norms_in(chosen)
        grids = _grids_from(contest.experiments(finalists), found.second, found.version)
        return contest.ranking(self._after_short_runs(found), grids)


def _norms_in(texts: list[str] | None) -> list[Norm] | None:
    return None if texts is None else [ordinary(parse_norm(text), "A ranking") for text in texts]


def _tasks_of(experiments: "list[Experiment]") -> list[Task]:
    from normscope.core.finite.experiments.plans import number_of_blocks

    return [partial(_measured, one, block) for one in experiments for block in range(number_of_blocks(one))]


def _measured(experiment: "Experiment", block: int) -> list[list[Any]]:
    from normscope.core.finite.experiments.plans import measure_block

    rows, _ = measure_block(experiment, block)
    return [row.measurement.of_population for row in rows]


def _grids_from(experiments: "list[Experiment]", found: Iterator[Any], version: str) -> "Iterator[ExperimentGrid[Any]]":
    """The results of each, from what its tasks have found."""
    from normscope.core.finite.experiments.grid import grid_from
    from normscope.core.finite.experiments.plans import number_of_blocks
    from normscope.core.finite.replicates import Measurement

    for experiment in experiments:
        blocks = list(islice(found, number_of_blocks(experiment)))
        yield grid_from(experiment, (Measurement(*arrays) for block in blocks for arrays in block), version)


assess = as_function(Assess)
improve = as_function(Improve)
