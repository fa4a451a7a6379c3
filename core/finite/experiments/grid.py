"""The results of `simulate` or `evolve` at all points of a grid."""

from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from normscope.core.common.display import Table
from normscope.core.common.grid import MOST_LISTED, Curve, Grid, in_order_of, one_or_list, points_of
from normscope.core.common.parameters import axis_in_words
from normscope.core.common.result import Asked, Section
from normscope.core.finite.evolve.competition import Competition
from normscope.core.finite.evolve.evolution import Evolution
from normscope.core.finite.experiments.experiment import Experiment
from normscope.core.finite.experiments.plans import plans_of
from normscope.core.finite.live.result import LiveEvolution
from normscope.core.finite.model import FREE
from normscope.core.finite.replicates import Measurement
from normscope.core.finite.result import Simulated, methods, settings_of, short_methods
from normscope.core.finite.simulate.simulation import Simulation

R = TypeVar("R", bound=Simulation | Competition | LiveEvolution, covariant=True)


@dataclass(frozen=True, eq=False, repr=False)
class ExperimentGrid(Grid[R]):
    """If each norm is alone, a point has a result for each, and the norm runs fastest."""

    experiment: Experiment  # the first, if the grid took several
    # `evolve` gives the outcomes for a list of b/c, β or u one after another, as a single answer.
    listed: tuple[str, ...] = ()

    drawn_by = "normscope.figures.finite.grids:experiment_figure"

    @property
    def answer(self) -> Any:
        """The grid, or the one result of an experiment that has no axis."""
        self.check_not_empty()
        return self if self.axes or self.experiment.each_alone else self[0]

    @property
    def is_one_answer(self) -> bool:
        return bool(self.listed) and len(self.listed) == len(self.axes) and not self.is_partial

    def _question_at(self, question: Asked, point: Simulated, values: dict[str, Any]) -> Asked:
        if not isinstance(point, Simulation):
            return question.at(**values)
        if self.experiment.each_alone:
            return question.at(**values, norms=list(point.norms), each_alone=None)
        players = point.players if len(point.players) > 1 else point.size
        return question.at(**values | {"players": players})

    @property
    def topic(self) -> str:
        first = self[0]
        if not isinstance(first, Simulation):
            is_crowd = len(first.named_norms) < len(first.norms)
            return f"Evolution among {f'{len(first.norms):,} norms' if is_crowd else ', '.join(first.names)}"
        if len(first.names) == 1:
            return "Each norm alone" if self.experiment.each_alone else f"{first.names[0]} alone"
        players = self.experiment.players
        is_even = len(players) == 1 or ("players" in self.axes and len(set(players)) == 1)  # a total may leave a rest
        shares = "in equal shares" if is_even else f"as {':'.join(map(str, players))}"
        return f"A mixture of {', '.join(first.names)}, {shares}"

    @property
    def _settings(self) -> list[str]:
        return settings_of(self, [name for name, values in self.axes.items() if len(values) > 1])

    @property
    def heading(self) -> str:
        return self[0].heading if self.is_one_answer else super().heading

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(super().warnings)

    def _place(self, point: Simulated, values: dict[str, Any]) -> str:
        place = super()._place(point, values)
        if not self.experiment.each_alone:
            return place
        return f"{point.names[0]} at {place.removeprefix('At ')}" if values else point.names[0]

    def all_curves(self) -> list[Curve]:
        curves = super().all_curves()
        return [curve._replace(error=None) for curve in curves] if self[0].parameters.is_exact else curves

    def curves(self) -> list[Curve]:
        """The payoff of a norm alone only repeats its cooperation, unless b/c varies."""
        if len(self[0].norms) == 1 and "bc" not in self.axes and self[0].is_built_in:
            return [curve for curve in super().curves() if curve.quantity != "payoff"]
        return super().curves()

    def tables(self) -> Iterator[Table]:
        [(header, rows)] = super().tables()
        groups = [point.groups for point in self if isinstance(point, Competition) and point.groups]
        if groups:
            header = [*header, "groups led by"]
            rows = [[*row, last.leaders[0].name] for row, last in zip(rows, groups, strict=True)]
        yield header, rows

    def sections(self) -> Iterator[Section]:
        if not self.is_one_answer:
            yield from super().sections()
            return
        heading = self.heading
        for point in self:
            if point.heading != heading:
                yield (heading := point.heading)
            yield from point.sections()
        if not isinstance(self[0], Evolution | LiveEvolution):  # the many leaders of a tournament need an overview
            yield from self.tables()

    @property
    def footnote(self) -> str:
        return short_methods(self)

    def _rows(self) -> Iterator[dict[str, Any]]:
        """A varied parameter keeps its usual place among the columns, if it has one."""
        for point, values in zip(self, self.coordinates(), strict=True):
            yield from (row | {name: x for name, x in values.items() if name not in row} for row in point.rows())

    def payoff_rows(self) -> Iterator[dict[str, Any]]:
        """Those of each `Evolution`, led by the varied values. They depend on neither β nor u."""
        mark = {"partial": True} if self.is_partial else {}
        for point, values in zip(self, self.coordinates(), strict=True):
            idle = {name: self.axes[name][0] for name in ("selection", "mutation") if name in values}
            if isinstance(point, Evolution) and idle.items() <= values.items():
                where = {name: value for name, value in values.items() if name not in idle}
                yield from (where | row | mark for row in point.payoff_rows())

    def document(self) -> dict[str, Any]:
        answers = self._answers()
        if self.is_one_answer:
            return answers[0]._document_of_answer()
        points = [answer._document_of_answer() for answer in answers]
        varied = [name for name in self.axes if name not in self.listed]
        return {"varied": one_or_list(varied), "axes": self.axes, "points": points}

    def to_dict(self, methods: bool = False) -> dict[str, Any]:
        document = super().to_dict(methods)
        if self.is_one_answer and not self.is_partial:  # it is the same as one point of a larger grid
            del document["partial"]
        if methods and not self.is_one_answer:
            for point, answer in zip(document["points"], self._answers(), strict=True):
                point["methods"] = answer.methods()
        return document

    def _answers(self) -> "list[ExperimentGrid[R]]":
        """The results in groups, each with all values of the `listed` axes, which run fastest."""
        axes = {name: self.axes[name] for name in self.listed}
        size, point = len(list(points_of(axes))), replace(self.experiment, each_alone=False)
        return [ExperimentGrid(self.parts[at : at + size], axes, point) for at in range(0, len(self), size)]

    def _document_of_answer(self) -> dict[str, Any]:
        """That of the first result. Lists in it have the outcomes at the other values of b/c, β and u."""
        document = self[0].document()
        document["warnings"] = list(dict.fromkeys(warning for point in self for warning in point.warnings))
        if len(self) > 1:
            axes = {name: self.axes[name] for name in FREE if name in self.axes}
            points = in_order_of(axes, self, list(self.axes))
            outcomes = np.array([point.outcome() for point in points if not isinstance(point, Simulation)])
            outcomes = outcomes.reshape([len(axes.get(name, [None])) for name in FREE])  # [b/c, β, u]
            document["by_bc"] = outcomes[:, 0, 0]
            if outcomes.shape[1] > 1:
                document["by_selection"] = outcomes[:, :, 0].ravel()
            if outcomes.shape[2] > 1:
                document["by_mutation"] = outcomes.ravel()
        return document

    def _methods(self) -> str:
        text = methods(self, {name: axis_in_words(name, axis, MOST_LISTED) for name, axis in self.axes.items()})
        groups = (point.groups for point in self if isinstance(point, Competition) and point.groups)
        return " ".join([text, *dict.fromkeys(one.procedure() for one in groups)])


def grid_from(
    experiment: Experiment,
    measured: Iterable[Measurement],
    version: str | None = None,
    unfinished: Container[int] = (),
) -> ExperimentGrid[Any]:
    """`measured` follows the plans of the points, without the `unfinished`. Only one point's are held at a time."""
    remaining, free, results = iter(measured), list(experiment.free_values()), list[Simulated | None]()
    for point, plan in enumerate(plans_of(experiment)):
        if point in unfinished:
            results += [None] * len(free)
        else:
            own = plan.results(list(islice(remaining, len(plan))), free)
            results += [replace(result, version=version) for result in own] if version else own
    return grid_of_points(experiment, results)


def grid_of_points(experiment: Experiment, results: Sequence[Any]) -> ExperimentGrid[Any]:
    """The grid of `results`, in which b/c, β and u run fastest, wherever they stand among the axes."""
    as_computed = sorted(experiment.axes, key=lambda name: name in experiment.free_names)
    return ExperimentGrid(in_order_of(experiment.axes, results, as_computed), dict(experiment.vary), experiment)
