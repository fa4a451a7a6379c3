"""What a `Table` shows: columns, and a way to read any stretch of lines."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate

from normscope.tui.text import Text, length


@dataclass(frozen=True)
class Column:
    title: str
    width: int
    right: bool = False
    key: str | None = None  # by which it sorts
    gap: int = 2


@dataclass(frozen=True)
class Rows:
    columns: Sequence[Column]
    count: int
    read: Callable[[int, int], Sequence[Sequence[Text]]]  # the lines from a start up to a stop, or to the end
    instead: str = ""  # what to say if there are none

    @classmethod
    def none(cls, instead: str) -> "Rows":
        return cls.of([], [], "", instead)

    @classmethod
    def of(cls, titles: Sequence[str], lines: Sequence[Sequence[Text]], align: str, instead: str = "") -> "Rows":
        """A few lines, in columns as wide as they need. `align` has an `l` or an `r` for each."""
        columns = [
            Column(cells[0], max(map(length, cells)), side == "r")
            for side, *cells in zip(align, titles, *lines, strict=True)
        ]
        return cls(columns, len(lines), lambda start, stop: lines[start:stop], instead)

    @property
    def places(self) -> list[tuple[Column, int]]:
        """Each column with where it starts."""
        starts = accumulate((column.width + column.gap for column in self.columns), initial=0)
        return list(zip(self.columns, starts, strict=False))

    @property
    def width(self) -> int:
        return max((x + column.width - 1 for column, x in self.places), default=0)
