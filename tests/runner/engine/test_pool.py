"""What a worker finds when it starts."""

import os
import socket
from importlib import import_module

import pytest

from normscope.runner.engine.pool import Pool
from normscope.runner.engine.workers import Assignment


def in_a_worker(function, plan=None):
    pool = Pool(1)
    try:
        pool.submit(Assignment("", function, plan), 0)
        while not (outcomes := pool.collect(1)):
            pass
    finally:
        pool.close()
    assert outcomes[0].error is None
    return outcomes[0].found.results


def importing(name, _):
    return import_module(name).__name__, {}


def variables(names, _):
    return [os.environ.get(name) for name in names], {}


@pytest.mark.thorough
def test_it_can_use_scipy():
    assert in_a_worker(f"{__name__}:importing", "scipy.sparse") == "scipy.sparse"


def test_it_has_one_thread_unless_the_user_says_otherwise(monkeypatch):
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    assert in_a_worker(f"{__name__}:variables", ["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"]) == ["1", "3"]


def test_the_working_folder_of_a_prompt_adds_modules_but_replaces_none(tmp_path, monkeypatch):
    (tmp_path / "signal.py").write_text("raise SystemExit('imported')")
    (tmp_path / "ours.py").write_text("def block(plan, number): return 7, {}")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend("")
    assert in_a_worker("ours:block") == 7


def test_a_programs_default_timeout_for_sockets_is_no_obstacle():
    socket.setdefaulttimeout(0)
    try:
        assert in_a_worker(f"{__name__}:importing", "os") == "os"
    finally:
        socket.setdefaulttimeout(None)
