"""Reads the norms of a question, so that all questions take the same: norms, files, action rules and stored names."""

import os
from collections.abc import Collection, Iterable, Iterator, Mapping, Set
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self, TypeAlias, TypeVar

from normscope.core.common.arguments import one_or_several
from normscope.core.common.errors import InputError, pass_over
from normscope.core.norms.notation import (
    NormLike,
    ambiguity,
    as_norm,
    as_text,
    is_file_name,
    listed_norms,
    name_of,
    needs_library,
    split_name,
)
from normscope.core.norms.stochastic import AnyNorm, Variation, acting, has_tables
from normscope.runner.questions.command_line import ListFile
from normscope.runner.questions.taken import Parameters, taken
from normscope.runner.store import DEFAULT_DB

MOST_NORMS = 10_000
_LIST_SUFFIXES = ".txt", ".csv", ".tsv", ".jsonl", ".gz", ".bz2", ".xz"
NormsLike: TypeAlias = NormLike | Iterable[NormLike]
P = TypeVar("P", bound=Parameters)


class Read(NamedTuple):
    norm: AnyNorm
    is_listed: bool = False  # it is from a file that lists norms
    hint: str | None = None  # on what else its text could have meant
    stored_as: str | None = None  # the text that was given, if that is a name from a run or from the library


class Reader(NamedTuple):
    reputations: int | None = None  # of a bare ID
    db: Any = DEFAULT_DB  # whose runs may have given a norm its name
    most: int = MOST_NORMS  # in a file

    def each(self, given: Any) -> list[Read]:
        """An action rule such as DISC judges as the first norm does."""
        found: list[Read] = []
        for one in listed_norms(given):
            found += self.read(one, found[0].norm if found else None)
        return found

    def one(self, given: Any) -> Read:
        if len(found := self.read(given)) != 1:
            raise InputError(
                f"{given} has {len(found):,} norms, and one is needed here. Name that, or give the file to "
                "`compare`, `simulate`, `evolve` or `assess`."
            )
        return found[0]

    def read(self, given: Any, first: AnyNorm | None = None) -> list[Read]:
        """What one entry stands for. Text is something else than a norm only if it is no norm."""
        if isinstance(given, ListFile) and is_file_name(given) and has_tables(given.path):
            try:
                return self._listed(given.path)
            except InputError:  # a norm of probabilities is in no list
                return [Read(as_norm(given.path, self.reputations))]
        if isinstance(given, ListFile) or (isinstance(given, os.PathLike) and not is_file_name(given)):
            return self._listed(Path(given))
        try:
            norm = as_norm(given, self.reputations)
        except InputError:
            if isinstance(given, str | os.PathLike) and (found := list(self._otherwise(given, first))):
                return found
            if str(given).lower().endswith(_LIST_SUFFIXES):
                raise InputError(f"There is no file {given}. Check its name, and the folder that you are in.") from None
            raise
        if needs_library(given):
            return self._kept(given, norm)
        is_typed = self.reputations is None and not isinstance(given, AnyNorm)
        return [Read(norm, hint=ambiguity(str(given)) if is_typed else None)]

    def _kept(self, given: str, norm: AnyNorm) -> list[Read]:
        """A name from the library must not quietly hide a file, or a name from a run."""
        if os.path.isfile(given):  # noqa: PTH113 (Path can raise)
            raise InputError(
                f"{given} is both a file and a norm in your library. Write ./{given} for the file, "
                f"or {norm.full_id} for the norm."
            )
        if norm.given_name and self._has_database and split_name(given)[0] is None:
            from normscope.runner.queries.names import check_same_in_runs  # only now is the database needed

            check_same_in_runs(norm, Path(self.db))
        return [Read(norm, stored_as=given)]

    @property
    def _has_database(self) -> bool:
        return isinstance(self.db, str | os.PathLike) and os.path.isfile(self.db)  # noqa: PTH113 (Path can raise)

    def _otherwise(self, given: str | os.PathLike[str], first: AnyNorm | None) -> Iterator[Read]:
        # Nearly all entries are norms, so `show` does not wait for this.
        from normscope.core.replicator.strategies import is_action_rule, strategies_of

        if os.path.isfile(given):  # noqa: PTH113 (Path can raise)
            if not (is_file_name(given) and has_tables(Path(given))):  # that is one norm, and a faulty one
                yield from self._listed(Path(given))
        elif first is not None and is_action_rule(split_name(str(given))[1], first):
            for strategy in strategies_of([given], first, name_of(first), Variation()):
                yield Read(acting(first, strategy.P).named(strategy.name))
        elif str(given).strip().upper() == "DISC":
            raise InputError(
                "DISC is only a way of acting: it helps G, and nobody else. Name a norm before it, by which it judges, "
                "as in `compare L1 DISC`. Norms that act so are L3, L6, Image Scoring and Shunning."
            )
        elif self._has_database:
            from normscope.runner.queries.names import norm_named  # only now is the database needed

            if norm := norm_named(str(given).strip(), Path(self.db)):
                yield Read(as_norm(norm, self.reputations), stored_as=str(given))

    def _listed(self, path: Path) -> list[Read]:
        from normscope.runner.files.lists.norms import read_named_norms  # most questions name no file

        norms, notes = read_named_norms(path, self.most, self.reputations)
        for note in notes:
            pass_over(f"{path}: {note}")
        return [Read(norm, is_listed=True) for norm in norms]


def without_library(question: P, parameter: str, own_names: Collection[str | None] = ()) -> P:
    """The question with `Name=ID` for each name from the library in a parameter, unless it is among its `own_names`."""

    def is_from_library(entry: Any) -> bool:
        return needs_library(entry) and entry not in own_names

    def spelled_out(entry: Any) -> Any:
        return as_text(as_norm(entry)) if is_from_library(entry) else entry

    given = question.given.get(parameter)
    entries = list(given.values()) if isinstance(given, Mapping) else one_or_several(given)
    if isinstance(given, Set) or not any(map(is_from_library, entries)):  # a set is refused, since it has no order
        return question
    if isinstance(given, Mapping):
        return question.changed(**{parameter: {name: spelled_out(entry) for name, entry in given.items()}})
    return question.changed(**{parameter: list(map(spelled_out, entries))})


class OneNorm(Parameters):
    norm: NormLike = taken(kw_only=False)
    reputations: int | None = taken(
        default=None, shown="3", varies=False, help="The number of reputations of a norm that is only an ID."
    )

    @cached_property
    def as_read(self) -> Read:
        return Reader(self.reputations, self.given.get("db", DEFAULT_DB)).one(self.given.get("norm"))

    @property
    def the_norm(self) -> AnyNorm:
        return self.as_read.norm

    def with_norms_read(self) -> Self:
        """A name from a run or from the library is spelled out, since it may later stand for another norm."""
        question = self.changed(norm=self.the_norm) if self.as_read.stored_as else self
        return without_library(question, "strategies")


class SomeNorms(Parameters):
    norms: NormsLike = taken(kw_only=False)
    reputations: int | None = taken(
        default=None, shown="3", varies=False, help="The number of reputations of norms that are only IDs."
    )

    @cached_property
    def as_read(self) -> list[Read]:
        found = Reader(self.reputations, self.given.get("db", DEFAULT_DB)).each(self.given.get("norms", []))
        if not found:
            raise InputError("Give at least one norm, such as L1, or a file of norms.")
        if len(found) > MOST_NORMS:
            raise InputError(f"Give from 1 to {MOST_NORMS:,} norms, not {len(found):,}.")
        return found

    @property
    def the_norms(self) -> list[AnyNorm]:
        return [read.norm for read in self.as_read]

    def with_norms_read(self) -> Self:
        """As for one norm."""
        question = self
        if stored := {read.stored_as: read.norm for read in self.as_read if read.stored_as}:
            entries = listed_norms(self.norms)
            question = self.changed(norms=[stored.get(one, one) if isinstance(one, str) else one for one in entries])
            vars(question)["as_read"] = self.as_read  # a pipe among the entries cannot be read again
        return without_library(question, "about", {norm.given_name for norm in self.the_norms})
