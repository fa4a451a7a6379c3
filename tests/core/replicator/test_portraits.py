"""Rest points, basins and trajectories, and what is said where they are in doubt."""

import pickle
import re

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from normscope import Caveat, InputError, PassedOver, analyse, dynamics, parse_norm
from normscope.core.norms.stochastic import Variation
from normscope.core.replicator.strategies import strategies_of
from support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::normscope.Caveat")
USUAL = {"bc": 5, "mu": 0.02}
# From an independent program, whose basins are good to 0.02. The norm, its model, the kind and basin of its own corner,
# the basin of ALLD, and the other rest points.
KNOWN = [
    ("Stern Judging", USUAL, "stable", 0.74, 0.26, [([0, 0.787415, 0.212585], "saddle", 0)]),
    (
        "Simple Standing",
        USUAL | {"opinions": "independent"},
        *("saddle", 0, 0.42),
        [([0.775173, 0, 0.224827], "stable", 0.57), ([0, 0.643974, 0.356026], "saddle", 0)],
    ),
    (
        "L6",
        USUAL | {"opinions": "independent", "empathy": 0.8},
        "stable",
        0.7,
        0.3,
        [([0, 0.749728, 0.250272], "saddle", 0)],
    ),
    ("Shunning", USUAL | {"board": 2, "votes": 1}, "stable", 0.87, 0.13, [([0, 0.888898, 0.111102], "saddle", 0)]),
    ("C1P1R1", {"bc": 3, "mu": 0.01}, "stable", 0.78, 0.22, [([0, 0.808101, 0.191899], "saddle", 0)]),
]


def velocity(result, x, guess=None):
    payoffs = result.game.at(x, guess).payoffs
    return x * (payoffs - (x * payoffs).sum(axis=1, keepdims=True))


@pytest.mark.parametrize(("norm", "model", "kind", "basin", "of_alld", "others"), KNOWN)
def test_known_rest_points_and_basins(norm, model, kind, basin, of_alld, others):
    result = dynamics(norm, **model)
    known = [([1, 0, 0], "source", 0), ([0, 1, 0], "stable", of_alld), ([0, 0, 1], kind, basin), *others]
    for point, (shares, kind, basin) in zip(result.rest_points, known, strict=True):
        assert point.shares == pytest.approx(shares, abs=1e-6) and point.kind == kind
        assert point.basin == pytest.approx(basin, abs=0.02)
    assert result.undecided == 0 and not result.lines
    assert ["approximation" in text for text in result.warnings] == [True] * ("opinions" in model)


@pytest.mark.thorough
def test_a_trajectory_is_scipys_in_time_too():
    result, start = dynamics("C2P1R1", ["ALLC", "ALLD", "norm", "GN"], **USUAL), [0.3, 0.2, 0.4, 0.1]
    path = result.trajectory(start)
    early = path[path["time"] < 100]
    plain = solve_ivp(
        lambda _, x: velocity(result, x[None])[0], (0, 100), start, t_eval=early["time"], rtol=1e-9, atol=1e-12
    )
    assert len(early) > 50 and early.filter(like="x_").to_numpy() == pytest.approx(plain.y.T, abs=1e-5)
    assert path.attrs["at_rest"] and path["x_C2P1R1"].iloc[-1] == pytest.approx(1)
    assert result.trajectory([0.5, 0.5, 0, 0]).iloc[-1].tolist()[1:] == pytest.approx([0, 1, 0, 0, 0], abs=1e-9)


@pytest.mark.thorough
@pytest.mark.parametrize(("norm", "strategies"), [("C3P2R1", None), ("L3", ["ALLC", "ALLD", "norm", "BB"])])
def test_basins_are_those_of_random_starts_and_plain_steps(norm, strategies):
    result = dynamics(norm, strategies, bc=3, mu=0.05)
    x = np.random.default_rng(0).dirichlet(np.ones(len(result.strategies)), 1500)
    h = result.game.at(x).reputations.h  # they have one stable state, so this only saves time
    for _ in range(120):
        x += 0.5 * velocity(result, x + 0.25 * velocity(result, x, h), h)
    assert result.rest_points[1].basin == pytest.approx((x[:, 1] > 0.5).mean(), abs=0.04)  # three standard errors


def test_the_basins_of_two_strategies_meet_at_their_rest_point():
    alld, _, between = dynamics("L6", ["ALLD", "norm"], **USUAL).rest_points
    assert between.kind == "source" and alld.basin == pytest.approx(between.shares[1], abs=0.001)


def test_rest_points_inside_are_found_with_their_kinds():
    result = dynamics(59602631892, bc=10, mu=0.02)
    assert [point.kind for point in result.rest_points if len(point.present) == 3] == ["source"]
    x = np.array([point.shares for point in result.rest_points])
    assert np.abs(velocity(result, x)).max() < 1e-12
    # The indices of the rest points that nobody can invade sum to 1, unless one is missing.
    uninvaded = [
        one
        for one in result.rest_points
        if max(result.payoffs(one.shares) - result.payoffs(one.shares) @ one.shares) < 1e-12
    ]
    assert sum((-1) ** sum(rate > 0 for rate in one.rates) for one in uninvaded) == 1


@pytest.mark.parametrize("mu", [0.02, pytest.param(0.001, marks=pytest.mark.thorough)])
def test_image_scoring_has_a_line(mu):
    with pytest.warns(Caveat, match="form a line"):
        result = dynamics("Image Scoring", bc=5, mu=mu)
    [line] = result.lines
    assert np.array(line.points)[:, 2] == pytest.approx(1 / (5 * (1 - mu) * (1 - 2 * mu))) and len(line.points) > 10
    assert [point.kind for point in result.rest_points[3:]] == ["neutral"] * 2 and result.undecided < 0.001
    assert line.basin + result.rest_points[1].basin == pytest.approx(1, abs=0.001)


def test_a_rest_point_beside_a_corner_is_found_and_named():
    low = analyse("L6", mu=0.01).interval.low
    with pytest.warns(Caveat, match=r"very close to a corner: .*e-07\) L6"):
        result = dynamics("L6", ["norm", "GG"], mu=0.01, bc=low * (1 + 1e-7))
    assert [point.kind for point in result.rest_points] == ["stable", "stable", "source"]
    assert dynamics("L6", ["norm", "GG"], mu=0.01, bc=low * (1 - 1e-7)).rest_points[0].kind == "source"


def test_starts_that_circle_end_nowhere_and_those_that_spiral_in_arrive():
    with pytest.warns(Caveat, match="100.0% had not come to rest"):
        cycle = dynamics("k=2 3674", ["DDCD", "CCCD", "CDDC"], bc=5, mu=0.05)
    assert cycle.undecided == 1 and [point.kind for point in cycle.rest_points] == ["saddle"] * 3 + ["source"]
    assert cycle.to_frame()["basin"].sum() == 1
    assert dynamics("k=2 3242", ["DCDC", "CCCD", "DCCD"], bc=5, mu=0.05).rest_points[3].basin == 1


@pytest.mark.thorough
def test_several_states_and_jumps_are_told():
    with pytest.warns(Caveat, match="several stable states"):
        dynamics("Staying", board=2, votes=2, **USUAL)
    caught = dynamics("k=2 2702", bc=10, opinions="independent", empathy=0.5)
    assert caught.undecided > 0.1 and any("turns round where the reputations jump" in text for text in caught.warnings)


@pytest.mark.thorough
def test_reputations_that_circle_are_told():
    with pytest.warns(Caveat, match="do not settle"):
        result = dynamics("k=4 1106964346388926265603708", ["norm"])
    assert result.undecided == 1 and result.rest_points[0].kind == "neutral"


@pytest.mark.thorough
def test_rivals_invade_just_where_the_norm_is_no_cess():
    stable, invaded = dynamics("L3", "rivals", bc=2), dynamics("L3", "rivals", bc=1.001)
    assert stable.strategies == ("L3", "BB", "BG", "GB", "GG") and "no rare mixture" in stable.remarks[0]
    assert [(one.repelled == one.tried, one.example) for one in stable.invasions] == [(True, None)] * 2
    assert "L3 is not stable: among its followers, a rare GG" in invaded.remarks[0] and invaded.basin == 0
    assert invaded.invasions[0].repelled < invaded.invasions[0].tried


@pytest.mark.thorough
@pytest.mark.parametrize(
    "row", re.findall(r"^\| (C\dP\dR\d) \|(.*)\|$", (ROOT / "docs/mixed.md").read_text(), re.M)[::6]
)
def test_the_table_in_the_docs(row):
    name, cells = row[0], [cell.strip() for cell in row[1].split("|")]
    rivals = dynamics(name, "rivals")
    assert [f"{dynamics(name, bc=bc).basin:.2f}" for bc in (2, 5)] == cells[:2]
    assert rivals.rest_points[0].kind == "stable" and [x.repelled for x in rivals.invasions] == [65, 65]
    assert rivals.basin == pytest.approx(float(cells[2]), abs=0.011)
    assert "were not sought" in " ".join(rivals.remarks)


def test_every_way_to_name_a_strategy():
    names = ["DISC", "gb+bb", "Mine=CDDC", "L1", "6", [[0.5, 1], [0, 1]]]
    with pytest.warns(PassedOver, match="Only the action rule of L1"):
        found = strategies_of(names, parse_norm("L6"), "L6", Variation())
    assert [one.name for one in found][:5] == ["DISC", "GB+BB", "Mine", "L1", "rule 6"]
    assert [one.P.ravel().tolist() for one in found] == [
        [0, 1, 0, 1],
        [1, 1, 1, 1],
        [1, 0, 0, 1],
        [1, 1, 0, 1],
        [0, 1, 1, 0],
        [0.5, 1, 0, 1],
    ]
    generous = strategies_of("rivals", parse_norm("L6 P(G,B)=0.1"), "own", Variation())
    assert [one.name for one in generous] == ["own", "BB", "BG", "GB:C", "GB:D", "GG"]


def test_a_grid_has_the_results_of_its_points():
    two = ["ALLD", "norm"]
    grid = pickle.loads(
        pickle.dumps(dynamics("<b>=L6", two, vary={"bc": np.array([2, 5]), "generous-action": [0, 0.1]}))
    )
    assert grid[3].basin == dynamics("L6", two, bc=5, generous_action=0.1).basin != grid[2].basin
    assert grid.basins()["<b>"] == [one.basin for one in grid] and "&lt;b&gt;" in grid._repr_html_()
    assert grid.to_frame().groupby(["bc", "generous_action"])["basin"].sum().tolist() == pytest.approx([1] * 4)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"empathy": 0.5}, "Empathy needs opinions that differ"),
        ({"opinions": "private"}, "public or independent"),
        ({"board": 2, "opinions": "independent"}, "A board makes opinions public"),
        ({"board": 2, "votes": 3}, "votes must be from 1 to 2"),
        ({"board": 2, "recipient_rule": 170}, "Leave out the recipient rule"),
        ({"board": 2, "mu_r": 0.01}, "A board judges only donors"),
        ({"board": 2, "norm": "C1P1R1"}, "this norm has 3"),
        ({"mu": 0}, "not unique"),
        ({"mu": [0.1, 0.2]}, "give vary="),
        ({"empaty": 1}, "Did you mean empathy"),
        ({"vary": {"players": [2]}}, "does not take players"),
        ({"vary": {"bc": [2, 0.5]}}, "b/c must be from 1 to 1,000,000, not 0.5"),
        ({"vary": {"bc": []}}, "but has none"),
        ({"strategies": []}, "from 1 to 80"),
        ({"strategies": ["ALLD", "alld"]}, "Two strategies are called ALLD"),
        ({"strategies": ["0101"]}, "Give a C or D for each of the 4 cells"),
        ({"strategies": ["C1P1R1"]}, "has 3 reputations, and the norm 2"),
        ({"strategies": ["nobody"]}, "A strategy is ALLC"),
        ({"strategies": [[[0, 2], [0, 1]]]}, "P(B,G)"),
    ],
)
def test_bad_input_is_refused(keywords, words):
    with pytest.raises(InputError, match=re.escape(words)):
        dynamics(**{"norm": "L6"} | keywords)


@pytest.mark.parametrize("shares", [[1], [0, 0], [np.inf, 1], [2, -1], [np.nan, 1], "ab", None])
def test_bad_shares_are_refused(shares):
    with pytest.raises(InputError):
        dynamics("L6", ["ALLC", "ALLD"]).trajectory(shares)


@pytest.mark.filterwarnings("ignore::normscope.Caveat")
def test_a_grid_states_all_that_is_not_varied_and_the_norm_as_it_was_given():
    grid = dynamics(
        "L3", ["ALLD", "norm"], board=5, mu_a=0.01, generous_assessment=0.1, vary={"votes": [2, 4], "mu_e": [0.01, 0.1]}
    )
    assert grid.heading.endswith("; a board of 5, b/c = 2, μa = 0.01, generous assessment 0.1")
    assert set(grid.to_frame()["id"]) == {"k=2 3002"}
    with pytest.warns(PassedOver, match="ALLD stays as it is"):
        dynamics("ALLD", ["ALLC", "ALLD"], vary={"recipient_rule": ["none", 170]})


@pytest.mark.filterwarnings("ignore::normscope.Caveat")
def test_a_difference_that_floats_cannot_hold_gives_no_verdict():
    assert dynamics("L3", ["ALLC", "norm"], board=15).remarks[0].startswith("Whether L3 is stable cannot be told")


@pytest.mark.parametrize("shares", [[0.33, 0.33, 0.33], [20, 20, 20]])
def test_shares_are_scaled_with_a_remark(shares):
    result = dynamics("L6")
    with pytest.warns(Caveat, match="scaled to sum to 1"):
        path, payoffs = result.trajectory(shares), result.payoffs(shares)
    assert path.iloc[0][["x_ALLC", "x_ALLD", "x_L6"]].tolist() == pytest.approx([1 / 3] * 3, abs=1e-15)
    assert payoffs == pytest.approx(result.payoffs([1 / 3] * 3), abs=1e-14)


@pytest.mark.filterwarnings("ignore::normscope.Caveat")
def test_an_axis_may_start_where_help_is_worth_its_cost():
    at_cost, beyond = dynamics("L6", vary={"bc": [1, 2]})
    assert at_cost.basin == 0 and beyond.basin > 0.3
    assert at_cost.rest_points[1].basin == pytest.approx(1, abs=0.001)  # ALLD
