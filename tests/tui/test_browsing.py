"""The overview and the browser, on real runs of each kind."""

import shutil

import pytest
from piloting import LARGE, journey, opened

from normscope.core import parse_norm
from normscope.runner import count, search
from support import cli, totals


@pytest.mark.thorough
@journey
async def test_from_the_overview_through_a_filter_to_one_norm(full_run, tmp_path):
    async with opened(full_run.db, LARGE) as user:
        await user.press("enter", "j", "h", "j", "enter")  # fold C1, so that C2 comes next
        assert f"{count(full_run, class_='C2').total:,} norms · core set, class C2" in user.screen
        await user.press("2", "tab", "j", "j", "enter")
        assert f"{full_run.tally['bc 2.0']:,} norms · CESS at b/c = 2" in user.screen

        await user.enter("b", "any")
        await user.press("G")
        assert "12,315,994 of 12,315,994" in user.screen

        await user.press("x", "slash", *"GB:D[")
        assert "Expected a reputation" in user.screen
        await user.press(*"N]", "enter")
        assert f"{count(full_run, where='GB:DN').total:,} norms" in user.screen and "✗" not in user.screen
        assert "GB:DN:*" in next(line for line in user.screen.splitlines() if "All share" in line)

        await user.click("h_N")
        wanted = parse_norm("C2P2R1")
        await user.enter("i", str(wanted.relabelled([2, 0, 1]).id))
        assert f"▸{wanted.id}" in user.screen and "by h_N ▲" in user.screen
        await user.press("enter")
        assert "norm C2P2R1" in user.screen and "✓ A CESS" in user.screen


@pytest.mark.thorough
@journey
async def test_families_bad_filters_and_export(searched, tmp_path):
    run, file = searched("second-order", second_order=True), tmp_path / "[bold]norms.ids"
    async with opened(run.db) as user:
        await user.press("3", "f")
        assert "33 norms in" in user.screen and "DG:*" in user.screen
        for key, text, message in [("c", "[/bold]", "There is no class [/bold]"), ("b", "500", "covers b/c up to 100")]:
            await user.enter(key, text)
            assert message in user.screen
            await user.press("x")
        await user.enter("slash", "GG:D")
        await user.press("enter", "y", "G")
        assert "No norm matches" in user.screen
        await user.press("x")

        file.write_text("precious")
        await user.enter("e", str(file))
        assert "exists" in user.screen and file.read_text() == "precious"
        await user.press("enter")
        assert file.read_text() == cli("list", "--db", run.db, "--format", "ids").stdout
    assert list(tmp_path.iterdir()) == [file]


@journey
async def test_the_id_and_the_parameters_stay_in_view_at_any_width(searched):
    run = searched("second-order", second_order=True)
    async with opened(run.db) as user:
        await user.press("enter", "enter")
        assert "33 norms · core set" in user.screen and "Prescriptions" not in user.screen
        await user.press(*"lllll")
        await user.click("h_G")
        first = user.app.screen.listing.norm_at(0)
        assert f"▸{first.id:12} " in user.screen and "▲h_G" in user.screen and " _B " not in user.screen
        assert str(run.parameters) in user.screen.splitlines()[1]
        await user.resize(LARGE)
        assert str(run.parameters) in user.screen.splitlines()[0] and "Prescriptions" in user.screen


@pytest.mark.thorough
@journey
async def test_a_sample_is_labelled_as_an_estimate(searched):
    run = searched("tui-sample", sample=200_000, seed=1)
    async with opened(run.db) as user:
        for key in "12":
            await user.press(key)
            assert "estimate" in user.screen and f"{totals(run).estimate.value:.3g}" in user.screen
        await user.press("3")
        assert "norms found" in user.screen and "is a sample" in user.screen


@pytest.mark.thorough
@journey
async def test_two_reputations_and_an_imported_list(searched, tmp_path):
    db, listed = shutil.copy(searched("two", reputations=2).db, tmp_path / "two.db"), tmp_path / "[red]ids"
    listed.write_text(f"{parse_norm('C3P2R2').id}\n")
    cli("import", listed, "--db", db)
    async with opened(db, run=1) as user:
        assert "[red]ids" in user.screen
        await user.press("3")
        assert "8 norms · core set" in user.screen
        assert "L3 Simple Standing" in user.screen
        await user.enter("i", "Stern Judging")
        assert "L6 Stern Judging · " in user.screen
        await user.press("enter")
        assert "norm L6" in user.screen
        await user.press("3", "right_square_bracket")
        assert "1 norm · norms listed" in user.screen and "CESS" not in user.screen
        await user.press("enter")
        assert "Class C3P2R2" in user.screen


@pytest.mark.thorough
@journey
async def test_close_ratios_each_have_their_count(tmp_path):
    run = search(tmp_path / "close.db", second_order=True, method="published", bc=[2, 2.000001], workers=1)
    async with opened(run.db, LARGE) as user:
        assert "b/c = 2 " in user.screen and "b/c = 2.000001" in user.screen
        await user.press("2")
        assert user.app.screen.query_one("#ratios").rows.count == 2 and "2.000001" in user.screen
