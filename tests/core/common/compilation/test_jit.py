"""Compiling one small kernel stands for compiling all: they share the mechanism."""

import ctypes
import errno
import fcntl
import os
import random
import re
import resource
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from normscope.core.common.compilation import kernel_cache
from normscope.core.common.compilation.compiling import NOTICE
from processes import obey_permissions
from support import ROOT

RESULT = "[[0 0 1 0]]\n"
USE_A_KERNEL = """
import numpy as np
from numba.core import event
from normscope.core.public.kernels import tables
with event.install_recorder("numba:compile") as compiling:
    print(tables.spell_out(2, np.eye(4, dtype="u1"), np.zeros(4, int), *np.array([[4], [2], [1]]), 1))
print("compiled" if compiling.buffer else "loaded")
"""
NARROW = USE_A_KERNEL.replace("np.zeros(4, int)", "np.zeros(4, 'i2')")
NEVER_WAIT = "import time; time.sleep = lambda _: exit('waited')\n"


def start(cache, script=USE_A_KERNEL, **options):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "PYTHONUNBUFFERED": "1"}  # both streams share a pipe
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.Popen([sys.executable, "-c", script], env=environment, text=True, **pipes, **options)


def outcome(process):
    """Whether the kernel was compiled or loaded, given the right result and no remark but the notice."""
    output = process.communicate(timeout=300)[0].removeprefix(f"{NOTICE}\n")
    assert process.returncode == 0 and output.startswith(RESULT), output
    return output.removeprefix(RESULT).strip()


def use(cache, script=USE_A_KERNEL, **options):
    return outcome(start(cache, script, **options))


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cache")
    assert use(folder) == "compiled"
    return folder


@pytest.fixture
def warm(original, tmp_path):
    return shutil.copytree(original, tmp_path / "cache")


@pytest.mark.thorough
def test_of_many_processes_on_a_cold_cache_one_compiles(tmp_path):
    processes = [start(tmp_path) for _ in range(3)]
    assert sorted(map(outcome, processes)) == ["compiled", "loaded", "loaded"]
    assert len(list(tmp_path.rglob("*.nbc"))) == 1


@pytest.mark.thorough
def test_a_warm_cache_needs_neither_a_lock_nor_writing(warm):
    with next(warm.rglob("*.lock")).open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        for path in warm.rglob("*"):
            path.chmod(0o555)
        assert use(warm, NEVER_WAIT + USE_A_KERNEL, preexec_fn=obey_permissions) == "loaded"


@pytest.mark.thorough
def test_side_by_side_a_kernel_that_another_process_compiles_is_skipped(warm):
    next(warm.rglob("*.nbc")).unlink()
    sharing = """
import numpy as np
from normscope.core.common.compilation.jit import compile_side_by_side
from normscope.core.public.kernels import tables
spelling = lambda: print(tables.spell_out(2, np.eye(4, dtype="u1"), np.zeros(4, int), *np.array([[4], [2], [1]]), 1))
compile_side_by_side([spelling, lambda: print("the next")])
"""
    with next(warm.rglob("*.lock")).open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert start(warm, NEVER_WAIT + sharing).communicate(timeout=300)[0] == f"{NOTICE}\nthe next\n"
    assert use(warm, sharing) == "the next"


DAMAGE = {
    "emptied": lambda content: b"",
    "cut off": lambda content: content[: len(content) // 2],
    "garbage": lambda content: random.Random(0).randbytes(len(content)),
    "machine code": lambda content: content.replace(b"\x7fELF", b"\x7fFLE").replace(b"\xcf\xfa\xed\xfe", b"1234"),
}


@pytest.mark.thorough
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_replaced(warm, damage):
    [path] = warm.rglob("*.nbc")
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert [use(warm), use(warm)] == ["compiled", "loaded"]


@pytest.mark.thorough
def test_the_code_for_other_types_of_arguments_is_never_taken(warm):
    [ours] = warm.rglob("*.nbc")
    assert [use(warm, NARROW), use(warm)] == ["compiled", "loaded"]
    [other] = set(warm.rglob("*.nbc")) - {ours}
    shutil.copy(other, ours)
    assert use(warm) == "compiled"


@pytest.mark.thorough
def test_unreadable_files_and_a_foreign_lock_file_are_no_obstacle(warm):
    for path in warm.rglob("tables.*"):
        path.chmod(0)

    def as_another_user():
        obey_permissions()
        if os.geteuid() == 0:
            ctypes.CDLL(None).prctl(24, 2)  # root can also read anything, by CAP_DAC_READ_SEARCH

    assert [use(warm, NEVER_WAIT + USE_A_KERNEL, preexec_fn=as_another_user) for _ in "12"] == ["compiled", "loaded"]


@pytest.mark.thorough
def test_no_writable_cache_is_needed(tmp_path):
    (tmp_path / "a file").touch()
    assert use(tmp_path / "a file/cache") == "compiled"


@pytest.mark.thorough
@pytest.mark.parametrize("room", [0, 1000])
def test_a_full_disk_under_another_installations_kernels(warm, tmp_path, room):
    shutil.copytree(ROOT / "core", tmp_path / "normscope/core")
    (tmp_path / "normscope/__init__.py").touch()
    before = {path: path.read_bytes() for path in warm.rglob("*.nbc")}
    full = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))}
    assert use(warm, "import sys; sys.dont_write_bytecode = True" + USE_A_KERNEL, cwd=tmp_path, **full) == "compiled"
    assert {path: path.read_bytes() for path in [*warm.rglob("*.nbc"), *warm.rglob("*.tmp")]} == before


@pytest.mark.thorough
@pytest.mark.parametrize("error", ["ENOSYS", "ENOLCK"])
def test_a_file_system_without_locks_still_caches(tmp_path, error):
    no_locks = f"import errno, fcntl\ndef flock(*_): raise OSError(errno.{error}, '')\nfcntl.flock = flock\n"
    assert [use(tmp_path, no_locks + NEVER_WAIT + USE_A_KERNEL) for _ in "12"] == ["compiled", "loaded"]


@pytest.mark.thorough
def test_a_lock_that_is_never_released_is_given_up_on(warm):
    next(warm.rglob("*.nbc")).unlink()
    with next(warm.rglob("*.lock")).open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        impatient = "from normscope.core.common.compilation import kernel_cache; kernel_cache._LOCK_TIMEOUT = 0.2"
        assert use(warm, impatient + USE_A_KERNEL) == "compiled"


@pytest.mark.thorough
def test_a_second_signature_has_a_notice_and_a_lock(warm):
    both = USE_A_KERNEL + NARROW
    processes = [start(warm, both) for _ in range(2)]
    outputs = sorted(process.communicate(timeout=300)[0].replace(RESULT, "") for process in processes)
    assert outputs[0] == f"loaded\n{NOTICE}\ncompiled\n" and "compiled" not in outputs[1]
    for path in warm.rglob("*.nbc"):
        path.unlink()
    with ExitStack() as stack:
        for lock in warm.rglob("*.lock"):
            fcntl.flock(stack.enter_context(lock.open()), fcntl.LOCK_EX)
        impatient = "from normscope.core.common.compilation import kernel_cache; kernel_cache._LOCK_TIMEOUT = 0"
        waiting = impatient + USE_A_KERNEL + "kernel_cache._LOCK_TIMEOUT = 30\n" + NEVER_WAIT + NARROW
        assert start(warm, waiting).communicate(timeout=300)[0].endswith("compiled\nwaited\n")


@pytest.mark.thorough
def test_code_is_not_shared_between_settings_of_numba_that_change_it(warm):
    assert use(warm, "import os; os.environ['NUMBA_BOUNDSCHECK'] = '1'" + USE_A_KERNEL) == "compiled"


HEADER = "from normscope.core.common.compilation.jit import as_array, inlined, kernel, reserve\n"
PACKAGE = {
    "__init__": "",
    "unrelated": "NUMBER = 1",
    "numbers": "NUMBER = 1",
    "parts": HEADER
    + """
from lab.numbers import (
    NUMBER,
)
@inlined
def part(k):
    scratch = as_array(reserve(6), (2, 3))
    for i in range(6):
        scratch[i // 3, i % 3] = i
    return int(scratch[1, 2] - scratch[0, 2] + scratch.size) * NUMBER + 10
""",
    "whole": HEADER + "from . import parts\n@kernel\ndef whole(reputations):\n    return parts.part(len(reputations))",
}
USE_THE_PACKAGE = """
import sys; sys.dont_write_bytecode = True
import lab.unrelated, lab.whole
print(lab.whole.whole(2))
"""


@pytest.fixture
def lab(tmp_path):
    """A package of kernels that normscope has never heard of."""
    (tmp_path / "lab").mkdir()
    for name, text in PACKAGE.items():
        (tmp_path / f"lab/{name}.py").write_text(text)
    return tmp_path / "lab"


def answer(lab, script=USE_THE_PACKAGE):
    return (
        start(lab.parent / "cache", script, cwd=lab.parent).communicate(timeout=300)[0].replace(NOTICE, "new").split()
    )


@pytest.mark.thorough
def test_an_edit_to_any_file_with_a_part_or_a_constant_takes_effect(lab):
    assert answer(lab) == ["new", "19"]
    (lab / "unrelated.py").write_text("NUMBER = 2")
    assert answer(lab) == ["19"]
    (lab / "parts.py").write_text(PACKAGE["parts"].replace("+ 10", "+ 20"))
    assert answer(lab) == ["new", "29"]
    (lab / "numbers.py").write_text("NUMBER = 2")
    assert answer(lab) == ["new", "38"]


@pytest.mark.thorough
def test_an_edit_after_the_import_does_not_spoil_the_cache(lab):
    editing = USE_THE_PACKAGE.replace("print", "open('lab/numbers.py', 'w').write('NUMBER = 2'); print")
    assert [answer(lab, editing), answer(lab)] == [["new", "19"], ["new", "28"]]


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("names", "is_cached"),
    [
        ("_cache", False),
        ("_rebuild|rtsys", False),
        ("_reduce|has_dynamic_globals", False),
        ("get_call_template|_nrt|no_cpython_wrapper|no_cfunc_wrapper", True),
        ("CPUTargetOptions", True),
    ],
)
def test_kernels_work_if_numba_renames_what_it_does_not_document(lab, names, is_cached):
    """To ask for a name that numba never had is the same as to ask for one that it has dropped."""
    shutil.copytree(ROOT / "core", lab.parent / "normscope/core")
    (lab.parent / "normscope/__init__.py").touch()
    renamed = 0
    for path in (lab.parent / "normscope/core/common/compilation").glob("*.py"):
        text, count = re.subn(rf"\b({names})\b", r"\1_of_old", path.read_text())
        path.write_text(text)
        renamed += count
    assert renamed > names.count("|")
    assert [answer(lab), answer(lab)] == [["new", "19"], ["19"] if is_cached else ["new", "19"]]


def test_workers_wait_for_the_first_where_a_shared_lock_needs_a_readable_file(tmp_path, monkeypatch):
    """NFS makes flock a lock on a range of bytes, and that must fit how the file was opened."""
    real_flock, naps = fcntl.flock, []

    def flock(descriptor, kind):
        barred = os.O_WRONLY if kind & fcntl.LOCK_SH else os.O_RDONLY
        if fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE == barred:
            raise OSError(errno.EBADF, "Bad file descriptor")
        real_flock(descriptor, kind)

    def sleep(seconds):
        naps.append(seconds)
        if len(naps) == 3:
            first.close()

    monkeypatch.setattr(fcntl, "flock", flock)
    monkeypatch.setattr(kernel_cache, "time", SimpleNamespace(sleep=sleep, monotonic=time.monotonic))
    with ExitStack() as first:
        first.enter_context(kernel_cache.first_or_after(tmp_path / "kernel.lock", waits=True))
        with kernel_cache.first_or_after(tmp_path / "kernel.lock", waits=True):
            assert len(naps) == 3
