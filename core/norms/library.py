"""The user's own library of norms, as text: where it is, what its lines say, and which names it may have.

A line is `Name = NORM  # note`. `notation.py` makes norms of these lines, and `runner/files/library.py` writes them.
"""

import functools
import os
import re
import unicodedata
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from normscope.core.common.errors import InputError
from normscope.core.common.files import Limits, Text, is_same_file, read_text
from normscope.core.common.system import in_home
from normscope.core.norms import catalogue
from normscope.core.norms.norm import checked_name
from normscope.core.norms.scanner import words

VARIABLE = "NORMSCOPE_LIBRARY"
TITLE = "# normscope library"  # by this first line, a copy is known for a library too
LIMITS = Limits(5, 20_000, f"That is too much for a library. Shorten it, or set {VARIABLE} to another file.")

_PADDING = " \t\n,;\xa0\ufeff\x1a"
_LOST = "\ufffd"  # what stands for a byte of another encoding
# What is read as something else wherever it stands for a norm or a strategy.
_RESERVED = {
    "an ID": r"(k ?= ?\d )?\d+",
    "bits": r"bits?(?![a-z]).*",
    "a range of norms": r"[LS]\d+ ?(\.\.|…).*",
    "a strategy": r"disc|norm|rivals|[CD]+|[BNMLKG]{2}(\+[BNMLKG]{2})*",
    "a file": r".*\.(json|jsonl|txt|csv|tsv|gz|bz2|xz)",
    "the start of a norm, if = follows it": r"(.* )?(k|bits?)",
}


class Entry(NamedTuple):
    line: int  # counted from 1
    name: str
    norm: str  # as it is written
    note: str


def location() -> Path:
    if chosen := os.environ.get(VARIABLE, "").strip():
        return in_home(chosen)
    from platformdirs import user_data_path  # most commands name no norm of the library

    return user_data_path("normscope", appauthor=False) / "library.txt"


def read() -> Text:
    """The library as it is now. One that does not exist yet is empty."""
    path = location()
    if os.path.isfile(path):  # noqa: PTH113 (Path can raise)
        return read_text(path, LIMITS)
    if os.path.exists(path):  # noqa: PTH110 (likewise)
        raise InputError(f"The library {path} is no ordinary file. Set {VARIABLE} to the name of a text file.")
    return Text(path, b"", "utf-8")


def is_library(text: Text) -> bool:
    """Whether a list is the library or a copy of one."""
    first = text.data[:200].decode(text.encoding, "replace").lstrip(_PADDING + '"')
    return first.startswith(TITLE) or is_same_file(text.path, location())


@functools.lru_cache(2)
def entries(text: Text) -> tuple[Entry, ...]:
    """All lines that are no comments, faulty ones too."""
    found = []
    for number, whole in enumerate(text.open(), 1):
        line = whole.strip(_PADDING)
        if line.startswith('"') and line.endswith('"'):  # as a spreadsheet saves a line with a comma
            line = line[1:-1].replace('""', '"').strip()
        if line and not line.startswith(("#", "%", "//")):
            definition, _, note = line.partition("#")
            name, _, norm = definition.partition("=")
            found.append(Entry(number, name.strip(), norm.strip(), note.strip()))
    return tuple(found)


def key(name: str) -> str:
    """Names are the same whatever their capitals, and whether their words are joined by spaces, - or _."""
    return re.sub(r"[\s_-]+", " ", unicodedata.normalize("NFC", name).strip()).casefold()


def check_name(name: str) -> str:
    """Refuses a name that could be taken for anything else. Built-in names and IDs always win."""
    name = checked_name(name)
    if catalogue.find(name):
        raise InputError(f"{name} is the name of a built-in norm. Choose another.")
    for what, pattern in _RESERVED.items():
        if re.fullmatch(pattern, name, re.IGNORECASE):
            raise InputError(f"{name} would be read as {what}. Choose another name.")
    if _LOST in name:
        raise InputError(f"The name {name} has a character of an unknown encoding. Save the file as UTF-8.")
    if not name[0].isalpha() or re.search('[=#:,;"]', name):
        raise InputError('A name begins with a letter, and has none of = # : , ; ". Choose another.')
    if any(re.fullmatch("[CD][BNMLKG]{2}", word.text) for word in words(name)):
        raise InputError(f"{name} would be read as prescriptions. Choose another name.")
    return name


def is_name(name: str) -> bool:
    with suppress(InputError):
        return bool(check_name(name))
    return False


def all_names() -> list[str]:
    """The names to offer, the user's own first. A library that cannot be read adds none."""
    own: list[str] = []
    with suppress(InputError):
        own = [entry.name for entry in entries(read()) if entry.norm and is_name(entry.name)]
    return own + catalogue.NAMES
