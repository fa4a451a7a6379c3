"""A norm as a grid of cells, with a cursor."""

from dataclasses import dataclass
from typing import ClassVar

from textual import events
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.message import Message
from textual.widget import Widget

from normscope.core import Norm
from normscope.core.interface.arrays import Floats
from normscope.tui.state.question import Part
from normscope.tui.text import BAD, MUTED, Text, content, joined, lines, notation, styled

_LABEL, _CELL = 2, 7


def size_for(norm: Norm) -> tuple[int, int]:
    """The width and height of the panel that shows a norm."""
    return max(25, 2 + _LABEL + _CELL * norm.k), norm.k + 3


def cell_in_words(norm: Norm, x: int, y: int) -> Text:
    donor, recipient, follow, other = (notation(norm.letters[z]) for z in (x, y, norm.follow[x, y], norm.other[x, y]))
    does, opposite = ("cooperates", "defecting") if norm.P[x, y] else ("defects", "cooperating")
    meeting = joined("Donor ", donor, " meets ", recipient, f", {does} and becomes ", follow)
    return joined(meeting, f". By {opposite} instead, it would become ", other, ".")


class Prescriptions(Widget):
    """Donors down, recipients across. `!` marks a cell in which the opposite action pays, `≠` one unlike `beside`."""

    def __init__(self, title: str, *, id: str) -> None:
        super().__init__(id=id, classes="panel")
        self.border_title = self._title = title
        self.norm: Norm | None = None
        self.margins: Floats | None = None
        self.cursor: tuple[int, int] | None = None
        self._beside: Norm | None = None

    def show(self, norm: Norm, margins: Floats | None = None, beside: Norm | None = None) -> None:
        resized = self.norm is None or self.norm.k != norm.k
        self.norm, self.margins, self._beside = norm, margins, beside if beside and beside.k == norm.k else None
        self.border_title = content(self._title_for(norm))
        if resized:
            self.styles.width, self.styles.height = size_for(norm)
            self.cursor = (norm.k - 1, 0) if self.can_focus else None
        self.refresh()

    def _title_for(self, norm: Norm) -> str:
        return f"{self._title}: {norm.given_name}" if norm.given_name else self._title

    def render(self) -> Content:
        if (norm := self.norm) is None:
            return Content()
        cells, others = norm.prescriptions, (self._beside or norm).prescriptions
        rows: list[Text] = [joined(" " * _LABEL, *(notation(f"  _{name}".ljust(_CELL)) for name in norm.letters))]
        for x, name in enumerate(norm.letters):
            row: list[Text] = [notation(f"{name}_")]
            for y in range(norm.k):
                cell, here = cells[norm.k * x + y], self.cursor == (x, y)
                pays = self.margins is not None and self.margins[x, y] <= 0
                shown = joined(
                    "▸" if here else " ",
                    notation(cell[3:]),
                    styled("!" if pays else " ", f"bold {BAD}"),
                    styled(" " if cell == others[norm.k * x + y] else "≠", "bold $text-accent"),
                )
                ground = " on $primary 30%" if self.has_focus else " on $panel"
                row.append(tuple((text, style + ground) for text, style in shown) if here else shown)
            rows.append(joined(*row))
        return lines(rows)


class Editor(Prescriptions, can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up,k", "move(-1, 0)", "Up", show=False),
        Binding("down,j", "move(1, 0)", "Down", show=False),
        Binding("left,h", "move(0, -1)", "Left", show=False),
        Binding("right,l", "move(0, 1)", "Right", show=False),
        Binding("a,space", "edit('action')", "Action", tooltip="Switch between C and D in this cell"),
        Binding("f", "edit('follow')", "Follow", tooltip="Change the outcome of the prescribed action"),
        Binding("o", "edit('other')", "Other", tooltip="Change the outcome of the opposite action"),
    ]

    def _title_for(self, norm: Norm) -> str:
        return norm.given_name or self._title

    @dataclass
    class Edited(Message):
        x: int
        y: int
        part: Part

    @dataclass
    class Moved(Message):
        norm: Norm
        x: int
        y: int

    def show(self, norm: Norm, margins: Floats | None = None, beside: Norm | None = None) -> None:
        super().show(norm, margins, beside)
        self.action_move(0, 0)

    def action_move(self, down: int, right: int) -> None:
        if self.norm and self.cursor:
            x, y = self.cursor = (self.cursor[0] + down) % self.norm.k, (self.cursor[1] + right) % self.norm.k
            margin = "" if self.margins is None else f" margin {self.margins[x, y] + 0.0:+.2e}"
            self.border_subtitle = lines([styled(self.norm.letters[x] + self.norm.letters[y] + margin, MUTED)])
            self.post_message(self.Moved(self.norm, x, y))
            self.refresh()

    def action_edit(self, part: Part) -> None:
        if self.cursor:
            self.post_message(self.Edited(*self.cursor, part))

    def on_click(self, event: events.Click) -> None:
        """A click moves the cursor; in the cell that has it, a click changes the letter that was hit."""
        if not (self.norm and self.cursor and (offset := event.get_content_offset(self))):
            return
        x, (y, within) = offset.y - 1, divmod(offset.x - _LABEL, _CELL)
        if (x, y) == self.cursor and within in (1, 2, 4):
            self.action_edit("action" if within == 1 else "follow" if within == 2 else "other")
        elif 0 <= x < self.norm.k and 0 <= y < self.norm.k:
            self.action_move(x - self.cursor[0], y - self.cursor[1])
