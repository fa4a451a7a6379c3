"""The files that a kernel's code depends on. They follow from its imports, so no list of them can fall behind."""

import functools
import hashlib
import re
import sys
from importlib.util import resolve_name
from pathlib import Path

# Python's parser would take as long as loading the compiled code does.
_IMPORT = re.compile(r"^(?:from (\S+) )?import (\([^)]*\)|.*)", re.MULTILINE)
_MESSAGES = "normscope.core.interface"  # nothing that is compiled comes from there


def sources_digest(module: str) -> str | None:
    """Of a module, and of all in its package from which it can have parts or constants. None if a source is missing."""
    names, digest = [module], hashlib.sha256()
    try:
        for name in names:  # which grows
            text, imported = _read(name, id(sys.modules[name].__spec__))
            digest.update(text.encode())
            names += [other for other in imported if other not in names]
    except (
        OSError,
        KeyError,
        ImportError,
        AttributeError,
        UnicodeError,
    ):  # as for a notebook's cell, or bytecode alone
        return None
    return digest.hexdigest()


@functools.cache
def _read(name: str, _loading: int) -> tuple[str, list[str]]:
    """A module's text, and the modules of the same package that it imports at its top. A reload reads it anew."""
    module = sys.modules[name]
    text, imported = Path(module.__file__ or "").read_text("utf-8"), []
    for origin, listed in _IMPORT.findall(re.sub("#.*", "", text)):
        origin = origin and resolve_name(origin, module.__package__)
        for word in re.findall(r"[\w.*]+", listed):
            whole = f"{origin}.{word}" if origin else word
            imported.append(whole if whole in sys.modules else origin)
    ours = (other for other in dict.fromkeys(imported) if other.partition(".")[0] == name.partition(".")[0])
    return text, [other for other in ours if not other.startswith(_MESSAGES)]
