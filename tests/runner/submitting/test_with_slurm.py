"""Submits to a real Slurm, disturbs the jobs, and compares what comes out with the result of one process."""

import json
import shlex
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

import slurm
from kill import contents
from normscope.runner import status
from processes import LONG_FLAGS, blocks_done
from support import cli, cli_json

pytestmark = [
    pytest.mark.slurm,
    pytest.mark.skipif(not slurm.is_installed(), reason="`make test-slurm` installs Slurm"),
]

GRID = ["evolve", "L1", "--players", "30", "--sweeps", "48000", "--vary", "mu-p=0.001:0.1:8"]
TOURNAMENT = ["evolve", "--reputations", "2", "--second-order", "--players", "12", "--leader-sweeps", "1600000"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The working folder, whose name a shell or sbatch could misread."""
    with tempfile.TemporaryDirectory() as own, slurm.cluster(Path(own)) as configuration:
        monkeypatch.setenv("SLURM_CONF", str(configuration))
        (odd := tmp_path / "it's 100%a $(touch spoiled) | μ").mkdir()
        monkeypatch.chdir(odd)
        yield odd
        assert not list(tmp_path.rglob("spoiled"))


def slurm_says(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()


def until(condition):
    deadline = time.monotonic() + 400
    while not condition():
        assert time.monotonic() < deadline, [slurm_says("squeue"), *map(Path.read_text, Path().rglob("*.log"))]
        time.sleep(0.2)


def until_all_have_ended():
    until(lambda: not slurm_says("squeue", "--noheader"))


def submitted(*arguments):
    return json.loads(cli("submit", "--json", *arguments).stdout)


def steps(submission):
    return [(job["step"], job["tasks"]) for job in submission["jobs"]]


def whole():
    return cli_json("status", ".")["wholes"][-1]


def states():
    return [shard["state"] for shard in whole()["shards"]]


def test_a_search_whose_task_is_cancelled(gate, undisturbed):
    request = ["--array", "3", '--sbatch=--comment="it\'s" #1', "--", "search", *LONG_FLAGS, "--name", "long"]
    first = submitted("--sbatch=--hold", *request)
    array, finish = (job["job"] for job in first["jobs"])
    assert steps(first) == [("shards", [1, 2, 3]), ("finish", [])]
    assert slurm_says("squeue", "--noheader", "--jobs", finish, "--format=%k") == '"it\'s" #1'
    [run] = cli_json("status")["runs"]
    assert (run["state"], run["waiting"], run["job"], run["name"]) == ("interrupted", True, array, "long")
    assert f"waiting for job {array}" in cli("status").stdout
    assert states() == ["waiting"] * 3
    assert f"scancel {array}" in cli("delete", "--run", "long", "--yes", status=1).stderr
    assert steps(submitted(*request)) == []

    slurm_says("scontrol", "release", f"{array}_2")
    until(lambda: blocks_done(Path(first["folder"]) / "shard-2-of-3.db"))
    slurm_says("scancel", f"{array}_2")
    until(lambda: f"{array}_2" not in slurm_says("squeue", "--noheader", "--array", "--format=%i").split())
    gate.open()
    assert states() == ["waiting", "failed", "waiting"]
    assert "To carry on: normscope submit" in cli("status").stdout

    # The other tasks are still in the queue, and are not submitted twice.
    assert steps(submitted(*request)) == [("shards", [2]), ("finish", [])]
    until(lambda: states() == ["waiting", "done", "waiting"])
    assert whole()["missing_shards"] == [1, 3]
    slurm_says("scontrol", "release", f"{array}_1,{array}_3")
    until_all_have_ended()
    assert contents(Path("normscope.db")) == undisturbed
    assert "Estimate of the core set" in (Path(first["folder"]) / "result.txt").read_text()
    assert not list(Path(first["folder"]).glob("*.db"))
    assert steps(submitted(*request)) == []


def test_a_grid_that_runs_into_its_time_limit(gate):
    cli(*GRID, "--csv", "alone.csv")  # which also compiles
    command = [*GRID, "--db", "my grid.db", "--csv", "$HOME's.csv", "--plot", "grid.png"]
    submission = submitted("--array", "2", "--time", "30s", "--", *command)
    shard, array = Path(submission["folder"]) / "shard-2-of-2.db", submission["jobs"][0]["job"]
    until(lambda: blocks_done(shard))
    until(lambda: "PENDING" in slurm_says("squeue", "--noheader", "--jobs", f"{array}_2", "--format=%T"))
    slurm_says("scontrol", "hold", f"{array}_2")
    gate.open()
    [run] = cli_json("status", shard)["runs"]
    assert (run["state"], run["waiting"], run["job"]) == ("interrupted", True, f"{array}_2")
    assert "Stopped at the time limit" in shard.with_name("shard-2.log").read_text()
    assert whole()["shards"][1]["state"] == "waiting"
    slurm_says("scontrol", "release", f"{array}_2")
    until_all_have_ended()
    assert Path("$HOME's.csv").read_text() == Path("alone.csv").read_text()
    assert Path("grid.png").read_bytes().startswith(b"\x89PNG")

    assert steps(submitted("--array", "2", "--", *command)) == []
    Path("$HOME's.csv").unlink()
    assert steps(submitted("--array", "2", "--", *command)) == [("finish", [])]
    until_all_have_ended()
    assert Path("$HOME's.csv").read_text() == Path("alone.csv").read_text()


def test_a_tournament_whose_first_try_is_too_short():
    command = ["--", *TOURNAMENT, "--json"]
    first = submitted("--array", "2", "--time", "0.001s", *command)
    assert steps(first) == [("shards", [1, 2]), ("merge", []), ("shards", [1, 2]), ("finish", [])]
    until_all_have_ended()
    assert (states(), whole()["blocks_done"]) == (["failed", "failed"], 0)
    said = cli("status").stdout
    assert "No block was finished within the time limit of 0.001 s" in said

    advice = shlex.split(said.partition("To carry on: ")[2])
    again = json.loads(cli(*("10m" if word == "0.001s" else word for word in advice[1:])).stdout)
    assert steps(again) == steps(first)
    alone = cli_json(*TOURNAMENT)
    until_all_have_ended()
    assert json.loads((Path(again["folder"]) / "result.txt").read_text()) == alone
    short, leaders = status()
    assert (short.shards, leaders.shards) == (2, 2)
    assert leaders.blocks_total > 3  # its long runs were in pieces

    # One job, and only for the pairs of a further norm.
    more = submitted("--", *TOURNAMENT, "L1", "--json")
    assert steps(more) == [("run", [])]
    assert status()[2].parameters.forecast()[0] == "34 pairs"
