"""What the kinds of run that simulate finite populations have in common."""

from typing import Any, Self

from pydantic import InstanceOf

from normscope.core.populations.model import OPTIONS, PopulationModel
from normscope.runner.engine.kind import Kind


class PopulationKind(Kind):
    """The model is one field here. In the database and in JSON, its options stand among the other parameters."""

    population: InstanceOf[PopulationModel]

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Self:
        population = PopulationModel(**{name: stored[name] for name in OPTIONS if name in stored})
        return super().from_stored(
            {name: stored[name] for name in stored if name not in OPTIONS} | {"population": population}
        )

    def values(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude={"population"}) | self.population.stored()

    @property
    def format_version(self) -> int:
        return max(super().format_version, self.population.format_version)
