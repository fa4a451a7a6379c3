"""How kernels are compiled."""

import functools
import gc
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, Concatenate, ParamSpec, TypeAlias, TypeVar, cast

import numba
from numba.core import cgutils
from numba.core.registry import CPUDispatcher
from numba.extending import intrinsic

from normscope.core.compilation import compiling
from normscope.core.compilation.kernel_cache import Cache, Taken, first_or_after

P = ParamSpec("P")
R = TypeVar("R")

# The numbers 0 … k−1. A tuple's length is part of its type, so loops over reputations unroll for each k.
Reputations: TypeAlias = tuple[int, ...]

_OPTIONS = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_waits = ContextVar("waits", default=True)  # for a kernel that another process is compiling


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """A part of a kernel. It must neither make nor return an array, which spares it all counting of references."""
    options = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True, "_nrt": False}
    return cast(Callable[P, R], _Part(function, targetoptions=options))


class _Part(CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, arguments: tuple[Any, ...], keywords: Any) -> Any:
        """numba would compile a part anew for each constant that it is given. That pays only for k: loops unroll."""
        named = zip(self.py_func.__code__.co_varnames, arguments, strict=False)
        kinds = tuple(kind if name == "k" else numba.types.unliteral(kind) for name, kind in named)
        return super().get_call_template(kinds, keywords)


def kernel(function: Callable[Concatenate[Reputations, P], R]) -> Callable[Concatenate[int, P], R]:
    """A function to call from Python with k first. It is compiled once for each k."""

    @functools.cache
    def compiled(k: int) -> tuple[Any, Cache | None]:
        dispatcher = numba.jit(function, nogil=True, **_OPTIONS)
        try:
            dispatcher._cache = cache = Cache(function, k, dispatcher.targetctx.codegen().magic_tuple())
        except (OSError, RuntimeError):  # there is no home folder, or no source code to tell versions apart by
            return dispatcher, None
        return dispatcher, cache

    @functools.wraps(function)
    def call(k: int, /, *args: P.args, **kwargs: P.kwargs) -> R:
        dispatcher, cache = compiled(k)
        arguments = (tuple(range(k)), *args)
        if cache and not dispatcher.overloads:
            signature = tuple(map(numba.typeof, arguments))
            if cache.read(signature) is None:
                compiling.announce()
                with first_or_after(cache.folder / f"{cache.name}.lock", _waits.get()), _no_garbage_collection():
                    dispatcher.compile(signature)
        elif not dispatcher.overloads:
            compiling.announce()
        return cast(R, dispatcher(*arguments))

    return cast(Callable[Concatenate[int, P], R], call)


def compile_side_by_side(calls: Iterable[Callable[[], object]]) -> None:
    """Makes each call, but skips it if its kernel is being compiled elsewhere. So processes share the list."""
    earlier = _waits.set(False)
    try:
        for call in calls:
            with suppress(Taken):
                call()
    finally:
        _waits.reset(earlier)


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """The compiler makes millions of objects, and looking through them for garbage would add a tenth to its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@intrinsic(prefer_literal=True)  # type: ignore[untyped-decorator]
def _reserve(_: Any, size: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once(builder, context.get_data_type(numba.float64), size=size.literal_value)

    return numba.types.CPointer(numba.float64)(size), emit


@intrinsic  # type: ignore[untyped-decorator]
def _as_array(_: Any, address: Any, shape: Any) -> Any:
    """`numba.carray`, which parts cannot call, since it is a function that returns an array."""

    def emit(*arguments: Any) -> Any:
        from numba.np.arrayobj import np_cfarray

        return np_cfarray(*arguments)

    axes = len(shape) if isinstance(shape, numba.types.BaseTuple) else 1
    return numba.types.Array(address.dtype, axes, "C")(address, shape), emit


# Scratch arrays live on the stack, where the compiler can turn them into registers: as_array(reserve(n), shape).
reserve = cast(Callable[[int], Any], _reserve)
as_array = cast(Callable[[Any, Any], Any], _as_array)
