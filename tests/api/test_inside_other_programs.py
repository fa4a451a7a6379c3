"""normscope as a guest: in pools of processes, in threads, and in programs that have their own signals."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import joblib
import pytest

import normscope
from kill import wait_until
from processes import LONG, blocks_done, wait_for_a_block

pytestmark = [
    pytest.mark.thorough,
    pytest.mark.usefixtures("new_workers"),
    pytest.mark.filterwarnings("ignore::normscope.Caveat"),
]
SMALL = {"players": 10, "sweeps": 320, "workers": 2}


def work(folder):
    """Whole results, so that they have to travel back too."""
    folder.mkdir()
    return (
        normscope.search(folder / "public.db", second_order=True, workers=2),
        normscope.search_private(folder / "private.db", norms=["L1", "L6"], keep_all=True, workers=2),
        normscope.simulate(["L1", "ALLD"], **SMALL),
        normscope.evolve("L1", **SMALL),
    )


def numbers(results):
    public, private, simulation, evolution = results
    tables = [normscope.table(run).to_csv() for run in (public, private)]
    return tables, simulation.cooperation, simulation.payoffs.tolist(), evolution.abundances.tolist()


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return numbers(work(tmp_path_factory.mktemp("directly") / "0"))


def in_joblib(function, items):
    return joblib.Parallel(2)(map(joblib.delayed(function), items))


def in_executor(function, items):
    with ProcessPoolExecutor(2) as pool:
        return list(pool.map(function, items, timeout=600))


def in_daemons(method):
    def run(function, items):
        with multiprocessing.get_context(method).Pool(2) as pool:
            return pool.map_async(function, items).get(600)

    return run


def in_threads(function, items):
    together = threading.Barrier(2)
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(lambda item: (together.wait(), function(item))[1], items))


HOSTS = {
    "joblib": in_joblib,
    "executor": in_executor,
    "forked daemons": in_daemons("fork"),
    "spawned daemons": in_daemons("spawn"),
    "threads": in_threads,
}


@pytest.mark.parametrize("host", HOSTS)
def test_the_results_are_those_of_a_direct_call(host, expected, tmp_path):
    assert list(map(numbers, HOSTS[host](work, [tmp_path / "1", tmp_path / "2"]))) == [expected] * 2


def core_set(task):
    db, mu = task
    return normscope.count(normscope.search(db, second_order=True, mu=mu, workers=1))


@pytest.mark.parametrize("host", ["joblib", "threads"])
def test_different_searches_can_share_a_new_database(host, tmp_path):
    rates = (0.001, 0.003)
    counts = HOSTS[host](core_set, [(tmp_path / "shared.db", mu) for mu in rates])
    assert counts == [core_set((tmp_path / "alone.db", mu)) for mu in rates]
    assert {count.run for count in counts} == {1, 2}


def out_of_time(db):
    normscope.search(db, time_limit=0.001)


@pytest.mark.parametrize("host", HOSTS)
def test_a_time_limit_reaches_the_caller(host, tmp_path):
    with pytest.raises(normscope.Stopped, match=r"time limit.*normscope\.resume") as stop:
        HOSTS[host](out_of_time, [tmp_path / "1.db", tmp_path / "2.db"])
    assert stop.value.signal is None


def test_a_pool_can_end_a_process_that_searches(gate, tmp_path):
    """`Pool.terminate`, which ends every `with`, sends this signal and then waits without limit."""
    options = {"db": tmp_path / "n.db", "workers": 1, **LONG}
    process = multiprocessing.get_context("spawn").Process(target=normscope.search, kwargs=options, daemon=True)
    process.start()
    wait_for_a_block(tmp_path / "n.db")
    process.terminate()
    process.join()
    assert process.exitcode == -signal.SIGTERM
    assert normscope.open_run(tmp_path / "n.db").state == "interrupted"


def test_a_programs_own_handler_hears_the_signal_that_stops_a_search(gate, tmp_path):
    db, heard = tmp_path / "n.db", []

    def own(number, _):
        heard.append(number)

    earlier = signal.signal(signal.SIGUSR1, own)
    try:
        with ThreadPoolExecutor(1) as sender, pytest.raises(normscope.Stopped):
            sender.submit(lambda: wait_until(lambda: blocks_done(db)) and os.kill(os.getpid(), signal.SIGUSR1))
            normscope.search(db, workers=1, **LONG)
        assert heard == [signal.SIGUSR1] and signal.getsignal(signal.SIGUSR1) is own
    finally:
        signal.signal(signal.SIGUSR1, earlier)


# It looks at every call of a function, so it sees a change however brief. Libraries change some things as they load.
WATCHED = """
import gc, logging, os, random, signal, sys, threading, warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
import numpy as np
import normscope

def cheap_state():
    return sys.modules["__main__"], sys.modules.get("pandas", 0) is None, len(os.environ), gc.isenabled()

def state():
    return (
        dict(os.environ), os.getcwd(), sys.path[:], sys.stdout, sys.stderr, gc.get_threshold(), warnings.filters[:],
        np.geterr(), np.random.get_state()[1].tolist(), random.getstate(), logging.root.handlers[:],
        list(map(signal.getsignal, signal.valid_signals())), signal.pthread_sigmask(signal.SIG_BLOCK, []),
        threading.enumerate(), len(os.listdir("/dev/fd")),
    )

def look(frame, *_):
    if "normscope" in frame.f_globals.get("__name__", "") or frame.f_code.co_name in ("<module>", "compile"):
        seen.add(cheap_state())

def watched(folder):
    from test_inside_other_programs import work
    work(Path(folder))

warnings.simplefilter("ignore")
seen = set()
sys.setprofile(look), threading.setprofile(look)
with ThreadPoolExecutor(2) as pool:  # both import and compile at once
    list(pool.map(watched, "ab"))
before = state()
with ThreadPoolExecutor(2) as pool:
    list(pool.map(watched, "cd"))
watched("last")
assert len(seen) == 1, seen
assert not [(old, new) for old, new in zip(before, state()) if old != new]
"""


def test_no_call_changes_the_state_of_the_process(tmp_path):
    paths = os.pathsep.join([str(Path(__file__).parent), *filter(None, sys.path)])
    unset = {name: value for name, value in os.environ.items() if "_NUM_THREADS" not in name}
    cold = {"PYTHONPATH": paths, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    subprocess.run([sys.executable, "-c", WATCHED], cwd=tmp_path, env=unset | cold, check=True, timeout=900)
