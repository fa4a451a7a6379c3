"""What an answer is an answer about. Text, JSON, Python, reports and the application all take that from here."""

from dataclasses import dataclass, field, fields
from typing import Any

from normscope.core.sets.selection import Selection
from normscope.runner.engine.kind import Kind
from normscope.runner.engine.run import Run


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """The fields that every result inherits. Results with the same numbers are equal, whichever run they are from."""

    db: str = field(default="", compare=False)
    run: int = field(default=0, compare=False)
    parameters: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)
    description: str = field(default="", compare=False)  # the parameters in words
    subject: str = field(default="", compare=False)  # which of the run's norms, such as "core set, class C2"
    partial: bool = False  # the run is unfinished, so more may come
    sampled: bool = False  # these are only the norms that a sample happened to find
    imported: bool = False  # the norms come from a file, and nobody has checked that they are stable
    estimated: bool = False  # the verdicts come from simulations, and may change with the seed
    warnings: list[str] = field(default_factory=list, compare=False)

    @property
    def source(self) -> str:
        return f"Run {self.run} of {self.db} ({self.description})"

    @property
    def qualifier(self) -> str:
        """The words that have to follow any number that is not the whole answer."""
        return " found in the sample" * self.sampled + " so far (partial)" * self.partial

    @property
    def heading(self) -> str:
        return f"{self.source}: {self.subject}{self.qualifier}"

    def about(self) -> dict[str, Any]:
        """The fields of this class, as they stand in JSON."""
        return {each.name: getattr(self, each.name) for each in fields(Provenance)}


def provenance(run: Run[Kind], selection: Selection | None = None) -> Provenance:
    """Describes an answer about the selected norms of a run, or without a selection about all that it holds."""
    kind, selection = run.parameters, selection or Selection(any_bc=True)
    return Provenance(
        db=str(run.db),
        run=run.number,
        parameters=kind.as_json(),
        description=str(kind),
        subject=", ".join([kind.subject(selection), *selection.filters]),
        partial=run.is_partial,
        sampled=kind.is_sampled,
        imported=kind.is_imported,
        estimated=kind.is_estimated,
        warnings=run.warnings,
    )
