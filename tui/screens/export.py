"""Writes the selection to a file, whole or not at all."""

import io
import os
import threading
from pathlib import Path

from textual import work
from textual.app import ComposeResult
from textual.widgets import Static

from normscope.core import InputError, NormscopeError
from normscope.core.sets.rows import NormRows
from normscope.runner.files.export import write_norms
from normscope.runner.files.output import check_outputs, replacing
from normscope.tui.screens.dialog import Dialog, labelled
from normscope.tui.state.listing import Listing
from normscope.tui.text import counted
from normscope.tui.threads import abandoning, in_thread
from normscope.tui.widgets.controls import Field, Notice


class Export(Dialog[str]):
    """Asks for a file, and ends with a sentence on what was written. Leaving the dialog abandons the file."""

    HEADING, VERB = "Export the selection", "Write"

    def __init__(self, listing: Listing[NormRows]) -> None:
        super().__init__()
        self._listing, self._is_writing = listing, False
        self._may_replace: Path | None = None

    def fields(self) -> ComposeResult:
        listing = self._listing
        size = f"{'More than ' * listing.is_cut}{counted(listing.families.total, 'norm')}"
        order = "in the database's order" if listing.is_cut else "in the order shown"
        yield Static(
            f"{size} of run {listing.run.number} ({listing.title}){listing.provenance.qualifier}, {order}.\n",
            classes="about",
            markup=False,
        )
        yield labelled("File", Field("norms.csv", id="file"))
        yield labelled("Limit", Field("", "all of them", id="limit"))
        endings = ", ".join(
            f"{suffix} ({format})" if suffix[1:] != format else suffix for suffix, format in SUFFIXES.items()
        )
        yield Static(f"The ending sets the format: {endings}.", classes="hint", markup=False)

    def submit(self) -> None:
        if not self._is_writing:
            self._write()

    @work
    async def _write(self) -> None:
        notice, self._is_writing = self.query_one(Notice), True
        try:
            path, limit = Path(self.text("file")), self.whole_number("limit")
            notice.say(notes=["Writing… Esc abandons the file."])
            with abandoning() as abandoned:
                written = await in_thread(save, self._listing, path, limit, path == self._may_replace, abandoned)
            if written is None:
                self._may_replace = path
                raise InputError(f"{path} exists. Press Enter again to replace it.")
        except NormscopeError as error:
            notice.say(error)
        else:
            self.dismiss(
                " ".join([f"{counted(written, 'norm')} written to {path}.", *self._listing.provenance.warnings])
            )
        self._is_writing = False


SUFFIXES = {".csv": "csv", ".jsonl": "jsonl", ".ids": "ids", ".ess": "ess-ids", ".txt": "table"}
_MOST_NORMS = 10**8  # a sample's families can hold more norms than any disk


class _Abandonable(io.TextIOWrapper):
    abandoned: threading.Event

    def write(self, text: str) -> int:
        if self.abandoned.is_set():
            raise NormscopeError("The export was abandoned.")
        return super().write(text)


def save(
    listing: Listing[NormRows], path: Path, limit: int | None, overwrite: bool, abandoned: threading.Event
) -> int | None:
    """How many norms were written; None if the file exists and is not to be overwritten."""
    if (format := SUFFIXES.get(path.suffix.lower())) is None:
        raise InputError(f"End the file's name with one of {', '.join(SUFFIXES)}.")
    if limit is None and (listing.is_cut or listing.families.total > _MOST_NORMS):
        raise InputError("That may be more than a disk holds. Give a limit, or narrow the filter.")
    path = Path(os.path.expanduser(path))  # noqa: PTH111 (Path.expanduser raises on an unknown user)
    check_outputs(path)
    if os.path.exists(path) and not overwrite:  # noqa: PTH110 (Path.exists raises on a name that is too long)
        return None
    with replacing(path) as file, _Abandonable(file, encoding="utf-8") as stream:
        stream.abandoned = abandoned
        return write_norms(listing.chunks(), stream, format, limit, listing.run.parameters.given_names)
