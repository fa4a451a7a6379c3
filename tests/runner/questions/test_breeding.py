"""`climb --against`."""

import pickle
import shlex

import numpy as np
import pytest

import normscope as ns
from normscope.core.common.parameters import flag_of
from normscope.core.norms.notation import parse_norm
from normscope.runner.store import findings
from normscope.runner.store.write import Writer
from support import cli, cli_json

pytestmark = pytest.mark.filterwarnings("ignore::normscope.Caveat")
SETTING = {"players": 4, "observation": 1, "mu_p": 0, "mu_a": 0.02}
SHORT = {"sweeps": 64, "warm_up": 8, "workers": 1}
FLAGS = "--sweeps", 64, "--warm-up", 8, "--workers", 1
FIELD = ["L1", "L6", "ALLC", "ALLD", "k=2 0", "Second Chance"]  # two never help, and one has three reputations


@pytest.fixture(autouse=True)
def in_a_folder_with_a_field(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "field.txt").write_text("\n".join(FIELD) + "\n")


def store_tournament(db="t.db", **changes):
    return ns.evolve("field.txt", **SETTING | {"bc": 3, "sweeps": 768, "workers": 1} | changes, db=db)


def all_of(result):
    return repr([list(result.rows()), result.document(), list(result.sections()), result.methods(), result.warnings])


@pytest.mark.parametrize("newcomer", [pytest.param("L3", marks=pytest.mark.thorough), "Two Strikes"])
def test_the_figures_are_those_of_evolving_the_field_with_the_newcomer(newcomer):
    """`evolve` of a few norms has another kernel, and solves the chain with a state for each norm."""
    setting = SETTING | {"bc": 4, "selection": 2, "workers": 1}
    found = ns.climb(newcomer, 0, against="field.txt", sweeps=8000, **setting)
    whole, without = (ns.evolve(norms, sweeps=32_000, **setting) for norms in ([newcomer, *FIELD], FIELD))
    best = found.best
    assert best.norm == parse_norm(newcomer)
    for (value, error), wanted, wanted_error in [
        (best.figure("abundance"), whole.abundances[0], whole.abundances_error[0]),
        (best.figure("cooperation"), whole.cooperation, whole.cooperation_error),
        (best.figure("own_cooperation"), whole.own_cooperation[0], whole.own_cooperation_error[0]),
        ((found.field_cooperation, found.field_cooperation_error), without.cooperation, without.cooperation_error),
    ]:
        assert 0 < error < 0.005 and abs(value - wanted) < 4.5 * np.hypot(error, wanted_error)
    assert best.added_cooperation == pytest.approx(best.cooperation - found.field_cooperation)


@pytest.mark.thorough
def test_the_errors_say_how_far_seeds_differ():
    lengths = {"sweeps": 800, "warm_up": 40, "workers": 1}
    grid = ns.climb("L3", 0, against="field.txt", vary={"seed": range(12)}, **lengths, **SETTING)
    assert grid.plot().axes and list(grid.to_tidy()["seed"]) == list(range(12))
    values, errors = np.array([one.best.figure("abundance") for one in grid]).T
    assert 0.5 < values.std(ddof=1) / np.sqrt((errors**2).mean()) < 1.7


@pytest.mark.thorough
def test_it_breeds_for_what_is_asked_and_measures_the_best_afresh():
    asked = SETTING | {"against": "field.txt", "players": 6, "bc": 2, "sweeps": 1600, "warm_up": 40, "workers": 1}
    found = {by: ns.climb("ALLC", 4, by=by, **asked) for by in ("cooperation", "abundance")}
    for by, result in found.items():
        start, chosen = result.finalists[0], max(result.finalists, key=lambda one: getattr(one, by))
        assert start.norm == parse_norm("ALLC") and getattr(result.best, by) > getattr(start, by) + 0.03
        assert chosen.norm == result.best.norm and chosen.abundance != result.best.abundance
    assert found["cooperation"].best.cooperation > found["abundance"].best.cooperation
    assert found["cooperation"].best.abundance < found["abundance"].best.abundance


@pytest.mark.thorough
def test_an_island_that_is_stuck_begins_again_and_its_best_is_kept():
    ns.climb(steps=11, against="field.txt", reputations=2, db="n.db", **SHORT, **SETTING)
    run = ns.open_run("n.db")
    last = list(findings.in_order(run.db, run.number, run.parameters.breeding.turns[-3]))
    assert any(island["champions"].size for island in last)


def test_the_best_can_be_typed_and_the_command_repeats_it():
    result = ns.climb(steps=1, against="field.txt", reputations=2, **SHORT, **SETTING)
    document = cli_json(*shlex.split(result.command())[1:], "--csv", "r.csv", "--plot", "r.svg")
    assert document["best"] == result.to_dict()["best"] and parse_norm(document["best"]["id"]) == result.best.norm
    assert {"abundance", "abundance_error", "cooperation", "cooperation_error"} < document["best"].keys()
    assert result.best.norm.k == 2 and result.to_tidy()["best"].tolist()[:2] == [True, False]
    assert all_of(pickle.loads(pickle.dumps(result))) == all_of(result) and "<table" in result._repr_html_()


@pytest.mark.thorough
def test_the_result_depends_on_the_seed_alone(tmp_path, monkeypatch):
    asked = {"norms": "Mine=Two Strikes", "steps": 1, "against": "field.txt", "seed": 5, **SHORT, **SETTING}
    wanted = all_of(ns.climb(**asked))
    assert all_of(ns.climb(**asked | {"workers": 3})) == wanted != all_of(ns.climb(**asked | {"seed": 6}))

    def commit_a_few(writer, run, kind, blocks, seconds):
        if blocks[0].number > 6:
            raise KeyboardInterrupt
        commit(writer, run, kind, blocks, seconds)

    commit = Writer.commit
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Writer, "commit", commit_a_few)
        ns.climb(**asked, db="n.db", name="mine")
    run = ns.open_run("n.db", "mine")
    assert 5 <= run.blocks_done < run.blocks_total
    with pytest.raises(ns.NormscopeError, match="no result yet"):
        run.result()

    (tmp_path / "field.txt").unlink()
    ns.resume("n.db", workers=2)
    assert all_of(run.result()) == wanted and ns.verify(run, sample=12).ok
    with pytest.warns(UserWarning, match="There is no file field.txt any more"):
        assert all_of(ns.climb(**asked, db="n.db")) == wanted


@pytest.mark.thorough
def test_a_stored_tournament_supplies_its_setting_and_is_not_needed_again(tmp_path):
    tournament = store_tournament(bc=[3, 5])
    wanted = cli_json("climb", "--against", "t.db", "--bc", "3,5", "--steps", 0, *FLAGS)
    first = wanted["points"][0]
    assert (SETTING | {"bc": 3, "reputations": 3}).items() <= first["parameters"].items()
    assert first["field_cooperation"] == pytest.approx(tournament[0].cooperation, abs=1e-6)

    words = "climb", "--against", "t.db", "--bc", "3,5", "--steps", 0, *FLAGS, "--db", "n.db"
    cli(*words, "--time-limit", "0.000001s", status=75)
    (tmp_path / "t.db").unlink()
    cli("resume", "--db", "n.db", "--workers", 1)
    assert [run.result().to_dict()["best"] for run in ns.status("n.db")] == [one["best"] for one in wanted["points"]]


@pytest.mark.thorough
def test_a_field_that_has_to_be_played_is_resumed_with_its_search_and_then_shared():
    words = "climb", "L3", "--against", "field.txt", "--bc", "2,3", "--steps", 0, *FLAGS
    words += tuple(word for name, value in SETTING.items() for word in (flag_of(name), value))
    wanted = [point["best"] for point in cli_json(*words)["points"]]
    cli(*words, "--db", "n.db", "--time-limit", "0.000001s", status=75)
    assert "no copy of its field yet" in cli("resume", "--db", "n.db", "--run", 2, status=1).stderr
    cli("resume", "--db", "n.db", "--workers", 1)
    ns.climb("L3", 0, against="field.txt", bc=3, seed=1, db="n.db", **SHORT, **SETTING)
    tournament, *runs = ns.status("n.db")
    assert "tournament" in str(tournament.parameters) and len(runs) == 3
    assert [run.result().to_dict()["best"] for run in runs[:2]] == wanted


def test_all_stands_for_the_norms_with_two_reputations():
    tournament, own = ns.climb.question(against="all", **SETTING).kinds()
    assert tournament == ns.evolve.question(reputations=2, **SETTING).kinds()[0]
    assert "random norms with 3 reputations against 2,080 norms" in str(own)


@pytest.mark.thorough
def test_a_stored_tournament_is_chosen_and_never_guessed():
    def refusal(*words, field="t.db"):
        return " ".join(cli("climb", "--against", field, *words, status=2).stderr.split())

    store_tournament(bc=[3, 5])
    assert "played with --bc 3 and 5. Say which" in refusal()
    assert "played with --bc 3 and 5, not 4" in refusal("--bc", 4)
    assert "played with --mu-p 0, not 0.05" in refusal("--bc", 3, "--mu-p", 0.05)
    assert "played with --mu-e 0, not 0.02" in refusal("--bc", 3, "--mu", 0.02)
    assert "played with --players 4, not 50" in refusal("--bc", 3, "--players", 50)
    other = store_tournament(seed=1)
    assert "holds 2 tournaments with this setting" in refusal("--bc", 3)
    assert "has no run 9" in refusal(field="t.db:9")
    found = ns.climb("L3", 0, against="t.db:2", mu_a=0.02, **SHORT)
    assert found.field_cooperation == pytest.approx(other.cooperation, abs=1e-6)

    cli("evolve", "field.txt", "--players", 4, "--db", "begun.db", "--time-limit", "0.000001s", status=75)
    assert "is not finished" in refusal("--db", "n.db", field="begun.db")
    cli("simulate", "L1", "--players", 4, "--db", "other.db", *FLAGS)
    assert "holds no tournament" in refusal(field="other.db")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("climb", "Give at least one norm"),
        ("climb L1 --by abundance", "Add --against"),
        ("climb --against nowhere.txt", "There is no file nowhere.txt"),
        ("climb --against one.txt", "A field needs two norms or more"),
        ("climb --against field.txt --by gain", "cooperation"),
        ("climb --against field.txt --steps -1", "steps"),
        ("climb --against field.txt --reputations 7", "reputations"),
        ("climb L1 'Second Chance' --against field.txt", "one number of reputations"),
        ("climb 'L3 R(G,G,D)=0.25' --against field.txt", "A climb"),
        ("climb --against field.txt --opinions public", "opinions are private"),
        ("climb --against field.txt --gossip 1", "A climb cannot take --gossip"),
        ("climb --against all --scores 2", "Scores are for norms with two reputations"),
        ("climb --against field.txt --shard 1/2", "no shards"),
        ("submit --array 2 --dry-run -- climb --against field.txt --db n.db", "Leave out --array"),
        ("improve L3 --by abundance", "stability"),
    ],
)
def test_bad_input_is_refused(words, message, tmp_path):
    (tmp_path / "one.txt").write_text("L1\n")
    assert message in " ".join(cli(*shlex.split(words), status=2).stderr.split())


def test_improve_does_not_offer_abundance():
    assert "abundance" not in cli("improve", "--help").stdout


@pytest.mark.thorough
def test_handshake_holds_its_strongest_invaders_and_takes_over_from_alld():
    setting = SETTING | {"players": 50, "bc": 3, "sweeps": 1600, "warm_up": 100, "workers": 1}
    result = ns.evolve(["Handshake", "L7", "ALLD"], **setting)
    assert result.norms[0].id == 72582678839 and result.own_cooperation[0] == pytest.approx(0.57, abs=0.01)
    assert np.nanmax(result.fixation[0]) < 2e-4 and result.fixation[2, 0] > 0.03


def test_a_newcomer_that_changes_nothing_adds_nothing(saved):
    """Without errors, everybody always helps."""
    setting = {"players": 3, "mu_p": 0, "observation": 1, "sweeps": 64, "warm_up": 4, "workers": 1}
    best = ns.climb("L6", against=saved("L1\nL2\nL3\n"), steps=1, **setting).best
    assert best.cooperation == pytest.approx(1) and best.added_cooperation == 0
