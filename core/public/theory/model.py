"""The parameters of the model with public reputations, and the ranges in which its answers are known to be accurate."""

from dataclasses import dataclass
from typing import Any

from normscope.core.common.arguments import real_number, snapped
from normscope.core.common.errors import InputError, pass_over

PUBLIC = "public reputations"  # the name of this model, wherever a figure or a table could be taken for another
PAPER = "Murase, Kim and Baek (Sci. Rep. 12, 455, 2022)"
SMALLEST_RATE, LARGEST_RATE = 1e-6, 0.2
SMALLEST_PUBLISHED_RATE = 1e-3
LARGEST_BC = 1e6
CORE_RANGE = (1.1, 10.0)
PAPER_RATIOS = (1.1, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0)


@dataclass(frozen=True)
class PublicModel:
    """The rates of implementation and assignment error, and the cooperation level that a CESS must reach."""

    mu_e: float = 0.001
    mu_a: float = 0.001
    min_cooperation: float = 0.99

    def __post_init__(self) -> None:
        for name in ("mu_e", "mu_a"):
            rate = snapped(real_number(getattr(self, name), name), SMALLEST_RATE, LARGEST_RATE)
            # Any rate that can be used keeps its digits, since they identify stored runs.
            object.__setattr__(self, name, rate and snapped(rate, 0, 0))
        level = snapped(real_number(self.min_cooperation, "min_cooperation"), 0, 1)
        object.__setattr__(self, "min_cooperation", level)
        accurate = f"between {SMALLEST_RATE:g} and {LARGEST_RATE:g}"
        if self.mu_a == 0:
            raise InputError(f"With mu_a = 0 the stationary state is not unique. Choose mu_a {accurate}.")
        if not SMALLEST_RATE <= self.mu_a <= LARGEST_RATE:
            raise InputError(
                f"mu_a = {self.mu_a:.15g} is outside the range known to be accurate. Choose it {accurate}."
            )
        if self.mu_e != 0 and not SMALLEST_RATE <= self.mu_e <= LARGEST_RATE:
            raise InputError(
                f"mu_e = {self.mu_e:.15g} is outside the range known to be accurate. Choose 0, or a rate {accurate}."
            )
        if not 0 < self.min_cooperation <= 1:
            raise InputError(f"min_cooperation = {level:.15g} must be above 0 and at most 1, such as 0.99.")

    @property
    def mu_r(self) -> float:
        """The rate of errors in the recipient's reputation. The paper has none; see `WithRecipientErrors`."""
        return 0.0

    @property
    def parts(self) -> list[str]:
        """Each parameter in words of its own."""
        rates = {"μe": self.mu_e, "μa": self.mu_a} | ({"μr": self.mu_r} if self.mu_r else {})
        parts = [f"{symbol} = {rate:.15g}" for symbol, rate in rates.items()]
        return [*parts, f"cooperation ≥ {self.min_cooperation:.15g}"]

    def __str__(self) -> str:
        """The rates with all their digits, and the cooperation level if it is not the paper's."""
        rates = f"μ = {self.mu_e:.15g}" if self.mu_e == self.mu_a else f"μe = {self.mu_e:.15g}, μa = {self.mu_a:.15g}"
        if self.mu_r:
            rates += f", μr = {self.mu_r:.15g}"
        is_usual = self.min_cooperation == PublicModel.min_cooperation
        return rates if is_usual else f"{rates}, cooperation ≥ {self.min_cooperation:.15g}"


@dataclass(frozen=True)
class WithRecipientErrors(PublicModel):
    """A class of its own, since the fields of `PublicModel` identify stored runs, and no search has this rate."""

    mu_r: float = 0.0


def with_mu_r(model: PublicModel, mu_r: float) -> PublicModel:
    """The model with this rate of errors in the recipient's reputation. At 0 it is a plain `PublicModel`."""
    rate = snapped(snapped(real_number(mu_r, "mu_r"), SMALLEST_RATE, LARGEST_RATE), 0, 0)
    if rate != 0 and not SMALLEST_RATE <= rate <= LARGEST_RATE:
        raise InputError(
            f"mu_r = {rate:.15g} is outside the range known to be accurate. "
            f"Choose 0, or a rate between {SMALLEST_RATE:g} and {LARGEST_RATE:g}."
        )
    others = model.mu_e, model.mu_a, model.min_cooperation
    return WithRecipientErrors(*others, rate) if rate else PublicModel(*others)


def with_both_rates(values: dict[str, Any]) -> dict[str, Any]:
    """The values that are not None, with `mu` replaced by whichever of `mu_e` and `mu_a` is not given."""
    given = {name: value for name, value in values.items() if value is not None}
    if {"mu", "mu_e", "mu_a"} <= set(given):
        pass_over("mu has no effect, since mu_e and mu_a are both given.")
    rates = dict.fromkeys(("mu_e", "mu_a"), given.pop("mu")) if "mu" in given else {}
    return rates | given


def check_bc(bc: float) -> float:
    bc = snapped(real_number(bc, "b/c"), 1, LARGEST_BC)
    if not 1 < bc <= LARGEST_BC:
        raise InputError(f"b/c = {bc:.15g} cannot be used. Choose a ratio above 1 and at most {LARGEST_BC:,.0f}.")
    return bc


def check_published(model: PublicModel, k: int, ratios: tuple[float, ...] = ()) -> None:
    """The paper's arithmetic stops at a fixed derivative, so its error grows as μa falls, beyond what is screened."""
    if model.mu_r:
        raise InputError("The published method has no errors in the recipient's reputation. Use --method exact.")
    if k != 3:
        raise InputError("The published method is the paper's arithmetic for three reputations. Use --method exact.")
    if snapped(model.mu_a, SMALLEST_PUBLISHED_RATE, LARGEST_RATE) < SMALLEST_PUBLISHED_RATE:
        raise InputError(
            f"The published method is not known to hold below mu_a = {SMALLEST_PUBLISHED_RATE:g}. Use --method exact."
        )
    if len(ratios) > 32 or snapped(max(ratios, default=0), 0, 100) > 100:
        raise InputError("The published method takes up to 32 ratios b/c, none above 100. Use --method exact.")
