"""An option that takes a list adds to it when it is repeated."""

from support import cli, cli_json


def test_classes(searched):
    count = ["count", "--db", searched("second-order", second_order=True).db]
    repeated = cli_json(*count, "--class", "C1P2", "--class", "C3")
    assert repeated["classes"] == {"C1P2R1": 9, "C3P1R1": 6}
    assert not [warning for warning in repeated["warnings"] if "more than once" in warning]


def test_rates_and_formats(tmp_path):
    scanned = cli_json("scan", "L1", "--mu", "0.001,0.002", "--mu", "0.01")
    assert [point["mu_a"] for point in scanned["points"]] == [0.001, 0.002, 0.01]
    swept = cli_json("sweep", "--reputations", 2, "--mu", 0.001, "--mu", 0.002, "--workers", 1, cwd=tmp_path)
    assert [point["mu_a"] for point in swept["points"]] == [0.001, 0.002]
    files = cli_json("report", "--format", "svg", "--format", "pdf", cwd=tmp_path)["files"]
    assert {"taxonomy.svg", "taxonomy.pdf"} <= set(files)


def test_a_long_number_keeps_its_end_in_a_message():
    assert "3…33333333e+30 was rounded" in cli("show", f"1.{'3' * 60}e+30", status=2).stderr
