"""What `simulate` and `evolve` do alike: they carry out an experiment, print its results, and write its files."""

import math
import textwrap
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from normscope.cli.output import finite, note, pass_over, print_json, until_reader_leaves, without_nan
from normscope.cli.populations import Outputs, Running, about
from normscope.cli.tables import print_paragraphs, print_tables, write_csv
from normscope.core import InputError
from normscope.core.experiments.checking import experiment_of
from normscope.core.experiments.experiment import Experiment
from normscope.core.experiments.grid import Grid
from normscope.core.interface.display import with_error
from normscope.core.interface.wording import WHAT_ROBUST_MEANS
from normscope.core.populations.evolution import Evolution
from normscope.core.populations.result import short_methods
from normscope.core.populations.rivals import RIVAL_ESTIMATES
from normscope.core.populations.simulation import AGREEMENT, RIVALS, Simulation
from normscope.figures.canvas import format_of, write_figure
from normscope.runner.experiments.running import conducted, grid_of, stored
from normscope.runner.experiments.simulating import with_hints
from normscope.runner.files.output import check_outputs

if TYPE_CHECKING:
    from normscope.runner.engine.run import Run

_OF_EVOLUTION = ("fixation", "log10_fixation", "abundances", "cooperation")


def carry_out(
    command: Literal["simulate", "evolve"], norms: list[str], arguments: dict[str, Any], running: Running, out: Outputs
) -> None:
    experiment = experiment_of(command, norms, **arguments)
    # A list in --bc or --selection is an axis too, but `evolve` prints it within the document of each point.
    varied = [name for name, _ in experiment.vary][: len(arguments["vary"] or ()) if command == "evolve" else None]
    _check(experiment, bool(varied), out, running.db)
    if running.shard:
        run = stored(experiment, running.db, running.shard, **running.options)
        if run.is_partial:
            if out.files:
                pass_over("A shard writes no results. Once all are merged, repeat the command with that --db.")
            print_result(run, out.json)
            return
        grid = grid_of(run, experiment)
    else:
        grid = conducted(experiment, running.db, **running.options)
    grid = with_hints(grid, norms)
    with until_reader_leaves():
        if out.json:
            print_json(_document(grid, varied, out.methods))
        else:
            _print(grid, bool(varied), out.methods)
    note(*grid.first_warnings)
    _write(grid, bool(varied), out)


def print_result(run: "Run[Any]", json: bool) -> None:
    """The summary of a stored experiment."""
    from normscope.cli.runs import run_as_json

    if json:
        print_json(run_as_json(run) | {"warnings": run.warnings})
        return
    print(
        textwrap.fill(f"Run {run.number} of {run.db} ({run.parameters}): {run.standing}.", 100, break_on_hyphens=False)
    )
    note(*run.warnings)
    if not run.is_partial:
        print()
        _print(grid := grid_of(run), bool(grid.varied), False)
        note(
            *grid.first_warnings, "For files or JSON, repeat its command with this --db, which simulates nothing again."
        )


def _check(experiment: Experiment, is_varied: bool, out: Outputs, db: Path | None) -> None:
    for picture in filter(None, (out.plot, out.matrix, out.graph)):
        format_of(picture)
    check_outputs(*out.files, db=db)
    if out.matrix and experiment.axes:
        raise InputError("--matrix draws one population. Leave it out, or simulate one point.")
    if out.graph and (experiment.axes or len(experiment.norms) > 1 or experiment.model.scores):
        raise InputError("--graph draws one norm alone, without scores, at one point. Leave it out, or simulate that.")
    if out.plot and is_varied:
        from normscope.figures.populations.grid import axes_to_draw

        axes_to_draw(experiment)
    elif out.plot and experiment.command == "evolve":
        from normscope.figures.populations.evolution import check_drawable

        check_drawable(len(experiment.norms), len(list(experiment.free_values())))


def _write(grid: Grid[Any], is_varied: bool, out: Outputs) -> None:
    for path, rows in ((out.csv, grid.rows), (out.payoffs, grid.payoff_rows)):
        if path:
            write_csv(path, rows())
    if out.graph:
        from normscope.figures.graph import write_graph

        write_graph(grid[0], out.graph)
        note(f"Wrote {out.graph}.")
    if not (out.plot or out.matrix):
        return
    from normscope.figures.populations.cooperation import time_figure
    from normscope.figures.populations.evolution import evolution_figure
    from normscope.figures.populations.grid import grid_figure
    from normscope.figures.populations.opinions import opinions_figure

    plot: Callable[..., Any] = grid_figure if is_varied else time_figure
    if grid.experiment.command == "evolve" and not is_varied:
        plot = evolution_figure
    for path, draw in ((out.plot, lambda: plot(grid)), (out.matrix, lambda: opinions_figure(grid[0]))):
        if path:
            write_figure(path, draw, grid.heading)
            note(f"Wrote {path}.")


def _print(grid: Grid[Any], is_varied: bool, with_methods: bool) -> None:
    if is_varied or grid.experiment.each_alone:
        print(textwrap.fill(grid.heading, 100))
        print_tables(grid.tables())
        if grid.experiment.robustness:
            print_paragraphs(f"{RIVALS} {WHAT_ROBUST_MEANS}")
    elif isinstance(grid[0], Simulation):
        _print_simulation(grid[0])
    else:
        for place, result in enumerate(grid):
            if place == 0 or len(grid.varied.get("selection", ())) > 1:
                print("\n" * (place > 0) + result.heading)
            print(
                f"\nCooperation at b/c = {result.bc:.15g}: {with_error(result.cooperation, result.cooperation_error)}"
            )
            print_tables(result.tables())
    print_paragraphs(grid.methods() if with_methods else short_methods(grid))


def _print_simulation(result: Simulation) -> None:
    print(f"{result.heading}\n\nCooperation: {with_error(result.cooperation, result.cooperation_error)}")
    print_tables(result.tables())
    print(f"\n{AGREEMENT}")
    if result.robustness:
        print(f"\n{RIVALS}")
        print_tables([result.table_of_rivals()])
        print_tables([result.table_of_reasons()])
        print_paragraphs(result.reasons, result.strongest_rival.reason, result.verdict)


def _document(grid: Grid[Any], varied: list[str], with_methods: bool) -> dict[str, Any]:
    lists = {name: values for name, values in grid.varied.items() if name not in varied}
    each = math.prod(map(len, lists.values()))
    one_point = replace(grid.experiment, vary=tuple(lists.items()), each_alone=False)
    points = [_point(Grid(grid.parts[at : at + each], one_point), with_methods) for at in range(0, len(grid), each)]
    if not (varied or grid.experiment.each_alone):
        return points[0]
    document = {"varied": varied[0] if len(varied) == 1 else varied, "points": points, "warnings": grid.warnings}
    return document | ({"methods": grid.methods()} if with_methods else {})


def _point(results: Grid[Any], with_methods: bool) -> dict[str, Any]:
    """The document of one point. That of `evolve` has a result for each b/c and β that is listed, led by the first."""
    first = results[0]
    document = {"norms": first.names, "players": first.players} | about(first)
    if isinstance(first, Evolution):
        each = [{"bc": one.bc, "selection": one.selection} | _estimates(one, *_OF_EVOLUTION) for one in results]
        by_bc = each[:: len(results.varied.get("selection", [0]))]
        document |= _estimates(first, *_OF_EVOLUTION, "own_cooperation") | {"by_bc": by_bc}
        document |= {"by_selection": each} if len(each) > len(by_bc) else {}
    else:
        document |= _estimates(first, "cooperation", "help", "payoffs", "opinions", "opinions_of", "agreement")
        rivals = [
            {"name": one.name, "id": one.norm.full_id} | _estimates(one, *RIVAL_ESTIMATES) for one in first.rivals
        ]
        document |= {"rivals": rivals, "robust": first.is_robust} if rivals else {}
    document |= {"methods": results.methods()} if with_methods else {}
    return document | {"warnings": list(dict.fromkeys(warning for one in results for warning in one.warnings))}


def _estimates(result: object, *names: str) -> dict[str, Any]:
    """These estimates and their errors, for JSON, where what is not defined is null."""
    return {key: _plain(getattr(result, key)) for name in names for key in (name, f"{name}_error")}


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | tuple):
        return [_plain(part) for part in value]
    return without_nan(value) if isinstance(value, dict) else finite(value)
