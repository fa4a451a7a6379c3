"""How questions read norms, vary anything, and write their command lines. test_every_question.py has what all share."""

import json
import shlex
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import normscope as ns
from normscope.runner.questions import question_named
from support import cli, cli_json

pytestmark = pytest.mark.filterwarnings("ignore::normscope.Caveat")
TINY = {"players": 4, "sweeps": 64, "warm_up": 5}
TYPED = ["--players", 4, "--sweeps", 64, "--warm-up", 5]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rows(*results):
    return repr([row for result in results for row in result.rows()])


def again(result):
    return cli_json(*shlex.split(result.command())[1:])


def test_an_action_rule_judges_as_the_first_norm_does():
    first, disc, cell = (one.norm for one in ns.compare("L1", "DISC", "GB").analyses)
    assert (disc.P.tolist(), cell.P.tolist(), disc.given_name) == ([[0, 1], [0, 1]], [[1, 1], [1, 1]], "DISC")
    assert np.array_equal(disc.R, first.R) and np.array_equal(cell.R, first.R)
    assert ns.evolve(["L1", "ALLD", "Mine=DISC"], **TINY).names == ("L1", "ALLD", "Mine")
    with pytest.raises(ns.InputError, match="Name a norm before it"):
        ns.analyse("DISC")


def test_files_of_norms_are_taken_alike(tmp_path):
    (tmp_path / "two").write_text("L3\nMine=L6\n")
    (tmp_path / "ids").write_text("2458\n3002\n")
    assert ns.compare("two").names == list(ns.simulate("two", **TINY).names) == ["L3", "Mine"]
    assert ns.compare("ids", reputations=2).names == ["L6", "L3"]
    assert ns.dynamics("L1", ["ALLD", "two"], mu=0.02).strategies == ("ALLD", "L3", "Mine")
    tournament = cli_json("evolve", "L1", "--norms", "two", *TYPED)
    assert tournament == cli_json("evolve", "L1", "two", *TYPED) == again(ns.evolve("L1", file="two", **TINY))
    assert "leader_sweeps" in tournament["parameters"]
    with pytest.raises(ns.InputError, match="two has 2 norms, and one is needed"):
        ns.analyse("two")
    with pytest.raises(ns.InputError, match=r"There is no file absent\.txt"):
        ns.assess("absent.txt")


def test_a_stored_name_keeps_the_papers_labels_and_must_mean_one_norm(tmp_path):
    papers = ns.parse_norm("C2P1R1")
    (tmp_path / "list").write_text(f"Mine={papers.relabelled((2, 0, 1)).id}\n")
    run = ns.import_norms("list", "other.db")
    assert ns.analyse("Mine", db="other.db").norm == papers == ns.neighbours(run, "Mine").norm
    with pytest.raises(ns.InputError, match="no norm"):
        ns.analyse("Mine")
    (tmp_path / "another").write_text("Mine=L1\n")
    ns.import_norms("another")  # normscope.db now knows the name too, and must not be asked
    grid = ns.dynamics("Mine", ["ALLD", "norm"], bc=[2, 3], mu=0.02, db="other.db", workers=1)
    assert grid[1].norm == papers and "Mine=C2P1R1" in grid[1].command()
    ns.simulate("Mine=L3", db="other.db", workers=1, **TINY)
    with pytest.raises(ns.InputError, match=r"Mine stands for several norms.*run 2.*run 3"):
        ns.analyse("Mine", db="other.db")


def test_axes_of_the_model_and_of_the_lengths_mix_in_any_order():
    vary = {"bc": [2, 3], "seed": [5, 6], "mu_p": [0.1, 0.2], "warm_up": [0, 9]}
    grid = ns.simulate(["L3", "L6"], vary=vary, each_alone=True, players=4, sweeps=64)
    points = (dict(zip(vary, values, strict=True)) for values in product(*vary.values()))
    assert rows(grid) == rows(*(ns.simulate(x, **at, players=4, sweeps=64) for at in points for x in ("L3", "L6")))
    assert "2 seeds in turn" in grid.methods() and "All points use the same seed" not in grid.methods()
    assert again(grid[-1])["cooperation"] == grid[-1].cooperation


def test_a_varied_mu_leaves_a_given_rate_alone_and_the_caption_says_it():
    grid = ns.evolve("L3", vary={"mu": [0.01, 0.1]}, mu_e=0.25, **TINY)
    assert [(one.parameters.mu_e, one.parameters.mu_a) for one in grid] == [(0.25, 0.01), (0.25, 0.1)]
    assert "μe = 0.25" in grid.heading and "μa" not in grid.heading
    other = ns.analyse("L3", mu=0.01, vary={"mu_e": [0, 0.1]})
    assert [(one.model.mu_e, one.model.mu_a) for one in other] == [(0, 0.01), (0.1, 0.01)]
    assert "μa = 0.01" in other.heading


def test_groups_can_be_varied_and_asked_for_afterwards():
    grid, alone = ns.evolve("L3", vary={"until": [1, 50]}, **TINY), ns.evolve("L3", **TINY)
    later = alone.in_groups(50)
    assert grid[1].groups.cooperation[-1] == later.cooperation[-1] != grid[0].groups.cooperation[-1]
    assert again(later)["groups"]["cooperation"][-1] == later.cooperation[-1]
    assert again(alone.at(bc=2))["cooperation"] == alone.at(bc=2).cooperation != alone.cooperation


def test_lists_in_evolve_keep_their_places_in_json_in_any_order():
    grid = ns.evolve("L3", selection=[1, 2], bc=[3, 4], **TINY)
    document = grid.to_dict()
    assert [(one["bc"], one["selection"]) for one in document["by_selection"]] == [(3, 1), (3, 2), (4, 1), (4, 2)]
    assert [one["cooperation"] for one in document["by_bc"]] == [grid[0].cooperation, grid[1].cooperation]


def test_a_search_varies_anything_and_is_a_sweep_where_it_can_be():
    sizes = ns.search(second_order=True, vary={"reputations": [2, 3]}, workers=1)
    assert [ns.count(run).total for run in sizes] == [2, 33] and not isinstance(sizes, ns.Sweep)
    swept = ns.search(reputations=2, vary={"mu": [0.001, 0.002]}, workers=1)
    assert isinstance(swept, ns.Sweep) and swept.runs == ns.sweep(reputations=2, mu=[0.001, 0.002]).runs


@pytest.mark.thorough
@pytest.mark.parametrize(
    "ask",
    [
        lambda: ns.search(method="published", second_order=True, bc=[1.1, 10], workers=1),
        lambda: ns.search(sample=2000, seed=4, core_only=True, mu_e=0, workers=1),
        lambda: ns.search_private(reputations=2, where="GG:CG:B GB:DG:B", keep_all=True, mu=0.1, workers=1, **TINY),
        lambda: ns.simulate(["L3", "ALLD"], players=[3, 1], vary={"players": [4, 8]}, sweeps=64, db="normscope.db"),
        lambda: ns.evolve("-a=L3", opinions="public", bc=[2, 3], db="normscope.db", **TINY),
    ],
)
def test_a_run_that_is_read_back_knows_its_command(ask):
    ask()
    cli(*shlex.split(ns.open_run().command())[1:])
    assert len(ns.status()) == 1  # the command found the same run


def test_a_drawn_seed_is_in_the_command_and_the_latest_run_is_pinned():
    drawn = ns.simulate("L3", seed=np.random.default_rng(1), **TINY)
    assert again(drawn)["cooperation"] == drawn.cooperation and f"--seed {drawn.sampling.seed}" in drawn.command()
    ns.search(reputations=2, workers=1)
    counted = ns.count(bc=3)
    ns.search(second_order=True, workers=1)
    assert again(counted)["total"] == counted.total == 24


@pytest.mark.parametrize(
    ("ask", "why"),
    [
        (lambda: ns.dynamics("L6", ["ALLD", [[0, 1], [0, 0.5]]], mu=0.02), "given as a table"),
        (lambda: ns.search(reputations=2, rules=[153], workers=1), "takes a file"),
        (lambda: ns.compare("L3", "L6").analyses[0], "its question was not kept"),
    ],
)
def test_what_no_command_line_can_express_says_so(ask, why):
    result = ask()
    with pytest.raises(ns.InputError, match=f"No command line can repeat.*{why}"):
        result.command()


def test_a_config_file_can_hold_a_grid_and_a_flag_overrules_an_axis(tmp_path):
    (tmp_path / "c.toml").write_text("mu = 0.01\nmax_bc = 5\n[vary]\nbc = [2, 3]\nmu-r = [0, 0.1]\n")
    done = cli("show", "L6", "--config", "c.toml", "--mu-r", 0, "--vary", "mu-e=0,0.1", "--json")
    document = json.loads(done.stdout)
    assert document["axes"] == {"bc": [2, 3], "mu_e": [0, 0.1]} and "max_bc" in done.stderr
    assert {point["parameters"]["mu_a"] for point in document["points"]} == {0.01}
    (tmp_path / "c.toml").write_text('db = "elsewhere.db"\n')
    assert "Give it as a flag" in cli("simulate", "L6", "--config", "c.toml", status=2).stderr


def test_a_question_is_a_value_that_its_caller_cannot_change():
    ratios = [2, 3]
    question = question_named("show")(norm="L6", bc=ratios, vary={"mu": (rate for rate in (0.1, 0.01))})
    ratios.append(4)
    assert question.command() == "normscope show L6 --bc 2,3 --vary mu=0.1,0.01" and len(question.ask()) == 4
    with pytest.raises(AttributeError):
        question.bc = 5


def test_an_old_flag_works_but_is_not_shown(tmp_path):
    cli("show", "L6", "--picture", "old.svg")
    cli("show", "L6", "--plot=new.svg")
    assert (tmp_path / "old.svg").read_bytes() == (tmp_path / "new.svg").read_bytes()
    assert "--picture" not in cli("show", "--help").stdout


def with_config(text, *arguments, **how):
    Path("c.toml").write_text(text)
    return cli(*arguments, "--config", "c.toml", "--json", **how)


def test_a_key_of_a_config_file_is_the_flag_of_that_name():
    swept = json.loads(with_config("mu = [0.001, 0.002]", "sweep", "--reputations", 2, "--workers", 1).stdout)
    assert swept["axes"] == {"mu": [0.001, 0.002]}
    for text, flags in [("players = [3, 1]", "--vary players=4,8"), ("vary = {players = [4, 8]}", "--players 3,1")]:
        found = json.loads(with_config(text, "simulate", "L6", "ALLD", "--sweeps", 64, *flags.split()).stdout)
        assert [point["players"] for point in found["points"]] == [[3, 1], [6, 2]]
    assert json.loads(with_config("bc = 3", "count", "--core", "--run", 1).stdout)["total"] == 8
    assert "config file: mu_p" in with_config("vary = {mu_p = [0.1, 0.2]}", "show", "L6").stderr
    assert "takes one value" in with_config('mutants = ["3"]', "show", "L6", status=2).stderr


def test_methods_state_no_threshold_that_holds_only_at_some_points():
    grid = ns.simulate("L6", rivals=True, vary={"tolerance": [0.01, 0.5]}, **TINY)
    assert "reaches 0.8" in grid.methods() and "earns over the tolerance" in grid.methods()


def test_a_default_can_stand_among_varied_values():
    grid = ns.dynamics("L6", ["ALLD", "norm"], board=3, mu=0.02, vary={"votes": [None, 1]})
    assert [point["parameters"]["votes"] for point in again(grid)["points"]] == [2, 1]


def test_what_a_grid_has_no_room_for_is_not_dropped():
    assert "Add --json" in cli("show", "L6", "--bc", "2,3", "--certify", status=2).stderr
    text = cli("search", "--reputations", 2, "--vary", "mu=0.001,0.002", "--bc", "3,4", "--workers", 1).stdout
    assert "b/c = 4: CESS" in text


@pytest.mark.thorough
def test_tournaments_of_several_seeds_and_lengths_share_a_database_and_no_pairs(tmp_path):
    (tmp_path / "three").write_text("L1\nL3\nALLD\n")
    vary, short = {"seed": [1, 2], "leader_sweeps": [64, 128]}, {"players": 4, "warm_up": 5}
    grid = ns.evolve("three", vary=vary, db="n.db", workers=1, **short)
    alone = [ns.evolve("three", seed=seed, leader_sweeps=n, **short) for seed, n in product(*vary.values())]
    assert rows(grid) == rows(*alone) and len({point.cooperation for point in grid}) == 4


def test_an_empty_core_set_is_a_count_like_any_other():
    grid = ns.search("s.db", reputations=2, vary={"mu": [0.001, 0.1], "second_order": [False]}, workers=1)
    [curve] = grid.curves()
    assert (curve.quantity, curve.value.ravel().tolist()) == ("norms in the core set", [8, 0])


def test_a_grid_over_the_highest_bc_has_every_count_that_is_known_under_its_bc():
    grid = ns.search("s.db", reputations=2, vary={"max_bc": [1.2, 3, 100]}, workers=1)
    counts = {curve.of: np.nan_to_num(curve.value, nan=-1).tolist() for curve in grid.curves()}
    assert [counts[of] for of in ("b/c = 1.1", "b/c = 3", "")] == [[8, 8, 8], [-1, 24, 24], [-1, -1, 8]]


def test_a_file_of_parameters_cannot_vary_one_twice():
    Path("c.toml").write_text("vary = {mu-e = [0.01, 0.02], mu_e = [0.1]}")
    assert "a list for each parameter" in cli("show", "L6", "--config", "c.toml", status=2).stderr
    Path("c.toml").write_text("vary = {mu-e = [0.01, 0.02]}")
    assert cli_json("show", "L6", "--config", "c.toml")["axes"] == {"mu_e": [0.01, 0.02]}


def test_one_name_cannot_stand_for_several_strategies():
    with pytest.raises(ns.InputError, match="'a' stands for 8 norms"):
        ns.dynamics("L6", strategies={"a": "L1..L8", "b": "ALLD"})


def test_a_question_has_no_default_that_it_does_not_use():
    assert "mu_e" not in question_named("show")(norm="L6", vary={"mu": [0.01, 0.1]}).values
    assert question_named("show")(norm="L6", mu_e=0.02, vary={"mu": [0.01, 0.1]}).values["mu_e"] == 0.02
    climb = question_named("climb")
    questions = climb(against="all"), climb(against="all", steps=3), climb(norms="L1")
    assert [question.values["steps"] for question in questions] == [100, 3, 12]


@pytest.mark.parametrize("words", [["--selection", "1,000"], ["--selection", "0,05"], ["--vary", "until=10,000"]])
def test_a_comma_within_a_number_makes_no_list(words):
    assert "commas make a list" in cli("evolve", "L1", *words, status=2).stderr


def test_lists_that_only_look_like_one_number_stay_lists():
    assert cli_json("show", "L6", "--bc", "02,03")["axes"] == {"bc": [2, 3]}
    assert cli_json("show", "L6", "--bc", "2,100")["axes"] == {"bc": [2, 100]}
    assert cli_json("show", "L6", "--vary", "mu-e=0,0.05")["axes"] == {"mu_e": [0, 0.05]}


def test_a_heading_claims_no_proportions_that_a_total_cannot_keep():
    grid = ns.simulate(["L1", "ALLD"], **TINY | {"players": [2, 2]}, vary={"players": [4, 5]})
    assert grid.topic.endswith("in equal shares")
    assert ns.simulate(["L1", "ALLD"], **TINY | {"players": [3, 1]}, vary={"players": [4, 8]}).topic.endswith("as 3:1")


def test_the_methods_of_another_course_in_groups_have_only_its_parameters():
    methods = ns.evolve("L1", groups=True, **TINY).in_groups(group_selection=3).methods()
    assert methods.count("We then integrated") == 1 and "σ = 3" in methods and "σ = 1" not in methods
