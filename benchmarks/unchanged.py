"""Evidence that speed costs no result.

python benchmarks/unchanged.py digests    a digest of all CESS at several parameters, to compare across a change
python benchmarks/unchanged.py screens    the published method with its screens as they are, and ten times wider
python benchmarks/unchanged.py basins     the quick pass against small steps, and its doubtful flows against the referee
"""

import hashlib
import sys
from dataclasses import replace

import numpy as np

from normscope.core.public.kernels.settle import ARRIVED, follow, probabilities, settle
from normscope.core.public.search.block import search_block
from normscope.core.public.theory.model import PAPER_RATIOS
from normscope.core.referee.residents import residents
from normscope.core.referee.sampling import norm_of
from normscope.runner.kinds.parameters import search_parameters

EXACT = [
    {},
    {"mu_e": 0, "mu_a": 1e-6},
    {"mu_e": 1e-6, "mu_a": 1e-6},
    {"mu_e": 0.2, "mu_a": 1e-6},
    {"mu_e": 0.004, "mu_a": 2e-4},
    {"mu_e": 0.2, "mu_a": 0.05, "min_cooperation": 0.5},
    {"reputations": 4, "sample": 2_000_000},
]
PUBLISHED = [
    {"mu_e": 0.0, "mu_a": 1e-3, "ratios": (1.1, 2, 10, 100)},
    {"mu_e": 0.02, "mu_a": 0.005, "min_cooperation": 0.9, "ratios": (1.01, 3, 100)},
    {},
]


def digest(parameters, width=1.0):
    """Of the IDs at each ratio, so that it does not depend on how families are cut into rows."""
    task = replace(search_parameters(**parameters).plan(), width=width)
    hashed, total = hashlib.sha256(), 0
    for block in range(task.space.blocks):
        families = search_block(task, block).families
        total += families.total
        for bc in task.ratios or (*PAPER_RATIOS, 30, 99):  # at the highest μe, no norm is stable up to 10
            stable = families.stable_from(bc, bc)
            listable = stable.k <= 3
            hashed.update(np.sort(stable.members(0, stable.total)[1]).tobytes() if listable else b"%d" % stable.total)
    return f"{total:,} norms, {hashed.hexdigest()[:16]}"


def basins(parameters):
    task = search_parameters(**parameters).plan()
    k, model, flows, astray, doubtful = task.space.k, task.model, 0, 0, []
    for block in range(task.space.blocks):
        tables = task.space.batch(block).tables
        result = settle(k, tables, model)
        sure, unsure = np.flatnonzero(result.rate > 0), np.flatnonzero(result.rate == 0)
        cells, h = tables[sure].astype(np.uint32), np.full((len(sure), k), 1 / k)
        status, _, _ = follow(k, cells, probabilities(k, model), h, model.mu_a, 1e-6, np.inf, 100_000)
        astray += ((status == ARRIVED) & (np.abs(h - result.h[sure]).max(axis=1) > 1e-6)).sum()
        doubtful += [(tables[i], result.h[i]) for i in unsure if not result.circling[i]]
        flows += len(tables)
    refereed, wrong = doubtful[:: 1 + len(doubtful) // 1500], 0
    for table, h in refereed:
        followed, lapse = np.divmod(table.reshape(k, k).astype(int), 8)
        truth = residents(norm_of((followed != lapse).astype(int), followed, lapse), model, patience=1000)
        wrong += not np.allclose(h, truth.h.astype(float), 1e-3, 0)
    return (
        f"{flows:,} flows; of the quick pass's, {astray} end elsewhere with small steps; "
        f"{len(doubtful):,} in doubt, {len(refereed):,} of them refereed, {wrong} wrong"
    )


if __name__ == "__main__":
    if sys.argv[1:] == ["digests"]:
        for parameters in EXACT:
            print(parameters, digest(parameters), flush=True)
    elif sys.argv[1:] == ["screens"]:
        for parameters in PUBLISHED:
            usual, wide = (digest(parameters | {"method": "published"}, width) for width in (1.0, 10.0))
            print(parameters, usual, "unchanged" if usual == wide else f"CHANGED to {wide}", flush=True)
    elif sys.argv[1:] == ["basins"]:
        for parameters in EXACT:
            print(parameters, basins(parameters), flush=True)
    else:
        sys.exit(__doc__)
