"""How kernels are compiled and cached."""

import contextlib
import functools
import hashlib
import os
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeAlias, TypeVar, cast

import llvmlite.binding
import numba
from numba.core import cgutils
from numba.extending import intrinsic

P = ParamSpec("P")
R = TypeVar("R")

# The numbers 0 … k−1. A tuple's length is part of its type, so loops over reputations unroll for each k.
Reputations: TypeAlias = tuple[int, ...]

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_SETTING = threading.Lock()  # numba takes its cache folder from a global, and Dask workers have threads


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """A part of a kernel."""
    return cast(Callable[P, R], numba.njit(function, forceinline=True, no_cpython_wrapper=True, **_OPTIONS))


def kernel(function: Callable[Concatenate[Reputations, P], R]) -> Callable[Concatenate[int, P], R]:
    """A function to call from Python with k first. It is compiled once for each k."""

    @functools.cache
    def compiled(k: int) -> tuple[Any, Path | None]:
        folder = _cache_folder(k)
        with _SETTING:
            usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
            try:
                return numba.njit(function, cache=folder is not None, nogil=True, **_OPTIONS), folder
            finally:
                numba.config.CACHE_DIR = usual

    @functools.wraps(function)
    def call(k: int, /, *args: P.args, **kwargs: P.kwargs) -> R:
        dispatcher, folder = compiled(k)
        arguments = (tuple(range(k)), *args)
        name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        if folder and not dispatcher.signatures and not any(folder.glob(f"*/{name}-*.nbc")):
            _compile_once(dispatcher, arguments, folder)
        return cast(R, dispatcher(*arguments))

    return cast(Callable[Concatenate[int, P], R], call)


def _compile_once(dispatcher: Any, arguments: tuple[object, ...], folder: Path) -> None:
    """Of many workers that start on a cold cache, one compiles and the others load its result."""
    from filelock import FileLock

    # If the lock or the cache cannot be written after all, the kernel is simply compiled in each process.
    with contextlib.suppress(OSError, NotImplementedError), FileLock(folder / f"{dispatcher.__name__}.lock", 30):
        dispatcher.compile(tuple(map(numba.typeof, arguments)))


@functools.cache
def _cache_folder(k: int) -> Path | None:
    """A writable folder for this very source code and processor.

    numba alone would miss edits to a kernel's parts in other files, and its index is not safe against simultaneous
    writers with different signatures or processors, as on a cluster with a shared home.
    """
    core = Path(__file__).parent.parent
    sources = [*sorted(core.glob("kernels/*.py")), core / "digits.py", core / "labels.py", core / "sets/orders.py"]
    machine = numba.__version__ + llvmlite.binding.get_host_cpu_features().flatten()
    version = hashlib.sha256(b"".join(path.read_bytes() for path in sources) + machine.encode()).hexdigest()[:16]
    try:
        base = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        folder = Path(base, "normscope", version, str(k))
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return None
    return folder


@intrinsic(prefer_literal=True)  # type: ignore[untyped-decorator]
def _reserve(_: Any, size: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once(builder, context.get_data_type(numba.float64), size=size.literal_value)

    return numba.types.CPointer(numba.float64)(size), emit


# Scratch arrays live on the stack, where the compiler can turn them into registers: as_array(reserve(n), shape).
reserve = cast(Callable[[int], Any], _reserve)
as_array = cast(Callable[[Any, Any], Any], numba.carray)
