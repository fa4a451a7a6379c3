"""The search for norms that win, and the climb from them."""

import csv
import io
import shutil
import sqlite3
from contextlib import closing
from itertools import pairwise

import numpy as np
import pytest

import normscope as ns
import winning
from normscope.core.common.wording import WHAT_ROBUST_MEANS, WHAT_WINNING_MEANS
from normscope.core.finite.model import PopulationModel
from normscope.core.finite.search.winning import Contests, resampled
from normscope.runner.queries.candidates import private_parameters
from support import SLOW, WINNER, WINS_LISTED, cli, cli_json

pytestmark = pytest.mark.filterwarnings("ignore::normscope.Caveat")


@pytest.fixture(scope="module")
def listed(searched):
    return searched("private-wins", **WINS_LISTED)


@pytest.mark.thorough
def test_known_norms_get_their_verdicts_best_first(listed):
    table = ns.table(listed, any_bc=True).set_index("id")
    assert table.index[0] == WINNER and [norm.id for norm in ns.norms(listed)] == [WINNER]
    # The rounding and five standard errors. An abundance of 1 must not pass, nor the 0.995 of the next norm.
    assert table.loc[WINNER, "abundance"] == pytest.approx(0.997, abs=0.001)
    assert table.loc[WINNER, "cooperation"] == pytest.approx(0.88, abs=0.01)
    assert table.loc[WINNER, "later_cooperation"] == pytest.approx(0.905, abs=0.015)
    assert table["verdict"].tolist() == ["wins", "unsettled", "low cooperation", "low abundance"]
    assert table.index[1] == ns.parse_norm(SLOW).id and table["name"].iloc[3] == "Two Strikes"
    assert table["cooperation"].iloc[2] == pytest.approx(0.65, abs=0.01)  # L2


@pytest.mark.thorough
@pytest.mark.parametrize(
    "model",
    [
        {"mu_e": 0.05, "mu_a": 0.02, "observation": 0.6, "start": "even"},
        {"opinions": "public", "mu_a": 0.02},
        {"scores": 2, "mu_a": 0.1},
    ],
)
def test_the_figures_are_those_of_evolve(model, tmp_path):
    setting = model | {"players": 12, "bc": 4, "selection": 2}
    run = ns.search_private(tmp_path / "n.db", criterion="wins", norms=["L2", "L6", "IS"], keep_all=True, **setting)
    for _, row in ns.table(run, any_bc=True).iterrows():
        truth = ns.evolve([ns.Norm(row["id"], 2), "ALLD", "ALLC"], sweeps=32_000, **setting)
        tidy = list(truth.rows())
        expected = {name: (tidy[0], name) for name in ("cooperation", "abundance", "own_cooperation")}
        for place, rival in enumerate(("ALLD", "ALLC"), 1):
            expected[f"log10_fixation_among_{rival}"] = tidy[0], f"log10_fixation_among_{rival}"
            expected[f"log10_fixation_of_{rival}"] = tidy[place], f"log10_fixation_among_{truth.names[0]}"
        for name, (theirs, key) in expected.items():
            both = np.hypot(row[f"{name}_error"], theirs[f"{key}_error"])
            assert row[name] == pytest.approx(theirs[key], abs=5 * both + 1e-9) and both < 0.1
            assert 5 * both < abs(theirs[key]), name  # some shares are below 0.001


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("name", "number", "level"), [("Second Chance", 153690037603, 0.876), ("Initiation", 154112621718, 0.974)]
)
def test_the_named_winners_win_in_evolve(name, number, level):
    result = ns.evolve(name, bc=3, sweeps=32_000, warm_up=800)
    assert result.norms[0].id == number and result.abundances[0] > 0.9
    assert result.cooperation == pytest.approx(level, abs=0.01)


def test_resampling_gives_the_error_of_a_sum_over_mixtures():
    random = np.random.default_rng(0)
    copies = resampled(random.normal(size=(2, 49, 500)), random.bit_generator).sum(1)
    errors = np.sqrt(((copies[1:] - copies[0]) ** 2).mean(0))
    assert errors.mean() == pytest.approx(np.sqrt(49 / 2), rel=0.05) and errors.std() < 0.2 * errors.mean()


@pytest.mark.parametrize(("bc", "selection", "players"), [(3, 1, 50), (0.5, 0.05, 5), (20, 10, 12)])
def test_no_outcome_gets_more_from_allc_than_the_screens_allow(bc, selection, players):
    contests, random = Contests(3, players, PopulationModel(mu_e=0.1), bc, selection), np.random.default_rng(0)
    ahead = random.normal(size=(1, 2, 5000)) * 20 + random.normal(size=(players - 1, 2, 5000))
    from_allc, abundance = contests.outcome(ahead, np.zeros(5000))[:2]
    assert (from_allc <= (1 - abundance) * contests.most_from_allc + 1e-12).all()


@pytest.mark.thorough
def test_a_large_search_finds_the_winners_of_long_runs():
    """Beyond 50,000 norms the stages have the lengths of any large search."""
    found = winning.funnel_rates({"bc": 4, "min_cooperation": 0.55, "players": 16, "sample": 52_000}, seeds=1)
    assert found["clearly"] >= 30 and found["of those, found"] >= 0.9
    assert found["of the clear ones among those, false"] < 0.05


@pytest.mark.thorough
def test_every_answer_is_about_winning(listed, tmp_path):
    shutil.copy(listed.db, tmp_path / "normscope.db")
    for command in ("count", "list", "status", "report", "diff 1 1", "neighbours 149019430745"):
        done = cli(*command.split(), cwd=tmp_path)
        assert WHAT_WINNING_MEANS in done.stderr and "robust" not in (done.stdout + done.stderr).lower(), command
    assert cli_json("count", cwd=tmp_path)["total"] == 1 and " ± " in cli("list", cwd=tmp_path).stdout
    as_csv = list(csv.DictReader(io.StringIO(cli("list", "--any-bc", "--format", "csv", cwd=tmp_path).stdout)))
    as_json = cli_json("list", "--any-bc", cwd=tmp_path)["norms"]
    assert [float(row["abundance_error"]) for row in as_csv] == [row["abundance_error"] for row in as_json]
    assert as_json[3]["later_abundance"] is None and as_csv[3]["later_abundance"] == ""
    assert [
        row["verdict"] for row in csv.DictReader((tmp_path / "normscope-report/best.csv").read_text().splitlines())
    ] == [row["verdict"] for row in as_csv]
    assert WHAT_ROBUST_MEANS in cli("search-private", "--from-run", 1, "--players", 10, cwd=tmp_path).stderr


@pytest.mark.thorough
def test_verify_agrees_with_a_sound_run_and_finds_a_changed_figure(tmp_path):
    setting = {"norms": ["L2", "L6"], "players": 12, "bc": 3, "selection": 5, "min_cooperation": 0.5, "keep_all": True}
    run = ns.search_private(tmp_path / "n.db", criterion="wins", **setting)
    done = cli("verify", "--sample", 1, "--db", run.db)
    assert WHAT_WINNING_MEANS in done.stderr and "robust" not in (done.stdout + done.stderr).lower()
    with closing(sqlite3.connect(run.db)) as connection, connection:
        assert connection.execute("UPDATE contests SET abundance = abundance - 0.1 WHERE verdict = 'wins'").rowcount
    faults = {fault.problem[:13] for fault in ns.verify(run, sample=1).faults}
    assert faults == {"By its checks", "Block 0 gives", "its abundance"}


@pytest.mark.thorough
def test_near_misses_are_ranked_and_shards_agree(tmp_path):
    command = "search-private --criterion wins --where GG:CG:B --sample 9000 --players 8 --bc 4 --keep-all"
    flags = [*command.split(), "--min-cooperation", 0.4, "--sweeps", 1000, "--warm-up", 100]
    whole = cli_json(*flags, cwd=tmp_path)
    for shard in ("1/2", "2/2"):
        cli(*flags, "--shard", shard, cwd=tmp_path)
    [merged] = ns.merge(tmp_path.glob("*shard*.db"), tmp_path / "merged.db")
    table = ns.table(merged, any_bc=True)
    assert table.equals(ns.table(tmp_path / "normscope.db", any_bc=True)) and len(table) == whole["tested"]
    wins, rest = table[: whole["wins"]], table[whole["wins"] :]
    assert whole["wins"] > 0 and (wins["verdict"] == "wins").all() and rest["cooperation"].is_monotonic_decreasing
    assert (table["test"][:50] == "full").all() and (table["test"][-50:] == "rough").all()


def test_options_of_the_other_criterion_are_passed_over():
    with pytest.warns(ns.PassedOver, match="`tolerance` has no effect"):
        assert private_parameters(criterion="wins", tolerance=0.1, reputations=2).stored()["criterion"] == "wins"
    with pytest.warns(ns.PassedOver, match="`selection` has no effect"):
        assert "criterion" not in private_parameters(selection=2, reputations=2).stored()
    with pytest.raises(ns.InputError, match="robust"):
        private_parameters(criterion="best")


@pytest.mark.thorough
def test_a_climb_changes_one_cell_at_a_time_and_gains(tmp_path):
    setting = {"bc": 3, "players": 12, "mu_a": 0.01}
    flags = ("--bc", 3, "--players", 12, "--mu-a", 0.01, "--sweeps", 4000)
    found = cli_json("climb", "Mine=L6", "C2P1R1", *flags, "--steps", 3, "--csv", tmp_path / "steps.csv")
    result = ns.climb(["Mine=L6", "C2P1R1"], 3, sweeps=4000, workers=1, **setting)
    assert result.to_frame()["id"].tolist() == [row["id"] for row in found["steps"]] and "Mine" in result._repr_html_()
    for path in result:
        for before, after in pairwise(path):
            assert before.norm.with_cell(after.after) == after.norm and after.before in before.norm.prescriptions
        first, last = (ns.evolve(step.norm, sweeps=32_000, **setting) for step in (path[0], path[-1]))
        assert last.cooperation > first.cooperation + 0.05
        assert path[-1].found.cooperation[0] == pytest.approx(last.cooperation, abs=0.02)
    assert "Choose more steps" in cli("climb", "L6", *flags, "--steps", 0).stderr


@pytest.mark.parametrize(("players", "bc"), [(34, 5), (35, 5), (36, 3), (37, 2), (37, 3), (38, 2), (50, 5)])
def test_rounding_never_lets_alld_win_against_itself(players, bc):
    """At all of these but the last, its abundance can come out as 0.5000000000000001."""
    [[first]] = ns.climb("ALLD", steps=0, players=players, bc=bc, sweeps=80, warm_up=20, workers=1)
    assert first.found.columns()["abundance"] == pytest.approx([0.5]) and not first.found.passes.any()
