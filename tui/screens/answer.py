"""The answers to the questions that were asked here: the progress of the work, and then its result."""

import time
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widgets import Static

from normscope.core import NormscopeError
from normscope.core.common.system import shell_line
from normscope.runner.engine.run import Run
from normscope.runner.queries.runs import AnyRun
from normscope.tui.screens.showing import Showing
from normscope.tui.state.background import in_thread
from normscope.tui.state.question import Setting, of_paper, of_population
from normscope.tui.state.work import Work, arguments_of
from normscope.tui.text import MUTED, Text, bar, content, joined, styled
from normscope.tui.widgets.controls import Notice

_BETWEEN_LOOKS = 0.2  # seconds
_MOST_KEPT = 30  # answers
_NOTHING_YET = "Nothing has been asked yet. Press A on any screen."


class Answer(Showing):
    NAME = "answer"
    IS_ABOUT_RUN = False
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("x", "cancel", "Cancel", tooltip="Cancel the work, or stop its run"),
        Binding("left_square_bracket", "step(-1)", "Previous answer", show=False, tooltip="Show the previous answer"),
        Binding("right_square_bracket", "step(1)", "Next answer", show=False, tooltip="Show the next answer"),
    ]
    _work: Work | None = None  # on display
    _latest: Work | None = None  # as far as this screen has seen
    _partial: AnyRun | None = None  # whose finished points were last read
    _rested_at = 0.0  # the time from which they may be read again

    def body(self) -> ComposeResult:
        with Horizontal(id="asked-bar"):
            yield Static(id="asked")
            yield Static(id="progress")
        yield Notice()
        yield from self.result_panels()

    def on_mount(self) -> None:
        self.set_interval(_BETWEEN_LOOKS, self._look)

    @property
    def setting(self) -> Setting:
        if hasattr(result := self.result, "named_norms"):
            return of_population(result.parameters, result.size, result.bc)
        return of_paper(result.model, result.bc) if hasattr(result, "margins") else {}

    def follow(self) -> None:
        super().follow()
        asked = self.workspace.asked
        if not asked:
            self.notice.say(None, [_NOTHING_YET])
        elif asked[-1] is not self._latest:
            for earlier in asked[:-1] if asked[-1].job is None else ():  # one piece of work has all the cores
                if not (earlier.job or earlier.is_over):
                    self._cancel(earlier)
            del asked[:-_MOST_KEPT]
            self._latest = asked[-1]
            self._turn_to(asked[-1])

    def _turn_to(self, asked: Work) -> None:
        self._work, self._partial, self._rested_at = asked, None, 0.0
        self.workers.cancel_group(self, "show")
        self.clear_result()
        self.notice.say(asked.failure)
        place, count = self.workspace.asked.index(asked) + 1, len(self.workspace.asked)
        among = styled(f"{place} of {count} · " if count > 1 else "", MUTED)
        self.query_one("#asked", Static).update(content(among, _in_short(asked)))
        if asked.result is not None:
            self._show(asked)
        elif asked.failure and asked.job and asked.question.is_grid:
            self._show_partial(asked)
        self._look()

    def _look(self) -> None:
        """Takes the work on display a step further, and shows how far it is."""
        if (asked := self._work) is None or not self.is_current:
            return
        said: Text = ""
        if asked.is_over:
            pass
        elif asked.job in self.workspace.jobs:
            said = self._watch_run(asked)
        elif asked.job and asked.job.process.returncode:
            self._fail(asked, asked.job.failure or "The run ended unfinished. Press 1 to see it, or to resume it.")
            if asked.question.is_grid:
                self._show_partial(asked)
        else:
            if not asked.is_begun:
                asked.is_begun = True
                self._answer(asked)
            said = _progress(asked.task, asked.share) if asked.task else styled("Working…", MUTED)
        self.query_one("#progress", Static).update(content(said))

    def _watch_run(self, asked: Work) -> Text:
        if (run := asked.run_among(self.workspace.runs)) is None:
            return styled("Starting the run…", MUTED)
        self.workspace.chosen = run.number
        if asked.question.is_grid and run != self._partial and time.monotonic() > self._rested_at:
            self._partial, self._rested_at = run, float("inf")
            self._show_partial(asked)
        return _progress(f"Run {run.number}, which goes on if you quit", run.blocks_done / max(run.blocks_total, 1))

    @work(group="show", exclusive=True)
    async def _show_partial(self, asked: Work) -> None:
        began = time.monotonic()
        try:
            await self.present(await in_thread(asked.answer))
        except NormscopeError:  # no point is finished yet. A real fault shows once the run ends.
            pass
        finally:  # most of the processor is left to the run
            self._rested_at = time.monotonic() + max(1, 4 * (time.monotonic() - began))

    @work(group="answer")
    async def _answer(self, asked: Work) -> None:
        try:
            result = await in_thread(asked.answer)
        except NormscopeError as error:
            self._fail(asked, asked.failure or str(error))
            return
        if not asked.is_over:
            asked.result = result
            if asked is self._work:
                self._show(asked)

    @work(group="show", exclusive=True)
    async def _show(self, asked: Work) -> None:
        self.query_one("#progress", Static).update("")
        assert asked.result is not None
        try:
            await self.present(asked.result)
        except NormscopeError as error:
            self.notice.say(error)
        else:
            if isinstance(run := asked.result, Run) and run.db == self.workspace.db:
                self.workspace.chosen = run.number
                self.notice.say(None, [f"Press 2 for the overview of run {run.number}, and 3 for its norms."])
                self.follow()

    def _fail(self, asked: Work, why: str) -> None:
        asked.failure = why
        if asked is self._work:
            self.notice.say(why)
            self.refresh_bindings()

    def _cancel(self, asked: Work) -> None:
        asked.cancelled.set()
        self._fail(asked, "This was cancelled. Press c to ask it again.")

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "cancel":
            return self._work is not None and not self._work.is_over
        if action == "change" and self._work:
            return True
        return super().check_action(action, parameters)

    def action_cancel(self) -> None:
        if (asked := self._work) and asked.job and not asked.job.has_ended:
            asked.job.process.terminate()  # it ends after its next commit
        elif asked:
            self._cancel(asked)

    def action_change(self) -> None:
        if self.point.outline and self.result.question:
            super().action_change()
        elif self._work:
            self.change(self._work.question)

    def action_step(self, step: int) -> None:
        asked = self.workspace.asked
        if self._work in asked and 0 <= (place := asked.index(self._work) + step) < len(asked):
            self._turn_to(asked[place])


def _in_short(asked: Work) -> str:
    try:
        return shell_line(arguments_of(asked.question))
    except NormscopeError:
        return str(asked.question.command_name)


def _progress(task: str, share: float) -> Text:
    return joined(styled(f"{task} ", MUTED), bar(min(share, 1), 10), f"{share:5.0%}")
