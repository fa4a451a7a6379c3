"""Hashes of a model's code, by which a stored run knows whether the model is still the same.

They cover the class, and all of the user's functions, classes and constants that it reaches. Libraries count only by
name. A notebook keeps no reliable source text, so functions are read from their instructions. Comments, docstrings and
file names then play no part, but the version of Python does. Floats count with about ten digits, since the last ones
of a computed constant depend on the processor.
"""

import dis
import functools
import hashlib
import importlib.util
import sys
import sysconfig
import weakref
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from normscope.core.common.errors import ModelError
from normscope.core.norms.stochastic import AnyNorm
from normscope.core.own.model import Model, field_types

# Instructions that depend on how lines are broken, or on whether the imports stand in the same cell of a notebook.
_IDLE = "NOP", "PUSH_NULL", "EXTENDED_ARG"
_SAME_AS = {"LOAD_METHOD": "LOAD_ATTR"}
# What Python itself writes into a class.
_NO_CODE = (
    "__module__ __doc__ __dict__ __weakref__ __annotations__ __annotate_func__ __annotations_cache__ __firstlineno__ "
    "__static_attributes__ __slotnames__ __dataclass_fields__ __dataclass_params__ __orig_bases__ _abc_impl"
)
# For each compiled or cached function, the hashes of what it used when it was first seen.
_FIRST_SEEN: "weakref.WeakKeyDictionary[Any, dict[str, str]]" = weakref.WeakKeyDictionary()


class Hashes:
    """`parts` has a hash for each attribute of the class and each name that it uses, so that a change can be named."""

    def __init__(self, kind: type[Model], of: Iterable[tuple[str, Any]] | None = None) -> None:
        """`of` has the names and values at which to begin, if not all attributes of the class."""
        self._kind = kind
        self._package = kind.__module__.partition(".")[0]  # it is the user's even if it is installed
        self._open: list[int] = []  # what is being read, since functions can call each other
        self._named: dict[tuple[str, int], str] = {}
        self._remembering: list[Any] = []  # compiled and cached functions
        self.modules: set[ModuleType] = set()  # of the user's, in which some of the code stands
        for name, value in of or self._beside_fields():
            self._note(name, value)

    def _beside_fields(self) -> Iterator[tuple[str, Any]]:
        fields = field_types(self._kind)
        for base in filter(self._is_own, self._kind.__mro__):
            yield from ((name, value) for name, value in _attributes(base) if name not in fields)

    @property
    def parts(self) -> dict[str, str]:
        by_name: dict[str, list[str]] = {}
        for (name, _), text in self._named.items():
            by_name.setdefault(name, []).append(text)
        return {name: _hash(repr(texts)) for name, texts in sorted(by_name.items())}

    def check_nothing_is_stale(self) -> None:
        """Refuses a function that remembers an earlier value of a constant, which the hashes would pass off as new."""
        for function in self._remembering:
            name = getattr(function, "__name__", "a function")
            now = Hashes(self._kind, of=[(name, function)]).parts
            if changed := differing(now, _FIRST_SEEN.setdefault(function, now)):
                raise ModelError(
                    f"{name} is compiled or cached, so it would miss the change in {', '.join(changed)}. "
                    f"Define {name} again, by running its cell or restarting Python. To vary a value, make it a field."
                )

    def _note(self, name: str, value: Any) -> None:
        if (key := (name, id(value))) not in self._named:
            self._named[key] = ""
            outer, self._open = self._open, []
            self._named[key] = self._text(value)
            self._open = outer

    def _text(self, value: Any) -> str:
        """Text that is the same in every process, and changes if the value does."""
        if type(value) in (float, np.float64):
            return repr(float(f"{value:.10g}"))
        if value is None or value is ... or type(value) in (bool, int, complex, str, bytes):
            return repr(value)
        if id(value) in self._open:
            return f"again {self._open.index(id(value))}"
        self._open.append(id(value))
        text = _hash(repr([type(value).__name__, *map(self._text, self._contents(value))]))
        self._open.pop()
        return text

    def _contents(self, value: Any) -> list[Any]:
        if type(value) in (list, tuple):
            return list(value)
        if type(value) is dict:
            return list(value.items())
        if isinstance(value, set | frozenset):
            return sorted(map(self._text, value))
        if isinstance(value, np.ndarray) and value.dtype != object:
            return [str(value.dtype), value.shape, hashlib.sha256(_rounded(value).tobytes()).hexdigest()]
        if isinstance(value, AnyNorm):
            return [value.full_id]
        if isinstance(value, ModuleType):
            return [value.__name__]
        if isinstance(value, CodeType):
            return [*_instructions(value), value.co_varnames[: value.co_argcount + value.co_kwonlyargcount]]
        if isinstance(value, property):
            return [value.fget]
        if isinstance(value, functools.cached_property):
            return [value.func]
        if isinstance(value, FunctionType) and self._is_own(value):
            return self._function(value)
        if hasattr(value, "__wrapped__"):  # as by numba.njit, functools.cache or staticmethod
            if hasattr(value, "py_func") or hasattr(value, "cache_info"):
                self._remembering.append(value)
            return [value.__wrapped__]
        if hasattr(value, "class_type"):  # a jitclass of numba
            return [value.class_type.jit_methods]
        if isinstance(value, type) and self._is_own(value):
            return [value.__bases__, *_attributes(value)]
        if isinstance(value, type | FunctionType):
            return [value.__module__, value.__qualname__]
        return _state(value)

    def _function(self, function: FunctionType) -> list[Any]:
        steps = list(_all_steps(function.__code__))
        names = [step.argval for step in steps if isinstance(step.argval, str)]
        for step in steps:
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in function.__globals__:
                self._use(step.argval, function.__globals__[step.argval], names)
            elif step.opname == "IMPORT_NAME" and step.argval:
                self._note_import(step.argval)
        cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
        enclosed = {name: cell.cell_contents for name, cell in cells if name != "__class__"}  # that is for super()
        for name, value in enclosed.items():
            if isinstance(value, ModuleType):
                self._use(name, value, names)
        return [function.__code__, function.__defaults__, function.__kwdefaults__, enclosed]

    def _use(self, name: str, value: Any, attributes: list[str]) -> None:
        """Of a module of the user's, the `attributes` count that the function names."""
        self._note(name, value)
        if isinstance(value, ModuleType) and self._is_own_module(value):
            for attribute in attributes:
                if attribute in vars(value):
                    others = [other for other in attributes if other != attribute]
                    self._use(f"{name}.{attribute}", vars(value)[attribute], others)

    def _note_import(self, name: str) -> None:
        """A module that a function imports may not be loaded yet, so its whole file counts."""
        top = importlib.util.find_spec(name.partition(".")[0])
        if top and top.has_location and self._is_own_file(top.name, top.origin):
            found = importlib.util.find_spec(name)
            if found and found.origin:
                self._named[name, 0] = _hash(repr(Path(found.origin).read_bytes()))

    def _is_own(self, value: type | FunctionType) -> bool:
        if value.__module__ == __package__:  # see `loading.py`
            return True
        module = sys.modules.get(value.__module__)
        return module is None or self._is_own_module(module)

    def _is_own_module(self, module: ModuleType) -> bool:
        if module.__name__ == "__main__" or module.__name__ == self._package == "builtins":  # the last is from `exec`
            return True
        if is_own := self._is_own_file(module.__name__, getattr(module, "__file__", None)):
            self.modules.add(module)
        return is_own

    def _is_own_file(self, module: str, file: str | None) -> bool:
        package = module.partition(".")[0]
        if package == "normscope":
            return False
        return package == self._package or not (file is None or _is_installed(file))


def differing(first: Mapping[str, str], second: Mapping[str, str]) -> list[str]:
    """The names of the parts whose hashes are not the same."""
    return [name for name in sorted({*first, *second}) if first.get(name) != second.get(name)]


def _rounded(array: Any) -> Any:
    if array.dtype != np.float64:
        return array
    fractions, exponents = np.frexp(array)
    return np.ldexp(np.rint(fractions * 2**32), exponents - 32)


def _is_installed(file: str) -> bool:
    path = Path(file)
    is_in_packages = any(part in ("site-packages", "dist-packages") for part in path.parts)
    return is_in_packages or path.is_relative_to(sysconfig.get_path("stdlib"))


def _attributes(kind: type) -> list[tuple[str, Any]]:
    return [(name, value) for name, value in sorted(vars(kind).items()) if name not in _NO_CODE.split()]


def _state(value: Any) -> list[Any]:
    """What a pickle of any other object would hold. One that has none, such as an open file, counts by its type."""
    try:
        reduced = value.__reduce_ex__(4)
    except Exception:
        return [getattr(value, "__name__", None), getattr(value, "pattern", None)]
    if isinstance(reduced, str):
        return [reduced]
    return [list(part) if isinstance(part, Iterator) else part for part in reduced]


def _instructions(code: CodeType) -> Iterator[tuple[str, Any]]:
    steps = [step for step in dis.get_instructions(code) if step.opname not in _IDLE]
    offsets = [step.offset for step in steps]
    for step in steps:
        is_jump = step.opcode in dis.hasjrel or step.opcode in dis.hasjabs
        yield _SAME_AS.get(step.opname, step.opname), bisect_left(offsets, step.argval) if is_jump else step.argval


def _all_steps(code: CodeType) -> Iterator[dis.Instruction]:
    """With those of the functions and comprehensions within it."""
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _all_steps(constant)


def _hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]
