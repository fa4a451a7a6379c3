"""Rechecks a search under private opinions: its bookkeeping, one whole block, and some norms by other means."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np

from normscope.core.finite.experiments.experiment import Experiment
from normscope.core.finite.experiments.grid import grid_from
from normscope.core.finite.experiments.plans import plan_of
from normscope.core.finite.players import rivals_of
from normscope.core.finite.rules import ALLC, ALLD
from normscope.core.finite.search import lengths
from normscope.core.finite.search.funnel import SCREEN
from normscope.core.finite.search.plainly import measure_plainly
from normscope.core.finite.search.tested import NOBODY, RESIDENT, UNSETTLED, Estimated, Tested, rival_names
from normscope.core.norms.norm import Norm
from normscope.core.sets.cells import norm_of
from normscope.core.sets.selection import Selection
from normscope.runner.audit.verification import (
    Checked,
    Fault,
    Verification,
    differences,
    each_checked,
    faults_in_bookkeeping,
)
from normscope.runner.engine.comparing import are_same
from normscope.runner.kinds.criteria import RobustSearch, WinsSearch
from normscope.runner.kinds.private import PrivateSearch
from normscope.runner.queries.runs import NormRun, provenance
from normscope.runner.store import read

_USUAL_SAMPLE, _REPLICATES = 3, 8
_CLEAR, _SURE = 3.0, 6.0  # standard errors that confirm a verdict, and that count as a fault
_LEAST_ERROR = 0.0005  # an event that no replicate happened to see must not make an estimate look exact
_LIMITS = {
    "robust": "The plain loop is slow, so it retests few norms, and less precisely than the search. A dropped norm "
    "that it cannot tell from a robust one is undecided.",
    "wins": "A few norms are retested by `evolve`, which has another kernel than the search. The much longer run is "
    "not repeated, so a norm that was dropped as unsettled is undecided.",
}


@dataclass(frozen=True)
class _Case:
    """A norm to retest. One that was kept has its stored row, and one that was dropped has its culprit."""

    kind: str
    norm: Norm
    seed: int
    row: Estimated | None = None
    culprit: int = NOBODY


class _Finding(NamedTuple):
    verdict: str  # the field of `Checked` that the norm adds to
    problems: Sequence[str] = ()


def retest(run: NormRun, search: PrivateSearch, sample: int | None, seed: int) -> Verification:
    random = np.random.default_rng(seed)
    sample, blocks = sample or _USUAL_SAMPLE, np.flatnonzero(run.block_map()).tolist()
    run.check_layout()
    faults = [
        Fault(None, problem) for problem in [*faults_in_bookkeeping(run), *_faults_in_tallies(run, search, blocks)]
    ]
    checked = {kind: Checked() for kind in ("kept", "dropped late", "dropped early")}
    result = Verification(
        run.tally.get("rows", 0), checked, faults, [_LIMITS[search.criterion]], seed, **provenance(run).about()
    )
    kept = Estimated.joined(list(search.chunks(run.db, run.number, Selection())))
    cases = [
        _Case("kept", Norm(kept[i : i + 1].members(0, 1)[1][0], kept.k), _seed(random), row=kept[i : i + 1])
        for i in random.permutation(len(kept))[:sample]
    ]
    cases += _dropped_in(run, search, int(random.choice(blocks)), sample, random, faults) if blocks else []
    findings = each_checked(lambda case: _retested(case, search), cases, "norms")
    for case, finding in zip(cases, findings, strict=True):
        vars(checked[case.kind])[finding.verdict] += 1
        faults += [Fault(str(case.norm.id), problem, case.norm.k) for problem in finding.problems]
    return result


def _seed(random: np.random.Generator) -> int:
    return int(random.integers(2**62))


def _faults_in_tallies(run: NormRun, search: PrivateSearch, blocks: list[int]) -> Iterator[str]:
    verdicts = {"rows", *search.rows.verdict_names(search.reputations)}
    for block in blocks:
        rows, tally, _ = read.block(run.db, run.number, block, run.parameters.table)
        claimed = {name: n for name, n in tally.items() if name in verdicts}
        if wrong := differences(claimed, rows.counts() | {"rows": len(rows)}):
            yield f"The tally of block {block} does not fit its rows: {wrong}."


def _dropped_in(
    run: NormRun, search: PrivateSearch, block: int, sample: int, random: np.random.Generator, faults: list[Fault]
) -> list[_Case]:
    """Computes a block again, which must give the stored rows, and draws from the norms that it drops."""
    task, k = search.plan(), search.reputations
    codes, classes = task.norms(block)
    verdicts = task.funnel.decide(codes, [task.seed, block])
    again, _ = task.funnel.results(codes, classes, verdicts, [task.seed, block], task.keep_all)
    stored = read.block(run.db, run.number, block, search.table).results
    if not are_same(search.table.encode(again), search.table.encode(stored)):
        faults.append(Fault(None, f"Block {block} gives other rows when it is computed again."))
    cases, is_early = [], verdicts.stage == SCREEN
    for kind, chosen, most in (("dropped late", ~is_early, sample), ("dropped early", is_early, 3 * sample)):
        for i in random.permutation(np.flatnonzero(chosen & (verdicts.culprit != NOBODY)))[:most]:
            cases.append(_Case(kind, norm_of(codes[:, i], k), _seed(random), culprit=int(verdicts.culprit[i])))
    return cases


def _retested(case: _Case, search: PrivateSearch) -> _Finding:
    return _evolved(case, search) if isinstance(search, WinsSearch) else _tried(case, cast(RobustSearch, search))


def _evolved(case: _Case, search: WinsSearch) -> _Finding:
    if case.culprit == UNSETTLED:
        return _Finding("undecided")
    lengths = _REPLICATES * search.sweeps // search.replicates, search.warm_up, case.seed, _REPLICATES
    norms, players = (case.norm, ALLD, ALLC), (search.players,)
    point = Experiment("evolve", norms, search.population, players, *lengths, search.bc, search.selection)
    [result] = grid_from(point, (replicate.run() for replicate in plan_of(point)))
    found = {
        "cooperation": (result.cooperation, result.cooperation_error, search.min_cooperation),
        "abundance": (result.abundances[0], result.abundances_error[0], search.threshold),
    }
    if case.row is None:
        room = min((value - least) / max(error, _LEAST_ERROR) for value, error, least in found.values())
        if room > _SURE:
            return _Finding("wrong", ["it was dropped, but `evolve` finds that it clearly wins"])
        return _Finding("rejected" if room < -_CLEAR else "undecided")
    stored, problems = case.row.columns(), []
    for name, (value, error, _) in found.items():
        both = math.hypot(max(error, _LEAST_ERROR), stored[f"{name}_error"][0])
        if abs(value - stored[name][0]) > _SURE * both:
            problems.append(f"its {name} is {abs(value - stored[name][0]):.4f} ± {both:.4f} from the stored value")
    return _Finding("wrong" if problems else "accepted", problems)


def _tried(case: _Case, search: RobustSearch) -> _Finding:
    names = rival_names(case.norm.k)

    def excess(rival: int) -> tuple[float, float]:
        """By how much the plain loop's estimate is on the wrong side of its threshold, and its error."""
        setting = search.players, search.population, search.bc, search.warm_up, search.sweeps // lengths.REPLICATES
        value, error = measure_plainly(case.norm, rivals_of(case.norm).get(names[rival]), *setting, case.seed + rival)
        by = search.min_cooperation - value if rival == RESIDENT else value - search.tolerance
        return by, max(error, _LEAST_ERROR)

    if case.row is None:
        is_in_doubt = False
        for rival in dict.fromkeys([case.culprit, *range(len(names))]):
            by, error = excess(rival)
            if by > _CLEAR * error:
                return _Finding("rejected")
            is_in_doubt |= by > -_CLEAR * error
            if is_in_doubt and rival != RESIDENT:  # the other rivals would take long, and would seldom settle it
                return _Finding("undecided")
        return _Finding("wrong", ["it was dropped, but the plain loop finds it clearly robust"])
    row, problems = cast(Tested, case.row), []
    stored = {
        RESIDENT: (search.min_cooperation - row.cooperation[0], row.cooperation_error[0]),
        int(row.rival[0]): (row.gain[0] - search.tolerance, row.gain_error[0]),
    }
    for rival, name in enumerate(names):
        (by, error), what = excess(rival), f"the gain of {name}" if name else "its cooperation"
        if rival in stored and abs(by - stored[rival][0]) > _SURE * math.hypot(error, stored[rival][1]):
            problems.append(f"{what} is {abs(by - stored[rival][0]):.4f} ± {error:.4f} from the stored value")
        elif by > _SURE * error + search.tolerance:
            problems.append(f"it was kept, but {what} misses its threshold by {by:.4f} ± {error:.4f}")
    return _Finding("wrong" if problems else "accepted", problems)
