"""The two ways in which normscope says no. Each message names the cause and the remedy."""


class NormscopeError(Exception):
    """Something went wrong that is no fault of the input, such as a full disk."""


class InputError(NormscopeError, ValueError):
    """A norm, pattern, parameter or file cannot be used as it was given."""
