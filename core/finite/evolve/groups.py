"""Evolution in infinitely many groups, each of one norm, whose members sometimes imitate another group."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from normscope.core.common.arguments import real_between
from normscope.core.common.arrays import Floats
from normscope.core.common.display import Table, with_error
from normscope.core.common.result import Quantity, Result, estimate, estimates
from normscope.core.finite.evolve.leaders import Leader, table_of
from normscope.core.finite.evolve.rates import USUAL_END, Rates

if TYPE_CHECKING:
    from pandas import DataFrame

LONGEST_TIME = 100_000
_STEPS = 1000
_NOTABLE_SWING = 0.01  # of cooperation


@dataclass(frozen=True)
class GroupModel:
    until: float = USUAL_END  # T
    group_selection: float = 1.0  # σ
    group_mutation: float = 0.05  # r

    def __post_init__(self) -> None:
        for name, most in {"until": LONGEST_TIME, "group_selection": 1000, "group_mutation": 1}.items():
            object.__setattr__(self, name, real_between(getattr(self, name), name, 0, most))

    @property
    def times(self) -> Floats:
        """Each whole time up to 1,000, and beyond it steps of a thousandth of T."""
        early, late = np.arange(min(self.until, _STEPS + 1)), np.linspace(0, self.until, _STEPS + 1)
        return np.unique(np.concatenate([early, late[late > _STEPS], [self.until]]))

    def courses(self, rates: Rates, bc: float) -> Iterator[Floats]:
        return rates.in_groups(bc, self.group_selection, self.group_mutation, self.times)

    def if_circling(self, cooperation: Floats) -> tuple[str, ...]:
        """A warning, if the cooperation at the `times` still goes up and down in their second half."""
        late = cooperation[self.times >= self.until / 2]
        rise, fall = (late - np.minimum.accumulate(late)).max(), (np.maximum.accumulate(late) - late).max()
        if min(rise, fall) <= _NOTABLE_SWING:
            return ()
        return (
            f"In groups with {self}, the shares have not come to rest: in the second half of the time, cooperation "
            f"goes up and down between {late.min():.2f} and {late.max():.2f}. The values at the end are one moment of "
            "that, and their errors cannot be trusted. Look at the time course, or choose a larger r.",
        )

    def __str__(self) -> str:
        return f"σ = {self.group_selection:.15g}, r = {self.group_mutation:.15g}"


@dataclass(frozen=True, eq=False, repr=False)
class InGroups(Result):
    """`cooperation` is given at each of the `times`, and the `shares` of the norms at the last. All are estimates."""

    of: Any  # the result of `evolve` that this follows from
    model: GroupModel
    times: Floats
    cooperation: Floats
    cooperation_error: Floats
    shares: Floats
    shares_error: Floats
    leaders: tuple[Leader, ...]  # at the last time
    # The share and its error by time, for those that lead at any time.
    courses: dict[Leader, tuple[Floats, Floats]] = field(repr=False)
    warnings: tuple[str, ...]

    drawn_by = "normscope.figures.finite.cooperation:time_figure"

    @property
    def heading(self) -> str:
        level = with_error(self.cooperation[-1], self.cooperation_error[-1])
        return f"Cooperation in groups at b/c = {self.of.bc:.15g}, {self.model} and t = {self.times[-1]:,.15g}: {level}"

    def tables(self) -> Iterator[Table]:
        yield table_of(self.leaders, "share of groups")

    def estimates_of(self, s: int) -> dict[str, Any]:
        """The columns that a tidy row gains."""
        last = estimate("cooperation_in_groups", self.cooperation[-1], self.cooperation_error[-1])
        return vars(self.model) | last | estimate("share_of_groups", self.shares[s], self.shares_error[s])

    def to_frame(self) -> "DataFrame":
        """A row for each time, with the cooperation and the shares of those that lead at any time."""
        columns = {"time": self.times, "cooperation": self.cooperation, "cooperation_error": self.cooperation_error}
        for leader, (share, error) in self.courses.items():
            columns |= {f"share_of_{leader.name}": share, f"share_of_{leader.name}_error": error}
        warnings = [*self.of.warnings, *self.warnings]
        return self._frame(columns, description=f"{self.heading}; {self.of.heading}", warnings=warnings)

    def rows(self) -> Iterator[dict[str, Any]]:
        warnings = {"warnings": " ".join([*self.of.warnings, *self.warnings])}
        return (row | self.estimates_of(s) | warnings for s, row in enumerate(self.of.rows()))

    def quantities(self) -> list[Quantity]:
        return [Quantity("cooperation in groups", "", self.cooperation[-1], self.cooperation_error[-1])]

    def document(self) -> dict[str, Any]:
        over_time = {"times": self.times} | estimates(self, "cooperation", "shares")
        return over_time | vars(self.model) | {"leaders": leaders_as_json(self.leaders)}

    @property
    def remarks(self) -> list[str]:
        return [*self.of.warnings, self.of.heading]

    def methods(self) -> str:
        return str(self.of.methods_with(self))

    def procedure(self) -> str:
        """The sentence that follows the methods of the result."""
        return (
            "We then integrated the shares of the norms among infinitely many groups, from equal ones, in the model of "
            f"Murase and Hilbe (PNAS 121, e2406885121, 2024), with {self.model}, up to t = {self.times[-1]:,.15g}."
        )


def leaders_as_json(leaders: tuple[Leader, ...]) -> list[dict[str, Any]]:
    return [{"name": one.name, "norms": len(one.norms)} | estimates(one, "share") for one in leaders]
