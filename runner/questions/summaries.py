"""A run as a result: what it found in short, for people and for programs. Each kind of run has a summary here."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from normscope.core.common.arguments import one_or_several
from normscope.core.common.display import Table
from normscope.core.common.result import Quantity, Result, Section, Verbatim
from normscope.core.public.search.estimate import CONFIDENCE, FEWEST_HITS, Estimate
from normscope.core.public.theory.model import check_bc
from normscope.runner.engine.progress import duration
from normscope.runner.engine.run import Run
from normscope.runner.kinds.base import NormKind, PublicKind, Totals
from normscope.runner.queries.runs import provenance, run_as_json
from normscope.runner.queries.selecting import count_at_each, methods_of, table_of_classes
from normscope.runner.questions import question_named


def summary_of(run: Run[Any]) -> Result:
    if isinstance(run.parameters, PublicKind):
        return _PublicSummary(run)
    return _PrivateSummary(run) if isinstance(run.parameters, NormKind) else _Summary(run)


def question_of(run: Run[Any]) -> Any:
    """The question that a run answers, or None if its parameters do not tell."""
    if run.parameters.unknown or not (asked := run.parameters.asked()):
        return None
    command, given = asked
    return question_named(command)(**given, db=run.db)


@dataclass(frozen=True, eq=False, repr=False)
class _Summary(Result):
    """Of a run that has a `result()`, or of a kind that is not known here."""

    run: Run[Any]

    @property
    def heading(self) -> str:
        return f"{provenance(self.run).source}: {self.run.standing}."

    @cached_property
    def _result(self) -> Result:
        result: Result = self.run.quiet_result(partial=True)
        return result

    def sections(self) -> Iterator[Section]:
        headlines = self.run.parameters.headlines(self.run.tally).items()
        yield ["", ""], [("blocks", f"{self.run.blocks_done:,} of {self.run.blocks_total:,}"), *headlines]

    def document(self) -> dict[str, Any]:
        return run_as_json(self.run)

    def rows(self) -> Iterator[dict[str, Any]]:
        return self._result.rows()

    def quantities(self) -> list[Quantity]:
        return self._result.quantities()

    def methods(self) -> str:
        return self._result.methods()

    def plot(self, ax: Any = None, **options: Any) -> Any:
        return self._result.plot(ax, **options)


@dataclass(frozen=True, eq=False, repr=False)
class _SearchSummary(Result):
    run: Run[Any]

    @property
    def heading(self) -> str:
        return f"{provenance(self.run).source}: {duration(self.run.seconds)}."

    @property
    def topic(self) -> str:
        return f"Norms found{self._so_far}"

    @property
    def caption(self) -> list[str]:
        return str(self.run.parameters).split(", ")

    @property
    def _so_far(self) -> str:
        return " so far (partial)" if self.run.is_partial else ""

    def _row(self, **own: Any) -> dict[str, Any]:
        parameters = {name: x for name, x in self.run.parameters.as_json().items() if not isinstance(x, list | tuple)}
        about = {"partial": self.run.is_partial, "warnings": " ".join(self.run.warnings), "version": self.run.version}
        return {"db": str(self.run.db), "run": self.run.number} | parameters | own | about

    def methods(self) -> str:
        return methods_of(self.run)


def _estimate_as_row(estimate: Estimate) -> dict[str, Any]:
    low, high = estimate.interval or (math.nan, math.nan)
    return {"norms": estimate.value, "norms_low": low, "norms_high": high}


def _estimate_as_quantity(name: str, estimate: Estimate) -> Quantity:
    """Its error is a quarter of the interval, which is about one standard error."""
    low, high = estimate.interval or (math.nan, math.nan)
    return Quantity(name, "", estimate.value, (high - low) / 4 if estimate.interval else estimate.value)


class _PublicSummary(_SearchSummary):
    @cached_property
    def _totals(self) -> Totals:
        """With the number of CESS at any further ratios that were asked for."""
        totals: Totals = self.run.parameters.totals(self.run.tally)
        ratios = map(check_bc, one_or_several(self.run.question.values.get("bc", []) if self.run.question else []))
        if totals.estimate or not (further := sorted(set(ratios) - set(totals.cess_by_bc))):
            return totals
        cess_by_bc = totals.cess_by_bc | count_at_each(self.run, further)
        return replace(totals, cess_by_bc=dict(sorted(cess_by_bc.items())))

    @property
    def caption(self) -> list[str]:
        kind = self.run.parameters
        others = (part for part in super().caption if not part.startswith(("μ", "cooperation")))
        return [*others, *kind.model.parts]

    def document(self) -> dict[str, Any]:
        by_bc = {f"{bc:.15g}": n for bc, n in self._totals.cess_by_bc.items()}
        return run_as_json(self.run) | asdict(self._totals) | {"cess_by_bc": by_bc}

    def rows(self) -> Iterator[dict[str, Any]]:
        """Each is one count: of the CESS at a b/c, of the core set, or of one of its classes."""
        totals = self._totals
        if totals.estimate:
            yield self._row(subject="core set, estimated", **_estimate_as_row(totals.estimate))
        for bc, n in totals.cess_by_bc.items():
            yield self._row(**{"subject": "CESS", "bc": bc, "class": "all", "norms": n})
        if totals.core is not None:
            subject = "norms listed" if self.run.parameters.is_imported else "core set"
            for name, n in ({"all": totals.core} | totals.core_by_class).items():
                yield self._row(**{"subject": subject, "bc": math.nan, "class": name, "norms": n})

    def quantities(self) -> list[Quantity]:
        totals = self._totals
        if totals.estimate:
            return [_estimate_as_quantity("norms in the core set", totals.estimate)]
        given = self.run.question.given if self.run.question else {}
        ratios = [bc for bc in totals.cess_by_bc if bc in one_or_several(given.get("bc", []))]
        is_one_asked = len(ratios) == 1 and not isinstance(given["bc"], list)
        # In a grid over the highest b/c, some points may have no core set, and all are compared by these counts.
        if not ratios and (totals.core is None or "max_bc" in given):
            ratios = list(totals.cess_by_bc)
        found = [] if totals.core is None else [Quantity("norms in the core set", "", totals.core)]
        if is_one_asked:
            return [*found, Quantity("CESS", "", totals.cess_by_bc[ratios[0]])]
        return found + [Quantity("CESS", f"b/c = {bc:.15g}", totals.cess_by_bc[bc]) for bc in ratios]

    def drawn(self) -> list[Quantity]:
        totals = self._totals
        found = [Quantity("CESS", f"b/c = {bc:.15g}", n) for bc, n in totals.cess_by_bc.items()]
        found += [Quantity("norms in the core set", name, n) for name, n in totals.core_by_class.items()]
        return found or self.quantities()

    def sections(self) -> Iterator[Section]:
        totals = self._totals
        if totals.estimate:
            yield self._estimate_in_words(totals.estimate)
            return
        if totals.space:
            yield Verbatim(f"{'To decide' if self.run.is_partial else 'Decided'}: {_space_in_words(totals.space)}.")
        if totals.cess_by_bc:
            yield ["b/c", f"CESS{self._so_far}"], [(f"{bc:.15g}", n) for bc, n in totals.cess_by_bc.items()]
        if totals.core is not None:
            families = "family" if totals.core_families == 1 else "families"
            subject = "Listed" if self.run.parameters.is_imported else "Core set"
            yield f"{subject}{self._so_far}: {totals.core:,} norms in {totals.core_families:,} {families}."
            if totals.core:
                yield table_of_classes(totals.core_by_class)
        if self.run.parameters.is_the_papers and not self.run.is_partial:
            yield "The paper's count differs slightly: `normscope docs verification` says why."

    def _estimate_in_words(self, estimate: Estimate) -> Verbatim:
        lines = [
            f"Sampled{self._so_far}: {estimate.draws:,} tables, of which {estimate.hits:,} hold core norms.",
            f"The whole space has {self._totals.space['norms_up_to_labels']:.3g} norms.",
        ]
        if estimate.interval:
            interval = "{:.4g} to {:.4g}".format(*estimate.interval)
            lines.append(
                f"Estimate of the core set: {estimate.value:.4g} norms ({CONFIDENCE:.0%} interval {interval})."
            )
        else:
            rough = f"Rough estimate of the core set: {estimate.value:.1g} norms."
            lines.append(rough if estimate.hits else "No estimate yet.")
            lines.append(f"An interval needs {FEWEST_HITS} tables with core norms; draw a larger --sample.")
        return Verbatim("\n".join(lines))


def _space_in_words(space: dict[str, int]) -> str:
    if "action_rules" not in space:
        return f"{space['norms']:,} norms that match the pattern"
    rules = f"{space['assignment_rules_up_to_labels']:,} assignment rules up to labels"
    text = f"{space['norms']:,} norms ({rules} × {space['action_rules']:,} action rules)"
    return text + (f",\nof which {space['norms_up_to_labels']:,} are distinct" if "norms_up_to_labels" in space else "")


class _PrivateSummary(_SearchSummary):
    @property
    def _outcome(self) -> dict[str, Any]:
        outcome: dict[str, Any] = self.run.parameters.outcome(self.run.tally)
        return outcome

    @property
    def _estimate(self) -> Estimate | None:
        estimate: Estimate | None = self.run.parameters.totals(self.run.tally).estimate
        return estimate

    def document(self) -> dict[str, Any]:
        totals = asdict(self.run.parameters.totals(self.run.tally))
        return run_as_json(self.run) | self._outcome | {name: totals[name] for name in ("space", "estimate")}

    def rows(self) -> Iterator[dict[str, Any]]:
        """Each is the number of norms that reached one stage."""
        for stage, n in self._outcome.items():
            if stage != "verdicts":
                yield self._row(subject=stage, norms=n)
        if self._estimate:
            passed = self.run.parameters.rows.passed
            yield self._row(subject=f"{passed} in the whole space, estimated", **_estimate_as_row(self._estimate))

    def quantities(self) -> list[Quantity]:
        kind = self.run.parameters
        found = [Quantity(f"norms estimated to {kind.passing}", "", self._outcome[kind.rows.passed])]
        return [*found, _estimate_as_quantity("in the whole space", self._estimate)] if self._estimate else found

    def drawn(self) -> list[Quantity]:
        headlines = self.run.parameters.headlines(self.run.tally)
        return [Quantity("norms", stage, n) for stage, n in headlines.items() if isinstance(n, int)]

    def tables(self) -> Iterator[Table]:
        yield [f"norms{self._so_far}", ""], list(self.run.parameters.headlines(self.run.tally).items())
        if self.run.parameters.keep_all:
            yield ["estimated verdict", "norms"], list(self._outcome["verdicts"].items())
