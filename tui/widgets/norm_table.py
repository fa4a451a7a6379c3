"""The table of a listing, as norms or as families, with its size and the cursor's place on its border."""

from normscope.core.sets.rows import NormRows
from normscope.tui.state.listing import Listing
from normscope.tui.text import content, counted
from normscope.tui.widgets.listings import long_names
from normscope.tui.widgets.rows import Rows
from normscope.tui.widgets.table import Table
from normscope.tui.widgets.views import NormView


class NormTable(Table):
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
        size = f"{'the first ' * listing.is_cut}{counted(families.total, 'norm')}"
        rows = f" in {counted(len(families), 'row')}" * self.as_families
        self.border_title = content(f"{size}{listing.provenance.qualifier}{rows} · {listing.title}")
        self.show_place()

    def switch_families(self, view: NormView) -> None:
        position, self.as_families = self.position, not self.as_families
        if self.listing:
            self.show_listing(self.listing, view, position)

    def on_table_moved(self) -> None:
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
