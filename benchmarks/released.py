"""Compares commands with those of an earlier release: `python benchmarks/released.py PYTHON`.

PYTHON is that of an environment in which the release is installed. The two take turns, and the quickest of each counts.
"""

import sys
import tempfile

from measure import NORMSCOPE, once

COMMANDS = {
    "simulate L3": 9,
    "simulate L3 --sweeps 6400000": 5,
    "simulate C2P1R1 --rivals": 5,
    "evolve L1": 5,
    "search-private --where GG:CG:B --bc 3 --min-cooperation 0.98 --sample 1e6": 3,
}


def cost(python, command):
    with tempfile.TemporaryDirectory() as folder:
        return once([python, *NORMSCOPE[1:], *command.split()], cwd=folder)


if __name__ == "__main__":
    print("| now, against the release | wall time | processor time | memory |\n|---|--:|--:|--:|")
    for command, repeats in COMMANDS.items():
        turns = [[cost(python, command) for python in (sys.argv[1], sys.executable)] for _ in range(repeats + 1)]
        before, now = zip(*turns, strict=True)
        ratios = (
            min(getattr(one, name) for one in now) / min(getattr(one, name) for one in before)
            for name in ("wall", "cpu", "megabytes")
        )
        print(f"| `{command}` | {' | '.join(f'{ratio:.2f}' for ratio in ratios)} |", flush=True)
