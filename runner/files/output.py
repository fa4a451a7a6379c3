"""Writes a file whole or not at all, and never in the place of a database."""

import errno
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from normscope.core.interface.errors import InputError, NormscopeError

_COMPANION = re.compile(r"(-journal|-wal|-shm|\.run\d+\.lock)$")  # the files that a database keeps beside itself


def check_outputs(*paths: Path | None, db: Path | None = None, inputs: Iterable[object] = ()) -> None:
    """Refuses before any work is done. `db` is a database that is about to be made, and `inputs` may name files."""
    places: list[Path] = []
    for path in filter(None, paths):
        place = Path(os.path.realpath(path))
        owner = Path(_COMPANION.sub("", str(place)))
        if _is_database(place) or _is_database(owner) or (db and owner == Path(os.path.realpath(db))):
            raise InputError(f"{path} is a database or a part of one, and is not replaced. Choose another name.")
        if any(place == Path(os.path.realpath(name)) for name in map(str, inputs) if os.path.isfile(name)):  # noqa: PTH113
            raise InputError(f"{path} is read by this command, and is not replaced. Choose another name.")
        if place in places:
            raise InputError(f"{path} is named for two outputs. Give each its own name.")
        with _writing(path):
            if not place.parent.is_dir():
                raise InputError(
                    f"There is no folder {path.parent} for {path.name}. Create it, or choose another name."
                )
            if place.is_dir():
                raise NormscopeError(f"Cannot write {path}: it is a folder. Name a file in it.")
            if path.exists() and not os.access(path, os.W_OK):
                raise PermissionError(errno.EACCES, "it is read-only")
            if not _is_stream(path):
                _try_writing_in(place.parent)
        places.append(place)


def check_folder(folder: Path) -> None:
    """Refuses, before any work is done, a folder for outputs that can neither be written in nor made."""
    with _writing(folder):
        nearest = next(each for each in (folder, *folder.absolute().parents) if each.exists() or each.is_symlink())
        if not nearest.is_dir():
            raise InputError(f"{nearest} is a file. Give --out a folder.")
        _try_writing_in(nearest)


def _try_writing_in(folder: Path) -> None:
    """Permissions do not tell of quotas or of what a file server allows, so a file is really made."""
    draft = _draft_in(folder)
    draft.touch(exist_ok=False)
    draft.unlink()


def _draft_in(folder: Path) -> Path:
    return folder / f".normscope-{os.urandom(6).hex()}.part"


def _is_stream(path: Path) -> bool:
    return str(path).startswith(("/dev/std", "/dev/fd/")) or (path.exists() and not path.is_file())


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise NormscopeError(f"Cannot write {path}: {error.strerror}. Choose another place.") from error


def _is_database(path: Path) -> bool:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(16) == b"SQLite format 3\0"
    return False


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is complete. A pipe or a device is written to directly."""
    check_outputs(path)
    with _writing(path):
        if _is_stream(path):
            with path.open("ab") as file:
                yield file
            return
        target = path.resolve()
        draft = _draft_in(target.parent)
        try:
            with draft.open("xb") as file:
                yield file
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def write_file(path: Path, content: bytes) -> None:
    with replacing(path) as file:
        file.write(content)
