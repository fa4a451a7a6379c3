"""What the literal definition says about one norm, and whether a stored row says the same."""

import math
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from normscope.core.common.arrays import Floats, Ints
from normscope.core.norms.norm import Norm
from normscope.core.public.theory.model import LARGEST_BC, PublicModel
from normscope.core.public.theory.taxonomy import class_name
from normscope.core.referee.payoffs import ZERO, MutantPayoffs, precisely, typed
from normscope.core.referee.residents import residents
from normscope.core.referee.scope import Scope, class_of, labellings
from normscope.core.referee.stepwise import ROUNDING, procedure
from normscope.core.sets.families import Families


@dataclass(frozen=True)
class Verdict:
    is_cess: bool | None  # at a b/c that the run keeps; None if the referee cannot tell
    reason: str
    h: Floats
    cooperation: float
    ends: tuple[Decimal, Decimal] | None = None  # in exact arithmetic
    wins: tuple[float, ...] = ()  # the ratios at which it is a CESS in the published arithmetic


def decide(norm: Norm, scope: Scope) -> Verdict:
    return published_verdict(norm, scope.model, scope.ratios) if scope.ratios else _exact_verdict(norm, scope)


def _exact_verdict(norm: Norm, scope: Scope) -> Verdict:
    state = residents(norm, scope.model)
    refusal = Verdict(False, "", state.h.astype(float), float(state.cooperation))
    if state.fate == "unknown":
        return replace(refusal, is_cess=None)
    if state.fate == "circles":
        return replace(refusal, reason="its fractions never come to rest")
    if not state.is_cooperative:
        return replace(refusal, reason=f"its cooperation level is {refusal.cooperation:.9g}")
    if (ends := MutantPayoffs(norm, scope.model, state.h).interval()) is None:
        return replace(refusal, reason="at every b/c some mutant earns at least as much")
    low, high = ends
    kept = _below(low, typed(scope.keep[0])) and _below(typed(scope.keep[1]), high)
    too_narrow = float(high) <= float(low) * (1 + 1e-15)  # there may be no float inside
    reason = f"it is a CESS for b/c from {float(low)!r} to {float(high)!r}"
    return replace(refusal, is_cess=None if kept and too_narrow else kept, reason=reason, ends=ends)


def published_verdict(norm: Norm, model: PublicModel, ratios: tuple[float, ...]) -> Verdict:
    nearest_first = np.array(sorted(range(512), key=lambda rule: (rule ^ norm.action_rule).bit_count()))
    h, cooperation, gains = _stepwise(norm, model, ratios, nearest_first)
    if not cooperation > model.min_cooperation:
        return Verdict(False, f"its cooperation level is {cooperation:.9g}", h, cooperation)
    wins = tuple(bc for bc, gain in zip(ratios, gains, strict=True) if gain < 0)
    reason = f"the paper's procedure accepts it at {_spelled(wins)}"
    return Verdict(None if (np.abs(gains) <= ROUNDING).any() else bool(wins), reason, h, cooperation, wins=wins)


def mismatches(norm: Norm, row: Families, truth: Verdict, scope: Scope) -> list[str]:
    """All that is wrong with a stored norm. An imported one is not claimed to be a CESS, nor to have many digits."""
    found, imported = [], scope.method == "imported"
    low, high, stored_class = float(row.low[0]), float(row.high[0]), class_name(int(row.classes[0]), norm.k)
    if not imported and not truth.is_cess:
        return [f"it is stored, but {truth.reason}"]
    if scope.covers(norm, truth.h) is False or (scope.pattern and not scope.pattern.matches(norm)):
        found.append("it is stored, but lies outside the run's space")
    if not imported and not _same_interval(low, high, truth, scope.ratios):
        found.append(f"it is stored for b/c from {low!r} to {high!r}, but {truth.reason}")
    stored, true = np.array([row.cooperation[0], *row.h[0]]), np.array([truth.cooperation, *truth.h])
    if not (_as_listed(norm, stored, true, scope.model) if imported else _same_numbers(stored, true, scope)):
        found.append(f"p_c and the fractions are stored as {stored.tolist()}, but are {true.tolist()}")
    if norm not in (labelled := labellings(norm, truth.h)):
        found.append(f"in the paper's labels it is {labelled[0].full_id}")
    elif (class_ := class_of(norm)) not in (None, stored_class):
        found.append(f"it is stored in class {stored_class}, but is in {class_}")
    if row.saddle[0] != residents(norm, scope.model).is_saddle:
        found.append("it is wrongly marked as on a saddle" if row.saddle[0] else "it is on a saddle, but not marked")
    return found


def contains(ends: tuple[Decimal, Decimal], bc: float) -> bool:
    return _below(ends[0], typed(bc)) and _below(typed(bc), ends[1])


def same_ends(low: float, high: float, ends: tuple[Decimal, Decimal]) -> bool:
    """Compares two intervals to 15 digits, and to the last bit where that decides a ratio that someone might type."""
    for stored, true in zip((low, high), map(float, ends), strict=True):
        if not (stored >= 1 and math.isclose(1 / stored, 1 / true, rel_tol=1e-15, abs_tol=1e-20)):
            return False
        bc = float(f"{true:.9g}")
        if 1 < bc <= LARGEST_BC and (low < bc < high) != contains(ends, bc):
            return False
    return True


def _same_interval(low: float, high: float, truth: Verdict, ratios: tuple[float, ...]) -> bool:
    return same_ends(low, high, truth.ends) if truth.ends else truth.wins == tuple(r for r in ratios if low < r < high)


def _same_numbers(stored: Floats, true: Floats, scope: Scope) -> bool:
    """Compares fractions, allowing the paper's arithmetic the rounding of up to millions of steps."""
    return np.allclose(stored, true, rtol=1e-14, atol=1e-10 if scope.ratios else 0)


def _as_listed(norm: Norm, stored: Floats, true: Floats, model: PublicModel) -> bool:
    """Whether the numbers are those of either method, to four decimals."""
    if np.abs(stored - true).max() < 1e-4:
        return True
    if norm.k != 3:
        return False
    h, cooperation, _ = _stepwise(norm, model, (), np.zeros(0, int))
    return bool(np.abs(stored - [cooperation, *h]).max() < 1e-4)


def _stepwise(norm: Norm, model: PublicModel, ratios: tuple[float, ...], mutants: Ints) -> tuple[Floats, float, Floats]:
    rates = (float(model.mu_e), float(model.mu_a), float(model.min_cooperation))
    h, cooperation, gains = procedure(3, norm.R.copy(), norm.action_rule, rates, np.array(ratios, float), mutants)
    return np.array(h), cooperation, gains


def _below(a: Decimal, b: Decimal) -> bool:
    with precisely():
        return b - a > ZERO.sqrt()


def _spelled(ratios: tuple[float, ...]) -> str:
    return "b/c = " + ", ".join(f"{bc:.15g}" for bc in ratios) if ratios else "none of the run's ratios"
