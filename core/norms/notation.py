"""Reads a norm from text: an ID, a name, bits, the paper's prescriptions, or the authors' short forms.

It may also be JSON, or the name of a file of JSON. Any of them can follow a name of the user's own, as in
`Mine=k=2 2458`, and be followed by clauses that give it probabilities, as in `L3 R(G,G,D)=0.2G+0.8B`.
A name that is not built in is looked up in the user's library.
"""

import functools
import math
import numbers
import os
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import permutations, product
from typing import Any, NoReturn, TypeAlias, TypeVar

import numpy as np

from normscope.core.common.arguments import is_several, listed, shortened, whole_number
from normscope.core.common.arrays import Floats
from normscope.core.common.errors import InputError, remark
from normscope.core.common.files import Text
from normscope.core.common.system import in_home
from normscope.core.norms import catalogue, library
from normscope.core.norms.letters import ACTIONS, LETTERS, letters
from normscope.core.norms.norm import Norm, are_bits, other_readings
from normscope.core.norms.scanner import LONGEST_TEXT, Reader, Word, error_at, read_cell, words
from normscope.core.norms.stochastic import AnyNorm, StochasticNorm, from_json, read_norm, stochastic_norm

_START = re.compile(r"(?<![^\s,;])(P|R2?) ?\(([^()]{0,20})\)\s*=\s*", re.IGNORECASE)
_NUMBER = r"-?(?:\d+\.?\d*|\.\d+)(?:E-?\d+)?(?:/[1-9]\d{0,8})?"
_TERM = re.compile(rf"({_NUMBER})?\*?([A-Z])")
_EXAMPLES = {"P": "P(G,B)=0.1", "R": "R(G,G,D)=0.2G+0.8B", "R2": "R2(_,_,C)=G"}

NormLike: TypeAlias = AnyNorm | str | int | os.PathLike[str]
T = TypeVar("T")

_LONGEST_ID = 80  # digits; six reputations need 67
_PREFIX = re.compile(r"\s*k ?= ?([0-9])\b[,;:]?", re.IGNORECASE)
_RANGE = re.compile(r"\s*([LS])([0-9]{1,2}) ?(?:\.{2,3}|…) ?\1?([0-9]{1,2})\s*", re.IGNORECASE)
_BITS = re.compile(r"\s*bits?(?![a-z])\s*[=:]?", re.IGNORECASE)
_BETWEEN_BITS = re.compile(r"[][\s(),;|/_.-]")
# An = that belongs to a notation: k=2, bits=…, and a spreadsheet's ="123".
_NO_NAME = re.compile(r"(?:^|[\s,;:])(?:k|bits?)$|^[\s\"']*$", re.IGNORECASE)


def parse_norm(text: str, reputations: int | None = None) -> AnyNorm:
    """The norm that `text` names. A bare ID has `reputations`, by default 3. Other forms bring their own number.

    A name may be a built-in one, or one from your library.

    >>> normscope.parse_norm("Stern Judging").full_id
    'k=2 2458'
    """
    return _parse(text, reputations, _from_library)


def parse_without_library(text: str, reputations: int | None = None) -> AnyNorm:
    """As `parse_norm`, for the text of a file, which has to mean the same to everyone."""
    return _parse(text, reputations, _unknown)


def _parse(text: str, reputations: int | None, look_up: Callable[[str], AnyNorm]) -> AnyNorm:
    # Files are often named after their parameters, as in g=0.1.json.
    name, text = (None, str(text)) if is_file_name(text) and _exists(text) else split_name(str(text))
    head, k = before_clauses(text), None if reputations is None else whole_number(reputations, "reputations")
    if is_file_name(head):
        norm = _with_reputations(read_norm(in_home(head.strip())), k)
    elif re.match(r'\s*\{\s*"', text):
        norm, head = _with_reputations(from_json(text), k), text
    elif text.strip() and not head.strip():
        raise InputError("Clauses change a norm, so name that first, as in 'L3 R(G,G,D)=0.2G+0.8B'.")
    else:
        try:
            norm = _parse_unnamed(head, k)
        except _NotBuiltIn:
            norm = _with_reputations(look_up(head), k)
            if head != text:  # with clauses, it is no longer the norm that has this name
                norm = stochastic_norm(*norm.tables)
    norm = norm if head == text else with_clauses(norm, text)
    return norm if name is None else norm.named(name)


class _NotBuiltIn(InputError):
    """The text could only be a name, and the catalogue does not have it."""


def _unknown(name: str, known: Iterable[str] = catalogue.NAMES) -> NoReturn:
    raise error_at(name, len(name) - len(name.lstrip()), catalogue.unknown(name, known))


def _from_library(name: str) -> AnyNorm:
    if library.is_name(name):
        text, wanted = library.read(), library.key(name)
        if namesakes := [entry for entry in library.entries(text) if library.key(entry.name) == wanted]:
            return norm_in_library(text, namesakes)
    _unknown(name, library.all_names())


def norm_in_library(text: Text, namesakes: Sequence[library.Entry]) -> AnyNorm:
    """The norm to which these lines of a library give their name. They have to agree."""
    norms: list[AnyNorm] = []
    for entry in namesakes:
        try:
            norms.append(_norm_of_entry(entry))
        except InputError as error:
            raise text.error(entry.line, str(error)) from None
        if norms[-1] != norms[0]:
            raise text.error(entry.line, f"{entry.name} is another norm in line {namesakes[0].line}. Rename one.")
    return norms[0]


def _norm_of_entry(entry: library.Entry) -> AnyNorm:
    if not (entry.name and entry.norm):
        raise InputError("Write Name = NORM, or put # before a line that is a remark.")
    name, head = library.check_name(entry.name), before_clauses(entry.norm)
    if is_file_name(head) or split_name(entry.norm)[0] is not None:
        raise InputError("After the name and =, give the norm itself: an ID, a built-in name or prescriptions.")
    if head.isdecimal() and ambiguity(head):  # nobody would see a remark on it again
        raise InputError(f"Say how many reputations {head} has, as in k=2 {head}. Before bits, write bits=.")
    return parse_without_library(entry.norm).named(name)


def needs_library(given: object) -> bool:
    """Whether this is text that stands for a norm only because the library has its name."""
    if not isinstance(given, str):
        return False
    name = before_clauses(split_name(given)[1])
    with suppress(InputError):
        return library.is_name(name) and bool(_from_library(name))
    return False


def as_norm(given: object, reputations: int | None = None) -> AnyNorm:
    """The norm that a caller means by a `Norm`, an ID, a name or prescriptions."""
    if isinstance(given, Norm | StochasticNorm):
        return _with_reputations(given, reputations)
    if isinstance(given, list | tuple) and all(isinstance(cell, str) and ":" in cell for cell in given):
        given = " ".join(given)  # as `Norm.prescriptions` gives them
    if given is None or is_several(given):
        raise InputError(f"A {type(given).__name__} is no norm. Give one Norm, ID, name or text of prescriptions.")
    text = str(whole_number(given, "An ID") if isinstance(given, numbers.Real) else given)
    if reputations is None and (hint := ambiguity(text)):
        remark(hint)
    return parse_norm(text, reputations)


def split_name(text: str) -> tuple[str | None, str]:
    """The name and the norm of `Name=NORM`, or None and the whole text."""
    name, equals, rest = text.partition("=")
    if name.lstrip().startswith("{") or len(before_clauses(text)) <= len(name):
        return None, text
    is_latex_comment = "%" in name and "&" in text  # in a row that was pasted from a manuscript
    if not equals or is_latex_comment or _NO_NAME.search(name.strip()):
        return None, text
    return name.strip(), rest


def is_file_name(text: object) -> bool:
    """Whether this stands for the file of one norm."""
    return str(text).strip().lower().endswith(".json")


def _exists(text: object) -> bool:
    return os.path.exists(in_home(str(text).strip()))  # noqa: PTH110 (it never raises)


def _with_reputations(norm: AnyNorm, reputations: int | None) -> AnyNorm:
    if reputations not in (None, norm.k):
        raise InputError(f"This norm has {norm.k} reputations, not {reputations}. Leave out --reputations.")
    return norm


def catalogued(name: str) -> Norm:
    """A norm that is known to have this name."""
    return _parse_unnamed(name, None)


def _parse_unnamed(text: str, reputations: int | None) -> Norm:
    if prefix := _PREFIX.match(text):
        if reputations not in (None, int(prefix[1])):
            raise InputError(f"This norm has k={prefix[1]}, not {reputations} reputations. Leave out --reputations.")
        text, reputations = text[prefix.end() :], int(prefix[1])
    if _RANGE.fullmatch(text):
        raise InputError(f"{text.strip()} stands for several norms, and one is needed here. Name one of them.")
    if named := catalogue.find(text):
        norm = _from_cells(words(named.prescriptions), None)
        if reputations not in (None, norm.k):
            raise InputError(f"{named.name} has {norm.k} reputations, not {reputations}. Leave out --reputations.")
        return norm
    if (bits := _bits_in(text)) is not None:
        if reputations not in (None, 2):
            raise InputError(f"Bits give a norm with 2 reputations, not {reputations}. Leave out --reputations.")
        return _from_bits(bits)
    if not text.strip().isdecimal() and are_bits(bits := _BETWEEN_BITS.sub("", text)):
        raise InputError(f"An ID has only digits. If these are the bits of a norm, write bits={bits}.")
    found = words(text)
    if not found:
        raise InputError("No norm was given. Give an ID, a name such as L3, or prescriptions such as BB:DG:B BN:DN:B …")
    if found[0].text[0] in "0123456789":
        return Norm(parse_id(text), 3 if reputations is None else reputations)
    if "=" in text and "&" not in text:
        raise error_at(text, text.index("="), "Write Name=NORM, with a name that has no = and is not k or bits.")
    if not any(":" in word.text or re.fullmatch("[CD][BNMLKG]{2}", word.text) for word in found):
        raise _NotBuiltIn
    return _from_cells(found, reputations)


def listed_norms(norms: Any) -> list[Any]:
    """One norm or several as a list with an entry for each, still in the notation in which it was given."""
    return with_ranges_spelled_out(listed(norms, "norms"))


def with_ranges_spelled_out(given: Iterable[T]) -> list[T | str]:
    """The list with L1..L8 replaced by those eight names, and likewise any range of the names L or S."""
    found: list[T | str] = []
    for one in given:
        if not (isinstance(one, str) and (ends := _RANGE.fullmatch(one))):
            found.append(one)
            continue
        names = [f"{ends[1].upper()}{number}" for number in range(int(ends[2]), int(ends[3]) + 1)]
        if not names or not all(map(catalogue.find, names)):
            raise InputError(f"{one.strip()} is no range of norms. Choose a rising one within L1..L8 or S1..S16.")
        found += names
    return found


def ambiguity(text: str) -> str | None:
    """A remark on text that could mean another norm than `parse_norm` makes of it."""
    name, text = split_name(before_clauses(text))
    if (digits := text.strip()).isdecimal() and len(digits) <= _LONGEST_ID:
        hint = other_readings(digits)
        return f"{name!r} is read as the name of norm {digits}. {hint}" if name and hint else hint  # as in `L1 bc=3`
    bits = _bits_in(text) or ""
    if len(bits) == 8 and are_bits(bits) and not named(norm := _from_bits(bits)):
        return (
            "Eight bits give no action rule, so this norm helps where only helping earns G: "
            f"bits={bits}-{norm.action_rule:04b}. For another, change the last four bits."
        )
    return None


def parse_id(text: str) -> int:
    """A whole number in full. One that a spreadsheet has rounded names another norm, so it is refused."""
    digits = text.strip()
    if re.fullmatch(r"\d+([.,]\d*)?[eE][+-]?\d+", digits):
        raise InputError(
            f"{shortened(digits)} was rounded, perhaps by a spreadsheet. Give the ID with all of its digits."
        )
    if not digits or not (digits.isascii() and digits.isdigit()):
        place = next((i for i, c in enumerate(digits) if c not in "0123456789"), 0)
        raise error_at(digits, place, "An ID has only digits, such as 146030590244.")
    if len(digits) > _LONGEST_ID:
        raise InputError(f"No ID has {len(digits)} digits. Check that it is one number.")
    return int(digits)


def _bits_in(text: str) -> str | None:
    """What follows `bits=`, without the marks that group it."""
    return _BETWEEN_BITS.sub("", text[prefix.end() :]) if (prefix := _BITS.match(text)) else None


def _from_bits(bits: str) -> Norm:
    """The norm of eight or twelve bits. Twelve are the ID in binary, and the first eight are the assignment rule."""
    if not are_bits(bits):
        raise InputError(
            "Give eight bits, as in bits=10011010: 1 for G after C and after D, at GG, GB, BG and BB. "
            "Four more give the actions there, with 1 for C."
        )
    norm = Norm(int(bits.ljust(12, "0"), 2), 2)
    if len(bits) == 12:
        return norm
    # The leading eight help exactly where only helping earns G. Image Scoring and ALLC have action rules of their own.
    known = (each for each in _catalogued() if (each.k, each.assignment_rule) == (2, norm.assignment_rule))
    return next(known, Norm.from_rules(norm.R, norm.R[..., 1] > norm.R[..., 0]))


def _from_cells(found: list[Word], reputations: int | None) -> Norm:
    short = not any(":" in word.text for word in found)
    k = _infer_k(found, short) if reputations is None else reputations
    names = letters(k)
    if short and len(found) != k * k:
        last = found[min(len(found), k * k + 1) - 1]
        raise last.error(0, f"The short form has {k * k} triples, from BB to GG, but here are {len(found)}.")
    R, P = np.zeros((k, k, 2), int), np.full((k, k), -1)
    for index, word in enumerate(found):
        donors, y, action, follow, other = _short_cell(word, names, index) if short else read_cell(word, names)
        for x in donors:
            if P[x, y] >= 0:
                raise word.error(0, f"The cell {names[x]}{names[y]} is given twice. Give each cell once.")
            P[x, y], R[x, y, action], R[x, y, 1 - action] = action, follow, other
    if missing := [names[x] + names[y] for x, y in product(range(k), repeat=2) if P[x, y] < 0]:
        raise found[-1].error(
            len(found[-1].text), f"A norm with {k} reputations has {k * k} cells. Add {', '.join(missing)}."
        )
    return Norm.from_rules(R, P)


def _infer_k(found: list[Word], short: bool) -> int:
    """The number of reputations that best fits the number of cells, so that one mistyped letter is reported as such."""
    if short:
        return min(LETTERS, key=lambda k: abs(math.sqrt(len(found)) - k))
    used = {c for word in found for c in word.text[:5]}
    by_letters = max([2] + [k for k, names in LETTERS.items() if k > 2 and names[-2] in used])
    fitting = [k for k in LETTERS if sum(k if word.text[0] == "_" else 1 for word in found) == k * k]
    return fitting[0] if fitting and fitting[0] + 1 >= by_letters and fitting[0] > 2 else by_letters


def _short_cell(word: Word, names: str, index: int) -> tuple[list[int], int, int, int, int]:
    read = Reader(word, "dGB")
    action = read.one_of(ACTIONS, "an action")
    follow, other = read.one_of(names, "a reputation"), read.one_of(names, "a reputation")
    read.finish()
    return [index // len(names)], index % len(names), action, follow, other


def before_clauses(text: str) -> str:
    """The part of the text that names a norm. It is all of it unless there are clauses."""
    return text[: first.start()].rstrip(" \t\r\n,;") if (first := _START.search(text)) else text


def with_clauses(norm: AnyNorm, text: str) -> AnyNorm:
    """The norm with all clauses of the text, of which a later one overrides an earlier one."""
    if len(text) > 2 * LONGEST_TEXT:
        raise InputError(f"That text has {len(text):,} characters. Give one norm at a time.")
    tables = {name: table.copy() for name, table in norm.tables._asdict().items()}
    starts = list(_START.finditer(text))
    for clause, end in zip(starts, [*(later.start() for later in starts[1:]), len(text)], strict=True):
        name = clause[1].upper()
        axes = [norm.letters, norm.letters] if name == "P" else [norm.letters, norm.letters, ACTIONS]
        places = re.sub(r"[\s,]", "", clause[2].upper()).replace("*", "_")
        if len(places) != len(axes) or any(place not in axis + "_" for place, axis in zip(places, axes, strict=True)):
            wanted = "two reputations" if name == "P" else "two reputations and an action"
            known = f"Reputations are {', '.join(norm.letters)}, and _ is any."
            raise error_at(text, clause.start(2), f"Expected {wanted} here, as in {_EXAMPLES[name]}. {known}")
        value = _chances(name, "".join(text[clause.end() : end].upper().split()).rstrip(",;"), norm.letters)
        if value is None:
            wanted = "a probability" if name == "P" else f"the chances of {', '.join(norm.letters)}"
            raise error_at(text, clause.end(), f"Expected {wanted} here, as in {_EXAMPLES[name]}.")
        index = tuple(slice(None) if x == "_" else axis.index(x) for x, axis in zip(places, axes, strict=True))
        tables[name][index] = value
    return stochastic_norm(tables["P"], tables["R"], tables["R2"], norm.given_name)


def _chances(name: str, text: str, letters: str) -> Floats | float | None:
    """The value of a clause, or None if it is none. With two reputations, a bare number is G's chance, as in papers."""
    if re.fullmatch(_NUMBER, text):
        chance = _number(text)
        return chance if name == "P" else np.array([1 - chance, chance]) if len(letters) == 2 else None
    if name == "P":
        return {"C": 1.0, "D": 0.0}.get(text)
    terms = [_TERM.fullmatch(term) for term in text.split("+")]
    found = {term[2]: _number(term[1] or "1") for term in terms if term and term[2] in letters}
    return np.array([found.get(letter, 0) for letter in letters]) if len(found) == len(terms) else None


def _number(text: str) -> float:
    above, _, below = text.partition("/")
    return float(above) / float(below or 1)


def named(norm: AnyNorm) -> catalogue.NamedNorm | None:
    """The catalogue's entry for a norm with exactly these labels."""
    return _catalogued().get(norm) if isinstance(norm, Norm) else None


def name_or_id(norm: AnyNorm) -> str:
    """The shortest text that `parse_norm` turns into this norm."""
    return entry.name if (entry := named(norm)) else norm.full_id


def definitions(norms: Iterable[AnyNorm]) -> list[str]:
    """A sentence for each norm that a reader could not look up by its name."""
    sentences = []
    for norm in norms:
        if isinstance(norm, StochasticNorm):
            sentences.append(f"{name_of(norm)} is the norm {norm}.")
        elif norm.given_name:
            sentences.append(f"{norm.given_name} is the norm {norm}, with the ID {norm.full_id}.")
        elif not named(norm):
            sentences.append(f"The ID {norm.full_id} stands for the norm {norm}.")
    return list(dict.fromkeys(sentences))


def as_text(norm: AnyNorm) -> str:
    """Text that `parse_norm` turns into this norm with its name."""
    return f"{norm.given_name}={name_or_id(norm)}" if norm.given_name else name_or_id(norm)


def name_of(norm: AnyNorm) -> str:
    """What to call a norm in front of people. It may be a user's text."""
    return norm.given_name or (norm.label if isinstance(norm, StochasticNorm) else name_or_id(norm))


@functools.cache
def _catalogued() -> dict[Norm, catalogue.NamedNorm]:
    return {catalogued(entry.name): entry for entry in catalogue.CATALOGUE}


@functools.cache
def names_by_id(k: int, keeps_g: bool = False) -> dict[int, str]:
    """The name of each catalogued norm with k reputations, under its ID in every labelling, or in those that keep G."""
    norms = {norm: entry.name for norm, entry in _catalogued().items() if norm.k == k}
    orders = [order for order in permutations(range(k)) if order[-1] == k - 1 or not keeps_g]
    return {norm.relabelled(order).id: name for norm, name in norms.items() for order in orders}
