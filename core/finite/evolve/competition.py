"""What every result of `evolve` can answer, whether a few norms met or thousands."""

import math
from abc import abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, permutations
from typing import TYPE_CHECKING, Any, Self
from warnings import warn

import numpy as np

from normscope.core.common.arrays import Floats, Ints
from normscope.core.common.display import Table, frame, with_error
from normscope.core.common.errors import Caveat, InputError, callers_level
from normscope.core.common.result import Quantity, Section, estimate, estimates
from normscope.core.finite.estimates import jackknife
from normscope.core.finite.evolve.groups import GroupModel, InGroups, leaders_as_json
from normscope.core.finite.evolve.leaders import SHOWN, TIED_IN_GROUPS, Leader, leaders_among, name_of_behaviour
from normscope.core.finite.evolve.rates import Rates
from normscope.core.finite.model import FREE, check_benefit, check_selection
from normscope.core.finite.result import Simulated
from normscope.core.norms.norm import Norm
from normscope.core.norms.notation import NormLike, as_norm, name_of
from normscope.core.norms.stochastic import AnyNorm

if TYPE_CHECKING:
    from pandas import DataFrame

LN_10 = math.log(10)
MOST_IN_JSON = 100  # norms, for which the matrices are given
_MOST_EXPLAINED = 3  # norms that are added to a tournament, whose invaders are shown unasked
ROUGH = 0.25  # an error of ln ρ beyond which ρ ± its error is no longer a good description


@dataclass(frozen=True, eq=False, kw_only=True)
class Competition(Simulated):
    """Arrays follow the order of the norms, and `x_error` is the standard error of `x`.

    `fixation[resident, mutant]` is the probability that one mutant takes over, and NaN on the diagonal. Below 1e-308 it
    loses its digits and becomes 0, but `log10_fixation` still holds. `own_cooperation` is that of each norm alone, and
    `cooperation` its mean, weighted by the `abundances`.
    """

    players: int
    selection: float
    abundances: Floats
    abundances_error: Floats
    own_cooperation: Floats = field(repr=False)
    own_cooperation_error: Floats = field(repr=False)
    featured: int = field(repr=False)  # so many of the first norms were given one by one
    _shares: Floats = field(repr=False)  # these three are as in `Rates`
    _alone: Floats = field(repr=False)
    _behaviour: Ints = field(repr=False)

    groups: InGroups | None = field(default=None, repr=False)  # if they were asked for
    explained: tuple[int, ...] = field(default=(), repr=False)  # the places of norms whose invaders were asked for

    measured_at = " at each mixture"
    drawn_by = "normscope.figures.finite.evolution:outcomes_figure"

    @abstractmethod
    def rates(self) -> Rates: ...

    @abstractmethod
    def _at(self, bc: float, selection: float) -> Self: ...

    @abstractmethod
    def tables(self) -> Iterator[Table]: ...

    def at(self, bc: float | None = None, selection: float | None = None) -> Self:
        """The result at another b/c or strength of selection, from the same simulations."""
        bc = self.bc if bc is None else check_benefit(bc)
        selection = self.selection if selection is None else check_selection(selection)
        result = replace(self._at(bc, selection), version=self.version, explained=self.explained)
        if self.groups:
            result = result.with_groups(self.groups.model)
        for warning in result.warnings:
            if warning not in self.warnings:
                warn(warning, Caveat, callers_level())
        return result.answering(self.question.at(bc=bc, selection=selection)) if self.question else result

    def in_groups(self, until: float = 1000, group_selection: float = 1, group_mutation: float = 0.05) -> InGroups:
        """The time course among infinitely many groups, with σ and r, from the same simulations."""
        found = self.groups_by(self.rates(), GroupModel(until, group_selection, group_mutation))
        for warning in found.warnings:
            warn(warning, Caveat, callers_level())
        return found.answering(self.question.at(**vars(found.model))) if self.question else found

    def with_groups(self, model: GroupModel) -> Self:
        """The same result with its time course in groups, and with the warnings of both."""
        groups = self.groups_by(self.rates(), model)
        return replace(self, groups=groups, warnings=self.warnings + groups.warnings)

    def groups_by(self, rates: Rates, model: GroupModel) -> InGroups:
        courses = np.array(list(model.courses(rates, self.bc)))  # [mean, time, behaviour]
        cooperation = jackknife(np.einsum("mtb,mb->mt", courses, rates.alone))
        shares, leaders = jackknife(courses[:, -1] / rates.copies), self.leaders_by(courses[:, -1])
        peaks = courses[:, courses[0].argmax(0), np.arange(courses.shape[2])]
        ever = (leader for leader in self.leaders_by(peaks) if leader.behaviour is not None)
        by_leader = {leader: jackknife(courses[..., leader.behaviour]) for leader in ever}
        final = shares[0][rates.behaviour], shares[1][rates.behaviour]
        doubts = self.doubts_about(courses[0, -1], f"In groups with {model}") + model.if_circling(cooperation[0])
        return InGroups(self, model, model.times, *cooperation, *final, leaders, by_leader, doubts)

    def doubts_about(self, shares: Floats, where: str) -> tuple[str, ...]:
        """The warnings about an outcome in which the behaviours have these shares."""
        return ()

    @cached_property
    def leaders(self) -> tuple[Leader, ...]:
        """The most abundant norms, and then the rest in a few sums."""
        return self.leaders_by(self._shares, tied=0)  # these are precise, and scripts may rely on their order

    def leaders_by(self, shares: Floats, tied: float = TIED_IN_GROUPS) -> tuple[Leader, ...]:
        return leaders_among(self.norms, self.labels, self._behaviour, shares, self._alone, self.featured, tied)

    def log10_matrices(self) -> Floats:
        """`log10_fixation` and its error, without keeping them."""
        logs = self.rates().logs
        found = np.stack([jackknife(logs[:, resident].astype(float)) for resident in range(logs.shape[1])], axis=1)
        found = found[:, self._behaviour[:, None], self._behaviour] / LN_10
        found[:, np.eye(len(self.norms), dtype=bool)] = np.nan
        return found

    @cached_property
    def _matrices(self) -> Floats:
        return self.log10_matrices()

    @property
    def log10_fixation(self) -> Floats:
        return np.asarray(self._matrices[0])

    @property
    def log10_fixation_error(self) -> Floats:
        return np.asarray(self._matrices[1])

    @property
    def fixation(self) -> Floats:
        return 10**self.log10_fixation

    @property
    def fixation_error(self) -> Floats:
        return self.fixation * self.log10_fixation_error * LN_10

    def invasions(self, norm: NormLike) -> "DataFrame":
        """A row for each other norm: log10 of its chance to take over from this one, and of the reverse."""
        place = place_among(self.norms, norm)
        columns = {"norm": self.labels, "id": [other.full_id for other in self.norms]}
        about = {"description": f"Against {self.labels[place]}; {self.heading}", "warnings": list(self.warnings)}
        return frame(columns | self.invasions_at(place, self.rates()), about).drop(index=place)

    def invasions_at(self, place: int, rates: Rates) -> dict[str, Any]:
        columns: dict[str, Any] = {}
        for name, (log, error) in zip(("log10_invades", "log10_is_invaded"), _both_ways(place, rates), strict=True):
            columns |= {name: log[self._behaviour], f"{name}_error": error[self._behaviour]}
        return columns

    def invasions_in_words(self, place: int, rates: Rates) -> Iterator[tuple[str, Table]]:
        """Who invades a norm, and whom it invades: a sentence, and a table of those that are likeliest."""
        own, name, neutral = self._behaviour[place], self.labels[place], -math.log10(self.players)
        others, (alone, alone_error) = np.delete(self._behaviour, place), jackknife(self._alone)
        for role, (log, error) in zip(("mutant", "resident"), _both_ways(place, rates), strict=True):
            lead, doubt = (log - neutral)[others], 2 * error[others] + 1e-6
            counts = Counter(np.select([lead > doubt, lead < -doubt], ["more", "less"], "as").tolist())
            who = f"take over from {name}" if role == "mutant" else f"are taken over by {name}"
            sentence = (
                f"Of the other {len(others):,} norms, {counts['more']:,} {who} more often than by chance, and "
                f"{counts['less']:,} less often. For {counts['as']:,} the difference is within two errors."
            )
            rows = [
                [
                    name_of_behaviour(self.norms, self.labels, self._behaviour, i),
                    probability_in_words(log[i], error[i]),
                    with_error(alone[i], alone_error[i]),
                ]
                for i in [i for i in np.argsort(-log, kind="stable") if i != own][:SHOWN]
            ]
            title = f"{role} among {name}" if role == "mutant" else f"{role} for {name}"
            yield sentence, ([title, f"fixation (neutral: {1 / self.players:.4g})", "cooperation alone"], rows)

    @property
    def size(self) -> int:
        return self.players

    @property
    def named_norms(self) -> Sequence[AnyNorm]:
        return self.norms[: self.featured]

    @property
    def values(self) -> dict[str, Any]:
        return super().values | {"selection": self.selection}

    @property
    def settings(self) -> dict[str, str]:
        return super().settings | {"selection": f"β = {self.selection:.15g}"}

    @property
    def heading(self) -> str:
        return f"{super().heading}; {self.settings['selection']}"

    def estimates_of(self, s: int) -> dict[str, Any]:
        row = estimate("abundance", self.abundances[s], self.abundances_error[s])
        return row | estimate("own_cooperation", self.own_cooperation[s], self.own_cooperation_error[s])

    def rows(self) -> Iterator[dict[str, Any]]:
        for s, row in enumerate(super().rows()):
            yield row | self.groups.estimates_of(s) if self.groups else row

    def sections(self) -> Iterator[Section]:
        yield f"Cooperation at b/c = {self.bc:.15g}: {with_error(self.cooperation, self.cooperation_error)}"
        yield from self.tables()
        yield from self.table_of_measures()
        if self.groups:
            yield self.groups.heading
            yield from self.groups.tables()
        places = self.explained
        if not places and self.featured <= _MOST_EXPLAINED and self.featured < len(self.norms):
            places = tuple(range(self.featured))
        if places:
            rates = self.rates()  # those of a tournament take a second to read
            for place in places:
                yield from chain.from_iterable(self.invasions_in_words(place, rates))

    def quantities(self) -> list[Quantity]:
        abundances = zip(self.labels[: self.featured], self.abundances, self.abundances_error, strict=False)
        found = [Quantity("cooperation in evolution", "", self.cooperation, self.cooperation_error)]
        found += self.groups.quantities() if self.groups else []
        return found + [Quantity("abundance", *one) for one in abundances] + self.measured_quantities()

    def outcome(self) -> dict[str, Any]:
        """The part of the JSON document that depends on b/c, β and u."""
        found = {name: self.values[name] for name in FREE if name in self.values}
        if len(self.norms) <= MOST_IN_JSON:
            found |= estimates(self, "fixation", "log10_fixation")
        found |= estimates(self, "abundances", "cooperation") | {"leaders": leaders_as_json(self.leaders)}
        if self.measures:
            found |= estimates(self, "measures")
        if self.groups:
            found["groups"] = self.groups.document()
        if self.explained:
            rates = self.rates()
            found["about"] = {self.labels[place]: self.invasions_at(place, rates) for place in self.explained}
        return found

    def document(self) -> dict[str, Any]:
        outcome = self.outcome()
        document = self.who() | {"players": self.players} | self.about()
        document |= {key: value for key, value in outcome.items() if key not in FREE}
        return document | estimates(self, "own_cooperation") | {"by_bc": [outcome]}

    def methods(self) -> str:
        return self.methods_with(self.groups)

    def methods_with(self, groups: "InGroups | None") -> str:
        """Another course in groups takes the place of the result's own."""
        return f"{super().methods()} {groups.procedure()}" if groups else super().methods()


FIXATION_METHOD = (
    "Fixation probabilities follow from the mean payoffs by the Fermi rule with strength of selection β "
    "(Traulsen, Nowak and Pacheco, Phys. Rev. E 74, 011909, 2006), and abundances from the limit of rare "
    "mutations (Fudenberg and Imhof, J. Econ. Theory 131, 251, 2006)."
)
JACKKNIFE = "Their errors come from the jackknife."


def place_among(norms: Sequence[AnyNorm], wanted: NormLike) -> int:
    """Takes any notation, or a name that the norm was given."""
    names = [norm.given_name for norm in norms]
    if isinstance(wanted, str) and wanted in names:
        return names.index(wanted)
    if (norm := as_norm(wanted)) in norms:
        return norms.index(norm)
    relabelled = {norm.relabelled(order) for order in permutations(range(norm.k))} if isinstance(norm, Norm) else ()
    twins = [name_of(other) for other in norms if other in relabelled]
    remedy = f"Under other labels it is {twins[0]}." if twins else "Add it to the norms."
    raise InputError(f"{name_of(norm)} is not among the norms that take part. {remedy}")


def _both_ways(place: int, rates: Rates) -> Iterator[tuple[Floats, Floats]]:
    """log10 ρ and its error by behaviour: for it as a mutant among a norm, and for that norm among it."""
    own = rates.behaviour[place]
    return (jackknife(logs.astype(float) / LN_10) for logs in (rates.logs[:, own], rates.logs[:, :, own]))


def when_well_mixed(rates: Rates, shares: Floats | None = None) -> dict[str, Any]:
    """The fields of a `Competition` that follow from its rates. The `shares` are those of rare mutations by default."""
    shares = rates.abundances() if shares is None else shares
    found = {"abundances": jackknife(shares / rates.copies), "own_cooperation": jackknife(rates.alone)}
    fields: dict[str, Any] = {"_shares": shares, "_alone": rates.alone, "_behaviour": rates.behaviour}
    for name, (value, error) in found.items():
        fields |= {name: value[rates.behaviour], f"{name}_error": error[rates.behaviour]}
    return fields | estimate("cooperation", *jackknife((shares * rates.alone).sum(-1)))


def probability_in_words(log10: float, error: float) -> str:
    """One that is tiny or rough is shown by its logarithm, whose error stays symmetric."""
    if log10 > -4 and error < 0.1:
        return with_error(10**log10, 10**log10 * error * LN_10)
    return f"10^({with_error(log10, error)})"
