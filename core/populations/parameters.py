"""The parameters of a finite population, and the conventions that go with them."""

import warnings
from dataclasses import dataclass
from typing import Any

from normscope.core.interface.arguments import choice, real_number, whole_number
from normscope.core.interface.errors import InputError, PassedOver

LARGEST_SCORE = 20
SMALLEST_PROBABILITY = 1e-9  # far above the precision with which random events are drawn


@dataclass(frozen=True)
class Parameters:
    """How players observe, err and keep opinions. The defaults are the usual benchmark of the field.

    `opinions` is "private" or "public", and `observation` is the probability q that a third party sees a round.
    `mu_p`, `mu_e` and `mu_a` are the rates of errors in perception, implementation and assignment. `start` is "good"
    or "even". With `scores` = R, an opinion is a whole number from −R to R.
    """

    opinions: str = "private"
    observation: float = 0.9
    mu_p: float = 0.05
    mu_e: float = 0.0
    mu_a: float = 0.0
    start: str = "good"
    scores: int | None = None

    def __post_init__(self) -> None:
        choice(self.opinions, "opinions", "private", "public")
        choice(self.start, "start", "good", "even")
        for name in ("observation", "mu_p", "mu_e", "mu_a"):
            object.__setattr__(self, name, _probability(getattr(self, name), name))
        if self.is_public:
            object.__setattr__(self, "observation", 1.0)
        if self.scores is not None:
            object.__setattr__(self, "scores", number_between(self.scores, "scores", 1, LARGEST_SCORE))

    @classmethod
    def given(cls, **values: Any) -> "Parameters":
        """The parameters with the values that are not None. It warns of one that has no effect."""
        parameters = cls(**{name: value for name, value in values.items() if value is not None})
        if parameters.is_public and values.get("observation") is not None:
            warnings.warn("observation has no effect, since the public observer sees every round.", PassedOver, 3)
        return parameters

    @property
    def is_public(self) -> bool:
        return self.opinions == "public"

    @property
    def conventions(self) -> list[str]:
        """What papers in this field do in different ways, as sentences to go with a result."""
        if self.is_public:
            observers = "One observer sees every round and judges by the first norm, and all share its opinions."
        else:
            observers = "Donor and recipient always observe; each other player does with probability q."
        kind = "reputations" if self.scores is None else "scores"
        usual_start = "All opinions start as G." if self.scores is None else "All scores start at 0."
        scores = f"A score runs from −{self.scores} to {self.scores}, moves by 1, and reads as G from 0 up."
        return [
            observers,
            f"{'The observer' if self.is_public else 'Any observer, even the donor,'} mistakes C for D or D for C "
            "with probability μp.",
            "An intended C fails with probability μe; an intended D never does.",
            f"With probability μa a new opinion is replaced by one of the other {kind}, evenly.",
            *([] if self.scores is None else [scores]),
            usual_start if self.start == "good" else f"Opinions start evenly at random among the {kind}.",
        ]

    def __str__(self) -> str:
        observation = "" if self.is_public else f", q = {self.observation:.15g}"
        scores = "" if self.scores is None else f", scores from −{self.scores} to {self.scores}"
        rates = f"μp = {self.mu_p:.15g}, μe = {self.mu_e:.15g}, μa = {self.mu_a:.15g}"
        return f"{self.opinions} opinions{observation}, {rates}{scores}, {self.start} start"


def number_between(value: Any, name: str, least: int, most: int) -> int:
    number = whole_number(value, name)
    if not least <= number <= most:
        raise InputError(f"{name} must be from {least:,} to {most:,}, not {f'{number:,}'[:40]}.")
    return number


def check_seed(seed: Any) -> int:
    return number_between(seed, "seed", 0, 2**64 - 1)


def _probability(value: Any, name: str) -> float:
    rate = real_number(value, name) + 0.0  # the sum turns −0 into 0
    if not 0 <= rate <= 1:
        raise InputError(f"{name} is a probability, so it must be from 0 to 1, not {rate:.15g}.")
    if rate not in (0, 1) and not SMALLEST_PROBABILITY <= rate <= 1 - SMALLEST_PROBABILITY:
        raise InputError(f"{name} = {rate!r} is within {SMALLEST_PROBABILITY:g} of {rate:.0f}. Choose {rate:.0f}.")
    return rate
