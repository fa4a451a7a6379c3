"""All verdicts on a norm: is it stable in the paper's model, robust against lone rivals, and does it win?"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from normscope.core.common.display import Listing, Table, numbered_if_repeated, with_error
from normscope.core.common.errors import InputError
from normscope.core.common.result import Quantity, Result, estimate, estimates
from normscope.core.common.wording import WHAT_ROBUST_MEANS
from normscope.core.finite.evolve.evolution import Evolution
from normscope.core.finite.result import lengths_in_words, methods, settings_of, warned_in_words
from normscope.core.finite.simulate.rivals import Robustness
from normscope.core.finite.simulate.simulation import Simulation
from normscope.core.norms.notation import name_of
from normscope.core.norms.stochastic import AnyNorm, Variation
from normscope.core.public.analysis.analysis import Analysis, analysis_of
from normscope.core.public.theory.model import PAPER, PUBLIC, PublicModel
from normscope.core.replicator import words
from normscope.core.replicator.model import MixedModel
from normscope.core.replicator.portrait import Portrait
from normscope.core.replicator.strategies import USUAL, strategies_of

if TYPE_CHECKING:
    from pandas import DataFrame

_QUANTITIES = {
    "basin": "basin under public reputations",
    "gain": "gain of the strongest rival",
    "abundance": "abundance",
    "cooperation": "cooperation in evolution",
}
_KEY = (
    "1 is under public reputations, 2 against lone rivals in the finite population, and 3 in evolution there beside "
    "ALLC and ALLD. ± is one standard error."
)


@dataclass(frozen=True)
class Basin:
    """The share of all mixtures with ALLC and ALLD that end with the norm alone, under public reputations."""

    share: float
    error: float
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, public: Analysis) -> "Basin":
        return _basin(public.norm, name_of(public.norm), MixedModel(public.bc, public.model))


@lru_cache(256)  # the application asks again after each change of the finite population, and each undo
def _basin(norm: AnyNorm, name: str, model: MixedModel) -> Basin:
    found = Portrait.of(norm, name, strategies_of(USUAL, norm, name, model.variation), model)
    return Basin(found.basin, found.basin_error, tuple(words.warnings(found)))


@dataclass(frozen=True, eq=False, repr=False)
class Card:
    """One norm. It has a result of each kind for each of the `ratios`, or none while that kind is under way."""

    norm: AnyNorm
    ratios: tuple[float, ...]
    analyses: tuple[Analysis, ...]
    simulations: tuple[Simulation, ...] = ()
    evolutions: tuple[Evolution, ...] = ()
    basins: tuple[Basin, ...] = ()

    @classmethod
    def begun(cls, norm: AnyNorm, ratios: tuple[float, ...], model: PublicModel, variation: Variation) -> "Card":
        """Generosity and a recipient rule change the norm itself, so they hold for all three verdicts."""
        return cls(norm, ratios, tuple(analysis_of(norm, model, bc, variation) for bc in ratios))

    def find_basins(self) -> tuple[Basin, ...]:
        return tuple(map(Basin.of, self.analyses))

    @property
    def name(self) -> str:
        return name_of(self.norm)

    @property
    def bc_range(self) -> tuple[float, float] | None:
        """The open range of b/c in which it is a CESS under public reputations, or None."""
        interval = self.analyses[0].interval
        return (interval.low, interval.high) if self.analyses[0].is_cooperative and not interval.is_empty else None

    @property
    def private_cooperation(self) -> float:
        return self.simulations[0].cooperation

    @property
    def private_cooperation_error(self) -> float:
        return self.simulations[0].cooperation_error

    @property
    def by_bc(self) -> list[dict[str, Any]]:
        return [
            {"bc": tried.bc, "is_cess": public.is_cess, "robust": tried.is_robust}
            | {"robust_verdict": tried.robust_verdict, "rival": tried.strongest_rival.name}
            | estimate("gain", tried.strongest_rival.gain, tried.strongest_rival.gain_error)
            | estimate("abundance", evolved.abundances[0], evolved.abundances_error[0])
            | estimate("cooperation", evolved.cooperation, evolved.cooperation_error)
            | estimate("basin", basin.share, basin.error)
            for public, tried, evolved, basin in zip(
                self.analyses, self.simulations, self.evolutions, self.basins, strict=True
            )
        ]

    @property
    def warnings(self) -> list[str]:
        found = [
            f"For the basin at b/c = {bc:.15g}: {text}"
            for bc, one in zip(self.ratios, self.basins, strict=False)
            for text in one.warnings
        ]
        found += [f"Alone or with a rival: {text}" for one in self.simulations for text in one.warnings]
        return list(
            dict.fromkeys(found + [f"In evolution: {text}" for one in self.evolutions for text in one.warnings])
        )

    @property
    def range_in_words(self) -> str:
        if self.bc_range is None:
            return "none"
        low, high = self.bc_range
        return f"above {low:.4g}" if high == float("inf") else f"from {low:.4g} to {high:.4g}"

    @property
    def cooperation_in_words(self) -> str:
        return with_error(self.private_cooperation, self.private_cooperation_error, 1)

    def cells(self) -> dict[str, list[str]]:
        """What people see, with a cell for each b/c."""
        rivals = [one.strongest_rival for one in self.simulations]
        return {
            "1 a CESS": ["yes" if one.is_cess else "no" for one in self.analyses],
            "  its basin": [f"{one.share:.2f}" for one in self.basins],
            "2 robust": [str(one.robust_verdict) for one in self.simulations],
            "  strongest rival": [rival.name for rival in rivals],
            "  its gain": [with_error(rival.gain, rival.gain_error, 1) for rival in rivals],
            "3 abundance": [with_error(one.abundances[0], one.abundances_error[0], 1) for one in self.evolutions],
            "  overall cooperation": [with_error(e.cooperation, e.cooperation_error, 1) for e in self.evolutions],
        }

    def table(self) -> Table:
        rows = [[name, *cells] for name, cells in self.cells().items()]
        return ["", *(f"b/c = {bc:.15g}" for bc in self.ratios)], rows

    @property
    def _has_own_level(self) -> bool:
        levels = (tried.robustness.min_cooperation for tried in self.simulations if tried.robustness)
        return any(level != Robustness.min_cooperation for level in levels)

    def reasons(self, bc: float | None = None) -> list[str]:
        """Why each verdict is as it is, at one of the ratios; by default the last."""
        if bc is not None and bc not in self.ratios:
            raise InputError(
                f"This card is for b/c = {', '.join(f'{x:.15g}' for x in self.ratios)}. Choose one of those."
            )
        at = -1 if bc is None else self.ratios.index(bc)
        found = [f"1 Under {PUBLIC}: {self.analyses[at].verdict} {self.analyses[at].reason}"]
        if not self.analyses[at].is_cooperative and self._has_own_level:
            found[0] += " The level of cooperation that you chose applies only to 2, and not to a CESS."
        for basin in self.basins[at:][:1]:
            found[0] += f" Of all mixtures with ALLC and ALLD, {basin.share:.0%} end with its followers alone."
        found += [f"2 Against lone rivals: {one.strongest_rival.reason}" for one in self.simulations[at:][:1]]
        return found + [f"3 In evolution: {one.reason}" for one in self.evolutions[at:][:1]]

    def __repr__(self) -> str:
        return f"<Card of {self.name}>"


@dataclass(frozen=True, eq=False, repr=False)
class Assessment(Listing[Card], Result):
    """The result of `assess`: a card for each norm."""

    @property
    def models(self) -> list[str]:
        """The three questions, each with its parameters, as far as they have been answered."""
        first = self[0]
        public = first.analyses[0].setting
        if any(one.population.mu_r for one in first.simulations):
            public += ", μr = 0"
        found = [
            f"1 Under {PUBLIC}, in an infinite population with {public}, a norm is a CESS if its cooperation "
            f"there reaches {first.analyses[0].model.min_cooperation:.15g}, and every rare mutant who acts otherwise "
            "earns less. That is exact. Its basin is the share of mixtures with ALLC and ALLD that the replicator "
            "equation takes to it alone, as `dynamics` estimates it."
        ]
        for tried in first.simulations[:1]:
            assert tried.robustness is not None
            found.append(
                f"2 With {', '.join(settings_of([tried], ['bc']))}, it is robust if its cooperation reaches "
                f"{tried.robustness.min_cooperation:.15g}, and the tolerance is {tried.robustness.tolerance:.15g}. "
                f"{WHAT_ROBUST_MEANS.partition(';')[0]}."
            )
        return found + [
            f"3 In that population, with β = {evolved.selection:.15g}, its abundance is the share of the time for "
            "which it prevails beside ALLC and ALLD. Overall cooperation is that of all, weighted so. The figures "
            f"of 2 and 3 are estimates, ± one standard error, with seed {evolved.sampling.seed}."
            for evolved in first.evolutions[:1]
        ]

    @property
    def warnings(self) -> list[str]:
        return [f"{card.name}: {text}" if len(self) > 1 else text for card in self for text in card.warnings]

    @property
    def heading(self) -> str:
        if len(self) > 1:
            return f"{len(self):,} norms in three models"
        card = self[0]
        where = "at no b/c" if card.bc_range is None else f"for b/c {card.range_in_words}"
        changed = f" with {variation}" if (variation := card.analyses[0].variation).used else ""
        return (
            f"{card.name}{changed} is a CESS {where} under {PUBLIC}. "
            f"Alone in the finite population, its cooperation is {card.cooperation_in_words}."
        )

    @property
    def topic(self) -> str:
        return f"{self[0].name} in three models" if len(self) == 1 else self.heading

    @property
    def caption(self) -> list[str]:
        evolution, ratios = self[0].evolutions[0], ", ".join(f"{bc:.15g}" for bc in self[0].ratios)
        public = f"public μ = {self[0].analyses[0].model.mu_a:.15g}"
        return [*settings_of([evolution], ["bc"]), f"b/c = {ratios}", public]

    def quantities(self) -> list[Quantity]:
        found = []
        for name, card in zip(numbered_if_repeated(card.name for card in self), self, strict=True):
            for row in card.by_bc:
                of = f"{name}, b/c = {row['bc']:.15g}" if len(card.ratios) > 1 else name
                found += [Quantity(title, of, row[key], row[f"{key}_error"]) for key, title in _QUANTITIES.items()]
        return found

    def summary(self) -> Table:
        rows = []
        for card in self:
            by_bc = zip(card.ratios, *card.cells().values(), strict=True)
            rows += [[card.name, f"{bc:.15g}", *cells] for bc, *cells in by_bc]
        return ["norm", "at b/c", "1 CESS", "basin", "2 robust", "rival", "gain", "3 abundance", "cooperation"], rows

    @property
    def key(self) -> list[str]:
        return [_KEY, WHAT_ROBUST_MEANS]

    def tables(self) -> Iterator[Table]:
        """The card of one norm. For several, a table of what holds at any b/c, and one of what depends on it."""
        if len(self) == 1:
            yield self[0].table()
            return
        at_any_bc = [[card.name, card.range_in_words, card.cooperation_in_words] for card in self]
        yield ["norm", "1 CESS for b/c", "2 cooperation"], at_any_bc
        rows, ratios = [], [f"{bc:.15g}" for bc in self[0].ratios]
        for card in self:
            _, basins, *others = card.cells().values()
            rows.append([card.name, *("\n".join(cells) for cells in [ratios, basins, *others])])
        yield ["norm", "b/c", "1 basin", "2 robust", "rival", "gain", "3 abundance", "cooperation"], rows

    @property
    def remarks(self) -> list[str]:
        why = [f"Why, at b/c = {self[0].ratios[-1]:.15g}:", *self[0].reasons()] if len(self) == 1 else []
        return [*why, "The models:", *self.models]

    @property
    def parameters(self) -> dict[str, dict[str, Any]]:
        card = self[0]
        simulated = {"private": card.simulations[0], "evolution": card.evolutions[0]}
        found = {name: {"players": one.size} | one.values | {"bc": card.ratios} for name, one in simulated.items()}
        return {"public": vars(card.analyses[0].model) | card.analyses[0].variation.used} | found

    def rows(self) -> Iterator[dict[str, Any]]:
        for card in self:
            low, high = card.bc_range or (float("nan"),) * 2
            own = {"norm": card.name, "id": card.norm.full_id, "bc_low": low, "bc_high": high}
            own |= estimate("private_cooperation", card.private_cooperation, card.private_cooperation_error)
            public, private, evolution = self.parameters.values()
            shared = {f"public_{name}": value for name, value in public.items()} | private
            shared |= {f"evolution_{name}": evolution[name] for name in ("sweeps", "warm_up", "selection")}
            last = {"warnings": " ".join(card.warnings), "version": card.simulations[0].version}
            yield from (own | at_bc | shared | at_bc | last for at_bc in card.by_bc)

    def to_tidy(self) -> "DataFrame":
        return self._frame(list(self.rows()), description=" ".join(self.models))

    def document(self) -> dict[str, Any]:
        cards = [
            {"name": card.name, "id": card.norm.full_id, "bc_range": card.bc_range}
            | estimates(card, "private_cooperation")
            | {"by_bc": [row | {"reasons": card.reasons(row["bc"])} for row in card.by_bc], "warnings": card.warnings}
            for card in self
        ]
        return {"norms": cards} | self[0].simulations[0].about() | {"parameters": self.parameters}

    def methods(self) -> str:
        """Paragraphs for a paper, with the version, the conventions, the seed and what to cite."""
        ratios = {"bc": f"b/c = {', '.join(f'{bc:.15g}' for bc in self[0].ratios)}"}
        simulations = [one for card in self for one in card.simulations]
        evolutions = [one for card in self for one in card.evolutions]
        public = f"{self.models[0][2:]} The model is that of {PAPER}."
        first = evolutions[0]
        in_evolution = [
            *first.procedure(evolutions),
            f"The population was the same, and β = {first.selection:.15g}.",
            lengths_in_words(evolutions),
            *warned_in_words(evolutions),
        ]
        return "\n\n".join([public, methods(simulations, ratios), " ".join(in_evolution)])
