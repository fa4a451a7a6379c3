"""`assess` and `improve` give what the separate calls give, and the reasons agree with independent counts."""

import inspect
import json
import pickle
import threading
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

from normscope import (
    InputError,
    analyse,
    assess,
    dynamics,
    evolve,
    improve,
    parse_norm,
    search_private,
    simulate,
    table,
    verify,
)
from normscope.core.finite.experiments.ranking import FINALISTS
from normscope.core.norms.neighbours import one_cell_changes
from normscope.core.norms.stochastic import as_document
from normscope.runner.questions.assess import Assess

pytestmark = pytest.mark.filterwarnings("ignore::normscope.Caveat")
SHORT = {"players": 8, "sweeps": 3200, "warm_up": 100, "mu_e": 0.02}
LENIENT = 173801576886


@pytest.mark.thorough
def test_a_card_has_the_numbers_of_the_three_calls():
    cards = assess(["L1", LENIENT, "Image Scoring"], bc=[4, 2], public_mu=0.002, selection=2, seed=5, **SHORT)
    for card in cards:
        tried = simulate(card.norm, bc=2, rivals=True, seed=5, **SHORT)
        evolved = evolve(card.norm, bc=2, selection=2, seed=5, **SHORT)
        best, at_2 = max(tried.rivals, key=lambda rival: rival.gain), card.by_bc[1]
        assert (card.private_cooperation, at_2["rival"], at_2["gain"]) == (tried.cooperation, best.name, best.gain)
        assert (at_2["abundance"], at_2["cooperation_error"]) == (evolved.abundances[0], evolved.cooperation_error)
    assert cards[0].by_bc[0]["basin"] == dynamics("L1", bc=4, mu=0.002).basin > cards[0].by_bc[1]["basin"] > 0
    assert cards[2].by_bc[0]["basin"] == 0 and "form a line" in cards[2].warnings[0]
    assert cards[0].bc_range == (analyse("L1", mu=0.002).interval.low, np.inf) and cards[2].bc_range is None
    frame = pickle.loads(pickle.dumps(cards)).to_frame()
    assert list(zip(frame["norm"], frame["bc"], strict=True)) == list(product([card.name for card in cards], [4, 2]))
    assert all(text in cards._repr_html_() for text in ("μ = 0.002", "μe = 0.02", "β = 2", "not mean success"))
    assert "seed 5" in cards.methods() and inspect.signature(assess).parameters["bc"].default == (2, 3, 5)


@pytest.mark.thorough
def test_the_lenient_norm_has_three_verdicts_and_each_its_reason():
    [card] = assess(LENIENT)
    at_5, (public, rival, evolution) = card.by_bc[-1], card.reasons(5)
    assert (at_5["is_cess"], at_5["robust"], at_5["rival"]) == (False, False, "GN")
    assert at_5["abundance"] == pytest.approx(0.81, abs=0.01) and "prevails for 81" in evolution
    assert "defects at GG" in public and "first lapse is free" in public and "defects at GN" in rival
    assert card.simulations[-1].rivals[-1].gain == pytest.approx(-0.67, abs=0.02)


def test_a_watcher_can_end_the_work():
    def stop(*_):
        raise KeyboardInterrupt

    threads, watcher = set(threading.enumerate()), SimpleNamespace(say=print, advance=stop)
    with pytest.raises(KeyboardInterrupt):
        Assess(norms="L3", sweeps=10**11).answer(watcher)
    assert set(threading.enumerate()) <= threads


@pytest.mark.parametrize("norm", ["L3", "C1P1R1"])
def test_one_cell_changes_are_all_there_once(norm):
    norm, changes = parse_norm(norm), one_cell_changes(parse_norm(norm))
    assert len(set(changes)) == len(changes) == norm.k**2 * (2 * norm.k**2 - 1)
    assert {len(set(one.prescriptions) - set(norm.prescriptions)) for one in changes} == {1}


@pytest.mark.parametrize("by", ["cooperation", "gain", "evolution"])
def test_the_best_changes_have_the_numbers_of_a_full_run(by):
    ranking = improve("L6", by, bc=3, **SHORT)
    assert [change.is_short for change in ranking] == [False] * FINALISTS + [True] * (28 - FINALISTS)
    for change in (ranking.own, ranking[0]):
        assert change.norm == (parse_norm("L6").with_cell(change.after) if change.after else parse_norm("L6"))
        full = (evolve if by == "evolution" else simulate)(
            change.norm, bc=3, **SHORT, **{"rivals": 1} if by == "gain" else {}
        )
        assert change.value == (max(rival.gain for rival in full.rivals) if by == "gain" else full.cooperation)
    if by == "gain":
        cooperative = [change.result.cooperation >= 0.8 for change in ranking[FINALISTS:]]
        assert cooperative == sorted(cooperative, reverse=True)
    else:
        values = [change.value for change in ranking[:FINALISTS]]
        assert values == sorted(values, reverse=True) and values[0] > ranking.own.value
    assert ranking[-1].result.sampling.seed != ranking[0].result.sampling.seed and len(ranking.to_frame()) == 29


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: assess([]), "at least one norm"),
        (lambda: assess("L1", bc=[]), "from 1 to 100 ratios"),
        (lambda: assess("L1", mu_p=[0.1, 0.2]), "takes one value"),
        (lambda: assess(["L1", "C1P1R1"], scores=1, sweeps=10**11), "C1P1R1 has 3"),
        (lambda: assess("L1", board=3), "does not take board.*`dynamics`"),
        (lambda: improve("L1", "fame"), "by must be"),
        (lambda: improve("L1", selection=[2, 3]), "takes one value"),
    ],
)
def test_bad_arguments_are_refused_before_any_work(call, message):
    with pytest.raises(InputError, match=message):
        call()


def agree(found, found_error, wanted, wanted_error):
    return abs(found - wanted) <= 4 * np.hypot(found_error, wanted_error)


@pytest.mark.parametrize(("norm", "model"), [(LENIENT, {}), ("L1", {"scores": 2}), ("L6", {"opinions": "public"})])
def test_a_rivals_reasons_agree_with_its_own_mixture(norm, model):
    lengths = {"sweeps": 64_000, "warm_up": 200, "mu_p": 0.1, **model}
    tried = simulate(norm, players=8, rivals=True, **lengths)
    for rival in tried.rivals[0], tried.rivals[-2]:
        mixed = simulate([norm, rival.norm], players=[7, 1], seed=1, **lengths)
        # Only their errors tell the shares of about 0.01 from zero. The fixed bounds guard against huge errors.
        for name, seen in (("opinions", 1), ("resident_opinions", 0)):
            found, errors = getattr(rival, name), getattr(rival, f"{name}_error")
            wanted, wanted_errors = mixed.opinions_of[0][seen], mixed.opinions_of_error[0][seen]
            assert found == pytest.approx(wanted, abs=0.04)
            assert all(agree(found[x], errors[x], wanted[x], wanted_errors[x]) for x in wanted)
        for name, pair in (("help_given", (1, 0)), ("help_received", (0, 1)), ("resident_help", (0, 0))):
            found, error = getattr(rival, name), getattr(rival, f"{name}_error")
            assert found == pytest.approx(mixed.help[pair], abs=0.02)
            assert agree(found, error, mixed.help[pair], mixed.help_error[pair])
    assert np.isnan(tried.rivals[0].cell_share) and np.isnan(list(mixed.opinions_of[1][1].values())).all()


@pytest.mark.parametrize("scores", [None, 2])
def test_a_rival_of_alld_helps_exactly_when_it_is_in_its_cell(scores):
    judges = parse_norm("_B:DB:G _G:DG:B")  # it never helps, but its opinions vary
    for rival in simulate(judges, players=8, sweeps=64_000, rivals=True, mu_a=0.2, scores=scores).rivals[2:]:
        assert 0.02 < rival.cell_share == pytest.approx(rival.help_given, abs=5 * rival.cell_share_error)
        assert 5 * rival.cell_share_error < rival.help_given / 2
        assert f"helps at {rival.name}" in rival.reason


def test_what_a_norm_thinks_of_each_other_one():
    result = simulate(["Image Scoring", "ALLC", "ALLD", "C1P1R1"], players=20, mu_p=0.1, sweeps=64_000)
    for seen, wanted in ((1, 0.9), (2, 0.1)):
        assert abs(result.opinions_of[0][seen]["G"] - wanted) < 4 * result.opinions_of_error[0][seen]["G"] < 0.02
    assert result.opinions_of[2][0] == {"B": 1, "G": 0} and sum(result.opinions_of[3][1].values()) == pytest.approx(1)


def test_measured_flows_become_the_papers_when_opinions_are_public():
    model = {"opinions": "public", "mu_p": 0, "mu_e": 0.1, "mu_a": 0.05, "start": "even"}
    measured = {edge.label: edge for edge in simulate("C1P1R1", players=1000, sweeps=6400, warm_up=100, **model).flows}
    for edge in analyse("C1P1R1", mu_e=0.1, mu_a=0.05).flows:
        # The weights go down to 0.0014, so a finite population is allowed a share of each: a few parts in N.
        tolerance = 0.003 * edge.weight + 4 * measured[edge.label].weight_error
        assert abs(measured[edge.label].weight - edge.weight) < tolerance < edge.weight / 4
        assert measured[edge.label].is_error == edge.is_error


def test_measured_flows_keep_the_shares_of_opinions_as_they_are():
    result = simulate(LENIENT, players=20, sweeps=32_000, mu_p=0.2, observation=1)
    for letter, share in result.opinions[0].items():
        for end in ("donor", "outcome"):
            assert sum(e.weight for e in result.flows if getattr(e, end) == letter) == pytest.approx(share, abs=0.01)
    with pytest.raises(InputError, match="one norm alone"):
        simulate(["L1", "L2"], **SHORT).flows  # noqa: B018


def test_a_single_resident_has_nobody_to_be_compared_with():
    rival = simulate("ALLC", players=2, sweeps=64, rivals=True).rivals[0]
    assert np.isnan(rival.resident_help) and rival.reason.endswith("100.0% of those as a recipient. So it gains 6 ± 0.")


def test_a_file_stands_for_its_norms_unless_its_name_is_one(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("mine.txt", "L3"):
        (tmp_path / name).write_text("Harsh=L8\nC1P1R1\n")
    assert [card.name for card in assess(["mine.txt", "L3"], bc=2, **SHORT)] == ["Harsh", "C1P1R1", "L3"]


@pytest.mark.thorough
def test_all_three_verdicts_are_on_the_norm_as_the_options_change_it(tmp_path):
    short = {"players": 5, "sweeps": 640, "warm_up": 20, "bc": 3}
    (file := tmp_path / "mine.json").write_text(json.dumps(as_document(parse_norm("L1 P(G,B)=0.1"))))
    generous, [typed], [read] = (
        assess("L1", generous_action=0.1, **short),
        assess("L1 P(G,B)=0.1", **short),
        assess(file, **short),
    )
    assert generous[0].by_bc == typed.by_bc == read.by_bc and not typed.by_bc[0]["is_cess"]
    assert generous.heading.startswith("L1 with generous action 0.1 is a CESS at no b/c")
    file.write_text(file.read_text().replace("0.1", "1.1"))
    with pytest.raises(InputError, match=r"P\[1\]\[0\], is 1.1"):
        assess(file)


@pytest.mark.parametrize(("players", "bc"), [(7, 4.7), (35, 2.3), (35, 3.1), (35, 10000.1)])
def test_a_rival_who_earns_the_same_does_not_gain_by_rounding(players, bc, tmp_path):
    """Without errors everyone stays good, so ALLC does just what a follower does."""
    asked = {"players": players, "bc": bc, "mu_p": 0, "observation": 1, "tolerance": 0, "sweeps": 1280, "workers": 1}
    found = simulate("L3", rivals=True, **asked)
    assert found.strongest_rival.gain == 0 and "earns just the same" in found.strongest_rival.reason
    assert found.robust_verdict == "yes" and "no rival" in found.verdict
    run = search_private(tmp_path / "n.db", norms=["L3"], keep_all=True, **asked)
    assert table(run, any_bc=True)["verdict"].tolist() == ["robust"] and not verify(run).faults


def test_cooperation_that_is_exactly_at_the_level_reaches_it():
    found = simulate("ALLC", players=35, rivals=True, mu_e=0.07, min_cooperation=0.93, sweeps=64)
    assert "its cooperation reaches 0.93" in found.verdict


def test_a_gain_that_is_exactly_the_tolerance_is_tolerated():
    """ALLD saves the cost of 0.3, and a resident misses a fifth of b = 2 times that."""
    found = simulate("ALLC", players=6, bc=2, rivals=True, mu_e=0.7, tolerance=0.42, min_cooperation=0, sweeps=64)
    assert found.strongest_rival.gain == pytest.approx(0.42) and found.is_robust and "no rival" in found.verdict
