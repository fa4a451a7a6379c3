"""Changes to a database. Each function is one transaction."""

import json
import os
import socket
import sqlite3
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from sqlite_utils import Database

from normscope.core.search.spaces import LAYOUT
from normscope.core.search.task import Found
from normscope.runner.parameters import Parameters
from normscope.runner.store import rows
from normscope.runner.store.connection import writing
from normscope.runner.version import version

_ROWS_AT_ONCE = 32


@dataclass(frozen=True)
class Block:
    number: int
    found: Found
    seconds: float  # that a worker spent on it


@dataclass(frozen=True)
class Writer:
    path: Path
    waiting: Callable[[], None] = lambda: None  # called while others hold the database; may raise
    check_stop: Callable[[], None] = lambda: None  # called during long statements; may raise

    def add_runs(self, searches: Sequence[Parameters]) -> None:
        """Adds a run for each, unless another process has just done so."""
        with writing(self.path, self.waiting) as db:
            for parameters in searches:
                if not db["runs"].count_where("parameters = ?", [parameters.model_dump_json()]):
                    _add_run(db, parameters.model_dump_json(), parameters.space.blocks)

    def add_finished_run(self, parameters: str, block: Block, message: str) -> int:
        with writing(self.path, self.waiting) as db:
            run = _add_run(db, parameters, 1)
            _add_blocks(db, run, [block], block.seconds, self.check_stop)
            _log(db, run, message)
            return run

    def start(self, run: int, shard: int | None, shards: int | None, message: str) -> None:
        """Records that this process now works on the run, or on one shard of it."""
        with writing(self.path, self.waiting) as db:
            db.execute(
                "UPDATE runs SET runner = ?, started = ?, shard = ?, shards = coalesce(?, shards) WHERE run = ?",
                [f"{socket.gethostname()}:{os.getpid()}", time.time(), shard, shards, run],
            )
            _log(db, run, message)

    def commit(self, run: int, blocks: Sequence[Block], seconds: float) -> None:
        """Stores results with their checkpoints. The last block completes the run in the same transaction."""
        with writing(self.path, self.waiting) as db:
            _add_blocks(db, run, blocks, seconds, self.check_stop)

    def log(self, run: int, message: str) -> None:
        with writing(self.path, self.waiting) as db:
            _log(db, run, message)


def _add_run(db: Database, parameters: str, blocks: int) -> int:
    added = db.execute(
        "INSERT INTO runs (parameters, version, layout, blocks_total, created) VALUES (?, ?, ?, ?, ?)",
        [parameters, version(), LAYOUT, blocks, time.time()],
    )
    return int(added.lastrowid or 0)


def _log(db: Database, run: int, message: str) -> None:
    db.execute("INSERT INTO events VALUES (?, ?, ?)", [run, time.time(), message])


def _add_blocks(
    db: Database, run: int, blocks: Sequence[Block], seconds: float, check_stop: Callable[[], None]
) -> None:
    state = next(db.query("SELECT tally, blocks_done, blocks_total FROM runs WHERE run = ?", [run]))
    tally, done = Counter[str](json.loads(state["tally"])), state["blocks_done"]
    for block in blocks:
        checkpoint = [run, block.number, time.time(), block.seconds, json.dumps(block.found.tally)]
        if not db.execute("INSERT OR IGNORE INTO blocks VALUES (?, ?, ?, ?, ?)", checkpoint).rowcount:
            continue  # already there, as when the lock that keeps a second runner out was deleted
        _add_families(db, run, block)
        tally.update(block.found.tally)
        done += 1
    if done == state["blocks_total"] > state["blocks_done"]:
        if "moment 1" in tally:
            with _interruptible(db, check_stop):
                tally["rows"] -= _drop_repeats(db, run)
        db.execute("UPDATE runs SET finished = ? WHERE run = ?", [time.time(), run])
        _log(db, run, "Complete.")
    db.execute(
        "UPDATE runs SET tally = ?, blocks_done = ?, seconds = seconds + ? WHERE run = ?",
        [json.dumps(tally, sort_keys=True), done, seconds, run],
    )


def _add_families(db: Database, run: int, block: Block) -> None:
    """Many rows to a statement, which halves the time."""
    columns, values = rows.columns(block.found.families.k), rows.encode(block.found.families)
    row, step = f"({run:d}, {block.number:d}{', ?' * len(columns)})", _ROWS_AT_ONCE * len(columns)

    def insert(n: int) -> str:
        return f"INSERT OR FAIL INTO families (run, block, {', '.join(columns)}) VALUES {', '.join([row] * n)}"

    whole = len(values) - len(values) % step
    db.conn.executemany(insert(_ROWS_AT_ONCE), (values[start : start + step] for start in range(0, whole, step)))
    if rest := values[whole:]:
        db.conn.execute(insert(len(rest) // len(columns)), rest)


@contextmanager
def _interruptible(db: Database, check_stop: Callable[[], None]) -> Iterator[None]:
    """SQLite abandons a statement whose progress handler raises, but keeps the reason to itself."""
    db.conn.set_progress_handler(check_stop, 5_000_000)
    try:
        yield
    except sqlite3.OperationalError:
        check_stop()
        raise
    finally:
        db.conn.set_progress_handler(None, 0)


def _drop_repeats(db: Database, run: int) -> int:
    """A sample can draw a family again in another block. Only the first stays."""
    dropped = db.execute(
        """DELETE FROM families WHERE run = :run AND (block, cells) IN (
               SELECT block, cells FROM (
                   SELECT block, cells, row_number() OVER (PARTITION BY cells ORDER BY block) AS nth
                   FROM families WHERE run = :run)
               WHERE nth > 1)""",
        {"run": run},
    )
    return int(dropped.rowcount)
