"""The result of `climb --against`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from normscope.core.common.display import Table, with_error
from normscope.core.common.result import Quantity, Result, Section, estimate, this_version
from normscope.core.finite.breeding.breeding import ISLANDS, MEASURES, Breeding, norm_from
from normscope.core.finite.breeding.field import Field
from normscope.core.finite.estimates import jackknife
from normscope.core.finite.evolve.competition import FIXATION_METHOD, JACKKNIFE, ROUGH
from normscope.core.norms.norm import Norm
from normscope.core.norms.notation import definitions, name_of

_COLUMNS = {
    "abundance": "abundance",
    "cooperation": "cooperation",
    "added_cooperation": "added",
    "own_cooperation": "alone",
}
_MOVED = 0.1  # the share by which the abundance may differ between two lengths of run, beyond four errors


@dataclass(frozen=True)
class Newcomer:
    """A norm that has joined the field. `x_error` is the standard error of `x`."""

    norm: Norm
    abundance: float
    abundance_error: float
    cooperation: float  # of the whole field with it
    cooperation_error: float
    added_cooperation: float  # that, less the field's without it
    added_cooperation_error: float
    own_cooperation: float  # when all follow it
    own_cooperation_error: float
    rate_in: float  # Σ π(j)·ρ(j→it), with the abundances π of the field without it
    rate_in_error: float
    rate_out: float  # Σ ρ(it→j)
    rate_out_error: float

    @classmethod
    def of(cls, found: Mapping[str, Any], breeding: Breeding) -> Self:
        """From what a `Final` gives. A start keeps its name."""
        norm = norm_from(found["id"])
        figures = {key: x for name, pair in found["estimates"].items() for key, x in estimate(name, *pair).items()}
        if abs(figures["added_cooperation"]) < 1e-7:  # the field's shares are kept in single precision
            figures["added_cooperation"] = 0.0
        return cls(next((start for start in breeding.starts if start == norm), norm), **figures)

    def figure(self, name: str) -> tuple[float, float]:
        return getattr(self, name), getattr(self, f"{name}_error")

    def as_row(self) -> dict[str, Any]:
        about = {"id": self.norm.full_id, "name": name_of(self.norm), "prescriptions": str(self.norm)}
        return about | {name: value for name, value in vars(self).items() if name != "norm"}


@dataclass(frozen=True, eq=False, repr=False)
class Bred(Result):
    """The `best` norm was measured after it had been chosen. The `finalists` have the figures that chose it."""

    breeding: Breeding
    best: Newcomer
    finalists: tuple[Newcomer, ...]
    field_cooperation: float  # without a newcomer
    field_cooperation_error: float
    warnings: tuple[str, ...]
    version: str = field(default_factory=this_version)  # of the normscope that simulated it

    @classmethod
    def of(cls, breeding: Breeding, field: Field, finalists: list[Any], last: Any, version: str | None = None) -> Self:
        best, others = Newcomer.of(last, breeding), tuple(Newcomer.of(one, breeding) for one in finalists if one)
        earlier = next(one for one in others if one.norm == best.norm)
        warnings = [*(f"In the field: {text}" for text in field.warnings), *last["warnings"], *_doubts(best, earlier)]
        level, error = map(float, jackknife(field.cooperation))
        return cls(breeding, best, others, level, error, tuple(warnings), version or this_version())

    @property
    def topic(self) -> str:
        return f"Breeding a newcomer to a field of {len(self.breeding.schedule.norms):,} norms, by {self.breeding.by}"

    @property
    def caption(self) -> list[str]:
        return self.breeding.caption

    @property
    def heading(self) -> str:
        return f"{self.topic}; {', '.join(self.caption)}"

    @property
    def parameters(self) -> dict[str, Any]:
        schedule = self.breeding.schedule
        return self.breeding.setting | schedule.model.columns | {"field_norms": len(schedule.norms)}

    @property
    def _others(self) -> list[Newcomer]:
        return [one for one in self.finalists if one.norm != self.best.norm]

    def sections(self) -> Iterator[Section]:
        without = with_error(self.field_cooperation, self.field_cooperation_error)
        yield f"The best that was found is {name_of(self.best.norm)}: {self.best.norm}."
        yield self.summary()
        yield f"Without it, the field's cooperation is {without}."
        if self._others:
            yield ["other finalists", *_COLUMNS.values()], list(map(_cells, self._others))
        yield from self.remarks

    def tables(self) -> Iterator[Table]:
        return (section for section in self.sections() if not isinstance(section, str))

    def summary(self) -> Table:
        return ["best", *_COLUMNS.values()], [_cells(self.best)]

    def quantities(self) -> list[Quantity]:
        return _quantities(self.best, "best")

    def drawn(self) -> list[Quantity]:
        return [found for one in (self.best, *self._others) for found in _quantities(one, name_of(one.norm))]

    def rows(self) -> Iterator[dict[str, Any]]:
        for one in (self.best, *self._others):
            yield one.as_row() | {"best": one is self.best} | self.parameters | {"version": self.version}

    def document(self) -> dict[str, Any]:
        return {
            "parameters": self.parameters,
            "best": self.best.as_row(),
            "finalists": [one.as_row() for one in self.finalists],
            **estimate("field_cooperation", self.field_cooperation, self.field_cooperation_error),
        }

    @property
    def key(self) -> list[str]:
        return [
            "± is one standard error. Each norm joins the well-mixed field by itself. Cooperation is that of the whole "
            "field with it, added is by how much that has risen, and alone is when all follow the norm."
        ]

    @property
    def remarks(self) -> list[str]:
        deciding, last = self.breeding.deciding, self.breeding.sampling
        return [
            *self.key,
            f"The finalists met the whole field on fresh random numbers, for {deciding.sweeps:,} sweeps at every "
            f"mixture, in {last.replicates} replicates after {deciding.warm_up:,} to warm up. The best was then "
            f"measured afresh, for {last.sweeps:,} after {last.warm_up:,}, so the luck that chose it does not count. "
            "A search can miss a better norm, and norms outside the field may invade this one.",
        ]

    def methods(self) -> str:
        breeding, norms = self.breeding, self.breeding.schedule.norms
        sentences = [
            f"All figures are estimates from normscope {self.version}, with seed {breeding.sampling.seed}.",
            f"From {breeding.origin}, we bred norms on {ISLANDS} islands for {breeding.steps:,} generations, by their "
            f"{MEASURES[breeding.by].replace('_', ' ')} in a well-mixed tournament with {len(norms):,} others.",
            *definitions([*breeding.starts[:8], self.best.norm]),
            f"The parameters were {', '.join(self.caption)}.",
            *breeding.schedule.model.conventions,
            FIXATION_METHOD,
            JACKKNIFE,
        ]
        return " ".join([*sentences, self.remarks[-1]])


def _cells(one: Newcomer) -> list[str]:
    return [name_of(one.norm), *(with_error(*one.figure(name)) for name in _COLUMNS)]


def _quantities(one: Newcomer, of: str) -> list[Quantity]:
    return [Quantity(name, of, *one.figure(name)) for name in ("abundance", "cooperation")]


def _doubts(best: Newcomer, earlier: Newcomer) -> Iterator[str]:
    allowed = _MOVED * best.abundance + 4 * np.hypot(best.abundance_error, earlier.abundance_error)
    if abs(best.abundance - earlier.abundance) > allowed:
        yield (
            f"The runs have not settled: the best norm's abundance was {earlier.abundance:.3g} in the shorter ones, "
            f"and is {best.abundance:.3g} in the longer. The errors do not allow for that. Choose a longer warm-up."
        )
    if best.rate_out_error > ROUGH * best.rate_out or best.rate_in_error > ROUGH * best.rate_in:
        yield (
            "The best norm's fixation probabilities are rough, which can bias its abundance by more than its error. "
            "Choose more sweeps."
        )
