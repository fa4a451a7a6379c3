"""The table `estimates`, which holds the norms of a search under private opinions."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from normscope.core.norms.norm import id_limit
from normscope.core.screening.tested import NOBODY, Tested, rival_names, verdict_names
from normscope.core.sets import ids
from normscope.core.theory.taxonomy import UNKNOWN, class_code, class_name
from normscope.runner.store.block import ResultsTable
from normscope.runner.store.connection import reading
from normscope.runner.store.read import decoded

_COLUMNS = ["id", "class", "verdict", "cooperation", "cooperation_error", "rival", "gain", "gain_error"]
_SCHEMA = """CREATE TABLE IF NOT EXISTS estimates (
    run               INTEGER NOT NULL REFERENCES runs,
    block             INTEGER NOT NULL,
    id                TEXT NOT NULL,
    class             TEXT,
    verdict           TEXT NOT NULL,
    cooperation       REAL NOT NULL,
    cooperation_error REAL NOT NULL,
    rival             TEXT,
    gain              REAL,
    gain_error        REAL,
    PRIMARY KEY (run, block, id)
) WITHOUT ROWID"""
_CHUNK = 20_000  # rows that are read at a time


def table(k: int) -> ResultsTable:
    return ResultsTable("estimates", _COLUMNS, _encode, lambda rows: _decode(rows, k), _SCHEMA, format_version=2)


def chunks(path: Path, run: int, k: int, only_robust: bool) -> Iterator[Tested]:
    """A run's rows in a fixed order, a few thousand at a time."""
    after = {"block": 0, "id": ""}
    while True:
        with reading(path) as db:
            found = db.execute(
                f"""SELECT {", ".join(_COLUMNS)}, block FROM estimates
                    WHERE run = :run AND (block, id) > (:block, :id) AND (verdict = 'robust' OR NOT :only_robust)
                    ORDER BY block, id LIMIT {_CHUNK}""",
                {"run": run, "only_robust": only_robust, **after},
            ).fetchall()
        yield decoded(path, table(k).decode, found)
        if len(found) < _CHUNK:
            return
        after = {"block": found[-1][-1], "id": found[-1][0]}


def _encode(rows: Tested) -> list[Any]:
    """Gives the values of the columns, row after row. SQLite stores NaN as NULL."""
    names = {code: class_name(code, rows.k) for code in np.unique(rows.classes).tolist()}
    classes = [None if names[code] == UNKNOWN else names[code] for code in rows.classes.tolist()]
    columns = map(str, rows.members(0, len(rows))[1].tolist()), classes, *(c.tolist() for c in rows.columns().values())
    return [value for row in sorted(zip(*columns, strict=True), key=lambda row: row[0]) for value in row]


def _decode(rows: Sequence[Sequence[Any]], k: int) -> Tested:
    """Raises ValueError, KeyError or TypeError if a row is not one that `_encode` could have written."""
    texts, classes, verdicts, cooperation, error, rivals, gain, gain_error, *_ = (
        list(zip(*rows, strict=True)) or [()] * 8
    )
    numbers = np.array(list(map(int, texts)), np.int64 if k <= 3 else object)
    level = np.array(cooperation, float)
    if not ((numbers >= 0) & (numbers < id_limit(k)) & (level >= 0) & (level <= 1 + 1e-9)).all():
        raise ValueError("a norm's ID or its cooperation is out of range")
    codes = {name: class_code(name or UNKNOWN, k) for name in set(classes)}
    culprit_of = {name: number for number, name in enumerate(verdict_names(k))} | {"robust": NOBODY}
    rival_of = {name or None: number for number, name in enumerate(rival_names(k))}
    return Tested.of(
        ids.cells(numbers, k),
        np.array([codes[name] for name in classes], np.int32),
        level,
        np.array(error, float),
        np.array([culprit_of[verdict] for verdict in verdicts], np.int8),
        np.array([rival_of[rival] for rival in rivals], np.int8),
        np.array(gain, float),
        np.array(gain_error, float),
    )
