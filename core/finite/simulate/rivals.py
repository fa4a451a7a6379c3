"""What a lone rival gains among a norm's players, and whether the norm is robust."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from normscope.core.common.arguments import real_between
from normscope.core.common.arrays import Floats
from normscope.core.common.display import with_error
from normscope.core.finite.estimates import CLEAR, SLACK, Verdict, exceeds, is_undecided
from normscope.core.norms.stochastic import AnyNorm


@dataclass(frozen=True)
class Rival:
    """One player with this norm among N − 1 residents. `x_error` is the standard error of `x`.

    `gain` is its payoff less a resident's, and the rest says why. It gives `help_given` to residents and gets
    `help_received` from them, while they give each other `resident_help`. `opinions` are those that residents hold of
    it, and `resident_opinions` those that they hold of each other. `cell_share` is how often, as a donor, it is in the
    cell in which it acts otherwise; that is NaN for ALLC and ALLD.
    """

    name: str
    norm: AnyNorm
    gain: float
    gain_error: float
    help_given: float = math.nan
    help_given_error: float = math.nan
    help_received: float = math.nan
    help_received_error: float = math.nan
    resident_help: float = math.nan
    resident_help_error: float = math.nan
    cell_share: float = field(default=math.nan, compare=False)  # since NaN equals nothing
    cell_share_error: float = field(default=math.nan, compare=False)
    opinions: dict[str, float] = field(default_factory=dict, hash=False)
    opinions_error: dict[str, float] = field(default_factory=dict, hash=False)
    resident_opinions: dict[str, float] = field(default_factory=dict, hash=False)
    resident_opinions_error: dict[str, float] = field(default_factory=dict, hash=False)

    @property
    def reason(self) -> str:
        """Where its gain or loss comes from, in words."""
        who = f"A lone {self.name}"
        if not math.isnan(self.cell_share):
            cell = self.name[:2]
            action = "helps" if self.norm.tables.P[tuple(map(self.norm.letters.index, cell))] else "defects"
            who = f"A lone rival who {action} at {cell} is in that cell in {self.cell_share:.1%} of its rounds. It"
        outcome = f"{'gains' if self.gain > 0 else 'loses'} {with_error(abs(self.gain), self.gain_error)}"
        if self.gain == self.gain_error == 0:
            outcome = "earns just the same"
        usual = "" if math.isnan(self.resident_help) else f", where residents have {self.resident_help:.1%} of both"
        return (
            f"{who} gives help in {self.help_given:.1%} of its rounds as a donor, and gets it in "
            f"{self.help_received:.1%} of those as a recipient{usual}. So it {outcome}."
        )


def gains_from(payoffs: Floats) -> Floats:
    """The rival's payoff less a resident's, from the last axis. What is only rounding counts as no gain."""
    gains = payoffs[..., 1] - payoffs[..., 0]
    return np.where(np.abs(gains) <= 1e-14 * np.abs(payoffs).max(-1), 0.0, gains)


RIVAL_ESTIMATES = "gain", "help_given", "help_received", "resident_help", "cell_share", "opinions", "resident_opinions"


@dataclass(frozen=True)
class Robustness:
    """A norm is robust if its cooperation reaches `min_cooperation`, and no rival gains more than `tolerance`."""

    min_cooperation: float = 0.8
    tolerance: float = 0.01

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            object.__setattr__(self, name, real_between(value, name, 0, 1))

    def is_tolerated(self, gain: float) -> bool:
        return gain <= self.tolerance + SLACK

    def is_reached_by(self, cooperation: float) -> bool:
        return cooperation >= self.min_cooperation - SLACK

    def is_met(self, cooperation: float, rivals: Sequence[Rival]) -> bool:
        """Whether the estimates meet the conditions, however narrowly."""
        return self.is_reached_by(cooperation) and all(self.is_tolerated(rival.gain) for rival in rivals)

    def close_calls(self, cooperation: float, error: float, rivals: Sequence[Rival]) -> list[str]:
        """The estimates that leave the verdict undecided, in words. There are none if it is decided."""
        names = ["its cooperation", *(f"the gain of {rival.name}" for rival in rivals)]
        excess = np.array([self.min_cooperation - cooperation, *(rival.gain - self.tolerance for rival in rivals)])
        excess -= SLACK
        errors = np.array([error, *(rival.gain_error for rival in rivals)])
        if not is_undecided(excess, errors):
            return []
        return [name for name, is_close in zip(names, np.abs(excess) < CLEAR * errors, strict=True) if is_close]

    def is_beaten_by(self, rival: Rival) -> Verdict:
        return exceeds(rival.gain, rival.gain_error, self.tolerance)
