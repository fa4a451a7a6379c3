"""Draws the charts of a result in characters. Marks and shades tell all that colours do."""

import math
from dataclasses import dataclass
from itertools import cycle, groupby, pairwise
from typing import ClassVar

import numpy as np
from textual import events
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.geometry import Size
from textual.message import Message
from textual.widget import Widget

from normscope.core.common.arrays import Floats
from normscope.core.common.scales import is_share
from normscope.tui.state.pictures import CORNERS, Axis, BarChart, Lines, Map, Picture, Series, Triangle
from normscope.tui.text import ACCENT, BAD, GOOD, MUTED, WARNING, Text, bar, clipped, content, lines, styled

Cell = tuple[int, int]  # a column and a row

_COLOURS = ACCENT, BAD, GOOD, WARNING, "$text-accent", "$text-secondary"
_MARKS = "123456789abcdefghijk"
_BRAILLE = ((0x01, 0x02, 0x04, 0x40), (0x08, 0x10, 0x20, 0x80))  # the bit of each dot in a cell, by [x][y]
_SHADES = "·░▒▓█"
_FILLS = "·:+~,x"
_ARROWS = "→↗↑↖←↙↓↘"
_REST_POINTS = {"stable": "●", "saddle": "◐", "source": "○", "neutral": "■", "line": "="}
_BETWEEN_MARKS = 12  # columns, on a curve with more points than can be marked


class Canvas:
    """Characters over lines of braille dots. It remembers where each point of a chart is, for the mouse."""

    def __init__(self, size: Size) -> None:
        self.width, self.height = size
        self.points: dict[Cell, Cell] = {}  # the place of the cursor for a click on each cell
        self._characters: dict[Cell, tuple[str, str]] = {}
        self._dots: dict[Cell, tuple[int, str]] = {}

    def write(self, column: int, row: int, text: str, style: str = "") -> None:
        for offset, character in enumerate(clipped(text, self.width - column)):
            self._characters[column + offset, row] = character, style

    def is_free(self, column: int, row: int, length: int = 1) -> bool:
        cells = ((column + offset, row) for offset in range(length))
        return 0 <= column <= self.width - length and not any(cell in self._characters for cell in cells)

    def mark(self, column: int, row: int, character: str, style: str) -> Cell:
        """Takes the nearest free cell in the row, so that marks that coincide all show."""
        nearest = sorted(range(self.width), key=lambda other: (abs(other - column), -other))
        column = next((other for other in nearest if self.is_free(other, row)), column)
        self.write(column, row, character, style)
        return column, row

    def line(self, start: tuple[float, float], end: tuple[float, float], style: str) -> None:
        """The ends are in columns and rows, with the middle of a cell at whole numbers."""
        steps = 1 + math.ceil(max(2 * abs(end[0] - start[0]), 4 * abs(end[1] - start[1])))
        for step in range(steps + 1):
            x, y = (first + (last - first) * step / steps + 0.5 for first, last in zip(start, end, strict=True))
            cell = math.floor(x), math.floor(y)
            self._dots[cell] = self._dots.get(cell, (0, ""))[0] | _BRAILLE[int(x % 1 * 2)][int(y % 1 * 4)], style

    def rendered(self) -> Content:
        cells = {cell: (chr(0x2800 + bits), style) for cell, (bits, style) in self._dots.items()} | self._characters
        rows: list[Text] = []
        for row in range(self.height):
            runs = groupby((cells.get((column, row), (" ", "")) for column in range(self.width)), lambda one: one[1])
            rows.append(tuple(("".join(character for character, _ in run), style) for style, run in runs))
        return lines(rows)


def _round_ticks(low: float, high: float, most: int) -> list[float]:
    """Round numbers that span the range."""
    if high - low <= 1e-9 * max(abs(low), abs(high), 1e-200):
        low, high = low - (abs(low) or 1) / 10, high + (abs(low) or 1) / 10
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(digit * power for digit in (1, 2, 5, 10) if digit * power * most >= high - low)
    return [n * step for n in range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)]


def _write_key(canvas: Canvas, entries: list[tuple[str, str]]) -> int:
    """Writes entries with their styles into the lowest rows, and returns how many rows that took."""
    rows: list[list[tuple[int, str, str]]] = []
    column = canvas.width
    for text, style in entries:
        if column + len(text) > canvas.width:
            rows.append([])
            column = 1
        rows[-1].append((column, text, style))
        column += len(text) + 2
    rows = rows[: canvas.height // 3]
    for row, own in enumerate(rows, canvas.height - len(rows)):
        for column, text, style in own:
            canvas.write(column, row, text, style)
    return len(rows)


def _write_ticks(canvas: Canvas, row: int, ticks: list[tuple[int, str]]) -> None:
    """The ends first, then round numbers, then any others, as far as there is room."""
    roundest_first = sorted(ticks[1:-1], key=lambda tick: len(tick[1].strip("0.,")))
    for column, label in [ticks[0], ticks[-1], *roundest_first]:
        text = f"╵{label}" if column + len(label) + 1 < canvas.width else f"{label}╵"
        start = column if text[0] == "╵" else column - len(label)
        room = 1 if len(ticks) < canvas.width // 4 else 4  # a crowded axis is not filled with numbers
        left, right = max(0, start - room), min(canvas.width, start + len(text) + room)
        if canvas.is_free(left, row, right - left):
            canvas.write(start, row, text, MUTED)


def _axis_name(axis: Axis) -> str:
    return f"→ {axis.symbol}, log scale" if axis.scale == "log" else f"→ {axis.symbol}"


def _draw_lines(canvas: Canvas, chart: Lines, cursor: Cell) -> None:
    count = len(chart.series)
    marks = list(zip(_MARKS if count > 1 else "●", cycle(_COLOURS)))
    labelled = ((one.label, *mark) for one, mark in zip(chart.series, marks, strict=False) if one.label)
    key = [(f"{mark}: {label}", style) for label, mark, style in labelled]
    has_errors = any(one.error is not None for one in chart.series)
    notes = [_axis_name(chart.x), *(["⡇ ± one standard error"] if has_errors else [])]
    if any(one.is_warned is not None and one.is_warned.any() for one in chart.series):
        notes.append("! a warning")
    bottom = canvas.height - _write_key(canvas, [*key, *((note, MUTED) for note in notes)]) - 2

    ends = np.concatenate([one.value + sign * _errors(one) for one in chart.series for sign in (-1, 1)])
    ends = ends[np.isfinite(ends)]
    low, high = chart.limits or ((ends.min(), ends.max()) if len(ends) else (0, 1))
    ticks = _round_ticks(low, high, max(2, min(5, bottom // 3)))
    labels = [f"{tick:z,.10g}" for tick in ticks]
    left = max(map(len, labels)) + 2
    right = canvas.width - 2

    def row_of(value: float) -> float:
        return 1 + (bottom - 1) * min(1, max(0, (ticks[-1] - value) / (ticks[-1] - ticks[0])))

    for tick, label in zip(ticks, labels, strict=True):
        canvas.write(0, round(row_of(tick)), label.rjust(left - 1), MUTED)
    places = chart.x.places
    margin = min(count // 2, (right - left) // 4)  # for marks that coincide at the ends
    xs = left + margin + (places - places[0]) / (np.ptp(places) or 1) * (right - left - 2 * margin)
    columns = xs.round().astype(int)
    _write_ticks(canvas, bottom + 1, list(zip(columns.tolist(), chart.x.labels, strict=True)))

    is_dense = len(places) * (count + 1) > right - left
    for number, (series, (mark, style)) in enumerate(zip(chart.series, marks, strict=False)):
        known = np.flatnonzero(np.isfinite(series.value)).tolist()
        rows = {at: row_of(series.value[at]) for at in known}
        for before, after in pairwise(known if chart.x.scale != "names" else []):
            if after == before + 1:
                canvas.line((xs[before], rows[before]), (xs[after], rows[after]), style)
        # On a crowded chart the curves take turns with their marks, so that those which coincide all show.
        spacing = max(_BETWEEN_MARKS, 2 * count)
        next_column = columns[0] + number * spacing // count if is_dense else 0
        for at in known:
            canvas.points.setdefault((int(columns[at]), round(rows[at])), (at, number))
            is_pointed_at = cursor == (at, number)
            if columns[at] >= next_column or is_pointed_at:
                if error := _errors(series)[at]:
                    top, foot = (row_of(series.value[at] + sign * error) for sign in (1, -1))
                    canvas.line((columns[at], top), (columns[at], foot), style)
                weight = "bold reverse" if is_pointed_at else "bold"
                cell = canvas.mark(columns[at], round(rows[at]), mark, f"{weight} {style}")
                canvas.points[cell] = at, number
                if series.is_warned is not None and series.is_warned[at] and canvas.is_free(cell[0], cell[1] - 1):
                    canvas.write(cell[0], cell[1] - 1, "!", WARNING)
            if is_dense and columns[at] >= next_column:
                next_column = columns[at] + spacing

    at, series = cursor[0], chart.series[cursor[1]]
    who = f", {series.label}" if series.label else ""
    canvas.write(1, 0, f"{chart.x.symbol} = {chart.x.labels[at]}{who}: {series.in_words(at)}", "bold")


def _errors(series: Series) -> Floats:
    return np.zeros(len(series.value)) if series.error is None else np.nan_to_num(series.error)


def _window(count: int, room: int, cursor: int) -> range:
    """The places that are shown, of more than there may be room for."""
    first = max(0, min(cursor - room // 2, count - room))
    return range(first, min(count, first + room))


def _draw_map(canvas: Canvas, chart: Map, cursor: Cell) -> None:
    values = chart.cells.value
    known = values[np.isfinite(values)]
    low, high = (known.min(), known.max()) if len(known) else (0, 0)
    # Enough digits to tell a hundredth of the range.
    decimals = max(0, 2 - math.floor(math.log10(high - low or abs(high) or 1)))
    form = f"z,.{decimals}f" if decimals < 10 and high < 1e9 else "z.6g"
    key = [f"{low:{form}} {_SHADES} {high:{form}}", f"→ {chart.x.symbol}", f"↑ {chart.y.symbol}"]
    if chart.cells.is_warned is not None and chart.cells.is_warned.any():
        key.append("! a warning")
    left = max(map(len, chart.y.labels)) + 2
    if len(values) > canvas.width - left or values.shape[1] > canvas.height - 4:
        key.append("the arrows reach the rest")
    bottom = canvas.height - _write_key(canvas, [(entry, MUTED) for entry in key]) - 2
    xs, ys = _window(len(values), max(1, canvas.width - left), cursor[0]), _window(values.shape[1], bottom, cursor[1])
    width, height = max(1, min(14, (canvas.width - left) // len(xs))), min(5, bottom // len(ys))
    _write_ticks(canvas, bottom + 1, [(left + (x - xs[0]) * width + width // 2, chart.x.labels[x]) for x in xs])
    for y in ys:
        top = bottom + 1 - (y - ys[0] + 1) * height
        canvas.write(0, top + height // 2, chart.y.labels[y].rjust(left - 1), MUTED)
        for x in xs:
            column, value, shade, text = left + (x - xs[0]) * width, values[x, y], " ", ""
            if np.isfinite(value):
                shade = _SHADES[min(int((value - low) / (high - low or 1) * len(_SHADES)), len(_SHADES) - 1)]
                text = f"{value:{form}}"
                if chart.cells.is_warned is not None and chart.cells.is_warned[x, y]:
                    text += "!"
                if len(text) >= width:  # a part of a number would be another number
                    text = "!" if text.endswith("!") else ""
            for row in range(top, top + height):
                canvas.write(column, row, shade * width, "$primary")
                canvas.points |= {(column + offset, row): (x, y) for offset in range(width)}
            text, style = (text or "+", "bold reverse") if cursor == (x, y) else (text, "")
            canvas.write(column + (width - len(text)) // 2, top + height // 2, text, style)
    x, y = cursor
    where = f"{chart.x.symbol} = {chart.x.labels[x]}, {chart.y.symbol} = {chart.y.labels[y]}"
    canvas.write(1, 0, f"{where}: {chart.cells.in_words(cursor)}", "bold")


def _draw_bars(canvas: Canvas, chart: BarChart, cursor: Cell) -> None:
    """Each quantity has its own scale. The bar of a negative number is only shaded."""
    rows: list[tuple[str, str, float | None]] = []
    for name, alike in groupby(chart.bars, lambda quantity: quantity.name):
        bars = list(alike)
        sizes = np.abs(np.nan_to_num([one.value for one in bars], posinf=0, neginf=0))
        most = 1 if is_share(name) else sizes.max() or 1
        rows.append((name, "", None))
        rows += [(one.of, one.in_words(), min(1, size / most)) for one, size in zip(bars, sizes, strict=True)]
    labels = min(max(len(label) for label, _, share in rows if share is not None), canvas.width // 2)
    numbers = max(len(number) for _, number, _ in rows)
    shown = _window(len(rows), canvas.height, cursor[1] + canvas.height // 2)
    for row, (label, number, share) in enumerate(rows[shown.start : shown.stop]):
        if share is None:
            canvas.write(1, row, label, "bold")
            continue
        label = clipped(label, labels)
        canvas.write(2, row, f"{label:{labels}} {number:>{numbers}}")
        if (room := canvas.width - labels - numbers - 5) > 0:
            [(blocks, style)] = bar(share, room)
            if number.startswith("-"):
                blocks, style = "░" * len(blocks.rstrip()), BAD
            canvas.write(labels + numbers + 4, row, blocks, style)
    if shown.stop < len(rows):
        canvas.write(0, canvas.height - 1, " ↓ more".ljust(canvas.width), MUTED)


def _draw_triangle(canvas: Canvas, chart: Triangle) -> None:
    fills = dict(zip(chart.basins, zip(cycle(_FILLS), cycle(_COLOURS)), strict=False))
    key = [(f"{fills[fate][0] * 2} {words}", fills[fate][1]) for fate, words in chart.basins.items()]
    kinds = dict.fromkeys(kind for _, kind in chart.rest_points)
    key += [(f"{_REST_POINTS[kind]} {'line of rest points' if kind == 'line' else kind}", "") for kind in kinds]
    room = canvas.height - _write_key(canvas, key) - 3
    height = min(room, int((canvas.width - 4) / 2.3))
    width = round(2.3 * height)  # a cell is about twice as high as wide
    left, bottom = (canvas.width - width) // 2, 1 + height + (room - height) // 2

    def cell_of(place: Floats) -> Cell:
        return round(left + place[0] * width), round(bottom - place[1] * height)

    for row in range(bottom - height, bottom + 1):
        y = (bottom - row) / height
        for column in range(math.ceil(left + y / 2 * width), math.floor(left + (1 - y / 2) * width) + 1):
            nearest = np.square(chart.starts - ((column - left) / width, y)).sum(axis=1).argmin()
            canvas.write(column, row, *fills[int(chart.fates[nearest])])
    for place, (dx, dy) in chart.arrows:
        eighth = round(math.atan2(dy * math.sqrt(0.75), dx) / (math.pi / 4))
        canvas.write(*cell_of(place), _ARROWS[eighth % 8], "bold")
    taken: set[Cell] = set()
    for place, kind in sorted(chart.rest_points, key=lambda point: point[1] != "line"):
        column, row = cell_of(place)
        while (column, row) in taken:  # one that lies beside a corner must not hide it
            column += 1 if place[0] < 0.5 else -1
        canvas.write(column, row, _REST_POINTS[kind], "bold")
        if kind != "line":
            taken.add((column, row))
    for name, corner in zip(chart.corners, CORNERS, strict=True):
        (column, row), name = cell_of(corner), clipped(name, 24)
        column = max(0, min(column - len(name) // 2, canvas.width - len(name)))
        canvas.write(column, row - 1 if corner[1] else row + 1, name, "bold")


def drawn(picture: Picture, size: Size, cursor: Cell) -> Canvas:
    """The cursor is a point and a curve, a cell of a map, or the first line of bars in view."""
    canvas = Canvas(size)
    match picture:
        case Lines():
            _draw_lines(canvas, picture, cursor)
        case Map():
            _draw_map(canvas, picture, cursor)
        case BarChart():
            _draw_bars(canvas, picture, cursor)
        case Triangle():
            _draw_triangle(canvas, picture)
    return canvas


class Pictures(Widget, can_focus=True):
    """One of a result's charts at a time. The arrows move among its points, whose numbers stand above it."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left,h", "move(-1, 0)", "Left", show=False),
        Binding("right,l", "move(1, 0)", "Right", show=False),
        Binding("up,k", "move(0, 1)", "Up", show=False),
        Binding("down,j", "move(0, -1)", "Down", show=False),
        Binding("enter", "choose", "Open", show=False),
    ]

    @dataclass
    class Chosen(Message):
        point: int  # its place in the grid

    def __init__(self) -> None:
        super().__init__(classes="panel")
        self.pictures: list[Picture | str] = []
        self.current, self._cursor = 0, (0, 0)
        self._points: dict[Cell, Cell] = {}

    def show(self, pictures: list[Picture | str], current: int) -> None:
        """The cursor stays where it is, as far as the chart reaches."""
        self.pictures, self.current = pictures, min(current, max(0, len(pictures) - 1))
        picture = self._picture
        among = f"{self.current + 1} of {len(pictures)}: " if len(pictures) > 1 else ""
        self.border_title = Content(among + ("Chart" if isinstance(picture, str) else picture.title))
        self.action_move(0, 0)

    def rewind(self) -> None:
        self.current, self._cursor = 0, (0, 0)

    @property
    def _picture(self) -> Picture | str:
        return self.pictures[self.current] if self.pictures else "This result has nothing to draw."

    @property
    def point(self) -> int | None:
        """The place in the grid of the result that has the cursor."""
        (x, y), place = self._cursor, -1
        if isinstance(picture := self._picture, Map) and picture.cells.results is not None:
            place = picture.cells.results[x, y]
        elif isinstance(picture, Lines) and (results := picture.series[y].results) is not None:
            place = results[x]
        return None if place < 0 else int(place)

    def action_move(self, right: int, up: int) -> None:
        (x, y), picture = self._cursor, self._picture
        if isinstance(picture, Map):
            (width, height), y = picture.cells.value.shape, y + up
        elif isinstance(picture, Lines):
            width, height, y = len(picture.x.places), len(picture.series), y - up
            if picture.series[0].results is None:  # a course in time has up to thousands of points
                right *= 1 + x // 20
        else:
            bars = picture.bars if isinstance(picture, BarChart) else []
            width, height, y = 1, len(bars) + len({one.name for one in bars}) - self.size.height + 1, y - up
        self._cursor = max(0, min(x + right, width - 1)), max(0, min(y, height - 1))
        self.border_subtitle = "" if self.point is None else "arrows: move · Enter: open the point"
        self.refresh()

    def action_choose(self) -> None:
        if self.point is not None:
            self.post_message(self.Chosen(self.point))

    def on_click(self, event: events.Click) -> None:
        if self._points and (at := event.get_content_offset(self)) is not None:
            nearest = min(self._points, key=lambda cell: abs(cell[0] - at.x) + 2 * abs(cell[1] - at.y))
            self._cursor = self._points[nearest]
            self.action_move(0, 0)
            if event.chain == 2:
                self.action_choose()

    def render(self) -> Content:
        picture, self._points = self._picture, {}
        if isinstance(picture, str) or self.size.width < 30 or self.size.height < 8:
            return content(styled(picture if isinstance(picture, str) else "There is no room to draw.", MUTED))
        try:
            canvas = drawn(picture, self.size, self._cursor)
        except Exception as error:  # one odd result must not end the application
            return content(styled(f"✗ This cannot be drawn. {type(error).__name__}: {error}", BAD))
        self._points = canvas.points
        return canvas.rendered()
