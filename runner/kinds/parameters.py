"""Turns the parameters that a user gives into a checked instance of a kind of run."""

import math
import numbers
from typing import Any, TypeVar

import numpy as np
from pydantic import ValidationError

from normscope.core.common.arguments import (
    check_names,
    check_seed,
    choice,
    is_several,
    one_or_several,
    real_number,
    shown,
    snapped,
    texts,
    whole_number,
)
from normscope.core.common.errors import InputError, pass_over
from normscope.core.public.theory.model import check_bc, with_both_rates
from normscope.runner.kinds.base import DEFAULT_MAX_BC, PublicKind
from normscope.runner.kinds.search import ExactSearch, PublishedSearch, SampledSearch, Search

K = TypeVar("K", bound=PublicKind)

_SEARCHES = (ExactSearch, PublishedSearch, SampledSearch)
_SAMPLES_ARE_WHOLE = "--sample draws from all norms, by the exact method. Leave out the other restrictions."
# What to say of a parameter that belongs to another kind of search.
_MISPLACED = {
    "ratios": "Only the published method takes ratios; an exact run answers every b/c. Leave them out.",
    "seed": "A seed is for sampling. Add --sample N, or leave out --seed.",
    **dict.fromkeys(("where", "second_order", "rules"), _SAMPLES_ARE_WHOLE),
}


def search_parameters(**given: Any) -> Search:
    """A value of None counts as not given, and `mu` sets both error rates."""
    values = {name: value for name, value in given.items() if value is not None}
    method = choice(values.pop("method", "exact"), "The method", "exact", "published")
    if ratios := [check_bc(bc) for bc in one_or_several(values.pop("bc", ()))]:
        values |= _reaching(ratios, method, values)
    if "sample" in values and method != "exact":
        raise InputError(_SAMPLES_ARE_WHOLE)
    kind = SampledSearch if "sample" in values else ExactSearch if method == "exact" else PublishedSearch
    for name in [name for name in values if name not in ("mu", *kind.model_fields)]:
        if name not in _MISPLACED:
            check_names([name], ["mu", "method", *{name: 0 for each in _SEARCHES for name in each.model_fields}])
        if name == "seed" or _is_set(values.pop(name)):
            raise InputError(_MISPLACED[name])
    values |= {"where": texts(values["where"], "where", " ")} if "where" in values else {}
    values |= {"sample": whole_number(values["sample"], "sample")} if "sample" in values else {}
    values |= {"seed": seed_of_any_size(values["seed"])} if "seed" in values else {}
    search: Search = checked(kind, values)
    if (asked := float(values.get("max_bc", DEFAULT_MAX_BC))) != DEFAULT_MAX_BC and not math.isclose(
        asked, search.max_bc
    ):
        pass_over(f"This run reaches b/c = {search.max_bc:.15g}, not max_bc = {asked:.15g}.")
    return search


def _reaching(ratios: list[float], method: str, values: dict[str, Any]) -> dict[str, Any]:
    """The parameters that make a run answer at these b/c."""
    highest = real_number(values.get("max_bc", max(ratios)), "max_bc")
    if snapped(max(ratios), 1, highest) > highest:
        raise InputError(f"b/c = {max(ratios):.15g} is beyond --max-bc. Raise that, or leave it out.")
    if values.get("core_only"):
        raise InputError("--core-only keeps no answer for one b/c. Leave it out, or --bc and a config's `benefit`.")
    if method == "published":
        return {"ratios": [*values.get("ratios", ()), *ratios]}
    if "sample" in values:
        pass_over(
            "A sample estimates only the core set, at no other b/c. `normscope count` with --bc counts what it found."
        )
    return {"max_bc": values.get("max_bc", max(DEFAULT_MAX_BC, *ratios))}


def seed_of_any_size(seed: Any) -> int:
    """As `check_seed`. These seeds go only to numpy, and released runs may have ones beyond 64 bits."""
    return whole_number(seed, "seed") if isinstance(seed, numbers.Number | str | np.ndarray) else check_seed(seed)


def _is_set(value: Any) -> bool:
    return bool(len(list(value)) if is_several(value) else value)


def checked(kind: type[K], given: dict[str, Any]) -> K:
    check_names(given, ["mu", *kind.model_fields])
    values = with_both_rates(given)
    for name, value in values.items():
        if isinstance(value, bool) and kind.model_fields[name].annotation is not bool:
            raise InputError(f"{name} cannot be true or false. Give it a value.")
    try:
        return kind(**values).normalised()
    except ValidationError as failure:
        fault = failure.errors()[0]
        raise InputError(f"{fault['loc'][0]} = {shown(fault['input'])}: {fault['msg']}.") from None
