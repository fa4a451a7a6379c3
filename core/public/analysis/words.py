"""An analysis in words: whether a norm is a CESS, why that is so, and a line on each term.

The reason weighs what the opposite action saves against the reputation that it brings. The donor loses s·(v[follow] −
v[other]) by the change of reputation, and saves c = 1 if the opposite action is D or pays it if it is C. The two
together are the cell's margin (`theory/stability.py`). docs/public.md defines values and margins.
"""

import math
from dataclasses import dataclass

import numpy as np

from normscope.core.common.arrays import Floats
from normscope.core.norms.norm import C, D
from normscope.core.norms.stochastic import AnyNorm, chance_in_words, in_words
from normscope.core.public.theory import digits
from normscope.core.public.theory.stability import Cell, Interval
from normscope.core.public.theory.taxonomy import CLASSES, UNCLASSIFIED

_SLIGHT = 0.01  # a difference of values, in units of c, that hardly counts

MORE = "`normscope docs public` explains the terms."

TERMS = {
    "XY:AZ:W": "donor X is to do A to recipient Y, and is then Z; otherwise W",
    "CESS": "cooperative enough, and stable: every rare mutant earns less",
    "core set": "the norms that are a CESS at every b/c from 1.1 to 10",
    "payoff": "per round, in units of c; difference: less the residents'",
    "obeys, breaks": "the four rules that the paper conjectures for every CESS",
    "canonical ID": "the same for all norms that differ only by their labels",
    "scales as": "how the fraction shrinks with the error rate μ; μ^0 stays",
    "value": "a reputation's worth over all later rounds, less the mean",
    "continuation": "the mean payoff of the rounds ahead, with a discount",
    "flow XY:AZ": "the share of meetings in which X does A to Y, and is due Z",
    "attractor": "fractions at which the population stays, once it is near",
    "action rule": "a mutant's actions as a number; B … G are its own fractions",
}

# In the place of XY:AZ:W, for a norm of probabilities.
TABLE_TERMS = {
    "cell XY": "donor X meets recipient Y, and intends to help with this chance",
    "0.2G + 0.8B": "the chances of each new reputation, before errors",
}
RECIPIENT_TERMS = {"flow XY:A/Z": "the share in which X does A to Y, and Y is due to move to Z"}

_PARTS_OF_CLASSES = {
    "C1": "N is very rare",
    "C2": "N is rare",
    "C3": "N is common",
    "P1": "punishers keep their standing",
    "P2": "punishing can cost standing",
    "R1": "B recovers at once by helping",
    "R2": "B recovers more slowly",
}


def verdict(
    norm: AnyNorm, bc: float, interval: Interval, margins: Floats, shortfall: tuple[float, float] | None
) -> str:
    """Words the verdict. `shortfall` is the cooperation level with the one that is asked for, if it is too low."""

    def deviation(cell: Cell) -> str:
        return f"{'defects' if norm.tables.P[cell] else 'cooperates'} at {_letters(norm, cell)}"

    low, high = interval.low_cell, interval.high_cell
    if bc in interval and not shortfall:
        if not (low or high):
            return "A CESS at every b/c."
        side, cell = ("Below", low) if low else ("Above", high or (0, 0))
        other_side = f"; above it, one that {deviation(high)}" if low and high else ""
        return (
            f"A CESS for {range_in_words(interval)}, and so at b/c = {bc:.15g}. "
            f"{side} that range, a mutant that {deviation(cell)} earns more{other_side}."
        )
    reasons = []
    if shortfall:
        cooperation, threshold = shortfall
        places = max(4, 1 - int(math.log10(max(threshold - cooperation, 1e-15))))
        reasons.append(f"its cooperation level {cooperation:.{places}f} does not reach {threshold:.15g}")
    if norm.tables.by_chance.any():
        cells = [_letters(norm, cell) for cell in _cells(norm) if norm.tables.by_chance[cell]]
        where = f"at {', '.join(cells)}" if len(cells) < 5 else f"in {len(cells)} cells"
        reasons.append(f"it acts by chance {where}, so a mutant that takes the better action earns at least as much")
        return f"Not a CESS at any b/c: {', and '.join(reasons)}."
    if bc not in interval and (failing := low if bc <= interval.low else high):
        is_tie = abs(margins[failing]) < float(digits.TIE) * bc
        reasons.append(f"a mutant that {deviation(failing)} earns {'just as much' if is_tie else 'more'}")
    elsewhere = "Nor is it one at any other b/c." if interval.is_empty else f"It is one for {range_in_words(interval)}."
    return f"Not a CESS at b/c = {bc:.15g}: {', and '.join(reasons)}." + ("" if shortfall else f" {elsewhere}")


@dataclass(frozen=True)
class Incentives:
    """The exact numbers of a norm that has come to rest, at one b/c."""

    norm: AnyNorm
    mu_a: float
    bc: float
    fractions: Floats
    values: Floats
    margins: Floats
    interval: Interval

    def why_stable_or_not(self) -> str:
        if self.norm.tables.by_chance.any():
            return self._why_chance_fails()
        if self.bc not in self.interval:
            cell = self.interval.low_cell if self.bc <= self.interval.low else self.interval.high_cell
            assert cell is not None  # b/c is above 1, so some cell sets the end that it has passed
            return f"{self._weighed(cell)} {self._where_it_loses(cell)}"
        common = int(self.fractions.argmax())
        closest = min(reversed(_cells(self.norm)), key=lambda cell: self.margins[cell])
        rest = f"Every other deviation loses too; {self._deviation(closest)} loses least, {self.margins[closest]:.3g}."
        if closest == (common, common):
            rest = "Every other deviation loses at least as much."
        return f"{self._weighed((common, common))} {rest}"

    def _why_chance_fails(self) -> str:
        norm, P, R = self.norm, self.norm.tables.P, self.norm.tables.R
        cell = min((cell for cell in reversed(_cells(norm)) if 0 < P[cell] < 1), key=lambda cell: self.margins[cell])
        later = self._fidelity * (R[cell][C] - R[cell][D]) @ self.values
        said = (
            f"At {_letters(norm, cell)} it helps with chance {chance_in_words(P[cell], 6)}. Helping there costs c = 1, "
            f"and brings a reputation that is worth {_amount(abs(later))} {'less' if later < 0 else 'more'}"
        )
        if self._is_tie(cell):
            return f"{said}, so either action breaks even, and nothing holds a mutant back."
        better = "helps" if later > 1 else "defects"
        return f"{said}, so a donor who always {better} there gains {-self.margins[cell]:.3g} on average."

    @property
    def _fidelity(self) -> float:
        """The part of a difference between verdicts that assignment errors leave."""
        return 1 - self.mu_a * self.norm.k / (self.norm.k - 1)

    def _deviation(self, cell: Cell) -> str:
        return f"{'defecting' if self.norm.tables.P[cell] else 'cooperating'} at {_letters(self.norm, cell)}"

    def _weighed(self, cell: Cell) -> str:
        """One deviation: what it saves or costs now, what its reputation is worth later, and the balance."""
        norm, margin = self.norm, self.margins[cell]
        P, R = norm.tables.P, norm.tables.R
        follow, other = R[cell][int(P[cell])], R[cell][1 - int(P[cell])]
        due, got = in_words(follow, norm.letters, decimals=6), in_words(other, norm.letters, decimals=6)
        deviation = self._deviation(cell)
        now = f"{deviation[0].upper()}{deviation[1:]} {'saves' if P[cell] else 'costs'} c = 1"
        balance = "breaks even" if self._is_tie(cell) else f"{'loses' if margin > 0 else 'gains'} {abs(margin):.3g}"
        if np.array_equal(follow, other):
            return f"{now}, and brings {due} just as the prescribed action does, so the donor {balance}."
        drop = (follow - other) @ self.values
        is_slight = abs(drop) < _SLIGHT
        worth = f"{'only ' if is_slight else ''}{_amount(abs(drop))} {'less' if drop > 0 else 'more'} than"
        if abs(drop) <= 1e-14 * np.abs(self.values).max():
            worth = "the same as"
        later = f"{now}, and brings {got} instead of {due}. {got} is worth {worth} {due}"
        s = self._fidelity
        if abs(drop) * (1 - s) > 0.05 * abs(margin):  # or else the reader could not get the balance from the rest
            later += f" ({_amount(s * abs(drop))} after assignment errors)"
        if not (is_slight and P[cell]):
            return f"{later}, so the donor {balance}."
        second = int(other.argmax()), cell[1]
        is_in_good_standing = cell[0] == self.fractions.argmax() and follow[cell[0]] == other.max() == 1
        if is_in_good_standing and P[second] and self.margins[second] > 0 and not self._is_tie(second):
            return (
                f"{later}, so the first lapse is free, or nearly: the donor {balance}. "
                f"A second, at {_letters(norm, second)}, loses {self.margins[second]:.3g}."
            )
        return f"{later}, so this lapse is free, or nearly: the donor {balance}."

    def _is_tie(self, cell: Cell) -> bool:
        return bool(abs(self.margins[cell]) < digits.TIE * self.bc)

    def _where_it_loses(self, failing: Cell) -> str:
        """A sentence on the b/c at which a deviation loses. Values are linear in b, so that is on one side of one."""
        interval = self.interval
        above = "at no b/c" if math.isinf(interval.low) else f"only above b/c = {ratio(interval.low)}"
        below = "at no b/c" if interval.high <= 1 else f"only below b/c = {ratio(interval.high)}"
        ends = {interval.low_cell: above, interval.high_cell: below}
        own = ends.pop(failing)
        ((other, others),) = ends.items()
        sentence = f"{self._deviation(failing)} loses {own}"
        if interval.is_empty and other and own != "at no b/c":
            sentence += f", and {self._deviation(other)} {others}, so no b/c deters both"
        return f"{sentence[0].upper()}{sentence[1:]}."


def why_uncooperative(norm: AnyNorm, h: Floats) -> str:
    """Where the help is refused."""
    refusals = np.outer(h, h) * (1 - norm.tables.P)
    x, y = max(_cells(norm), key=lambda cell: refusals[cell])
    return (
        f"The norm prescribes defection in {_percent(refusals.sum())} of all meetings, most often at "
        f"{_letters(norm, (x, y))} ({_percent(refusals[x, y])}); {_percent(h[y])} of the players are {norm.letters[y]}."
    )


def class_in_words(name: str) -> str:
    """What a class says about its norms, in the paper's labels."""
    if name in CLASSES:
        return "; ".join(_PARTS_OF_CLASSES[name[place : place + 2]] for place in (0, 2, 4))
    if name == UNCLASSIFIED:
        return "in none of the paper's twelve classes"
    return "the power of μ with which each fraction scales" + (", or ? if unclear" if "?" in name else "")


def ratio(bc: float) -> str:
    """An end of an interval, with enough digits to tell on which side of a round number it lies."""
    if math.isinf(bc):
        return "∞"
    distance = abs(bc - round(bc, 1))
    decimals = 3 if distance < 1e-15 * bc else min(15, max(3, 2 - math.floor(math.log10(distance))))
    return f"{bc:.4g}" if bc >= 1e4 else f"{bc:.{decimals}f}".rstrip("0").rstrip(".")


def range_in_words(interval: Interval) -> str:
    if interval.is_empty:
        return "no b/c"
    if math.isinf(interval.high):
        return f"b/c > {ratio(interval.low)}"
    return f"{ratio(interval.low)} < b/c < {ratio(interval.high)}"


def _cells(norm: AnyNorm) -> list[Cell]:
    return [(x, y) for x in range(norm.k) for y in range(norm.k)]


def _letters(norm: AnyNorm, cell: Cell) -> str:
    return norm.letters[cell[0]] + norm.letters[cell[1]]


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%"


def _amount(value: float) -> str:
    """Three digits, or enough to tell on which side of c = 1 it lies."""
    return ratio(value) if abs(value - 1) < 0.05 else f"{value:,.0f}" if value >= 999 else f"{value:.3g}"
