"""The fields that make a selection."""

from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.widgets import Checkbox, Label

from normscope.core import InputError
from normscope.core.sets.selection import Selection
from normscope.tui.widgets.controls import Field, Toggle


class FilterBar(Horizontal):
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
