"""Reads the text that was typed for a parameter, after its flag or in a field of the application."""

import math
import re
from contextlib import suppress
from typing import Any

import numpy as np

from normscope.core.common.arguments import real_number, shortened, whole_number
from normscope.core.common.errors import InputError
from normscope.core.common.parameters import PARAMETERS, flag_of, name_for
from normscope.runner.questions.command_line import BETWEEN_STRATEGIES
from normscope.runner.questions.taken import Taken

_MOST_IN_A_RANGE = 1000


def value_of(name: str, text: Any, how: Taken) -> Any:
    """The value of a parameter. One that `repeats` has a list of texts."""
    type = PARAMETERS[name].type
    if type == "axes":
        return varied(text)
    if name == "strategies":
        return [rule for one in text for rule in between_commas(one)]
    if type not in ("number", "whole"):
        return text
    text = ",".join(text) if how.repeats else text
    if type == "whole" and not how.several:
        with suppress(InputError):
            return whole_number(text, name)  # it may be written as 1,000
    if re.search(r"[,:]|\S\s+\S", text):
        return values_in(text, name, flag_of(name))
    return _single(text, name, flag_of(name))


def between_commas(text: str) -> list[str]:
    """The norms or strategies in a text. A comma within braces belongs to JSON."""
    return [text] if "{" in text else BETWEEN_STRATEGIES.split(text)


def _single(text: str, name: str, flag: str) -> Any:
    if name in ("scores", "recipient_rule") and text == "none":
        return text
    if text == "none" and flag == "--vary":  # the default, where that is no number
        return None
    return whole_number(text, flag) if PARAMETERS[name].type == "whole" else real_number(text, flag)


def varied(texts: list[str]) -> dict[str, list[Any]]:
    """The axes from every --vary. The question refuses a name that it cannot vary."""
    axes: dict[str, list[Any]] = {}
    for typed, _, text in (text.partition("=") for text in texts):
        if not (name := name_for(typed)) or not text.strip():
            raise InputError("--vary takes a name and its values, as in mu-p=0,0.05 or mu-p=0.001:0.2:8.")
        type = PARAMETERS[name].type if name in PARAMETERS else "text"
        if type in ("number", "whole"):
            values = values_in(text, name, "--vary")
        elif type == "text":
            values = [part.strip() for part in text.split(",")]
        else:
            words = text.replace(",", " ").split()
            values = [{"true": True, "false": False}.get(word.lower(), word) for word in words]
        axes[name] = list(dict.fromkeys([*axes.get(name, ()), *values]))
    return axes


def values_in(text: str, name: str, flag: str) -> list[Any]:
    """Numbers with commas between them. FROM:TO:N stands for N in logarithmic steps, lin:FROM:TO:N in equal ones."""
    values: list[Any] = []
    is_whole = PARAMETERS[name].type == "whole"
    if re.fullmatch(r"(0|[1-9]\d*)(,0\d+)+", text) and not is_whole:  # such as 1,000 or 0,05
        raise InputError(f"{flag} cannot take {text}, since commas make a list. Write a number as 1000 or 0.05.")
    for part in text.replace(",", " ").split() or [""]:
        try:
            if ":" in part:
                values += dict.fromkeys(round(x) if is_whole else x for x in _range(*part.split(":")))
            else:
                values.append(_single(part.removesuffix(".0") if is_whole else part, name, flag))
        except ValueError:
            raise InputError(
                f"{flag} cannot take {shortened(part)!r}. Give a list of {'whole ' if is_whole else ''}numbers such as "
                f"{'10,20' if is_whole else '0.001,0.002'}, a logarithmic range FROM:TO:POINTS such as 1e-4:1e-2:5, "
                f"with both ends above 0, or a linear one such as lin:0:0.1:5. A range has 2 to {_MOST_IN_A_RANGE:,} "
                "points."
            ) from None
    return values


def _range(*parts: str) -> list[float]:
    is_linear = parts[0] == "lin"
    first, last, n = parts[1:] if is_linear else parts
    ends, points = (float(first), float(last)), int(n)
    if not (all(math.isfinite(end) and (is_linear or end > 0) for end in ends) and 2 <= points <= _MOST_IN_A_RANGE):
        raise ValueError
    if is_linear:
        return [float(f"{value:.12g}") for value in np.linspace(*ends, points)]
    return [float(f"{value:.6g}") for value in np.geomspace(*ends, points)]
