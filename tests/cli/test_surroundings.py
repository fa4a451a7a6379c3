"""Odd surroundings give the result, or a message that names the true cause."""

import errno
import json
import os
import pty
import shutil
import signal
import sqlite3
import subprocess
import sys

import pytest

from kill import contents
from normscope.core import NormscopeError
from normscope.runner import Stopped, count, open_run, search, status
from processes import LONG_FLAGS, ended, obey_permissions, started, wait_for_a_block
from support import NORMSCOPE, cli, cli_json

SMALL = ["search", "--second-order", "--workers", "1"]


def shell(redirection, *arguments, cwd):
    command = ["sh", "-c", f'exec "$@" {redirection}', "sh", *NORMSCOPE, *arguments]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=600)


@pytest.mark.thorough
@pytest.mark.parametrize("redirection", ["2>&-", "<&- 2>&-", "2>/dev/full"])
def test_a_search_needs_no_standard_error(tmp_path, redirection):
    done = shell(redirection, *SMALL, "--json", cwd=tmp_path)
    assert (done.returncode, json.loads(done.stdout)["core"]) == (0, 33)
    refused = shell(redirection, "show", "nonsense", cwd=tmp_path)
    assert (refused.returncode, refused.stdout) == (2, "")


@pytest.mark.thorough
def test_a_closed_standard_output_is_named_and_the_run_is_kept(tmp_path):
    done = shell(">&-", *SMALL, cwd=tmp_path)
    assert done.returncode == 1
    assert done.stderr.endswith("Error: cannot use standard output: it is closed.\n")
    assert count(open_run(tmp_path / "normscope.db")).total == 33
    assert "No norm was given" in shell("<&-", "show", "-", cwd=tmp_path).stderr


@pytest.mark.thorough
def test_a_search_outlives_the_terminal_of_its_progress_bar(tmp_path, undisturbed):
    ours, theirs = pty.openpty()
    command = [*NORMSCOPE, "search", *LONG_FLAGS, "--json"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=theirs) as runner:
        os.close(theirs)
        os.read(ours, 1)
        os.close(ours)
        assert json.loads(runner.communicate(timeout=600)[0])["state"] == "complete"
    assert runner.returncode == 0


@pytest.mark.thorough
def test_a_notebooks_environment_changes_nothing(tmp_path):
    notebook = os.environ | {"MPLBACKEND": "module://no_such_package.backend_inline", "FORCE_COLOR": "1"}
    shown = cli("show", "L1", "--graph", "g.pdf", cwd=tmp_path, env=notebook)
    assert (tmp_path / "g.pdf").read_bytes().startswith(b"%PDF")
    assert shown.stdout == cli("show", "L1").stdout


@pytest.mark.thorough
def test_python_files_in_the_working_folder_are_not_imported(tmp_path):
    for name in ("signal", "threading", "numba", "socket"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('imported')")
    command = shutil.which("normscope", path=os.path.dirname(sys.executable))  # noqa: PTH120
    done = subprocess.run([command, *SMALL, "--json"], cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert json.loads(done.stdout)["core"] == 33
    assert "imported" not in done.stderr


@pytest.mark.thorough
def test_a_suspended_worker_is_replaced(gate, tmp_path, undisturbed):
    with started("search", *LONG_FLAGS, "--db", tmp_path / "n.db", "--workers", 1) as runner:
        wait_for_a_block(tmp_path / "n.db")
        os.kill(gate.holding()[0], signal.SIGSTOP)
        gate.open()
        assert "will run again" in ended(runner, 0)
    assert contents(tmp_path / "n.db") == undisturbed


NO_LOCKS = """
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
static int refuse(void) { errno = atoi(getenv("LOCK_ERROR")); return -1; }
int flock(int file, int operation) { return refuse(); }
#define WRAP(name) int name##_(int file, int command, void *argument) __asm__(#name); \\
    int name##_(int file, int command, void *argument) { \\
        if (command == F_SETLK || command == F_SETLKW || command == F_GETLK) return refuse(); \\
        return ((int (*)(int, int, void *))dlsym(RTLD_NEXT, #name))(file, command, argument); }
WRAP(fcntl)
WRAP(fcntl64)
"""


@pytest.mark.thorough
@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("cc"), reason="it preloads a library written in C")
@pytest.mark.parametrize("error", [errno.ENOSYS, errno.ENOLCK])
def test_a_file_system_without_locks_is_named(searched, tmp_path, error):
    library = tmp_path / "nolocks.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-xc", "-", "-ldl", "-o", library], input=NO_LOCKS.encode(), check=True)
    shutil.copy(searched("second-order", second_order=True).db, tmp_path / "old.db")
    without = os.environ | {"LD_PRELOAD": str(library), "LOCK_ERROR": str(error)}
    for arguments in (SMALL, ["count", "--db", "old.db"], ["search", "--db", "old.db"]):
        assert "no working file locks" in cli(*arguments, cwd=tmp_path, env=without, status=1).stderr


@pytest.mark.thorough
def test_a_leftover_lock_file_that_is_not_ours(tmp_path):
    db, lock = tmp_path / "n.db", tmp_path / "n.db.run1.lock"
    with pytest.raises(Stopped):
        search(db, second_order=True, time_limit=1e-6)
    lock.touch(0o000)
    assert f"Cannot lock {lock}" in cli("resume", "--db", db, preexec_fn=obey_permissions, status=1).stderr
    lock.chmod(0o444)
    assert cli_json("resume", "--db", db, preexec_fn=obey_permissions)["runs"][0]["core"] == 33


def test_an_empty_shard_of_a_sweep_prints_a_document(tmp_path):
    document = cli_json("sweep", "--second-order", "--mu", "1e-3,2e-3", "--shard", "40/40", cwd=tmp_path)
    assert [point["partial"] for point in document["points"]] == [True, True]
    assert (document["common_core"], document["plot"]) == (None, None)


def test_the_byte_with_which_sqlite_begins_a_file_on_exfat_is_an_empty_database(tmp_path):
    (tmp_path / "n.db").write_bytes(b"S")
    assert count(search(tmp_path / "n.db", second_order=True, workers=1)).total == 33


def test_too_old_an_sqlite_is_named(full_db, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 7, 17))
    with pytest.raises(NormscopeError, match=r"needs 3\.15"):
        status(full_db)


@pytest.mark.thorough
@pytest.mark.parametrize(
    "command",
    [
        "sweep --reputations 2 --mu 1e-3,2e-3 --workers 1 --common out.svg",
        "scan L3 --mu 1e-3,2e-3 --plot out.svg",
        "simulate L3 --sweeps 64 --plot out.svg",
        "simulate L3 --sweeps 64 --vary mu-p=0.01,0.1 --plot out.svg",
        "evolve L3 --players 4 --sweeps 64 --payoffs out.svg",
    ],
)
def test_files_are_written_though_nobody_reads_what_is_printed(tmp_path, command):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as pipe:
        environment = os.environ | {"PYTHONUNBUFFERED": "1"}
        subprocess.run([*NORMSCOPE, *command.split()], stdout=pipe, env=environment, cwd=tmp_path, check=True)
    assert (tmp_path / "out.svg").stat().st_size


@pytest.mark.thorough
def test_a_signal_does_not_wait_for_a_thread_that_hears_nothing(tmp_path):
    """The simulation stands for compiling, and sleeps far longer than this test waits."""
    deaf = """
import time
from normscope.cli.main import main
from normscope.core.finite.replicates import Replicate

def run(*_):
    print("begun", flush=True)
    time.sleep(600)

Replicate.run = run
main()
"""
    command = [sys.executable, "-c", deaf, "simulate", "L1", "--workers", "1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "begun\n"
            process.terminate()
            assert process.wait(30) == 128 + signal.SIGTERM
        finally:
            process.kill()
