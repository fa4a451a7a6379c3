"""Runs searches and answers questions about them. The names below are public; the modules are not."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from normscope.runner.queries import Count, count, norms
    from normscope.runner.runs import Run, open_run, status
    from normscope.runner.searches import resume, search
    from normscope.runner.stopping import Stopped

__all__ = ["Count", "Run", "Stopped", "count", "norms", "open_run", "resume", "search", "status"]

_HOMES = {
    "queries": ["Count", "count", "norms"],
    "runs": ["Run", "open_run", "status"],
    "searches": ["resume", "search"],
    "stopping": ["Stopped"],
}


def __getattr__(name: str) -> object:
    """Imports on first use, so that workers and quick commands do not load what only the others need."""
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
