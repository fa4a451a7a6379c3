"""`normscope verify`."""

from dataclasses import asdict
from typing import Annotated

from typer import Exit

from normscope.cli import options as o
from normscope.cli.output import note, print_json, print_table


def command(
    db: o.Db = o.DEFAULT_DB,
    run: o.RunNumber = None,
    sample: Annotated[
        int | None,
        o.number_option("--sample", "Stored norms to recheck, each with three others.  [default: some seconds' worth]"),
    ] = None,
    seed: Annotated[int, o.number_option("--seed", "Seed of the sample.")] = 0,
    json: o.Json = False,
) -> None:
    """Recheck a run against the literal definition.

    Adds up and screens all stored rows. Then code that shares no arithmetic with the search decides a sample of the
    stored norms again, with near misses and random norms. A search under private opinions is retested with the
    plain loop. The exit status is 1 if anything disagrees.

    \b
    Examples:
      normscope verify
      normscope verify --run 2 --sample 100 --seed 7
    """
    from normscope.runner.audit.verification import MOST_FAULTS_SHOWN
    from normscope.runner.audit.verify import verify
    from normscope.runner.results.runs import open_run

    result = verify(open_run(db, run), sample, seed)
    if json:
        print_json(asdict(result) | {"ok": result.ok})
    else:
        how = "added up" if result.estimated else "added up and screened"
        print(f"{result.source}, seed {seed}: {result.rows:,} rows {how}.\n")
        print_table(*result.as_table(), "lrrrr")
        print()
        for line in [*result.limits, *map(str, result.faults[:MOST_FAULTS_SHOWN])]:
            print(line)
        if (more := len(result.faults) - MOST_FAULTS_SHOWN) > 0:
            print(f"… and {more:,} more, which --json lists.")
        print(result.verdict)
        note(*result.warnings)
    if not result.ok:
        raise Exit(1)
