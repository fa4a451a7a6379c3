"""Evidence that speed costs no result.

python benchmarks/unchanged.py digests    a digest of all CESS at several parameters, to compare across a change
python benchmarks/unchanged.py screens    the published method with its screens as they are, and ten times wider
python benchmarks/unchanged.py basins     every flow by the quick pass and its checks, and with tiny steps throughout
"""

import hashlib
import sys
from dataclasses import replace

import numpy as np

from normscope.core.dynamics import hold_equal
from normscope.core.kernels import flow
from normscope.core.kernels.settle import chances, settle
from normscope.core.model import PAPER_RATIOS
from normscope.core.search.block import search_block
from normscope.runner.parameters import Parameters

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
    {},
    {"mu_e": 0.0, "mu_a": 1e-4, "ratios": (1.1, 2, 10, 100)},
    {"mu_e": 0.02, "mu_a": 0.005, "min_cooperation": 0.9, "ratios": (1.01, 3, 100)},
]


def digest(parameters, width=1.0):
    """Of the IDs at each ratio, so that it does not depend on how families are cut into rows."""
    task = replace(Parameters.checked(**parameters).task, width=width)
    hashed, total = hashlib.sha256(), 0
    for block in range(task.space.blocks):
        families = search_block(task, block).families
        total += families.total
        for bc in task.ratios or PAPER_RATIOS:
            stable = families.stable_from(bc, bc)
            listable = stable.k <= 3
            hashed.update(np.sort(stable.members(0, stable.total)[1]).tobytes() if listable else b"%d" % stable.total)
    return f"{total:,} norms, {hashed.hexdigest()[:16]}"


def basins(parameters):
    task = Parameters.checked(**parameters).task
    k, flows, doubtful, astray = task.space.k, 0, 0, 0
    for block in range(task.space.blocks):
        tables = task.space.batch(block).tables
        quick, h = settle(k, tables, task.model), np.full((len(tables), k), 1 / k)
        T = np.ascontiguousarray(hold_equal(chances(k, task.model)[tables].reshape(-1, k, k, k)))
        status, _, _ = flow.follow(k, T, h, task.model.mu_a, 1e-6, np.inf, 100_000)
        astray += ((status == flow.ARRIVED) & (np.abs(h - quick.h).max(axis=1) > 1e-6)).sum()
        flows, doubtful = flows + len(tables), doubtful + (quick.rate == 0).sum()
    return f"{flows:,} flows, {doubtful:,} in doubt after the quick pass, {astray} end elsewhere"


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
