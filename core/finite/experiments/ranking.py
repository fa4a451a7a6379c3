"""The norms that differ from one in a single cell, ranked by how well they do under private opinions."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from normscope.core.common.display import Listing, Table, with_error
from normscope.core.common.result import Quantity, Result, estimate
from normscope.core.finite.estimates import CLEAR, Verdict, exceeds, mean_and_error
from normscope.core.finite.evolve.evolution import Evolution
from normscope.core.finite.experiments.checking import with_norm
from normscope.core.finite.experiments.experiment import Experiment
from normscope.core.finite.rules import ALLD
from normscope.core.finite.simulate.rivals import gains_from
from normscope.core.finite.simulate.simulation import Simulation
from normscope.core.norms.neighbours import one_cell_changes
from normscope.core.norms.norm import Norm
from normscope.core.norms.notation import name_of
from normscope.core.norms.stochastic import ordinary
from normscope.core.public.analysis.analysis import Analysis, analysis_of
from normscope.core.public.theory.model import PUBLIC, PublicModel

MEASURES = {
    "cooperation": "cooperation alone",
    "gain": "gain of the strongest rival",
    "evolution": "cooperation in evolution",
    "stability": "smallest margin",
}
FINALISTS = 6
SHOWN = 12  # rows, unless more are asked for
_MARKS = {"yes": " !", "undecided": " ?", "no": "  "}
_EXPLOITED = "The best change here can be exploited. To find those that last, rank them by stability."
_ORDERS = {
    "gain": " Those whose cooperation is too low for robustness come last.",
    "stability": " A CESS that cannot be exploited comes before any other, and of equal margins cooperation decides.",
}


class Defector(NamedTuple):
    """What a lone ALLD earns more than the residents, and whether that is above the tolerance."""

    gain: float
    gain_error: float
    exploits: Verdict

    @classmethod
    def of(cls, result: Simulation, tolerance: float) -> "Defector":
        """From a norm with all its rivals, or from a mixture of it with one ALLD."""
        if result.rivals:
            [rival] = (rival for rival in result.rivals if rival.name == "ALLD")
            gain, error = rival.gain, rival.gain_error
        else:
            gain, error = map(float, mean_and_error(gains_from(result.payoffs_by_replicate)))
        return cls(gain, error, exceeds(gain, error, tolerance))


@dataclass(frozen=True, eq=False)
class Change:
    """`after` is the prescription that replaces `before`. Both are empty for the norm as it is."""

    norm: Norm = field(repr=False)
    before: str
    after: str
    by: str = field(repr=False)
    is_short: bool  # whether it is known only from a short run
    result: Simulation | Evolution = field(repr=False)
    defector: Defector = field(repr=False)
    public: Analysis | None = field(repr=False)  # None at b/c ≤ 1, where no norm is a CESS

    @cached_property
    def _measure(self) -> tuple[float, float]:
        if self.by == "stability" and self.public:
            return float(self.public.margins.min()), 0.0
        if self.by == "gain" and isinstance(self.result, Simulation):
            return self.result.strongest_rival.gain, self.result.strongest_rival.gain_error
        return self.result.cooperation, self.result.cooperation_error

    @property
    def value(self) -> float:
        return self._measure[0]

    @property
    def value_error(self) -> float:
        return self._measure[1]

    @property
    def is_cess(self) -> bool:
        return self.public is not None and self.public.is_cess

    @property
    def alld_gain(self) -> float:
        return self.defector.gain

    @property
    def alld_gain_error(self) -> float:
        return self.defector.gain_error

    @property
    def exploitable(self) -> Verdict:
        return self.defector.exploits

    @cached_property
    def rank(self) -> tuple[float, ...]:
        """Lower is better. A norm under which nobody helps is stable and has no rival that gains, but is no use."""
        if self.by == "stability" and self.public:
            is_cooperative = self.public.is_settled and self.public.is_cooperative
            failings = not is_cooperative, not self.is_cess, self.exploitable == "yes"
            # Many margins are equal but for terms of the order of μ, which should not decide.
            return self.is_short, *failings, -round(self.value, 2), -self.result.cooperation
        if isinstance(self.result, Simulation) and self.result.robustness:
            return self.is_short, not self.result.robustness.is_reached_by(self.result.cooperation), self.value
        return self.is_short, -self.value

    @property
    def beside(self) -> dict[str, Any]:
        """The estimates that have to be read with the value."""
        result = self.result
        if isinstance(result, Evolution):
            return estimate("abundance", result.abundances[0], result.abundances_error[0])
        if self.by == "cooperation":
            return {}
        cooperation = estimate("cooperation", result.cooperation, result.cooperation_error)
        return {"rival": result.strongest_rival.name} | cooperation if result.rivals else cooperation

    def cells(self) -> list[str]:
        """Its row in the table that people see."""
        value = f"{self.value:.4g}" if self.by == "stability" else with_error(self.value, self.value_error)
        beside = [
            found if name == "rival" else with_error(found, self.beside[f"{name}_error"])
            for name, found in self.beside.items()
            if not name.endswith("_error")
        ]
        run = "short" if self.is_short else "full"
        if self.result.warnings:
            run += ", warned"
        defector = with_error(self.alld_gain, self.alld_gain_error, 1) + _MARKS[self.exploitable]
        return [self.before or "as it is", self.after, value, *beside, defector, "yes" if self.is_cess else "no", run]


@dataclass(frozen=True, eq=False, repr=False)
class Ranking(Listing[Change], Result):
    """The result of `improve`: the changes, best first. Those that had a full run come before the rest."""

    by: str
    own: Change  # the norm as it is
    short: Experiment  # what a short run is like
    total: int  # of changes, of which not all are here while it is under way
    public: PublicModel  # in which a norm is or is not a CESS
    tolerance: float  # what a lone ALLD may gain
    shown: int = SHOWN  # changes in the table

    @property
    def finalists(self) -> list[Norm]:
        return [change.norm for change in self[:FINALISTS]]

    @property
    def topic(self) -> str:
        return f"One-cell changes of {name_of(self.own.norm)}, by {MEASURES[self.by]}"

    @property
    def caption(self) -> list[str]:
        return self.own.result.caption

    @property
    def heading(self) -> str:
        return f"{self.topic}; {', '.join(self.caption)}"

    @property
    def warnings(self) -> list[str]:
        """Those of the full runs. A short run that has one is marked in the table."""
        full = (change for change in (self.own, *self) if not change.is_short)
        return [f"{change.after or 'As it is'}: {text}" for change in full for text in change.result.warnings]

    @property
    def remarks(self) -> list[str]:
        sampling = self.short.sampling
        found = [
            f"A change that is marked ! can be exploited: a lone ALLD earns over {self.tolerance:.15g} more than the "
            f"residents. With ?, its gain is within {CLEAR:g} standard errors of that. Whether a change is a CESS is "
            f"exact, and holds under {PUBLIC} with {self.public}.",
            f"All {self.total:,} changes have a short run: {sampling.sweeps:,} sweeps in {sampling.replicates} "
            f"replicates, after {sampling.warm_up:,} each to warm up. The best {FINALISTS} then have a full one on "
            f"fresh random numbers, and are listed first.{_ORDERS.get(self.by, '')} A short run can miss a slow drift, "
            "and flatters the luckiest.",
        ]
        if self.by == "stability":
            found[0] += " So is its smallest margin, the least that a donor loses there by deviating in any one cell."
        if self.by != "stability" and len(self) and self[0].exploitable == "yes":
            found.insert(0, _EXPLOITED)
        return found

    def table(self, most: int | None) -> Table:
        """The norm as it is, and the best changes."""
        beside = [name for name in self.own.beside if not name.endswith("_error")]
        header = ["from", "to", MEASURES[self.by], *beside, "ALLD gains  ", "CESS", "run"]
        return header, [change.cells() for change in (self.own, *self[:most])]

    def tables(self) -> Iterator[Table]:
        yield self.table(self.shown)

    def summary(self) -> Table:
        return self.table(min(self.shown, FINALISTS))

    @property
    def key(self) -> list[str]:
        return [text for text in self.remarks if text != _EXPLOITED]

    @property
    def footnote(self) -> str:
        return self.own.result.footnote

    def _quantity(self, change: Change, name: str) -> Quantity:
        return Quantity(MEASURES[self.by], name, change.value, None if self.by == "stability" else change.value_error)

    def quantities(self) -> list[Quantity]:
        return [self._quantity(self.own, "as it is"), self._quantity(self[0], "best change")]

    def drawn(self) -> list[Quantity]:
        """Only the full runs, since a short one flatters the luckiest."""
        full = (change for change in (self.own, *self) if not change.is_short)
        notes = {"yes": " (exploitable)", "undecided": " (exploitable?)", "no": ""}
        return [self._quantity(one, (one.after or "as it is") + notes[one.exploitable]) for one in full]

    def rows(self) -> Iterator[dict[str, Any]]:
        """The first is the norm as it is."""
        for change in (self.own, *self):
            row: dict[str, Any] = {
                "before": change.before,
                "after": change.after,
                "id": change.norm.full_id,
                "by": self.by,
            }
            row |= estimate("value", change.value, change.value_error) | change.beside | {"short": change.is_short}
            row |= estimate("alld_gain", change.alld_gain, change.alld_gain_error)
            row |= {"exploitable": change.exploitable, "is_cess": change.is_cess}
            result = change.result
            yield (
                row
                | {"players": result.size}
                | result.values
                | {"warnings": " ".join(result.warnings), "version": result.version}
            )

    def document(self) -> dict[str, Any]:
        own, *changes = self.rows()
        result = self.own.result
        return {"name": result.names[0], "by": self.by, "own": own, "changes": changes} | result.about()

    def methods(self) -> str:
        """A paragraph for a paper, with the version, the conventions, the seed and what to cite."""
        return f"{self.own.result.methods()} We did the same for its one-cell changes. {' '.join(self.remarks)}"


@dataclass(frozen=True)
class Contest:
    """What has to be simulated to rank the changes of a norm, and the ranking that follows.

    In the first stage the norm has a full run, and each change a short one. In the second the finalists have full runs.
    """

    norm: Norm
    by: str
    full: Experiment
    public: PublicModel
    tolerance: float
    shown: int

    @cached_property
    def short(self) -> Experiment:
        """About a fortieth of the work. With another seed, the luck that picks a finalist is not in its full run."""
        full = self.full
        each = max(2, full.sampling.sweeps // full.replicates // 16)
        warm_up, seed = full.sampling.warm_up // 4, (full.seed + 1) % 2**64
        return replace(full, replicates=8, sweeps=8 * each, warm_up=warm_up, seed=seed)

    @cached_property
    def changes(self) -> list[Norm]:
        return one_cell_changes(self.norm)

    def experiments(self, finalists: list[Norm] | None) -> list[Experiment]:
        """Those of the first stage, or of the second if there are `finalists`."""
        if finalists is None:
            runs = [self.full, *(with_norm(self.short, changed) for changed in self.changes)]
        else:
            runs = [with_norm(self.full, finalist) for finalist in finalists]
        return [experiment for run in runs for experiment in self._with_lone_defector(run)]

    def _with_lone_defector(self, run: Experiment) -> list[Experiment]:
        """Where all rivals are tried, ALLD is among them. Otherwise it needs a simulation of its own, for as long."""
        if self.by == "gain":
            return [run]
        players, lengths = (run.players[0] - 1, 1), run.sampling
        mixture = replace(run, command="simulate", norms=(run.norms[0], ALLD), players=players, selection=None)
        return [run, replace(mixture, sweeps=lengths.sweeps, warm_up=lengths.warm_up)]

    def effort(self, of: Callable[[Experiment], float]) -> float:
        """The sum of a measure of work over both stages."""
        full, short = (sum(map(of, self._with_lone_defector(run))) for run in (self.full, self.short))
        return (1 + FINALISTS) * full + len(self.changes) * short

    def ranking(self, earlier: Ranking | None, results: Iterator[Sequence[Any]]) -> Ranking:
        """The ranking after one stage, from the `results` of its experiments and the ranking of any `earlier` one."""
        found = {change.norm: change for change in (earlier.own, *earlier)} if earlier is not None else {}
        for [result] in results:
            [with_defector] = [result] if self.by == "gain" else next(results)
            norm, bc = ordinary(result.norms[0], "A ranking of one-cell changes"), self.full.bc
            analysis = analysis_of(norm, self.public, bc, self.full.model.variation) if bc > 1 else None
            is_short, defector = result.sampling.seed != self.full.seed, Defector.of(with_defector, self.tolerance)
            pairs = zip(self.norm.prescriptions, norm.prescriptions, strict=True)
            before, after = next(((old, new) for old, new in pairs if old != new), ("", ""))
            found[norm] = Change(norm, before, after, self.by, is_short, result, defector, analysis)
        # Of changes that rank alike, the one in the earlier cell comes first.
        ranked = sorted((found[one] for one in self.changes if one in found), key=lambda change: change.rank)
        own, total = found[self.norm], len(self.changes)
        return Ranking(tuple(ranked), self.by, own, self.short, total, self.public, self.tolerance, self.shown)
