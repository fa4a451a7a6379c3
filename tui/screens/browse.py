"""All norms of a run, or their families: filtered, sorted, summed up and exported."""

import asyncio
import io
import os
import threading
from collections.abc import Awaitable, Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar, TypeAlias

from textual import on, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widgets import Checkbox, Input, Label, Static

from normscope.core import InputError, NormscopeError
from normscope.core.common.arguments import whole_number
from normscope.core.common.system import in_home
from normscope.core.norms.stochastic import AnyNorm
from normscope.core.sets.rows import NormRows
from normscope.core.sets.selection import Selection
from normscope.core.sets.statistics import CellUsage, cell_usage
from normscope.runner.files.export import write_norms
from normscope.runner.files.output import check_outputs, replacing
from normscope.runner.queries.runs import no_norms
from normscope.tui.screens.view import Dialog, SlowDialog, View, labelled
from normscope.tui.state.background import abandoning, if_slow, in_thread
from normscope.tui.state.listing import Listing, RunCache
from normscope.tui.state.workspace import OpenNorm, Workspace
from normscope.tui.text import content, counted
from normscope.tui.widgets.controls import Field, NormField, Notice, Toggle
from normscope.tui.widgets.listings import in_common, long_names, usage_rows
from normscope.tui.widgets.table import Order, Rows, ScrollTable
from normscope.tui.widgets.views import NormView, view_of

Selected: TypeAlias = Callable[[], Awaitable[Listing[NormRows]]]

SUFFIXES = {".csv": "csv", ".jsonl": "jsonl", ".ids": "ids", ".ess": "ess-ids", ".txt": "table"}
_FILTER = Binding.Group("Filter")
_MOST_NORMS = 10**8  # a sample's families can hold more norms than any disk


class FilterBar(Horizontal):
    """The fields that make a selection."""

    def compose(self) -> ComposeResult:
        yield Label("b/c", id="bc-label")
        yield Field("core", "core", id="bc")
        yield Label("class", id="class-label")
        yield Field("", "any", id="class")
        yield Label("pattern")
        yield Field("", "as in GB:DG:* BG:[CD]N", id="pattern")
        yield Toggle("2nd order", id="order")
        yield Toggle("only robust", id="robust")

    def offer(self, fields: frozenset[str], passing: str) -> None:
        """Shows these of the fields that mean something only for some runs. `passing` is a word such as "robust"."""
        self.query_one("#robust", Toggle).label = f"only {passing}"
        for name in ("bc", "class", "robust"):
            self.query(f"#{name}, #{name}-label").set(display=name in fields)

    def show(self, selection: Selection) -> None:
        bc = "any" if selection.any_bc else "core" if selection.bc is None else f"{selection.bc:.15g}"
        for field, text in zip(self.query(Field), (bc, selection.class_, selection.where), strict=True):
            field.set(text or "")
        with self.prevent(Checkbox.Changed):
            self.query_one("#order", Toggle).value = selection.second_order
            self.query_one("#robust", Toggle).value = not selection.any_bc

    def selection(self) -> Selection:
        bc, class_, where = (field.value.strip() for field in self.query(Field))
        is_core, is_any = "core".startswith(bc.lower()), bool(bc) and "any".startswith(bc.lower())
        try:
            ratio = None if is_core or is_any else float(bc)
        except ValueError:
            raise InputError("b/c is a number such as 2.5, core for all of 1.1 to 10, or any.") from None
        if self.query_one("#robust").display:
            is_any = not self.query_one("#robust", Toggle).value
        second_order = self.query_one("#order", Toggle).value
        return Selection(bc=ratio, any_bc=is_any, class_=class_ or None, where=where or None, second_order=second_order)


class NormTable(ScrollTable):
    """A listing as norms or as families, with its size and the cursor's place on the border."""

    listing: Listing[NormRows] | None = None
    as_families = False

    @property
    def position(self) -> int:
        """The place in the listing of the norm that has the cursor, or of the first norm of its family."""
        return self.listing.first_of(self.cursor) if self.listing and self.as_families else self.cursor

    @property
    def least_width(self) -> int:
        """The width that shows the columns up to the lowest b/c, or else all but the last, which is the name."""
        ends = [(column.key, x + column.width + 4) for column, x in self.rows.places]
        return next((end for key, end in ends if key == "low"), ends[-2][1] if ends else 0)

    def show_nothing(self, why: str) -> None:
        self.listing = None
        self.border_title = self.border_subtitle = ""
        self.show(Rows.none(why))

    def show_listing(self, listing: Listing[NormRows], view: NormView, position: int = 0) -> None:
        self.listing, families = listing, listing.families
        cursor = listing.row_at(position) if self.as_families and len(families) else position
        self.show(view.rows(listing, self.as_families), cursor)
        size = ("the first " if listing.is_cut else "") + counted(families.total, "norm")
        rows = f" in {counted(len(families), 'row')}" if self.as_families else ""
        self.border_title = content(f"{size}{listing.provenance.qualifier}{rows} · {listing.title}")
        self.show_place()

    def switch_families(self, view: NormView) -> None:
        position, self.as_families = self.position, not self.as_families
        if self.listing:
            self.show_listing(self.listing, view, position)

    def on_scroll_table_moved(self) -> None:
        self.show_place()

    def show_place(self) -> None:
        parts, (key, descending) = [], self.order
        if self.listing and self.rows.count:
            families = self.listing.families
            if not self.as_families:  # the column of names may be out of view
                names = long_names(families.k, families.keeps_g)
                parts.append(names.get(self.listing.norm_at(self.cursor).id))
            titles = [column.title.strip() for column in self.rows.columns if key and column.key == key]
            parts += [f"by {title} {'▼' if descending else '▲'}" for title in titles]
            parts.append(f"{self.cursor + 1:,} of {self.rows.count:,}")
        self.border_subtitle = " · ".join(filter(None, parts))


class Browse(View):
    NAME = "browse"
    AUTO_FOCUS = "#norms"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("b", "go('bc')", "b/c", priority=True, group=_FILTER, tooltip="Filter by b/c"),
        Binding("c", "go('class')", "Class", priority=True, group=_FILTER, tooltip="Filter by class"),
        Binding("slash", "go('pattern')", "Pattern", priority=True, group=_FILTER, tooltip="Filter by pattern"),
        Binding("o", "second_order", "2nd order", show=False, tooltip="Only second-order norms, or all"),
        Binding("a", "robust", "All or passed", group=_FILTER, tooltip="Show all tested norms, or those that pass"),
        Binding("x", "clear", "Clear", show=False, tooltip="Clear the filter"),
        Binding("s", "sort('norms')", "Sort", show=False, tooltip="Sort by the next column"),
        Binding("S", "sort('norms', True)", "Reverse", show=False, tooltip="Reverse the order"),
        Binding("f", "families", "Families", tooltip="Show norms, or their families"),
        Binding("v", "usage", "Shared", tooltip="Show what the selection shares"),
        Binding("i", "jump", "ID", tooltip="Go to an ID, a name or a place"),
        Binding("e", "export", "Export", tooltip="Export the selection"),
        Binding("I", "inspect", "Inspect", tooltip="Inspect the norm in the paper's model"),
        Binding("y", "copy(False)", "Copy", show=False, tooltip="Copy the ID"),
        Binding("Y", "copy(True)", "Copy notation", show=False, tooltip="Copy the notation"),
        Binding("r", "reload", "Reload", tooltip="Read the run in progress again"),
        Binding("N", "app.library('library')", "Library", show=False, tooltip="Show your library of norms"),  # no room
    ]
    _cache: RunCache | None = None
    _view: NormView  # of the run in `_cache`
    _order = Order()  # of `listing`
    _offers_reload: bool | None = None
    _patterns: tuple[str, ...] = ()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._is_selected = asyncio.Event()  # whether the table shows all that can be shown for the filter

    def body(self) -> ComposeResult:
        yield Static(id="about")
        yield FilterBar(classes="fields")
        with Horizontal(id="browsing"):
            yield NormTable(id="norms").add_class("marked")
            yield ScrollTable("Prescriptions · Enter filters by one", id="usage")
        yield Static(id="shared")
        yield Notice()

    @property
    def table(self) -> NormTable:
        return self.query_one(NormTable)

    @property
    def listing(self) -> Listing[NormRows] | None:
        return self.table.listing

    @property
    def takes_keys(self) -> bool:
        """What the keys do depends on the kind of run, which is known within a moment of the start."""
        return self.workspace.is_read

    async def _selected(self) -> Listing[NormRows]:
        """The listing, once any reading is done. Keys that were typed meanwhile are about that one."""
        while not self._is_selected.is_set():  # another selection may have begun since it was set
            await self._is_selected.wait()
        if self.listing is None:
            raise InputError("There are no norms to choose from. Press Esc, and see what the screen says.")
        return self.listing

    @property
    def subject(self) -> tuple[list[AnyNorm], dict[str, Any]]:
        """The norm with the cursor, and the parameters of its run."""
        if not (self.listing and self.table.rows.count):
            return [], {}
        opened = self._view.opening(self.listing, self.table.position)
        asked = opened.question if isinstance(opened, OpenNorm) else opened.scenario
        return [asked.subject], asked.values

    def follow(self) -> None:
        super().follow()
        workspace, run = self.workspace, self.workspace.run
        asked, workspace.selection = workspace.selection, None
        earlier, self._cache, view = self._cache, None, view_of(run) if run else None
        if not isinstance(view, NormView):
            self.query_one(FilterBar).display = False
            self.action_leave_field()
            self._show_nothing(no_norms(run, workspace.runs, "Press [ or ] for run") if run else workspace.why_no_run)
            self.refresh_bindings()
            return
        self._cache, kind = workspace.cache(view.run), view.run.parameters
        if asked or self._cache is not earlier:
            if asked or not earlier or earlier.run.parameters != kind:
                self._start_on(view, asked or kind.main_selection)
                self._show_nothing(f"Reading run {view.run.number}…")
            self._select()
        self._share_width()

    def _start_on(self, view: NormView, selection: Selection) -> None:
        bar, self._view = self.query_one(FilterBar), view
        bar.display = True
        bar.offer(view.offers, getattr(view.run.parameters.no_rows, "adjective", ""))
        bar.show(selection)
        if self.focused and not self.focused.display:
            self.action_leave_field()
        self._order = view.order
        self.table.reset_order(self._order)
        self.table.as_families &= "families" in view.offers
        self.refresh_bindings()

    def _share_width(self) -> None:
        """Shows the prescriptions beside the norms, if that leaves the norms enough room."""
        usage = self.query_one("#usage", ScrollTable)
        if self.listing and usage.rows.count:
            width = usage.rows.width + 5
            self.set_class(fits := self.table.least_width + width <= self.app.size.width, "side-by-side")
            usage.styles.width = width if fits else "1fr"

    def _show_nothing(self, why: str) -> None:
        self.workers.cancel_node(self)
        self._is_selected.set()
        self._patterns = ()
        self.table.show_nothing(why)
        self.query_one("#usage", ScrollTable).show(Rows.none(""))
        self.query_one("#shared", Static).update("")
        self.notice.say()

    @on(Input.Changed)
    @on(Checkbox.Changed)
    @on(ScrollTable.Sorted)
    def _changed(self) -> None:
        self._select()

    def _select(self) -> None:
        if self._cache:
            self._is_selected.clear()
            self._read_selection(self._cache)

    @work(exclusive=True)
    async def _read_selection(self, cache: RunCache) -> None:
        try:
            selection, order = self.query_one(FilterBar).selection(), self.table.order
            with if_slow(lambda: setattr(self.table, "border_subtitle", "selecting…")):
                with abandoning() as abandoned:
                    listing = await in_thread(
                        lambda: cache.listing(selection, abandoned).sorted(order.key, order.descending)
                    )
                is_same = self.listing and (self.listing.run, self.listing.selection) == (listing.run, selection)
                usage = None if is_same else await in_thread(cell_usage, listing.families)
        except NormscopeError as error:
            # The last good selection stays, under a title that says what it is.
            if self.listing is None:
                self.table.show(Rows.none("Change the filter, or press r to try again."))
            self.table.order = self._order
            self.table.refresh()
            self.notice.say(error, self.listing.notes if self.listing else [])
            self.table.show_place()
            self._is_selected.set()
            return
        finally:
            self.call_later(self._offer_reload)
        self._order = order
        self.table.show_listing(listing, self._view)
        self.notice.say(None, listing.notes)
        if usage is not None:
            self._show_usage(usage, listing.families.k)
        self._share_width()
        self._is_selected.set()

    def _show_usage(self, usage: list[CellUsage], k: int) -> None:
        rows, patterns = usage_rows(usage, k)
        self._patterns = tuple(patterns)
        self.query_one("#usage", ScrollTable).show(rows)
        self.query_one("#shared", Static).update(content(in_common(usage)), layout=False)

    @on(ScrollTable.Chosen, "#norms")
    def _open(self) -> None:
        if self.listing:
            self.post_message(self._view.opening(self.listing, self.table.position))

    def action_inspect(self) -> None:
        if self.listing and self.table.rows.count:
            self.post_message(self._view.inspecting(self.listing, self.table.position))

    @on(ScrollTable.Chosen, "#usage")
    def _narrow(self, event: ScrollTable.Chosen) -> None:
        field = self.query_one("#pattern", Field)
        if (pattern := self._patterns[event.index]) not in field.value.split():
            field.value = f"{field.value} {pattern}".strip()

    @on(Input.Submitted)
    def action_leave_field(self) -> None:
        self.remove_class("usage")
        super().action_leave_field()

    def _offer_reload(self) -> None:
        if (offered := self.check_action("reload", ())) != self._offers_reload:
            self._offers_reload = offered
            self.refresh_bindings()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if self._cache is None:  # there are no norms for this screen's own keys to act on
            return action == "leave_field"
        if action == "reload":
            return self._cache.run.state == "running" or not self.listing
        name = str(parameters[0]) if action == "go" else action
        return name in self._view.offers or name not in ("bc", "class", "robust", "families", "inspect")

    def action_reload(self) -> None:
        if run := self.workspace.run:
            self._cache = self.workspace.cache(run, fresh=True)
            self._select()

    def action_second_order(self) -> None:
        self.query_one("#order", Toggle).toggle()

    def action_robust(self) -> None:
        self.query_one("#robust", Toggle).toggle()

    def action_clear(self) -> None:
        if self._cache:
            self.query_one(FilterBar).show(self._cache.run.parameters.main_selection)
            self._select()

    def action_families(self) -> None:
        self.table.switch_families(self._view)
        self._share_width()

    def action_usage(self) -> None:
        self.toggle_class("usage")
        self.action_go("usage" if self.has_class("usage") else "norms")

    def action_sort(self, table_id: str, reverse: bool = False) -> None:
        if self.listing:
            super().action_sort(table_id, reverse)
        else:
            self._sort_later(table_id, reverse)

    @work(group="typed ahead")
    async def _sort_later(self, table_id: str, reverse: bool) -> None:
        """The columns are not known until the run has been read."""
        with suppress(InputError):
            await self._selected()
            super().action_sort(table_id, reverse)
            self._select()  # at once, so that whatever else has waited gets the new order

    def action_jump(self) -> None:
        self.app.push_screen(Jump(self._selected), self._jump)

    def _jump(self, found: tuple[Listing[NormRows], int] | None) -> None:
        if found and found[0] is self.listing:  # in any other, the position would be another norm's
            self.table.show_listing(found[0], self._view, found[1])

    def action_export(self) -> None:
        self.app.push_screen(Export(self._selected), lambda said: self.notify(said, markup=False) if said else None)

    def action_copy(self, notation: bool) -> None:
        if self.listing and self.table.rows.count:
            norm = self.listing.norm_at(self.table.position)
            family = " ".join(self.listing.families.pattern(self.table.cursor)) if self.table.as_families else None
            self.copy((family or str(norm)) if notation else norm.full_id)


class Jump(Dialog[tuple[Listing[NormRows], int]]):
    """Asks for a norm or a place, and ends with the listing and its position there."""

    HEADING, VERB = "Go to a norm", "Go"

    def __init__(self, selected: Selected) -> None:
        super().__init__()
        self._selected, self.takes_keys = selected, True

    def fields(self) -> ComposeResult:
        yield NormField("", "an ID, a name or prescriptions; or #1000 for a place", id="target")

    def submit(self) -> None:
        self._find(self.text("target"))

    @work(exclusive=True)
    async def _find(self, target: str) -> None:
        try:
            self.query_one(Notice).say(notes=["Looking for it…"])
            listing = await self._selected()
            self.takes_keys = False  # the next keys are for the norm, which takes only a moment to find
            await self.end_with((listing, await in_thread(listing.find, target)))
        except NormscopeError as error:
            self.query_one(Notice).say(error)
        finally:
            self.takes_keys = True


class Export(SlowDialog[str]):
    """Asks for a file, and ends with a sentence on what was written. Leaving the dialog abandons the file."""

    HEADING, VERB = "Export the selection", "Write"
    takes_keys = True  # also while it writes, for the sake of Esc

    def __init__(self, selected: Selected) -> None:
        super().__init__()
        self._selected = selected
        self._may_replace: Path | None = None

    def on_mount(self) -> None:
        self._describe()

    @work
    async def _describe(self) -> None:
        try:
            listing = await self._selected()
        except InputError as error:
            self.query_one(Notice).say(error)
            return
        size = ("More than " if listing.is_cut else "") + counted(listing.families.total, "norm")
        order = "in the database's order" if listing.is_cut else "in the order shown"
        said = f"{size} of run {listing.run.number} ({listing.title}){listing.provenance.qualifier}, {order}.\n"
        self.query_one(".about", Static).update(said)

    def fields(self) -> ComposeResult:
        yield Static("Reading the selection…\n", classes="about", markup=False)
        yield labelled("File", Field("norms.csv", id="file"))
        yield labelled("Limit", Field("", "all of them", id="limit"))
        endings = ", ".join(
            f"{suffix} ({format})" if suffix[1:] != format else suffix for suffix, format in SUFFIXES.items()
        )
        yield Static(f"The ending sets the format: {endings}.", classes="hint", markup=False)

    async def outcome(self) -> str:
        path = Path(self.text("file"))
        limit = whole_number(text, "Limit") if (text := self.text("limit")) else None
        self.query_one(Notice).say(notes=["Writing… Esc abandons the file."])
        listing = await self._selected()
        with abandoning() as abandoned:
            written = await in_thread(save, listing, path, limit, path == self._may_replace, abandoned)
        if written is None:
            self._may_replace = path
            raise InputError(f"{path} exists. Press Enter again to replace it.")
        return " ".join([f"{counted(written, 'norm')} written to {path}.", *listing.provenance.warnings])


class _Abandonable(io.TextIOWrapper):
    abandoned: threading.Event

    def write(self, text: str) -> int:
        if self.abandoned.is_set():
            raise NormscopeError("The export was abandoned.")
        return super().write(text)


def save(
    listing: Listing[NormRows], path: Path, limit: int | None, overwrite: bool, abandoned: threading.Event
) -> int | None:
    """Writes a file whole or not at all, and returns its number of norms; None if one exists that has to stay."""
    if (format := SUFFIXES.get(path.suffix.lower())) is None:
        raise InputError(f"End the file's name with one of {', '.join(SUFFIXES)}.")
    if limit is None and (listing.is_cut or listing.families.total > _MOST_NORMS):
        raise InputError("That may be more than a disk holds. Give a limit, or narrow the filter.")
    path = in_home(path)
    check_outputs(path)
    if os.path.exists(path) and not overwrite:  # noqa: PTH110 (Path.exists raises on a name that is too long)
        return None
    with replacing(path) as file, _Abandonable(file, encoding="utf-8") as stream:
        stream.abandoned = abandoned
        return write_norms(listing.chunks(), stream, format, limit, listing.run.parameters.given_names)
