"""The errors and warnings of normscope. Each message names the cause and the remedy."""

from normscope.core.interface.wording import for_caller


class NormscopeError(Exception):
    """Something went wrong that is no fault of the input, such as a full disk."""

    def __init__(self, message: str = "") -> None:
        super().__init__(for_caller(message))

    def __reduce__(self) -> tuple[object, ...]:
        """Unpickling skips `__init__`, which would reword the message again, and takes more in some subclasses."""
        return _blank, (type(self), *self.args), vars(self)


def _blank(kind: type[NormscopeError], *arguments: object) -> NormscopeError:
    return kind.__new__(kind, *arguments)


class InputError(NormscopeError, ValueError):
    """A norm, pattern, parameter or file cannot be used as it was given."""


class PassedOver(UserWarning):
    """A part of the input has no effect. The commands print this warning as a plain line."""


class Caveat(UserWarning):
    """A result is less certain or less complete than it looks, as when a simulation still drifts."""
