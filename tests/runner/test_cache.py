"""Compiling one small kernel stands for compiling all: they share the mechanism."""

import os
import subprocess
import sys

USE_A_KERNEL = [
    sys.executable,
    "-c",
    "from normscope.core.kernels import tables\n"
    "import numpy as np\n"
    "print(tables.spell_out(2, np.eye(4, dtype='u1'), np.zeros(4, int), np.array([4]), np.array([2])))",
]


def test_many_processes_start_at_once_on_a_cold_cache(tmp_path):
    cold = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    processes = [subprocess.Popen(USE_A_KERNEL, env=cold, stdout=subprocess.PIPE, text=True) for _ in range(3)]
    assert [process.communicate()[0] for process in processes] == ["[[0 0 1 0]]\n"] * 3
    assert len(list(tmp_path.rglob("*.nbc"))) == 1


def test_no_writable_cache_is_needed(tmp_path):
    (tmp_path / "a file").touch()
    nowhere = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "a file/cache")}
    assert subprocess.check_output(USE_A_KERNEL, env=nowhere, text=True) == "[[0 0 1 0]]\n"
