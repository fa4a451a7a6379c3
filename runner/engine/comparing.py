"""Whether results are the same, as far as another processor could have rounded them otherwise."""

from typing import Any

import numpy as np

OF_A_SOLVER = 1e-6  # the `rtol` for what iterates, as a user's model may: another processor stops at another step


def are_same(first: Any, second: Any, rtol: float = 1e-9) -> bool:
    """Compares nested tuples of numbers and arrays."""
    if isinstance(first, list | tuple):
        is_alike = isinstance(second, list | tuple) and len(first) == len(second)
        return is_alike and all(are_same(*pair, rtol) for pair in zip(first, second, strict=True))
    if isinstance(first, dict):
        is_alike = isinstance(second, dict) and first.keys() == second.keys()
        return is_alike and all(are_same(first[key], second[key], rtol) for key in first)
    if isinstance(first, float) and isinstance(second, float):
        first, second = np.array(first), np.array(second)
    if not isinstance(first, np.ndarray) or not isinstance(second, np.ndarray):
        return not isinstance(second, np.ndarray) and bool(np.array_equal(first, second))
    if first.size != second.size:
        return False
    first, second = first.ravel(), second.ravel()
    if first.dtype != np.float32:
        return bool(np.allclose(first, second, rtol=rtol, atol=1e-12, equal_nan=True))
    # A tournament keeps its means in single precision, and their changes with only the upper half of those bits.
    is_halved = not (first.view(np.uint32) & 0xFFFF).any()
    return bool(np.allclose(first, second, rtol=2**-6 if is_halved else 1e-6, atol=1e-9, equal_nan=True))
