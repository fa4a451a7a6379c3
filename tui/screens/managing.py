"""The dialogs of the list of runs: what to do with one, a last question before it is done, and what it said."""

import asyncio
import os
import tempfile
from collections.abc import Callable
from typing import IO, ClassVar, Generic, TypeVar

from textual import on, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.screen import ModalScreen
from textual.suggester import Suggester
from textual.widgets import Static

from normscope.core import NormscopeError
from normscope.core.common.system import in_home, shell_line
from normscope.tui.screens.view import SlowDialog, labelled
from normscope.tui.state.background import RunnerProcess, in_thread
from normscope.tui.text import MUTED, Text, clipped, content, styled
from normscope.tui.widgets.controls import Field, Notice, Page
from normscope.tui.widgets.table import Rows, ScrollTable

T = TypeVar("T")

_CHORES = {
    "name": "Give it a name, which --run then takes.",
    "stop": "End its work. Finished blocks stay.",
    "resume": "Compute what is missing, on this machine.",
    "merge": "Join its shards in one database.",
    "verify": "Check its blocks, and compute some of it again.",
    "report": "Write its figures and tables into a folder.",
    "delete": "Remove it, and free its space.",
}


class Menu(ModalScreen[str | None]):
    """Ends with the chore that was chosen."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss", "Cancel")]

    def __init__(self, title: str, chores: list[str]) -> None:
        super().__init__()
        self._title, self._chores = title, chores

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog") as frame:
            frame.border_title, frame.border_subtitle = Content(self._title), "↑ ↓ Enter: choose · Esc: cancel"
            yield ScrollTable(id="chores").add_class("marked")

    def on_mount(self) -> None:
        table = self.query_one(ScrollTable)
        lines: list[list[Text]] = [[styled(f"{name.title()}…", "bold"), _CHORES[name]] for name in self._chores]
        table.styles.height = len(lines)
        table.show(Rows.of(["", ""], lines, "ll"))

    @on(ScrollTable.Chosen)
    def _choose(self, event: ScrollTable.Chosen) -> None:
        if self.is_active:
            self.dismiss(self._chores[event.index])


class Confirm(SlowDialog[T], Generic[T]):
    """Says what is about to be done. `then` gets the field's text in a thread, and may refuse it or give a result."""

    AUTO_FOCUS = "Input, #submit"

    def __init__(
        self,
        verb: str,
        said: str,
        then: Callable[[str], T],
        field: tuple[str, str] | None = None,
        is_final: bool = False,
    ) -> None:
        """`field` has a label and a first text. What `is_final` is not done by Enter alone."""
        super().__init__()
        vars(self).update(HEADING=verb, VERB=verb)
        self._said, self._then, self._field, self._is_final = said, then, field, is_final

    def fields(self) -> ComposeResult:
        yield Static(content(self._said))
        if self._field:
            label, text = self._field
            field = Field(text, id="text")
            field.suggester = _Paths(use_cache=False, case_sensitive=True) if label != "Name" else None
            yield labelled(label, field)

    def on_mount(self) -> None:
        if self._is_final:
            self.query_one(".dialog").border_subtitle = "Tab: the other button · Esc: cancel"
            self.query("Button").last().focus()

    async def outcome(self) -> T:
        text = self.text("text") if self._field else ""
        if self._field and not text:
            raise NormscopeError("Fill in the field, or press Esc.")
        return await in_thread(self._then, text)


class _Paths(Suggester):
    async def get_suggestion(self, value: str) -> str | None:
        return await in_thread(_completed, value)


def _completed(typed: str) -> str | None:
    """The first folder or database whose path begins so."""
    folder, start = os.path.split(typed)
    try:
        entries = [one for one in in_home(folder).iterdir() if start and one.name.startswith(start)]
        names = sorted(one.name for one in entries if one.suffix == ".db" or one.is_dir())
    except (OSError, ValueError):
        return None
    return typed + names[0].removeprefix(start) if names else None


class Output(ModalScreen[None]):
    """Runs a command, and shows what it prints. Leaving stops it, which none of these commands minds."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,enter", "dismiss", "Close")]

    def __init__(self, arguments: list[str]) -> None:
        super().__init__()
        self._arguments = arguments

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog") as frame:
            frame.border_title, frame.border_subtitle = self._arguments[0].title(), "Esc: stop"
            typed = shell_line(["normscope", *self._arguments])
            line = Static(content(styled(clipped(typed, 200), MUTED)))
            yield Page(line, Static("Working…", id="said", markup=False), Notice())

    def on_mount(self) -> None:
        self._carry_out()

    @work
    async def _carry_out(self) -> None:
        with tempfile.TemporaryFile() as printed:
            try:
                failure = await self._ended(printed)
            except NormscopeError as error:
                failure = str(error)
            printed.seek(0)
            said = printed.read().decode(errors="replace").strip()
        self.query_one("#said", Static).update(content(said))
        self.query_one(Notice).say(failure)
        self.query_one(".dialog").border_subtitle = "Enter or Esc: close"

    async def _ended(self, printed: IO[bytes]) -> str | None:
        """Says why it failed, if it did. What it warns of is added to what it has `printed`."""
        job = RunnerProcess(self._arguments, printed)
        try:
            while not job.has_ended:
                await asyncio.sleep(0.1)
        finally:
            job.process.terminate()
        if job.process.returncode == 0:
            printed.seek(0, os.SEEK_END)
            printed.write(f"\n{job.remarks()}".encode())
        return job.failure
