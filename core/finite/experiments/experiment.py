"""What `simulate` or `evolve` is asked for. Nothing here needs numba, so a database that holds one opens quickly."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING, Any, Literal, Self

from normscope.core.common.errors import InputError
from normscope.core.common.parameters import axis_in_words, symbol_of
from normscope.core.finite.estimates import REPLICATES, Sampling
from normscope.core.finite.live.lengths import Lengths
from normscope.core.finite.model import AXES, FREE, OPTIONS, USUAL_BC, AnyModel, PopulationModel
from normscope.core.finite.players import numbers_of_players
from normscope.core.finite.simulate.rivals import Robustness
from normscope.core.norms.norm import Norm
from normscope.core.norms.notation import name_of
from normscope.core.norms.stochastic import AnyNorm, as_document, stochastic_norm

if TYPE_CHECKING:
    from normscope.core.own.described import OwnModel

USUAL_SWEEPS = {"simulate": 20_000, "evolve": 4_000}  # in each replicate of 50 players
_OWN_SWEEPS = {"simulate": 1_000, "evolve": 200}  # in each replicate of a user's model, which is mostly far slower


@dataclass(frozen=True)
class Experiment:
    """One point, or a grid of them. A point is an experiment that varies nothing."""

    command: Literal["simulate", "evolve"]
    norms: tuple[AnyNorm, ...]
    model: PopulationModel
    players: tuple[int, ...]  # the total, or a number for each norm
    sweeps: int | None  # None stands for the default, which depends on the players
    warm_up: int | None
    seed: int
    replicates: int = REPLICATES
    bc: float = USUAL_BC
    selection: float | None = None  # for `evolve`
    mutation: float | None = None  # if it is given, every composition is simulated
    robustness: Robustness | None = None  # if rivals are tried
    each_alone: bool = False  # each norm has points of its own
    vary: tuple[tuple[str, tuple[Any, ...]], ...] = ()
    own: "OwnModel | None" = None  # takes the place of `model`, which then stays at its defaults
    live: Lengths | None = None  # if norms spread while opinions persist. It takes the place of `sweeps` and `warm_up`.

    @property
    def parameters(self) -> AnyModel:
        return self.own or self.model

    @property
    def _of_model(self) -> list[str]:
        """The names of the model's parameters."""
        return list(self.own.types if self.own else OPTIONS)

    @cached_property
    def axes(self) -> dict[str, tuple[Any, ...]]:
        """The values of all in which points differ. Points are numbered with the last axis running fastest."""
        return dict(self.vary) | ({"norms": tuple((norm,) for norm in self.norms)} if self.each_alone else {})

    @property
    def free_names(self) -> tuple[str, ...]:
        """The parameters whose values share their simulations. In a live population, each steers the course."""
        return () if self.live else FREE

    @cached_property
    def simulated_axes(self) -> dict[str, tuple[Any, ...]]:
        return {name: values for name, values in self.axes.items() if name not in self.free_names}

    @property
    def simulations(self) -> int:
        """How many points have simulations of their own."""
        return math.prod(map(len, self.simulated_axes.values()))

    def simulated(self, number: int) -> Self:
        """One of those points."""
        values = {}
        for name, axis in reversed(self.simulated_axes.items()):
            number, place = divmod(number, len(axis))
            values[name] = axis[place]
        return self.at(values)

    def free_values(self) -> Iterator[dict[str, float]]:
        """Each combination of b/c, β and u, in the order of the axes."""
        free = {name: values for name, values in self.axes.items() if name in self.free_names}
        return (dict(zip(free, values, strict=True)) for values in product(*free.values()))

    def at(self, values: Mapping[str, Any]) -> Self:
        """The point with these values. It keeps the first value of any other axis."""
        values = {name: axis[0] for name, axis in self.axes.items()} | dict(values)
        of_model = {name: values.pop(name) for name in self._of_model if name in values}
        values |= {"own": self.own.changed(of_model)} if self.own else {"model": replace(self.model, **of_model)}
        if "players" in values:
            values["players"] = self._scaled(values["players"])
        return replace(self, each_alone=False, vary=(), **values)

    def _scaled(self, total: int) -> tuple[int, ...]:
        """Another total keeps the proportions among the norms."""
        if len(set(self.players)) == 1:
            return (total,)
        if any(number * total % sum(self.players) for number in self.players):
            raise InputError(
                f"{total:,} players cannot be split as {':'.join(map(str, self.players))}. "
                f"Vary players in multiples of {sum(self.players) // math.gcd(*self.players):,}."
            )
        return tuple(number * total // sum(self.players) for number in self.players)

    @property
    def groups(self) -> tuple[int, ...]:
        """How many players follow each norm, at a point of `simulate`."""
        return numbers_of_players(self.players, self.norms)

    @cached_property
    def sampling(self) -> Sampling:
        """Of a point."""
        if self.live:
            return self.live.sampling(self.seed)
        if self.own:
            usual = 0 if self.own.is_exact else self.replicates * _OWN_SWEEPS[self.command]
            return Sampling(self.sweeps or usual, 0, self.seed, self.replicates)
        return Sampling.given(
            self.sweeps, self.warm_up, self.seed, sum(self.players), USUAL_SWEEPS[self.command], self.replicates
        )

    @property
    def format_version(self) -> int:
        if self.own or self.live:
            return 5
        is_later = self.mutation is not None or not all(isinstance(norm, Norm) for norm in self.norms)
        varied = (OPTIONS[name].format_version for name in self.axes if name in OPTIONS)
        return max([4 if is_later else 1, self.model.format_version, *varied])

    def stored(self) -> dict[str, Any]:
        """As one mapping that JSON can hold. A parameter that is varied is null beside `vary`."""
        own = {"players": list(self.players), "sweeps": self.sweeps, "warm_up": self.warm_up, "seed": self.seed}
        norms: dict[str, Any] = {"norms": [str(x.id) if isinstance(x, Norm) else as_document(x) for x in self.norms]}
        norms |= {"reputations": [norm.k for norm in self.norms], "names": [norm.given_name for norm in self.norms]}
        model = {"model": self.own.stored()} if self.own else self.model.stored()
        values = {"command": self.command, **norms, **model, **own}
        values |= {
            "replicates": self.replicates,
            "bc": self.bc,
            "selection": self.selection,
            "rivals": self.robustness is not None,
        }
        values |= {} if self.mutation is None else {"mutation": self.mutation}
        values |= vars(self.robustness) if self.robustness else {}
        values |= self._live_keywords
        varied = (name for name, _ in self.vary if not (self.own and name in self.own.types))
        values |= {name: None for name in varied if name != "players" or len(self.players) == 1}
        return values | {"each_alone": self.each_alone, "vary": {name: list(axis) for name, axis in self.vary}}

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> Self:
        own = None
        if "model" in stored:
            from normscope.core.replicator.mean_field import model_from_stored  # few runs have a model

            own = model_from_stored(stored["model"])
        of_model = own.types if own else OPTIONS
        vary = tuple((name, tuple(axis)) for name, axis in stored["vary"].items() if name in (*AXES, *of_model))
        values = {name: axis[0] for name, axis in vary if name not in of_model}
        values = dict(stored) | {name: value for name, value in values.items() if stored[name] is None}
        norms = (
            stochastic_norm(**norm) if isinstance(norm, dict) else Norm(int(norm), k)
            for norm, k in zip(values["norms"], values["reputations"], strict=True)
        )
        return cls(
            command=values["command"],
            norms=tuple(norm.named(name) if name else norm for norm, name in zip(norms, values["names"], strict=True)),
            model=PopulationModel(**{name: values[name] for name in OPTIONS if values.get(name) is not None}),
            players=tuple(stored["players"] or [values["players"]]),
            robustness=Robustness(values["min_cooperation"], values["tolerance"]) if values["rivals"] else None,
            vary=vary,
            own=own,
            live=Lengths(values["steps"], values["gap"]) if values.get("live") else None,
            mutation=values.get("mutation"),
            **{
                name: values[name]
                for name in ("sweeps", "warm_up", "seed", "replicates", "bc", "selection", "each_alone")
            },
        )

    @property
    def subject(self) -> str:
        subject = f"{self.command} {', '.join(map(name_of, self.norms))}"
        return f"{subject} (each alone)" if self.each_alone else subject

    def keywords(self) -> dict[str, Any]:
        """The arguments that ask for this experiment."""
        model = self.model.in_use
        players = self.players if len(self.players) > 1 else self.players[0]
        given = {"norms": list(self.norms), **model, "players": players}
        given |= {name: getattr(self, name) for name in ("sweeps", "warm_up", "seed", *FREE)} | self._live_keywords
        if self.own:
            given |= self._mean_field_keywords(self.own) if self.own.is_built_in else {"model": self.own}
        if self.parameters.is_exact:
            del given["seed"]
        if self.robustness:
            given |= {"rivals": True} | vars(self.robustness)
        if self.command == "simulate" and len(self.norms) > 1:
            given["each_alone"] = self.each_alone
        # Several numbers of players are the proportions that varied totals keep.
        given = {name: x for name, x in given.items() if name not in dict(self.vary) or isinstance(x, tuple)}
        return given | {"vary": dict(self.vary) or None}

    @property
    def _live_keywords(self) -> dict[str, Any]:
        return {"live": True} | vars(self.live) if self.live else {}

    def _mean_field_keywords(self, model: "OwnModel") -> dict[str, Any]:
        options = {name: value for name, value in model.fields if name != "judge"}
        strategies = [name if (name := name_of(norm)) in ("ALLC", "ALLD") else norm for norm in self.norms]
        return {"norms": [model.instance.norm], "mean_field": True, "strategies": strategies} | options

    def __str__(self) -> str:
        parts = {"players": f"N = {' + '.join(map(str, self.players))}", **self.parameters.headings}
        parts |= {"model": self.own.label} if self.own else {}
        parts |= {
            name: f"{symbol_of(name)} = {value:.15g}" for name in FREE if (value := getattr(self, name)) is not None
        }
        parts |= {name: axis_in_words(name, values, 4) for name, values in self.vary}
        lengths = [f"{name} {n:,}" for name in ("sweeps", "warm_up") if (n := getattr(self, name)) is not None]
        if self.live:
            lengths = ["live", f"gap {self.live.gap:,}", f"{self.live.steps:,} steps"]
        rivals = ["with rivals"] if self.robustness else []
        seed = [] if self.parameters.is_exact else [f"seed {self.seed}"]
        return f"{self.subject}; " + ", ".join([*parts.values(), *rivals, *lengths, *seed])
