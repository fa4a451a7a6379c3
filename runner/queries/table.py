"""The selected norms of a run as a pandas DataFrame."""

import warnings
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from normscope.core import InputError
from normscope.core.common.arguments import whole_number, with_keywords_of
from normscope.core.common.display import frame
from normscope.core.common.errors import Caveat, callers_level
from normscope.core.norms.letters import ACTIONS, letters
from normscope.core.norms.notation import names_by_id
from normscope.core.public.theory.taxonomy import class_name
from normscope.core.sets import ids as norm_ids
from normscope.core.sets.cells import coded
from normscope.core.sets.ids import GivenNames, names_among
from normscope.core.sets.rows import NormRows
from normscope.core.sets.selection import Selection
from normscope.runner.engine.progress import watching
from normscope.runner.engine.resources import available_memory
from normscope.runner.queries.runs import NormRun, RunLike, as_run, provenance
from normscope.runner.queries.selecting import in_order
from normscope.runner.store import DEFAULT_DB

if TYPE_CHECKING:
    from pandas import DataFrame


@with_keywords_of(Selection.named)
def table(run: RunLike = DEFAULT_DB, *, limit: int | None = None, **choice: Any) -> "DataFrame":
    """A DataFrame with a row for each norm that `count` counts with the same arguments, or for the first `limit`.

    Its `attrs` say what it is about. A selection that would take over half of the memory is refused.

    >>> sorted(normscope.table(normscope.search(reputations=2))["name"])[:3]
    ['L1', 'L2', 'L3']
    """
    run, selection = as_run(run), Selection.named(**choice)
    if limit is not None and (limit := whole_number(limit, "limit")) < 0:
        raise InputError(f"The limit cannot be {limit}. Give a number of norms, such as 1000.")
    chunks, size = _held(run, selection, limit)
    about = provenance(run, selection)
    notes = list(about.warnings)
    if run.parameters.tested_ratios:
        notes.append(f"Run {run.number} tested only some ratios, so bc_low and bc_high are the outermost that passed.")
    for note in notes:
        warnings.warn(note, Caveat, callers_level())
    columns = _columns(chunks, size, run.parameters.given_names)
    return frame(columns, about.about() | {"warnings": notes, "limit": limit})


def _held(run: NormRun, selection: Selection, limit: int | None) -> tuple[list[NormRows], int]:
    """The selected rows, and how many norms the table will have. Rows are kept only while those would fit."""
    k = run.parameters.reputations
    bytes_each = 8 * max(4 + k, 7) + k * k + 3 + (64 if k > 3 else 0)  # a long ID is a Python object
    most, chunks, total = available_memory() // 2 // bytes_each, [], 0
    for chunk in in_order(run, selection):
        if total <= most:
            chunks.append(chunk)
        total += chunk.total
        if limit is not None and total >= limit:
            total = limit
            break
    if total > most:
        raise InputError(
            f"This selection has {total:,} norms, which would take {total * bytes_each / 1e9:,.1f} GB as a table; "
            f"about {most:,} fit in half of the memory. Narrow it down with --class or --where, give a `limit`, "
            "or go through norms(run) one at a time."
        )
    return chunks, total


def _columns(chunks: list[NormRows], size: int, given: GivenNames) -> dict[str, Any]:
    """Fills whole columns in place, a batch at a time, so that nothing large is ever copied."""
    from pandas import Categorical

    rows = NormRows.joined(chunks)
    k, names = rows.k, letters(rows.k)
    class_codes, class_of_row = np.unique(rows.classes, return_inverse=True)
    of_rows = rows.columns() | {"class": class_of_row.astype(np.int16)}
    columns: dict[str, Any] = {"id": np.empty(size, norm_ids.id_type(k))}
    columns |= {name: np.empty(size, values.dtype) for name, values in of_rows.items()}
    cells = np.empty((k * k, size), np.int8)
    with watching() as watcher:
        for start in range(0, size, 2**16):
            part = slice(start, min(start + 2**16, size))
            row, ids = rows.members(part.start, part.stop)
            columns["id"][part] = ids
            for name, values in of_rows.items():
                columns[name][part] = values[row]
            cells[:, part] = coded(*norm_ids.cells(ids, k))
            watcher.advance("Table", part.stop, size, "norms")
    columns["class"] = Categorical.from_codes(columns["class"], [class_name(int(code), k) for code in class_codes])
    prescriptions = [f"{action}{follow}:{other}" for action, follow, other in product(ACTIONS, names, names)]
    for (x, y), codes in zip(product(names, names), cells, strict=True):
        columns[x + y] = Categorical.from_codes(codes, prescriptions)
    known = dict.fromkeys([*names_by_id(k, rows.keeps_g).values(), *(name for _, name in given)])
    columns["name"] = Categorical.from_codes(np.full(size, -1, np.int8), list(known))
    if named := names_among(columns["id"], k, rows.keeps_g, given):
        columns["name"][list(named)] = list(named.values())
    # A bare ID stands for a norm with three reputations, so any other number has to travel with it.
    return columns | ({} if k == 3 else {"reputations": np.full(size, k, np.int8)})
