"""Which norms prevail when players imitate those who earn more, and mutations are rare."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import permutations, product
from typing import TYPE_CHECKING, Any
from warnings import warn

import numpy as np

from normscope.core.interface.arguments import real_number
from normscope.core.interface.arrays import Floats
from normscope.core.interface.display import Table, frame, html_result, html_table, with_error
from normscope.core.interface.errors import Caveat, InputError
from normscope.core.norms.norm import Norm
from normscope.core.norms.notation import name_or_id
from normscope.core.populations.estimates import jackknife, leaving_one_out, mean_and_error
from normscope.core.populations.fast.batch import Game
from normscope.core.populations.fixation import abundances_from, log_fixation
from normscope.core.populations.logarithms import LN_10, exp
from normscope.core.populations.mixtures import Mixtures
from normscope.core.populations.model import PopulationModel
from normscope.core.populations.replicates import Sampling
from normscope.core.theory.model import check_bc

if TYPE_CHECKING:
    from pandas import DataFrame

STRONGEST_SELECTION = 1000.0
_ROUGH = 0.25  # an error of ln ρ beyond which ρ ± its error is no longer a good description


@dataclass(frozen=True, eq=False)
class Evolution:
    """The result of `evolve` at one b/c. Arrays follow the order of the norms; `x_error` is the standard error of `x`.

    `fixation[resident, mutant]` is the probability that one mutant takes over, and NaN on the diagonal. Below 1e-308 it
    loses its digits and becomes 0, but `log10_fixation` still holds. `own_cooperation` is that of each norm alone, and
    `cooperation` its mean, weighted by the `abundances`. `payoffs[s, t, m]` is what a player of norm s earns if m
    players follow s and all others t, and NaN for m = 0.
    """

    norms: tuple[Norm, ...] = field(repr=False)
    names: tuple[str, ...]
    players: int
    parameters: PopulationModel
    sampling: Sampling
    bc: float
    selection: float
    fixation: Floats = field(repr=False)
    fixation_error: Floats = field(repr=False)
    log10_fixation: Floats = field(repr=False)
    log10_fixation_error: Floats = field(repr=False)
    abundances: Floats
    abundances_error: Floats
    cooperation: float
    cooperation_error: float
    own_cooperation: Floats = field(repr=False)
    own_cooperation_error: Floats = field(repr=False)
    payoffs: Floats = field(repr=False)
    payoffs_error: Floats = field(repr=False)
    warnings: tuple[str, ...]
    _mixtures: Mixtures = field(repr=False)

    def at(self, bc: float | None = None, selection: float | None = None) -> "Evolution":
        """The result at another b/c or strength of selection, from the same simulations."""
        bc = self.bc if bc is None else check_bc(bc)
        selection = self.selection if selection is None else check_selection(selection)
        result = evolution_from(self._mixtures, Game(self.norms, self.parameters), self.sampling, bc, selection)
        for warning in result.warnings:
            if warning not in self.warnings:
                warn(warning, Caveat, 2)
        return result

    @property
    def heading(self) -> str:
        return f"{self.players:,} players; {self.parameters}; β = {self.selection:.15g}"

    def tables(self) -> Iterator[Table]:
        """The abundances and the fixation probabilities, as people see them."""
        names, abundances = self.names, map(with_error, self.abundances, self.abundances_error)
        alone = map(with_error, self.own_cooperation, self.own_cooperation_error)
        yield ["norm", "abundance", "cooperation alone"], list(zip(names, abundances, alone, strict=True))
        rows = [(names[s], names[t], self._probability(s, t)) for s, t in permutations(range(len(names)), 2)]
        yield ["resident", "mutant", f"fixation (neutral: {1 / self.players:.4g})"], rows

    def _probability(self, resident: int, mutant: int) -> str:
        """A probability that is tiny or rough is shown by its logarithm, whose error stays symmetric."""
        log, error = self.log10_fixation[resident, mutant], self.log10_fixation_error[resident, mutant]
        if log > -4 and error < 0.1:
            return with_error(self.fixation[resident, mutant], self.fixation_error[resident, mutant])
        return f"10^({with_error(log, error)})"

    def payoff_rows(self) -> Iterator[dict[str, Any]]:
        for (s, t), m in product(permutations(range(len(self.names)), 2), range(self.players + 1)):
            row = {"bc": self.bc, "resident": self.names[s], "mutant": self.names[t]}
            row |= {"residents": self.players - m, "mutants": m}
            for who, place in (("resident", (s, t, self.players - m)), ("mutant", (t, s, m))):
                row |= {f"{who}_payoff": self.payoffs[place], f"{who}_payoff_error": self.payoffs_error[place]}
            yield row

    def to_frame(self) -> "DataFrame":
        """The payoffs at each mixture of two norms."""
        return frame(list(self.payoff_rows()), {"description": self.heading})

    def _repr_html_(self) -> str:
        cooperation = with_error(self.cooperation, self.cooperation_error)
        title = f"Cooperation {cooperation} at b/c = {self.bc:.15g}: {self.heading}"
        method = " ".join([self.sampling.in_words(" at each mixture"), *self.parameters.conventions])
        return html_result(title, *(html_table(*table) for table in self.tables()), notes=[*self.warnings, method])


def check_selection(selection: float) -> float:
    selection = real_number(selection, "selection")
    if not 0 <= selection <= STRONGEST_SELECTION:
        raise InputError(f"selection must be from 0 to {STRONGEST_SELECTION:,.0f}, not {selection:g}.")
    return selection


def evolution_from(mixtures: Mixtures, game: Game, sampling: Sampling, bc: float, selection: float) -> Evolution:
    names, payoffs = tuple(map(name_or_id, game.norms)), mixtures.payoffs(bc)
    # By [replicate, resident, mutant, m − 1]. With m mutants there are N − m residents.
    advantages = payoffs.swapaxes(1, 2)[..., 1:-1] - payoffs[..., -2:0:-1]
    logs = log_fixation(leaving_one_out(advantages), selection)
    shares = abundances_from(logs)
    (log, log_error), (abundances, abundances_error) = jackknife(logs), jackknife(shares)
    cooperation, cooperation_error = jackknife((shares * leaving_one_out(mixtures.alone)).sum(-1))
    own_cooperation, own_cooperation_error = mean_and_error(mixtures.alone)
    mean_payoffs, payoffs_error = mean_and_error(payoffs)

    warnings = mixtures.warnings
    if log_error.max() > _ROUGH:
        resident, mutant = np.unravel_index(log_error.argmax(), log_error.shape)
        warnings += (
            f"At b/c = {bc:g} some fixation probabilities are rough: log10 of that of {names[mutant]} among "
            f"{names[resident]} is {log[resident, mutant] / LN_10:.2f} ± {log_error.max() / LN_10:.2f}. Trust the "
            "errors of the logarithms, not those of the probabilities and abundances, or choose more sweeps.",
        )
    off_diagonal = np.where(np.eye(len(names)), np.nan, 1.0)
    return Evolution(
        norms=game.norms,
        names=names,
        players=payoffs.shape[-1] - 1,
        parameters=game.parameters,
        sampling=sampling,
        bc=bc,
        selection=selection,
        fixation=exp(log) * off_diagonal,
        fixation_error=exp(log) * log_error * off_diagonal,
        log10_fixation=log / LN_10 * off_diagonal,
        log10_fixation_error=log_error / LN_10 * off_diagonal,
        abundances=abundances,
        abundances_error=abundances_error,
        cooperation=float(cooperation),
        cooperation_error=float(cooperation_error),
        own_cooperation=own_cooperation,
        own_cooperation_error=own_cooperation_error,
        payoffs=mean_payoffs,
        payoffs_error=payoffs_error,
        warnings=warnings,
        _mixtures=mixtures,
    )
