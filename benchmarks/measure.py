"""Wall time, processor time and memory of whole commands."""

import os
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass

NORMSCOPE = [sys.executable, "-m", "normscope.cli"]
YARDSTICK = [sys.executable, "-c", "import numba"]


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float  # of the command and its workers
    megabytes: float  # the peak of the largest of those processes


def once(command, stdout=subprocess.DEVNULL, **options):
    start = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=stdout, stderr=subprocess.DEVNULL, **options)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == 0, command
    unit = 1e6 if sys.platform == "darwin" else 1e3
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / unit)


def median(measure, times=5):
    costs = [measure() for _ in range(times)]
    return Cost(*(statistics.median(getattr(cost, name) for cost in costs) for name in ("wall", "cpu", "megabytes")))
