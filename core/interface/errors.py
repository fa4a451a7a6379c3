"""The errors and warnings of normscope. Each message names the cause and the remedy."""

from normscope.core.interface.wording import for_caller


class NormscopeError(Exception):
    """Something went wrong that is no fault of the input, such as a full disk."""

    def __init__(self, message: str = "") -> None:
        super().__init__(for_caller(message))


class InputError(NormscopeError, ValueError):
    """A norm, pattern, parameter or file cannot be used as it was given."""


class PassedOver(UserWarning):
    """A part of the input has no effect. The commands print this warning as a plain line."""


class Caveat(UserWarning):
    """A result is less certain or less complete than it looks, as when a simulation still drifts."""
