"""The keys, and a legend of the notation."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.screen import ModalScreen
from textual.widgets import Static

from normscope.core.common.wording import WHAT_ROBUST_MEANS, WHAT_WINNING_MEANS
from normscope.tui.text import ACCENT, content, notation, styled
from normscope.tui.widgets.controls import Page

_KEYS = {
    "runs": {
        "Enter": "open the run's overview",
        "s": "set up the search of all ternary norms",
        "o": "open another database, or a folder of them; the shards of a run are listed as one",
        "m": "name, stop, resume, merge, verify, report or delete the run; each asks first",
        "x  r": "stop the run, or cancel its jobs; resume it on this machine",
    },
    "overview": {
        "Tab": "go between classes and ratios, or verdicts",
        "h l Space": "fold a branch",
        "r": "read the run again now; one in progress is followed anyway",
        "Enter": "browse those norms",
    },
    "browse": {
        "b": "filter by b/c: a number, core for all of 1.1 to 10, or any",
        "c": "filter by class: C2, C2P1R1, P2, unclassified; or exponents such as N=1/2",
        "/": "filter by pattern, such as GB:DN:* BG:[CD]N",
        "o": "only second-order norms",
        "x": "clear the filter",
        "s  S": "sort by the next column, reverse; or click a heading",
        "f": "norms, or their families",
        "v": "how often each prescription occurs; :B, :N and :G split that by the outcome of the opposite action. "
        "Enter there filters by it.",
        "i": "go to an ID, a name or prescriptions, or to a place such as #1000",
        "e": "export the selection, in the order shown",
        "y  Y": "copy the ID, the notation",
        "r": "read a run in progress again",
        "Enter": "inspect the norm; from a private search, watch its population",
        "a  I": "in a private search: all tested norms or those that pass; inspect the norm",
    },
    "inspect": {
        "/": "type a name, prescriptions or an ID (k=4 ID with four reputations); a paste works anywhere",
        "Name=NORM": "typed there, gives the norm a name of your own, until you edit it",
        "a  f  o": "change the cell's action, its outcome, the other outcome",
        "b  e  m  r": "type b/c, μe, μa, μr",
        "+  -": "step b/c",
        "u  U": "undo, redo",
        "p  P": "pin the norm to compare others with it, swap the two",
        "v": "next panel: mutants, details, graph, approach",
        "s  S": "sort the mutants by the next column, reverse",
        "L": "give the norm the paper's labels",
        "M": "exact, or the paper's own arithmetic",
        "y  Y": "copy the ID, the notation",
        "Enter": "on a mutant, make its action rule the resident's",
    },
    "population": {
        "p  Space  .": "pause or play on; play one step",
        "r": "start afresh, with other random numbers",
        "+  -": "more sweeps in a step, fewer",
        "d  c": "turn a tenth of the players into defectors (ALLD), or cooperators (ALLC)",
        "v": "turn a tenth into rivals, who act otherwise in the cell with the cursor",
        "v  V": "where the residents act by chance: rivals who never help there, who always do",
        "x": "turn all newcomers back into residents, whose opinions they take",
        "a  f  o": "edit the cell as in Inspect; the residents keep their opinions",
        "w  s  e  m": "type q, μp, μe, μa",
        "O": "change any option: gossip, empathy, generosity, who observes, and more",
        "/  n  b": "type a norm or N, which starts afresh; type b/c",
        "u  U": "undo a change, redo it",
        "Enter": "inspect the residents' norm, without the options",
    },
    "ask": {
        "↑  ↓  Tab": "the next field; an empty one has its default",
        "Space": "the next choice",
        "Ctrl+O": "all other fields",
        "2, 3, 5": "a list in any field makes a grid. Put commas between norms too.",
        "1e-4:0.1:8": "so does a range in logarithmic steps, or lin:0:1:11 in equal ones",
        "Enter": "ask. Short work is done at once, and long work becomes a run that goes on if you quit.",
        "Ctrl+R": "make it a run, however short it is",
    },
    "answer": {
        "x": "cancel the work, or stop its run",
        "[  ]": "the previous answer, the next",
    },
    "a result": {
        "Enter  Esc": "open the point of a grid, or inspect the norm; back to the grid",
        "↑  ↓  Tab": "through the tables and paragraphs; ← and → go across a wide table",
        "s  S": "sort by the next column, reverse; or click a heading",
        "v": "the next chart. The arrows move among its points. Marks that coincide stand side by side.",
        "e": "save the CSV, the JSON or the figure",
        "y": "the command line and the Python that repeat it",
        "c": "change the question, and ask it again",
        "p": "in evolution: the course in groups for other σ, r and t, and who invades a norm",
    },
    "library": {
        "v": "the library of the norms that you keep, or the history of those that you have seen",
        "Enter": "inspect the norm; from the history, go back to it with its parameters",
        "p": "pin the norm. Any other then stands beside it, here and in Inspect.",
        "K": "keep the norm; in the library, change its name or note",
        "x": "remove it from the library; its line stays in the file as a comment",
        "y": "copy the ID",
        "Esc": "back",
    },
    "everywhere": {
        "1 to 6": "Runs, Overview, Browse, Inspect, Population, Answer",
        "A": "ask any question, about the norm on the screen if there is one",
        "[  ]": "previous run, next run",
        "h j k l": "move, like the arrows; g and G go to the ends",
        "Tab  Esc": "next panel or field; leave a field or a dialog",
        "mouse": "a click moves the cursor or sorts by a heading, a double click opens, the wheel scrolls",
        "K": "keep the norm in your library, with a name and a note",
        "N  H": "your library; the history of the norms that you have seen",
        "→": "in a field for norms, take the name that is offered",
        "Ctrl+P": "commands, named norms and themes",
        "t": "light or dark",
        "q": "quit; it asks if you have edited a norm and not kept it",
    },
}
_NOTATION = {
    "GB:DG:N": "A G donor who meets a B recipient defects and becomes G. By cooperating instead, it would become N.",
    "C  D": "cooperate, defect",
    "G  B  N": "the commonest reputation, that of a G who defects against G, and the other (M, L, K with more)",
    "* [BN] _": "in a pattern: anything, B or N, every donor",
}
_TERMS = {
    "CESS": "cooperative evolutionarily stable strategy: a norm under which nearly everyone cooperates, and whose "
    "followers earn more than any rare mutant that acts otherwise",
    "core set": "the norms that are a CESS for all b/c from 1.1 to 10",
    "robust": f"a verdict under private opinions, on a norm that cooperates enough. {WHAT_ROBUST_MEANS}",
    "wins": WHAT_WINNING_MEANS,
    "gain  ±": "how much more the strongest rival earns than the residents; a standard error",
    "ALLC ALLD": "players who always help, and who never do",
    "abundance": "the share of the time for which a norm prevails, when players imitate those who earn more",
    "β": "the strength of selection: how much payoffs count in imitation",
    "σ  r  T": "among groups: the strength of selection, the chance to try a random norm, and the last time",
    "family": "norms that differ only in what follows cooperation where D is prescribed; it takes a row for each "
    "interval of b/c among them",
    "h  p_c": "stationary fractions, cooperation level",
    "μe  μa": "rates of implementation and assignment error",
    "C1 C2 C3": "h_N scales like μ, like √μ, not at all",
    "P1 P2": "punishment is always justified, or not",
    "R1 R2": "recovery from B is immediate, or not",
    "four rules": "the paper's conjecture: cooperation is maintained, defectors are identified, punishment is "
    "justified, an apology is forgiven",
    "value": "what a reputation is worth over all later rounds, relative to the mean, in units of c",
    "H": "a mutant's own fractions",
    "margin  !": "what a donor loses by the opposite action; ! marks a cell where it loses nothing",
}
_POPULATION = {
    "numbers": "All come from one simulated population, and have no error bars. `normscope simulate` gives those.",
    "opinions": "Each row is one observer's opinions of all players. The key to the colours is below the matrix, and "
    "D, C and R in its margins mark ALLD, ALLC and rivals.",
    "sweep": "N rounds, in each of which a random donor may help a random recipient",
    "q": "the chance that a third player watches a round",
    "μp μe μa": "the chances of seeing the wrong action, of failing to help, and of forming a wrong opinion",
    "cooperation": "the chance that a round ends in help, given the present opinions; with gossip or shuffled pairs, "
    "the share of a step's rounds that did",
    "τ  E  μr": "gossip, empathy, and errors about the recipient. O explains each option.",
    "gR  gP  R2": "generous assessment, generous action, and the recipient rule. The grid shows the norm without them.",
    "payoff": "b/c times the help that a player gets, less the help that it gives, as a mean over recent steps",
}


class Help(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,q,question_mark", "dismiss", "Close")]

    def __init__(self, view: str) -> None:
        super().__init__()
        self._view = view

    def on_resize(self) -> None:
        self.set_class(self.app.size.width >= 140, "wide")

    def compose(self) -> ComposeResult:
        own = [self._view, "a result"] if self._view in ("overview", "answer") else [self._view]
        first = {name.capitalize(): _KEYS[name] for name in own}
        if self._view == "population":
            first["What it shows"] = _POPULATION
        first |= {"Notation": _NOTATION, "Terms": _TERMS}
        rest = {name.capitalize(): _KEYS[name] for name in reversed(_KEYS) if name not in own}
        with Page(classes="dialog", id="help") as page:
            page.border_title, page.border_subtitle = "Help", "↓ more · Esc: close"
            with Horizontal(id="columns"):
                yield Vertical(*_sections(first))
                yield Vertical(*_sections(rest))


def _sections(sections: dict[str, dict[str, str]]) -> ComposeResult:
    for heading, entries in sections.items():
        yield Static(heading, classes="heading")
        for term, meaning in entries.items():
            shown = notation(term) if entries is _NOTATION else styled(term, f"bold {ACCENT}")
            yield Horizontal(Static(content(shown), classes="term"), Static(content(meaning), classes="meaning"))
