"""`dynamics`: an infinite population of several strategies."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from normscope.core.common.errors import InputError, pass_over
from normscope.core.common.watcher import UNWATCHED, Watcher
from normscope.core.norms.notation import as_text, name_of
from normscope.core.norms.stochastic import AnyNorm
from normscope.core.replicator.model import USUAL_BC, MixedModel
from normscope.core.replicator.strategies import USUAL, Strategy, strategies_of
from normscope.runner.engine.comparing import OF_A_SOLVER, are_same
from normscope.runner.engine.progress import duration
from normscope.runner.questions.groups import Mechanisms, Rates
from normscope.runner.questions.lengthy import Lengthy, Task
from normscope.runner.questions.norms import OneNorm
from normscope.runner.questions.own import TakesModel
from normscope.runner.questions.question import as_function
from normscope.runner.questions.strategies import rules_read
from normscope.runner.questions.taken import taken
from normscope.runner.store import DEFAULT_DB

if TYPE_CHECKING:  # these load numba or the database, which `--help` must not wait for
    from normscope.core.replicator.result import Dynamics, DynamicsGrid
    from normscope.runner.store.findings import Found

_MANY_STRATEGIES = 20
_SECONDS_FOR_A_POINT, _SECONDS_FOR_AN_EDGE = 0.5, 0.007  # on one machine, if the reputations settle quickly
_SECONDS_FOR_OWN_MODEL = 10.0  # a guess


class FollowMixtures(OneNorm, Rates, Mechanisms, TakesModel["Dynamics"], Lengthy["Dynamics"]):
    """Follow an infinite population of several strategies.

    All are judged by the norm, and spread by the replicator equation. It finds the rest points, and the basin of each.
    A strategy is ALLC, ALLD, DISC (helps only G), norm, a cell such as GB in which to act otherwise, a C or D for each
    cell from BB to GG, or a norm whose actions to take. `rivals` is the norm with all its one-cell rivals. The figure
    shows the triangle of three strategies, or else the basins. With --model, an exact model of your own gives the help.

    Examples:
      normscope dynamics stern judging --bc 5 --mu 0.02 --plot triangle.pdf
      normscope dynamics C1P1R1 --strategies rivals
      normscope dynamics L6 --bc 5 --opinions independent --vary empathy=lin:0:1:11 --db basins.db
      >>> round(normscope.dynamics("Stern Judging", bc=5, mu=0.02).basin, 2)
      0.74
    """

    strategies: Any = taken(default=None, kw_only=False, shown="ALLC ALLD norm", repeats=True, varies=False)
    bc: float | Iterable[float] = taken(default=USUAL_BC, listed=True)
    opinions: str = taken(default="public", metavar="public|independent", help="Whether all agree on reputations.")
    empathy: float = 0.0
    board: int = 1
    votes: int | None = taken(default=None, shown="a majority")

    command_name, domain = "dynamics", "an infinite population, whose reputations follow from equations"
    of_built_in = *Rates.takes, *Mechanisms.takes, "opinions", "empathy", "board", "votes"

    @property
    def threads(self) -> int:
        if "workers" in self.given:
            pass_over("--workers has no effect without --db.")
        return 1

    @cached_property
    def _mixed_model(self) -> MixedModel:
        own = self.users_model
        if own and not own.is_exact:
            raise InputError(
                f"{own.name} has `play`, which needs a finite population, and `dynamics` needs `solve`. "
                "Use `evolve`, or write a model with `solve`."
            )
        return replace(MixedModel.of(self.stated), own=own)

    @cached_property
    def _judge(self) -> AnyNorm:
        """The norm with its generosity and recipient rule."""
        self._mixed_model.check(norm := self._mixed_model.variation.of(self.the_norm))
        return norm

    @cached_property
    def _rules(self) -> Any:
        given = list(USUAL) if self.strategies is None else self.strategies
        return rules_read(given, self.the_norm, self.given.get("db", DEFAULT_DB))

    @cached_property
    def _strategies(self) -> tuple[Strategy, ...]:
        return strategies_of(self._rules, self._judge, name_of(self.the_norm), self._mixed_model.variation)

    def at(self, **values: Any) -> Self:
        point: Self = super().at(**values)
        vars(point)["_rules"] = self._rules
        return point

    def check(self) -> None:
        self.core_seconds()
        if self.users_model:
            self.users_model.check()

    def checked_points(self) -> list[Self]:
        points = super().checked_points()
        if any(one._mixed_model.variation.used for one in points) and all(one._judge == one.the_norm for one in points):
            pass_over(f"With this generosity or recipient rule, {name_of(self.the_norm)} stays as it is.")
        return points

    def core_seconds(self) -> float:
        for_a_point = _SECONDS_FOR_OWN_MODEL if self.users_model else _SECONDS_FOR_A_POINT
        return for_a_point + _SECONDS_FOR_AN_EDGE * math.comb(len(self._strategies), 2)

    def answer(self, watcher: Watcher) -> "Dynamics":
        from normscope.core.replicator.result import Dynamics

        if (count := len(self._strategies)) > _MANY_STRATEGIES:
            watcher.say(
                f"{count} strategies have {math.comb(count, 2):,} edges to search. That takes about "
                f"{duration(self.core_seconds())} if the reputations settle quickly, and can take hours if they circle."
            )
        found = Dynamics.of(self._judge, name_of(self.the_norm), self._strategies, self._mixed_model, watcher)
        return replace(found, given=self.the_norm)

    def grid_of(self, results: Iterable[Any]) -> "DynamicsGrid":
        from normscope.core.replicator.result import DynamicsGrid

        return DynamicsGrid(tuple(results), self.axes)

    def identity(self) -> dict[str, Any]:
        def plain(rule: Any) -> Any:
            return as_text(rule) if isinstance(rule, AnyNorm) else np.asarray(rule).tolist()

        identity = {name: value for name, value in super().identity().items() if name != "strategies"}
        if isinstance(self._rules, Mapping):
            return identity | {"strategies": {name: plain(rule) for name, rule in self._rules.items()}}
        rules = list(map(plain, self._rules))
        return identity if rules == list(USUAL) else identity | {"strategies": rules}

    def tasks(self, chosen: Any = None) -> list[Task]:
        return [lambda: self.answer(UNWATCHED).stored()]

    @staticmethod
    def differs_by_rounding(again: Any, stored: Any) -> bool:
        """Rounding moves the points that stand for a line, the fates of single starts, and so the basins a little."""

        def firm(found: dict[str, Any]) -> dict[str, Any]:
            places = [one | {"points": None, "basin": None} for one in found["found"]]
            return found | {"found": places, "sample": None, "invasions": None}

        if not are_same(firm(again), firm(stored), OF_A_SOLVER):
            return False
        leeway = 2 * again["sample"]["error"]
        return all(abs(a["basin"] - b["basin"]) <= leeway for a, b in zip(again["found"], stored["found"], strict=True))

    def tabulated(self) -> Any:
        """The payoffs of a user's own model at some mixtures, as a run stores them."""
        from normscope.core.replicator.own_game import OwnGame, game_of

        game = game_of(self._judge, self._strategies, self._mixed_model)
        return game.tabulated() if isinstance(game, OwnGame) else None

    def answer_from(self, found: "Found", chosen: Any) -> "Dynamics":
        from normscope.core.replicator.result import Dynamics

        name = name_of(self.the_norm)
        result = Dynamics.from_stored(next(found.first), self._judge, name, self._strategies, self._mixed_model)
        return replace(result, given=self.the_norm, version=found.version)


dynamics = as_function(FollowMixtures)
