"""What another processor rounds otherwise is neither a fault nor a change. Anything larger still is."""

import copy
import math
import shutil
import warnings

import numpy as np
import pytest

import normscope as ns
from normscope.core.finite.experiments.assessment import Basin, Card
from normscope.core.replicator.result import Dynamics
from support import ROOT, cli

pytestmark = pytest.mark.filterwarnings("ignore::normscope.Caveat")
OWN = ["evolve", "L1", "--model", "mine.py:Scaled", "--players", 3, "--vary", "tax=0,1", "--workers", 1]
SCALED = """
SCALE, WEIGHTS = np.exp(-1 / 7) * {by!r}, np.exp(-np.arange(20) / 7) * {by!r}
THIRD = {third!r}

class Scaled(Taxed):
    def solve(self, *arguments, **keywords):
        found = super().solve(*arguments, **keywords)
        found["help"] *= SCALE * WEIGHTS[1] * THIRD * np.loadtxt("solver.txt")
        return found
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path.parent)  # so that the path is put back


def is_verified(db):
    return not ns.verify(db, sample=100).faults


def move_the_line(found):
    [line] = (one for one in found["found"] if "points" in one)
    line["points"], line["basin"] = line["points"][1:], line["basin"] + 0.001
    found["sample"]["fates"][0] += 1


def move_a_basin(found):
    found["found"][0]["basin"] += 0.03


def change_a_kind(found):
    found["found"][0]["kind"] = "another"


@pytest.mark.parametrize(("change", "passes"), [(move_the_line, True), (move_a_basin, False), (change_a_kind, False)])
def test_a_portrait_has_to_agree_as_far_as_it_claims(line_db, monkeypatch, change, passes):
    as_it_is = Dynamics.stored

    def elsewhere(self):
        change(found := copy.deepcopy(as_it_is(self)))
        return found

    monkeypatch.setattr(Dynamics, "stored", elsewhere)
    assert is_verified(line_db) == passes


@pytest.fixture(scope="module")
def line_db(tmp_path_factory):
    db = tmp_path_factory.mktemp("line") / "d.db"
    with warnings.catch_warnings(action="ignore"):
        ns.dynamics("Image Scoring", bc=5, mu=0.02, db=db, workers=1)
    return db


def test_the_basin_on_a_card_has_to_agree_within_its_error(monkeypatch):
    ns.assess("L6", players=4, sweeps=64, db="a.db", workers=1)
    as_it_is = Card.find_basins
    for shift, passes in (0.001, True), (0.03, False):

        def elsewhere(card, shift=shift):
            return [Basin(one.share + shift, one.error, ("2 starts are undecided.",)) for one in as_it_is(card)]

        monkeypatch.setattr(Card, "find_basins", elsewhere)
        assert is_verified("a.db") == passes


@pytest.mark.thorough
def test_a_model_is_the_same_whatever_the_last_digits_of_its_constants_and_its_solver(tmp_path):
    def compute(constants=1.0, solver=1.0):
        own = SCALED.format(by=constants, third=constants / 3)
        (tmp_path / "mine.py").write_text((ROOT / "tests/own_models.py").read_text() + own)
        (tmp_path / "solver.txt").write_text(repr(solver))
        shutil.rmtree("__pycache__", ignore_errors=True)

    compute()
    cli(*OWN, "--shard", "1/2", "--db", "one.db")
    compute(constants=1 + 1e-8)
    assert "differs in SCALE, THIRD, WEIGHTS" in " ".join(cli(*OWN, "--db", "one.db", status=2).stderr.split())
    compute(solver=1 - 1e-5)
    assert "no longer gives" in cli(*OWN, "--db", "one.db", status=1).stderr
    compute(constants=1 + 4e-16, solver=1 - 1e-7)
    cli(*OWN, "--db", "one.db")
    cli("verify", "--db", "one.db", "--model", "mine.py:Scaled")
    assert [run.state for run in ns.status("one.db")] == ["complete"]


def test_values_that_differ_only_by_rounding_are_named_as_the_cause():
    def asked(mu_p, **how):
        return ns.simulate("L3", players=4, sweeps=64, vary={"mu_p": [0.01, mu_p]}, workers=1, **how)

    beside, cause = math.nextafter(0.1, 1), "only in the last digits"
    asked(0.1, db="here.db")
    asked(beside, db="there.db")
    with pytest.warns(ns.Caveat, match=cause), pytest.raises(ns.InputError, match="no run with these"):
        asked(beside, db="here.db", partial=True)
    assert cause in " ".join(cli("merge", "here.db", "there.db", "--db", "all.db", status=2).stderr.split())
    with pytest.warns(ns.Caveat, match=cause):
        asked(beside, db="here.db")
    with warnings.catch_warnings(record=True, action="always") as said:
        asked(np.float64(0.1001), db="here.db")
    assert not any(cause in str(one.message) for one in said)
