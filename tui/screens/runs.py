"""The runs of a database or a folder, live, and what can be done with them."""

import os
import time
from pathlib import Path
from textwrap import wrap
from typing import ClassVar

from textual import on, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widgets import Static

from normscope.core import InputError, NormscopeError
from normscope.core.common.compilation import compiling
from normscope.runner.engine.progress import duration
from normscope.runner.queries.runs import AnyRun, db_path
from normscope.runner.queries.wholes import Whole
from normscope.tui import layouts
from normscope.tui.screens.managing import Confirm, Menu, Output
from normscope.tui.screens.view import View, standing
from normscope.tui.state.background import RunnerProcess, in_thread
from normscope.tui.state.chores import Chores, Outcome
from normscope.tui.state.workspace import Changed
from normscope.tui.text import MUTED, Text, caveat, content, counted, joined, lines, styled
from normscope.tui.widgets.controls import Notice, Page, Tiles
from normscope.tui.widgets.progress import BlockMap, ShardCells
from normscope.tui.widgets.table import Bars, Rows, ScrollTable
from normscope.tui.widgets.views import view_of
from normscope.tui.widgets.welcome import Welcome

_COLUMNS = {"database": "l", "run": "r", "name": "l", "state": "l", "blocks": "r", "time": "r", "parameters": "l"}


class Runs(View):
    NAME = "runs"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("s", "ask('search')", "Search…", tooltip="Set up the search of all ternary norms"),
        Binding("o", "open", "Open…", tooltip="Open another database, or a folder"),
        Binding("m", "manage", "Manage…", tooltip="Name, merge, verify, report or delete this run"),
        Binding("x", "do('stop')", "Stop…", tooltip="Stop this run"),
        Binding("r", "do('resume')", "Resume…", tooltip="Resume this run"),
    ]
    _detailed: AnyRun | None = None  # the run whose details are shown
    _was_compiling = False  # when they were read
    _lines = 0, 0  # of its counts and of the bars beside them
    takes_keys = True  # unless a dialog is on its way, for which they are meant

    def body(self) -> ComposeResult:
        yield Notice()
        yield Welcome()
        with Vertical(id="watching"):
            yield ScrollTable("Runs · Enter opens the overview", id="run-list").add_class("marked")
            yield BlockMap(id="blocks")
            yield ShardCells(id="shards")
            with Tiles(lambda area: layouts.runs(area, *self._lines), id="details-of-run"):
                yield Page(Static(id="counts"), id="counts-panel", classes="panel")
                yield Bars(id="found")
                yield Page(Static(id="log"), id="log-panel", classes="panel")

    def on_mount(self) -> None:
        self.query_one("#log-panel").border_title = "Log"
        self.query_one(Bars).can_focus = False

    def follow(self) -> None:
        super().follow()
        workspace, run = self.workspace, self.workspace.run
        is_compiling = bool(run and run.number in workspace.compiling)
        notes = ["The runner is starting…"] if workspace.is_starting else []
        if is_compiling:
            notes.append(compiling.NOTICE)
        self.notice.say(workspace.problem or workspace.failure, [*notes, *workspace.remarks[:2]])
        self.query_one(Welcome).greet(workspace.place.name or str(workspace.place))
        self.query_one(Welcome).display = workspace.is_read and not run
        self.query_one("#watching").display = bool(run)
        table = self.query_one("#run-list" if run else "#examples", ScrollTable)
        if not (self.focused and table.parent in self.focused.ancestors):
            table.focus()
        if run:
            self._show_list(table, run)
            whole = workspace.whole_of(run)
            self.query_one(Tiles).display, self.query_one(ShardCells).display = not whole, bool(whole)
            if whole:  # the counts and the log of one of its files would say little about it
                self.workers.cancel_group(self, "details")
                self._detailed = None
                self.query_one(BlockMap).show(whole.done, whole.progress_in_words())
                self.query_one(ShardCells).show(whole)
            elif run != self._detailed or is_compiling != self._was_compiling:
                self._show_details(run, is_compiling)
        self.refresh_bindings()

    def _show_list(self, table: ScrollTable, run: AnyRun) -> None:
        workspace, listed = self.workspace, self.workspace.listed
        cells = [_line(each, workspace.whole_of(each)) for each in listed]
        unused = {"database": not workspace.folder, "name": not any(each.origin.name for each in listed)}
        titles = [title for title in _COLUMNS if not unused.get(title)]
        rows = Rows.of(
            titles, [[line[title] for title in titles] for line in cells], "".join(map(_COLUMNS.__getitem__, titles))
        )
        table.show(rows, listed.index(run) if run in listed else None)
        is_too_wide = table.rows.width + 5 > self.app.size.width  # and needs a line for its scroll bar
        table.styles.height = min(len(listed), max(5, self.app.size.height // 3 - 3)) + 3 + is_too_wide

    @work(exclusive=True, group="details")
    async def _show_details(self, run: AnyRun, is_compiling: bool) -> None:
        panel, blocks, classes = self.query_one("#counts-panel"), self.query_one(BlockMap), self.query_one(Bars)
        if self._detailed and (self._detailed.db, self._detailed.number) != (run.db, run.number):
            self._detailed, panel.border_title = None, "Counts"
            blocks.show(None, "")
            classes.show_counts({})
            for text in self.query("#counts, #log").results(Static):
                text.update("")
        try:
            done, events = await in_thread(lambda: (run.block_map(), run.events()))
            details = await in_thread(view_of(run).details)
        except NormscopeError as error:
            self.notice.say(error)
            return
        self._detailed, self._was_compiling = run, is_compiling
        blocks.show(done, _progress(run))
        panel.border_title = "Counts so far (partial)" if run.is_partial else "Counts"
        numbers = [*details.counts, *(caveat(note) for note in run.warnings if note != run.partial_note)]
        self.query_one("#counts", Static).update(lines(numbers))
        classes.border_title = details.title_of_bars + (" (partial)" if run.is_partial else "")
        classes.show_counts(details.bars)
        # Remarks wrap, and 39 characters fit on a line.
        self._lines = sum(len(wrap(content(line).plain, 39)) for line in numbers), len(details.bars)
        self.query_one(Tiles).rearrange()
        begun = [styled(run.origin.command, MUTED)] if run.origin.command else []
        self.query_one("#log", Static).update(lines([*_log(events), *begun]))

    @property
    def _chores(self) -> Chores | None:
        return Chores(run, self.workspace.whole_of(run)) if (run := self.workspace.run) else None

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        chores = self._chores
        if action == "do":
            is_early = parameters == ("resume",) and self.workspace.is_starting
            return bool(chores and parameters[0] in chores.possible() and not is_early)
        return action != "manage" or chores is not None

    def action_open(self) -> None:
        def opened(found: tuple[Path, bool] | None) -> None:
            if found:
                self.workspace.open(*found)
                self.post_message(Changed())

        said = (
            "Name a database, or a folder to see the runs of all that it has. A new database is made by its first run."
        )
        self.app.push_screen(Confirm("Open", said, _place_named, ("Path", str(self.workspace.place))), opened)

    def action_manage(self) -> None:
        def chosen(chore: str | None) -> None:
            if chore and chores:
                self._do(chore, chores)

        if chores := self._chores:
            self.app.push_screen(Menu(chores.title, chores.possible()), chosen)

    def action_do(self, chore: str) -> None:
        if chores := self._chores:
            self._do(chore, chores)

    def _do(self, chore: str, chores: Chores) -> None:
        self.takes_keys = False
        self._confirm(chore, chores)

    @work(group="chores", exclusive=True)
    async def _confirm(self, chore: str, chores: Chores) -> None:
        """It stays with the run that was on display when it was asked for, whatever the list has done since."""
        workspace = self.workspace
        workspace.failure = None
        try:
            question = await in_thread(chores.before, chore)
        except NormscopeError as error:
            workspace.failure = str(error)
            self.follow()
        else:
            if self.is_active:
                await self.app.push_screen(Confirm[Outcome](chore.title(), *question), self._carry_out)
        self.takes_keys = True

    def _carry_out(self, outcome: Outcome | None) -> None:
        if isinstance(outcome, RunnerProcess):
            self.workspace.jobs.append(outcome)
        elif outcome:
            self.app.push_screen(Output(outcome), self._carry_out)
        self.post_message(Changed())

    @on(ScrollTable.Moved, "#run-list")
    def _choose_run(self, event: ScrollTable.Moved) -> None:
        if event.index < len(self.workspace.listed):
            self.workspace.choose(self.workspace.listed[event.index])
            self.workspace.failure = None
            self.follow()

    @on(ScrollTable.Chosen, "#run-list")
    def _open_run(self) -> None:
        self.app.switch_mode("overview")


def _place_named(text: str) -> tuple[Path, bool]:
    """The path, and whether it is a folder."""
    path = db_path(text)
    is_folder, has_folder = map(os.path.isdir, (path, path.parent))  # Path.is_dir can raise
    if not has_folder:
        raise InputError(f"There is no folder {path.parent}. Check the path.")
    return path, is_folder


def _line(run: AnyRun, whole: Whole | None) -> dict[str, Text]:
    far = whole or run
    shards = f"{whole.count:,} shards of " if whole else f"shard {run.shard}/{run.shards} of " if run.shard else ""
    return {
        "database": "its shards" if whole and run.shard else run.db.name,
        "run": str(run.number),
        "name": run.origin.name or "",
        "state": standing(far),
        "blocks": f"{far.blocks_done:,}/{run.blocks_total:,}",
        "time": duration(far.seconds),
        "parameters": f"{shards if run.is_partial else ''}{run.parameters}",
    }


def _progress(run: AnyRun) -> str:
    parts = [f"{100 * run.blocks_done // max(run.blocks_total, 1)}% of {counted(run.blocks_total, 'block')}"]
    if run.rate and run.seconds_left is not None:
        parts += [f"{run.rate:.3g} a second", f"{duration(run.seconds_left)} left"]
    if run.state == "running":
        parts += ["goes on if you quit", f"job {run.job}" if run.job else f"process {run.runner or 'starting'}"]
    elif run.awaited_job:
        parts.append(f"Slurm will take it up, as job {run.awaited_job}")
    elif run.is_waiting:
        parts.append(f"waits for its turn in process {run.runner}")
    elif run.is_partial:
        parts.append("r resumes it" if run.blocks_left else "this shard is done; `normscope merge` joins the shards")
    return " · ".join(parts)


def _log(events: list[tuple[float, str]]) -> list[Text]:
    """Lists a run's events, the latest first."""
    return [
        joined(styled(time.strftime("%b %d %H:%M:%S ", time.localtime(when)), MUTED), message)
        for when, message in reversed(events)
    ]
