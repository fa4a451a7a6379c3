"""What all screens have in common: the bar above, the keys below, the workspace, and small forms over them."""

import asyncio
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from textual import on, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.command import DiscoveryHit, Hit, Hits, Provider
from textual.containers import Horizontal, VerticalScroll
from textual.screen import ModalScreen, Screen
from textual.widget import Widget
from textual.widgets import Button, Footer, Input, Label, Static

from normscope.core import NormscopeError
from normscope.core.norms.stochastic import AnyNorm
from normscope.runner.questions import QUESTIONS
from normscope.tui.state.question import Setting
from normscope.tui.state.workspace import Workspace
from normscope.tui.text import BAD, GOOD, MUTED, WARNING, Spans, content, joined, length, styled
from normscope.tui.widgets.controls import FORM_KEYS, TAB_KEYS, Field, Notice, TabBar
from normscope.tui.widgets.table import ScrollTable

if TYPE_CHECKING:  # these load the database's libraries, which the first screen must not wait for
    from normscope.runner.queries.runs import AnyRun
    from normscope.runner.queries.wholes import Whole

VIEWS = ("runs", "overview", "browse", "inspect", "population", "answer")
_STANDINGS = {"running": ("▶", "$text-primary"), "waiting": ("…", MUTED), "interrupted": ("■", WARNING)}
_TABS = {name: f"{n} {name.title()}" for n, name in enumerate(VIEWS, 1)}
_BRAND_WIDTH = 11
_FULL_FOOTER = 110  # the width from which the keys have space around them

T = TypeVar("T")


def standing(run: "AnyRun | Whole") -> Spans:
    symbol, style = _STANDINGS.get(run.standing.split()[0], ("✓", GOOD))
    return styled(f"{symbol} {run.standing}", style)


class _EveryQuestion(Provider):
    """The palette's entries for the questions."""

    async def discover(self) -> Hits:
        from normscope.tui.screens.ask import summary_of

        if isinstance(view := self.screen, View):
            for command in QUESTIONS:
                yield DiscoveryHit(f"Ask: {command}", partial(view.action_ask, command), help=summary_of(command))

    async def search(self, query: str) -> Hits:
        matcher = self.matcher(query)
        async for entry in self.discover():
            if score := matcher.match(title := str(entry.text)):
                yield Hit(score, matcher.highlight(title), entry.command, help=entry.help)


class View(Screen[None]):
    NAME: ClassVar[str]
    IS_ABOUT_RUN: ClassVar[bool] = True  # otherwise the run's parameters could be taken for the screen's own
    BINDINGS: ClassVar[list[BindingType]] = [
        *TAB_KEYS,
        Binding("escape", "leave_field", "Leave the field", show=False),
        Binding("A,a", "ask", "Ask…"),  # where a small a edits or filters, the screen's own meaning wins
    ]
    COMMANDS: ClassVar = {_EveryQuestion}

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace

    def compose(self) -> ComposeResult:
        self._set_size_classes()  # later, each would have all widgets styled anew
        with Horizontal(id="top"):
            yield Static("normscope", id="brand")
            yield TabBar(_TABS, self.NAME, id="views")
            yield Static(id="where")
        yield from self.body()
        yield Footer(compact=self.app.size.width < _FULL_FOOTER, show_command_palette=False)

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def follow(self) -> None:
        """Called when the workspace has changed, and when the screen comes into view."""
        tabs = {name: _TABS[name] for name in VIEWS if name != "answer" or self.workspace.asked or name == self.NAME}
        self.query_one("#views", TabBar).show(tabs, self.NAME)
        self.query_one("#views").styles.width = width = sum(len(label) + 2 for label in tabs.values())
        run, room = self.workspace.run, self.app.size.width - width - 1
        where = joined("no run" if self.workspace.is_read else "")
        if run:
            [(words, style)] = standing(self.workspace.whole_of(run) or run)
            number = f"run {run.number} "
            where = joined(number, styled(words if len(number + words) <= room else words[0], style))
        if self.workspace.problem:
            where = styled("✗ unreadable database", BAD)
        self.query_one("#brand").display = has_brand = room >= _BRAND_WIDTH + 24
        room -= length(where) + (_BRAND_WIDTH if has_brand else 0)
        parameters = f"{run.parameters} · " if run and self.IS_ABOUT_RUN else ""
        said = next(
            (text for text in (f"{self.workspace.db.name} · {parameters}", parameters) if len(text) <= room), ""
        )
        self.query_one("#where", Static).update(content(styled(said, MUTED), where), layout=False)
        for about in self.query("#about").results(Static):  # where the top bar has no room for the parameters
            about.display = bool(run) and not said
            about.update(content(styled(f"Run {run.number}: {run.parameters}" if run else "", MUTED)))

    @property
    def setting(self) -> Setting:
        """The model that the numbers on this screen belong to."""
        from normscope.tui.widgets.views import view_of  # it imports all kinds of run, which Inspect can do without

        return view_of(run).setting if (run := self.workspace.run) else {}

    @property
    def subject(self) -> tuple[list[AnyNorm], dict[str, Any]]:
        """The norms that a question would be about, and the parameters that their numbers here belong to."""
        return [], {}

    def action_ask(self, command: str | None = None) -> None:
        """Opens the form of a question, or first the list of all."""
        from normscope.tui.screens.ask import Ask, Questions

        norms, values = self.subject
        if run := self.workspace.run:
            values = {"run": run.number} | values

        def open_form(chosen: str | None) -> None:
            if chosen:
                self.app.push_screen(Ask(self.workspace, chosen, norms, values))

        if command:
            open_form(command)
        elif self.is_active:
            self.app.push_screen(Questions(norms), open_form)

    def come_from(self, other: "View") -> None:
        """Called when this screen has taken the place of another."""

    @property
    def notice(self) -> Notice:
        return self.query_one("#notice", Notice)

    def on_screen_resume(self) -> None:
        self.on_resize()

    def _set_size_classes(self) -> None:
        width, height = self.app.size
        self.set_class(width >= 140, "wide")
        self.set_class(height >= 45, "tall")

    def on_resize(self) -> None:
        self._set_size_classes()
        self.query_one(Footer).compact = self.app.size.width < _FULL_FOOTER
        self.follow()

    @on(TabBar.Picked, "#views")
    async def _switch(self, event: TabBar.Picked) -> None:
        await self.app.run_action(f"view('{event.name}')")

    def action_go(self, widget_id: str) -> None:
        """Moves the focus. Bind this with priority, or the keys that follow quickly would still go to the old focus."""
        self.set_focus(self.query_one(f"#{widget_id}"))

    def action_sort(self, table_id: str, reverse: bool = False) -> None:
        table = self.query_one(f"#{table_id}", ScrollTable)
        (table.reverse if reverse else table.sort_by_next)()

    def action_leave_field(self) -> None:
        if self.AUTO_FOCUS:
            self.set_focus(self.query_one(self.AUTO_FOCUS))

    def copy(self, text: str) -> None:
        """Copies through the terminal (OSC 52), so that it also works over SSH."""
        self.app.copy_to_clipboard(text)
        self.notify(text, title="Copied", markup=False, timeout=2)


class Dialog(ModalScreen[T | None]):
    """A dialog that Escape leaves with None. Enter in a field, or the first button, calls `submit`."""

    HEADING: ClassVar[str]
    VERB: ClassVar[str]
    AUTO_FOCUS = "Input"
    BINDINGS: ClassVar[list[BindingType]] = [*FORM_KEYS]

    def compose(self) -> ComposeResult:
        with VerticalScroll(classes="dialog", can_focus=False) as frame:
            frame.border_title, frame.border_subtitle = self.HEADING, f"Enter: {self.VERB.lower()} · Esc: cancel"
            yield from self.fields()
            yield Notice()
            with Horizontal(classes="buttons"):
                yield Button(self.VERB, "primary", id="submit", compact=True)
                yield Button("Cancel", compact=True)

    def fields(self) -> ComposeResult:
        raise NotImplementedError

    def submit(self) -> None:
        raise NotImplementedError

    async def end_with(self, result: T) -> None:
        """For a worker. Textual's `dismiss` would close whatever lies on top by now, such as the palette."""
        while not self.is_active:
            await asyncio.sleep(0.05)
        self.dismiss(result)

    def text(self, field: str) -> str:
        return self.query_one(f"#{field}", Field).value.strip()

    def on_input_submitted(self, event: Input.Submitted) -> None:
        self.submit()

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "submit":
            self.submit()
        else:
            self.dismiss(None)


class SlowDialog(Dialog[T]):
    """A dialog whose `outcome` takes a while. That is never begun twice, and a refusal leaves the dialog open."""

    is_working = False

    @property
    def takes_keys(self) -> bool:
        """Those that follow Enter are for the screen below."""
        return not self.is_working

    async def outcome(self) -> T:
        raise NotImplementedError

    def submit(self) -> None:
        if not self.is_working:
            self.is_working = True
            self._finish()

    @work
    async def _finish(self) -> None:
        try:
            await self.end_with(await self.outcome())
        except NormscopeError as error:
            self.query_one(Notice).say(error)
        self.is_working = False


def labelled(label: str, *controls: Widget) -> Horizontal:
    return Horizontal(Label(label), *controls, classes="labelled")
