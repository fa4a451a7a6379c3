"""Fixtures that every test may use."""

import gc
import os

import pytest
from filelock import FileLock
from hypothesis import settings

from gate import Gate
from kept_workers import keeping_workers
from kill import contents
from normscope import search_private
from normscope.core.common import wording
from normscope.runner import open_run, search
from normscope.runner.engine.pool import Pool
from processes import LONG

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=100, database=None)
settings.load_profile("seeded")
gc.set_threshold(100_000)  # as the command does


@pytest.hookimpl(wrapper=True, optionalhook=True)
def pytest_xdist_auto_num_workers(config):
    """Many thorough tests wait for a timeout or a screen, and one more process uses the core meanwhile."""
    return (yield) + (config.option.markexpr == "thorough")


def pytest_collection_finish():
    gc.freeze()  # what has been imported stays, so no collection needs to look through it


@pytest.fixture(scope="session", autouse=True)
def kept_workers():
    with keeping_workers():
        yield


@pytest.fixture(scope="session", autouse=True)
def library_of_tests(tmp_path_factory):
    """No test, fixture or worker sees the library of whoever runs the tests."""
    path = tmp_path_factory.mktemp("library") / "library.txt"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NORMSCOPE_LIBRARY", str(path))
        yield path


@pytest.fixture(autouse=True)
def library_file(library_of_tests):
    """Each test begins without a library. The name stays the same, since kept workers need the same environment."""
    yield library_of_tests
    library_of_tests.unlink(missing_ok=True)


@pytest.fixture
def new_workers(monkeypatch):
    """Each run starts and ends its own workers, as it does for a user."""
    monkeypatch.setattr("normscope.runner.engine.pool.Pool", Pool)


@pytest.fixture
def gate(tmp_path_factory, monkeypatch):
    """Runs stand still after one block, until the test calls `gate.open()`."""
    gate = Gate(tmp_path_factory.mktemp("gate"), monkeypatch)
    yield gate
    gate.open()


@pytest.fixture(scope="session")
def shared_folder(tmp_path_factory):
    """The same folder in all of pytest-xdist's processes."""
    base = tmp_path_factory.getbasetemp()
    return base.parent if "PYTEST_XDIST_WORKER" in os.environ else base


@pytest.fixture(scope="session")
def searched(shared_folder):
    """`searched(name, **parameters)` is a complete run that is computed once. Copy its database before changing it.

    If the name begins with "private", it is a search under private opinions.
    """

    def once(name, **parameters):
        with FileLock(shared_folder / f"{name}.making"):
            return (search_private if name.startswith("private") else search)(
                shared_folder / f"{name}.db", **parameters
            )

    return once


@pytest.fixture(scope="session")
def full_db(searched):
    """The default search, as run 1."""
    return searched("full").db


@pytest.fixture(scope="session")
def full_run(full_db):
    return open_run(full_db)


@pytest.fixture(scope="session")
def undisturbed(searched):
    """The contents of the long run, had nothing happened to it."""
    return contents(searched("long", **LONG).db)


@pytest.fixture(autouse=True)
def in_python_terms():
    """Messages are worded for Python unless a test says otherwise, whatever an earlier test did."""
    wording.use_flags(False)


@pytest.fixture
def saved(tmp_path):
    """`saved(content)` is the path of a file with that text."""

    def save(content):
        (tmp_path / "list").write_text(content, encoding="utf-8")
        return tmp_path / "list"

    return save
