"""What the screens that show a result have in common: its keys, a point of a grid, and the dialogs for a result."""

import os
from pathlib import Path
from typing import Any, ClassVar

from textual import on, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Button, Static

from normscope.core import InputError, NormscopeError
from normscope.core.common.arguments import real_number
from normscope.core.common.grid import Grid
from normscope.core.common.result import Result
from normscope.core.common.system import in_home
from normscope.core.finite.evolve.groups import GroupModel
from normscope.core.norms.notation import as_text
from normscope.core.norms.stochastic import AnyNorm
from normscope.core.public.theory.model import PublicModel
from normscope.tui.screens.ask import Ask
from normscope.tui.screens.view import Dialog, SlowDialog, View, labelled
from normscope.tui.state.background import abandoning, in_thread
from normscope.tui.state.form import in_form_words, label_of
from normscope.tui.state.question import Question
from normscope.tui.state.result import Row, outline, save
from normscope.tui.state.tournament import extended, is_competition, lacks_groups, place_of
from normscope.tui.state.workspace import OpenNorm
from normscope.tui.text import MUTED, content, styled
from normscope.tui.widgets.controls import Field, NormField, Notice, Page
from normscope.tui.widgets.pictures import Pictures
from normscope.tui.widgets.result import ResultPanel, SheetTable
from normscope.tui.widgets.table import ScrollTable

_OF_A_RESULT = {"turn", "order", "save", "repeat", "change", "extend"}  # actions


class Showing(View):
    """It has a panel for the whole result, and one that takes its place while a point of a grid is open."""

    ALLOW_SELECT = False  # Textual fails if a selection begins on a paragraph that is just being replaced
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("v", "turn", "Chart", tooltip="Show the next chart, or the tables"),
        Binding("s", "order(False)", "Sort", show=False, tooltip="Sort by the next column"),
        Binding("S", "order(True)", "Reverse", show=False, tooltip="Reverse the order"),
        Binding("e", "save", "Save", tooltip="Save the CSV, the JSON or the figure"),
        Binding("y", "repeat", "Repeat", tooltip="Show and copy the command line and the Python"),
        Binding("c", "change", "Change", tooltip="Change the question, and ask it again"),
        Binding("p", "extend", "Groups", tooltip="Solve it in groups, or show who invades a norm"),
    ]

    def result_panels(self) -> ComposeResult:
        self.whole, self.point = ResultPanel(id="whole"), ResultPanel(id="point")
        yield Static(id="solving")
        yield self.whole
        yield self.point

    @property
    def panel(self) -> ResultPanel:
        return self.point if self.point.outline else self.whole

    @property
    def result(self) -> Any:
        """The one on display, or None."""
        return self.panel.outline.result if self.is_mounted and self.panel.outline else None

    @property
    def _row(self) -> Row | None:
        return self.focused.row if isinstance(self.focused, SheetTable) else None

    @property
    def subject(self) -> tuple[list[AnyNorm], dict[str, Any]]:
        """The norm or the point with the cursor, and otherwise the whole."""
        if not (shown := self.panel.outline):
            return [], {}
        result, row, norms = self.result, self._row, shown.norms
        if row and row.point is not None:
            result = result[row.point]
            norms = list(getattr(result, "named_norms", norms))
        return [row.norm] if row and row.norm else norms, _values_of(result)

    @property
    def command_of_run(self) -> str | None:
        """The command that began the run on display, for a result whose own question is not known."""
        run = self.workspace.run
        return run.command_to_repeat() if run and self.IS_ABOUT_RUN else None

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action not in _OF_A_RESULT:
            return True
        if (result := self.result) is None:
            return False
        has = {"turn": self.panel.pictures.pictures, "change": result.question, "extend": is_competition(result)}
        return bool(has.get(action, True))

    def clear_result(self) -> None:
        self.workers.cancel_group(self, "further")
        self._say_solving("")
        self.whole.clear()
        self.point.clear()
        self.refresh_bindings()

    async def present(self, result: Result, panel: ResultPanel | None = None) -> None:
        """Shows a result, by default as the whole."""
        panel = panel or self.whole
        found = await in_thread(outline, result)
        try:
            panel.show(found)
        except Exception as error:  # one odd result must not end the application
            panel.clear()
            raise NormscopeError(f"This cannot be shown. Unexpected {type(error).__name__}: {error}") from error
        self.whole.display = not self.point.outline
        self.refresh_bindings()
        if lacks_groups(result):
            self._extend(panel, result, GroupModel(), getattr(result, "explained", ()))

    def _say_solving(self, text: str) -> None:
        line = self.query_one("#solving", Static)
        line.display = bool(text)
        line.update(content(styled(text, MUTED)))

    @work(group="further", exclusive=True)
    async def _extend(self, panel: ResultPanel, result: Any, model: GroupModel, explained: tuple[int, ...]) -> None:
        self._say_solving(f"Solving it in groups, with {model}…")
        try:
            with abandoning() as abandoned:
                await self.present(await in_thread(extended, result, model, explained, abandoned), panel)
        except NormscopeError as error:
            self.notice.say(error)
        self._say_solving("")

    @work(group="further", exclusive=True)
    async def _open(self, point: int) -> None:
        if isinstance(grid := self.result, Grid):
            self._say_solving("Opening the point…")
            try:
                await self.present(grid[point], self.point)
            except NormscopeError as error:
                self.notice.say(error)
            self._say_solving("")

    @on(Pictures.Chosen)
    def _open_from_chart(self, event: Pictures.Chosen) -> None:
        self._open(event.point)

    @on(ScrollTable.Chosen, "SheetTable")
    def _open_row(self) -> None:
        if (row := self._row) and row.point is not None:
            self._open(row.point)
        elif row and row.norm:
            self.post_message(OpenNorm(_inspecting(row.norm, self.result)))

    def action_leave_field(self) -> None:
        if self.point.outline:
            self.workers.cancel_group(self, "further")
            self._say_solving("")
            self.point.clear()
            self.whole.display = True
            self.whole.take_focus()
            self.refresh_bindings()
        else:
            super().action_leave_field()

    def action_turn(self) -> None:
        self.panel.turn()

    def action_order(self, reverse: bool) -> None:
        if isinstance(table := self.focused, SheetTable):
            (table.reverse if reverse else table.sort_by_next)()

    def action_save(self) -> None:
        def tell(path: Path | None) -> None:
            if path:
                self.notify(f"Wrote {path}.", markup=False)

        if self.is_active:
            self.app.push_screen(Save(self.result), tell)

    def action_repeat(self) -> None:
        def copy(text: str | None) -> None:
            if text:
                self.copy(text)

        if self.is_active:
            self.app.push_screen(Repeat(self.result, self.command_of_run), copy)

    def action_change(self) -> None:
        self.change(self.result.question)

    def change(self, question: Any) -> None:
        if self.is_active:
            self.app.push_screen(Ask(self.workspace, question.command_name, values=question.given, as_given=True))

    def action_extend(self) -> None:
        panel, result, row = self.panel, self.result, self._row

        def take(asked: tuple[GroupModel, tuple[int, ...]] | None) -> None:
            if asked and panel.outline:
                self._extend(panel, result, *asked)

        if self.is_active:
            self.app.push_screen(Groups(result, row.norm if row else None), take)


def _values_of(result: Any) -> dict[str, Any]:
    """The parameters that a result's numbers belong to."""
    if hasattr(result, "named_norms"):  # it was simulated, and a stored tournament has no question
        options: dict[str, Any] = result.parameters.in_use if result.is_built_in else {}
        return options | {"players": result.size, "bc": result.bc, "selection": result.values.get("selection")}
    return dict(result.question.values) if result.question else {}


def _inspecting(norm: AnyNorm, result: Any) -> Question:
    """With the result's own parameters, as far as the paper's model has them."""
    for analysis in getattr(result, "analyses", [result]):
        if hasattr(analysis, "margins") and norm == (analysis.given or analysis.norm):
            return Question(analysis.norm, analysis.bc, analysis.model, analysis.method)
    model = result.game.model.rates if hasattr(result, "rest_points") else PublicModel()
    try:
        return Question(norm, real_number(_values_of(result).get("bc"), "b/c"), model)
    except InputError:  # it has several, or one that this model does not take
        return Question(norm, model=model)


class Save(SlowDialog[Path]):
    HEADING, VERB = "Save the result", "Save"

    def __init__(self, result: Result) -> None:
        super().__init__()
        self._result = result
        self._may_replace: Path | None = None

    def fields(self) -> ComposeResult:
        yield labelled("File", Field(f"{getattr(self._result.question, 'command_name', 'result')}.csv", id="file"))
        yield Static(
            "The ending says what to save:\n.csv              tidy rows, each with all parameters\n"
            ".json             all of the result, with its warnings and methods\n.pdf .svg .png    the figure",
            classes="hint",
        )

    async def outcome(self) -> Path:
        path = in_home(self.text("file"))
        if path != self._may_replace and await in_thread(os.path.isfile, path):
            self._may_replace = path
            raise InputError(f"{path} exists. Press Enter again to replace it.")
        self.query_one(Notice).say(notes=["Writing…"])
        await in_thread(save, self._result, path)
        return path


class Repeat(Dialog[str]):
    """Ends with the text to copy."""

    HEADING, VERB = "Repeat the result", "Copy the command"
    AUTO_FOCUS = "#submit"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("y", "copy('command')", "Copy the command"),
        Binding("Y", "copy('call')", "Copy the Python"),
    ]

    def __init__(self, result: Any, command_of_run: str | None) -> None:
        super().__init__()
        self._texts: dict[str, str] = {}
        self._note = None
        try:
            if result.question:
                self._texts["call"] = result.question.call()
            self._texts["command"] = result.command()
        except InputError as error:
            self._note = str(error)
        if command_of_run and not self._texts:
            self._texts["command"] = command_of_run
            self._note = "This is the command that began the whole run. It may ask for other groups or points."

    def fields(self) -> ComposeResult:
        for name, title in (("command", "In a shell (y copies)"), ("call", "After import normscope (Y copies)")):
            if name in self._texts:
                yield Static(title, classes="title")
                yield Page(Static(self._texts[name], markup=False), classes="code")

    def on_mount(self) -> None:
        self.query_one(Notice).say(None, [self._note] if self._note else [])
        if "call" in self._texts:
            self.query_one(".buttons").mount(Button("Copy the Python", id="call", compact=True), after="#submit")

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "call":
            event.prevent_default()
            self.action_copy("call")

    def submit(self) -> None:
        self.action_copy("command")

    def action_copy(self, name: str) -> None:
        if self.is_active:
            self.dismiss(self._texts.get(name))


class Groups(Dialog[tuple[GroupModel, tuple[int, ...]]]):
    """Ends with the model of the groups, and the place of any norm whose invasions are wanted."""

    HEADING, VERB = "Groups and invasions", "Solve"

    def __init__(self, result: Any, norm: AnyNorm | None) -> None:
        super().__init__()
        self._result, self._norm = result, norm
        self._model = result.groups.model if result.groups else GroupModel()

    def fields(self) -> ComposeResult:
        yield labelled("who invades the norm", NormField(as_text(self._norm) if self._norm else "", id="norm"))
        for name, value in vars(self._model).items():
            yield labelled(label_of(name), Field(f"{value:.15g}", id=name))
        yield Static(
            "σ is how much payoffs count when a player imitates another group, and r the chance to try a random norm "
            "instead. Nothing is simulated again.",
            classes="hint",
        )

    def submit(self) -> None:
        try:
            model = GroupModel(**{name: real_number(self.text(name), name) for name in vars(self._model)})
            self.dismiss((model, (place_of(self._result, text),) if (text := self.text("norm")) else ()))
        except NormscopeError as error:
            self.query_one(Notice).say(in_form_words(str(error).replace("until", "--until")))
