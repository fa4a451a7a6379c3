"""What a reader takes from the curves and maps of a grid."""

import pytest

import normscope
from normscope.core.common.scales import short_labels


def test_a_map_keeps_close_values_apart_and_small_margins_signed():
    grid = normscope.analyse("L6", vary={"bc": [1.001, 1.002, 1.004], "mu": [1e-4, 1e-3]})
    [axes] = grid.plot(quantity="smallest margin").axes
    assert [label.get_text() for label in axes.get_xticklabels()] == ["1.001", "1.002", "1.004"]
    written = {text.get_position(): float(text.get_text()) for text in axes.texts if text.get_fontsize() == 6}
    margins = [point.margins.min() for point in grid]
    assert [written[x, y] for x in range(3) for y in range(2)] == pytest.approx(margins, rel=0.05)
    assert min(margins) < 0 < max(margins)


@pytest.mark.parametrize(
    ("values", "labels"),
    [
        ([0, 0.001, 0.0316228], ["0", "0.001", "0.0316"]),
        ([1.001, 1.5, 123.4], ["1.00", "1.5", "123"]),
        ([2, 2.000001], ["2", "2.000001"]),
    ],
)
def test_a_rounded_label_does_not_look_exact(values, labels):
    assert short_labels(values) == labels


@pytest.mark.filterwarnings("ignore::normscope.Caveat")
def test_no_two_lines_look_alike_when_the_colours_run_out():
    curves = normscope.compare("S1..S16", vary={"mu": [0.001, 0.01]}).plot()
    courses = normscope.simulate("S1..S16", each_alone=True, players=4, sweeps=64, warm_up=2).plot()
    for figure in (curves, courses):
        lines = [line for line in figure.axes[0].lines if line.get_label().startswith("S")]
        assert len({(line.get_color(), line.get_marker(), line.get_linestyle()) for line in lines}) == 16
