"""The population that the user asks for: its norm, options and newcomers; and what there is to see of it at a moment.

Playing it needs numba, and so is left to `live.py`.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from normscope.core import InputError
from normscope.core.common.arguments import number_between
from normscope.core.common.arrays import Floats, Ints
from normscope.core.common.parameters import symbol_of
from normscope.core.finite.model import OPTIONS, RATES, USUAL_BC, PopulationModel, check_benefit
from normscope.core.finite.players import MOST_PLAYERS, USUAL_PLAYERS, rivals_of
from normscope.core.finite.rules import norms_in_effect
from normscope.core.norms.notation import parse_norm
from normscope.core.norms.stochastic import AnyNorm
from normscope.tui.state.question import Part, Setting, as_typed, edited, of_population, shown

_WITH_KEYS = ("observation", "mu_p", "mu_e", "mu_a")  # the bar has room for no other options
LABELS = {"players": "N", **{name: symbol_of(name) for name in _WITH_KEYS}, "bc": "b/c"}
RESIDENTS = "residents"
LETTERS = "BNMLKG"
_IDLE = "–"  # in the field of an option that has no effect


@dataclass(frozen=True)
class Group:
    name: str  # `RESIDENTS`, or a key of `rivals_of`
    norm: AnyNorm
    players: Ints


@dataclass(frozen=True)
class Scenario:
    """Each entry of `newcomers` names a rival of the norm, which replaces a tenth of the players."""

    subject: AnyNorm  # before the options that change it
    parameters: PopulationModel = field(default_factory=PopulationModel)
    players: int = USUAL_PLAYERS
    bc: float = USUAL_BC
    newcomers: tuple[str, ...] = ()
    seed: int = 0  # another one starts the population afresh
    given_name: str | None = field(init=False)  # as in a `Question`

    def __post_init__(self) -> None:
        object.__setattr__(self, "given_name", self.subject.given_name)
        self.parameters.check_players(number_between(self.players, "N", 2, MOST_PLAYERS))
        norms_in_effect([self.subject], self.parameters)  # refuses options that are for two reputations only
        object.__setattr__(self, "newcomers", tuple(map(self._rival_for, self.newcomers)))
        if len(self.newcomers) * self._at_once >= self.players:
            raise InputError("That would leave no resident. Press x to take the newcomers out.")

    @property
    def origin(self) -> object:
        """What cannot change in the life of a population."""
        conventions = [getattr(self.parameters.of_rounds, name) for name in OPTIONS if name not in RATES]
        return self.seed, self.players, self.subject.k, conventions

    @cached_property
    def resident(self) -> AnyNorm:
        """The norm as it is followed. Rivals are made from this one, so they can be less generous."""
        return self.parameters.variation.of(self.subject)

    @cached_property
    def _rivals(self) -> dict[str, AnyNorm]:
        return rivals_of(self.resident)

    def _rival_for(self, name: str) -> str:
        """The present name of a rival. A cell has one or two, as the residents act there for certain or by chance."""
        for known in (name, name[:2]):
            if known in self._rivals:
                return known
        helps = self.subject.tables.P[tuple(map(self.subject.letters.index, name))]
        return f"{name}:{'D' if helps > 0.5 else 'C'}"

    @property
    def _at_once(self) -> int:
        return max(1, self.players // 10)

    @property
    def groups(self) -> list[Group]:
        """The residents, then each kind of newcomer. Newcomers take the places of the last players."""
        names = np.array([RESIDENTS] * self.players, object)
        names[::-1][: len(self.newcomers) * self._at_once] = np.repeat(self.newcomers, self._at_once)
        norms = {RESIDENTS: self.resident} | self._rivals
        kinds = dict.fromkeys((RESIDENTS, *self.newcomers))
        return [Group(name, norms[name], np.flatnonzero(names == name)) for name in kinds]

    def restarted(self) -> "Scenario":
        return replace(self, seed=self.seed + 1)

    def about(self, norm: AnyNorm) -> "Scenario":
        """A fresh population of another norm alone."""
        return replace(self.restarted(), subject=norm, newcomers=())

    def edited(self, x: int, y: int, part: Part) -> "Scenario":
        """The same players with the same opinions, under a norm that differs in one cell."""
        return replace(self, subject=edited(self.subject, x, y, part))

    def joined_by(self, rival: str) -> "Scenario":
        return replace(self, newcomers=(*self.newcomers, rival))

    @property
    def setting(self) -> Setting:
        return of_population(self.parameters, self.players, self.bc)

    @property
    def values(self) -> dict[str, Any]:
        """N, b/c and the options in use, by their names in the table of parameters."""
        model = self.parameters
        options = model.in_use
        return {"players": self.players, "bc": self.bc, **options}

    @property
    def texts(self) -> dict[str, str]:
        own = {"norm": as_typed(self.subject), "players": str(self.players), "bc": f"{self.bc:.15g}"}
        return own | _texts_of(self.parameters)

    def with_text(self, name: str, text: str) -> "Scenario":
        """The scenario with the text of one field taken in."""
        if name == "norm":
            return self.about(parse_norm(text))
        if name == "players":
            return replace(self.restarted(), players=number_between(text, "N", 2, MOST_PLAYERS))
        if name == "bc":
            return replace(self, bc=check_benefit(text))
        return self.with_option_texts({name: text})

    def with_option_texts(self, texts: dict[str, str]) -> "Scenario":
        return replace(self, parameters=_with_texts(self.parameters, texts))


def _texts_of(model: PopulationModel) -> dict[str, str]:
    return {name: _IDLE if name in model.idle else shown(getattr(model, name)) for name in OPTIONS}


def _with_texts(model: PopulationModel, texts: dict[str, str]) -> PopulationModel:
    """The model with these texts taken in. An empty one gives the default, as does an option that gains an effect."""
    before = _texts_of(model)
    edits = {name: text.strip() for name, text in texts.items() if text.strip() != before[name]}
    kept = {name: getattr(model, name) for name in OPTIONS if name not in (*model.idle, *edits)}
    typed = {name: OPTIONS[name].check(text, symbol_of(name)) for name, text in edits.items() if text}
    new = PopulationModel(**kept, **typed)
    for name, value in typed.items():
        if name in new.idle and value != getattr(new, name):
            raise InputError(_without_effect(name, new))
    return new


def dropped(before: PopulationModel, now: PopulationModel) -> list[str]:
    """A line for each option that had been chosen, and has lost its effect."""
    return [_without_effect(name, now) for name in before.beyond(before.idle) if name in now.idle]


def _without_effect(name: str, model: PopulationModel) -> str:
    return f"{symbol_of(name)} has no effect, since {model.idle[name]}."


def counts_rounds(model: PopulationModel) -> bool:
    """Whether help must be counted in the rounds played, since the end of a sweep is an untypical moment."""
    return model.is_shuffled or bool(model.gossip)


@dataclass(frozen=True)
class Frame:
    """What there is to see of a population at one moment."""

    scenario: Scenario
    opinions: Ints  # [observer, player], as places in `LETTERS`
    sweeps: Ints  # the times of the latest frames, ending with this one
    cooperation: Floats  # at those times: the chance of help in a round, or its measured share if `counts_rounds`
    changes: list[int]  # those of the times that follow a change of the scenario
    help: Floats  # [group, (given, received)] per round, in the latest frames since the last change; NaN if unknown
