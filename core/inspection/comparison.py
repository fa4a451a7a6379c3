"""Norms side by side, at the same parameters."""

from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, Any

from normscope.core.inspection.analysis import SADDLE, Analysis
from normscope.core.inspection.methods import analyse
from normscope.core.inspection.terms import MORE
from normscope.core.interface.display import frame, html_result, html_table
from normscope.core.interface.errors import InputError
from normscope.core.norms.letters import letters
from normscope.core.norms.norm import with_name
from normscope.core.norms.notation import NormLike
from normscope.core.theory.mutants import deviations

if TYPE_CHECKING:
    from pandas import DataFrame

_ABSENT = "-"


@dataclass(frozen=True)
class Comparison:
    analyses: tuple[Analysis, ...]

    @property
    def names(self) -> list[str]:
        return [analysis.name or analysis.norm.full_id for analysis in self.analyses]

    @property
    def differing_cells(self) -> list[str]:
        """The cells whose prescriptions differ, in the labels that the norms were given in."""
        return [cell for cell, prescriptions in self._cells().items() if len(set(prescriptions)) > 1]

    @property
    def warnings(self) -> list[str]:
        notes = []
        numbered = [(with_name(str(i), each.norm.given_name), each) for i, each in enumerate(self.analyses, 1)]
        for (i, first), (j, second) in combinations(numbered, 2):
            a, b = first.norm, second.norm
            if a.k == b.k and a.canonical_id == b.canonical_id:
                notes.append(f"Norms {i} and {j} are the same{'' if a == b else ' but for their labels'}.")
        for i, analysis in numbered:
            notes += [f"Norm {i}: {SADDLE}"] * analysis.is_saddle
            notes += [f"Norm {i}: The fractions keep circling; its numbers are means."] * (not analysis.is_settled)
            notes += filter(None, [analysis.renaming])
        return notes

    @property
    def reasons(self) -> list[str]:
        """Why each norm is a CESS or is not, after its name."""
        return [f"{name}: {analysis.reason}" for name, analysis in zip(self.names, self.analyses, strict=True)]

    @property
    def _letters(self) -> str:
        return letters(max(analysis.norm.k for analysis in self.analyses))

    def _cells(self) -> dict[str, list[str]]:
        by_cell = [{cell[:2]: cell[3:] for cell in analysis.norm.prescriptions} for analysis in self.analyses]
        return {x + y: [cells.get(x + y, _ABSENT) for cells in by_cell] for x in self._letters for y in self._letters}

    def rows(self) -> dict[str, list[str]]:
        """Each cell and each result, with its text for every norm."""
        facts = [self._facts(analysis) for analysis in self.analyses]
        ids = {"ID": [analysis.norm.full_id for analysis in self.analyses]}
        return ids | self._cells() | {name: [each[name] for each in facts] for name in facts[0]}

    def _facts(self, analysis: Analysis) -> dict[str, str]:
        facts = {f"CESS at b/c = {analysis.bc:.15g}": "yes" if analysis.is_cess else "no"}
        facts |= {name.removeprefix("scaling "): text for name, text in analysis.facts().items()}
        h = dict(zip(analysis.norm.letters, analysis.fractions, strict=True))
        facts |= {f"h_{x}": f"{h[x]:.6g}" if x in h else _ABSENT for x in self._letters}
        mutants = analysis.mutants
        facts["best mutant deviates at"] = " ".join(deviations(analysis.norm, mutants.action_rules[0]))
        return facts | {"and gains": f"{mutants.gains[0]:+.3e}"}

    def marked_rows(self) -> list[list[str]]:
        """The rows of the table that people see, in which a last column marks the cells that differ."""
        differing = self.differing_cells
        return [[name, *texts, "≠" * (name in differing)] for name, texts in self.rows().items()]

    def to_frame(self) -> "DataFrame":
        """A column of text for each norm. For numbers with all their digits, use `analyses`."""
        table = frame(self.rows(), {"description": self.analyses[0].description})
        return table.set_axis(self.names).T

    def _repr_html_(self) -> str:
        table = html_table(["", *self.names, ""], self.marked_rows())
        return html_result(self.analyses[0].description, table, notes=[*self.reasons, *self.warnings, MORE])


def compare(*norms: NormLike, **parameters: Any) -> Comparison:
    """Sets two or more norms side by side. It takes the parameters of `analyse`."""
    if len(norms) == 1 and isinstance(norms[0], list | tuple):
        norms = tuple(norms[0])
    if len(norms) < 2:
        raise InputError("A comparison needs at least two norms, such as L3 and L6.")
    return Comparison(tuple(analyse(norm, **parameters) for norm in norms))
