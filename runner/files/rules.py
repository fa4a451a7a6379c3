"""Reads a list of assignment rules, such as the authors' RD_list."""

from pathlib import Path

from normscope.core.errors import InputError
from normscope.core.model import letters
from normscope.runner.files.columns import check_whole_numbers, read_table, whole_number
from normscope.runner.files.text import Limits, read_text

MOST_RULES = 1_000_000
_TOO_MANY = "A search without --rules covers every rule, and takes only seconds."
_LIMITS = Limits(50, 2 * MOST_RULES + 1000, f"A list can have {MOST_RULES:,} rules. {_TOO_MANY}")
_NAMES = ("rule", "rules", "assignmentrule", "rd", "rdid", "id")


def read_rules(path: Path, k: int) -> tuple[int, ...]:
    """The rules in the order of the file."""
    limit = len(letters(k)) ** (2 * k * k)
    text = read_text(path, _LIMITS)
    if (table := read_table(text, _NAMES)) is None:
        raise InputError(f"{path} holds no assignment rules. Give one number on each line.")
    if table.names is None and table.width > 1:
        raise text.error(
            table.first_line,
            f"there are {table.width} columns. Give one assignment rule on each line; "
            "a list of norms is read by `normscope import`.",
        )
    column = next(table.names.index(name) for name in _NAMES if name in table.names) if table.names else 0
    rules: list[int] = []
    for line, fields in table.rows:
        try:
            rules.append(whole_number(fields[column]))
        except InputError as error:
            raise text.error(line, str(error)) from None
        if rules[-1] >= limit:
            raise text.error(
                line,
                f"{rules[-1]} is no assignment rule: with {k} reputations those end at {limit - 1}. "
                f"The rule of a norm is its ID divided by {2 ** (k * k)}, rounded down.",
            )
        if len(rules) > MOST_RULES:
            raise InputError(f"{path} has more than {MOST_RULES:,} rules. {_TOO_MANY}")
    check_whole_numbers(text, rules, rules[-1], line)
    return tuple(rules)
