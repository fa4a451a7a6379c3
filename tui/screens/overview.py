"""A run at a glance: its classes, its CESS against b/c, and its stationary fractions; or its estimates or result."""

import time
from typing import Any, ClassVar

import numpy as np
from textual import on, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.geometry import Region
from textual.widgets import Static, Tree

from normscope.core import NormscopeError
from normscope.core.norms.stochastic import AnyNorm
from normscope.core.sets.selection import Selection
from normscope.core.sets.statistics import histograms
from normscope.runner.engine.kind import NoResultYet
from normscope.runner.queries.runs import NormRun
from normscope.tui import layouts
from normscope.tui.screens.showing import Showing
from normscope.tui.state.background import abandoning, in_thread
from normscope.tui.state.listing import RunCache
from normscope.tui.state.workspace import OpenNorms
from normscope.tui.text import content, styled
from normscope.tui.widgets.charts import STACK_BINS, Chart, Curves, Histogram, round_ticks
from normscope.tui.widgets.controls import Notice, Tiles
from normscope.tui.widgets.overview import Classes, Estimates, cooperation_counts
from normscope.tui.widgets.table import Bars, ScrollTable
from normscope.tui.widgets.views import OverviewData, PrivateView, PublicView, ResultView, estimate_rows, view_of

_LEAST_REST = 1.0  # seconds


class Overview(Showing):
    NAME = "overview"
    AUTO_FOCUS = "#classes"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "browse", "Browse these", priority=True),
        Binding("tab", "app.focus_next", "Next panel", show=False, priority=True),
        Binding("r", "reload", "Reload", tooltip="Read the run again now"),
    ]
    _cache: RunCache | None = None  # of the run that is on display, or is being read
    _found: OverviewData | None = None
    _is_resting = False  # between two readings of a live run
    _described: Selection | None = None
    _awaited: int | None = None  # how many runs were complete when this one was found to have no result yet

    def body(self) -> ComposeResult:
        yield Static(id="about")
        yield Static(id="estimate")
        yield Notice()
        with Tiles(self._places, id="overview"):
            yield Classes(id="classes")
            yield Chart("CESS at every b/c", id="curve")
            yield Bars(id="ratios")
            yield Histogram(id="fractions")
        yield Estimates(id="estimates")
        yield from self.result_panels()

    def _places(self, area: Region) -> layouts.Places:
        if not (self._cache and (found := self._found)):
            return {}
        tree, k = self.query_one(Classes).needed, self._cache.run.parameters.reputations
        return layouts.overview(area, tree, len(found.totals.cess_by_bc), k, found.has_curve)

    def action_reload(self) -> None:
        if run := self.workspace.run:
            self._read(self.workspace.cache(run, fresh=True))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        run = self.workspace.run
        if action == "browse":
            return not (run and isinstance(view_of(run), ResultView))
        if action == "reload":
            return bool(run and (run.state == "running" or not self._cache))
        return super().check_action(action, parameters)

    @property
    def subject(self) -> tuple[list[AnyNorm], dict[str, Any]]:
        if self.result is not None or (run := self.workspace.run) is None:
            return super().subject
        _, given = run.parameters.asked() or (None, {})
        return [], given

    def follow(self) -> None:
        super().follow()
        if (run := self.workspace.run) is None:
            self._cache = None
            self._clear(self.workspace.problem, [] if self.workspace.problem else [self.workspace.why_no_run])
        elif (cache := self.workspace.cache(run, fresh=not self._is_resting)) is not self._cache:
            self._read(cache)
        elif self._awaited not in (None, self._complete_runs):
            self._read(cache)  # a tournament's result also depends on other runs

    @property
    def _complete_runs(self) -> int:
        return sum(not run.is_partial for run in self.workspace.runs)

    def _read(self, cache: RunCache) -> None:
        """Reads a run. The numbers of an earlier reading of the same run stay up meanwhile."""
        run, earlier = cache.run, self._cache.run if self._cache else None
        if not (earlier and (earlier.db, earlier.number, earlier.created) == (run.db, run.number, run.created)):
            self._clear(None, [f"Reading run {run.number}…"])
        self._cache, self._is_resting = cache, run.state == "running"
        self.refresh_bindings()
        self._show(cache)

    def _clear(self, error: object, notes: list[str]) -> None:
        self.workers.cancel_node(self)
        self._found = self._awaited = None
        self.notice.say(error, notes)
        self.query_one(Chart).show("Reading the run…")
        self.query("#overview, #estimate").set(display=False)
        self.clear_result()
        self.query_one(Estimates).clear()

    @work(exclusive=True, group="data")
    async def _show(self, cache: RunCache) -> None:
        began, view = time.monotonic(), view_of(cache.run)
        try:
            await getattr(self, f"_show_{view.overview}")(view, cache)
        except NormscopeError as error:
            self._cache = None
            self.refresh_bindings()
            self.notice.say(error)
            self.clear_result()
        if self._is_resting:  # most of the processor, and of the database's time, is left to the search
            self.set_timer(max(_LEAST_REST, 4 * (time.monotonic() - began)), self._end_rest)

    async def _show_classes(self, view: PublicView, cache: RunCache) -> None:
        found, is_first = await in_thread(view.overview_data, cache), self._found is None
        self._show_data(view.run, found)
        self._describe(self._pointed_at or found.selection, quietly=not is_first)
        if found.has_curve:
            curve = await in_thread(view.stable_curve, cache)
            self.query_one(Chart).show(_curves(curve) if curve else "This run is too large to draw.")
        elif self._is_resting:
            await in_thread(cache.listing, self._described or found.selection)  # the histograms wait for this

    async def _show_estimates(self, view: PrivateView, cache: RunCache) -> None:
        panels = self.query_one(Estimates)
        self.notice.say(None, cache.run.warnings)
        self._say_estimate(view.in_whole_space)
        panels.show_tally(view)
        with abandoning() as abandoned:
            panels.show_counts(await in_thread(cooperation_counts, cache.all_chunks(abandoned)))

    async def _show_result(self, view: ResultView, cache: RunCache) -> None:
        run, complete_runs, self._awaited = view.run, self._complete_runs, None
        try:
            result = await in_thread(run.quiet_result, partial=run.is_partial)
        except NormscopeError as error:
            if not (run.is_partial or isinstance(error, NoResultYet)):
                raise
            self._awaited = complete_runs
            self.notice.say(None, [f"There is no result yet. {run.partial_note}" if run.is_partial else str(error)])
            return
        await self.present(result)
        self.notice.say(None, [warning for warning in run.warnings if warning not in result.warnings])

    def _say_estimate(self, parts: list[str]) -> None:
        line = self.query_one("#estimate", Static)
        line.update(content(styled(" · ".join(parts), "bold")))
        line.display = bool(parts)

    def _end_rest(self) -> None:
        self._is_resting = False
        if self.is_active:
            self.follow()

    def _show_data(self, run: NormRun, found: OverviewData) -> None:
        is_first, self._found = self._found is None, found
        self.notice.say(None, found.notes)
        partial = " (partial)" if run.is_partial else ""
        pairs = estimate_rows(found.totals.estimate) if found.totals.estimate else []
        self._say_estimate([f"{label.strip()}: {value}" for label, value in pairs])
        self.query_one("#overview").display = True
        tree, table = self.query_one(Classes), self.query_one("#ratios", Bars)
        tree.border_title = Content(f"{found.title}{partial}")
        tree.show(found)
        table.border_title = f"CESS against b/c{partial}"
        table.show_counts({f"{bc:.15g}": n for bc, n in found.totals.cess_by_bc.items()})
        self.query_one(Chart).border_title = f"CESS at every b/c{partial}"
        self.query_one("#overview", Tiles).rearrange()
        if is_first and not (table.has_focus and table.rows.count):
            self.set_focus(tree)

    @work(exclusive=True, group="fractions")
    async def _describe(self, selection: Selection, quietly: bool = False) -> None:
        stack, self._described = self.query_one("#fractions", Histogram), selection
        if (cache := self._cache) is None:
            return
        if not quietly:
            stack.border_title, stack.border_subtitle = "Stationary fractions", "log scales"
            stack.show("Reading the run…")
        try:
            with abandoning() as abandoned:
                listing = await in_thread(cache.listing, selection, abandoned)
            found = await in_thread(histograms, listing.families, STACK_BINS)
        except NormscopeError as error:
            stack.show(str(error))
        else:
            cut = " (first rows only)" if listing.is_cut else ""
            stack.border_title = Content(f"h: {listing.title}{cut}")
            stack.show(found if len(listing.families) else "There are no such norms.")

    @property
    def _pointed_at(self) -> Selection | None:
        if self._found is None:  # the tree may still hold the classes of another run
            return None
        table, node = self.query_one("#ratios", ScrollTable), self.query_one(Classes).cursor_node
        if table.has_focus and (ratios := list(self._found.totals.cess_by_bc)):
            return Selection(bc=ratios[table.cursor])
        return node.data if node else None

    @on(Tree.NodeHighlighted)
    @on(ScrollTable.Moved)
    def on_descendant_focus(self) -> None:
        if (selection := self._pointed_at) and selection != self._described:
            self._describe(selection)

    @on(Tree.NodeSelected)
    @on(ScrollTable.Chosen)
    def action_browse(self) -> None:
        estimates = self.query_one(Estimates)
        if selection := estimates.selection if estimates.display else self._pointed_at:
            self.post_message(OpenNorms(selection))

    def action_leave_field(self) -> None:
        if self._found or self.point.outline:  # otherwise the classes are hidden, and must not take the keys
            super().action_leave_field()


def _curves(counts: dict[float, int]) -> Curves:
    ratios, norms = np.array(list(counts.items()), float).T
    x_ticks = {float(np.log10(bc)): f"{bc:g}" for bc in (1, 1.5, 2, 3, 5, 10, 20, 50, 100, 1e3, 1e4, 1e5, 1e6)}
    y_ticks = round_ticks(0, max(int(norms.max()), 1))
    x = np.log10(ratios)
    return Curves(x, {"": norms}, {at: tick for at, tick in x_ticks.items() if at <= x[-1] + 1e-9}, y_ticks)
