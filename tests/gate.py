"""Holds runs after their first block, so that a test finds them at work however fast or busy the machine is."""

import os

from kill import wait_until

# Python runs a sitecustomize.py on its path as it starts. This one acts only in a worker of the pool or of Dask.
_IN_EVERY_PROCESS = """
import os, sys, time
from pathlib import Path

def compute(assignment, block):
    folder = Path(__file__).parent
    try:
        (folder / f"passed.{os.getppid()}").touch(exist_ok=False)
    except FileExistsError:
        (folder / f"held.{os.getpid()}").touch()
        while not (folder / "open").exists():
            time.sleep(0.01)
    return at_once(assignment, block)

if any("engine.pool" in word or word == "worker" for word in sys.orig_argv):
    from normscope.runner.engine import workers
    at_once, workers.compute = workers.compute, compute
"""


class Gate:
    """The workers that one process starts from now on compute one block between them, and then wait for `open`."""

    def __init__(self, folder, monkeypatch):
        self._folder = folder
        (folder / "sitecustomize.py").write_text(_IN_EVERY_PROCESS)
        monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)

    def holding(self, count=1):
        """Waits until so many workers are held, each with a block, and gives their process IDs."""
        wait_until(lambda: len(self._held()) >= count)
        return self._held()

    def _held(self):
        return [int(file.suffix[1:]) for file in self._folder.glob("held.*")]

    def open(self):
        (self._folder / "open").touch()
