"""An output that cannot be written is refused before the work."""

import os
from pathlib import Path

import pytest

from normscope import NormscopeError
from normscope.runner.files.output import check_folder, check_outputs
from support import cli


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("folder.png").mkdir()
    Path("file").write_text("mine")


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        (["folder.png"], "it is a folder"),
        (["nowhere/a.png"], "no folder nowhere"),
        (["file/a.png"], "no folder file"),
        (["a.png", "folder.png/../a.png"], "two outputs"),
        (["a" * 300], "too long"),
    ],
)
def test_what_cannot_be_written_is_refused(names, cause):
    with pytest.raises(NormscopeError, match=cause):
        check_outputs(*map(Path, names))


def test_what_is_read_only_is_refused(monkeypatch):
    """Permissions do not bind root, as whom tests may run, so the system's refusals are imitated."""

    def refuse(*_, **__):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(os, "access", lambda *_: False)
    monkeypatch.setattr(Path, "touch", refuse)
    for check, name, cause in (
        (check_outputs, "file", "read-only"),
        (check_outputs, "new", "Permission denied"),
        (check_folder, "new/report", "Permission denied"),
    ):
        with pytest.raises(NormscopeError, match=f"Cannot write {name}: .*{cause}"):
            check(Path(name))


def test_checking_leaves_nothing_behind():
    check_outputs(Path("file"), Path("new"), Path(os.devnull), None)
    check_folder(Path("new/report"))
    assert sorted(os.listdir()) == ["file", "folder.png"]  # noqa: PTH208
    assert Path("file").read_text() == "mine"


@pytest.mark.parametrize(
    ("command", "cause", "status"),
    [
        ("show nonsense --latex folder.png", "it is a folder", 1),
        ("show nonsense --graph a.doc", "Cannot tell the format", 2),
        ("scan nonsense --plot folder.png", "it is a folder", 1),
        ("sweep --reputations 2 --mu 0.001,0.002 --common folder.png", "it is a folder", 1),
        ("report --out file/report", "file is a file", 2),
        ("import absent --db nowhere/a.db", "no folder nowhere", 2),
    ],
)
def test_commands_check_first(command, cause, status):
    done = cli(*command.split(), status=status)
    assert cause in done.stderr
    assert not Path("normscope.db").exists()
