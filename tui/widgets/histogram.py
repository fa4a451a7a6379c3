"""A histogram of cooperation."""

import numpy as np
from textual.content import Content
from textual.widget import Widget

from normscope.core.interface.arrays import Ints
from normscope.tui.text import MUTED, Text, content, joined, lines, styled

_STARTS = (0.99, 0.98, 0.95, 0.9, 0.8, 0.5, 0.0)  # of the axis, so that five equal steps are round numbers


class Histogram(Widget):
    """Heights are logarithms, or the few cooperative norms would vanish beside the many others."""

    def __init__(self, *, id: str) -> None:
        super().__init__(id=id, classes="panel")
        self._shown: Ints | str = ""

    def show(self, counts: Ints | str) -> None:
        """Shows the numbers of norms in equal ranges from 0 to 1, or the reason why there are none."""
        self._shown = counts
        self.border_subtitle = "" if isinstance(counts, str) else "heights on a log scale"
        self.refresh()

    def render(self) -> Content:
        if isinstance(self._shown, str):
            return content(styled(f" {self._shown}", MUTED))
        bins, margin = len(self._shown), len(f"{self._shown.sum():,}") + 1
        start = next(start for start in _STARTS if not self._shown[: round(start * bins)].any())
        counts = self._shown[round(start * bins) :]
        width, height = max(1, min(self.size.width - margin - 2, len(counts))), max(1, self.size.height - 1)
        columns = np.add.reduceat(counts, np.arange(width) * len(counts) // width)
        eighths = np.ceil(np.log1p(columns) / np.log1p(max(columns.max(), 1)) * 8 * height).astype(int)
        rows: list[Text] = []
        for level in reversed(range(height)):
            label = f"{columns.max():,} " if level == height - 1 else ""
            blocks = "".join(" ▁▂▃▄▅▆▇█"[n] for n in np.clip(eighths - 8 * level, 0, 8))
            rows.append(joined(styled(label.rjust(margin), MUTED), styled(blocks, "$primary")))
        axis, steps = "", 5 if width >= 40 else 2
        for step in range(steps + 1):
            axis = axis.ljust(margin + min(width - 1, step * width // steps))
            axis += f"╵{start + (1 - start) * step / steps:.4g}"
        return lines([*rows, styled(axis, MUTED)])
