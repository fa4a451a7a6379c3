"""What a lone rival gains among a norm's players, and whether the norm is robust."""

from collections.abc import Sequence
from dataclasses import dataclass

from normscope.core.interface.arguments import real_between
from normscope.core.norms.norm import Norm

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
