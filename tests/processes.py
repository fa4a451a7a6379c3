"""Real runners to interrupt, and what they should end with."""

import ctypes
import os
import subprocess
import time
from contextlib import contextmanager, suppress

from kill import living, wait_until
from normscope.runner import status
from normscope.runner.store.connection import NoRuns
from support import NORMSCOPE

# Twelve blocks, which can be over in a third of a second. To catch them in the act, take the fixture `gate`.
LONG = {"sample": 12 * 2**18, "seed": 3, "core_only": True}
LONG_FLAGS = ["--sample", str(LONG["sample"]), "--seed", "3", "--core-only"]


@contextmanager
def started(*arguments, before=(), **options):
    """A command in a process group of its own, of which nothing outlives the test."""
    command = [*before, *NORMSCOPE, *map(str, arguments)]
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, process_group=0, **pipes, **options) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, 9)


def blocks_done(db):
    try:
        return sum(run.blocks_done for run in status(db))
    except NoRuns:
        return 0


def wait_for_a_block(db, beyond=0):
    wait_until(lambda: blocks_done(db) > beyond or time.sleep(0.01))  # or the looking would take a core from the run


def ended(process, expected):
    """Its standard error, once it has ended with this status and left no worker behind."""
    _, errors = process.communicate(timeout=120)
    assert "Traceback" not in errors, errors
    assert process.returncode == expected, errors
    wait_until(lambda: not living(process.pid), 20)
    return errors


def obey_permissions():
    """For preexec_fn: root gives up its right to ignore them (PR_CAPBSET_DROP of CAP_DAC_*)."""
    if os.geteuid() == 0:
        ctypes.CDLL(None).prctl(24, 1)
        ctypes.CDLL(None).prctl(24, 2)
