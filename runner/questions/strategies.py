"""Reads the strategies of `dynamics` and of `evolve --mean-field`."""

from collections.abc import Mapping, Set
from typing import Any

from normscope.core.common.arguments import is_several, one_or_several, shown
from normscope.core.common.errors import InputError
from normscope.core.norms.notation import split_name
from normscope.core.norms.stochastic import AnyNorm
from normscope.core.replicator.strategies import USUAL, is_action_rule
from normscope.runner.questions.norms import Reader


def rules_read(given: Any, judge: AnyNorm, db: Any) -> Any:
    """The strategies as they were given, but with norms in the place of files and of stored names."""
    if isinstance(given, Set):
        return given  # which `strategies_of` refuses
    if isinstance(given, Mapping):
        return {name: _read_one(name, rule, judge, db) for name, rule in given.items()}
    return [rule for one in one_or_several(given) for rule in _read(one, judge, db)]


def _read_one(name: object, rule: Any, judge: AnyNorm, db: Any) -> Any:
    first, *others = _read(rule, judge, db)
    if others:
        raise InputError(f"The strategy {shown(name)} stands for {1 + len(others):,} norms. Give each its own name.")
    return first


def _read(rule: Any, judge: AnyNorm, db: Any) -> list[Any]:
    word = split_name(rule)[1].strip() if isinstance(rule, str) else ""
    if is_several(rule) or word.isdecimal() or is_action_rule(word, judge) or word.upper() in USUAL:
        return [rule]
    try:
        reads = Reader(None, db).each([rule]) if not isinstance(rule, int) else []
    except InputError:  # `strategies_of` says what a strategy can be
        return [rule]
    return [read.norm for read in reads] or [rule]
