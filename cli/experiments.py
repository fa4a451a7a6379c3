"""What `simulate` and `evolve` do alike: they carry out an experiment, print its results, and write its files."""

import csv
import io
import math
import textwrap
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from normscope.cli.output import finite, note, pass_over, print_json, print_table, until_reader_leaves, without_nan
from normscope.cli.populations import Outputs, Running
from normscope.core import InputError
from normscope.core.experiments.checking import experiment_of
from normscope.core.experiments.experiment import Experiment
from normscope.core.experiments.grid import Grid
from normscope.core.interface.display import Table, with_error
from normscope.core.interface.wording import WHAT_ROBUST_MEANS
from normscope.core.populations.evolution import Evolution
from normscope.core.populations.result import short_methods
from normscope.core.populations.simulation import AGREEMENT, RIVALS, Simulation
from normscope.figures.canvas import format_of, write_figure
from normscope.runner.experiments.running import conducted, grid_of, stored
from normscope.runner.experiments.simulating import with_hints
from normscope.runner.files.output import check_outputs, write_file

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
        grid = grid_of(run)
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
    for picture in filter(None, (out.plot, out.matrix)):
        format_of(picture)
    check_outputs(*out.files, db=db)
    if out.matrix and experiment.axes:
        raise InputError("--matrix draws one population. Leave it out, or simulate one point.")
    if out.plot and is_varied:
        from normscope.figures.populations.grid import axes_to_draw

        axes_to_draw(experiment)
    elif out.plot and experiment.command == "evolve":
        from normscope.figures.populations.evolution import check_drawable

        check_drawable(len(experiment.norms), len(list(experiment.free_values())))


def _write(grid: Grid[Any], is_varied: bool, out: Outputs) -> None:
    for path, rows in ((out.csv, grid.rows), (out.payoffs, grid.payoff_rows)):
        if path:
            write_file(path, _csv(list(rows())))
            note(f"Wrote {path}.")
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


def _csv(rows: Sequence[dict[str, Any]]) -> bytes:
    """What is not defined, such as the payoff of a mutant where there is none, is left empty."""
    text = io.StringIO()
    table = csv.DictWriter(text, list({name: None for row in rows for name in row}), lineterminator="\n")
    table.writeheader()
    table.writerows(map(without_nan, rows))
    return text.getvalue().encode()


def _print(grid: Grid[Any], is_varied: bool, with_methods: bool) -> None:
    if is_varied or grid.experiment.each_alone:
        print(textwrap.fill(grid.heading, 100))
        _print_tables(grid.tables())
        if grid.experiment.robustness:
            print(f"\n{RIVALS}\n{textwrap.fill(WHAT_ROBUST_MEANS, 79)}")
    elif isinstance(grid[0], Simulation):
        _print_simulation(grid[0])
    else:
        for place, result in enumerate(grid):
            if place == 0 or len(grid.varied.get("selection", ())) > 1:
                print("\n" * (place > 0) + result.heading)
            print(
                f"\nCooperation at b/c = {result.bc:.15g}: {with_error(result.cooperation, result.cooperation_error)}"
            )
            _print_tables(result.tables())
    print("\n" + textwrap.fill(grid.methods() if with_methods else short_methods(grid), 79))


def _print_simulation(result: Simulation) -> None:
    print(f"{result.heading}\n\nCooperation: {with_error(result.cooperation, result.cooperation_error)}")
    _print_tables(result.tables())
    print(f"\n{AGREEMENT}")
    if result.robustness:
        print(f"\n{RIVALS}")
        _print_tables([result.table_of_rivals()])
        print(f"\n{textwrap.fill(result.verdict, 79)}")


def _print_tables(tables: Iterable[Table]) -> None:
    """Columns of numbers and estimates stand to the right."""
    for header, rows in tables:
        is_number = (any(isinstance(row[i], int) or "±" in str(row[i]) for row in rows) for i in range(len(header)))
        print()
        print_table(header, rows, "".join("r" if number else "l" for number in is_number))


def _document(grid: Grid[Any], varied: list[str], with_methods: bool) -> dict[str, Any]:
    lists = {name: values for name, values in grid.varied.items() if name not in varied}
    each = math.prod(map(len, lists.values()))
    one_point = replace(grid.experiment, vary=tuple(lists.items()), each_alone=False)
    points = [_point(Grid(one_point, grid.points[at : at + each]), with_methods) for at in range(0, len(grid), each)]
    if not (varied or grid.experiment.each_alone):
        return points[0]
    document = {"varied": varied[0] if len(varied) == 1 else varied, "points": points, "warnings": grid.warnings}
    return document | ({"methods": grid.methods()} if with_methods else {})


def _point(results: Grid[Any], with_methods: bool) -> dict[str, Any]:
    """The document of one point. That of `evolve` has a result for each b/c and β that is listed, led by the first."""
    first = results[0]
    document = {"norms": first.names, "players": first.players, "parameters": first.values}
    document |= {"conventions": first.parameters.conventions, "version": first.version}
    if isinstance(first, Evolution):
        each = [{"bc": one.bc, "selection": one.selection} | _estimates(one, *_OF_EVOLUTION) for one in results]
        by_bc = each[:: len(results.varied.get("selection", [0]))]
        document |= _estimates(first, *_OF_EVOLUTION, "own_cooperation") | {"by_bc": by_bc}
        document |= {"by_selection": each} if len(each) > len(by_bc) else {}
    else:
        document |= _estimates(first, "cooperation", "help", "payoffs", "opinions", "agreement")
        rivals = [{"name": one.name, "id": one.norm.full_id} | _estimates(one, "gain") for one in first.rivals]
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
