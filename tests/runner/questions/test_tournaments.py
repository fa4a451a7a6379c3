"""Tournaments: their known values, and that a pair is the same however it came to be played."""

import csv
import pickle
import shutil
import signal
import sqlite3
import warnings
from contextlib import closing

import numpy as np
import pytest

from normscope import Caveat, InputError, Norm, NormscopeError, climb, evolve, open_run, parse_norm, resume, status
from normscope.core.finite.tournaments import standings
from normscope.core.finite.tournaments.leaders import chosen
from processes import started, wait_for_a_block
from support import cli, cli_json

pytestmark = pytest.mark.filterwarnings("ignore::normscope.Caveat", "ignore:`sweeps` has no effect")
AUTHORS = {"observation": 1, "mu_p": 0, "mu_a": 0.02}
FLAGS = ("--observation", 1, "--mu-p", 0, "--mu-a", 0.02)
BRIEF = AUTHORS | {"players": 6, "sweeps": 64, "warm_up": 10, "leader_sweeps": 1024, "workers": 1}
MANY = [Norm(int(number), 2) for number in np.random.default_rng(0).choice(4096, 110, replace=False)]
# Nine of these tie for the last places among the leaders, at b/c = 3 and at 5.
TIED = [Norm(int(number), 2) for number in np.random.default_rng(3).choice(4096, 110, replace=False)]
TYING = {"players": 6, "sweeps": 64, "warm_up": 10, "leader_sweeps": 128, "workers": 1}


@pytest.fixture(autouse=True)
def afresh():
    standings._peaks.clear()


def numbers(result):
    return result.log10_matrices().tobytes(), result.abundances.tobytes(), result.cooperation_error, result.warnings


def pairs_in(db):
    return [sum(run.tally.get(length, 0) for length in ("short", "middle", "long")) for run in status(db)]


@pytest.fixture
def listed(tmp_path):
    (path := tmp_path / "many.txt").write_text("\n".join(norm.full_id for norm in MANY))
    return path


@pytest.mark.thorough
def test_the_second_order_tournament_gives_the_authors_values():
    """Those in groups are from the stored results of yohm/sim_evo_social_norms."""
    found = cli_json("evolve", "--reputations", 2, "--second-order", *FLAGS, "--bc", 3, "--groups", "--until", 500)
    groups, names = found["groups"], found["norms"]
    assert len(names) == 36 and groups["times"][-1] == 500 and found["warnings"] == []
    assert found["cooperation"] == pytest.approx(0.017, abs=0.001)
    assert [groups["cooperation"][t] for t in (1, 2)] == pytest.approx([0.4828, 0.4637], abs=0.001)
    assert groups["cooperation"][500] == pytest.approx(0.1655, abs=0.005)
    assert groups["shares"][names.index("L3")] == pytest.approx(0.1653, abs=0.005)
    never = [share for name, share in zip(names, groups["shares"], strict=True) if not parse_norm(name).P.any()]
    assert never == pytest.approx([0.0816] * 10, abs=0.0005)


def test_a_tournament_agrees_with_the_evolution_of_a_few(tmp_path):
    """They have different kernels, and different ways from help to fixation."""
    norms, model = ["L1", "C2P1R1", "k=2 1632", "ALLD", "L6", "L1"], {"players": 8, "mu_a": 0.05, "mu_e": 0.1, "bc": 3}
    (path := tmp_path / "few.txt").write_text("\n".join(norms[2:]))
    few, many = evolve(norms, sweeps=64_000, **model), evolve(norms[:2], file=path, sweeps=64_000, **model)
    errors = np.hypot(few.log10_fixation_error, many.log10_fixation_error) + 1e-6
    assert many.names == few.names and np.nanmax(np.abs(few.log10_fixation - many.log10_fixation) / errors) < 5
    assert np.nanmax(errors) < 0.01
    assert many.abundances == pytest.approx(few.abundances, abs=0.003) and "given twice" in many.warnings[0]
    ours, theirs = many.in_groups(100), few.in_groups(100)
    tolerances = 4 * np.hypot(ours.shares_error, theirs.shares_error)
    assert (np.abs(ours.shares - theirs.shares) < tolerances).all() and (tolerances < theirs.shares / 4).all()
    assert [leader.name for leader in many.leaders if len(leader.norms) > 1] == ["2 that never help", "L1 (2 times)"]


def test_stored_pairs_serve_any_order_subset_and_further_norm(tmp_path):
    db, ternary = tmp_path / "t.db", parse_norm("C2P1R1")
    first = evolve(MANY, bc=[2, 3], db=db, **BRIEF)
    [short, of_leaders], distinct = pairs_in(db), len({norm for norm in MANY if 0 < norm.P.sum() < 4}) + 2
    assert short == distinct * (distinct - 1) // 2 and numbers(open_run(db).result()[1]) == numbers(first[1])
    turned = evolve(MANY[::-1], bc=3, db=db, **BRIEF)
    assert pairs_in(db) == [short, of_leaders] and (turned.abundances[::-1] == first[1].abundances).all()
    more = evolve([ternary, *MANY], bc=3, db=db, **BRIEF)
    assert pairs_in(db)[2] == distinct and pairs_in(db)[3] < of_leaders / 4
    standings._peaks.clear()
    assert numbers(more) == numbers(evolve([ternary, *MANY], bc=3, **BRIEF))
    assert numbers(first[0].at(bc=3)) == numbers(evolve(MANY, bc=3, **BRIEF))
    with pytest.raises(InputError, match="played for b/c = 2, 3 and β = 1"):
        first[0].at(selection=2)


def round_otherwise(patch, by=1e-6):
    """As another processor might: later behaviours get a peak that is higher or lower in its seventh digit."""
    exactly = standings.peaks_of
    patch.setattr(standings, "peaks_of", lambda *of: (peaks := exactly(*of)) * np.linspace(1, 1 + by, len(peaks)))
    standings._peaks.clear()


def test_another_processor_gives_and_reads_the_same_tournament(tmp_path, monkeypatch):
    here = evolve(TIED, bc=3, db=tmp_path / "t.db", **TYING)
    round_otherwise(monkeypatch)
    assert numbers(open_run(tmp_path / "t.db").result()) == numbers(evolve(TIED, bc=3, **TYING)) == numbers(here)


def played_by_an_old_release(db, **asked):
    """Releases up to 0.4.0 let rounding choose among tied leaders. It gives the `numbers` at each b/c."""
    with pytest.MonkeyPatch.context() as patch:
        round_otherwise(patch)
        patch.setattr(standings, "chosen", lambda peaks, **_: chosen(peaks, by_rounding=True))
        cited = list(map(numbers, evolve(TIED, db=db, **TYING | asked)))
    with closing(sqlite3.connect(db)) as connection, connection:
        connection.execute("UPDATE runs SET version = '0.4.0'")
    return cited


def test_an_old_tournament_keeps_its_numbers_on_its_processor_however_it_is_asked_for(tmp_path, monkeypatch):
    cited = played_by_an_old_release(db := tmp_path / "t.db", bc=[3, 5])
    round_otherwise(monkeypatch)
    assert list(map(numbers, open_run(db).result())) == cited
    assert numbers(evolve(TIED, bc=5, db=db, **TYING)) == cited[1] != numbers(evolve(TIED, bc=5, **TYING))
    assert len(status(db)) == 2
    assert climb(against=db, bc=5, reputations=2, steps=0, sweeps=64, workers=1).best


@pytest.mark.parametrize("leader_sweeps", [128, 1024])  # with 128, middle and long runs are the same
def test_an_old_tournament_opens_on_another_processor(tmp_path, monkeypatch, leader_sweeps):
    [cited] = played_by_an_old_release(db := tmp_path / "t.db", bc=[3], leader_sweeps=leader_sweeps)
    round_otherwise(monkeypatch, by=-1e-6)
    assert numbers(evolve(TIED, bc=3, db=db, **TYING | {"leader_sweeps": leader_sweeps})) == cited
    assert len(status(db)) == 2


def test_leaders_whose_pairs_are_not_there_are_played_again(tmp_path):
    db = tmp_path / "t.db"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(standings, "chosen", lambda peaks, **_: np.arange(len(peaks)) < 32)
        evolve(MANY, db=db, **BRIEF)
    with pytest.raises(NormscopeError, match="lacks some pairs of its leaders"):
        open_run(db).result()
    with pytest.raises(NormscopeError, match="lacks some pairs of its leaders"):
        climb(against=db)
    assert numbers(evolve(MANY, db=db, **BRIEF)) == numbers(open_run(db).result()) == numbers(evolve(MANY, **BRIEF))


@pytest.mark.parametrize("players", [3, 5])
def test_fifty_equal_shares_are_not_above_a_fiftieth(players, listed):
    listed.write_text("\n".join([norm.full_id for norm in MANY if 0 < norm.P.sum() < 4][:50]))
    found = evolve(file=listed, selection=0, **BRIEF | {"players": players})
    assert found.abundances == pytest.approx([0.02] * 50) and not any("above 0.02" in one for one in found.warnings)


@pytest.mark.parametrize("other", [{"seed": 1}, {"mu_e": 0.1}, {"players": 5}, {"warm_up": 11}, {"selection": 2}])
def test_pairs_of_another_setting_are_not_taken(other, tmp_path, listed):
    listed.write_text("L1\nL3\nALLD")
    evolve(file=listed, db=tmp_path / "t.db", **BRIEF)
    kept, plain = evolve(file=listed, db=tmp_path / "t.db", **BRIEF | other), evolve(file=listed, **BRIEF | other)
    assert pairs_in(tmp_path / "t.db") == [3, 3] and numbers(kept) == numbers(plain)


def test_the_answers_for_people():
    result = evolve(["Mine=L1", *MANY], bc=3, **BRIEF)
    groups = result.in_groups(50, 2, 0.1)
    for leaders in (result.leaders, groups.leaders):
        assert sum(one.share for one in leaders) == pytest.approx(1) and sum(len(one.norms) for one in leaders) == 111
    assert result.leaders[0].name.endswith("that never help") and len(result.leaders) < 15
    assert groups.cooperation[-1] == pytest.approx(groups.shares @ result.own_cooperation)
    assert groups.to_frame().time.tolist() == list(range(51)) and len(result.to_frame()) == 111
    against = result.invasions("Mine")
    assert against.log10_invades.tolist() == pytest.approx(result.log10_fixation[0, 1:])
    assert against.log10_is_invaded_error.tolist() == pytest.approx(result.log10_fixation_error[1:, 0])
    assert numbers(pickle.loads(pickle.dumps(result))) == numbers(result) and "that never help" in result._repr_html_()


def test_errors_describe_the_spread_among_seeds():
    results = [evolve(MANY, bc=3, seed=seed, **BRIEF | {"warm_up": 80}) for seed in range(20)]
    for answers in (results, [result.in_groups(100) for result in results]):
        values, errors = np.array([np.ravel([one.cooperation, one.cooperation_error], "F")[-2:] for one in answers]).T
        assert 0.6 < values.std(ddof=1) / np.sqrt(np.mean(errors**2)) < 1.6


def test_short_runs_that_have_not_settled_give_a_warning():
    model = AUTHORS | {"players": 20, "bc": 5, "leader_sweeps": 3072}
    with pytest.warns(Caveat, match="short runs have not settled"):
        evolve(MANY, sweeps=64, warm_up=0, **model)
    with warnings.catch_warnings(action="error"):
        evolve(MANY, **model)


@pytest.mark.parametrize("selection", [0, 1000])
def test_the_ends_of_selection(selection):
    result = evolve(MANY, selection=selection, **BRIEF)
    assert result.abundances.sum() == pytest.approx(1) and np.isfinite(result.in_groups(10).shares_error).all()
    assert any("are rough" in warning for warning in result.warnings) == (selection > 0)
    assert selection or result.abundances == pytest.approx(np.full(110, 1 / 110))


def test_damage_is_reported(tmp_path):
    result = evolve(MANY, db=(db := tmp_path / "t.db"), **BRIEF)
    for place, change in enumerate(("means = substr(means, 2)", "bc = 9", "changes = 'x'")):
        with closing(sqlite3.connect(copy := shutil.copy(db, tmp_path / f"{place}.db"))) as connection, connection:
            connection.execute(f"UPDATE pairs SET {change} WHERE run = 2 AND block = 0")
        with pytest.raises(NormscopeError, match="is damaged"):
            open_run(copy).result()
    db.unlink()
    with pytest.raises(NormscopeError, match="no database"):
        result.in_groups()


@pytest.mark.thorough
def test_shards_and_a_kill_change_nothing(gate, tmp_path, listed):
    command = ("evolve", "L1", "--norms", listed, *FLAGS, "--players", 30, "--leader-sweeps", 4000, "--groups")
    with started(*command, "--db", tmp_path / "killed.db", "--workers", 1) as process:
        wait_for_a_block(tmp_path / "killed.db")
        process.send_signal(signal.SIGKILL)
    gate.open()
    whole = cli_json(*command)
    assert "fixation" not in whole and len(whole["groups"]["shares"]) == len(whole["abundances"]) == 111
    for shard in (1, 2):
        cli(*command, "--shard", f"{shard}/2", cwd=tmp_path)
    merged = cli("merge", *tmp_path.glob("*shard*.db"), "--db", tmp_path / "merged.db")
    assert "leaders still need" in merged.stderr and [run.number for run in resume(tmp_path / "merged.db")] == [2]
    assert "that never help" in cli("resume", "--db", tmp_path / "killed.db").stdout
    for db in (tmp_path / "merged.db", tmp_path / "killed.db"):
        assert resume(db) == [] and cli_json(*command, "--db", db) == whole and len(status(db)) == 2


@pytest.mark.thorough
def test_a_grid_of_tournaments_and_its_files(tmp_path):
    command = ("evolve", "Mine=L1", "--reputations", 2, "--second-order", *FLAGS[:4], "--players", 5, "--sweeps", 64)
    grid = (*command, "--vary", "mu-a=0.02,0.1", "--bc", "2,3", "--until", 9, "--db", tmp_path / "g.db")
    found = cli_json(*grid, "--about", "L3", "--fixation", tmp_path / "f.npz", "--csv", tmp_path / "g.csv")
    assert "led by" in cli(*grid, "--fixation", tmp_path / "f.csv").stdout and len(status(tmp_path / "g.db")) == 2
    last, arrays, place = (
        found["points"][1]["by_bc"][1],
        np.load(tmp_path / "f.npz"),
        found["points"][1]["norms"].index("L3"),
    )
    assert arrays["mu_a"].tolist() == [0.02, 0.02, 0.1, 0.1] and arrays["norms"][0] == "Mine"
    wanted = last["log10_fixation"][place][0]
    assert [arrays["log10_fixation"][3, place, 0], last["about"]["L3"]["log10_invades"][0]] == pytest.approx(
        [wanted] * 2
    )
    rows, tidy = (list(csv.DictReader((tmp_path / name).read_text().splitlines())) for name in ("f.csv", "g.csv"))
    assert len(rows) == 4 * 37 * 36 and float(rows[(3 * 37 + place) * 36]["log10_fixation"]) == pytest.approx(wanted)
    assert float(tidy[-1]["share_of_groups"]) == last["groups"]["shares"][-1]
    assert "take over from Mine more often than by chance" in cli(*command, "--mu-a", 0.02).stdout.replace("\n", " ")
    assert "keeps no payoffs" in cli(*command, "--payoffs", tmp_path / "p.csv", status=2).stderr
    (own := tmp_path / "own.txt").write_text("L1\nL2\n")
    for other in (("evolve", "--norms"), ("assess", "--norms"), ("assess",), ("climb",)):
        assert "is read by this command" in cli(*other, own, "--csv", own, status=2).stderr
    assert "not among the norms" in cli(*command, "--about", "L2", status=2).stderr
