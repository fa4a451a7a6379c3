"""The application: its screens, and the keys that hold on all of them.

It runs in a real terminal, which may go away, stall, or send bytes that are no text.
"""

import asyncio
import codecs
import os
import signal
import sys
import threading
import time
from collections.abc import Iterable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, ClassVar

from textual import on, work
from textual.app import App, SystemCommand
from textual.binding import Binding, BindingType
from textual.screen import Screen

from normscope.core.common.compilation import compiling
from normscope.core.common.system import HANG_UP
from normscope.core.norms.catalogue import CATALOGUE
from normscope.core.norms.notation import catalogued
from normscope.core.norms.stochastic import AnyNorm
from normscope.core.public.theory.model import PublicModel, with_mu_r
from normscope.runner.engine.stopping import on_stop_signals
from normscope.tui.screens.view import VIEWS, View
from normscope.tui.state.question import Question
from normscope.tui.state.workspace import OpenNorm, OpenNorms, OpenPopulation, Workspace
from normscope.tui.text import DARK, LIGHT
from normscope.tui.typing_ahead import TypingAhead
from normscope.tui.watching import Watching

_NORM_FIRST = 0.3  # seconds for drawing a norm that was named, before the database's libraries are loaded
_HUNG_UP = 128 + HANG_UP
_EXIT_PATIENCE = 10.0  # seconds that the application has, after a signal, to restore a terminal that is still there


class Normscope(Watching, TypingAhead):
    TITLE = "normscope"
    CSS_PATH = "app.tcss"
    CSS = "Footer.-compact FooterLabel { margin-right: 1; }"  # or the name of a group of keys touches the next key
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(str(n), f"view('{name}')", name.title(), show=False) for n, name in enumerate(VIEWS, 1)),
        Binding("left_square_bracket", "step_run(-1)", "Previous run", show=False),
        Binding("right_square_bracket", "step_run(1)", "Next run", show=False),
        Binding("t", "switch_theme", "Light or dark", show=False),
        Binding("K", "keep", "Keep", tooltip="Keep this norm in your library"),
        Binding("N", "library('library')", "Library", tooltip="Show your library of norms"),
        Binding("H", "library('history')", "History", show=False, tooltip="Show the history of norms"),
        Binding("question_mark,f1", "help", "Help"),
        Binding("q", "quit", "Quit"),
    ]

    def __init__(
        self, db: Path, run: int | None = None, norm: AnyNorm | None = None, hint: str | None = None, mu_r: float = 0
    ) -> None:
        super().__init__(Workspace(db, run))
        self._first, self._hint = norm and Question(norm, model=with_mu_r(PublicModel(), mu_r)), hint
        self.animation_level = "none"
        for theme in (DARK, LIGHT):
            self.register_theme(theme)
        # Assigning the theme would have all the CSS read three more times before the first screen.
        self.set_reactive(App.theme, DARK.name)
        self.stylesheet.set_variables(self.get_css_variables())
        for name in VIEWS:
            self.add_mode(name, partial(self._view, name))

    def _view(self, name: str) -> View:
        """Makes a screen. It is imported only now, so that the first screen does not wait for the others."""
        view: View = getattr(import_module(f"normscope.tui.screens.{name}"), name.title())(self.workspace)
        return view

    async def on_mount(self) -> None:
        compiling.listen(self._note_compiling)
        if self._hint:
            self.notify(self._hint, severity="warning", markup=False)
        if self._first:
            await self._open_norm(OpenNorm(self._first))
            self._watch_database(after=_NORM_FIRST)
        else:
            self._watch_database()
            await self.switch_mode("runs")

    def on_unmount(self) -> None:
        compiling.listen(None)

    def _note_compiling(self, notice: str) -> None:
        """Is called in the thread that compiles, in place of printing, which would spoil the screen."""
        self.call_later(self._say_during, threading.current_thread(), notice)

    @work(group="watch")
    async def _say_during(self, thread: threading.Thread, notice: str) -> None:
        self.notify(notice, timeout=120)
        while thread.is_alive():
            await asyncio.sleep(0.2)
        self.clear_notifications()
        compiling.announce_anew()

    @on(OpenNorm)
    async def _open_norm(self, message: OpenNorm) -> None:
        self.workspace.question = message.question
        await self.action_view("inspect")

    @on(OpenNorms)
    async def _open_norms(self, message: OpenNorms) -> None:
        self.workspace.selection = message.selection
        await self.action_view("browse")

    @on(OpenPopulation)
    async def _open_population(self, message: OpenPopulation) -> None:
        self.workspace.scenario = message.scenario
        await self.action_view("population")

    async def action_view(self, name: str) -> None:
        while len(self.screen_stack) > 1 and isinstance(self.screen, View):
            self.pop_screen()  # not awaited, since after a click this runs in that very screen
        left = self.screen
        await self.switch_mode(name)
        self._follow()
        if isinstance(left, View) and isinstance(self.screen, View) and left is not self.screen:
            self.screen.come_from(left)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "keep":  # only some screens ever have a norm
            return isinstance(self.screen, View) and type(self.screen).subject is not View.subject
        return super().check_action(action, parameters)

    def action_library(self, tab: str) -> None:
        from normscope.tui.screens.library import Library

        if isinstance(self.screen, Library):
            self.screen.show_tab(tab)
        elif isinstance(self.screen, View):
            self.push_screen(Library(self.workspace, tab))

    def action_keep(self) -> None:
        if isinstance(self.screen, View) and (norms := self.screen.subject[0]):
            self._keep(norms[0])
        else:
            self.notify("There is no norm here to keep. Open one first.", severity="warning")

    def _keep(self, norm: AnyNorm, then_quit: bool = False) -> None:
        from normscope.tui.screens.editing import Editing
        from normscope.tui.screens.keeping import Keep

        async def kept(named: AnyNorm | None) -> None:
            if named is None:
                return
            self.workspace.trail.kept.add(named)
            self.notify(f"{named.given_name} is in your library.", markup=False, timeout=3)
            if isinstance(self.screen, Editing):
                self.screen.take_name(named)
            if then_quit:
                await self.action_quit()

        self.push_screen(Keep(norm), kept)

    async def action_quit(self) -> None:
        from normscope.tui.screens.keeping import Quit

        if not (unsaved := self.workspace.trail.unsaved) or isinstance(self.screen, Quit):
            self.exit()
        else:
            self.push_screen(Quit(unsaved), lambda keeps: self._keep(unsaved[0], then_quit=True) if keeps else None)

    def action_switch_theme(self) -> None:
        self.theme = LIGHT.name if self.current_theme.dark else DARK.name

    def action_help(self) -> None:
        from normscope.tui.screens.help import Help

        if name := getattr(self.screen, "NAME", None):  # a small dialog has none
            self.push_screen(Help(name))

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        if isinstance(screen, View):
            for name in VIEWS:
                yield SystemCommand(f"Go to {name.title()}", "Show that screen", partial(self.action_view, name))
            actions = {active.binding.action: active for active in reversed(screen.active_bindings.values())}
            for action, active in actions.items():
                if active.binding.tooltip and active.enabled:
                    hint = f"Key: {self.get_key_display(active.binding)}"
                    yield SystemCommand(active.binding.tooltip, hint, partial(self.run_action, action, active.node))
            for entry in CATALOGUE:
                opening = partial(self.post_message, OpenNorm(Question(catalogued(entry.name))))
                yield SystemCommand(f"Inspect {', '.join((entry.name, *entry.aliases))}", entry.citation, opening)
            yield SystemCommand("Help", "The keys, and a legend of the notation", self.action_help)
        yield from (command for command in super().get_system_commands(screen) if command.title != "Maximize")


def run_in_terminal(app: App[None]) -> int:
    """Runs the application, and returns the exit status. If Textual keeps the process alive, this ends it."""
    signals: list[int] = []

    def leave(number: int, _: object) -> None:
        """An exception here would end the application in the middle of whatever it is doing."""
        signals.append(number)
        if not app.is_running:
            sys.exit(128 + number)
        asyncio.get_running_loop().call_soon_threadsafe(app.exit, None, 128 + number)

    # Textual draws on standard error, even if that is redirected, and has no setting for how it decodes keys.
    sys.__stderr__ = sys.__stdout__  # type: ignore[misc]
    driver = vars(sys.modules[app.driver_class.__module__])
    driver["getincrementaldecoder"] = lambda name: partial(codecs.getincrementaldecoder(name), "ignore")
    try:
        with on_stop_signals(leave):
            threading.Thread(target=_watch_terminal, args=(signals,), daemon=True).start()
            app.run()
    finally:
        if not _has_terminal():
            os._exit(_HUNG_UP)  # an ordinary exit would try to write to it, and wait for Textual's threads
    return 1 if app.return_code is None else app.return_code  # a crash in Textual's input thread sets none


def _has_terminal() -> bool:
    return os.isatty(0) and os.isatty(1)


def _watch_terminal(signals: list[int]) -> None:
    """Asks the application to exit once its terminal is gone, and ends the process if it is asked in vain.

    Textual reads a lost terminal for ever, and blocks its event loop on output that nobody takes. So this is a thread.
    """
    while _has_terminal() and not signals:
        time.sleep(0.1)
    if not signals:  # SIGHUP is ignored, or was sent only to the shell
        signal.raise_signal(signal.SIGTERM)
    deadline = time.monotonic() + _EXIT_PATIENCE
    while _has_terminal() and time.monotonic() < deadline:
        time.sleep(0.1)
    time.sleep(1)  # for an orderly exit, which lets an export clear away its unfinished file
    os._exit(128 + signals[0] if _has_terminal() else _HUNG_UP)
