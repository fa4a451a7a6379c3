"""Signals and time limits end a run between two commits."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

from normscope.core.interface.errors import NormscopeError

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1, signal.SIGHUP)


class Stopped(NormscopeError):
    """A run ended with work left, by `signal` or, if that is None, by its time limit. Nothing is lost."""

    def __init__(self, message: str, signal: int | None) -> None:
        super().__init__(message)
        self.signal = signal


@contextmanager
def on_stop_signals(handler: Callable[[int, FrameType | None], None]) -> Iterator[None]:
    """A hang-up that nohup has set to be ignored stays so. Only the main thread can take signals."""
    in_main = threading.current_thread() is threading.main_thread()
    taken = [n for n in STOP_SIGNALS if in_main and (n != signal.SIGHUP or signal.getsignal(n) != signal.SIG_IGN)]
    earlier = {number: signal.signal(number, handler) for number in taken}
    try:
        yield
    finally:
        for number, old in earlier.items():
            signal.signal(number, signal.SIG_DFL if old is None else old)


class Stopper:
    def __init__(self, time_limit: float | None, advice: str) -> None:
        self._deadline = None if time_limit is None else time.monotonic() + time_limit
        self._advice = advice
        self._signal: int | None = None

    def note(self, number: int, _: FrameType | None) -> None:
        self._signal = number

    def check(self) -> None:
        if self._signal is not None:
            raise Stopped(f"Stopped by {signal.Signals(self._signal).name}. {self._advice}", self._signal)
        if self._deadline is not None and time.monotonic() > self._deadline:
            raise Stopped(f"Stopped at the time limit. {self._advice}", None)
