"""The population that the user asks for: its norm, its parameters, and who has been dropped into it."""

from dataclasses import dataclass, field, replace

import numpy as np

from normscope.core import InputError, Norm
from normscope.core.interface.arguments import number_between, real_number
from normscope.core.interface.arrays import Ints
from normscope.core.norms.notation import name_or_id, parse_norm
from normscope.core.populations.model import PopulationModel
from normscope.core.populations.players import MOST_PLAYERS, USUAL_PLAYERS, rivals_of
from normscope.core.populations.rules import norms_in_effect
from normscope.core.theory.model import check_bc
from normscope.tui.state.question import Part, edited

RATES = {"observation": "q", "mu_p": "μp", "mu_e": "μe", "mu_a": "μa"}
LABELS = {"players": "N", **RATES, "bc": "b/c"}
RESIDENTS = "residents"


@dataclass(frozen=True)
class Group:
    name: str  # `RESIDENTS`, or a key of `rivals_of`
    norm: Norm
    players: Ints


@dataclass(frozen=True)
class Scenario:
    """Each entry of `newcomers` names a rival of the norm, which replaces a tenth of the players."""

    norm: Norm
    parameters: PopulationModel = field(default_factory=PopulationModel)
    players: int = USUAL_PLAYERS
    bc: float = 5.0
    newcomers: tuple[str, ...] = ()
    seed: int = 0  # another one starts the population afresh

    def __post_init__(self) -> None:
        check_bc(self.bc)
        number_between(self.players, "N", 2, MOST_PLAYERS)
        norms_in_effect([self.norm], self.parameters)  # refuses scores for more than two reputations
        if len(self.newcomers) * self._at_once >= self.players:
            raise InputError("That would leave no resident. Press x to take the newcomers out.")

    @property
    def _at_once(self) -> int:
        return max(1, self.players // 10)

    @property
    def groups(self) -> list[Group]:
        """The residents, then each kind of newcomer. Newcomers take the places of the last players."""
        names = np.array([RESIDENTS] * self.players, object)
        names[::-1][: len(self.newcomers) * self._at_once] = np.repeat(self.newcomers, self._at_once)
        norms = {RESIDENTS: self.norm} | rivals_of(self.norm)
        kinds = dict.fromkeys((RESIDENTS, *self.newcomers))
        return [Group(name, norms[name], np.flatnonzero(names == name)) for name in kinds]

    def restarted(self) -> "Scenario":
        return replace(self, seed=self.seed + 1)

    def about(self, norm: Norm) -> "Scenario":
        """A fresh population of another norm alone. Of a run's conventions, which no key changes, it keeps none."""
        rates = PopulationModel(**{name: getattr(self.parameters, name) for name in RATES})
        return replace(self.restarted(), norm=norm, parameters=rates, newcomers=())

    def edited(self, x: int, y: int, part: Part) -> "Scenario":
        return replace(self, norm=edited(self.norm, x, y, part))

    def joined_by(self, rival: str) -> "Scenario":
        return replace(self, newcomers=(*self.newcomers, rival))

    @property
    def texts(self) -> dict[str, str]:
        values = {"players": self.players, "bc": self.bc} | {name: getattr(self.parameters, name) for name in RATES}
        return {"norm": name_or_id(self.norm)} | {name: f"{value:.15g}" for name, value in values.items()}

    def with_text(self, name: str, text: str) -> "Scenario":
        """The scenario with the text of one field taken in."""
        if name == "norm":
            return self.about(parse_norm(text))
        if name == "players":
            return replace(self.restarted(), players=number_between(text, "N", 2, MOST_PLAYERS))
        value = real_number(text, LABELS[name])
        if name == "bc":
            return replace(self, bc=value)
        if name == "observation" and self.parameters.is_public:
            raise InputError("With public opinions q is 1, since the one observer sees every round.")
        try:
            return replace(self, parameters=replace(self.parameters, **{name: value}))  # type: ignore[arg-type]
        except InputError as error:
            raise InputError(str(error).replace(name, LABELS[name])) from None
