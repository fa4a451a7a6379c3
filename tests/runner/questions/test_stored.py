"""An experiment with a database is a run like any other, and gives the numbers that it gives without."""

import json
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

import normscope
from normscope import NormscopeError, Stopped, evolve, merge, open_run, resume, simulate, status
from normscope.core.finite.experiments import plans as blocks
from normscope.core.finite.experiments.checking import experiment_of
from normscope.core.finite.experiments.plans import plans_of
from normscope.runner.kinds.experiment import StoredExperiment
from processes import blocks_done, started, wait_for_a_block
from support import ROOT, cli, cli_json

pytestmark = pytest.mark.filterwarnings("ignore::normscope.Caveat")
LENGTHS = {"sweeps": 320, "warm_up": 20}
EXAMPLE = ("evolve", "L1", "--vary", "mu-p=0.001:0.1:3", "--vary", "observation=0.3,0.9", "--sweeps", 20_000)


def rows(result):
    return repr(list(result.rows()))


def sql(db, statement):
    with closing(sqlite3.connect(db)) as connection, connection:
        return connection.execute(statement).fetchall()


@pytest.fixture
def stored(tmp_path):
    """Run 1 is a search, run 2 a grid of `evolve`, and run 3 an unfinished `simulate`."""
    return shutil.copy(ROOT / "tests/data/format-3.db", tmp_path / "e.db")


EXPERIMENTS = [
    ("simulate", ["L1", "C1P1R1"], {"rivals": True, "vary": {"bc": [2, 3], "players": [5, 70]}}),
    ("simulate", ["L1", "ALLD"], {"players": [3, 1], "vary": {"players": [8], "scores": [None, 1]}}),
    ("simulate", "L3", {"opinions": "public", "seed": 2**64 - 1, "players": 5}),
    ("evolve", "L1", {"players": 9, "observation": 0.5, "vary": {"opinions": ["public", "private"], "bc": [2, 3]}}),
]


@pytest.mark.parametrize(("command", "norms", "arguments"), EXPERIMENTS)
def test_stored_parameters_are_flat_and_read_back_the_same(command, norms, arguments):
    kind = StoredExperiment(experiment=experiment_of(command, norms, **arguments))
    stored = json.loads(json.dumps(kind.stored()))
    assert StoredExperiment.from_stored(stored) == kind and {"mu_p", "seed", "bc"} < stored.keys()


@pytest.mark.parametrize(("command", "norms", "arguments"), EXPERIMENTS)
def test_blocks_hold_each_replicate_once_and_in_order(command, norms, arguments, monkeypatch):
    monkeypatch.setattr("normscope.core.finite.replicates.Replicate.run", lambda _: None)
    experiment = experiment_of(command, norms, **arguments, sweeps=3 * 10**6)
    found = [blocks.measure_block(experiment, block)[0] for block in range(blocks.number_of_blocks(experiment))]
    wanted = [(point, place) for point, plan in enumerate(plans_of(experiment)) for place in range(len(plan))]
    assert all(found) and [row[:2] for block in found for row in block] == wanted


@pytest.mark.thorough
@pytest.mark.parametrize(("command", "norms", "arguments"), EXPERIMENTS)
def test_a_run_gives_what_threads_give(command, norms, arguments, tmp_path):
    function, db = getattr(normscope, command), tmp_path / "e.db"
    plain, kept = function(norms, **arguments, **LENGTHS), function(norms, **arguments, **LENGTHS, db=db, workers=1)
    assert rows(plain) == rows(kept) == rows(open_run(db).result()) and type(open_run(db).result()) is type(plain)
    assert sql(db, "PRAGMA user_version") == [(3,)]


def test_the_details_of_a_simulation_are_stored(tmp_path):
    plain = simulate(["L1", "ALLD"], players=[5, 0], **LENGTHS)
    kept = simulate(["L1", "ALLD"], players=[5, 0], **LENGTHS, db=tmp_path / "e.db", workers=1)
    assert (kept.matrix == plain.matrix).all() and (kept.time_course[1] == plain.time_course[1]).all()


def test_a_database_of_format_3_opens_and_resumes(stored):
    grid = open_run(stored, 2).result()
    fresh = evolve("L1", players=5, vary={"mu_p": [0.01, 0.1]}, **LENGTHS)
    assert [one.cooperation for one in grid] == pytest.approx([one.cooperation for one in fresh], rel=1e-12)
    assert grid[0].version == "0.3.0"
    with pytest.raises(NormscopeError, match=r"no result yet. Partial: run 3 has 1 of 2 blocks"):
        open_run(stored).result()
    with pytest.raises(NormscopeError, match=r"Run 1 .* is a search"):
        open_run(stored, 1).result()
    [run] = resume(stored, workers=1)
    fresh = simulate(["L3", "L6"], players=5, vary={}, **LENGTHS)
    assert [one.cooperation for one in run.result()] == [one.cooperation for one in fresh]


def test_a_time_limit_loses_nothing(tmp_path):
    arguments = {"players": 5, "vary": {"mu_p": [0.01, 0.1]}, **LENGTHS}
    with pytest.raises(Stopped):
        evolve("L1", **arguments, db=tmp_path / "e.db", time_limit=1e-6)
    assert rows(evolve("L1", **arguments, db=tmp_path / "e.db", workers=1)) == rows(evolve("L1", **arguments))
    assert len(status(tmp_path / "e.db")) == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("UPDATE measurements SET help = 'text' WHERE place = 3", "column help of the table measurements"),
        (
            "UPDATE measurements SET help = CAST(substr(help, 1, length(help) - 1) || x'0000' AS BLOB) WHERE place = 3",
            "column help",
        ),
        ("DELETE FROM measurements WHERE place = 3", "of its"),
        ("UPDATE measurements SET place = 999 WHERE place = 3", "lacks a replicate"),
    ],
)
def test_damage_never_becomes_a_number(change, message, stored):
    sql(stored, change)
    with pytest.raises(NormscopeError, match=message):
        open_run(stored, 2).result()


def test_a_parameter_of_a_later_version_is_shown_but_never_ignored(stored, tmp_path):
    sql(stored, "UPDATE runs SET parameters = json_set(parameters, '$.migration', 0.5)")
    assert all("'migration' = 0.5" in " ".join(run.warnings) for run in status(stored))
    assert normscope.count(open_run(stored, 1)).parameters["migration"] == 0.5
    for call in (lambda: resume(stored), lambda: merge([stored], tmp_path / "m.db"), open_run(stored, 2).result):
        with pytest.raises(NormscopeError, match=r"does not know: 'migration' = 0.5. Upgrade"):
            call()
    assert normscope.search(stored, reputations=2, workers=1).number == 4


def test_the_state_of_an_experiment_is_read_without_numba(stored):
    program = "import sys, normscope; print(normscope.status(sys.argv[1]), 'numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program, stored], text=True).endswith(" False\n")


@pytest.mark.thorough
def test_kills_and_shards_change_no_number(gate, tmp_path):
    whole = cli_json(*EXAMPLE, "--csv", "whole.csv", cwd=tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["whole.csv"]
    for _ in range(2):
        before = blocks_done(tmp_path / "killed.db")
        with started(*EXAMPLE, "--db", tmp_path / "killed.db", "--workers", 1) as runner:
            wait_for_a_block(tmp_path / "killed.db", before)
            os.killpg(runner.pid, signal.SIGKILL)
    gate.open()
    assert open_run(tmp_path / "killed.db").is_partial
    assert "cooperation in evolution" in cli("resume", "--db", "killed.db", cwd=tmp_path).stdout
    for shard in (3, 1, 2):
        done = cli(*EXAMPLE, "--shard", f"{shard}/3", "--csv", "none.csv", cwd=tmp_path)
        assert "A shard writes no results" in done.stderr and f"shard {shard}/3 done" in done.stdout
        cli("merge", f"normscope-shard-{shard}-of-3.db", "--db", "merged.db", cwd=tmp_path)
    for name in ("killed", "merged"):
        done = cli(*EXAMPLE, "--db", f"{name}.db", "--csv", f"{name}.csv", "--plot", "e.pdf", "--json", cwd=tmp_path)
        assert json.loads(done.stdout) == whole and "blocks to do" not in done.stderr
        assert (tmp_path / f"{name}.csv").read_text() == (tmp_path / "whole.csv").read_text()


def test_a_name_is_stored_and_makes_no_other_run(tmp_path):
    norm, how = normscope.parse_norm("L3"), {"players": 4, **LENGTHS, "db": tmp_path / "e.db", "workers": 1}
    assert evolve(norm.named("'; DROP"), **how).names[0] == open_run(how["db"]).result().names[0] == "'; DROP"
    assert evolve(norm.named("Other"), **how).names[0] == "Other" and len(status(how["db"])) == 1
