"""The form of any question, and the work that it starts."""

import asyncio
import json
import re
import shlex
import sys
import threading
import time
from pathlib import Path

import pytest
from piloting import SMALL, WIDE, journey, opened

import normscope as ns
from normscope.core.common.display import with_error
from normscope.runner import questions
from normscope.runner.engine import slurm
from normscope.runner.questions.analyse import Analyse
from normscope.tui.screens import ask
from normscope.tui.state import form as forms
from normscope.tui.state.background import GRACE
from normscope.tui.state.form import Form
from support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::normscope.core.common.errors.Caveat")
BRIEF = {"players": "6", "sweeps": "640", "workers": "1"}


def forecast(command, **texts):
    return Form(command, Path("none.db"), {}).forecast(texts)


async def fill(user, **texts):
    for name, text in texts.items():
        user.app.screen.query_one(f"#{name}").value = text


def words(user):
    return " ".join(re.sub("[┃│]", " ", user.screen).split())


@pytest.mark.parametrize(
    ("command", "texts", "line"),
    [
        ("show", {"norm": "L6", "mu": "0.001:0.1:3"}, "L6 --vary mu=0.001,0.01,0.1"),
        ("show", {"norm": "C1P1R1", "method": "Exact, published"}, "C1P1R1 --vary method=exact,published"),
        ("compare", {"norms": "Stern Judging, L3 P(G,B)=0.1"}, "'Stern Judging' 'L3 P(G,B)=0.1'"),
        ("simulate", {"norms": "L1", "players": "10, 20"}, "L1 --vary players=10,20"),
        ("simulate", {"norms": "L1", "players": "1,000", "rivals": "yes"}, "L1 --players 1000 --rivals"),
        ("simulate", {"norms": "L1,ALLD", "players": "9 1"}, "L1 ALLD --players 9,1"),
        ("evolve", {"norms": "L1, L3", "players": "10,20", "bc": "2,3"}, "L1 L3 --bc 2,3 --vary players=10,20"),
        ("assess", {"norms": "L1", "bc": "2,4", "vary": "seed=1,2"}, "L1 --bc 2,4 --vary seed=1,2"),
        ("dynamics", {"norm": "L6", "strategies": "ALLD, norm"}, "L6 --strategies ALLD --strategies norm"),
        ("search", {"second_order": "no,yes"}, "--db none.db --vary second-order=false,true"),
    ],
)
def test_fields_ask_what_flags_would_and_come_back_from_the_question(command, texts, line):
    question = forecast(command, **texts).question
    assert question.command() == f"normscope {command} {line}"
    again = Form(command, Path("none.db"), question.given)
    assert again.forecast(again.first_texts).question.given == question.given
    assert all(name in again.unfolded for name, text in again.first_texts.items() if text)


@pytest.mark.parametrize(
    ("command", "texts", "name", "said"),
    [
        ("show", {}, "norm", "Fill this in"),
        ("show", {"norm": "my_norm --bc"}, "norm", "my_norm --bc"),
        ("show", {"norm": "L6", "mu_e": "0.1, 7"}, "mu_e", "μe = 7 is outside"),
        ("show", {"norm": "L6", "bc": "0.5", "mu": "0.01"}, "bc", "b/c"),
        ("scan", {"norm": "L6", "mu": "x"}, "mu", "μ must be a number"),
        ("simulate", {"norms": "L1", "players": "20,100"}, "players", "20100 for one number, or 20, 100"),
        ("simulate", {"norms": "L1", "players": "1", "warm_up": "5"}, "players", "from 2"),
        ("simulate", {"norms": "L1", "start": "bad"}, "start", "Choose good or even"),
        ("search", {"where": "GB:XX", "reputations": "2"}, "where", "GB:XX"),
    ],
)
def test_a_fault_belongs_to_its_field(command, texts, name, said):
    [(found, message)] = forecast(command, **texts).faults.items()
    assert found == name and said in message


@pytest.mark.thorough
@journey
async def test_a_new_question_has_a_form_and_a_view(tmp_path, monkeypatch):
    [source] = re.findall(r"```python\n(.*?)```", (ROOT / "docs/code.md").read_text(), re.DOTALL)
    (tmp_path / "worth.py").write_text(source)
    monkeypatch.setattr(questions, "__path__", [*questions.__path__, str(tmp_path)])
    monkeypatch.setitem(questions.QUESTIONS, "worth", questions.Entry("worth", "worth", "Is my norm stable?"))
    monkeypatch.chdir(tmp_path)
    async with opened(tmp_path / "none.db", norm=ns.parse_norm("[b]Mine=L6")) as user:
        await user.press("A")
        assert "Ask about [b]Mine" in user.screen and "Say how much more G is worth" in user.screen
        await user.rattle(*"wort", "enter", "down", *"3,2,x", "down", *"0.1,0.01", "enter")
        assert re.search(r"b/c +3,2,x.*\n.*✗ b/c cannot take 'x'", user.screen) and user.app.focused.id == "bc"
        await user.rattle("ctrl+u", *"3,2,5", "enter")
        worth = {bc: (values := ns.analyse("L6", mu=0.1, bc=bc).values)[1] - values[0] for bc in (2, 3, 5)}
        await user.click("[b]Mine: worth")
        assert "▲[b]Mine: worth" in user.screen
        assert re.search(rf"▸0.1 +2 +{worth[2]:.6g}", user.screen)
        await user.press("enter")
        assert "What G is worth under [b]Mine" in user.screen and f"{worth[2]:.6g}" in user.screen
        await user.press("escape", "v", "right", "up")
        assert f"μ = 0.1, b/c = 3: {worth[3]:.6g}" in user.screen
        await user.press("enter", "y", "y")
        assert user.app.clipboard == "normscope worth '[b]Mine=L6' --mu 0.1 --bc 3"
        await user.press("y", "Y")
        again = eval(user.app.clipboard, {"normscope": sys.modules["normscope.runner.questions.worth"]})
        assert again.quantities()[0].value == worth[3]
        await user.press("escape")
        for name in ("w.csv", "w.json", "w.svg"):
            await user.rattle("e", *name, "enter")
        assert len(Path("w.csv").read_text().splitlines()) == 7 and "<svg" in Path("w.svg").read_text()
        assert json.loads(Path("w.json").read_text())["axes"] == {"mu": [0.1, 0.01], "bc": [3, 2, 5]}
        await user.rattle("e", *"w.csv", "enter")
        assert "w.csv exists" in user.screen
        user.app.clear_notifications()  # on a quick machine they are all still there, and would cover the form
        await user.press("escape", "c")
        assert re.search("b/c +3, 2, 5", user.screen) and re.search("μ +0.1, 0.01", user.screen)
    del sys.modules["normscope.runner.questions.worth"]


@pytest.mark.thorough
@journey
async def test_a_generous_norm_of_probabilities_is_assessed_from_its_population(tmp_path):
    text = "L3 P(G,B)=0.1"
    [card] = ns.assess(text, generous_assessment=0.1, bc=3, players=6, sweeps=640, workers=1)
    async with opened(tmp_path / "none.db", WIDE, norm=ns.parse_norm(text)) as user:
        await user.press("5", "p", "O")
        await fill(user, generous_assessment="0.1")
        await user.press("enter", "ctrl+p", *"ask assess")
        await user.sees("Give all verdicts")
        await user.press("enter")
        assert re.search("gR +0.1", user.screen)
        await user.press("ctrl+o")
        user.app.screen.query_one("#observers").focus()
        await user.press("space", "space")
        assert re.search("observers +nobody", user.screen)
        await fill(user, bc="3", observers="", **BRIEF)
        await user.press("enter")
        assert card.cooperation_in_words in words(user) and card.cells()["3 abundance"][0] in user.screen
        await user.press("tab", "tab", "enter")
        assert user.app.screen.question.subject == ns.parse_norm(text)


@pytest.mark.thorough
@journey
async def test_work_is_cancelled_and_a_failure_stays_in_its_answer(tmp_path, monkeypatch):
    answer, may_go_on, answered = Analyse.answer, threading.Event(), []

    def held(question, watcher):
        answered.append(question.bc)
        may_go_on.wait(60)
        return 1 / 0 if question.bc == 7 else answer(question, watcher)

    async with opened(tmp_path / "none.db") as user:
        monkeypatch.setattr(Analyse, "answer", held)
        await user.rattle("a", "enter", *"L6", "down", *"2,3,4")
        await user.tap("enter")
        await user.until(lambda: answered)
        await user.tap("t", "x")
        await user.sees("cancelled")
        assert not user.app.current_theme.dark
        may_go_on.set()
        await user.rattle("c", "down", "7", "enter")
        assert answered == [2, 7] and "✗ Unexpected ZeroDivisionError" in user.screen
        monkeypatch.setattr("normscope.core.public.analysis.analysis.Analysis.drawn", lambda _: 1 / 0)
        await user.rattle("c", "down", "8", "enter")
        assert "and so at b/c = 8" in user.screen
        await user.press("v")
        assert "✗ Unexpected ZeroDivisionError" in user.screen
        await user.press("[", "[")
        assert "1 of 3" in user.screen and "cancelled" in user.screen


@pytest.mark.thorough
@journey
async def test_long_work_becomes_a_run_here_or_under_slurm(tmp_path, monkeypatch, jobs):
    monkeypatch.setattr(forms, "LONG", 0)
    monkeypatch.setattr(slurm, "is_here", lambda: True)
    db, submitted = tmp_path / "n.db", []
    async with opened(db, SMALL, norm=ns.parse_norm("L1")) as user:
        await user.rattle("A", *"evolve", "enter")
        await fill(user, mu="", mu_p="0.01,0.1", **BRIEF)
        await user.sees("It becomes a run")
        await user.press("enter")
        await user.sees("Enter: open the point")
        await user.until(lambda: user.app.workspace.asked[-1].is_over)
        await user.rest()
        grid = ns.open_run(db).result()
        assert len(jobs) == 1 and with_error(grid[1].cooperation, grid[1].cooperation_error) in user.screen

        monkeypatch.setattr(ask, "RunnerProcess", lambda words: submitted.append(words) or type(jobs[0])(["--version"]))
        await user.press("c")
        await fill(user, **{"slurm-array": "4"})
        await user.click("Submit to Slurm")
        [line] = map(shlex.join, submitted)
        assert line.startswith("submit --array=4 -- evolve L1 ") and f"--db {db}" in line
        assert user.app.current_mode == "runs"


@journey
async def test_keys_that_follow_enter_go_to_the_answer(tmp_path, monkeypatch, patient):
    quickly = Form.forecast
    async with opened(tmp_path / "none.db", norm=ns.parse_norm("L6")) as user:
        await user.rattle("A", "enter")
        monkeypatch.setattr(Form, "forecast", lambda *arguments: time.sleep(0.4) or quickly(*arguments))
        await user.rattle("enter", "4")
        await user.until(
            lambda: user.app.screen.NAME == "inspect" or user.app.screen.query("#norm").first().value == "4"
        )
        assert user.app.screen.NAME == "inspect" and len(user.app.workspace.asked) == 1


@journey
async def test_a_slow_forecast_is_not_covered_by_the_word_that_it_is_coming(tmp_path, monkeypatch):
    quickly, is_begun, is_done = Form.forecast, threading.Event(), threading.Event()

    def slowly(*arguments):
        is_begun.set()
        time.sleep(2 * GRACE)
        return quickly(*arguments)

    async with opened(tmp_path / "none.db", norm=ns.parse_norm("L6")) as user:
        await user.rattle("A", "enter")
        monkeypatch.setattr(Form, "forecast", slowly)
        user.app.screen.query_one("#bc").value = "0.5"
        await user.until(is_begun.is_set)
        user.app.screen.call_later(asyncio.to_thread, is_done.wait)  # a busy screen, whose messages have to wait
        await user.until(lambda: all(worker.is_finished or worker.group == "watch" for worker in user.app.workers))
        is_done.set()
        await user.rest()
        assert "Checking…" not in user.screen


@journey
async def test_help_begins_with_the_keys_of_the_screen_and_has_all_others(tmp_path):
    async with opened(tmp_path / "none.db", norm=ns.parse_norm("L6")) as user:
        for keys, first in [(["A", "enter", "f1"], ["Ask"]), (["escape", "enter", "?"], ["Answer", "A result"])]:
            await user.rattle(*keys)
            headings = [str(heading.content) for heading in user.app.screen.query(".heading")]
            assert headings[: len(first)] == first and len(set(headings)) == len(headings)
            assert {"Runs", "Ask", "Answer", "A result", "Inspect"} <= set(headings)
