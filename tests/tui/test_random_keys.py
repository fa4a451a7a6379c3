"""Whatever is pressed, clicked, pasted or resized, the application goes on.

NORMSCOPE_SEEDS=100 tries that many seeds, and NORMSCOPE_SEEDS=7,12 those two.
"""

import asyncio
import os
import random
import shutil
import string
from pathlib import Path

import pytest
from piloting import LARGE, MEDIUM, SMALL, WIDE, journey, opened
from textual import events

from normscope.core import NormscopeError
from normscope.tui.state import background
from normscope.tui.state.work import Work

STEPS = 200
QUICK = "show", "compare", "scan", "count"
NAMED = ["enter", "escape"] * 6 + ["tab", "down"] * 3 + ["up", "left", "right", "shift+tab", "backspace", "space"]
NAMED += ["home", "end", "pageup", "pagedown", "ctrl+u", "ctrl+p", "ctrl+q", "f1"]
CHARACTERS = string.ascii_letters + "123456" * 2 + "0789/?+-.[]=#,μ" + "AKNHp"
TEXTS = ["L3", "Mine", "Kind", "L1 L6", "k=4 5", "[/bold]", "0", "-1", "0.05", "1e400", "nan", "3,5", "GB:DG", "a.csv"]
SIZES = [SMALL, MEDIUM, WIDE, LARGE, (40, 12)]


def seeds():
    given = os.environ.get("NORMSCOPE_SEEDS", "1")
    return [int(seed) for seed in given.split(",") if seed] if "," in given else range(int(given))


@pytest.fixture
def harmless(tmp_path, monkeypatch, library_file):
    """No long work is started, and files go only into the test's folder, whatever name is typed for them."""

    def refuse(*_, **__):
        raise NormscopeError("This test starts no long work.")

    def only_if_quick(work, answer=Work.answer):
        return answer(work) if work.question.command().split()[1] in QUICK else refuse()

    def check_inside(path):
        if not path.resolve().is_relative_to(tmp_path.resolve()):
            raise NormscopeError("This test writes only in its folder.")

    monkeypatch.setattr(background.RunnerProcess, "__init__", refuse)
    monkeypatch.setattr("normscope.runner.files.output.will_write", check_inside)
    monkeypatch.setattr(Work, "answer", only_if_quick)
    (folder := tmp_path / "far" / "from" / "others").mkdir(parents=True)
    monkeypatch.chdir(folder)
    library_file.write_text("Mine = k=2 2974  # [b]\nKind = L3 R(G,G,D)=0.2\nFaulty = 12\n")


async def do_anything(user, chance):
    """Returns what it did."""
    width, height = user.app.size
    [kind] = chance.choices(["character", "key", "paste", "click", "resize"], [45, 35, 8, 10, 2])
    if kind == "paste":
        user.app.post_message(events.Paste(what := chance.choice(TEXTS)))
    elif kind == "click":
        what = x, y = chance.randrange(width), chance.choice([0, 1, height - 1, *chance.sample(range(height), 6)])
        for event in (events.MouseDown, events.MouseUp) * chance.choice([1, 2]):
            user.app.post_message(event(None, x, y, 0, 0, 1, False, False, False))
    elif kind == "resize":
        await user.pilot.resize_terminal(*(what := chance.choice(SIZES)))
    else:
        user._send(what := chance.choice(CHARACTERS if kind == "character" else NAMED))
    return what


@pytest.mark.thorough
@pytest.mark.parametrize("seed", seeds())
@journey
async def test_nothing_ends_the_application(searched, harmless, monkeypatch, seed):
    chance, done = random.Random(seed), []
    shutil.copy(searched("two", reputations=2).db, "two.db")
    async with opened(Path("none.db" if seed % 4 == 3 else "two.db")) as user:
        with monkeypatch.context() as patch:
            patch.setattr(user.app, "exit", lambda *_: None)  # quitting would cut the test short
            for step in range(STEPS):
                done.append(await do_anything(user, chance))
                if step % 25 == 24:  # or it would spend most of its time in one dialog
                    for key in ("escape", "escape", chance.choice("1234456NA")):
                        user._send(key)
                if chance.random() < 0.3:  # the other keys come all at once
                    await user.until(lambda: not user.app._typed or user.app._exception)
                    await asyncio.sleep(chance.choice([0, 0, 0.05]))
                assert user.app._exception is None, done[-30:]
            await user.pilot.pause()  # the last keys have only been posted
            await user.until(lambda: not user.app._typed or user.app._exception)
            await user.pilot.pause()
        assert user.app.is_running and user.screen.strip()
