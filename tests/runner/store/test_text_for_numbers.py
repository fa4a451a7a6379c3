"""SQLite lets an edit put text where a number belongs. The error then names the table and the column."""

import shutil
import sqlite3
from contextlib import closing

import pytest

import normscope
from normscope.runner.store import read
from support import PRIVATE_TWO


def events(db):
    return read.events(db, 1, 10)


def sweep(db):
    return normscope.sweep(db, reputations=2, mu=[0.001]).common_core


@pytest.mark.parametrize(
    ("table", "column", "ask"),
    [
        *(("estimates", column, normscope.table) for column in ("id", "cooperation", "gain_error")),
        *(("families", column, normscope.table) for column in ("norms", "bc_low", "bc_high", "saddle", "h_G")),
        *(("runs", column, normscope.table) for column in ("blocks_total", "seconds", "tally")),
        ("families", "bc_low", sweep),
        ("blocks", "tally", normscope.verify),
        ("events", "time", events),
    ],
)
def test_the_table_and_the_column_are_named(searched, tmp_path, table, column, ask):
    run = searched("private-two", **PRIVATE_TWO) if table == "estimates" else searched("two", reputations=2)
    db = shutil.copy(run.db, tmp_path / "edited.db")
    with closing(sqlite3.connect(db)) as connection, connection:
        connection.execute(f"UPDATE OR IGNORE {table} SET {column} = 'many'")
    options = {"any_bc": True} if table == "estimates" else {}
    with pytest.raises(normscope.NormscopeError, match=f"the table {table} has 'many' in the column {column},"):
        ask(db, **options)
