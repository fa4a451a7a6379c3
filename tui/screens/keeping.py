"""The dialogs that put a norm into the library, take one out, and ask before an edit is lost."""

from typing import ClassVar

from textual import on, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Button, Static

from normscope.core import NormscopeError
from normscope.core.norms.library import Entry, key, location
from normscope.core.norms.stochastic import AnyNorm
from normscope.runner.files import library
from normscope.tui.screens.view import Dialog, SlowDialog, labelled
from normscope.tui.state.background import in_thread
from normscope.tui.text import Text, clipped, counted, joined, lines, notation
from normscope.tui.widgets.controls import Field, Notice

_MOST_LISTED = 5
_LONGEST = 140  # characters of a norm, which are two lines


class Keep(SlowDialog[AnyNorm]):
    """Asks for a name and a note, and ends with the norm under that name. Given an `entry`, it changes that one."""

    HEADING, VERB = "Keep this norm in your library", "Keep"
    DEFAULT_CSS = "Keep #what { margin-bottom: 1; }"

    def __init__(self, norm: AnyNorm, entry: Entry | None = None) -> None:
        super().__init__()
        self._norm, self._entry = norm, entry
        self._earlier: Entry | None = None  # under which the library has this norm already
        self._agreed: tuple[str, list[Entry]] = "", []  # a name, and what the user was told that it would replace

    def fields(self) -> ComposeResult:
        id, cells = clipped(self._norm.full_id, _LONGEST), clipped(str(self._norm), _LONGEST)
        yield Static(lines([id, notation(cells)]), id="what")
        yield labelled("Name", Field(self._norm.given_name or "", "it works wherever a norm is typed", id="name"))
        yield labelled("Note", Field(self._entry.note if self._entry else "", "if you like", id="note"))
        yield Static(f"The library is {location()}", classes="hint", markup=False)

    def on_mount(self) -> None:
        self.query(".labelled > Label").set_styles(width=6)
        if self._entry is None:
            self._look_for_it()

    @work
    async def _look_for_it(self) -> None:
        """Offers the name and the note that the norm has, unless the user has begun to type."""
        untouched = self.text("name"), self.text("note")
        try:
            found = await in_thread(library.contents)
        except NormscopeError as error:
            self.query_one(Notice).say(error)
            return
        same = [kept.entry for kept in found.kept if kept.norm == self._norm]
        if same and untouched == (self.text("name"), self.text("note")) and not self.is_working:
            self._earlier = next((entry for entry in same if entry.name == self._norm.given_name), same[0])
            self.query_one("#name", Field).set(self._earlier.name)
            self.query_one("#name", Field).select_all()
            self.query_one("#note", Field).set(self._earlier.note)
            self.query_one(Notice).say(notes=[f"Your library has it already, as {self._earlier.name}."])

    def _replaced_by(self, name: str) -> list[Entry]:
        entries = [self._entry] if self._entry else []
        if self._earlier and key(self._earlier.name) == key(name):
            entries.append(self._earlier)
        agreed_name, agreed = self._agreed
        return entries + agreed if name == agreed_name else entries

    async def outcome(self) -> AnyNorm:
        name = self.text("name")
        try:
            await in_thread(library.keep, self._norm, name, self.text("note"), self._replaced_by(name))
        except library.NameTaken as taken:
            self._agreed = name, taken.entries
            said = clipped(str(taken), _LONGEST)
            raise NormscopeError(f"{said} Press Enter again to replace it; its line stays as a comment.") from None
        return self._norm.named(name)


class Remove(Dialog[bool]):
    HEADING, VERB = "Remove a norm from your library", "Remove"
    AUTO_FOCUS = "#submit"

    def __init__(self, name: str) -> None:
        super().__init__()
        self._norm_name = name

    def fields(self) -> ComposeResult:
        yield Static(f"Remove {self._norm_name}? Its line stays in the file, as a comment.", markup=False)

    def submit(self) -> None:
        self.dismiss(True)


class Quit(Dialog[bool]):
    """Ends with True if the first of the norms is to be kept."""

    HEADING, VERB = "Quit without keeping your work?", "Keep"
    AUTO_FOCUS = "#submit"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("q", "leave", "Quit anyway")]

    def __init__(self, norms: list[AnyNorm]) -> None:
        super().__init__()
        self._norms = norms

    def fields(self) -> ComposeResult:
        norms = self._norms
        said: list[Text] = [f"Your library lacks {counted(len(norms), 'norm')} that you have edited:", ""]
        said += [joined("  ", clipped(norm.full_id, 68)) for norm in norms[:_MOST_LISTED]]
        if len(norms) > _MOST_LISTED:
            said.append("  …")
        yield Static(lines(said))

    def on_mount(self) -> None:
        which = " the first" if len(self._norms) > 1 else " it"
        self.query_one(".dialog").border_subtitle = f"Enter: keep{which} · q: quit anyway · Esc: cancel"
        self.query_one(".buttons").mount(Button("Quit anyway", id="leave", compact=True), after="#submit")

    def submit(self) -> None:
        self.dismiss(True)

    @on(Button.Pressed, "#leave")
    def action_leave(self) -> None:
        self.app.exit()
