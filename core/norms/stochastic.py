"""A norm of probabilities: one that acts or judges by chance, or that judges the recipient too.

As a JSON document, any norm has the tables `P`, `R` and optionally `R2`, and a `name`.
"""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from normscope.core.common.arguments import number_between, real_between
from normscope.core.common.arrays import Floats
from normscope.core.common.display import html_result, html_table
from normscope.core.common.errors import InputError
from normscope.core.common.files import Limits, read_text, shown
from normscope.core.norms.letters import letters
from normscope.core.norms.norm import C, D, Norm, checked_name
from normscope.core.norms.tables import DECIMALS, Tables, checked_tables, entry

_UNCONDITIONAL = Norm(4095, 2), Norm(0, 2)  # ALLC and ALLD

_LIMITS = Limits(1, 10_000, "Name a file that holds one norm.")
_KEYS = {"p": "P", "r": "R", "r2": "R2", "name": "name"}
_REMARKS = ("comment", "comments", "description", "note", "notes", "remark", "remarks", "source")
_NUMBER = re.compile(r"-?\d*\.?\d+(e[-+]?\d+)?", re.ASCII | re.IGNORECASE)
_FORM = 'A norm is {"P": […], "R": […]}, and may have "R2" and "name" too.'


@dataclass(frozen=True, eq=False, repr=False)
class StochasticNorm:
    """It has the `tables` that a `Norm` has too, but no ID. `stochastic_norm` makes one."""

    tables: Tables
    given_name: str | None = field(default=None)

    @property
    def k(self) -> int:
        return len(self.tables.P)

    @property
    def letters(self) -> str:
        return letters(self.k)

    @cached_property
    def nearest(self) -> Norm:
        """The ordinary norm that always does and judges what this one most often does."""
        return Norm.from_rules(self.tables.R.argmax(-1), self.tables.P > 0.5)

    @cached_property
    def clauses(self) -> list[str]:
        """Where it differs from `nearest`, in the notation that `parse_norm` reads."""
        return [
            clause
            for name, own, usual in zip(Tables._fields, self.tables, self.nearest.tables, strict=True)
            for clause in self._clauses(name, own, usual)
        ]

    def _clauses(self, name: str, own: Floats, usual: Floats) -> Iterator[str]:
        for index in np.ndindex(own.shape[:3]):
            if not np.array_equal(own[index], usual[index]):
                chances = chance_in_words(own[index]) if name == "P" else in_words(own[index], self.letters, "+")
                yield f"{entry(name, index, self.k)}={chances}"

    @cached_property
    def full_id(self) -> str:
        """Text that `parse_norm` reads back as this norm, with every digit."""
        return " ".join([self.nearest.full_id, *self.clauses])

    @cached_property
    def label(self) -> str:
        """What it is called if it has no name. The digits follow from its tables."""
        import hashlib  # slow to import

        return f"stochastic {hashlib.sha256(self.full_id.encode()).hexdigest()[:6]}"

    def named(self, name: str) -> "StochasticNorm":
        """The same norm under a name of your own."""
        return replace(self, given_name=checked_name(name))

    def as_table(self) -> tuple[list[str], list[list[str]]]:
        """The header and a row for each cell, as people see them."""
        (P, R, R2), names = self.tables, self.letters
        rules = {"donor": R} | ({"recipient": R2} if self.tables.judges_recipient else {})
        header = ["cell", "helps", *(f"{who} after {action}" for who in rules for action in "CD")]
        rows = [
            [names[x] + names[y], chance_in_words(P[x, y], 6)]
            + [in_words(rule[x, y, a], names, decimals=6) for rule in rules.values() for a in (C, D)]
            for x, y in np.ndindex(P.shape)
        ]
        return header, rows

    def html_grid(self) -> str:
        return html_table(*self.as_table())

    def _repr_html_(self) -> str:
        return html_result(f"Norm {self.given_name or self.label}", self.html_grid())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, StochasticNorm) and self.full_id == other.full_id

    def __hash__(self) -> int:
        return hash(self.full_id)

    def __str__(self) -> str:
        return " ".join([str(self.nearest), *self.clauses])

    def __repr__(self) -> str:
        return f"parse_norm({self.full_id!r})"


AnyNorm: TypeAlias = Norm | StochasticNorm


def stochastic_norm(P: ArrayLike, R: ArrayLike, R2: ArrayLike | None = None, name: str | None = None) -> AnyNorm:
    """The norm with these chances: P[X, Y] of intending C, and R[X, Y, A, Z] and R2[X, Y, A, Z] of getting Z.

    R is for the donor, and R2 for the recipient, who by default keeps its reputation. B is 0, G is k − 1, D is 0 and C
    is 1. Tables of only 0 and 1 in which the recipient keeps its reputation give an ordinary `Norm`.

    >>> R = normscope.parse_norm("L3").tables.R
    >>> normscope.stochastic_norm([[0.1, 1], [0.1, 1]], R).tables.P.tolist()
    [[0.1, 1.0], [0.1, 1.0]]
    """
    norm = StochasticNorm(tables := checked_tables(P, R, R2))
    found: AnyNorm = norm.nearest if tables.is_deterministic and not tables.judges_recipient else norm
    return found if name is None else found.named(name)


def ordinary(norm: AnyNorm, use: str) -> Norm:
    """Refuses a norm of probabilities. `use` says what is meant only for the others, such as "A search"."""
    if isinstance(norm, StochasticNorm):
        raise InputError(
            f"{use} is for ordinary norms, but {norm.given_name or 'this one'} has probabilities or a "
            "recipient rule. Give an ordinary one, or look at it with `show`, `simulate` or `evolve`."
        )
    return norm


def likeliest(norm: AnyNorm) -> Norm:
    """An ordinary norm itself, and otherwise the `nearest` one."""
    return norm.nearest if isinstance(norm, StochasticNorm) else norm


def in_words(chances: Floats, names: str, plus: str = " + ", decimals: int = DECIMALS) -> str:
    """A row of R as 0.2G + 0.8B, or as G."""
    chosen = [(p, name) for p, name in zip(chances.tolist(), names, strict=True) if p]
    return plus.join(name if p == 1 else chance_in_words(p, decimals) + name for p, name in reversed(chosen))


def chance_in_words(chance: float | Floats, decimals: int = DECIMALS) -> str:
    """A chance as a decimal, with more digits where it would be rounded to 0 or 1."""
    number = float(chance)
    return np.format_float_positional(number, decimals if 0 < round(number, decimals) < 1 else DECIMALS, trim="-")


@dataclass(frozen=True)
class Variation:
    """The options that change a given norm, checked."""

    generous_assessment: float = 0.0
    generous_action: float = 0.0
    recipient_rule: int | None = None

    def __post_init__(self) -> None:
        for name in ("generous_assessment", "generous_action"):
            object.__setattr__(self, name, real_between(getattr(self, name), name, 0, 1, "is a chance, and must be"))
        if self.recipient_rule is not None:
            object.__setattr__(self, "recipient_rule", number_between(self.recipient_rule, "recipient_rule", 0, 255))

    @property
    def used(self) -> dict[str, float]:
        return {name: value for name, value in vars(self).items() if value != getattr(Variation, name)}

    @property
    def parts(self) -> list[str]:
        return [f"{name.replace('_', ' ')} {value:.15g}" for name, value in self.used.items()]

    def __str__(self) -> str:
        return ", ".join(self.parts)

    def of(self, norm: AnyNorm) -> AnyNorm:
        if not self.used or norm in _UNCONDITIONAL:
            return norm
        P, R, R2 = norm.tables
        if self.recipient_rule is not None:
            if norm.k != 2:
                raise InputError(
                    f"A numbered recipient rule is for two reputations, and here are {norm.k}. "
                    "Write it into the norm, as in 'C1P1R1 R2(_,_,C)=G'."
                )
            R2 = np.eye(2)[self.recipient_rule >> np.arange(8).reshape(2, 2, 2) & 1]
        R = (1 - self.generous_assessment) * R + self.generous_assessment * np.eye(norm.k)[-1]
        return stochastic_norm(P + self.generous_action * (1 - P), R, R2, norm.given_name)


def as_document(norm: AnyNorm) -> dict[str, Any]:
    return {name: table.tolist() for name, table in norm.tables._asdict().items()}


def read_norm(path: Path) -> AnyNorm:
    text = read_text(path, _LIMITS).open().read()
    try:
        return from_json(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def has_tables(path: Path) -> bool:
    """Whether a file of JSON is meant to be one norm, even if it is faulty, rather than a list of norms."""
    with suppress(InputError):
        return re.search(r'"(P|R2?)"\s*:\s*\[', read_text(path, _LIMITS).open().read(), re.IGNORECASE) is not None
    return False


def _unquoted(value: Any, depth: int = 4) -> Any:
    """The value with numbers for the text of numbers. Spreadsheets and their converters put those in quotes."""
    if isinstance(value, list) and depth:
        return [_unquoted(part, depth - 1) for part in value]
    return float(value) if isinstance(value, str) and _NUMBER.fullmatch(value.strip()) else value


def from_json(text: str) -> AnyNorm:
    if not text.strip():
        raise InputError(f"The file is empty. {_FORM}")
    try:
        pairs = json.loads(text, object_pairs_hook=tuple)  # a dictionary would hide a key that is there twice
    except json.JSONDecodeError as error:
        raise InputError(
            f"This is not JSON at line {error.lineno}, column {error.colno} ({error.msg}). "
            "Use straight double quotes and decimal points, and no comments or comma before a closing bracket."
        ) from None
    except (RecursionError, ValueError):
        raise InputError(f"A value is too long, or is nested too deeply. {_FORM}") from None
    if isinstance(pairs, list) and len(pairs) == 1:  # as R's jsonlite and pandas write one record
        [pairs] = pairs
    if not isinstance(pairs, tuple):
        raise InputError(f"This is not one norm. {_FORM}")
    if "full_id" in (printed := dict(pairs)) and isinstance(printed.get("tables"), tuple):  # as `show` prints it
        is_own = printed.get("name") != printed.get("catalogue_name")
        pairs = (*printed["tables"], ("name", printed.get("name") if is_own else None))
    values: dict[str, Any] = {}
    for key, value in pairs:
        if key.strip().lower() in _REMARKS:
            continue
        if (name := _KEYS.get(key.strip().lower())) is None:  # it may be a misspelt R2
            raise InputError(f"There is no key {shown(key)}. {_FORM}")
        if name in values:
            raise InputError(f"{name} is given twice. Keep one.")
        values[name] = value if name == "name" else _unquoted(value)
    for name in ("P", "R"):
        if name not in values:
            raise InputError(f"{name} is missing. {_FORM}")
    name = values.pop("name", None)
    name = name[0] if isinstance(name, list) and len(name) == 1 else name  # jsonlite again
    return stochastic_norm(**values, name=None if name == "" else name)


def acting(norm: AnyNorm, P: Floats) -> AnyNorm:
    """The norm that judges as this one does, but has another action rule."""
    if isinstance(norm, Norm) and not (P % 1).any():
        return Norm.from_rules(norm.R, P)
    return stochastic_norm(P, norm.tables.R, norm.tables.R2)
