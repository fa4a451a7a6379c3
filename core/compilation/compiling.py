"""Tells the user, once, that kernels are being compiled. Otherwise the first use would look like a hang."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

NOTICE = "Compiling for this machine, which takes some seconds. The result is kept, so later uses start at once."

_listener: Callable[[str], None] | None = None
_is_said = False


def listen(listener: Callable[[str], None] | None) -> None:
    """Sends the notice to `listener`, which may be called in any thread. With None it goes to standard error."""
    global _listener
    _listener = listener


@contextmanager
def listening(listener: Callable[[str], None]) -> Iterator[None]:
    """Sends the notice to `listener` for a while."""
    earlier = _listener
    listen(listener)
    try:
        yield
    finally:
        listen(earlier)


def announce() -> None:
    """Is called before a kernel is compiled, in this process or in one of its workers."""
    global _is_said
    if not _is_said:
        _is_said = True
        (_listener or _print)(NOTICE)


def _print(notice: str) -> None:
    print(notice, file=sys.stderr)
