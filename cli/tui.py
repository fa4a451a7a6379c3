"""`normscope tui`, which is also what `normscope` alone runs."""

import sys
from typing import Annotated

from typer import Argument

from normscope.cli import options as o
from normscope.core.errors import InputError
from normscope.core.notation import parse_norm
from normscope.runner.stopping import on_stop_signals


def command(
    norm: Annotated[list[str] | None, Argument(metavar="[NORM]", help="An ID, a name or prescriptions.")] = None,
    db: o.Db = o.DEFAULT_DB,
    run: o.RunNumber = None,
    reputations: o.Reputations = None,
) -> None:
    """Open the terminal application.

    Watch and start runs, browse their norms, and look inside any norm. It needs no database to begin with.

    \b
    Examples:
      normscope
      normscope --db four.db
      normscope tui 'Stern Judging'
    """
    first = parse_norm(" ".join(norm), reputations) if norm else None
    if not all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout)):
        raise InputError(
            "The application needs a terminal. In a script or a pipe, use the commands that `normscope --help` lists."
        )
    import asyncio

    from normscope.tui.app import Normscope

    app = Normscope(db, run, first)

    def leave(number: int, _: object) -> None:
        """An exception here would end the application in the middle of whatever it is doing."""
        if not app.is_running:
            sys.exit(128 + number)
        asyncio.get_running_loop().call_soon_threadsafe(app.exit, None, 128 + number)

    with on_stop_signals(leave):
        app.run()
    sys.exit(app.return_code)
