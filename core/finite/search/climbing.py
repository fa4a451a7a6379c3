"""A local search: it changes a norm in one cell at a time, for as long as that does better in evolution."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from normscope.core.common.arrays import Floats
from normscope.core.common.display import Listing, Table, numbered_if_repeated, with_error
from normscope.core.common.result import Quantity, Result, this_version
from normscope.core.finite.estimates import frozen_in_words
from normscope.core.finite.search.funnel import RACE, stream
from normscope.core.finite.search.lengths import CONTEST_REPLICATES, core_seconds, later_warm_up
from normscope.core.finite.search.tested import NOBODY, Evolved
from normscope.core.finite.search.winning import COOPERATION, LATER_COOPERATION, RACES, Judged, WinsFunnel
from normscope.core.norms.neighbours import one_cell_changes
from normscope.core.norms.norm import Norm
from normscope.core.norms.notation import as_text, definitions, name_of, parse_norm
from normscope.core.norms.stochastic import ordinary
from normscope.core.public.theory.taxonomy import UNKNOWN_CODE
from normscope.core.sets import cells

_FINALISTS = 255  # with the norm itself, they fill one vector
_COLUMNS = ("cooperation", "much later", "abundance", "verdict")
_CLEAR = 2.0  # standard errors by which a change has to be better


@dataclass(frozen=True)
class Step:
    norm: Norm
    before: str  # the prescription that was replaced, and the new one. Both are empty at the start.
    after: str
    found: Evolved  # one row, from other random numbers than those by which the norm was chosen
    is_top: bool  # no change is clearly better

    def _estimate(self, name: str) -> tuple[float, float]:
        columns = self.found.columns()
        return columns[name][0], columns[f"{name}_error"][0]

    def cells(self) -> list[str]:
        """Its estimates and its verdict, as people see them under `_COLUMNS`."""
        cells = [with_error(*self._estimate(name), 1) for name in ("cooperation", "later_cooperation", "abundance")]
        return [*cells, self.found.verdicts_for_people()[0]]

    def quantities(self, of: str) -> list[Quantity]:
        return [
            Quantity("cooperation in evolution", of, *self._estimate("cooperation")),
            Quantity("abundance", of, *self._estimate("abundance")),
        ]

    def stored(self) -> dict[str, Any]:
        """As plain values and arrays."""
        return vars(self) | {"norm": as_text(self.norm), "found": asdict(self.found)}

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> "Step":
        norm = ordinary(parse_norm(stored["norm"]), "A climb")
        return cls(norm, stored["before"], stored["after"], Evolved(**stored["found"]), stored["is_top"])


@dataclass(frozen=True)
class Climb:
    """The work from one norm."""

    norm: Norm
    funnel: WinsFunnel
    seed: int
    steps: int  # at the most

    @property
    def core_seconds(self) -> float:
        """Of one step, roughly. Its final test fills one vector of populations at each mixture."""
        size, funnel = self.funnel.contests.players, self.funnel
        sweeps = 256 * 1.4 * size * CONTEST_REPLICATES * (funnel.sweeps + funnel.warm_up)
        return core_seconds(self.norm.k, size, sweeps) / 2

    def run(self, played: Callable[[int], None]) -> tuple[Step, ...]:
        """Progress is counted in steps, and the simulations call only so that they can be stopped."""
        contests, path = replace(self.funnel.contests, k=self.norm.k, played=lambda _: played(0)), []
        for step in climb_from(self.norm, replace(self.funnel, contests=contests), self.seed, self.steps):
            path.append(step)
            played(1)
        played(self.steps + 1 - len(path))
        return tuple(path)


def climb_from(norm: Norm, funnel: WinsFunnel, seed: int, steps: int) -> Iterator[Step]:
    """The norm, and then each that it becomes. The funnel's level should be 0."""
    own, change = cells.codes_of([norm])[:, 0], ("", "")
    for step in range(steps + 1):
        seeds, others = [seed, step], cells.codes_of(one_cell_changes(norm))
        if others.shape[1] > _FINALISTS:
            short = funnel.raced(others, RACES[1], stream(seeds, RACE, 0))[0]
            others = others[:, np.argsort(-short, kind="stable")[:_FINALISTS]]
        codes = np.column_stack([own, others])
        found = funnel.finally_tested(codes, seeds)
        score, error = _scores(found)
        best = int((score - _CLEAR * np.hypot(error, error[0])).argmax())
        is_top = bool(score[best] - _CLEAR * np.hypot(error[best], error[0]) <= score[0])
        yield Step(norm, *change, funnel.rows(codes, np.full(len(score), UNKNOWN_CODE), found)[:1], is_top)
        if is_top:
            return
        own, earlier, norm = codes[:, best], norm, cells.norm_of(codes[:, best], norm.k)
        change = next((a, b) for a, b in zip(earlier.prescriptions, norm.prescriptions, strict=True) if a != b)


def _scores(found: Judged) -> tuple[Floats, Floats]:
    """With their errors. Any winner is better than any other norm, and has the lower of its two levels of cooperation.

    The others go by their overall cooperation too, but by its logarithm, since it may be tiny far from any winner.
    """
    values, errors, wins = found.values, found.errors, found.culprit == NOBODY
    which = np.where(values[LATER_COOPERATION] < values[COOPERATION], LATER_COOPERATION, COOPERATION)[None]
    level, error = (np.take_along_axis(numbers, which, 0)[0] for numbers in (values, errors))
    level = np.maximum(level, 1e-300)
    return np.log(level) + 1000 * wins, error / level


@dataclass(frozen=True, eq=False, repr=False)
class Climbs(Listing[tuple[Step, ...]], Result):
    """The result of `climb`: the steps from each norm that was given. The first is the norm as it is."""

    funnel: WinsFunnel
    seed: int
    version: str = field(default_factory=this_version)  # of the normscope that simulated it

    @property
    def topic(self) -> str:
        return "One cell at a time towards more cooperation in evolution with ALLC and ALLD"

    @property
    def caption(self) -> list[str]:
        contests = self.funnel.contests
        return contests.parameters.caption_of_evolution(contests.players, contests.bc, contests.selection)

    @property
    def heading(self) -> str:
        return f"{self.topic}; {', '.join(self.caption)}"

    @property
    def parameters(self) -> dict[str, Any]:
        contests, sweeps = self.funnel.contests, self.funnel.sweeps * CONTEST_REPLICATES
        own = {"players": contests.players, "bc": contests.bc, "selection": contests.selection}
        return own | asdict(contests.parameters) | {"sweeps": sweeps, "warm_up": self.funnel.warm_up, "seed": self.seed}

    @property
    def warnings(self) -> list[str]:
        cut = (path for path in self if not path[-1].is_top)
        found = [f"From {name_of(path[0].norm)}, a further step would still gain. Choose more steps." for path in cut]
        if self.funnel.contests.parameters.freezes_by_chance:
            found.append(frozen_in_words(CONTEST_REPLICATES))
        return found

    def tables(self) -> Iterator[Table]:
        for path in self:
            yield ["norm", "new cell", *_COLUMNS], [[name_of(step.norm), step.after, *step.cells()] for step in path]

    def summary(self) -> Table:
        rows = [[name_of(path[0].norm), len(path) - 1, name_of(path[-1].norm), *path[-1].cells()] for path in self]
        return ["from", "steps taken", "to", *_COLUMNS], rows

    def quantities(self) -> list[Quantity]:
        """Of the norm that each climb ends with."""
        names = numbered_if_repeated(name_of(path[0].norm) for path in self)
        return [x for name, path in zip(names, self, strict=True) for x in path[-1].quantities(f"from {name}")]

    def drawn(self) -> list[Quantity]:
        found = []
        for name, path in zip(numbered_if_repeated(name_of(path[0].norm) for path in self), self, strict=True):
            for number, step in enumerate(path):
                found += step.quantities(f"{name}, step {number}: {step.after}" if number else name)
        return found

    @property
    def key(self) -> list[str]:
        return self.remarks

    def rows(self) -> Iterator[dict[str, Any]]:
        for path in self:
            for number, step in enumerate(path):
                row = {"origin": name_of(path[0].norm), "step": number, "id": step.norm.full_id}
                row |= {"before": step.before, "after": step.after, "prescriptions": str(step.norm), "top": step.is_top}
                found = {name: values.tolist()[0] for name, values in step.found.columns().items() if name != "test"}
                found["undecided"] = bool(step.found.undecided[0])
                yield row | found | self.parameters | {"version": self.version}

    def document(self) -> dict[str, Any]:
        return {"parameters": self.parameters, "steps": list(self.rows())}

    @property
    def remarks(self) -> list[str]:
        funnel = self.funnel
        return [
            f"± is one standard error. Every mixture has {CONTEST_REPLICATES} replicates of {funnel.sweeps:,} sweeps, "
            f"after {funnel.warm_up:,} to warm up; the much longer run warms up for "
            f"{later_warm_up(funnel.warm_up, funnel.sweeps):,}. Here a norm wins if its abundance is above 0.5 in "
            "both, whatever the cooperation. Any winner is better than any other norm. Otherwise a change is taken "
            "if it is better by two errors in the lower of the two levels. It is then measured on fresh random "
            "numbers. Other norms than ALLC and ALLD may still invade a winner.",
        ]

    def methods(self) -> str:
        sentences = [
            f"All figures are estimates from normscope {self.version}, with seed {self.seed}.",
            f"We changed {', '.join(name_of(path[0].norm) for path in self)} in one cell at a time, towards more "
            "cooperation in evolution with ALLC and ALLD.",
            *definitions(path[0].norm for path in self),
            f"The parameters were {', '.join(self.caption)}.",
        ]
        return " ".join([*sentences, *self.funnel.contests.parameters.conventions, *self.remarks])
