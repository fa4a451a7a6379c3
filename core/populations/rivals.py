"""How each of a norm's rivals fares alone among its players, and whether the norm is robust."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from normscope.core.interface.arguments import real_between
from normscope.core.norms.norm import Norm
from normscope.core.populations.estimates import caveats, mean_and_error
from normscope.core.populations.fast.batch import Game, Mixture
from normscope.core.populations.model import PopulationModel
from normscope.core.populations.players import rivals_of
from normscope.core.populations.replicates import Job, Outcome, Sampling, help_in, jobs_for, payoffs_from

_CLEAR = 3.0  # standard errors between an estimate and its threshold


@dataclass(frozen=True)
class Rival:
    """`gain` is the payoff of one player with this norm, less that of each of the N − 1 residents around it."""

    name: str
    norm: Norm
    gain: float
    gain_error: float


@dataclass(frozen=True)
class Robustness:
    """A norm is robust if its cooperation reaches `min_cooperation`, and no rival gains more than `tolerance`."""

    min_cooperation: float = 0.8
    tolerance: float = 0.01

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            object.__setattr__(self, name, real_between(value, name, 0, 1))

    def verdict(self, cooperation: float, error: float, rivals: Sequence[Rival]) -> tuple[bool, list[str]]:
        """Whether the estimates meet the conditions, and a warning if chance could have decided that."""
        failures = {"cooperation": (self.min_cooperation - cooperation, error)}
        failures |= {f"the gain of {rival.name}": (rival.gain - self.tolerance, rival.gain_error) for rival in rivals}
        close = [name for name, (by, error) in failures.items() if abs(by) < _CLEAR * error]
        is_robust = all(by <= 0 for by, _ in failures.values())
        if not close or any(by > _CLEAR * error for by, error in failures.values()):
            return is_robust, []
        return is_robust, [
            f"The verdict on robustness is uncertain. Within {_CLEAR:g} standard errors of its threshold is "
            f"{', and '.join(close)}. Choose more sweeps."
        ]


def rival_jobs(norm: Norm, players: int, parameters: PopulationModel, sampling: Sampling) -> list[Job]:
    rivals = rivals_of(norm).values()
    mixtures = [Mixture((0, 1 + place), (players - 1, 1)) for place in range(len(rivals))]
    return jobs_for(Game((norm, *rivals), parameters), mixtures, sampling)


def rivals_from(
    outcomes: Sequence[Outcome], norm: Norm, players: int, bc: float, sampling: Sampling
) -> tuple[tuple[Rival, ...], list[str]]:
    """The rivals with their gains, and warnings about them."""
    help, rivals = help_in(outcomes, sampling), rivals_of(norm)
    payoffs = payoffs_from(help.mean(1), np.array([players - 1, 1]), bc)
    gains, errors = (values.tolist() for values in mean_and_error(payoffs[..., 1] - payoffs[..., 0]))
    kinds = ("among the residents beside", "for", "from", "between players like")
    names = [f"help {kind} the rival {name}" for name in rivals for kind in kinds]
    warnings = caveats(help.reshape(*help.shape[:2], -1), names.__getitem__)
    return tuple(map(Rival, rivals, rivals.values(), gains, errors)), warnings
