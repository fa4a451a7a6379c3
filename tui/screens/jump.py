"""Asks which norm of a listing to go to."""

from textual import work
from textual.app import ComposeResult

from normscope.core import NormscopeError
from normscope.core.sets.rows import NormRows
from normscope.tui.screens.dialog import Dialog
from normscope.tui.state.listing import Listing
from normscope.tui.threads import in_thread
from normscope.tui.widgets.controls import Field, Notice


class Jump(Dialog[int]):
    """Asks for a norm or a place, and ends with its position in the listing."""

    HEADING, VERB = "Go to a norm", "Go"

    def __init__(self, listing: Listing[NormRows]) -> None:
        super().__init__()
        self._listing = listing

    def fields(self) -> ComposeResult:
        labels = "" if self._listing.families.keeps_g else ", in any labels"
        yield Field("", f"an ID, a name or prescriptions{labels}; or #1000 for a place", id="target")

    def submit(self) -> None:
        self._find()

    @work(exclusive=True)
    async def _find(self) -> None:
        try:
            self.dismiss(await in_thread(self._listing.find, self.text("target")))
        except NormscopeError as error:
            self.query_one(Notice).say(error)
