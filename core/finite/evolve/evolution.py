"""Which of a few norms prevail when players imitate those who earn more, and sometimes try another norm."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import permutations, product
from typing import TYPE_CHECKING, Any

import numpy as np

from normscope.core.common.arrays import Floats
from normscope.core.common.display import Table, with_error
from normscope.core.common.errors import InputError
from normscope.core.common.result import estimate
from normscope.core.common.wording import for_caller
from normscope.core.finite.estimates import Sampling, jackknife, leaving_one_out, mean_and_error
from normscope.core.finite.evolve.competition import (
    FIXATION_METHOD,
    JACKKNIFE,
    LN_10,
    ROUGH,
    Competition,
    probability_in_words,
    when_well_mixed,
)
from normscope.core.finite.evolve.compositions import Steps
from normscope.core.finite.evolve.groups import GroupModel, InGroups
from normscope.core.finite.evolve.mixtures import Arranged, Mixtures
from normscope.core.finite.evolve.rates import Rates, log_fixation
from normscope.core.finite.evolve.sparse_chain import stationary_distribution
from normscope.core.finite.model import AnyModel
from normscope.core.finite.replicates import cooperation_from, payoffs_from
from normscope.core.finite.result import measure_fields
from normscope.core.norms.notation import name_of
from normscope.core.norms.stochastic import AnyNorm

if TYPE_CHECKING:
    from pandas import DataFrame

RARE_IN_GROUPS = "Within a group, mutations are taken to be rare. Leave out --mutation, or ask for no groups."
_MUTATION_METHOD = (
    "In each step a random player takes one of the other norms with probability u. Otherwise it imitates another "
    "player by the Fermi rule, with strength of selection β and the mean payoffs at that composition. Abundances and "
    "cooperation are means over the stationary distribution, or at u = 0 its limit."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Evolution(Competition):
    """The result of `evolve` for a few norms, at one b/c.

    `payoffs[s, t, m]` is what a player of norm s earns if m players follow s and all others t, and NaN for m = 0. With
    a `mutation` above 0, `abundances` and `cooperation` are means over all compositions of the population.
    """

    payoffs: Floats = field(repr=False)
    payoffs_error: Floats = field(repr=False)
    mutation: float | None = None
    _mixtures: Mixtures = field(repr=False)

    def rates(self) -> Rates:
        return _rates(self._mixtures, self.bc, self.selection)

    def _at(self, bc: float, selection: float) -> "Evolution":
        return evolution_from(self._mixtures, self.norms, self.parameters, self.sampling, bc, selection, self.mutation)

    @property
    def values(self) -> dict[str, Any]:
        return super().values | ({} if self.mutation is None else {"mutation": self.mutation})

    @property
    def settings(self) -> dict[str, str]:
        return super().settings | ({} if self.mutation is None else {"mutation": f"u = {self.mutation:.15g}"})

    @property
    def heading(self) -> str:
        return super().heading + ("" if self.mutation is None else f", {self.settings['mutation']}")

    def groups_by(self, rates: Rates, model: GroupModel) -> InGroups:
        if self.mutation:
            raise InputError(for_caller(RARE_IN_GROUPS))
        return super().groups_by(rates, model)

    def procedure(self, results: Sequence[Any]) -> list[str]:
        contests = "; ".join(dict.fromkeys(", ".join(result.names) for result in results))
        mixtures, method = "composition", _MUTATION_METHOD
        if self.mutation is None:
            mixtures, method = "mixture of two of them", FIXATION_METHOD
        if self.parameters.is_exact:
            return [f"We let these norms compete: {contests}. We solved the model for every {mixtures}.", method]
        return [f"We let these norms compete: {contests}. We simulated every {mixtures}.", method, JACKKNIFE]

    @property
    def reason(self) -> str:
        """Why the first norm has its abundance, in words."""

        def times(resident: int, mutant: int) -> str:
            log = self.log10_fixation[resident, mutant] + math.log10(self.players)
            return f"{10**log:.2g}" if log > -3 else f"10^{log:.0f}"

        share = f"{self.abundances[0]:.1%}" if self.abundances[0] >= 0.001 else "under 0.1%"
        if self.mutation:
            return f"With mutations at u = {self.mutation:.15g}, {share} of the players follow it on average."
        others = range(1, len(self.names))
        lost = " and ".join(f"{times(0, t)} for {self.names[t]}" for t in others)
        won = " and ".join(f"{times(t, 0)} among {self.names[t]}" for t in others)
        return (
            f"As a multiple of a neutral mutant's, the chance to take over from this norm is about {lost}. Its own "
            f"chance to take over is {won}. So it prevails for {share} of the time."
        )

    def estimates_of(self, s: int) -> dict[str, Any]:
        row = super().estimates_of(s)
        for name in ("fixation", "log10_fixation"):
            values, errors = getattr(self, name), getattr(self, f"{name}_error")
            for t, label in enumerate(self.labels):
                row |= estimate(f"{name}_among_{label}", values[t, s], errors[t, s])
        return row

    def tables(self) -> Iterator[Table]:
        """The abundances and the fixation probabilities, as people see them."""
        names, abundances = self.names, map(with_error, self.abundances, self.abundances_error)
        alone = map(with_error, self.own_cooperation, self.own_cooperation_error)
        yield ["norm", "abundance", "cooperation alone"], list(zip(names, abundances, alone, strict=True))
        rows = [
            (names[s], names[t], probability_in_words(self.log10_fixation[s, t], self.log10_fixation_error[s, t]))
            for s, t in permutations(range(len(names)), 2)
        ]
        yield ["resident", "mutant", f"fixation (neutral: {1 / self.players:.4g})"], rows

    def payoff_rows(self) -> Iterator[dict[str, Any]]:
        for (s, t), m in product(permutations(range(len(self.names)), 2), range(self.players + 1)):
            row = {"bc": self.bc, "resident": self.names[s], "mutant": self.names[t]}
            row |= {"residents": self.players - m, "mutants": m}
            for who, place in (("resident", (s, t, self.players - m)), ("mutant", (t, s, m))):
                row |= {f"{who}_payoff": self.payoffs[place], f"{who}_payoff_error": self.payoffs_error[place]}
            yield row

    def to_frame(self) -> "DataFrame":
        """The payoffs at each mixture of two norms. For the abundances, use `to_tidy`."""
        return self._frame(list(self.payoff_rows()))


def _rates(mixtures: Mixtures, bc: float, selection: float) -> Rates:
    payoffs = mixtures.payoffs(bc)
    # By [replicate, resident, mutant, m − 1]. With m mutants there are N − m residents.
    advantages = payoffs.swapaxes(1, 2)[..., 1:-1] - payoffs[..., -2:0:-1]
    logs = log_fixation(leaving_one_out(advantages), selection)
    costs = leaving_one_out(mixtures.costs.alone) if mixtures.costs else None
    return Rates(logs, leaving_one_out(mixtures.help.alone), np.arange(logs.shape[1]), costs)


def _when_rare(mixtures: Mixtures, rates: Rates) -> dict[str, Any]:
    """The fields that follow if all players nearly always have the same norm."""
    shares = rates.abundances()
    measures = {name: (shares * leaving_one_out(own.alone)).sum(-1) for name, own in mixtures.measures.items()}
    return when_well_mixed(rates, shares) | measure_fields(measures, jackknife)


def _with_mutation(
    mixtures: Mixtures, rates: Rates, size: int, bc: float, selection: float, mutation: float
) -> dict[str, Any]:
    """The fields that follow from the stationary distribution over all compositions."""

    def means_of(quantity: Arranged) -> Floats:
        assert quantity.composed is not None
        return leaving_one_out(quantity.composed)

    steps, shares, cooperation, weights = Steps.among(len(rates.behaviour), size), [], [], []
    costs = means_of(mixtures.costs)[..., 0] if mixtures.costs else np.zeros(len(rates.alone))
    for help, paid in zip(means_of(mixtures.help), costs, strict=True):
        # A norm without players has no payoff, but nobody can imitate it either.
        payoffs = payoffs_from(help, steps.players, bc, mixtures.meets_itself) - paid
        weights.append(stationary_distribution(steps.start, steps.end, steps.rates(payoffs, selection, mutation)))
        shares.append(weights[-1] @ steps.players / size)
        cooperation.append(weights[-1] @ cooperation_from(help, steps.players, mixtures.meets_itself))
    measures = {name: (weights * means_of(own)[..., 0, 0]).sum(-1) for name, own in mixtures.measures.items()}
    found = when_well_mixed(rates, np.array(shares)) | estimate("cooperation", *jackknife(np.array(cooperation)))
    return found | measure_fields(measures, jackknife)


def evolution_from(
    mixtures: Mixtures,
    norms: tuple[AnyNorm, ...],
    model: AnyModel,
    sampling: Sampling,
    bc: float,
    selection: float,
    mutation: float | None = None,
) -> Evolution:
    names, rates = tuple(map(name_of, norms)), _rates(mixtures, bc, selection)
    (log, log_error), (payoffs, payoffs_error) = jackknife(rates.logs), mean_and_error(mixtures.payoffs(bc))
    warnings = mixtures.warnings
    if log_error.max() > ROUGH:
        resident, mutant = np.unravel_index(log_error.argmax(), log_error.shape)
        warnings += (
            f"At b/c = {bc:.15g} and β = {selection:.15g} some fixation probabilities are rough: log10 of that of "
            f"{names[mutant]} among {names[resident]} is {log[resident, mutant] / LN_10:.2f} ± "
            f"{log_error.max() / LN_10:.2f}. Trust the errors of the logarithms, "
            "not those of the probabilities and abundances, or choose more sweeps.",
        )
    size = payoffs.shape[-1] - 1
    if mutation:
        outcome = _with_mutation(mixtures, rates, size, bc, selection, mutation)
    else:
        outcome = _when_rare(mixtures, rates)
    return Evolution(
        norms=norms,
        featured=len(names),
        players=size,
        mutation=mutation,
        parameters=model,
        sampling=sampling,
        bc=bc,
        selection=selection,
        payoffs=payoffs,
        payoffs_error=payoffs_error,
        warnings=warnings,
        _mixtures=mixtures,
        **outcome,
    )
