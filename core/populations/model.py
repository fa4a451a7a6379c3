"""The model of a finite population.

Each of its options is stated here and nowhere else. Flags, keywords, `--vary`, headings, captions, JSON and stored
runs all derive from `OPTIONS`.
"""

import warnings
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, fields
from typing import Any, TypedDict

from normscope.core.interface.arguments import check_names, choice, number_between, real_between
from normscope.core.interface.errors import InputError, PassedOver
from normscope.core.theory.model import LARGEST_BC

LARGEST_SCORE = 20
SMALLEST_PROBABILITY = 1e-9  # far above the precision with which random events are drawn
USUAL_BC = 5.0
# The options that the kernels in fast/ know. Any other is played by the plain loop alone, until they learn it.
OF_BIT_KERNELS = frozenset({"opinions", "observation", "mu_p", "mu_e", "mu_a", "scores", "start"})


@dataclass(frozen=True)
class Option:
    """`heading` and `convention` give words about a model, which are empty if the option plays no part in it."""

    meaning: str
    symbol: str
    help: str
    metavar: str
    check: Callable[[Any, str], Any]  # from what a user gave, which may be text, and the option's name to its value
    heading: Callable[["PopulationModel"], str]
    convention: Callable[["PopulationModel"], str] = lambda _: ""  # what papers do in different ways, as a sentence
    format_version: int = 2  # the first format of the database whose readers know the option


def _probability(value: Any, name: str) -> float:
    rate = real_between(value, name, 0, 1, "is a probability, so it must be", snaps_inside=True)
    if rate not in (0, 1) and not SMALLEST_PROBABILITY * (1 - 1e-12) <= rate <= 1 - SMALLEST_PROBABILITY:
        raise InputError(f"{name} = {rate!r} is within {SMALLEST_PROBABILITY:g} of {rate:.0f}. Choose {rate:.0f}.")
    return rate


def _option(default: Any, **about: Any) -> Any:
    return field(default=default, metadata={"option": Option(**about)})


@dataclass(frozen=True)
class PopulationModel:
    """How players observe, err and keep opinions. The defaults are the usual benchmark of the field."""

    opinions: str = _option(
        "private",
        meaning="opinions",
        symbol="opinions",
        help="Each player's own, or one observer's.",
        metavar="private|public",
        check=lambda value, name: choice(value, name, "private", "public"),
        heading=lambda m: f"{m.opinions} opinions",
        convention=lambda m: (
            "One observer sees every round and judges by the first norm, and all share its opinions." * m.is_public
        ),
    )
    observation: float = _option(
        0.9,
        meaning="probability of observing",
        symbol="q",
        help="Probability that a third party sees a round.",
        metavar="Q",
        check=_probability,
        heading=lambda m: "" if m.is_public else f"q = {m.observation:.15g}",
        convention=lambda m: (
            "" if m.is_public else "Donor and recipient always observe; each other player does with probability q."
        ),
    )
    mu_p: float = _option(
        0.05,
        meaning="perception error",
        symbol="μp",
        help="Rate of perception errors.",
        metavar="RATE",
        check=_probability,
        heading=lambda m: f"μp = {m.mu_p:.15g}",
        convention=lambda m: (
            f"{'The observer' if m.is_public else 'Any observer, even the donor,'} mistakes C for D or D for C "
            "with probability μp."
        ),
    )
    mu_e: float = _option(
        0.0,
        meaning="implementation error",
        symbol="μe",
        help="Rate of implementation errors.",
        metavar="RATE",
        check=_probability,
        heading=lambda m: f"μe = {m.mu_e:.15g}",
        convention=lambda _: "An intended C fails with probability μe; an intended D never does.",
    )
    mu_a: float = _option(
        0.0,
        meaning="assignment error",
        symbol="μa",
        help="Rate of assignment errors.",
        metavar="RATE",
        check=_probability,
        heading=lambda m: f"μa = {m.mu_a:.15g}",
        convention=lambda m: f"With probability μa a new opinion is replaced by one of the other {m.levels}, evenly.",
    )
    scores: int | None = _option(
        None,
        meaning="range of scores",
        symbol="R",
        help="Opinions are scores from −R to R.",
        metavar="R",
        check=lambda value, name: None if value in (None, "none") else number_between(value, name, 1, LARGEST_SCORE),
        heading=lambda m: f"scores from −{m.scores} to {m.scores}" if m.scores else "",
        convention=lambda m: (
            f"A score runs from −{m.scores} to {m.scores}, moves by 1, and reads as G from 0 up." if m.scores else ""
        ),
    )
    start: str = _option(
        "good",
        meaning="start",
        symbol="start",
        help="All opinions start as G, or at random.",
        metavar="good|even",
        check=lambda value, name: choice(value, name, "good", "even"),
        heading=lambda m: f"{m.start} start",
        convention=lambda m: (
            f"Opinions start evenly at random among the {m.levels}."
            if m.start == "even"
            else ("All scores start at 0." if m.scores else "All opinions start as G.")
        ),
    )

    def __post_init__(self) -> None:
        for name, option in OPTIONS.items():
            object.__setattr__(self, name, option.check(getattr(self, name), name))
        if self.is_public:
            object.__setattr__(self, "observation", 1.0)

    @classmethod
    def given(cls, **values: Any) -> "PopulationModel":
        """The model with the values that are not None. It warns of one that has no effect."""
        check_names(values, OPTIONS)
        model = cls(**{name: value for name, value in values.items() if value is not None})
        if model.is_public and values.get("observation") is not None:
            warnings.warn("observation has no effect, since the public observer sees every round.", PassedOver, 3)
        return model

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
    def headings(self) -> dict[str, str]:
        return {name: heading for name, option in OPTIONS.items() if (heading := option.heading(self))}

    def __str__(self) -> str:
        return ", ".join(self.headings.values())


OPTIONS: dict[str, Option] = {option.name: option.metadata["option"] for option in fields(PopulationModel)}
RATES = [name for name in OPTIONS if isinstance(getattr(PopulationModel, name), float)]  # they may change on the way


class ModelKeywords(TypedDict, total=False):
    """The same options, for type checkers. None stands for the default."""

    opinions: str | None
    observation: float | None
    mu_p: float | None
    mu_e: float | None
    mu_a: float | None
    scores: int | None
    start: str | None


def check_benefit(bc: Any) -> float:
    """Simulations, unlike the theory of stability, need no b > c."""
    return real_between(bc, "b/c", 0, LARGEST_BC)


def check_selection(selection: Any) -> float:
    return real_between(selection, "selection", 0, 1000)
