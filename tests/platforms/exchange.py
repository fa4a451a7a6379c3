"""Compares two systems or processors: what they answer, and what each makes of the other's unfinished runs.

    python tests/platforms/exchange.py begin OURS            on each of them
    python tests/platforms/exchange.py finish OURS THEIRS    then on each, with the other's folder

The questions use every kernel. `begin` fails if one was left out.
"""

import io
import json
import math
import re
import shlex
import shutil
import sys
from contextlib import chdir, redirect_stdout
from pathlib import Path

import numpy as np

import normscope.core
from normscope.cli import main
from normscope.core.common.compilation.kernel_cache import Cache

SMALL = "--players 12 --sweeps 800"
# Its integration is short if errors are many, and an emulator is a hundred times slower at it.
PUBLISHED = "--method published --mu 0.05 --min-cooperation 0.5 --bc 5"
RUNS = [
    "search",
    f"simulate L1 'Two Strikes' --each-alone {SMALL} --mu-a 0.01 --vary mu-p=0.01,0.1",
    "evolve --reputations 2 --second-order --players 8 --leader-sweeps 800",
]
QUESTIONS = [
    f"search {PUBLISHED} --where 'BB:DG:B BN:DN BG:CG NB:DB:N NN:DN:B NG:CG GB:DG GN:DG GG:CG' --db published.db",
    "verify --db published.db --sample 1",
    "search --second-order --db second.db",
    "verify --db second.db --sample 20",
    "search --sample 100000 --db sample.db",
    f"show C1P1R1 {PUBLISHED}",
    f"simulate L3 {SMALL} --opinions public",
    f"simulate L3 {SMALL} --pairs shuffled --observers one",
    f"simulate L3 {SMALL} --gossip 0.5 --empathy 0.3",
    f"evolve L1 {SMALL} --mutation 0.01",
    "evolve L1 --players 12 --live --mutation 0.05 --steps 16000",
    "evolve L1 --players 12 --live --mutation 0.05 --steps 16000 --opinions public --mu-p 0.01",
    "search-private --reputations 2 --second-order --players 12 --bc 3 --keep-all --db private.db",
    "verify --db private.db --sample 2",
    "dynamics L6 --bc 5 --mu 0.02",
    "evolve tied.txt --players 6 --sweeps 64 --warm-up 10 --leader-sweeps 128 --bc 3,5",
]
# They say when and where something was done.
_IDLE = {"seconds", "db", "command", "host", "job"}
_MAY_SWAP = re.compile(r"/leaders/\d+/name$")  # rounding orders norms of equal abundance


def answer(command):
    with redirect_stdout(io.StringIO()) as printed:
        status = main.run([*shlex.split(command), "--json"])
    assert status == 0, command
    return json.loads(printed.getvalue())


def begin(folder):
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    with chdir(folder):
        tied = np.random.default_rng(3).choice(4096, 110, replace=False)  # some tie for the last leaders' places
        Path("tied.txt").write_text("".join(f"k=2 {number}\n" for number in tied))
        for number, command in enumerate(RUNS):
            answer(f"{command} --shard 1/3 --db {number}-first.db")
            answer(f"{command} --shard 2/3 --db {number}-second.db")
        answer("dynamics 'Image Scoring' --bc 5 --mu 0.02 --db line.db")  # its basins depend on rounding
        Path("answers.json").write_text(json.dumps({command: answer(command) for command in QUESTIONS}), "utf-8")
    if unused := kernels() - {
        file.name.rpartition("-")[0] for file in Cache(begin, 0, "").folder.parent.rglob("*.nbc")
    }:
        sys.exit(f"These kernels were not compiled: {', '.join(sorted(unused))}.")


def kernels():
    files = Path(normscope.core.__file__).parent.rglob("*.py")
    return {
        f"{file.stem}.{name}" for file in files for name in re.findall(r"@kernel\ndef (\w+)", file.read_text("utf-8"))
    }


def finish(ours, theirs):
    """One shard of each run is theirs, one is ours, and the third is resumed in a database that they began."""
    found = json.loads((ours / "answers.json").read_text("utf-8"))
    wanted = json.loads((theirs / "answers.json").read_text("utf-8"))
    for number, command in enumerate(RUNS):
        shutil.copy(theirs / f"{number}-first.db", ours / f"{number}-mixed.db")
        with chdir(ours):
            answer(f"merge {number}-second.db --db {number}-mixed.db")
            answer(f"resume --db {number}-mixed.db")
            found[command] = answer(f"{command} --db {number}-mixed.db")
            answer(f"merge {number}-first.db {number}-second.db --db {number}-own.db")
            wanted[command] = answer(f"{command} --db {number}-own.db")
    with chdir(theirs):
        answer("verify --db line.db")
    assert found["search"]["core"] == 2_044_321
    for command in wanted:
        gaps = dict(differences(found[command], wanted[command]))
        largest = max(gaps.values(), default=0)
        print(f"{command}: {f'differs by up to {largest:.1g} of the value' if gaps else 'the same bits'}", flush=True)
        # Counts have to be equal. Any other random event would change an estimate in its first digits.
        if wrong := [place for place, gap in gaps.items() if gap > 1e-6]:
            sys.exit(f"They disagree on {', '.join(wrong[:10])}.")


def differences(one, other, place=""):
    """Each place at which two documents differ, with the relative size of that. Only floats can differ a little."""
    if isinstance(one, dict) and isinstance(other, dict) and one.keys() == other.keys():
        for key in one.keys() - _IDLE:
            yield from differences(one[key], other[key], f"{place}/{key}")
    elif isinstance(one, list) and isinstance(other, list) and len(one) == len(other):
        for number, pair in enumerate(zip(one, other, strict=True)):
            yield from differences(*pair, f"{place}/{number}")
    elif one != other and not _MAY_SWAP.search(place):
        are_floats = isinstance(one, float) and isinstance(other, float)
        yield place, abs(one - other) / max(abs(one), abs(other), 1e-6) if are_floats else math.inf


if __name__ == "__main__":
    {"begin": begin, "finish": finish}[sys.argv[1]](*(Path(folder).absolute() for folder in sys.argv[2:]))
