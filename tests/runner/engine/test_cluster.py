"""Against a real Dask scheduler and workers, all on the loopback address."""

import json
import logging
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, closing, contextmanager

import dask
import pytest
from distributed import Client

from kill import contents, wait_until
from normscope.core.common.errors import NormscopeError
from normscope.runner import search
from normscope.runner.engine import cluster as cluster_module
from normscope.runner.engine.cluster import Cluster
from processes import LONG_FLAGS, blocks_done, ended, started, wait_for_a_block
from support import cli

# A worker that preloads this computes nothing. Its task is a dictionary that says what to do instead.
SCRIPTED = """
import os, signal, time
from pathlib import Path
from normscope.runner.engine import cluster
from normscope.runner.engine.workers import Attempt

def compute(task, block):
    if "gate" in task:
        Path(f"{task['gate']}.{os.getpid()}").touch()
        while not Path(task["gate"]).exists():
            time.sleep(0.01)
    return Attempt(block, (task["name"], block, os.getpid()))

async def get_data(worker, comm, **options):
    if (order := Path(f"suspend-on-fetch.{os.getpid()}")).exists():
        order.unlink()
        os.kill(os.getpid(), signal.SIGSTOP)
    return await worker.get_data(comm, **options)

def dask_setup(worker):
    cluster.compute = compute
    worker.handlers["get_data"] = lambda comm, **options: get_data(worker, comm, **options)
"""


class Dask:
    """A scheduler, and the workers that were added to it."""

    def __init__(self, folder, cleanup):
        self.folder, self._cleanup, self.workers = folder, cleanup, []
        where = folder / "scheduler.json"
        self.scheduler = self.start("scheduler", "--port", "0", "--scheduler-file", str(where))
        wait_until(lambda: where.exists() and where.read_text().rstrip().endswith("}"))
        self.address = json.loads(where.read_text())["address"]

    def start(self, *arguments, **environment):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *arguments, *local]
        process = subprocess.Popen(command, cwd=self.folder, env=os.environ | environment, stderr=subprocess.DEVNULL)
        self._cleanup.enter_context(process)
        self._cleanup.callback(process.kill)
        return process

    def add_workers(self, count, *flags, **environment):
        arguments = ("worker", self.address, "--nthreads", "1", "--no-nanny", *flags)
        self.workers += [self.start(*arguments, **environment) for _ in range(count)]
        with Client(self.address) as client:
            client.wait_for_workers(sum(worker.poll() is None for worker in self.workers), timeout=120)

    def tasks(self):
        with Client(self.address) as client:
            return client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))


@pytest.fixture
def empty(tmp_path):
    with ExitStack() as cleanup:
        yield Dask(tmp_path, cleanup)


@pytest.fixture(scope="module")
def scripted(tmp_path_factory):
    with ExitStack() as cleanup:
        servers = Dask(tmp_path_factory.mktemp("dask"), cleanup)
        (servers.folder / "scripted.py").write_text(SCRIPTED)
        servers.add_workers(2, "--preload", "scripted.py")
        yield servers


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(cluster_module, "_SILENT_AFTER", 3)


@contextmanager
def suspended(*processes):
    for process in processes:
        process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        for process in processes:
            process.send_signal(signal.SIGCONT)


class Driver:
    """Uses a Cluster as the runner does."""

    def __init__(self, servers):
        self.said, self.outcomes, deadline = [], [], time.monotonic() + 120

        def guard():
            assert time.monotonic() < deadline, "waited in vain"

        self.cluster = Cluster(servers.address, self.said.append, guard)
        self.close = self.cluster.close

    def submit(self, count, **task):
        self.task, self.count, self.outcomes = task, count, []
        for block in range(count):
            self.cluster.submit(task, block)

    def collect_until(self, condition):
        wait_until(lambda: self.outcomes.extend(self.cluster.collect(0.05)) or condition())

    def heard(self, words):
        return sum(words in message for message in self.said)

    def finish(self):
        """Checks that each block of this task came back once, and returns the processes that computed them."""
        self.collect_until(lambda: len(self.outcomes) >= self.count)
        found = sorted((outcome.block, *outcome.found[:2]) for outcome in self.outcomes)
        assert found == [(block, self.task["name"], block) for block in range(self.count)]
        return {outcome.found[2] for outcome in self.outcomes}


def begun(gate):
    """How many workers have begun a block that waits for this file."""
    return len(list(gate.parent.glob(f"{gate.name}.*")))


def read_until(process, words):
    """Reads standard error without a buffer, which would hide the rest from `ended`."""
    os.set_blocking(process.stderr.fileno(), False)
    text = b""

    def arrived():
        nonlocal text
        text += process.stderr.buffer.raw.read(4096) or b""
        assert words.encode() in text or process.poll() is None, text
        return words.encode() in text

    wait_until(arrived)
    os.set_blocking(process.stderr.fileno(), True)
    assert b"Traceback" not in text


@pytest.mark.thorough
def test_a_cluster_gives_the_same_result_through_a_killed_worker(empty, gate, tmp_path, undisturbed):
    db = tmp_path / "n.db"
    empty.add_workers(2)
    with started("search", *LONG_FLAGS, "--db", db, "--scheduler", empty.address) as runner:
        wait_for_a_block(db)
        os.kill(gate.holding(2)[0], signal.SIGKILL)
        assert blocks_done(db) == 1
        gate.open()
        ended(runner, 0)
    assert contents(db) == undisturbed

    other = tmp_path / "other/normscope-9.9.dist-info"
    other.mkdir(parents=True)
    (other / "METADATA").write_text("Metadata-Version: 2.1\nName: normscope\nVersion: 9.9\n")
    empty.add_workers(1, PYTHONPATH=str(other.parent))
    refused = cli("search", "--db", tmp_path / "new.db", "--scheduler", empty.address, status=1)
    assert "another version of normscope (9.9+" in refused.stderr
    assert empty.scheduler.poll() is None


@pytest.mark.thorough
def test_a_search_gives_the_same_result_through_a_suspended_worker(empty, gate, tmp_path, undisturbed):
    db = tmp_path / "n.db"
    empty.add_workers(2)
    with started("search", *LONG_FLAGS, "--db", db, "--scheduler", empty.address) as runner:
        wait_for_a_block(db)
        assert empty.workers[0].pid in gate.holding(2)
        with suspended(empty.workers[0]):
            gate.open()
            assert "does not answer. Going on without it." in ended(runner, 0)
    assert contents(db) == undisturbed


@pytest.mark.thorough
def test_a_worker_suspended_from_the_start_is_left_out_until_it_wakes(scripted, impatient, tmp_path):
    with ExitStack() as cleanup:
        with suspended(scripted.workers[0]):
            driver = cleanup.enter_context(closing(Driver(scripted)))
            driver.submit(4, name="first")
            assert driver.finish() == {scripted.workers[1].pid}
            assert driver.heard("Going on without it")
            assert driver.cluster.capacity == 2
        driver.collect_until(lambda: driver.cluster.capacity == 4)
        driver.submit(4, name="second", gate=str(tmp_path / "gate"))
        driver.collect_until(lambda: begun(tmp_path / "gate") == 2 and driver.heard("answers again"))
        (tmp_path / "gate").touch()
        assert driver.finish() == {worker.pid for worker in scripted.workers}


@pytest.mark.thorough
@pytest.mark.parametrize("holding", ["blocks", "results"])
def test_what_a_suspended_worker_holds_is_done_by_another_and_never_comes_twice(scripted, impatient, tmp_path, holding):
    first, second = scripted.workers
    with closing(Driver(scripted)) as driver:
        driver.submit(24, name="first", gate=str(tmp_path / "gate"))
        driver.collect_until(lambda: begun(tmp_path / "gate") == 2)
        if holding == "blocks":
            first.send_signal(signal.SIGSTOP)
        else:
            (scripted.folder / f"suspend-on-fetch.{first.pid}").touch()
        try:
            (tmp_path / "gate").touch()
            assert driver.finish() == {second.pid}
        finally:
            first.send_signal(signal.SIGCONT)
        driver.submit(24, name="second", gate=str(tmp_path / "later"))
        driver.collect_until(lambda: driver.heard("answers again"))
        (tmp_path / "later").touch()
        driver.finish()
        wait_until(lambda: scripted.tasks() == 0)
        assert driver.cluster.collect(0.1) == []


@pytest.mark.thorough
def test_with_all_workers_suspended_it_says_so_and_waits(scripted, impatient):
    with closing(Driver(scripted)) as driver, suspended(*scripted.workers):
        driver.submit(4, name="first")
        driver.collect_until(lambda: driver.heard("No worker of the scheduler"))
        assert driver.outcomes == []
        scripted.workers[1].send_signal(signal.SIGCONT)
        assert driver.finish() == {scripted.workers[1].pid}
        assert driver.heard("No worker of the scheduler") == 1


@pytest.mark.thorough
def test_neither_a_silent_scheduler_nor_a_slow_block_is_given_up(scripted, tmp_path):
    with closing(Driver(scripted)) as driver:
        driver.submit(4, name="first", gate=str(tmp_path / "gate"))
        driver.collect_until(lambda: begun(tmp_path / "gate") == 2)
        driver.said.clear()
        with suspended(scripted.scheduler):
            later = time.monotonic() + 8
            driver.collect_until(lambda: driver.said and time.monotonic() > later)
        later = time.monotonic() + 4  # the blocks take longer than a worker may be silent
        driver.collect_until(lambda: time.monotonic() > later)
        (tmp_path / "gate").touch()
        driver.finish()
        assert set(driver.said) == {f"The Dask scheduler at {scripted.address} does not answer. Waiting for it."}


@pytest.mark.thorough
def test_closing_abandons_the_blocks_in_flight_even_under_a_silent_scheduler(scripted, tmp_path):
    with closing(Driver(scripted)) as driver:
        driver.submit(4, name="first", gate=str(tmp_path / "gate"))
        driver.collect_until(lambda: begun(tmp_path / "gate") == 2)
        with suspended(scripted.scheduler):
            driver.close()
            wait_until(lambda: all(thread.name != "normscope-dask" for thread in threading.enumerate()))
    wait_until(lambda: scripted.tasks() == 0)
    (tmp_path / "gate").touch()
    with closing(Driver(scripted)) as driver:
        driver.submit(4, name="second")
        assert driver.finish()


@pytest.mark.thorough
@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM])
def test_a_scheduler_that_is_gone_is_named(empty, tmp_path, ending):
    environment = os.environ | {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "4s"}
    with started("search", "--db", tmp_path / "n.db", "--scheduler", empty.address, env=environment) as runner:
        read_until(runner, "blocks to do")
        empty.scheduler.send_signal(ending)
        errors = ended(runner, 1)
    assert f"Lost the Dask scheduler at {empty.address}" in errors
    assert f"normscope resume --db {tmp_path / 'n.db'} --scheduler {empty.address}\n" in errors
    assert "will run again" not in errors


@pytest.mark.thorough
def test_a_restarted_scheduler_is_named(empty):
    with dask.config.set({"distributed.comm.timeouts.connect": "2m"}), closing(Driver(empty)) as driver:
        empty.scheduler.terminate()
        empty.scheduler.wait()
        empty.start("scheduler", "--port", empty.address.rpartition(":")[2])
        with pytest.raises(NormscopeError, match="it was restarted"):
            driver.collect_until(lambda: False)


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("silent", "stop"),
    [("scheduler", signal.SIGINT), ("scheduler", None), ("workers", None), ("scheduler later", signal.SIGTERM)],
)
def test_the_runner_stops_when_told_whoever_is_silent(scripted, empty, tmp_path, silent, stop):
    servers = scripted if silent == "workers" else empty
    from_the_start = {"scheduler": [empty.scheduler], "workers": scripted.workers}.get(silent, [])
    flags = ["--db", tmp_path / "n.db", "--scheduler", servers.address, *([] if stop else ["--time-limit", "2s"])]
    environment = os.environ | {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "1h"}
    with suspended(*from_the_start), started("search", *flags, env=environment) as runner:
        if not from_the_start:
            read_until(runner, "blocks to do")
            servers.scheduler.send_signal(signal.SIGSTOP)
        if stop:
            read_until(runner, "Waiting for it.")
            runner.send_signal(stop)
        errors = ended(runner, 128 + stop if stop else 75)
    assert "Stopped" in errors
    assert "distributed" not in errors


@pytest.mark.thorough
@pytest.mark.parametrize("listening", [False, True])
def test_an_unreachable_scheduler_is_a_clear_error(tmp_path, listening):
    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        deaf.bind(("127.0.0.1", 0))  # ours, so that nobody else can be listening
        if listening:
            deaf.listen()
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(NormscopeError, match=f"Cannot reach a Dask scheduler at {address}"):
            search(tmp_path / "n.db", scheduler=address)
    assert not list(tmp_path.iterdir())


def test_dasks_log_is_left_as_it_was():
    logger = logging.getLogger("distributed.client")
    with socket.create_server(("127.0.0.1", 0)) as closed:
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
    with dask.config.set({"distributed.comm.timeouts.connect": "0.1s"}), pytest.raises(NormscopeError, match="reach"):
        Cluster(address, print, lambda: None)
    wait_until(lambda: not logger.filters, 20)


@pytest.mark.thorough
def test_an_experiment_gives_the_same_numbers_on_a_cluster(empty, tmp_path):
    empty.add_workers(1)
    command = ("evolve", "L1", "--players", 6, "--sweeps", 640, "--vary", "mu-p=0.01,0.1", "--json")
    assert cli(*command, "--db", tmp_path / "e.db", "--scheduler", empty.address).stdout == cli(*command).stdout
