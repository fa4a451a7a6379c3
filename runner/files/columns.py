"""Cuts text into rows of fields, whatever a person or a spreadsheet put around and between them."""

import csv
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import chain

from normscope.core.errors import InputError
from normscope.runner.files.text import LONGEST_LINE, Text, shown

_MOST_TITLE_LINES = 20
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])|%|//|```")  # but #N/A and #REF! stand where a spreadsheet lost a value
_PADDING = " \t\n,;|\"'\xa0\ufeff\x1a"
_GROUPED = re.compile(r"\d{1,3}(?:([,.' \xa0\u202f])\d{3})(?:\1\d{3})+", re.ASCII)  # 146,030,590,244


@dataclass(frozen=True)
class Table:
    names: list[str] | None  # from a header, in lower case and without punctuation
    width: int
    first_line: int
    titles: list[int]  # the lines above the rows that were passed over
    rows: Iterator[tuple[int, list[str]]]  # each with its line number, and at least `width` fields


def read_table(text: Text, keys: Collection[str]) -> Table | None:
    """None if there are no rows. A header is the line above the first row, if it names a column in `keys`."""
    lines = content_lines(text)
    above: list[tuple[int, str]] = []
    for number, line in lines:
        if _is_row(line) or (above and _fits_header(line, above[-1][1], keys)):
            break
        above.append((number, line))
        if len(above) > _MOST_TITLE_LINES:
            raise text.error(above[0][0], f"{shown(above[0][1].strip())} is no number. Is this the right file?")
    else:
        return None
    header = above.pop()[1] if above and any(name in keys for name in _names(above[-1][1])) else None
    names = _names(header) if header else None
    separator = _separator(header or line, bool(header))
    first = names or _split(line, separator)
    filled = [place for place, field in enumerate(first) if field.strip()] or [0]
    start, stop = filled[0], filled[-1] + 1
    loose = separator is None and names is not None and names[-1] == "prescriptions"  # which have spaces in them

    def rows() -> Iterator[tuple[int, list[str]]]:
        for at, row in chain([(number, line)], lines):
            if row == header:  # as where files were joined
                continue
            fields = _split(row, separator)
            if len(fields) != stop and (len(fields) < stop or (not loose and "".join(fields[stop:]).strip())):
                raise text.error(
                    at,
                    f"{shown(row.strip())} has {len(fields)} column{'s' * (len(fields) != 1)}, but "
                    f"{'the header' if header else f'line {number}'} has {stop}. Check whether the file was cut off, "
                    "and put # before a line that is a remark.",
                )
            if start and not header and "".join(fields[:start]).strip():
                raise text.error(at, f"line {number} starts in column {start + 1}, and this does not. Align them.")
            yield at, fields[start:] if start else fields

    return Table(names and names[start:stop], stop - start, number, [at for at, _ in above], rows())


def content_lines(text: Text) -> Iterator[tuple[int, str]]:
    """Numbered lines, without comments, blank lines and line ends."""
    for number, line in enumerate(text.open(), 1):
        if len(line) > LONGEST_LINE:
            raise text.error(number, f"this line has over {LONGEST_LINE:,} characters. Put each entry on its own.")
        if (bare := line.lstrip(_PADDING)) and (bare[0].isdigit() or not is_remark(bare)):
            yield number, (line.partition(" #")[0] if "#" in line else line).strip("\n\ufeff\x1a")


def is_remark(line: str) -> bool:
    return not (bare := line.strip()) or bool(_COMMENT.match(bare))


def whole_number(field: str) -> int:
    """An ID or a rule in full. One that a spreadsheet has rounded names another, so it is refused."""
    if field.isdigit() and field.isascii() and len(field) < 100:
        return int(field)
    field = field.strip().strip("'=\"")  # spreadsheets are told to keep digits by '123 or ="123"
    if re.fullmatch(r"\d+([.,]\d*)?[eE][+-]?\d+", field):
        raise InputError(
            f"{shown(field)} was rounded, perhaps by a spreadsheet, and its digits are lost. "
            "Use the original file, or load that column as text."
        )
    digits = re.sub(r"\D", "", field) if _GROUPED.fullmatch(field) else re.sub(r"(?<=\d{4})[.,]0+$", "", field)
    if not re.fullmatch("[0-9]{1,99}", digits):
        raise InputError(f"{shown(field)} is not a whole number. Correct it, or put # before a line that is a remark.")
    return int(digits)


def check_whole_numbers(text: Text, numbers: Collection[int], last: int, last_line: int) -> None:
    """Refuses two kinds of damage that leave every number well-formed."""
    if all(number % 10**5 == 0 and number > 0 for number in numbers):
        raise text.error(
            last_line,
            f"{last} ends in zeros, as do all the others, so a spreadsheet has rounded them. "
            "Use the original file, or load that column as text.",
        )
    if (line := text.open_end()) and line.endswith(str(last)):
        shorter = 10 ** len(str(last))
        if len(numbers) > 1 and sum(number < shorter for number in numbers) == 1:
            raise cut_off(text, last_line)


def cut_off(text: Text, line: int) -> InputError:
    return text.error(line, "the file seems to be cut off here. Copy it again, or end this line if it is whole.")


def _is_row(line: str) -> bool:
    """Anything that could be a damaged row counts as one: it must be refused, not passed over as a title."""
    return bool(re.match(r"[-+=.]?\"?\d", line.lstrip(_PADDING)) or re.search(r"\d{9}", line))


def _fits_header(line: str, header: str, keys: Collection[str]) -> bool:
    names, fields = _names(header), _split(line, _separator(header, True))
    return len(names) == len(fields) and any(n in keys and _is_row(f) for n, f in zip(names, fields, strict=True))


def _names(header: str) -> list[str]:
    return [re.sub(r"[\W_]", "", name.lower()) for name in _split(header, _separator(header, True))]


def _separator(line: str, is_header: bool) -> str | None:
    """None for any run of spaces and tabs. A comma separates only if it is what follows the first field."""
    plain = re.sub(r'"[^"]*"', "x", line)
    for separator in ";|":
        if separator in plain:
            return separator
    if "\t" in plain and (is_header or not re.search(r"\d +\d*[.,]\d", plain)):
        return "\t"
    if _GROUPED.fullmatch(plain.strip()):
        return ";"
    return "," if ("," in plain if is_header else re.match(r"\s*[^\s,]*\s*,", plain)) else None


def _split(line: str, separator: str | None) -> list[str]:
    if '"' not in line:
        return line.split(separator)
    return next(csv.reader([line if separator else line.strip()], delimiter=separator or " ", skipinitialspace=True))
