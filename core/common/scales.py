"""How the values of a varied parameter are laid along an axis, in figures and in the application alike."""

from collections.abc import Sequence
from typing import Any

import numpy as np

_ONLY_NAMES = "seed", "recipient_rule"  # numbers between which no line makes sense
LOGARITHMIC_TIME = 10  # a course in groups that lasts so long gets a logarithmic axis


def is_share(quantity: str) -> bool:
    """Whether a quantity lies between 0 and 1, and is best drawn on all of that scale."""
    return quantity.startswith(("cooperation", "abundance", "basin"))


def rank(value: Any) -> tuple[int, Any]:
    """The key for sorting: no value comes first, then numbers, and then words."""
    if value is None or value == "none":
        return 0, 0
    return (2, value) if isinstance(value, str) else (1, value)


def rising(values: Sequence[Any]) -> list[int]:
    """The places of the values, in the order of their ranks."""
    return sorted(range(len(values)), key=lambda place: rank(values[place]))


def is_numeric(name: str, values: Sequence[Any]) -> bool:
    """Whether a line may join these values of a parameter."""
    return name not in _ONLY_NAMES and all(type(x) in (int, float) and np.isfinite(x) for x in values)


def is_logarithmic(values: Sequence[float]) -> bool:
    """Whether these rising values lie more evenly on a logarithmic axis."""
    positive = np.array([value for value in values if value > 0], float)
    if len(positive) < 2 or positive[-1] < 5 * positive[0]:
        return False
    linear, logarithmic = (np.diff(x).max() / np.ptp(x) for x in (np.array(values, float), np.log(positive)))
    return bool(logarithmic <= linear)


def short_labels(values: Sequence[float], fewest_digits: int = 3) -> list[str]:
    """Labels with just enough digits to differ. One that is rounded keeps its zeros, so 1.001 is 1.00 and never 1."""
    for digits in range(fewest_digits, 18):
        rounded = [float(f"{x:.{digits}g}") for x in values]
        if len(set(rounded)) == len(set(values)):
            break
    return [
        f"{x:.{digits}g}" if x == near else f"{x:#.{digits}g}".rstrip(".")
        for x, near in zip(values, rounded, strict=True)
    ]
