"""Reads parameters from JSON or TOML, under our names or the authors'."""

import difflib
import json
import math
import re
import tomllib
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any

from normscope.core.common.errors import InputError
from normscope.core.common.files import Limits, read_text, shown
from normscope.core.common.parameters import EXECUTION, OUTPUTS, PARAMETERS, name_for

_LIMITS = Limits(1, 10_000, "Name a file of parameters, in JSON or TOML.")
_SYNONYMS = {"benefit": "bc", "coop_prob_th": "min_cooperation"}
_RANGE_ENDS = ("benefit_lower_max", "benefit_upper_min")  # an earlier search of the authors' kept a range of b/c
MOST_RATIOS = 1000
_MOST_TOML_PARTS = 2 * MOST_RATIOS + 200  # dots and lines; tomllib needs time and memory by the square of a key's parts


def _number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        raise TypeError
    return float(value)


def _whole(value: object) -> int:
    if not _number(value).is_integer():
        raise TypeError
    return value if isinstance(value, int) else int(_number(value))  # 1e7 is a fine sample size


def _numbers(value: object) -> tuple[float, ...]:
    return tuple(map(_number, value if isinstance(value, list) and value else [value]))


def _text(value: object) -> str:
    if not isinstance(value, str) or not " ".join(value.split()).isprintable():
        raise TypeError
    return value


def _flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise TypeError
    return value


def _wholes(value: object) -> int | list[int]:
    return list(map(_whole, value)) if isinstance(value, list) and value else _whole(value)


def _numbers_or_one(value: object) -> float | tuple[float, ...]:
    return _numbers(value) if isinstance(value, list) else _number(value)


def _texts(value: object) -> str | list[str]:
    return list(map(_text, value)) if isinstance(value, list) and value else _text(value)


def _number_or_name(value: object) -> int | str:
    return _text(value) if isinstance(value, str) else _whole(value)


def _axes(value: object) -> dict[str, list[object]]:
    """JSON gives an object as a tuple of pairs."""
    if not isinstance(value, dict | tuple):
        raise TypeError
    axes = {name_for(name): axis for name, axis in dict(value).items()}
    if len(axes) != len(value):  # one is there twice, perhaps as mu-e and mu_e
        raise TypeError
    if not all(isinstance(x, list) and all(isinstance(one, int | float | str) for one in x) for x in axes.values()):
        raise TypeError
    return axes


# How the value of each type of parameter is read, and what it has to be.
_READERS: dict[str, tuple[Callable[[object], object], str]] = {
    "number": (_numbers_or_one, "a number without quotes, such as 0.001"),
    "whole": (_wholes, "a whole number without quotes"),
    "word": (_text, "a word in quotes"),
    "text": (_texts, "text in quotes"),
    "flag": (_flag, "true or false"),
    "switch": (_flag, "true or false"),
    "file": (_text, "the name of a file, in quotes"),
    "axes": (_axes, "a table with a list for each parameter, such as {mu_p = [0.01, 0.1]}"),
}
# A file of parameters names no norm, and says neither where to work nor what to write.
_KEYS = {
    name: _READERS[parameter.type]
    for name, parameter in PARAMETERS.items()
    if parameter.type in _READERS and name not in (*EXECUTION, *OUTPUTS, "run")
}
_KEYS["from_run"] = _number_or_name, "the number of a run, or its name in quotes"
_KEYS["method"] = _text, '"exact" or "published"'
_KEYS |= dict.fromkeys(("cost", *_RANGE_ENDS), (_number, "a number without quotes, such as 10"))
_KEYS["bc"] = _numbers, "a number or a list of numbers, such as [1.5, 2]"


def read_config(path: Path) -> dict[str, Any]:
    """Values of the right types, by the names of the flags. Their ranges are checked where they are used."""
    text = read_text(path, _LIMITS).open().read()
    values: dict[str, Any] = {}
    entries = _entries(path, text)
    for key, value in entries:
        name = _SYNONYMS.get(_plain(key), name_for(_plain(key)))
        if name not in _KEYS:
            close = difflib.get_close_matches(name[:40], [*_KEYS, *_SYNONYMS], 1)
            remedy = f"Did you mean {close[0]}?" if close else "Its keys are the flags of a command, such as mu_e."
            if name == "model":
                remedy = "A file of parameters has no sections, and names no code. For your own model, use --model."
            elif name in PARAMETERS:
                raise InputError(f"{_place(path, text, key)}: {name} is no parameter of a model. Give it as a flag.")
            raise InputError(f"{_place(path, text, key)}: there is no parameter {shown(key)}. {remedy}")
        if name in values:
            raise InputError(f"{_place(path, text, key)}: {name} is given twice. Keep one.")
        if name == "bc" and isinstance(value, list) and len(value) > MOST_RATIOS:
            raise InputError(
                f"{_place(path, text, key)}: there are more than {MOST_RATIOS:,} ratios. "
                "List fewer; an exact run answers any b/c afterwards."
            )
        convert, wanted = _KEYS[name]
        try:
            values[name] = convert(value)
        except (TypeError, OverflowError):
            raise InputError(f"{_place(path, text, key)}: {_plain(key)} has to be {wanted}.") from None
    if "cost" in values:
        _divide_by_cost(values, {_plain(key) for key, _ in entries}, _place(path, text, "cost"))
    if ends := [values.pop(name) for name in _RANGE_ENDS if name in values]:
        values.setdefault("max_bc", max(ends))
    return values | {name: path.parent / values[name] for name in ("rules", "from_db") if name in values}


def _plain(key: str) -> str:
    return key.strip().lower().replace("-", "_")


def _divide_by_cost(values: dict[str, Any], keys: set[str], place: str) -> None:
    """Turns benefits into ratios, since the authors' oldest files give a cost beside the benefit."""
    cost = values.pop("cost")
    if cost <= 0:
        raise InputError(f"{place}: cost has to be above 0, such as 1.")
    if "bc" in keys or not keys & {"benefit", *_RANGE_ENDS}:
        raise InputError(f"{place}: cost goes with benefit. Give both, or only their ratio as bc.")

    def ratio(benefit: float) -> float:
        return float(Decimal(repr(benefit)) / Decimal(repr(cost)))  # in binary, 0.3 / 0.1 would fall short of 3

    values |= {name: ratio(values[name]) for name in _RANGE_ENDS if name in values}
    if "bc" in values:
        values["bc"] = tuple(map(ratio, values["bc"]))


def _entries(path: Path, text: str) -> list[tuple[str, object]]:
    """Parses the file into pairs, since a dictionary would hide a key that JSON gives twice."""
    is_json = text.lstrip().startswith("{") or path.suffix.lower() == ".json"
    if not is_json:
        lines = [line for line in text.split("\n") if not re.fullmatch(r"""\s*(#[^"']*)?""", line)]
        if len(lines) + sum(line.count(".") for line in lines) > _MOST_TOML_PARTS:
            raise InputError(
                f"{path} has too many keys, dotted parts or numbers. "
                f"Write a few lines like mu_e = 0.001, with at most {MOST_RATIOS:,} ratios."
            )
    try:
        found = json.loads(text, object_pairs_hook=tuple) if is_json else tuple(tomllib.loads(text).items())
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: this is not JSON ({error.msg}). "
            'Write it like {"mu_e": 0.001, "benefit": 2}, with decimal points and no comments.'
        ) from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not TOML: {error}. Write lines like mu_e = 0.001, with decimal points.") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path} has a value that is too long or nested too deeply. {_LIMITS.remedy}") from None
    if not isinstance(found, tuple) or not found:
        raise InputError(f'{path} holds no parameters. Write them like {{"mu_e": 0.001}}, or mu_e = 0.001 in TOML.')
    return list(found)


def _place(path: Path, text: str, key: str) -> str:
    """Names the file and the line of a key. The parsers keep no line numbers, so it is looked up again."""
    found = list(re.finditer(rf"(?<![\w-]){re.escape(key[:100])}[\"']? *[:=\]]", text))
    line = found and text.count("\n", 0, found[-1].start()) + 1
    return f"{path}, line {line}" if line else str(path)
