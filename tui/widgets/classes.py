"""The taxonomy as a tree with counts."""

from typing import ClassVar

from rich.text import Text as RichText
from textual.binding import Binding, BindingType
from textual.widgets import Tree
from textual.widgets.tree import TreeNode

from normscope.core.sets.selection import Selection
from normscope.core.sets.statistics import Branch
from normscope.runner.overview import Outline
from normscope.tui.text import bar, percent


class Classes(Tree[Selection]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("k", "cursor_up", "Up", show=False),
        Binding("j", "cursor_down", "Down", show=False),
        Binding("left,h", "fold(True)", "Fold", show=False),
        Binding("right,l", "fold(False)", "Unfold", show=False),
    ]

    def show(self, found: Outline, bar_width: int) -> None:
        total = max(found.total, 1)
        names = max([13, *(len(branch.name) + 3 for branch in found.classes)])

        def label(name: str, norms: int, indent: int) -> RichText:
            shown = (
                f"{name:{names - indent}}{norms:>{len(f'{total:,}') + 1},} {percent(norms / total, norms == total):>6}"
            )
            return RichText.assemble(
                shown, (f" {bar(norms / total, bar_width)[0][0]}".rstrip() * bool(bar_width), "dim")
            )

        def grow(parent: TreeNode[Selection], branches: tuple[Branch, ...], depth: int) -> None:
            for branch in branches:
                text = label(branch.name, branch.norms, 2 * depth + 2 * bool(branch.branches))
                selection = Selection(any_bc=found.selection.any_bc, class_=branch.name)
                node = parent.add(text, selection, expand=True, allow_expand=bool(branch.branches))
                grow(node, branch.branches, depth + 1)

        line = self.cursor_line
        self.reset(label("all", found.total, 2), found.selection)
        grow(self.root.expand(), found.classes, 1)
        self.cursor_line = max(line, 0)

    def action_fold(self, folded: bool) -> None:
        if node := self.cursor_node:
            (node.collapse if folded else node.expand)()
