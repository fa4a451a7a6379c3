"""Stores a file of norms as a run, which can then be counted, listed and compared like any other."""

import os
import time
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from normscope.core.common.arrays import Tally
from normscope.core.common.errors import Caveat, InputError, callers_level
from normscope.core.common.wording import for_caller, typed_command
from normscope.core.public.search.listed import ListedFamilies, families_from_list
from normscope.core.public.theory.model import PublicModel
from normscope.core.sets.families import Families
from normscope.core.sets.ids import MOST_NAMES, canonical, to_keep
from normscope.runner.engine.origin import origin_here
from normscope.runner.engine.run import runs_if_any
from normscope.runner.files.lists.norms import Listed, read_norms
from normscope.runner.files.output import check_outputs
from normscope.runner.kinds.imported import ImportedList
from normscope.runner.kinds.parameters import checked
from normscope.runner.queries.runs import NormRun, db_path, open_run, with_norms
from normscope.runner.store import DEFAULT_DB, PathLike
from normscope.runner.store.write import Writer


@dataclass(frozen=True)
class Imported:
    run: NormRun
    listed: int  # entries in the file
    norms: int  # different ones, up to labels
    computed: int  # of those, how many came without p_c and fractions
    warnings: list[str]


def import_norms(
    file: PathLike,
    db: PathLike = DEFAULT_DB,
    *,
    mu: float | None = None,
    mu_e: float | None = None,
    mu_a: float | None = None,
    min_cooperation: float | None = None,
    reputations: int | None = None,
) -> NormRun:
    """Stores a file of norms as a run. Whatever was passed over in the file, or is in doubt, gives a warning.

    `mu`, `mu_e`, `mu_a`, `min_cooperation` and `reputations` say what the file was computed with.

    >>> _ = open("mine.txt", "w").write("L1\\nL3\\n")
    >>> normscope.count(normscope.import_norms("mine.txt", "mine.db")).total
    2
    """
    if not isinstance(file, str | os.PathLike):
        raise InputError("Norms are imported from a file. Write them to one, each on a line, and give its name.")
    model = {"mu": mu, "mu_e": mu_e, "mu_a": mu_a, "min_cooperation": min_cooperation}
    done = store_list(file, db_path(db), **model, reputations=reputations)
    for note in done.warnings:
        warnings.warn(for_caller(note), Caveat, callers_level())
    return done.run


def store_list(file: PathLike, db: PathLike, **values: Any) -> Imported:
    """Adds one complete run, or nothing. The model's parameters say what the file was computed with.

    Without `reputations` their number is what the file says, or else three.
    """
    path, began = Path(file), time.monotonic()
    source = "".join(character if character.isprintable() else "?" for character in path.name)
    given = checked(ImportedList, values | {"source": source})  # refuses a bad option before the file is read
    if not os.path.exists(db):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        check_outputs(Path(db))
    runs_if_any(Path(db))  # refuses a file whose runs cannot be read
    listed = read_norms(path, None if values.get("reputations") is None else given.reputations)
    names, on_names = to_keep(listed.ids, listed.names, listed.reputations, Families.keeps_g)
    parameters = given.model_copy(update={"reputations": listed.reputations, "names": names})
    found = families_from_list(listed.ids, listed.numbers, parameters.reputations, parameters.model)
    families, notes = found.families, listed.notes + on_names + _doubts(found, parameters.model)
    notes += _if_g_has_moved(listed, parameters.model)
    message = " ".join([f"Imported {families.total:,} norms from {len(listed.ids):,} entries.", *notes])
    number = Writer(Path(db)).add_finished_run(
        parameters, families, _tally(families), time.monotonic() - began, message, origin_here(typed_command())
    )
    return Imported(with_norms(open_run(db, number)), len(listed.ids), families.total, found.computed, notes)


def _tally(families: Families) -> Tally:
    """Counts listed norms. They have no interval of b/c, so every selection holds all of them, the core set too."""
    tables = len(np.unique(families.table_keys()))
    counts = {"norms": families.total, "rows": len(families), "families": tables, "core": families.total}
    return counts | {"core families": tables} | {f"class {name}": n for name, n in families.by_class().items()}


def _if_g_has_moved(listed: Listed, model: PublicModel) -> list[str]:
    """A name stays with its norm in the paper's labels. Under private opinions that may be another norm."""
    places, k = list(listed.names)[:MOST_NAMES], listed.reputations
    if not places:
        return []
    labelled = families_from_list(listed.ids[places], listed.numbers[places], k, model).families
    stored = set(canonical(labelled.members(0, labelled.total)[1], k, keeps_g=True).tolist())
    given = canonical(listed.ids[places], k, keeps_g=True).tolist()
    moved = [listed.names[place] for place, id in zip(places, given, strict=True) if id not in stored]
    if not moved:
        return []
    who = moved[0] + (f" and {len(moved) - 1:,} more" if moved[1:] else "")
    return [
        f"In the paper's labels, the G of {who} is another reputation than in the file. Simulations start with G, so "
        "to simulate such a norm as it was listed, give the file, and not its name or this run."
    ]


def _doubts(found: ListedFamilies, model: PublicModel) -> list[str]:
    families = found.families
    uncooperative = families[families.cooperation < model.min_cooperation].total
    doubts = {
        f"the file's numbers are far from those at μe = {model.mu_e:.15g}, μa = {model.mu_a:.15g}. "
        "They were kept; if the file is for other rates, import it again with --mu-e and --mu-a.": found.disagreeing,
        f"cooperation is below {model.min_cooperation:.15g}, which rules out a CESS. "
        "Check --reputations, and that the file lists norms and not assignment rules.": uncooperative,
        "the reputations never come to rest. Computed numbers and labels are from one moment.": found.circling,
    }
    return [f"For {n:,} of {families.total:,} norms, {doubt}" for doubt, n in doubts.items() if n]
