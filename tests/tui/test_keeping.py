"""The library, the history and two norms side by side; and keys that come before the screen is ready for them."""

import threading

import pytest
from piloting import journey, opened

from normscope import Norm, parse_norm
from normscope.tui.state.listing import RunCache
from normscope.tui.state.question import Findings


def held_up(monkeypatch, owner, name):
    """Makes a method wait for the event that is returned."""
    may_go_on, method = threading.Event(), getattr(owner, name)

    def waiting(*arguments):
        assert may_go_on.wait(60)
        return method(*arguments)

    monkeypatch.setattr(owner, name, waiting)
    return may_go_on


@pytest.mark.thorough
@journey
async def test_an_edit_is_kept_found_again_and_set_beside_another(tmp_path, library_file, monkeypatch):
    library_file.write_text("# mine\nKind = L3 R(G,G,D)=0.2  # lenient\nBroken = 2458\n")
    async with opened(tmp_path / "none.db", norm=parse_norm("L6")) as user:
        await user.rattle("a", "f", "q")
        assert "lacks 1 norm" in user.screen and "k=2 2974" in user.screen
        await user.rattle("escape", "K", *"SJ", "enter")
        assert "name of a built-in norm" in user.screen
        await user.rattle("ctrl+u", *"kind", "enter")
        assert "Kind is in the library already" in user.screen
        await user.rattle("ctrl+u", *"[b]q", "home", "Q", "tab", *"[/i]", "enter")
        assert "norm Q[b]q=k=2 2974" in user.screen and not user.app.workspace.trail.unsaved
        assert library_file.read_text().endswith("Broken = 2458\nQ[b]q = k=2 2974  # [/i]\n")

        await user.press("slash", *"ki")
        assert "norm kind" in user.screen  # what has been typed, and the rest of Kind
        await user.press("right", "enter")
        assert user.app.screen.question.subject == parse_norm("L3 R(G,G,D)=0.2")
        await user.enter("slash", "Kindd")
        assert "Did you mean Kind?" in user.screen

        await user.rattle("escape", "N", "j", "p")
        assert "line 3: Say how many" in " ".join(user.screen.split()) and "Pinned: Q[b]q" in user.screen
        await user.click("History")
        assert "4 norms seen" in user.screen and "edited" in user.screen
        await user.rattle("G", "enter")
        assert "norm L6" in user.screen and "✗ Pinned (Q[b]q): Not a CESS" in user.screen and "≠" in user.screen

        # While the next answer is on its way, the last one is gone.
        may_go_on = held_up(monkeypatch, Findings, "first")
        await user.tap("o")
        await user.sees("Computing…")
        assert "norm L3" not in user.screen and "CESS" not in user.screen
        may_go_on.set()
        await user.rattle("f")

        await user.press("N")
        await user.click("4 Inspect")
        assert "Computing" not in user.screen and "Mutants" in user.screen
        await user.rattle("N", "K", *"Lenient", "enter")
        await user.rattle("j", "x", "enter")
        assert "1 norm kept" in user.screen and "# removed: Q[b]q" in library_file.read_text()
        assert "Lenient = k=2 3002 R(G,G,D)=0.2G+0.8B  # lenient" in library_file.read_text()

        last = user.app.workspace.inspected.subject
        await user.rattle("p", "q", "enter", *"Last")
        user._send("enter")  # the pilot would wait for an application that is closing
        await user.until(lambda: user.app.return_code is not None)
    assert parse_norm("Last") == last != Norm(2458, 2)


@pytest.mark.thorough
@journey
async def test_keys_that_are_typed_while_a_run_is_read_are_not_lost(searched, monkeypatch):
    may_go_on = held_up(monkeypatch, RunCache, "listing")
    async with opened(searched("two", reputations=2).db) as user:
        for key in ("3", "s", "i", *"Simple Standing", "enter"):  # its letters would sort, export and switch the theme
            user._send(key)
        await user.sees("Looking for it…")
        assert "Simple Standing" in user.screen and user.app.current_theme.dark
        may_go_on.set()
        await user.rest()
        assert user.app.screen.subject[0] == [parse_norm("L3")] and "▲" in user.screen
