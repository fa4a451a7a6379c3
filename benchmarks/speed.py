"""Every speed and memory target, side by side in one run of about five minutes on an otherwise idle machine.

python benchmarks/speed.py
"""

import itertools
import os
import tempfile
from pathlib import Path

from baseline import core_seconds_for_one_ratio
from measure import NORMSCOPE, YARDSTICK, median, once


def report(what, measured, figure, target, at_least=False):
    met = figure >= target if at_least else figure <= target
    shown = f"{figure:,.0f}" if figure > 1000 else f"{figure:.2f}"
    print(
        f"| {what} | {measured} | {shown} | {'≥' if at_least else '≤'} {target:,} | {'met' if met else 'MISSED'} |",
        flush=True,
    )


def main(folder):
    names = (folder / f"{n}.db" for n in itertools.count())
    full = folder / "full.db"

    def fresh(command, *arguments, workers=2, **options):
        db = next(names)
        cost = once([*NORMSCOPE, command, *arguments, "--workers", workers, "--db", db], **options)
        db.unlink()
        return cost

    def in_yardsticks(what, cost, target):
        report(f"{what}, in yardsticks", f"{cost.wall:.2f} s", cost.wall / yardstick, target)

    def listing():
        with (folder / "ids.txt").open("w") as file:
            return once([*NORMSCOPE, "list", "--core", "--format", "ids", "--db", full], stdout=file)

    once([*NORMSCOPE, "search", "--db", full])
    fresh("search", "--method", "published", "--second-order")
    fresh("search", "--reputations", 4, "--sample", 1000)
    yardstick = median(lambda: once(YARDSTICK), 9).wall
    print(f"The yardstick, `import numba`, takes {yardstick:.3f} s.\n")
    print("| what | measured | ratio | target | |\n|---|---|---|---|---|")

    default, baseline = median(lambda: fresh("search")), core_seconds_for_one_ratio(rules=250, seed=0)
    measured = f"{baseline:,.0f} against {default.cpu:.2f} core-seconds"
    report("baseline for one b/c over default `search`", measured, baseline / default.cpu, 1_000_000, at_least=True)
    in_yardsticks("default `search`", default, 8)
    in_yardsticks("first `search`", fresh("search", env=os.environ | {"NUMBA_CACHE_DIR": str(folder / "cold")}), 60)
    in_yardsticks("`search --method published`", fresh("search", "--method", "published"), 250)
    for arguments, target in [
        (["show", "146030590244"], 1.5),
        (["--help"], 1.5),
        (["status", "--db", full], 1.5),
        (["count", "--db", full], 2.5),
        (["count", "--bc", "4", "--where", "GB:DG BG:[CD]N", "--class", "C1", "--db", full], 2.5),
        (["count", "--any-bc", "--db", full], 2.5),
    ]:
        what = " ".join(itertools.takewhile(lambda word: word != "--db", arguments))
        in_yardsticks(f"`{what}`", median(lambda arguments=arguments: once([*NORMSCOPE, *arguments])), target)
    in_yardsticks("`list --core --format ids`", median(listing, 3), 6)
    report(
        "default `search`: database, in MB",
        f"largest process {default.megabytes:.0f} MB",
        full.stat().st_size / 1e6,
        50,
    )

    def sample(draws, workers):
        return fresh("search", "--reputations", 4, "--core-only", "--sample", draws, workers=workers)

    short, long, alone = sample(19_000_000, 2), sample(190_000_000, 2), sample(190_000_000, 1)
    report(
        "two workers against one", f"{long.wall:.0f} s, {alone.wall:.0f} s", alone.wall / long.wall, 1.8, at_least=True
    )
    report("tables a second on one core, k = 4", f"{alone.wall:.0f} s", 190e6 / alone.wall, 1_000_000, at_least=True)
    few, many = (fresh("sweep", "--mu", f"5e-4:2e-3:{points}") for points in (2, 20))
    for what, one, ten in (("samples", short, long), ("sweep points", few, many)):
        report(f"ten times the {what}: time", f"{one.wall:.1f} s, {ten.wall:.1f} s", ten.wall / one.wall, 11)
        report(
            f"ten times the {what}: memory",
            f"{one.megabytes:.0f} MB, {ten.megabytes:.0f} MB",
            ten.megabytes / one.megabytes,
            1.2,
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
