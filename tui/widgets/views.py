"""What the screens show of each kind of run. They ask the run's view, and never which kind it is."""

import textwrap
from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

from normscope.core.public.search.estimate import CONFIDENCE, FEWEST_HITS, Estimate
from normscope.core.public.theory.taxonomy import in_class_order
from normscope.core.sets.selection import Selection
from normscope.runner.engine.kind import Kind
from normscope.runner.engine.run import Run
from normscope.runner.kinds.base import PublicKind, Totals
from normscope.runner.kinds.experiment import StoredExperiment
from normscope.runner.kinds.private import PrivateSearch
from normscope.runner.kinds.tournament import StoredTournament
from normscope.runner.queries.runs import provenance
from normscope.tui.state.listing import Listing, RunCache
from normscope.tui.state.question import Question, Setting, of_experiment, of_paper, of_population
from normscope.tui.state.scenario import Scenario
from normscope.tui.state.workspace import OpenNorm, OpenPopulation
from normscope.tui.text import Text, joined, styled
from normscope.tui.widgets.listings import family_rows, norm_rows, tested_rows
from normscope.tui.widgets.table import Order, Rows


class Details(NamedTuple):
    """What the Runs screen shows of a run."""

    counts: list[Text]
    title_of_bars: str
    bars: dict[str, int]


@dataclass(frozen=True)
class OverviewData:
    title: str
    selection: Selection  # which norms `classes` counts
    classes: dict[str, int]
    totals: Totals
    notes: list[str]
    has_curve: bool  # whether the number of CESS is known at every b/c


@dataclass(frozen=True)
class PublicView:
    run: Run[PublicKind]

    overview = "classes"
    order = Order()  # in which Browse begins
    offers = frozenset({"bc", "class", "families"})  # the fields and keys of Browse that only some runs have

    @property
    def setting(self) -> Setting:
        return of_paper(self.run.parameters.model)

    def details(self) -> Details:
        run, about, totals = self.run, provenance(self.run), self.run.parameters.totals(self.run.tally)
        decided = None if totals.estimate else totals.space.get("norms")
        numbers = {
            "Core set": totals.core,
            "  its families": totals.core_families,
            textwrap.shorten(about.subject, 27, placeholder="…"): totals.cess_at_any_bc,
            "Norms to decide" if run.is_partial else "Norms decided": decided,
            **{f"CESS at b/c = {bc:.15g}": n for bc, n in totals.cess_by_bc.items()},
        }
        if about.imported:
            numbers = {"Norms listed": run.tally.get("norms")}
        pairs = estimate_rows(totals.estimate) if totals.estimate else []
        pairs += [(label, f"{n:,}" if n < 1e15 else f"{n:.3e}") for label, n in numbers.items() if n is not None]
        return Details(_aligned(pairs), "Core set by class", totals.core_by_class)

    def overview_data(self, cache: RunCache) -> OverviewData:
        """Takes the numbers from the run's tally where that has them, and otherwise from its rows."""
        run, selection = self.run, self.run.parameters.main_selection
        totals = run.parameters.totals(run.tally)
        title, classes, notes = "Core set by class", totals.core_by_class, provenance(run).warnings
        if totals.core is None or selection.any_bc:
            listing = cache.listing(selection)
            classes, notes = in_class_order(listing.families.by_class()), listing.notes
            title = (
                "Core norms found in the sample" if totals.estimate else listing.title[0].upper() + listing.title[1:]
            )
        has_curve = bool(totals.cess_by_bc) and not (run.parameters.tested_ratios or cache.is_large)
        return OverviewData(title, selection, classes, totals, notes, has_curve)

    def stable_curve(self, cache: RunCache) -> dict[float, int] | None:
        """The number of CESS across the run's range of b/c. It is None if the run has outgrown the memory."""
        listing = cache.listing(Selection(any_bc=True))
        return None if listing.is_cut else listing.families.stable_counts(self.run.parameters.curve_ratios())

    def rows(self, listing: Listing[Any], as_families: bool) -> Rows:
        return family_rows(listing) if as_families else norm_rows(listing)

    def inspecting(self, listing: Listing[Any], position: int) -> OpenNorm:
        """The norm at a position, with the run's parameters and a b/c at which it is stable."""
        kind, rows, row = self.run.parameters, listing.families, listing.row_at(position)
        middle = float(rows[row : row + 1].middle[0])
        roundest_first = (2.0, round(middle, 1), round(middle, 3), middle)
        ratios = sorted(kind.tested_ratios, key=lambda bc: bc != 2) or roundest_first
        bc = listing.selection.bc or next((bc for bc in ratios if rows.low[row] < bc < rows.high[row]), 2.0)
        return OpenNorm(Question(listing.norm_at(position), bc, kind.model, kind.analysis_method))

    opening = inspecting


@dataclass(frozen=True)
class PrivateView:
    run: Run[PrivateSearch]

    overview = "estimates"
    order = Order("cooperation", descending=True)

    @property
    def setting(self) -> Setting:
        return of_population(self.run.parameters.population, self.run.parameters.players, self.run.parameters.bc)

    @property
    def offers(self) -> frozenset[str]:
        search = self.run.parameters
        is_offered = {"inspect": True, "class": search.has_classes, "robust": search.keep_all}
        return frozenset(name for name in is_offered if is_offered[name])

    @property
    def funnel(self) -> dict[str, int]:
        """How many norms have reached each stage."""
        return {stage: n for stage, n in self.run.parameters.headlines(self.run.tally).items() if isinstance(n, int)}

    @property
    def in_whole_space(self) -> list[str]:
        """What a sample says about its whole space. Other runs have nothing to add."""
        headlines = self.run.parameters.headlines(self.run.tally)
        return [
            f"{self.run.parameters.rows.adjective.capitalize()} {among}: {n}"
            for among, n in headlines.items()
            if isinstance(n, str)
        ]

    @property
    def verdicts(self) -> dict[str, int]:
        """How many norms have each verdict, if the run kept them all: those that pass first, then the commonest."""
        found = Counter(self.run.parameters.outcome(self.run.tally)["verdicts"])
        return {self.run.parameters.rows.passed: 0} | dict(found.most_common()) if self.run.parameters.keep_all else {}

    def details(self) -> Details:
        stages = _aligned([(stage.capitalize(), f"{n:,}") for stage, n in self.funnel.items()])
        stages += [styled(said, "bold") for said in self.in_whole_space]
        return Details(stages, "Estimated verdicts", self.verdicts)

    def rows(self, listing: Listing[Any], as_families: bool) -> Rows:
        search = self.run.parameters
        return tested_rows(
            listing.families, search.has_classes, search.keep_all and not listing.selection.any_bc, search.given_names
        )

    def inspecting(self, listing: Listing[Any], position: int) -> OpenNorm:
        bc = self.run.parameters.bc
        return OpenNorm(Question(listing.norm_at(position), bc if bc > 1 else Question.bc))  # the theory needs b > c

    def opening(self, listing: Listing[Any], position: int) -> OpenPopulation:
        """The population in which the norm at a position was tested."""
        search = self.run.parameters
        return OpenPopulation(Scenario(listing.norm_at(position), search.population, search.players, search.bc))


@dataclass(frozen=True)
class ResultView:
    """The view of a run that holds no norms, such as an experiment or a tournament."""

    run: Run[Kind]

    overview = "result"

    @property
    def setting(self) -> Setting:
        match self.run.parameters:
            case StoredExperiment(experiment=experiment):
                return of_experiment(experiment)
            case StoredTournament(work=work):
                return of_experiment(work.schedule)
        return {}

    def details(self) -> Details:
        headlines = self.run.parameters.headlines(self.run.tally)
        numbers = _aligned([(name, f"{n:,}" if isinstance(n, int) else n) for name, n in headlines.items()])
        hint = "Its results come when it is complete." if self.run.is_partial else "Enter shows its results."
        return Details([*numbers, str(self.run.parameters), styled(hint, "bold")], "", {})


NormView = PublicView | PrivateView


def view_of(run: Run[Any]) -> NormView | ResultView:
    match run.parameters:
        case PublicKind():
            return PublicView(run)
        case PrivateSearch():
            return PrivateView(run)
    return ResultView(run)


def estimate_rows(guess: Estimate) -> list[tuple[str, str]]:
    """Gives a sample's estimate as pairs of a label and a value."""
    drawn = [("Tables drawn", f"{guess.draws:,}"), ("  with core norms", f"{guess.hits:,}")]
    if guess.interval is None:
        return [
            ("Core set, rough estimate", f"{guess.value:.1g}"),
            *drawn,
            ("  needed for an interval", f"{FEWEST_HITS}"),
        ]
    low, high = guess.interval
    interval = f"  {CONFIDENCE:.0%} interval", f"{low:.3g} to {high:.3g}"
    return [("Core set, estimate", f"{guess.value:.3g}"), interval, *drawn]


def _aligned(pairs: list[tuple[str, str]]) -> list[Text]:
    width = max((len(label) + len(value) + 1 for label, value in pairs), default=0)
    return [joined(label, styled(value.rjust(width + 1 - len(label)), "bold")) for label, value in pairs]
