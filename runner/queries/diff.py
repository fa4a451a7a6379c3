"""Compares the norms of runs, ignoring labels."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from normscope.core import InputError
from normscope.core.common.arguments import with_keywords_of
from normscope.core.common.arrays import Ints, Numbers
from normscope.core.common.display import html_result, html_table
from normscope.core.norms.norm import Norm
from normscope.core.public.theory.taxonomy import class_name, in_class_order
from normscope.core.sets import ids
from normscope.core.sets.rows import NormRows
from normscope.core.sets.selection import Selection
from normscope.runner.queries.runs import NormRun, Provenance, RunLike, as_run, provenance
from normscope.runner.queries.selecting import in_order, selected

PARTS = ("both", "only_first", "only_second")
MOST_NORMS = {2: 30_000_000, 3: 30_000_000, 4: 1_000_000, 5: 100_000, 6: 10_000}  # each is relabelled k! times


@dataclass(frozen=True, eq=False)
class Diff:
    """How many of the selected norms are in both runs, and in only one. A norm in both has its class in the first."""

    totals: dict[str, int]  # for each of PARTS
    classes: dict[str, dict[str, int]]  # the same three numbers for each class
    first: Provenance
    second: Provenance
    keeps_g: bool  # norms are alike only if they differ by labels other than G, as under private opinions
    _selection: Selection = field(repr=False)
    _members: dict[str, tuple[NormRun, Numbers]] = field(repr=False)

    @property
    def warnings(self) -> list[str]:
        first, second = self.first, self.second
        notes = list(dict.fromkeys(first.warnings + second.warnings))
        if first.subject != second.subject and not (first.imported or second.imported):
            why = "The runs ask different questions" if self.keeps_g else "The runs reach different b/c"
            notes.append(f"{why}: this compares {first.subject} with {second.subject}.")
        return notes

    @property
    def alike(self) -> str:
        labels = "labels other than G" if self.keeps_g else "labels"
        return f"Norms that differ only by {labels} count as the same."

    def as_table(self) -> tuple[list[str], list[tuple[Any, ...]]]:
        """The header and the rows that people see."""
        rows = [(name, *counts.values()) for name, counts in (self.classes | {"total": self.totals}).items()]
        return ["class", "both", "only first", "only second"], rows

    def _repr_html_(self) -> str:
        sides = [f"First: {self.first.heading}", f"Second: {self.second.heading}"]
        return html_result(self.alike, html_table(*self.as_table()), notes=sides + self.warnings)

    def norms(self, part: str) -> Iterator[Norm]:
        """Yields the norms that are in `both` runs, `only_first` or `only_second`."""
        if part not in PARTS:
            raise InputError(f"The parts of a comparison are {', '.join(PARTS)}. Choose one.")
        return (Norm(id, rows.k) for rows in self.rows(part) for id in rows.members(0, len(rows))[1].tolist())

    def rows(self, part: str) -> Iterator[NormRows]:
        """The norms of one of PARTS, one to a row, with the labels and numbers of the first run that has them."""
        run, wanted = self._members[part]
        for chunk in in_order(run, self._selection):
            yield chunk[:0]  # from which a list takes its header
            for rows, members in chunk.batches():
                keep = _among(ids.canonical(members, chunk.k, self.keeps_g), wanted)
                cooperates, follow, other = ids.cells(members[keep], chunk.k)
                yield replace(chunk[rows[keep]], cooperates=cooperates, follow=follow, other=1 << other)


@with_keywords_of(Selection.named)
def diff(first: RunLike, second: RunLike, **selection: Any) -> Diff:
    """Counts the selected norms that are in both runs, and in only one. It takes the selection of `count`.

    >>> normscope.diff(normscope.search(reputations=2), normscope.search(reputations=2, mu=0.002)).totals
    {'both': 8, 'only_first': 0, 'only_second': 0}
    """
    return diff_selected(as_run(first), as_run(second), Selection.named(**selection))


def diff_selected(first: NormRun, second: NormRun, selection: Selection) -> Diff:
    k = first.parameters.reputations
    if second.parameters.reputations != k:
        raise InputError(
            f"Run {first.number} has {k} reputations and run {second.number} has {second.parameters.reputations}, "
            "so they share no norm. Choose runs with the same number; `normscope status` lists them."
        )
    keeps_g = first.parameters.no_rows.keeps_g or second.parameters.no_rows.keeps_g
    (ours, our_classes), (theirs, their_classes) = (canonical_ids(run, selection, keeps_g) for run in (first, second))
    shared, new = _among(ours, theirs), ~_among(theirs, ours)
    codes = dict(zip(PARTS, (our_classes[shared], our_classes[~shared], their_classes[new]), strict=True))
    classes = defaultdict[str, dict[str, int]](lambda: dict.fromkeys(PARTS, 0))
    for part, some in codes.items():
        for code, n in zip(*np.unique(some, return_counts=True), strict=True):
            classes[class_name(int(code), k)][part] = int(n)
    order = in_class_order({name: sum(counts.values()) for name, counts in classes.items()})
    return Diff(
        {part: len(some) for part, some in codes.items()},
        {name: classes[name] for name in order},
        provenance(first, selection),
        provenance(second, selection),
        keeps_g,
        selection,
        dict(zip(PARTS, ((first, ours[shared]), (first, ours[~shared]), (second, theirs[new])), strict=True)),
    )


def canonical_ids(run: NormRun, selection: Selection, keeps_g: bool = False) -> tuple[Numbers, Ints]:
    """The largest ID among the relabellings of each selected norm, in rising order, and the class of each."""
    k, chunks, total = run.parameters.reputations, [], 0
    for chunk in selected(run, selection):
        total += chunk.total
        if total <= MOST_NORMS[k]:
            chunks.append(chunk)
    if total > MOST_NORMS[k]:
        raise InputError(
            f"Run {run.number} has {total:,} such norms, and with {k} reputations at most {MOST_NORMS[k]:,} can be "
            "compared. Narrow them down with --class, --second-order or --where."
        )
    found: list[Numbers] = [np.zeros(0, ids.id_type(k))]
    classes: list[Ints] = [np.zeros(0, np.int32)]
    for chunk in chunks:
        for rows, members in chunk.batches():
            found.append(ids.canonical(members, k, keeps_g))
            classes.append(chunk.classes[rows])
    canonical, first = np.unique(np.concatenate(found), return_index=True)
    return canonical, np.concatenate(classes)[first]


def _among(some: Numbers, rising: Numbers) -> Numbers:
    """`np.isin`, which takes quadratic time on the Python integers that IDs are beyond three reputations."""
    if len(rising) == 0:
        return np.zeros(len(some), bool)
    return np.asarray(rising[np.minimum(np.searchsorted(rising, some), len(rising) - 1)] == some)
