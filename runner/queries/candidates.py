"""Checks the parameters of a search under private opinions, and reads the norms that it is to test."""

import os
from collections.abc import Iterable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from normscope.core import InputError
from normscope.core.common.arguments import (
    check_seed,
    choice,
    flag,
    number_between,
    one_or_several,
    texts,
    whole_number,
)
from normscope.core.common.errors import pass_over
from normscope.core.common.wording import how_to_resume
from normscope.core.finite.model import USUAL_BC, PopulationModel, check_benefit, check_selection
from normscope.core.finite.players import USUAL_PLAYERS
from normscope.core.finite.search import lengths
from normscope.core.finite.search.spaces import MOST_NUMBERED, Listed
from normscope.core.finite.simulate.rivals import Robustness
from normscope.core.norms.labels import keeps_another_than_g
from normscope.core.norms.letters import letters
from normscope.core.norms.notation import NormLike, as_norm, with_ranges_spelled_out
from normscope.core.norms.pattern import parse_pattern
from normscope.core.norms.stochastic import ordinary
from normscope.core.public.theory.taxonomy import UNKNOWN_CODE
from normscope.core.sets import ids
from normscope.core.sets.folding import folded
from normscope.core.sets.ids import GivenNames, given_among, to_keep
from normscope.core.sets.rows import NormRows
from normscope.core.sets.selection import Selection
from normscope.runner.files.lists.norms import as_one_list, read_norms
from normscope.runner.kinds.criteria import RobustSearch, WinsSearch
from normscope.runner.kinds.private import PrivateSearch
from normscope.runner.queries.runs import AnyRun, NormRun, provenance, with_norms
from normscope.runner.queries.selecting import selected
from normscope.runner.store import PathLike

_MOST_ROWS = 1_000_000


def private_parameters(
    *,
    from_run: AnyRun | None = None,
    norms: PathLike | Iterable[NormLike] | None = None,
    reputations: int | None = None,
    second_order: bool = False,
    where: str | None = None,
    sample: int | None = None,
    keep_all: bool = False,
    players: int = USUAL_PLAYERS,
    bc: float = USUAL_BC,
    min_cooperation: float = Robustness.min_cooperation,
    tolerance: float | None = None,
    criterion: str = "robust",
    selection: float | None = None,
    sweeps: int | None = None,
    warm_up: int | None = None,
    seed: object = 0,
    **model: Any,
) -> PrivateSearch:
    population = PopulationModel.given(**model)
    kind, conditions = _criterion(criterion, min_cooperation, tolerance, selection, bc)
    population.check_for_pair_kernel("The search", "try single norms with simulate")
    reputations = None if reputations is None else len(letters(whole_number(reputations, "reputations")))
    narrowing = Selection(any_bc=True, second_order=second_order, where=where)
    rows, source, names = _listed(from_run, norms, reputations, narrowing)
    k = rows.k if rows else reputations or 3
    if rows is None and k > 4:
        raise InputError("Whole spaces have two to four reputations. Norms with more can be listed, with --norms.")
    if population.scores and k != 2:
        raise InputError(f"Scores are for norms with two reputations, not {k}. Add --reputations 2.")
    search = kind(
        population=population,
        **conditions,
        players=number_between(players, "players", 3, lengths.MOST_PLAYERS),
        bc=check_benefit(bc),
        sweeps=0,
        warm_up=0,
        seed=check_seed(seed),
        keep_all=flag(keep_all, "keep_all"),
        reputations=k,
        second_order=narrowing.second_order,
        where=str(parse_pattern(texts(where, "where", " ") or "", k)) or None,
        sample=None,
        source=source,
        names=names,
        listed=Listed(rows).as_text() if rows else None,
        has_classes=bool(rows and (rows.classes != UNKNOWN_CODE).all()),
    )
    if not search.space.size:
        raise InputError("No norm matches: second-order norms cannot treat the donors differently. Change --where.")
    if sample is not None:
        search = search.model_copy(update={"sample": number_between(sample, "sample", 1, search.space.numbered)})
    return _with_lengths(search, sweeps, warm_up)


def _criterion(
    criterion: str, level: float, tolerance: float | None, selection: float | None, bc: float
) -> tuple[type[PrivateSearch], dict[str, Any]]:
    robustness = Robustness(level, Robustness.tolerance if tolerance is None else tolerance)
    is_robust = choice(criterion, "criterion", "robust", "wins") == "robust"
    if (selection if is_robust else tolerance) is not None:
        pass_over(f"{'--selection' if is_robust else '--tolerance'} has no effect with this --criterion.")
    if is_robust:
        return RobustSearch, asdict(robustness) | {"margin": lengths.margin_for_gains(check_benefit(bc))}
    strength = check_selection(1 if selection is None else selection)
    return WinsSearch, {"min_cooperation": robustness.min_cooperation, "selection": strength}


def _with_lengths(search: PrivateSearch, sweeps: int | None, warm_up: int | None) -> PrivateSearch:
    sweeps = search.usual_lengths["sweeps"] if sweeps is None else sweeps
    warm_up = search.usual_lengths["warm_up"] if warm_up is None else warm_up
    each = -(-number_between(sweeps, "sweeps", search.replicates, 10**9) // search.replicates)
    chosen = {"sweeps": each * search.replicates, "warm_up": number_between(warm_up, "warm_up", 0, 10**8)}
    return search.model_copy(update=chosen)


def _listed(
    run: AnyRun | None, norms: object, reputations: int | None, narrowing: Selection
) -> tuple[NormRows | None, str | None, GivenNames]:
    """The norms to test as few rows, their source in words, and their names; or None, if they are not listed."""
    if run is not None and norms is not None:
        raise InputError("Choose either --from-run or --norms.")
    if run is not None:
        rows, source, names = _of_run(with_norms(run, "Give --from-run"), replace(narrowing, any_bc=False))
        if reputations not in (None, rows.k):
            raise InputError(f"Run {run.number} has {rows.k} reputations, not {reputations}. Leave out --reputations.")
    elif norms is not None:
        rows, source, names = _of_list(norms, reputations)
        rows = narrowing.of(rows)
    else:
        return None, None, ()
    if not len(rows):
        raise InputError(f"There is no norm to test among {source}. Choose others, or leave out --where.")
    rows = folded(replace(rows, classes=rows.classes - UNKNOWN_CODE))  # folding takes no negative codes
    if len(rows) > _MOST_ROWS or rows.total >= MOST_NUMBERED:
        raise InputError(
            f"A list can have {_MOST_ROWS:,} families of norms, not {len(rows):,}. Narrow it with --where."
        )
    return replace(rows, classes=rows.classes + UNKNOWN_CODE), source, names


def _of_run(run: NormRun, selection: Selection) -> tuple[NormRows, str, GivenNames]:
    if run.is_partial:
        raise InputError(
            f"Run {run.number} of {run.db} is unfinished, so it lacks norms. `{how_to_resume(run.db)}` finishes it."
        )
    if run.parameters.is_imported:
        pass_over(
            f"Run {run.number} has its norms in the paper's labels, in which G may be another reputation than in its "
            "file. All opinions start as G, so to test the norms as they were listed, give the file instead."
        )
    parts = [NormRows(part.cooperates, part.follow, part.other, part.classes) for part in selected(run, selection)]
    rows, about, names = NormRows.joined(parts), provenance(run, Selection()), run.parameters.given_names
    if names:  # their canonical IDs change, since G now has to stay G
        numbers = rows.members(0, rows.total)[1]
        by_place = given_among(numbers, rows.k, run.parameters.no_rows.keeps_g, names)
        names, _ = to_keep(numbers, by_place, rows.k, keeps_g=True)
    return rows, f"the {about.subject}{about.qualifier} of a run ({about.description})", names


def _of_list(norms: object, reputations: int | None) -> tuple[NormRows, str, GivenNames]:
    if isinstance(norms, str | os.PathLike):
        read = read_norms(Path(norms), reputations)
        name = "".join(character if character.isprintable() else "?" for character in Path(norms).name)
        source, notes = f"the norms in {name}", [f"{norms}: {note}" for note in read.notes]
    else:
        typed = with_ranges_spelled_out(one_or_several(norms))
        given = [ordinary(as_norm(norm, reputations), "A search") for norm in typed]
        if not given:
            raise InputError("Give at least one norm.")
        read = as_one_list(given, [])
        source, notes = "the norms of a list", read.notes
    numbers, k = read.ids, read.reputations
    names, on_names = to_keep(numbers, read.names, k, keeps_g=True)
    different = np.sort(numbers[np.unique(ids.canonical(numbers, k, keeps_g=True), return_index=True)[1]])
    if repeats := len(numbers) - len(different):
        notes.append(
            f"{repeats:,} of the {len(numbers):,} norms repeat others, at least up to labels other than G, and are "
            "tested once."
        )
    cooperates, follow, other = ids.cells(different, k)
    if doubtful := keeps_another_than_g(cooperates, follow).sum():
        notes.append(
            f"Under {doubtful:,} of the norms, players keep another reputation by helping each other, and not G. They "
            "are tested as given. For the paper's labels, import the list, and test it with --from-run."
        )
    for note in notes + on_names:
        pass_over(note)
    return NormRows(cooperates, follow, 1 << other, np.full(len(different), UNKNOWN_CODE, np.int32)), source, names
