"""`simulate` or `evolve` as a run. What needs numba is imported late, so that `status` stays quick."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from normscope.core.common.errors import InputError
from normscope.core.finite.experiments.experiment import Experiment
from normscope.runner.engine.kind import Checked
from normscope.runner.kinds.own import WithOwnModel
from normscope.runner.store import read
from normscope.runner.store.block import ResultsTable
from normscope.runner.store.connection import damaged

if TYPE_CHECKING:
    from normscope.core.finite.experiments.grid import ExperimentGrid
    from normscope.core.finite.replicates import Measurement
    from normscope.core.own.described import OwnModel

_MOST_BLOCKS = 5 * 10**6


class StoredExperiment(WithOwnModel):
    """Changing the default lengths, the order of mixtures or the use of random numbers needs a new `layout`."""

    compute = "normscope.core.finite.experiments.plans:measure_block"
    is_estimated = True

    experiment: Checked[Experiment]

    @classmethod
    def recognises(cls, stored: dict[str, Any]) -> bool:
        return stored.get("command") in ("simulate", "evolve")

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Self:
        return super().from_stored(stored | {"experiment": Experiment.from_stored(stored)})

    def stored(self) -> dict[str, Any]:
        return self.experiment.stored()

    def stored_series(self) -> dict[str, Any]:
        return self.stored() | ({"model": self.own_model.identity()} if self.own_model else {})

    @property
    def own_model(self) -> "OwnModel | None":
        return self.experiment.own

    def with_own(self, model: "OwnModel") -> Self:
        return self.model_copy(update={"experiment": replace(self.experiment, own=model)})

    def comes_out_again(self, block: int, stored: Any) -> bool:
        from normscope.core.finite.experiments.plans import measure_block

        again, _ = measure_block(self.experiment, block, most=1)
        return self.agrees(again, [min(stored, key=lambda row: row.place)])

    @property
    def table(self) -> ResultsTable:
        from normscope.runner.store.measurements import OWN_TABLE, TABLE

        return OWN_TABLE if self.own_model or self.experiment.live else TABLE

    @property
    def format_version(self) -> int:
        return max(super().format_version, self.experiment.format_version)

    @property
    def blocks(self) -> int:
        from normscope.core.finite.experiments.plans import number_of_blocks

        return number_of_blocks(self.experiment)

    def plan(self) -> Experiment:
        return self.experiment

    def forecast(self) -> tuple[str, float]:
        from normscope.core.finite.experiments.plans import core_seconds

        if self.blocks > _MOST_BLOCKS:
            raise InputError(
                f"This experiment has {self.blocks:,} blocks, and a run can have {_MOST_BLOCKS:,}. "
                "Split the grid, or choose fewer norms, players or sweeps."
            )
        count = self.experiment.simulations
        points = "1 simulated point" if count == 1 else f"{count:,} simulated points"
        return self.size_in_words(points), core_seconds(self.experiment)

    def result(self, db: Path, run: int, version: str) -> Any:
        return self.grid(db, run, version).answer

    def asked(self) -> tuple[str, dict[str, Any]]:
        return self.experiment.command, self.experiment.keywords()

    def norm_named(self, name: str) -> Any:
        return next((norm for norm in self.experiment.norms if norm.given_name == name), None)

    def grid(self, db: Path, run: int, version: str) -> "ExperimentGrid[Any]":
        from normscope.core.finite.experiments.grid import grid_from
        from normscope.core.finite.experiments.plans import unfinished_points

        unfinished = unfinished_points(self.experiment, read.blocks_done(db, run, self.blocks))
        return grid_from(self.experiment, self._measurements(db, run, unfinished), version, unfinished)

    def _measurements(self, db: Path, run: int, unfinished: set[int]) -> Iterator["Measurement"]:
        from normscope.core.finite.experiments.plans import plans_of
        from normscope.runner.store.measurements import in_order

        rows = (row for row in in_order(db, run, self.table) if row.point not in unfinished)
        for point, plan in enumerate(plans_of(self.experiment)):
            for place in range(0 if point in unfinished else len(plan)):
                if (row := next(rows, None)) is None or (row.point, row.place) != (point, place):
                    raise damaged(db, f"the table {self.table.name} lacks a replicate of point {point} of run {run}")
                yield row.measurement

    def __str__(self) -> str:
        return str(self.experiment)
