"""Which of a run's norms a question is about."""

from dataclasses import dataclass

from normscope.core.errors import InputError
from normscope.core.model import CORE_RANGE, check_bc
from normscope.core.pattern import parse_pattern
from normscope.core.sets.families import Families
from normscope.core.taxonomy import in_class


@dataclass(frozen=True, kw_only=True)
class Selection:
    """The core set, or the CESS at one b/c, or at any; narrowed by class, order and pattern."""

    bc: float | None = None
    any_bc: bool = False
    class_: str | None = None
    second_order: bool = False
    where: str | None = None

    def __post_init__(self) -> None:
        if self.bc is not None:
            check_bc(self.bc)
            if self.any_bc:
                raise InputError("Choose either one b/c or any b/c, not both.")

    @property
    def span(self) -> tuple[float, float] | None:
        """The b/c at which a norm has to be stable, from first to last."""
        return None if self.any_bc else CORE_RANGE if self.bc is None else (self.bc, self.bc)

    def of(self, families: Families) -> Families:
        pattern = parse_pattern(self.where, families.k) if self.where else None
        if self.span:
            families = families.stable_from(*self.span)
        if self.class_:
            families = families[in_class(families.classes, self.class_, families.k)]
        if self.second_order:
            families = families.second_order()
        return families.matching(pattern) if pattern else families

    def __str__(self) -> str:
        parts = [
            "CESS at any b/c" if self.any_bc else "core set" if self.bc is None else f"CESS at b/c = {self.bc:.15g}"
        ]
        parts += [f"class {self.class_}"] if self.class_ else []
        parts += ["second-order"] if self.second_order else []
        parts += [f"matching {' '.join(self.where.split())}"] if self.where else []
        return ", ".join(parts)
