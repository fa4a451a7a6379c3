"""Against a real Dask scheduler and workers, all on the loopback address."""

import json
import os
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest
from distributed import Client

from kill import contents, wait_until
from processes import LONG_FLAGS, blocks_done, ended, started, wait_for_a_block
from support import cli


def test_a_cluster_gives_the_same_result_through_a_killed_worker(tmp_path, undisturbed):
    db, where = tmp_path / "n.db", tmp_path / "scheduler.json"
    with ExitStack() as cleanup:

        def dask(*arguments, **environment):
            local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            command = [sys.executable, "-m", "dask", *arguments, *local]
            process = subprocess.Popen(command, cwd=tmp_path, env=os.environ | environment, stderr=subprocess.DEVNULL)
            cleanup.enter_context(process)
            cleanup.callback(process.kill)
            return process

        scheduler = dask("scheduler", "--port", "0", "--scheduler-file", str(where))
        wait_until(lambda: where.exists() and where.read_text().rstrip().endswith("}"))
        address = json.loads(where.read_text())["address"]
        worker = ("worker", address, "--nthreads", "1", "--no-nanny")
        workers = [dask(*worker), dask(*worker)]
        with Client(address) as client:
            client.wait_for_workers(2, timeout=120)

        with started("search", *LONG_FLAGS, "--db", db, "--scheduler", address) as runner:
            wait_for_a_block(db)
            workers[0].kill()
            assert blocks_done(db) < 12
            ended(runner, 0)
        assert contents(db) == undisturbed

        other = tmp_path / "other/normscope-9.9.dist-info"
        other.mkdir(parents=True)
        (other / "METADATA").write_text("Metadata-Version: 2.1\nName: normscope\nVersion: 9.9\n")
        dask(*worker, PYTHONPATH=str(other.parent))
        with Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        refused = cli("search", "--db", tmp_path / "new.db", "--scheduler", address, status=1)
        assert "another version of normscope (9.9+" in refused.stderr
        assert scheduler.poll() is None


@pytest.mark.thorough
def test_an_unreachable_scheduler_is_a_clear_error(tmp_path):
    with socket.socket() as deaf:  # ours, so that nobody else can be listening
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        failed = cli("search", "--db", tmp_path / "n.db", "--scheduler", address, status=1)
    assert f"Cannot reach a Dask scheduler at {address}" in failed.stderr
    assert not list(tmp_path.iterdir())
