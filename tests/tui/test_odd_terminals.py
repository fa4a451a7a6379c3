"""Terminals that go away, stall, or do not speak UTF-8."""

import fcntl
import os
import pty
import select
import shlex
import shutil
import signal
import sqlite3
import subprocess
import sys
import termios
import time
from contextlib import closing, contextmanager, suppress

import pytest
from test_real_terminal import read_until

from kill import living, wait_until
from normscope.runner import open_run
from normscope.runner.store import locks
from support import NORMSCOPE

HUNG_UP = 128 + signal.SIGHUP
SCREEN = {"TERM": "xterm-256color", "COLUMNS": "200", "LINES": "50"}


@contextmanager
def application(folder, command=NORMSCOPE, hang_up=None, stderr=None, **environment):
    """The process, and the other end of its terminal. If `hang_up` is a handler, closing that end sends SIGHUP."""

    def take_the_terminal():
        if hang_up is not None:
            fcntl.ioctl(0, termios.TIOCSCTTY, 0)
            signal.signal(signal.SIGHUP, hang_up)

    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (50, 200))
    streams = {"stdin": theirs, "stdout": theirs, "stderr": stderr or theirs}
    options = {"cwd": folder, "env": os.environ | SCREEN | environment, "start_new_session": True}
    with (
        os.fdopen(ours, "r+b", 0) as terminal,
        os.fdopen(theirs),
        subprocess.Popen(command, preexec_fn=take_the_terminal, **streams, **options) as process,
    ):
        try:
            process.terminal = theirs
            yield process, terminal
        finally:
            process.kill()


def changed(code):
    """The command, with some code run first."""
    return [sys.executable, "-c", f"{code}\nfrom normscope.cli.main import main\nmain()"]


def status_of(process, terminal):
    def has_ended():
        if select.select([terminal], [], [], 0.05)[0]:
            terminal.read(1 << 16)
        return process.poll() is not None

    wait_until(has_ended)
    return process.returncode


@pytest.mark.thorough
@pytest.mark.parametrize("hang_up", [None, signal.SIG_DFL, signal.SIG_IGN], ids=["no signal", "SIGHUP", "nohup"])
@pytest.mark.parametrize(
    "moment", ["drawing", *(pytest.param(m, marks=pytest.mark.thorough) for m in ("idle", "start"))]
)
def test_it_exits_when_its_terminal_goes_away(tmp_path, hang_up, moment):
    with application(tmp_path, hang_up=hang_up) as (process, terminal):
        read_until(terminal.fileno(), "\x1b[?1049h" if moment == "start" else "33 billion")
        if moment == "drawing":
            terminal.write(b"4")
            read_until(terminal.fileno(), "A CESS for")
            terminal.write(b"t" * 50)
            terminal.read(1 << 16)
        terminal.close()
        assert process.wait(120) == HUNG_UP
        assert not living(process.pid)


@pytest.mark.thorough
def test_a_search_that_it_started_outlives_the_terminal(gate, tmp_path):
    with application(tmp_path, hang_up=signal.SIG_DFL) as (process, terminal):
        read_until(terminal.fileno(), "33 billion")
        terminal.write(b"s")
        read_until(terminal.fileno(), "Start")
        terminal.write(b"\r")
        read_until(terminal.fileno(), "running")
        terminal.close()
        assert process.wait(120) == HUNG_UP
    assert open_run(tmp_path / "normscope.db").state == "running"
    gate.open()
    wait_until(lambda: time.sleep(0.2) or open_run(tmp_path / "normscope.db").state != "running", 600)
    assert open_run(tmp_path / "normscope.db").state == "complete"


@pytest.mark.thorough
def test_after_quitting_during_a_run_the_terminal_says_that_it_goes_on(searched, tmp_path):
    db = shutil.copy(searched("two", reputations=2).db, tmp_path / "normscope.db")
    with closing(sqlite3.connect(db)) as connection, connection:
        connection.execute("UPDATE runs SET finished = NULL, blocks_done = 0, runner = 'far:9'")
    with locks.holding(db, 1), application(tmp_path) as (process, terminal):
        read_until(terminal.fileno(), "running")
        terminal.write(b"q")
        written = read_until(terminal.fileno(), "carries on")
        assert b"Run 1 goes on in the background" in written.rpartition(b"\x1b[?1049l")[2]  # on the normal screen
        assert status_of(process, terminal) == 0


@pytest.mark.thorough
def test_a_signal_ends_it_though_its_terminal_takes_no_output(tmp_path):
    impatient = changed("from normscope.tui import app\napp._EXIT_PATIENCE = 1")
    with application(tmp_path, impatient) as (process, terminal):
        read_until(terminal.fileno(), "33 billion")
        termios.tcflow(process.terminal, termios.TCOOFF)
        process.terminate()
        assert process.wait(120) == 128 + signal.SIGTERM


@pytest.mark.thorough
@pytest.mark.skipif(not shutil.which("tmux"), reason="needs tmux")
def test_it_exits_when_tmux_is_killed_while_it_draws(tmp_path):
    def tmux(*arguments):
        command = ["tmux", "-f", os.devnull, "-L", f"normscope-test-{os.getpid()}", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout

    pid = int(tmux("new-session", "-dP", "-F", "#{pane_pid}", "-x200", "-y50", f"exec {shlex.join(NORMSCOPE)} tui L1"))
    try:
        wait_until(lambda: "A CESS" in tmux("capture-pane", "-p"))
        tmux("send-keys", *"t" * 50)
        assert living(pid)
        tmux("kill-server")
        wait_until(lambda: not living(pid))
    finally:
        tmux("kill-server")
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)


@pytest.mark.thorough
def test_bytes_that_are_not_utf8_are_ignored_and_the_keys_among_them_are_not(tmp_path):
    with application(tmp_path) as (process, terminal):
        read_until(terminal.fileno(), "33 billion")
        terminal.write(b"\xb5\xff\xe94\xed\xa0\x80")
        read_until(terminal.fileno(), "A CESS for")
        terminal.write(b"q\xe2")
        assert status_of(process, terminal) == 0


@pytest.mark.thorough
@pytest.mark.parametrize(
    "fault",
    [
        "from normscope.tui.app import Normscope\nNormscope.on_mount = lambda _: 1 / 0",
        "from textual.drivers.linux_driver import LinuxDriver\nLinuxDriver.run_input_thread = lambda _: 1 / 0",
    ],
    ids=["in a handler", "in the input thread"],
)
def test_a_crash_has_status_1(tmp_path, fault):
    with application(tmp_path, changed(fault)) as (process, terminal):
        read_until(terminal.fileno(), "ZeroDivisionError")
        assert status_of(process, terminal) == 1


@pytest.mark.parametrize("setting", [{"PYTHONIOENCODING": "latin-1"}, {"LC_ALL": "C", "PYTHONUTF8": "0"}])
def test_another_encoding_is_refused(tmp_path, setting):
    with application(tmp_path, **setting) as (process, terminal):
        read_until(terminal.fileno(), "PYTHONIOENCODING=utf-8")
        assert status_of(process, terminal) == 2


@pytest.mark.thorough
@pytest.mark.parametrize("setting", [{"LC_ALL": "C"}, {"stderr": subprocess.DEVNULL}])
def test_it_is_legible_in_the_c_locale_and_without_standard_error(tmp_path, setting):
    with application(tmp_path, [*NORMSCOPE, "tui", "L1"], **setting) as (process, terminal):
        read_until(terminal.fileno(), "──")
        terminal.write(b"q")
        assert status_of(process, terminal) == 0
