"""How large a run is and how long it will take, in words."""

from normscope.runner.engine.kind import Kind
from normscope.runner.engine.progress import duration
from normscope.runner.engine.resources import available_cores


def forecast(kind: Kind, workers: int | None, share: float = 1.0, on_cluster: bool = False) -> str:
    """Says how large a run is, and how long the `share` of it that is left will take."""
    (size, core_seconds), cores = kind.forecast(), workers or available_cores()
    if on_cluster:
        return f"{size}: about {duration(core_seconds * share)} of work for the cluster. A new worker compiles first."
    return f"{size}: about {duration(1 + core_seconds * share / cores)} with {cores} worker{'s' * (cores > 1)}."
