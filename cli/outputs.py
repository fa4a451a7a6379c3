"""What a command does with a result: it prints it, and writes the files that were asked for.

`Outputs` does that for any question. A few commands can write further files, and have a subclass here.
"""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar

from normscope.cli.printing import note, note_on_ids, note_once, print_json, print_result, until_reader_leaves
from normscope.core.common.arguments import choice
from normscope.core.common.errors import InputError, pass_over
from normscope.core.common.grid import Grid, axes_to_draw
from normscope.core.common.parameters import PARAMETERS
from normscope.core.common.result import Result
from normscope.runner.files.output import check_outputs, write_file
from normscope.runner.questions.taken import Parameters, taken

_PICTURES = "plot", "graph", "matrix", "course"


class Outputs(Parameters):
    config: Path | None = None
    json: bool = False
    csv: Path | None = None
    plot: Path | None = None
    methods: bool = False

    ignored_in_config: ClassVar[tuple[str, ...]] = ()

    @property
    def files(self) -> list[Path]:
        return [path for name, path in self.given.items() if PARAMETERS[name].type == "file" and name != "config"]

    def completed(self, question: Any) -> "tuple[Outputs, Any]":
        """These outputs and the question, each with what the other implies."""
        return self, question

    def check(self, question: Any) -> None:
        """Refuses, before any work is done, what could not be written."""
        for picture in (self.given[name] for name in _PICTURES if name in self.given):
            from normscope.figures.canvas import format_of

            format_of(picture)
        check_outputs(*self.files, db=getattr(question, "database", None))
        if self.plot and self.has_curves(question):
            axes_to_draw(question.axes)

    def has_curves(self, question: Any) -> bool:
        return bool(question.axes)

    def present(self, result: Any) -> None:
        with until_reader_leaves():
            if self.json:
                print_json(self.document(result))
            else:
                print_result(result, self.methods)
        note_once(*result.first_warnings)
        self.write(result)

    def document(self, result: Any) -> dict[str, Any]:
        document: dict[str, Any] = result.to_dict(self.methods)
        return document

    def write(self, result: Any) -> None:
        if self.csv:
            _write_csv(self.csv, result.rows())
        if self.plot:
            _draw(self.plot, lambda: self.figure(result), result)
        if graph := self.given.get("graph"):
            from normscope.figures.graph import write_graph

            write_graph(result, graph)
            note(f"Wrote {graph}.")

    def figure(self, result: Any) -> Any:
        return result.plot()

    def present_shard(self, runs: list[Any]) -> None:
        from normscope.runner.queries.runs import run_as_json

        if self.files:
            pass_over("A shard writes no results. Once all are merged, repeat the command with that --db.")
        if self.json:
            print_json(run_as_json(runs[-1]) | {"warnings": runs[-1].warnings})
            return
        for run in runs:
            print(f"Run {run.number} of {run.db} ({run.parameters}): {run.standing}.")
            note(*run.warnings)


def _write_csv(path: Path, rows: Any) -> None:
    from normscope.runner.files.tidy import write_csv

    write_csv(path, rows)
    note(f"Wrote {path}.")


def _draw(path: Path, figure: Callable[[], Any], result: Result) -> None:
    from normscope.figures.canvas import write_figure

    write_figure(path, figure, result.heading)
    note(f"Wrote {path}.")


def _points(result: Any) -> Any:
    return result if isinstance(result, Grid) else [result]


class _OfShow(Outputs):
    plot: Path | None = taken(default=None, help="Draw every prescription, or a grid: .pdf, .svg or .png.")
    graph: Path | None = None
    latex: Path | None = None

    def check(self, question: Any) -> None:
        super().check(question)
        if question.is_grid and (self.graph or self.latex):
            raise InputError("--graph and --latex are for one point. Leave them out, or ask about that.")
        if question.is_grid and not self.json and question.given.keys() & {"mutants", "discount", "certify"}:
            raise InputError("A grid's table has no room for --mutants, --discount or --certify. Add --json.")

    def write(self, result: Any) -> None:
        super().write(result)
        if self.latex:
            from normscope.figures.latex import norm_table

            write_file(self.latex, norm_table(result).encode())
            note(f"Wrote {self.latex}.")


class _OfScan(Outputs):
    ignored_in_config = "mu", "mu_e", "mu_a"  # a file gives those of one point, and a scan is over many


class _OfSimulate(Outputs):
    matrix: Path | None = None
    graph: Path | None = taken(default=None, help="Draw the transition graph, as measured.")

    def check(self, question: Any) -> None:
        super().check(question)
        if not (self.matrix or self.graph):
            return
        if question.model is not None:
            raise InputError("--matrix and --graph draw opinions, which your own model does not give. Use --plot.")
        is_grid = question.is_grid or (len(question.the_norms) > 1 and (question.each_alone or question.rivals))
        if self.matrix and is_grid:
            raise InputError("--matrix draws one population. Leave it out, or simulate one point.")
        if self.graph and (is_grid or len(question.the_norms) > 1 or question.scores):
            raise InputError(
                "--graph draws one norm alone, without scores, at one point. Leave it out, or simulate that."
            )

    def write(self, result: Any) -> None:
        super().write(result)
        if self.matrix:
            from normscope.figures.finite.opinions import opinions_figure

            _draw(self.matrix, lambda: opinions_figure(result), result)


class _OfEvolve(Outputs):
    payoffs: Path | None = None
    fixation: Path | None = None
    course: Path | None = None

    def completed(self, question: Any) -> tuple[Outputs, Any]:
        return self, question.changed(groups=True) if self.course and not question.live else question

    def has_curves(self, question: Any) -> bool:
        from normscope.figures.finite.captions import MOST_PANELS

        if question.live:
            return bool(question.axes)
        return bool(question.varied) or _size(question) * (2 if question.group_model else 1) > MOST_PANELS

    def check(self, question: Any) -> None:
        super().check(question)
        if question.live and (self.payoffs or self.fixation):
            raise InputError("--live has no payoffs of mixtures and no fixation probabilities to write. Choose --csv.")
        if question.live and self.course and _size(question) > 1:
            raise InputError("With --live, --course draws one point. Ask about that, or choose --plot for the grid.")
        if self.fixation and self.fixation.suffix.lower() not in (".csv", ".npz"):
            raise InputError(
                f"{self.fixation} cannot hold fixation probabilities. Choose a name that ends in .csv or .npz."
            )
        if self.payoffs and question.is_tournament:
            raise InputError("A tournament keeps no payoffs. Choose --fixation, or give a few norms one by one.")
        if question.about and question.varied and not self.json:
            raise InputError("A grid's table has no room for --about. Add --json, or ask about one point.")
        if self.course:
            from normscope.figures.finite.groups import check_courses

            check_courses(_size(question))

    def write(self, result: Any) -> None:
        super().write(result)
        if self.payoffs:
            _write_csv(self.payoffs, result.payoff_rows())
        if self.fixation:
            from normscope.runner.files.tidy import write_fixation

            coordinates = list(result.coordinates()) if isinstance(result, Grid) else [{}]
            write_fixation(self.fixation, _points(result), coordinates)
            note(f"Wrote {self.fixation}.")
        if self.course:
            from normscope.figures.finite.cooperation import time_figure

            courses: list[Any] = [getattr(point, "groups", point) for point in _points(result)]  # or it is live
            _draw(self.course, lambda: time_figure(courses), result)


def _size(question: Any) -> int:
    return math.prod(map(len, question.axes.values()))


class _OfDynamics(Outputs):
    colour: str = "basins"

    def check(self, question: Any) -> None:
        choice(self.colour, "--colour", *PARAMETERS["colour"].choices)
        super().check(question)

    def write(self, result: Any) -> None:
        if "colour" in self.given and not (self.plot and _has_triangle(result)):
            pass_over("--colour has no effect, since no triangle is drawn.")
        super().write(result)

    def figure(self, result: Any) -> Any:
        from normscope.figures.replicator.triangle import triangle_figure

        return triangle_figure(result, None, self.colour) if _has_triangle(result) else result.plot()


def _has_triangle(result: Any) -> bool:
    return not isinstance(result, Grid) and len(result.strategies) == 3


def if_not_the_latest(run: Any) -> list[str]:
    """After work on an earlier run, the next command would be about another one than the user has just seen."""
    from normscope.runner.queries.runs import open_run

    if (latest := open_run(run.db).number) == run.number:
        return []
    return [f"Commands go by the latest run, which is run {latest}. For this one, add --run {run.number}."]


class _OfSearch(Outputs):
    def present(self, result: Any) -> None:
        if not isinstance(result, Grid):
            for remark in if_not_the_latest(result):
                pass_over(remark)
        super().present(result)

    def document(self, result: Any) -> dict[str, Any]:
        document = super().document(result)
        return document | {"plot": str(self.plot)} if self.plot and "plot" in document else document


class _OfSweep(_OfSearch):
    plot: Path | None = taken(default=None, shown="beside the database")
    common: Path | None = None

    ignored_in_config = ("bc",)

    def completed(self, question: Any) -> tuple[Outputs, Any]:
        db = question.database
        return self.changed(plot=self.plot or db.with_name(f"{db.stem}-sweep.png")), question

    def present(self, result: Any) -> None:
        ids = None
        if self.common and getattr(result, "is_partial", False):
            pass_over(f"{self.common} was not written, since some points are not finished.")
        elif self.common:
            try:
                ids = result.common_ids()
            except InputError as too_many:
                pass_over(f"{self.common} was not written. {too_many}")
        super().present(result)
        if self.common and ids is not None:
            write_file(self.common, "".join(f"{id}\n" for id in ids).encode())
            note(f"Wrote {self.common}.")
            note_on_ids(result[0].parameters.reputations)

    def present_shard(self, runs: list[Any]) -> None:
        from normscope.runner.queries.sweep import Sweep

        pass_over(
            "This shard is done. After `normscope merge`, the same sweep without --shard gives the results and files."
        )
        if self.json:
            print_json({"points": Sweep(tuple(runs), {}).points, "common_core": None, "plot": None})


OUTPUTS_OF: dict[str, type[Outputs]] = {
    "show": _OfShow,
    "scan": _OfScan,
    "simulate": _OfSimulate,
    "evolve": _OfEvolve,
    "dynamics": _OfDynamics,
    "search": _OfSearch,
    "search-private": _OfSearch,
    "sweep": _OfSweep,
}
