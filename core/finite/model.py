"""The model of a finite population.

Each of its options is a field of `PopulationModel`, with its check and the words that papers need about it. Headings,
methods paragraphs, JSON and stored runs all derive from those.
"""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, TypeAlias

from normscope.core.common.arguments import check_names, choice, number_between, real_between, real_number
from normscope.core.common.errors import InputError, pass_over, remark
from normscope.core.common.wording import as_typed
from normscope.core.norms.stochastic import Variation
from normscope.core.public.theory.model import LARGEST_BC

if TYPE_CHECKING:
    from normscope.core.own.described import OwnModel

AnyModel: TypeAlias = "PopulationModel | OwnModel"

LARGEST_SCORE = 20
SMALLEST_PROBABILITY = 1e-9  # far above the precision with which random events are drawn
USUAL_BC = 5.0
# The effects of these follow from the help that was measured, so they cost no simulation.
FREE = ("bc", "selection", "mutation")
MOST_GOSSIP = 100
STRONGEST_SELECTION = 1e6
# The options that the kernels know: that of searches and tournaments, and those of `simulate` and `evolve`.
OF_PAIR_KERNEL = frozenset({"opinions", "observation", "mu_p", "mu_e", "mu_a", "scores", "start", "observers"})
OF_NORMS = tuple(vars(Variation()))  # these change the norms, and not the rounds
OF_BATCH_KERNELS = OF_PAIR_KERNEL | {"pairs", "gossip", "empathy", "mu_r", *OF_NORMS}
_PUBLIC_OBSERVER = "One observer sees every round and judges by the first norm, and all share its opinions."
_OBSERVERS = {
    "pair": "Donor and recipient always observe; each other player does with probability q.",
    "donor": "The donor always observes; each other player, the recipient too, does with probability q.",
    "nobody": "Each player, even the donor, observes with probability q.",
    "one": "Only the donor and one other player observe, who is drawn evenly and may be the recipient.",
}


@dataclass(frozen=True)
class Option:
    """`heading` and `convention` give words about a model, which are empty if the option plays no part in it."""

    check: Callable[[Any, str], Any]  # from what a user gave, which may be text, and the option's name to its value
    heading: Callable[["PopulationModel"], str]
    convention: Callable[["PopulationModel"], str] = lambda _: ""  # what papers do in different ways, as a sentence
    format_version: int = 2  # the first format of the database whose readers know the option


def probability(value: Any, name: str) -> float:
    rate = real_between(value, name, 0, 1, "is a probability, so it must be", snaps_inside=True)
    if rate not in (0, 1) and not SMALLEST_PROBABILITY * (1 - 1e-12) <= rate <= 1 - SMALLEST_PROBABILITY:
        raise InputError(f"{name} = {rate!r} is within {SMALLEST_PROBABILITY:g} of {rate:.0f}. Choose {rate:.0f}.")
    return rate


def _option(default: Any, **about: Any) -> Any:
    return field(default=default, metadata={"option": Option(**about)})


def _mechanism(name: str, default: Any, heading: str, convention: str, **about: Any) -> Any:
    """An option of which nothing is said at its default. The `heading` has a place for its value."""

    def if_used(words: str) -> Callable[["PopulationModel"], str]:
        return lambda model: "" if (value := getattr(model, name)) == default else words.format(value)

    return _option(default, heading=if_used(heading), convention=if_used(convention), format_version=4, **about)


@dataclass(frozen=True)
class PopulationModel:
    """How players observe, err and keep opinions. The defaults are the usual benchmark of the field."""

    opinions: str = _option(
        "private",
        check=lambda value, name: choice(value, name, "private", "public"),
        heading=lambda m: f"{m.opinions} opinions",
        convention=lambda m: _PUBLIC_OBSERVER if m.is_public else "",
    )
    observation: float = _option(
        0.9,
        check=probability,
        heading=lambda m: "" if "observation" in m.idle else f"q = {m.observation:.15g}",
        convention=lambda m: "" if m.is_public else _OBSERVERS[m.observers],
    )
    mu_p: float = _option(
        0.05,
        check=probability,
        heading=lambda m: f"μp = {m.mu_p:.15g}",
        convention=lambda m: (
            f"{'The observer' if m.is_public else 'Any observer, even the donor,'} mistakes C for D or D for C "
            "with probability μp."
        ),
    )
    mu_e: float = _option(
        0.0,
        check=probability,
        heading=lambda m: f"μe = {m.mu_e:.15g}",
        convention=lambda _: "An intended C fails with probability μe; an intended D never does.",
    )
    mu_a: float = _option(
        0.0,
        check=probability,
        heading=lambda m: f"μa = {m.mu_a:.15g}",
        convention=lambda m: f"With probability μa a new opinion is replaced by one of the other {m.levels}, evenly.",
    )
    scores: int | None = _option(
        None,
        check=lambda value, name: None if value in (None, "none") else number_between(value, name, 1, LARGEST_SCORE),
        heading=lambda m: f"scores from −{m.scores} to {m.scores}" if m.scores else "",
        convention=lambda m: (
            f"A score runs from −{m.scores} to {m.scores}, moves by 1, and reads as G from 0 up." if m.scores else ""
        ),
    )
    start: str = _option(
        "good",
        check=lambda value, name: choice(value, name, "good", "even"),
        heading=lambda m: f"{m.start} start",
        convention=lambda m: (
            f"Opinions start evenly at random among the {m.levels}."
            if m.start == "even"
            else ("All scores start at 0." if m.scores else "All opinions start as G.")
        ),
    )
    observers: str = _option(
        "pair",
        check=lambda value, name: choice(value, name, *_OBSERVERS),
        heading=lambda m: {
            "donor": "only the donor sure to observe",
            "nobody": "nobody sure to observe",
            "one": "one observer beside the donor",
        }.get(m.observers, ""),
        format_version=4,
    )
    pairs: str = _mechanism(
        "pairs",
        "uniform",
        check=lambda value, name: choice(value, name, "uniform", "shuffled"),
        heading="{} pairs",
        convention="In a sweep everyone gives once and receives once, in random order. Help is counted in the rounds "
        "that are played, and opinions at random moments.",
    )
    gossip: float = _mechanism(
        "gossip",
        0.0,
        check=lambda value, name: real_between(value, name, 0, MOST_GOSSIP),
        heading="gossip τ = {:.15g}",
        convention="After each sweep, round(τN²/2) times, a random player adopts a second one's opinion of a third.",
    )
    empathy: float = _mechanism(
        "empathy",
        0.0,
        check=probability,
        heading="empathy E = {:.15g}",
        convention="With probability E an observer judges a donor by the donor's opinion of the recipient.",
    )
    mu_r: float = _mechanism(
        "mu_r",
        0.0,
        check=probability,
        heading="μr = {:.15g}",
        convention="With probability μr an observer's opinion of the recipient turns into any other, evenly.",
    )
    generous_assessment: float = _mechanism(
        "generous_assessment",
        0.0,
        check=probability,
        heading="generous assessment {:.15g}",
        convention="Generous assessment is the probability that a verdict on a donor is G regardless. ALLD has none.",
    )
    generous_action: float = _mechanism(
        "generous_action",
        0.0,
        check=probability,
        heading="generous action {:.15g}",
        convention="Generous action is the probability that a donor intends C regardless. ALLD has none.",
    )
    recipient_rule: int | None = _mechanism(
        "recipient_rule",
        None,
        check=lambda value, name: None if value in (None, "none") else number_between(value, name, 0, 255),
        heading="recipient rule {}",
        convention="Bit 4X + 2Y + A of the recipient rule makes the recipient G, for all norms but ALLC and ALLD.",
    )

    is_exact: ClassVar[bool] = False  # these two are as in `OwnModel`
    meets_itself: ClassVar[bool] = False

    def __post_init__(self) -> None:
        for name, option in OPTIONS.items():
            object.__setattr__(self, name, option.check(getattr(self, name), name))
        for name in self.idle:
            value = float(self.is_public) if name == "observation" else getattr(PopulationModel, name)
            object.__setattr__(self, name, value)

    @classmethod
    def given(cls, **values: Any) -> "PopulationModel":
        """The model with the values that are not None. It warns of one that has no effect."""
        check_names(values, OPTIONS)
        model = cls(**{name: value for name, value in values.items() if value is not None})
        model.pass_over(name for name, value in values.items() if value is not None)
        if model.is_public and values.get("mu_p") is None:
            remark(PUBLIC_PERCEPTION)
        return model

    @property
    def idle(self) -> dict[str, str]:
        """The options that play no part in this model, and why."""
        if self.is_public:
            sharing = dict.fromkeys(("gossip", "empathy"), "everyone has the same opinions")
            return dict.fromkeys(("observation", "observers"), "the public observer sees every round") | sharing
        return {"observation": "only the donor and one other player see a round"} if self.observers == "one" else {}

    def pass_over(self, given: Iterable[str]) -> None:
        for name in (name for name in given if name in self.idle):
            pass_over(f"{name} has no effect, since {self.idle[name]}.")

    @property
    def freezes_by_chance(self) -> bool:
        """Whether opinions can stop changing for good, in a state that the random start picks."""
        return self.start == "even" and not (self.mu_p or self.mu_a or self.mu_r)

    @property
    def variation(self) -> Variation:
        return Variation(**{name: getattr(self, name) for name in OF_NORMS})

    @property
    def of_rounds(self) -> "PopulationModel":
        """Without the `variation`, for norms that have it in them already."""
        return replace(self, **vars(Variation()))

    @property
    def is_shuffled(self) -> bool:
        return self.pairs == "shuffled"

    @property
    def passes_opinions(self) -> bool:
        """Whether one player's private opinion can reach another."""
        return bool(self.gossip or self.empathy)

    @property
    def sure_to_observe(self) -> tuple[int, int]:
        """1 or 0, for the donor and for the recipient."""
        return int(self.observers != "nobody"), int(self.observers == "pair")

    def gossips(self, players: int) -> int:
        """How many opinions are passed on after a sweep."""
        return round(self.gossip * players**2 / 2)

    def check_players(self, players: int) -> None:
        if self.gossip and not (players >= 3 and self.gossips(players)):
            raise InputError(
                f"With τ = {self.gossip:.15g} and {players:,} players, no opinion would be passed on. Gossip takes "
                "three players, and τN²/2 must round to 1 or more. Choose more of either, or no gossip."
            )

    def check_for_pair_kernel(self, work: str, instead: str) -> None:
        if lacking := self.beyond(OF_PAIR_KERNEL):
            names = " or ".join(map(as_typed, lacking))
            raise InputError(f"{work} cannot take {names}. Leave that out, or {instead}.")

    @property
    def is_public(self) -> bool:
        return self.opinions == "public"

    @property
    def levels(self) -> str:
        """What opinions are called."""
        return "scores" if self.scores else "reputations"

    @property
    def conventions(self) -> list[str]:
        return [sentence for option in OPTIONS.values() if (sentence := option.convention(self))]

    @property
    def format_version(self) -> int:
        """Of a database that holds this model. Older versions of normscope would ignore a later option."""
        return max(OPTIONS[name].format_version for name in self.stored())

    def stored(self) -> dict[str, Any]:
        """The values for a database. A later option is left out at its default, so that older runs stay the same."""
        first = [name for name, option in OPTIONS.items() if option.format_version <= 2]
        return {name: getattr(self, name) for name in (*first, *self.beyond(first))}

    def beyond(self, known: Collection[str]) -> list[str]:
        """The options that are not at their defaults, apart from those that are `known`."""
        return [name for name in OPTIONS if name not in known and getattr(self, name) != getattr(PopulationModel, name)]

    @property
    def in_use(self) -> dict[str, Any]:
        """The options that are not at their defaults, and have an effect."""
        return {name: getattr(self, name) for name in self.beyond(self.idle)}

    def caption_of_evolution(self, players: int, bc: float, selection: float) -> list[str]:
        return [f"N = {players}", *self.headings.values(), f"b/c = {bc:.15g}", f"β = {selection:.15g}"]

    @property
    def columns(self) -> dict[str, Any]:
        """What a tidy row says of it."""
        return {name: getattr(self, name) for name in OPTIONS}

    @property
    def headings(self) -> dict[str, str]:
        return {name: heading for name, option in OPTIONS.items() if (heading := option.heading(self))}

    def __str__(self) -> str:
        return ", ".join(self.headings.values())


OPTIONS: dict[str, Option] = {option.name: option.metadata["option"] for option in fields(PopulationModel)}
AXES = (*OPTIONS, "players", *FREE)  # what one experiment can vary. A grid of anything else takes several.
RATES = [name for name in OPTIONS if isinstance(getattr(PopulationModel, name), float)]  # they may change on the way
PUBLIC_PERCEPTION = (
    f"The public observer mistakes actions at the default rate μp = {PopulationModel.mu_p:g}. The model of `show` and "
    "`dynamics` has no such error. To compare with it, add --mu-p 0."
)


class Imitation(NamedTuple):
    """How norms spread in a live population, which is one whose opinions persist meanwhile."""

    bc: float
    selection: float
    mutation: float
    gap: int  # the sweeps of a step


def check_benefit(bc: Any) -> float:
    """Simulations, unlike the theory of stability, need no b > c."""
    return real_between(bc, "b/c", 0, LARGEST_BC)


def check_selection(selection: Any) -> float:
    """Fixation probabilities have to stay numbers, so the limit of strong selection is taken at a large β."""
    if real_number(selection, "selection") == math.inf:
        remark(
            f"Infinite selection is taken as β = {STRONGEST_SELECTION:,.0f}. A player then always imitates one who "
            "earns 0.0001 more, and never one who earns that much less."
        )
        return STRONGEST_SELECTION
    return real_between(selection, "selection", 0, STRONGEST_SELECTION)
