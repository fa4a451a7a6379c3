import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import normscope as ns
from support import PRIVATE_TWO

pytestmark = pytest.mark.filterwarnings("ignore::normscope.core.interface.errors.Caveat")


@pytest.fixture(scope="module")
def drawings(searched, tmp_path_factory):
    run = searched("second-order", second_order=True)
    swept = ns.sweep(tmp_path_factory.mktemp("sweep") / "n.db", mu=[0.001, 0.002], second_order=True)
    scanned = ns.scan("C2P2R1", [0.001, 0.05])
    given = {"graph": "L6", "scaling": "L6", "scan": scanned, "sweep": swept}
    short = {"players": 10, "sweeps": 640, "warm_up": 200}
    simulations = [ns.simulate("L3", mu_p=mu, **short) for mu in (0.01, 0.1)]
    given |= {"opinions": simulations[0], "time_course": simulations, "error_rates": simulations}
    given |= {"evolution": ns.evolve("L3", **short), "cooperation": searched("private-two", **PRIVATE_TWO)}
    return given | dict.fromkeys(("cess_by_bc", "classes", "fractions"), run)


@pytest.mark.thorough
@pytest.mark.parametrize("name", ns.plot.__all__)
def test_a_figure_is_returned_or_drawn_on_the_given_axes(drawings, name, tmp_path):
    before = dict(matplotlib.rcParams)
    own = getattr(ns.plot, name)(drawings[name])
    assert own._repr_png_()[0].startswith(b"\x89PNG")
    own.savefig(tmp_path / "own.pdf")
    assert b"/Type3" not in (tmp_path / "own.pdf").read_bytes()
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert getattr(ns.plot, name)(drawings[name], ax=right) is figure
    assert all(axes.has_data() for axes in right.child_axes or [right])
    assert not (left.has_data() or figure.legends or figure.texts) and dict(matplotlib.rcParams) == before


def test_a_scan_draws_its_numbers():
    top, bottom = ns.plot.scan(ns.scan("C2P2R1", [0.001, 0.05])).axes
    analyses = [ns.analyse("C2P2R1", mu=mu) for mu in (0.001, 0.05)]
    assert top.lines[0].get_ydata().tolist() == [analysis.cooperation for analysis in analyses]
    bars = {each.get_label(): each.get_segments()[0][0].tolist() for each in bottom.collections}
    assert bars == {"CESS": [0.001, analyses[0].interval.low], "only stable": [0.05, analyses[1].interval.low]}


def test_a_figure_of_a_part_of_the_space_says_so(searched):
    figure = ns.plot.classes(searched("second-order", second_order=True))
    assert "only second-order" in [text.get_text() for text in figure.texts]


@pytest.mark.thorough
def test_what_cannot_be_drawn_is_refused(drawings):
    with pytest.raises(ns.InputError, match="nothing to draw"):
        ns.plot.classes(drawings["classes"], class_="unclassified")
    with pytest.raises(ns.InputError, match="or a list of 2"):
        ns.plot.scan(drawings["scan"], ax=np.array(Figure().subplots(3)))
    with pytest.raises(ns.InputError, match="Leave out mu"):
        ns.plot.graph(ns.analyse("L6"), mu=0.01)


@pytest.mark.thorough
def test_the_name_of_a_list_stays_text_on_the_callers_axes(tmp_path):
    (tmp_path / "a$_$.txt").write_text("L1\n")
    run = ns.search_private(tmp_path / "n.db", norms=tmp_path / "a$_$.txt", players=10, keep_all=True, workers=1)
    ns.plot.cooperation(run, Figure().subplots(), any_bc=True).draw_without_rendering()
