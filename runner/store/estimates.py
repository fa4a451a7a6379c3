"""The tables of the searches under private opinions: `estimates` for robust norms, and `contests` for winners."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from normscope.core.finite.search.tested import NOBODY, QUANTITIES, Estimated, Evolved, Tested, rival_names
from normscope.core.norms.norm import id_limit
from normscope.core.public.theory.taxonomy import UNKNOWN, class_code, class_name
from normscope.core.sets import ids
from normscope.runner.store.block import ResultsTable
from normscope.runner.store.read import in_chunks

_COLUMNS = ["id", "class", "verdict", "cooperation", "cooperation_error", "rival", "gain", "gain_error"]
_SCHEMA = """CREATE TABLE IF NOT EXISTS {name} (
    run               INTEGER NOT NULL REFERENCES runs,
    block             INTEGER NOT NULL,
    id                TEXT NOT NULL,
    class             TEXT,
    verdict           TEXT NOT NULL,
    cooperation       REAL NOT NULL,
    cooperation_error REAL NOT NULL,
    {own},
    PRIMARY KEY (run, block, id)
) WITHOUT ROWID"""
_ESTIMATES = _SCHEMA.format(
    name="estimates",
    own="""rival             TEXT,
    gain              REAL,
    gain_error        REAL""",
)
_OF_CONTESTS = [f"{name}{error}" for name in QUANTITIES for error in ("", "_error")]
_CONTESTS = _SCHEMA.format(
    name="contests",
    own=f"""{" ".join(f"{name} REAL," for name in _OF_CONTESTS)}
    test              TEXT NOT NULL""",
)
_CHUNK = 20_000  # rows that are read at a time


def table(kind: type[Estimated], k: int) -> ResultsTable:
    if kind is Tested:
        return ResultsTable("estimates", _COLUMNS, _encode, lambda rows: _tested(rows, k), _ESTIMATES, format_version=2)
    columns = [*_COLUMNS[:5], *_OF_CONTESTS, "test"]
    return ResultsTable("contests", columns, _encode, lambda rows: _evolved(rows, k), _CONTESTS, format_version=3)


def chunks(path: Path, run: int, table: ResultsTable, verdict: str | None) -> Iterator[Estimated]:
    """A run's rows in a fixed order, a few thousand at a time: all, or those with one verdict."""
    return in_chunks(path, run, table, "id", _CHUNK, "verdict = coalesce(?, verdict)", [verdict])


def _encode(rows: Estimated) -> list[Any]:
    """Gives the values of the columns, row after row. SQLite stores NaN as NULL."""
    names = {code: class_name(code, rows.k) for code in np.unique(rows.classes).tolist()}
    classes = [None if names[code] == UNKNOWN else names[code] for code in rows.classes.tolist()]
    columns = map(str, rows.members(0, len(rows))[1].tolist()), classes, *(c.tolist() for c in rows.columns().values())
    return [value for row in sorted(zip(*columns, strict=True), key=lambda row: row[0]) for value in row]


def _shared(kind: type[Estimated], columns: Sequence[Sequence[Any]], k: int) -> tuple[Any, ...]:
    """The fields of `Estimated`. Raises ValueError, KeyError or TypeError if `_encode` could not have written a row."""
    texts, classes, verdicts, cooperation, error = columns[:5]
    numbers = np.array(list(map(int, texts)), ids.id_type(k))
    level = np.array(cooperation, float)
    if not ((numbers >= 0) & (numbers < id_limit(k)) & (level >= 0) & (level <= 1 + 1e-9)).all():
        raise ValueError("a norm's ID or its cooperation is out of range")
    codes = {name: class_code(name or UNKNOWN, k) for name in set(classes)}
    culprit_of = {name: number for number, name in enumerate(kind.verdict_names(k))} | {kind.passed: NOBODY}
    culprits = np.array([culprit_of[verdict] for verdict in verdicts], np.int8)
    codes_of_rows = np.array([codes[name] for name in classes], np.int32)
    return ids.cells(numbers, k), codes_of_rows, level, np.array(error, float), culprits


def _tested(rows: Sequence[Sequence[Any]], k: int) -> Tested:
    columns = list(zip(*rows, strict=True)) or [()] * len(_COLUMNS)
    rival_of = {name or None: number for number, name in enumerate(rival_names(k))}
    rivals = np.array([rival_of[rival] for rival in columns[5]], np.int8)
    return Tested.of(*_shared(Tested, columns, k), rivals, *np.array(columns[6:8], float))


def _evolved(rows: Sequence[Sequence[Any]], k: int) -> Evolved:
    end = 5 + len(_OF_CONTESTS)
    columns = list(zip(*rows, strict=True)) or [()] * (end + 1)
    numbers = np.array(columns[5:end], float).T
    is_rough = np.array([{"full": False, "rough": True}[test] for test in columns[end]], bool)
    return Evolved.of(*_shared(Evolved, columns, k), numbers[:, ::2], numbers[:, 1::2], is_rough)
