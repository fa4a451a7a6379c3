"""`normscope diff`."""

from typing import Annotated

from typer import Argument, Option

from normscope.cli import listing
from normscope.cli import options as o
from normscope.cli.output import note, print_json, print_table
from normscope.core.errors import InputError


def command(
    first: Annotated[int, Argument(metavar="RUN", help="The number of the first run.")],
    second: Annotated[int, Argument(metavar="RUN", help="The number of the second run.")],
    db: o.Db = o.DEFAULT_DB,
    core: o.Core = False,
    bc: o.Bc = None,
    any_bc: o.AnyBc = False,
    class_: o.Class = None,
    second_order: o.SecondOrder = False,
    where: o.Where = None,
    part: Annotated[
        str | None, Option("--list", metavar="both|only-first|only-second", help="Print these norms, not counts.")
    ] = None,
    limit: listing.Limit = None,
    format: listing.Format = None,
    json: o.Json = False,
) -> None:
    """Compare the norms of two runs, ignoring labels.

    \b
    Examples:
      normscope diff 1 2
      normscope diff 1 2 --bc 2 --class C3
      normscope diff 1 2 --list only-second --format ids
    """
    from normscope.runner.diff import PARTS, diff
    from normscope.runner.runs import open_run

    listing.check_format(format, json)
    if part is None and (format is not None or limit is not None):
        raise InputError("--format and --limit are for listing norms. Add --list both, only-first or only-second.")
    if part is not None and (part := part.replace("-", "_")) not in PARTS:
        raise InputError("--list takes both, only-first or only-second.")
    runs, selection = (
        (open_run(db, first), open_run(db, second)),
        o.selection(core, bc, any_bc, class_, second_order, where),
    )
    found = diff(*runs, selection)
    for caveat in found.caveats:
        note(caveat)
    totals = {name: getattr(found, name) for name in PARTS}
    about = totals | {"classes": found.classes, "partial": found.partial, "sampled": found.sampled}
    if part is not None:
        listing.print_norms(found.norms(part), format, limit, about if json else None)
    elif json:
        print_json(about)
    else:
        for place, run in zip(("First: ", "Second:"), runs, strict=True):
            print(f"{place} run {run.number} ({run.parameters}){' so far (partial)' if run.is_partial else ''}")
        print(f"Compared, ignoring labels: {selection}\n")
        rows = [(name, *counts.values()) for name, counts in (found.classes | {"total": totals}).items()]
        print_table(["class", "both", "only first", "only second"], rows, "lrrr")
