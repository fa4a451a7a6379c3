"""The list of all questions, and the one form in which any of them is asked."""

import asyncio
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, ClassVar

from textual import events, on, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalGroup, VerticalScroll
from textual.content import Content
from textual.screen import ModalScreen
from textual.widget import Widget
from textual.widgets import Button, Input, Label, Static
from textual.worker import Worker

from normscope.core import NormscopeError
from normscope.core.common.parameters import PARAMETERS
from normscope.core.norms.notation import name_of
from normscope.core.norms.stochastic import AnyNorm
from normscope.runner.engine import slurm
from normscope.runner.questions import QUESTIONS, question_named
from normscope.runner.questions.groups import Running, Searching
from normscope.tui.state.background import RunnerProcess, if_slow, in_thread
from normscope.tui.state.form import NO_FIELD, Forecast, Form, label_of
from normscope.tui.state.work import Work, arguments_of, kinds_of
from normscope.tui.state.workspace import Changed, Workspace
from normscope.tui.text import Text, content, styled
from normscope.tui.widgets.controls import FORM_KEYS, Field, NormField, Notice
from normscope.tui.widgets.table import Rows, ScrollTable

_PAUSE = 0.15  # seconds after a key before the fields are checked
_VERY_LONG = 600.0  # seconds of work that do not start before their forecast has been on the screen
_FOR_SLURM = {
    "array": ("Slurm: shards", "(1)", "The work is cut into so many jobs of an array."),
    "cpus": ("Slurm: cores", "(1)", "The cores of each job."),
    "time": ("Slurm: time limit", "(up to 4h)", "The time limit of each job, after which it is requeued."),
}


def summary_of(command: str) -> str:
    prose, _ = question_named(command).description()
    return str(prose.partition("\n")[0])


class Questions(ModalScreen[str | None]):
    """Ends with the command of the question that was chosen. Typing narrows the list."""

    AUTO_FOCUS = "Input"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "dismiss", "Cancel"),
        Binding("down", "move(1)", "Next", priority=True),
        Binding("up", "move(-1)", "Previous", priority=True),
    ]

    def __init__(self, norms: Sequence[AnyNorm]) -> None:
        super().__init__()
        self._norms, self._listed = norms, list(QUESTIONS)

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog") as frame:
            frame.border_title = Content(f"Ask about {', '.join(map(name_of, self._norms))}" if self._norms else "Ask")
            frame.border_subtitle = "↑ ↓ Enter: choose · Esc: cancel"
            yield Field("", "type to narrow the list", id="narrow")
            table = ScrollTable(id="questions").add_class("marked")
            table.can_focus, table.styles.height = False, len(QUESTIONS)
            yield table

    def on_mount(self) -> None:
        self._narrow()

    @on(Input.Changed)
    def _narrow(self) -> None:
        typed = self.query_one(Field).value.strip().lower()
        fitting = (name for name in QUESTIONS if typed in f"{name} {summary_of(name)}".lower())
        listed = sorted(fitting, key=lambda name: not name.startswith(typed))
        lines: list[list[Text]] = [[styled(name, "bold"), summary_of(name)] for name in listed]
        cursor, self._listed = None if listed == self._listed else 0, listed
        self.query_one(ScrollTable).show(Rows.of(["", ""], lines, "ll", "No question has these letters."), cursor)

    def action_move(self, lines: int) -> None:
        self.query_one(ScrollTable).action_move(lines)

    @on(Input.Submitted)
    @on(ScrollTable.Chosen)
    def _choose(self) -> None:
        if self._listed and self.is_active:
            self.dismiss(self._listed[self.query_one(ScrollTable).cursor])


class Choice(Field):
    """A field for one of a few words, or for several. Space or a double click gives the next."""

    def __init__(self, value: str, placeholder: str, choices: list[str], *, id: str) -> None:
        super().__init__(value, placeholder, id=id)
        self._choices = [*(choice for choice in choices if f"({choice})" not in placeholder), ""]

    def _step(self) -> None:
        self.value = self._choices[(self._choices.index(self.value) + 1) % len(self._choices)]
        self.cursor_position = len(self.value)

    async def on_key(self, event: events.Key) -> None:
        """Textual calls the handlers of the base classes too, unless that is prevented."""
        if event.key == "space" and self.value in self._choices:
            event.prevent_default().stop()
            self._step()

    def on_click(self, event: events.Click) -> None:
        if event.chain == 2 and self.value in self._choices:
            self._step()


class Ask(ModalScreen[None]):
    """The form of one question. `values` are a screen's parameters, or with `as_given` a question's own."""

    NAME = "ask"
    AUTO_FOCUS = "Input"
    BINDINGS: ClassVar[list[BindingType]] = [
        *FORM_KEYS,
        Binding("ctrl+o", "unfold", "More fields", priority=True),
        Binding("ctrl+r", "begin('run')", "As a run", priority=True),
        Binding("f1", "app.help", "Help"),
    ]

    def __init__(
        self,
        workspace: Workspace,
        command: str,
        norms: Sequence[AnyNorm] = (),
        values: Mapping[str, Any] | None = None,
        as_given: bool = False,
    ) -> None:
        super().__init__()
        self.workspace, self._command, db = workspace, command, workspace.db
        self._form = Form(command, db, values or {}) if as_given else Form.about(command, db, norms, values or {})
        self._can_be_run = issubclass(self._form.kind, Running)
        self._can_be_submitted = self._can_be_run and slurm.is_here()
        self._checked: dict[str, str] = {}  # the texts whose forecast is on display
        self._asking: Worker[None] | None = None  # the check that follows Enter
        self._is_starting = False

    @property
    def takes_keys(self) -> bool:
        """Those that follow Enter are for the screen that comes next. In a field, they would cancel the asking."""
        return not self._is_starting and (self._asking is None or self._asking.is_finished)

    def compose(self) -> ComposeResult:
        form, unfolded = self._form, self._form.unfolded
        folded = [name for name in form.names if name not in unfolded]
        with Vertical(classes="dialog") as frame:
            frame.border_title = Content(f"{self._command}: {summary_of(self._command).rstrip('.')}")
            frame.border_subtitle = "Enter: ask · F1: help · Esc: cancel"
            with VerticalScroll(id="fields", can_focus=False):
                yield from map(self._row, unfolded)
                if folded or self._can_be_submitted:
                    yield Button(f"▸ {len(folded)} more (Ctrl+O)", id="unfold", compact=True)
                with VerticalGroup(id="folded"):
                    yield from map(self._row, folded)
                    for name, (label, usual, _) in _FOR_SLURM.items() if self._can_be_submitted else ():
                        yield _row(label, Field("", usual, id=f"slurm-{name}"))
            with VerticalGroup(id="foot"):
                yield Static(id="meaning", markup=False)
                yield Notice()
                yield Static("Checking…", id="forecast", markup=False)
                with Horizontal(classes="buttons"):
                    yield Button("Ask", "primary", id="usual", compact=True)
                    if self._can_be_run and not issubclass(form.kind, Searching):
                        yield Button("As a run", id="run", compact=True)
                    if self._can_be_submitted:
                        yield Button("Submit to Slurm", id="submit", compact=True)
                    yield Button("Cancel", id="cancel", compact=True)

    def _row(self, name: str) -> Widget:
        form = self._form
        text, placeholder = form.first_texts[name], form.placeholder(name)
        if choices := form.choices(name):
            return _row(label_of(name), Choice(text, placeholder, choices, id=name))
        kind = NormField if PARAMETERS[name].type in ("norm", "norms") else Field
        return _row(label_of(name), kind(text, placeholder, id=name))

    def on_mount(self) -> None:
        self._check()

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        name, said = str(event.widget.id), ""
        if name in self._form.names:
            said = self._form.help(name)
        elif name.startswith("slurm-"):
            _, _, said = _FOR_SLURM[name.removeprefix("slurm-")]
        self.query_one("#meaning", Static).update(content(said))

    def action_unfold(self) -> None:
        """They stay unfolded, so that no value counts unseen."""
        folded = self.query_one("#folded")
        if folded.children and not folded.display:
            folded.display = True
            self.set_focus(first := folded.query(Field).first(), scroll_visible=False)
            self.query_one("#unfold").display = False
            self.call_after_refresh(first.scroll_visible, animate=False)

    def on_input_changed(self) -> None:
        if not self._is_starting and self._is_open:
            self._check()

    def on_input_submitted(self) -> None:
        self.action_begin("usual")

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "cancel" and self.is_active:
            self.dismiss()
        elif event.button.id == "unfold":
            self.action_unfold()
        elif self.is_active:
            self.action_begin(str(event.button.id))

    def action_begin(self, how: str) -> None:
        if not self._is_starting and (how == "usual" or self._can_be_run):
            self._asking = self._check(how)

    @work(exclusive=True)
    async def _check(self, then: str | None = None) -> None:
        """`then` is the ID of the button by which to begin the work, if all is well."""
        if then is None:
            await asyncio.sleep(_PAUSE)
        if not self._is_open:
            return
        texts = {name: self.query_one(f"#{name}", Field).value for name in self._form.names}
        was_seen = texts == self._checked
        try:
            with if_slow(partial(self.query_one("#forecast", Static).update, "Checking…")):
                forecast = await in_thread(self._form.forecast, texts)
        except NormscopeError as error:
            forecast = Forecast(faults={NO_FIELD: str(error)})
        if self._is_open:
            self._checked = texts
            self._show(forecast, is_insistent=then is not None)
        if then and self.is_active and not forecast.faults and (was_seen or forecast.seconds < _VERY_LONG):
            self._is_starting = True
            self._begin(forecast, then)

    @property
    def _is_open(self) -> bool:
        """A worker can outlast the form by a moment."""
        return self in self.app.screen_stack

    def _show(self, forecast: Forecast, is_insistent: bool) -> None:
        for name in self._form.names:
            self.query_one(f"#{name}-fault", Notice).say(forecast.faults.get(name))
        self.query_one("#notice", Notice).say(forecast.faults.get(NO_FIELD), forecast.notes[:2])
        faulty = [name for name in forecast.faults if name != NO_FIELD]
        said = "" if forecast.faults else forecast.in_words()
        self.query_one("#forecast", Static).update(f"Correct the field “{label_of(faulty[0])}”." if faulty else said)
        if forecast.question:
            self.query_one("#usual", Button).label = "Start" if forecast.is_run else "Ask"
            self.query("#run").set(display=not forecast.is_run)
        for field in (self.query_one(f"#{name}") for name in faulty):
            if is_insistent:
                self.set_focus(field)
            if field is self.focused and isinstance(row := field.ancestors[1], Widget):
                self.call_after_refresh(row.scroll_visible, animate=False)

    @work(group="begin")
    async def _begin(self, forecast: Forecast, how: str) -> None:
        workspace, question, app = self.workspace, forecast.question, self.app
        try:
            if how == "usual" and not forecast.is_run:
                workspace.asked.append(Work(question))
                view = "answer"
            else:
                view = await self._start_run(question.changed(db=workspace.db), is_submitted=how == "submit")
        except NormscopeError as error:
            self._is_starting = False
            self.query_one("#notice", Notice).say(error)
            return
        app.post_message(Changed())
        if self.is_active:
            self.dismiss()
            app.call_later(app.run_action, f"view('{view}')")

    async def _start_run(self, question: Any, is_submitted: bool) -> str:
        """Returns the screen on which to watch it. Whoever starts a run from the list of runs stays there."""
        workspace, words = self.workspace, arguments_of(question)
        workspace.check_takes_runs()
        workspace.failure = None
        if is_submitted:
            workspace.jobs.append(RunnerProcess(["submit", *self._slurm_flags(), "--", *words]))
            self.notify("The run is being handed to Slurm.")
            return "runs"
        stays = self.app.current_mode == "runs"
        kinds = await in_thread(kinds_of, question) if stays else []
        workspace.jobs.append(job := RunnerProcess(words))
        workspace.asked.append(Work(question, job))
        workspace.awaited = kinds[0] if kinds else None
        return "runs" if stays else "answer"

    def _slurm_flags(self) -> list[str]:
        texts = {name: self.query_one(f"#slurm-{name}", Field).value.strip() for name in _FOR_SLURM}
        return [f"--{name}={text}" for name, text in texts.items() if text]


def _row(label: str, field: Field) -> Widget:
    """A field with its label, and under it the place for its fault."""
    return VerticalGroup(Horizontal(Label(label), field, classes="labelled"), Notice(f"{field.id}-fault"))
