"""Reads a list of norms: the authors' ESS_ids, bare IDs, or anything that `export` writes."""

import functools
import json
import math
from array import array
from collections.abc import Iterator, MutableSequence
from dataclasses import dataclass
from operator import itemgetter
from pathlib import Path

import numpy as np

from normscope.core.arrays import Floats, Numbers
from normscope.core.errors import InputError
from normscope.core.model import LETTERS, letters
from normscope.core.norm import id_limit
from normscope.runner.files.columns import (
    Table,
    check_whole_numbers,
    content_lines,
    cut_off,
    is_remark,
    read_table,
    whole_number,
)
from normscope.runner.files.text import LONGEST_DOCUMENT, Limits, Text, read_text, shown

MOST_LINES = {2: 15_000_000, 3: 15_000_000, 4: 500_000, 5: 50_000, 6: 5_000}  # each norm is relabelled k! times
MOST_MEGABYTES = 1000
_ID_NAMES = ("id", "gameid", "gid", "normid", "norm", "ids")
_COOPERATION_NAMES = ("cooperation", "pc", "cprob", "coopprob", "cooperationlevel")
_ABSENT = ("", "-", "na", "n/a", "#n/a", "nan", "none", "null")

Entry = tuple[int, str, tuple[str, ...]]  # the line, the ID, and p_c with the fractions if there are any


@dataclass(frozen=True)
class Listed:
    ids: Numbers  # in the order of the file
    numbers: Floats  # [norm]: p_c and the fractions, in the norm's own labels; NaN where they are to be computed
    notes: list[str]


def read_norms(path: Path, k: int) -> Listed:
    letters(k)
    remedy = f"That is the limit with {k} reputations. Split the file, and import each part."
    text = read_text(path, Limits(MOST_MEGABYTES, MOST_LINES[k], remedy))
    notes: list[str] = []
    start = next((line.strip() for line in text.first_lines() if not is_remark(line)), "")
    if start.startswith(("{", "[")):
        entries = _json_entries(text, _json_norms(text, start), k)
    elif table := read_table(text, _ID_NAMES):
        entries = _table_entries(text, table, k)
        notes += [f"Line {line} was taken for a title, and passed over." for line in table.titles]
    else:
        entries = iter(())

    ids: MutableSequence[int] = array("q") if k <= 3 else []
    numbers, limit, line = array("d"), id_limit(k), 0
    parse = functools.lru_cache(2**17)(functools.partial(_numbers, k))  # whole families have the same numbers
    for line, id_text, number_texts in entries:
        try:
            if (id := whole_number(id_text)) >= limit:
                raise InputError(f"with {k} reputations IDs end at {limit - 1}. Check the ID, or give --reputations.")
            numbers.extend(parse(number_texts))
        except InputError as error:
            raise text.error(line, str(error)) from None
        ids.append(id)
    if not ids:
        raise InputError(f"{path} holds no norms. Give an ID on each line, alone or followed by p_c and the fractions.")
    check_whole_numbers(text, ids, ids[-1], line)
    listed = Listed(np.array(ids, np.int64 if k <= 3 else object), np.frombuffer(numbers).reshape(-1, k + 1), notes)
    excess = np.nan_to_num(np.abs(listed.numbers[:, 1:].sum(axis=1) - 1))
    if text.open_end() and len(ids) > 1 and excess[-1] > 2e-6 + 10 * excess[:-1].max():
        raise cut_off(text, line)  # in the middle of its last fraction
    return listed


def _numbers(k: int, texts: tuple[str, ...]) -> tuple[float, ...]:
    unknown = (math.nan,) * (k + 1)
    if all(text.strip().lower() in _ABSENT for text in texts):
        return unknown
    values: list[float] = []
    for name, text in zip(["p_c", *(f"h_{x}" for x in letters(k))], texts, strict=True):
        try:
            value = float(text.replace(",", ".").replace("−", "-"))  # nothing here reaches a thousand
        except ValueError:
            value = math.nan
        if value == -1 and not values:
            return unknown
        if not 0 <= value <= 1 + 1e-9:
            raise InputError(
                f"{name} is {shown(text.strip())}, not a number from 0 to 1. Correct it, or give only the IDs."
            )
        values.append(value)
    if abs(sum(values[1:]) - 1) > 2e-3:
        raise InputError(
            f"the fractions add up to {sum(values[1:]):g}, not 1. "
            "Check whether the file was cut off or rounded, or give only the IDs."
        )
    return tuple(values)


def _table_entries(text: Text, table: Table, k: int) -> Iterator[Entry]:
    if names := table.names:
        present = {name[1].upper() for name in names if len(name) == 2 and name[0] == "h"}
        _check_letters(text, table.first_line, present, k)
        id_column = next(names.index(name) for name in _ID_NAMES if name in names)
        wanted = [next((name for name in _COOPERATION_NAMES if name in names), "pc")]
        wanted += [f"h{x}" for x in letters(k).lower()]
        if twice := [name for name in (names[id_column], *wanted) if names.count(name) > 1]:
            raise text.error(table.first_line, f"the header has two columns named {twice[0]}. Remove one.")
        columns = [names.index(name) for name in wanted] if set(wanted) <= set(names) else []
    elif table.width in (1, k + 2, k + 4):  # later versions of the authors' search add the two ends of the b/c range
        id_column, columns = 0, list(range(1, k + 2)) if table.width > 1 else []
    else:
        raise text.error(
            table.first_line,
            f"there are {table.width} columns. Give an ID alone, or ID p_c {' '.join(f'h_{x}' for x in letters(k))}, "
            "or a header that names the column `id`. Check --reputations too.",
        )
    if not columns:
        return ((line, fields[id_column], ()) for line, fields in table.rows)
    pick = itemgetter(*columns)
    return ((line, fields[id_column], pick(fields)) for line, fields in table.rows)


def _check_letters(text: Text, line: int, present: set[str], k: int) -> None:
    """An ID does not tell how many reputations it is for, but the names of the fractions do."""
    for other, names in LETTERS.items():
        if other != k and present == set(names):
            raise text.error(line, f"these norms have {other} reputations, not {k}. Add --reputations {other}.")


def _json_entries(text: Text, norms: Iterator[tuple[int, object]], k: int) -> Iterator[Entry]:
    for line, norm in norms:
        norm = norm if isinstance(norm, dict) else {"id": norm}
        if not isinstance(id := norm.get("id"), str | int | float):
            raise text.error(line, 'a norm has no "id". Write each like {"id": "146030590244"}.')
        fractions, numbers = norm.get("fractions"), []
        if isinstance(fractions, dict) and "".join(fractions) != letters(k):
            _check_letters(text, line, set(fractions), k)
        if isinstance(fractions, dict) and norm.get("cooperation") is not None:
            numbers = [norm["cooperation"], *map(fractions.get, letters(k))]
        yield line, f"{id:e}" if isinstance(id, float) else str(id), tuple(map(str, numbers))


def _json_norms(text: Text, start: str) -> Iterator[tuple[int, object]]:
    """One object on each line, or else one document. The norms of a document all count as being on its first line."""
    if start.startswith("{") and start.endswith("}") and '"norms"' not in start:
        return ((line, _json_value(text, content, line)) for line, content in content_lines(text))
    if len(text.data) > LONGEST_DOCUMENT:
        raise InputError(f"{text.path} is one JSON document of over {LONGEST_DOCUMENT // 10**6} MB. Use JSON lines.")
    document = _json_value(text, text.open().read(), 1)
    norms = document.get("norms", [document]) if isinstance(document, dict) else document
    return ((1, norm) for norm in (norms if isinstance(norms, list) else [norms]))


def _json_value(text: Text, content: str, line: int) -> object:
    try:
        return json.loads(content)
    except json.JSONDecodeError as error:
        message = f"this is not JSON ({error.msg}). Check whether the file was cut off."
        raise text.error(line + error.lineno - 1, message) from None
    except (RecursionError, ValueError):
        raise text.error(line, "a value is too long or nested too deeply. Is this the right file?") from None
