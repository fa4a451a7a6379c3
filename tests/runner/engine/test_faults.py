"""Whatever happens to a run, it ends as an undisturbed one does."""

import os
import resource
import signal
import sqlite3
from contextlib import closing

import pytest

from kill import contents, living, torment
from normscope.runner import open_run
from processes import LONG_FLAGS, blocks_done, ended, obey_permissions, started, wait_for_a_block
from support import cli, cli_json


@pytest.mark.thorough
def test_signals_and_the_time_limit_stop_it_and_resume_finishes(gate, tmp_path, undisturbed):
    db = tmp_path / "a run's.db"
    assert (
        "normscope resume --db '" in cli("search", *LONG_FLAGS, "--db", db, "--time-limit", "0.01s", status=75).stderr
    )
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1):
        before = blocks_done(db)
        with started("search", *LONG_FLAGS, "--db", db, "--workers", 1) as runner:
            wait_for_a_block(db, before)
            os.killpg(runner.pid, number)  # terminals and schedulers signal the workers too
            assert "normscope resume" in ended(runner, 128 + number)
    gate.open()
    assert open_run(db).state == "interrupted"
    partial = cli("count", "--db", db)
    assert "(partial)" in partial.stdout
    assert "Partial: run 1 has" in partial.stderr
    assert cli_json("resume", "--db", db)["runs"][0]["state"] == "complete"
    assert contents(db) == undisturbed


@pytest.mark.thorough
def test_it_outlasts_a_hang_up_a_killed_worker_a_second_runner_and_a_slow_reader(gate, tmp_path, undisturbed):
    db = tmp_path / "n.db"
    with started("search", *LONG_FLAGS, "--db", db, "--workers", 1, before=["nohup"]) as runner:
        wait_for_a_block(db)
        with closing(sqlite3.connect(db, timeout=60, isolation_level=None)) as reader:
            reader.execute("BEGIN")
            reader.execute("SELECT count(*) FROM families").fetchall()  # holds the runner up until it is closed
            [worker] = gate.holding()
            gate.open()
            os.killpg(runner.pid, signal.SIGHUP)
            assert open_run(db).state == "running"
            assert f"by process {runner.pid} on" in cli("resume", "--db", db, status=1).stderr
            assert cli_json("count", "--db", db)["partial"]
            os.kill(worker, signal.SIGKILL)
        assert "will run again: its worker died" in ended(runner, 0)
    assert contents(db) == undisturbed
    assert [path.name for path in tmp_path.iterdir()] == ["n.db"]


@pytest.mark.thorough
def test_sigkill_at_random_moments(tmp_path, full_db):
    assert torment(tmp_path, kills=3, seed=2) >= 1


@pytest.mark.thorough
def test_a_block_that_keeps_failing_is_reported(tmp_path, undisturbed):
    (tmp_path / "sitecustomize.py").write_text(
        "import sys\n"
        "if any('engine.pool' in word for word in sys.orig_argv):\n"
        "    from normscope.core.public.search import block as search\n"
        "    sound = search.search_block\n"
        "    search.search_block = lambda task, block: 1 / 0 if block == 3 else sound(task, block)\n"
    )
    db, faulty = tmp_path / "n.db", os.environ | {"PYTHONPATH": str(tmp_path)}
    failed = cli("search", *LONG_FLAGS, "--db", db, "--workers", 1, env=faulty, status=1)
    assert "Block 3 keeps failing: ZeroDivisionError" in failed.stderr
    assert not failed.stdout
    run = open_run(db)
    assert (run.state, run.blocks_done) == ("interrupted", run.blocks_total - 1)
    assert any("ZeroDivisionError" in message for _, message in run.events())
    cli("resume", "--db", db)
    assert contents(db) == undisturbed


@pytest.mark.thorough
def test_a_full_disk_and_a_read_only_folder_lose_nothing(tmp_path, undisturbed):
    db = tmp_path / "n.db"

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))

    assert "disk is full" in cli("search", *LONG_FLAGS, "--db", db, preexec_fn=small_disk, status=1).stderr
    kept = blocks_done(db)
    assert kept > 0
    tmp_path.chmod(0o555)
    try:
        for arguments in (["resume", "--db", db], ["search", "--db", tmp_path / "new.db"]):
            assert "--db" in cli(*arguments, preexec_fn=obey_permissions, status=1).stderr
        assert cli_json("status", "--db", db, preexec_fn=obey_permissions)["runs"][0]["blocks_done"] == kept
    finally:
        tmp_path.chmod(0o755)
    cli("resume", "--db", db)
    assert contents(db) == undisturbed


@pytest.mark.thorough
def test_workers_die_with_their_runner(gate, tmp_path):
    with started("search", *LONG_FLAGS, "--db", tmp_path / "n.db", "--workers", 2) as runner:
        assert set(gate.holding(2)) < set(living(runner.pid))
        runner.kill()
        ended(runner, -signal.SIGKILL)
    assert open_run(tmp_path / "n.db").state == "interrupted"
