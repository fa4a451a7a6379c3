"""The overview of a run that holds no norms: its tables, and below them its warnings and methods."""

from collections.abc import Sequence

from textual.widgets import Static

from normscope.tui.state.result import Outline
from normscope.tui.text import WARNING, Text, counted, lines, styled
from normscope.tui.widgets.controls import Page
from normscope.tui.widgets.rows import Rows
from normscope.tui.widgets.table import Table

_MOST_WARNINGS = 100  # a large grid can have thousands, which would be slow to lay out


class Result(Page, can_focus=False):
    """Each panel scrolls by itself, and Tab brings the next into view."""

    async def show(self, found: Outline) -> None:
        tables = [Table(id=f"table-{place}") for place in range(len(found.tables))]
        said: list[Text] = [styled(f"! {warning}", WARNING) for warning in found.warnings[:_MOST_WARNINGS]]
        if (more := len(found.warnings) - _MOST_WARNINGS) > 0:
            said.append(f"… and {more:,} more. With --csv, the command writes each beside its point.")
        notes = Page(Static(lines([*said, found.methods])), id="methods", classes="panel")
        notes.border_title = f"{counted(len(found.warnings), 'warning')}, and methods" if said else "Methods"
        async with self.batch():
            await self.remove_children()
            await self.mount(*tables, notes)
        self.display = True
        for table, (header, rows) in zip(tables, found.tables, strict=True):
            table.show(plain_rows(header, rows))
            table.border_subtitle = counted(len(rows), "row") if len(rows) > 10 else ""
        self.on_resize()
        self.scroll_home(animate=False)
        self.screen.set_focus([*tables, notes][0], scroll_visible=False)

    def on_resize(self) -> None:
        for table in self.query(Table):
            is_too_wide = table.rows.width + 6 > self.app.size.width  # and needs a line for its scroll bar
            table.styles.height = table.rows.count + 3 + is_too_wide


def plain_rows(header: Sequence[str], rows: Sequence[Sequence[object]]) -> Rows:
    texts = [[f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in row] for row in rows]
    return Rows.of(header, texts, "l" * len(header))
