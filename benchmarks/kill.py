"""Kills the runner with SIGKILL at random moments, and checks that every run still ends as an undisturbed one does.

python benchmarks/kill.py [KILLS [SEED]]
"""

import os
import random
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

SEARCH = [sys.executable, "-m", "normscope.cli", "search", "--workers", "2", "--db"]


def contents(db):
    """Everything in a database that must not depend on how it was computed."""
    with closing(sqlite3.connect(db)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        queries = (
            "SELECT parameters, blocks_done, blocks_total, tally, finished IS NULL FROM runs ORDER BY run",
            "SELECT run, block, tally FROM blocks ORDER BY run, block",
            "SELECT * FROM families ORDER BY run, block, cells",
        )
        return [connection.execute(query).fetchall() for query in queries]


def living(leader):
    """The processes of a process group, apart from dead ones that nobody has collected yet."""
    listing = subprocess.run(["ps", "-A", "-o", "pid=,pgid=,stat="], capture_output=True, text=True, check=True).stdout
    rows = [line.split() for line in listing.splitlines()]
    return [int(pid) for pid, group, state in rows if int(group) == leader and not state.startswith("Z")]


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.001)
    return result


def torment(folder, kills, seed):
    """Returns how many searches were carried to their end."""
    draw, start = random.Random(seed), time.monotonic()
    subprocess.run([*SEARCH, folder / "calm.db"], check=True, capture_output=True)
    length, expected = time.monotonic() - start, contents(folder / "calm.db")
    searches = 0
    while kills > 0:
        db = folder / f"{searches}.db"
        while True:
            creating = not db.exists() and (searches == 0 or draw.random() < 0.5)
            runner = subprocess.Popen([*SEARCH, db], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, process_group=0)
            if creating:  # too brief a moment to hit by chance
                wait_until(db.exists)
            try:
                moment = draw.uniform(0, 0.004) if creating else draw.uniform(0, length)
                _, errors = runner.communicate(timeout=moment if kills > 0 else 600)
            except subprocess.TimeoutExpired:
                os.kill(runner.pid, 9)
                runner.communicate()
                kills -= 1
                wait_until(lambda group=runner.pid: not living(group), 20)
            else:
                assert runner.returncode == 0, errors.decode()
                break
        assert contents(db) == expected
        db.unlink()
        searches += 1
    return searches


if __name__ == "__main__":
    kills, seed = [*map(int, sys.argv[1:]), *(200, 1)[len(sys.argv) - 1 :]]
    with tempfile.TemporaryDirectory() as scratch:
        print(f"{kills} kills in {torment(Path(scratch), kills, seed)} searches: every result is identical.")
