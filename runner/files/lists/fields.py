"""Cuts one line into fields, and tells what they look like."""

import csv
import re

from normscope.runner.files.lists.lines import LONG_NUMBER, PADDING
from normscope.runner.files.lists.whole_numbers import GROUPED

_SPACED_PREFIX = re.compile(r"\b[kK] ?= ?(\d+) +(?=\d)")
_WITHIN_CLASS = re.compile(r"\b([A-Z]=[\d/?]+) (?=[A-Z]=)")  # B=1 G=0
_FORMULA = r"(?='*[-+=@])"  # what a spreadsheet would compute, even within quotes
_INDEX_RATIO = 1000  # an ID is this many times larger than a row number, but not than another ID


def separator_of(line: str, is_header: bool) -> str | None:
    """None stands for any run of spaces and tabs. A comma separates only if it is what follows the first field."""
    plain = re.sub(r'"[^"]*"', "x", _SPACED_PREFIX.sub("", line))
    for separator in ";|":
        if separator in plain:
            return separator
    if "\t" in plain and (is_header or not re.search(r"\d +\d*[.,]\d", plain)):
        return "\t"
    if GROUPED.fullmatch(plain.strip()):
        return ";"
    return "," if ("," in plain if is_header else re.match(r"\s*+[^\s,]*+\s*,", plain)) else None


def split(line: str, separator: str | None) -> list[str]:
    """An ID such as `k=2 2458` stays one field, as `k=2_2458`, and so does a class such as `B=1 G=0`."""
    if "=" in line:
        line = _WITHIN_CLASS.sub(r"\1_", _SPACED_PREFIX.sub(r"k=\1_", line))
    if '"' not in line:
        return line.split(separator)
    line = line.replace("\n", " ") if separator else " ".join(line.split())
    try:
        return next(csv.reader([line], delimiter=separator or " ", skipinitialspace=True))
    except csv.Error:  # a field is too long, and whatever reads it will say so
        return [line]


def kept_as_text(cell: object) -> object:
    """A cell for CSV. A name such as `=1+1` gets the apostrophe that keeps a spreadsheet from computing it."""
    return re.sub(f"^{_FORMULA}", "'", cell) if isinstance(cell, str) else cell


def as_typed(field: str) -> str:
    """Undoes `kept_as_text`."""
    return re.sub(f"^'{_FORMULA}", "", field)


def column_name(field: str) -> str:
    return re.sub(r"[\W_]", "", field.lower())


def is_row(line: str) -> bool:
    """Anything that could be a damaged row counts as one: it must be refused, not passed over as a title."""
    bare = _SPACED_PREFIX.sub("", line.lstrip(PADDING))
    return bool(re.match(r"[-+=.]?\"?\d|k=\d+_\d", bare) or LONG_NUMBER.search(line))


def are_alike(fields: list[str]) -> bool:
    """Tells whether the fields are several numbers of about the same size, too large to be fractions."""
    sizes = [_size(field) for field in fields]
    return len(sizes) > 1 and min(sizes) > 1 and min(sizes) * _INDEX_RATIO > max(sizes)


def starts_with_row_name(fields: list[str]) -> bool:
    """Tells whether the second field could be an ID, and the first is a word or a far smaller number."""
    if len(fields) < 2 or not fields[0].strip() or LONG_NUMBER.search(fields[0]):
        return False
    return _size(fields[1]) > 1 and (_size(fields[0]) <= 1 or _size(fields[0]) * _INDEX_RATIO <= _size(fields[1]))


def _size(field: str) -> float:
    """A field that is no number has the size 0."""
    found = re.fullmatch(r"(?:k=\d+_)?(\d+(?:[.,]\d*)?(?:[eE][+-]?\d+)?)", field.strip(), re.ASCII)
    return float(found[1].replace(",", ".")) if found else 0
