"""A folder of databases in the application: shards as one run, and all that can be done with a run."""

import time
from pathlib import Path

import pytest
from piloting import journey, opened

import normscope as ns
from normscope.runner.queries import managing
from normscope.tui.state.chores import Chores
from support import cli

GRID = ["simulate", "L3", "--players", "10", "--sweeps", "800", "--vary", "mu-p=0,0.01,0.1"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("[b]runs").mkdir()
    return Path("[b]runs")


async def manage(user, chore):
    await user.press("m")
    await user.click(f"{chore}…")
    if "Enter: choose" in user.screen:
        await user.press("enter")


@pytest.mark.thorough
@journey
async def test_shards_are_one_run_that_is_merged_resumed_named_verified_and_deleted(folder, jobs):
    cli(*GRID, "--shard", "1/3", cwd=folder)
    cli(*GRID, "--shard", "2/3", "--time-limit", "0.000001s", cwd=folder, status=75)
    ns.search(folder / "two.db", reputations=2)
    async with opened(Path("absent.db")) as user:
        assert "Stern Judging" in user.screen and "Image Scoring" in user.screen
        await user.enter("o", "nowhere/at/all")
        assert "There is no folder nowhere/at" in user.screen
        await user.press("ctrl+u")
        await user.paste(str(folder))
        await user.press("enter")
        await user.sees("its shards")
        assert [run.db.name for run in user.app.workspace.listed] == ["two.db", "normscope-shard-1-of-3.db"]
        for text in ("1 of 3 blocks (33%), interrupted", "✓ 1 100%", "✗ 2   0%", "○ 3   0%", "Shard 2: Stopped at the"):
            assert text in user.screen
        assert "Resume" not in user.screen

        await user.press("s", "enter")
        await user.sees("holds a shard")
        await user.press("escape")
        await manage(user, "Merge")
        await user.press("enter")
        await user.sees("Missing or unfinished shards: 2/3, 3/3")
        await user.press("escape")
        await user.sees("all.db")
        await user.until(lambda: user.app.workspace.whole_of(user.app.workspace.run))

        await user.sees("r Resume")  # the last reading may be from the middle of the merge
        await user.press("r", "enter")
        await user.sees("100% of 3 blocks")
        await manage(user, "Name")
        await user.paste("12")
        await user.press("enter")
        assert "a run's number" in user.screen
        await user.press("ctrl+u", *"[i]x", "enter")
        await user.sees("[i]x")
        assert ns.open_run(folder / "all.db", "[i]x").state == "complete"

        await user.click("two.db")
        await manage(user, "Verify")
        await user.press("enter")
        await user.sees("Enter or Esc: close")
        assert "All checks agree" in user.screen
        await user.press("escape")
        await manage(user, "Report")
        await user.press("enter")
        await user.sees("Enter or Esc: close")
        assert (folder / "normscope-report/index.html").exists()
        await user.press("escape")
        await manage(user, "Delete")
        await user.press("enter")  # which is on Cancel
        assert len(ns.status(folder / "two.db")) == 1
        await manage(user, "Delete")
        await user.press("shift+tab", "enter")
        await user.sees("Deleted run 1")
        await user.press("escape")
        await user.until(lambda: [run.db.name for run in user.app.workspace.listed] == ["all.db"])


@journey
async def test_a_run_that_waits_for_its_job_is_not_resumed_but_can_be_cancelled(folder, monkeypatch):
    monkeypatch.setenv("SLURM_JOB_ID", "123")
    cli("search", "--reputations", "2", "--time-limit", "0.000001s", status=75)
    monkeypatch.delenv("SLURM_JOB_ID")
    programs = {"squeue": "echo '123|PENDING|BeginTime|(null)|N/A|N/A|/job.sh'", "scancel": 'echo "$@" > cancelled'}
    for name, text in programs.items():
        (folder / name).write_text(f"#!/bin/sh\n{text}\n")
        (folder / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(folder.absolute()))
    async with opened(Path("normscope.db")) as user:
        assert "waiting for job 123" in user.screen and "esume" not in user.screen
        await user.press("r", "m")
        assert "esume" not in user.screen and "Delete" not in user.screen
        await user.press("escape", "x")
        assert "This cancels job 123" in user.screen
        await user.press("shift+tab", "enter")
        assert Path("cancelled").read_text() == "123\n"


@journey
async def test_keys_wait_for_the_dialog_and_a_chore_is_done_once(searched, monkeypatch, patient):
    names, before = [], Chores.before

    def slow(*arguments):
        time.sleep(0.3)
        return before(*arguments)

    monkeypatch.setattr(Chores, "before", slow)
    monkeypatch.setattr(managing, "rename", lambda _, name: (time.sleep(0.2), names.append(name))[1])
    async with opened(searched("two", reputations=2).db) as user:
        await user.rattle("m", "enter", *"test", "enter", "enter")  # as commands, the letters would set up a search
        assert names == ["test"] and user.app.current_theme.dark and user.app.current_mode == "overview"
