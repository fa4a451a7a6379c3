"""Reads a list of norms: the authors' ESS_ids, whatever a NORM argument takes, or anything that `export` writes."""

import functools
import math
import re
from array import array
from collections.abc import Iterator, MutableSequence, Sequence
from dataclasses import dataclass, field
from itertools import chain
from operator import itemgetter
from pathlib import Path

import numpy as np

from normscope.core.common.arguments import snapped
from normscope.core.common.arrays import Floats, Numbers
from normscope.core.common.errors import InputError
from normscope.core.common.files import Limits, Text, read_text, shown
from normscope.core.norms.letters import LETTERS, letters
from normscope.core.norms.library import is_library
from normscope.core.norms.norm import LONGEST_NAME, Norm, are_bits, checked_name, id_limit
from normscope.core.norms.notation import names_by_id
from normscope.core.norms.stochastic import AnyNorm
from normscope.core.sets.ids import id_type
from normscope.runner.files.library import Kept, contents
from normscope.runner.files.lists.columns import ParsedTable, named_column
from normscope.runner.files.lists.fields import Notes, as_typed, check_whole_numbers, cut_off, parse_whole_number
from normscope.runner.files.lists.spelled import ONLY_ORDINARY, name_and_norm, spelled, with_equal_reputations
from normscope.runner.files.lists.tables import read_tables

MOST_LINES = {2: 15_000_000, 3: 15_000_000, 4: 500_000, 5: 50_000, 6: 5_000}  # each norm is relabelled k! times
MOST_MEGABYTES = 1000
_ID_NAMES = ("id", "gameid", "gid", "normid", "norm", "ids", "normids")
_COOPERATION_NAMES = ("cooperation", "pc", "cprob", "coopprob", "cooperationlevel")
_FRACTION_NAMES = {k: [f"h{x}" for x in names.lower()] for k, names in LETTERS.items()}
_ABSENT = ("", "-", "na", "n/a", "#n/a", "nan", "none", "null")
_PREFIXED = re.compile(r"\s*k ?= ?(\d{1,9})[ _]+(.*)", re.IGNORECASE)  # k=2 2458
_CELL = re.compile(r"\b([A-Z]{2}):[CD][A-Z]:[A-Z]\b")  # GB:DG:B
_AS_BITS = "For the bits of a norm with two reputations, write bits= before them."
_SPLIT_IT = "Split the file, and import each part."

# The line, k, the ID, p_c with the fractions if there are any, and the name if there is one.
# A plain tuple, since a list can have millions.
Entry = tuple[int, int, str, tuple[str, ...], str | None]


@dataclass(frozen=True)
class Listed:
    ids: Numbers  # in the order of the file
    numbers: Floats  # [norm]: p_c and the fractions, in the norm's own labels; NaN where they are to be computed
    notes: list[str]  # on what was passed over
    reputations: int
    names: dict[int, str] = field(default_factory=dict)  # the user's own, by their places in `ids`


def read_norms(path: Path, reputations: int | None = None) -> Listed:
    """Reads the norms of a file. Without `reputations`, their number is what the file says, or else three."""
    if is_library(text := _text_of(path, reputations)):
        return as_one_list(_ordinary_ones(text, reputations), [])
    listed, others = _read(text, reputations)
    return as_one_list(_as_given(listed, others), listed.notes) if others else listed


def as_one_list(given: list[Norm], notes: list[str]) -> Listed:
    norms, remarks = with_equal_reputations(given)
    k, names = norms[0].k, {place: norm.given_name for place, norm in enumerate(given) if norm.given_name}
    ids = np.array([norm.id for norm in norms], id_type(k))
    return Listed(ids, np.full((len(ids), k + 1), math.nan), notes + remarks, k, names)


def read_named_norms(path: Path, most: int, reputations: int | None = None) -> tuple[Sequence[AnyNorm], list[str]]:
    """The norms of a short list in order, each with its name and its own number of reputations; and the notes."""
    try:
        if is_library(text := _text_of(path, reputations)):
            return [kept.norm for kept in _all_kept(text, most, reputations)], []
        listed, others = _read(text, reputations, most)
    except InputError as error:  # `evolve` means something else by --reputations, so that is no advice for all
        said = str(error.args[0]).replace("Check the ID, or give --reputations", "Check the ID, or write k=4 before it")
        raise InputError(said.replace(", or give --reputations", "")) from None
    notes = [note.replace("add --reputations 2", "write k=2 before each") for note in listed.notes]
    return _as_given(listed, others), notes


def _as_given(listed: Listed, others: dict[int, Norm]) -> list[Norm]:
    norms = [others.get(place) or Norm(id, listed.reputations) for place, id in enumerate(listed.ids)]
    return [norm.named(listed.names[place]) if place in listed.names else norm for place, norm in enumerate(norms)]


def _text_of(path: Path, reputations: int | None) -> Text:
    k = len(letters(3 if reputations is None else reputations))
    return read_text(
        path, Limits(MOST_MEGABYTES, MOST_LINES[k], f"That is the limit with {k} reputations. {_SPLIT_IT}")
    )


def _all_kept(text: Text, most: float, reputations: int | None) -> list[Kept]:
    """A library is read whole or not at all, since a result must not quietly lack a norm."""
    found = contents(text)
    if found.faults:
        raise InputError(found.faults[0])
    if not found.kept:
        raise InputError(f"{text.path} holds no norms yet. Give one on each line, as in Mine = k=2 2458.")
    if len(found.kept) > most:
        raise InputError(f"{text.path} has more than {most:,} norms. Give a shorter list.")
    for entry, norm in found.kept:
        if reputations not in (None, norm.k):
            raise text.error(
                entry.line, f"this norm has {norm.k} reputations, not {reputations}. Leave out --reputations."
            )
    return found.kept


def _ordinary_ones(text: Text, reputations: int | None) -> list[Norm]:
    norms = []
    for entry, norm in _all_kept(text, math.inf, reputations):
        if not isinstance(norm, Norm):
            raise text.error(entry.line, f"{entry.name} has probabilities or a recipient rule. {ONLY_ORDINARY}")
        norms.append(norm)
    return norms


def _read(text: Text, reputations: int | None, most_wanted: float = math.inf) -> tuple[Listed, dict[int, Norm]]:
    """Gives the list, and by their places the norms with another number of reputations than the first."""
    path, k, notes = text.path, reputations or 3, Notes()
    entries = chain.from_iterable(_entries(text, table, k, notes) for table in read_tables(text, _ID_NAMES, notes))
    if (first := next(entries, None)) is None:
        raise InputError(f"{path} holds no norms. Give one on each line: an ID, L1, prescriptions, or Mine=k=2 2458.")
    _, first_k, _, first_numbers, _ = first
    k = reputations or first_k

    ids: MutableSequence[int] = array("q") if k <= 3 else []
    numbers, limit, most = array("d"), id_limit(k), MOST_LINES[k]
    parse = functools.lru_cache(2**17)(functools.partial(_numbers, k))  # whole families have the same numbers
    others: dict[int, Norm] = {}
    names: dict[int, str] = {}
    for line, stated_k, id_text, number_texts, name in chain([first], entries):
        if len(ids) >= most_wanted:
            raise InputError(f"{path} has more than {most_wanted:,} norms. Give a shorter list.")
        try:
            if stated_k != k and (reputations or number_texts or first_numbers):
                conflict = "Leave out --reputations, or import" if reputations else "Import"
                raise InputError(f"this norm has {stated_k} reputations, not {k}. {conflict} each kind on its own.")
            if (id := parse_whole_number(id_text)) >= (end := limit if stated_k == k else id_limit(stated_k)):
                remedy = _AS_BITS if are_bits(id_text.strip()) else "Check the ID, or give --reputations."
                raise InputError(f"with {stated_k} reputations IDs end at {end - 1}. {remedy}")
            if are_bits(id_text) and not reputations:
                notes.add_line(line, f"read as an ID. {_AS_BITS}")
            if name and name != names_by_id(stated_k).get(id):  # `list` writes the catalogue's names too
                names[len(ids)] = checked_name(name)
            if stated_k != k:
                others[len(ids)], id, most = Norm(id, stated_k), 0, min(most, MOST_LINES[stated_k])
            if len(ids) >= most:
                raise InputError(f"a list can have {most:,} norms with {max(k, stated_k)} reputations. {_SPLIT_IT}")
            numbers.extend(parse(number_texts))
        except InputError as error:
            raise text.error(line, str(error)) from None
        ids.append(id)
    if others:
        mixed = Listed(np.array(ids, object), np.empty(0), notes.sentences(), k, names)
        _check_mixed(path, _as_given(mixed, others))
        return mixed, others
    check_whole_numbers(text, ids, id_text, line, notes)
    if reputations is None and k == 3 and max(ids) < id_limit(2):
        notes.add("These small IDs were read with three reputations. If they have two, add --reputations 2.")
    by_norm = np.frombuffer(numbers).reshape(-1, k + 1)
    excess = np.nan_to_num(np.abs(by_norm[:, 1:].sum(axis=1) - 1))
    if text.open_end()[-1:] not in "]}" and len(ids) > 1 and excess[-1] > 2e-6 + 10 * excess[:-1].max():
        raise cut_off(text, line)  # in the middle of its last fraction
    return Listed(np.array(ids, id_type(k)), by_norm, notes.sentences(), k, names), {}


def _check_mixed(path: Path, given: list[Norm]) -> None:
    if small := [norm.id for norm in given if norm.k == 3 and norm.id < id_limit(2)]:
        raise InputError(
            f"{path} mixes numbers of reputations, and {small[0]} would be read with three. "
            f"Write k=2 {small[0]}, or give --reputations."
        )


def _numbers(k: int, texts: tuple[str, ...]) -> tuple[float, ...]:
    unknown = (math.nan,) * (k + 1)
    if all(text.strip().lower() in _ABSENT for text in texts):
        return unknown
    values: list[float] = []
    for name, text in zip(["p_c", *(f"h_{x}" for x in letters(k))], texts, strict=True):
        try:
            value = snapped(float(text.replace(",", ".").replace("−", "-")), 0, math.inf)  # none reaches a thousand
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


def _entries(text: Text, table: ParsedTable, default_k: int, notes: Notes) -> Iterator[Entry]:
    """The number of reputations may be stated before an ID, in a column, by the fractions or by the cells."""
    names = table.names or []
    fraction_names = {name for name in names if len(name) == 2 and name[0] == "h"}
    header_k = next((k for k, wanted in _FRACTION_NAMES.items() if fraction_names == set(wanted)), None)
    if (first := next(table.rows, None)) is None:
        return
    if "prescriptions" in names and header_k is None:
        cells = len(set(_CELL.findall(" ".join(first[1]))))
        header_k = next((k for k in LETTERS if k * k == cells), None)
    id_column = named_column(text, table, _ID_NAMES, first[1])
    k_column = names.index("reputations") if "reputations" in names else None
    name_column = names.index("name") if "name" in names else None
    pick = None
    for line, fields in chain([first], table.rows):
        k, id_text = header_k or default_k, fields[id_column]
        name = table.given_names.get(line)
        if name_column is not None and fields[name_column]:
            name = _name_in_column(fields[name_column], line, notes)
        if not id_text.isdigit():
            own_name, id_text = name_and_norm(id_text)
            name = own_name or name
            if norm := spelled(id_text):
                id_text = f"k={norm.k} {norm.id}"
        if k_column is not None or "=" in id_text:
            try:
                stated_k, id_text = _stated_reputations(id_text, "" if k_column is None else fields[k_column], header_k)
            except InputError as error:
                raise text.error(line, str(error)) from None
            k = stated_k or default_k
        if pick is None:
            columns = _number_columns(text, table, id_column, k, notes)
            pick = itemgetter(*columns) if columns else lambda _: ()
        yield line, k, id_text, pick(fields), name


def _name_in_column(field: str, line: int, notes: Notes) -> str | None:
    """A column called `name` may hold anything, so what is no name does not stop the reading."""
    if field.strip().lower() in _ABSENT:
        return None
    try:
        return checked_name(as_typed(field))
    except InputError:
        notes.add_line(line, f"read without its name, which is not one line of up to {LONGEST_NAME} characters.")
        return None


def _stated_reputations(id_text: str, field: str, header_k: int | None) -> tuple[int | None, str]:
    """Gives the number of reputations, if anything states it, and the ID without its prefix."""
    stated = {header_k} if header_k else set()
    if field.strip().lower() not in _ABSENT:
        stated.add(parse_whole_number(field))
    if prefixed := _PREFIXED.fullmatch(id_text):
        stated.add(int(prefixed[1]))
        id_text = prefixed[2]
    if len(stated) > 1:
        raise InputError(f"this norm is said to have both {min(stated)} and {max(stated)} reputations. Correct one.")
    return len(letters(stated.pop())) if stated else None, id_text


def _number_columns(text: Text, table: ParsedTable, id_column: int, k: int, notes: Notes) -> list[int]:
    """Gives the columns of p_c and the fractions, or none, and notes the columns that are not used."""
    names = table.names or []
    wanted = [next((name for name in _COOPERATION_NAMES if name in names), "pc"), *_FRACTION_NAMES[k]]
    is_complete = set(wanted) <= set(names)
    has_authors_width = table.width in (k + 2, k + 4)  # an earlier search of theirs added the two ends of the b/c range
    may_be_unnamed = not names or (table.names_from_comment and id_column == 0 and not is_complete)
    if has_authors_width and may_be_unnamed:
        if table.width == k + 4:
            notes.add("The last two columns were taken for a range of b/c, and passed over.")
        return list(range(1, k + 2))
    if not names:
        if table.width == 1:
            return []
        raise text.error(
            table.first_line,
            f"there are {table.width} columns. Give an ID alone, or ID p_c {' '.join(f'h_{x}' for x in letters(k))}, "
            "or a header that names the column `id`. Check --reputations too.",
        )
    if twice := [name for name in (names[id_column], *wanted) if names.count(name) > 1]:
        raise text.error(table.first_line, f"the header has two columns named {twice[0]}. Remove one.")
    if not is_complete and set(wanted) & set(names):
        notes.add("Cooperation and fractions that came without all the others were passed over.")
    if "prescriptions" not in names:  # the other columns of normscope's own output follow from the ID
        known = (names[id_column], *wanted, "name", "reputations", "class", "bclow", "bchigh", "bcrange")
        notes.pass_over_columns([name for name in names if name not in known])
    return [names.index(name) for name in wanted] if is_complete else []
