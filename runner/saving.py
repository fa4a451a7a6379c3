"""Writes a listing to a file, whole or not at all."""

import io
import os
import threading
from pathlib import Path

from normscope.core.errors import InputError, NormscopeError
from normscope.runner.browse import Listing
from normscope.runner.files.export import write_norms

SUFFIXES = {".csv": "csv", ".jsonl": "jsonl", ".ids": "ids", ".ess": "ess-ids", ".txt": "table"}
_MOST_NORMS = 10**8  # a sample's families can hold more norms than any disk


class _Abandonable(io.TextIOWrapper):
    abandoned: threading.Event

    def write(self, text: str) -> int:
        if self.abandoned.is_set():
            raise NormscopeError("The export was abandoned.")
        return super().write(text)


def save(listing: Listing, path: Path, limit: int | None, overwrite: bool, abandoned: threading.Event) -> int | None:
    """How many norms were written; None if the file exists and is not to be overwritten."""
    if (format := SUFFIXES.get(path.suffix.lower())) is None:
        raise InputError(f"End the file's name with one of {', '.join(SUFFIXES)}.")
    if limit is None and (listing.is_cut or listing.families.total > _MOST_NORMS):
        raise InputError("That may be more than a disk holds. Give a limit, or narrow the filter.")
    path = Path(os.path.expanduser(path))  # noqa: PTH111 (Path.expanduser raises on an unknown user)
    draft = path.with_name(f"{path.name}.{os.getpid()}.part")
    try:
        if path.exists() and path.samefile(listing.run.db):
            raise InputError(f"{path} is the database. Choose another name.")
        if path.exists() and not overwrite:
            return None
        with _Abandonable(draft.open("wb"), encoding="utf-8") as stream:
            try:
                stream.abandoned = abandoned
                written = write_norms(listing.chunks(), stream, format, limit)
                stream.flush()
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
    except OSError as error:
        raise NormscopeError(f"Cannot write {path}: {error.strerror}.") from error
    return written
