"""Enters runs in a database, and gives them their names."""

import json
from collections.abc import Callable, Collection, Hashable, Sequence
from pathlib import Path
from typing import Any, TypeVar

from pydantic_core import to_json

from normscope.core.common.errors import remark
from normscope.runner.engine.kind import Kind
from normscope.runner.engine.origin import checked_name
from normscope.runner.engine.run import Run, parsed, read_runs, runs_if_any
from normscope.runner.store.origins import Origin
from normscope.runner.store.write import Writer, name_in_use

K = TypeVar("K", bound=Kind)


def entered(
    writer: Writer, kinds: Sequence[K], origin: Origin, name: str | None, before: Callable[[], object] = lambda: None
) -> list[Run[K]]:
    """Finds the runs with these parameters, and adds those that are new. `before` is called first, if any is."""
    for kind in kinds:
        kind.forecast()  # refuses what is too large
    known: dict[Kind, Run[K]] = {run.parameters: run for run in runs_if_any(writer.path)}
    kinds = [kind.as_begun(known) for kind in kinds]
    names = names_for(kinds, name, list(known.values()), writer.path)
    if new := [kind for kind in kinds if kind not in known]:
        remark_on_rounding(new, known)
        before()
        writer.add_runs(new, parsed, origin)
        known = {run.parameters: run for run in read_runs(writer.path)}
    if names:
        writer.rename({known[kind].number: own for kind, own in names.items()})
        for run in (known[kind] for kind in names if known[kind].origin.name):
            remark(f"Run {run.number} was called {run.origin.name}, and is now called {names[run.parameters]}.")
        known = {run.parameters: run for run in read_runs(writer.path)}
    return [known[kind] for kind in kinds]


def remark_on_rounding(new: Sequence[Kind], earlier: Collection[Kind]) -> None:
    """Two such runs are described alike, so nothing else would tell why they are two."""
    if len(new) + len(earlier) < 2:
        return
    seen = {_without_last_digits(stored): stored for stored in (kind.stored() for kind in earlier)}
    for stored in (kind.stored() for kind in new):
        if seen.setdefault(_without_last_digits(stored), stored) != stored:
            remark(
                "Two runs differ only in the last digits of a parameter, and count as different. Values that are "
                "computed, as by numpy.geomspace, depend on the processor. Round them before you ask."
            )
            return


def _without_last_digits(parameters: dict[str, Any]) -> str:
    return repr(json.loads(to_json(parameters), parse_float=lambda text: f"{float(text):.12g}"))


def names_for(kinds: Sequence[Kind], name: str | None, present: Sequence[Run[Kind]], db: Path) -> dict[Kind, str]:
    """The names that have yet to be given. Of several stages, the first has the name. Several works are numbered."""
    if name is None:
        return {}
    name, first_stages = checked_name(name), dict[Hashable, Kind]()
    for kind in [kind for kind in kinds if kind.is_serial] or kinds:  # any others only prepare for those
        first_stages.setdefault(kind.series, kind)
    users, names = {run.origin.name: run for run in present}, {}
    for number, kind in enumerate(first_stages.values(), 1):
        own = f"{name}-{number}" if len(first_stages) > 1 else name
        if own not in users:
            names[kind] = own
        elif users[own].parameters.series != kind.series:
            raise name_in_use(own, users[own].number, db)
    return names
