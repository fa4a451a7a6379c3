"""Which norms prevail when players imitate those who earn more, and mutations are rare."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import permutations, product
from typing import TYPE_CHECKING, Any
from warnings import warn

import numpy as np

from normscope.core.interface.arrays import Floats
from normscope.core.interface.display import Table, frame, html_result, html_table, with_error
from normscope.core.interface.errors import Caveat
from normscope.core.norms.notation import name_of
from normscope.core.populations.estimates import jackknife, leaving_one_out, mean_and_error
from normscope.core.populations.fast.batch import Game
from normscope.core.populations.fixation import abundances_from, log_fixation
from normscope.core.populations.mixtures import Mixtures
from normscope.core.populations.model import check_benefit, check_selection
from normscope.core.populations.result import Result, estimate, short_methods
from normscope.core.populations.sampling import Sampling

if TYPE_CHECKING:
    from pandas import DataFrame

_LN_10 = math.log(10)
_ROUGH = 0.25  # an error of ln ρ beyond which ρ ± its error is no longer a good description


@dataclass(frozen=True, eq=False, kw_only=True)
class Evolution(Result):
    """The result of `evolve` at one b/c. Arrays follow the order of the norms; `x_error` is the standard error of `x`.

    `fixation[resident, mutant]` is the probability that one mutant takes over, and NaN on the diagonal. Below 1e-308 it
    loses its digits and becomes 0, but `log10_fixation` still holds. `own_cooperation` is that of each norm alone, and
    `cooperation` its mean, weighted by the `abundances`. `payoffs[s, t, m]` is what a player of norm s earns if m
    players follow s and all others t, and NaN for m = 0.
    """

    players: int
    selection: float
    fixation: Floats = field(repr=False)
    fixation_error: Floats = field(repr=False)
    log10_fixation: Floats = field(repr=False)
    log10_fixation_error: Floats = field(repr=False)
    abundances: Floats
    abundances_error: Floats
    own_cooperation: Floats = field(repr=False)
    own_cooperation_error: Floats = field(repr=False)
    payoffs: Floats = field(repr=False)
    payoffs_error: Floats = field(repr=False)
    _mixtures: Mixtures = field(repr=False)

    measured_at = " at each mixture"

    def at(self, bc: float | None = None, selection: float | None = None) -> "Evolution":
        """The result at another b/c or strength of selection, from the same simulations."""
        bc = self.bc if bc is None else check_benefit(bc)
        selection = self.selection if selection is None else check_selection(selection)
        result = evolution_from(self._mixtures, Game(self.norms, self.parameters), self.sampling, bc, selection)
        result = replace(result, version=self.version)
        for warning in result.warnings:
            if warning not in self.warnings:
                warn(warning, Caveat, 2)
        return result

    @property
    def size(self) -> int:
        return self.players

    @property
    def values(self) -> dict[str, Any]:
        return super().values | {"selection": self.selection}

    @property
    def settings(self) -> dict[str, str]:
        return super().settings | {"selection": f"β = {self.selection:.15g}"}

    @property
    def heading(self) -> str:
        return f"{super().heading}; {self.settings['selection']}"

    def procedure(self, results: Sequence[Any]) -> list[str]:
        contests = "; ".join(dict.fromkeys(", ".join(result.names) for result in results))
        return [
            f"We let these norms compete: {contests}. We simulated every mixture of two of them.",
            "Fixation probabilities follow from the mean payoffs by the Fermi rule with strength of selection β "
            "(Traulsen, Nowak and Pacheco, Phys. Rev. E 74, 011909, 2006), and abundances from the limit of rare "
            "mutations (Fudenberg and Imhof, J. Econ. Theory 131, 251, 2006). Their errors come from the jackknife.",
        ]

    @property
    def reason(self) -> str:
        """Why the first norm has its abundance, in words."""

        def times(resident: int, mutant: int) -> str:
            log = self.log10_fixation[resident, mutant] + math.log10(self.players)
            return f"{10**log:.2g}" if log > -3 else f"10^{log:.0f}"

        share = f"{self.abundances[0]:.1%}" if self.abundances[0] >= 0.001 else "under 0.1%"
        others = range(1, len(self.names))
        lost = " and ".join(f"{times(0, t)} for {self.names[t]}" for t in others)
        won = " and ".join(f"{times(t, 0)} among {self.names[t]}" for t in others)
        return (
            f"As a multiple of a neutral mutant's, the chance to take over from this norm is about {lost}. Its own "
            f"chance to take over is {won}. So it prevails for {share} of the time."
        )

    def estimates_of(self, s: int) -> dict[str, Any]:
        row = estimate("abundance", self.abundances[s], self.abundances_error[s])
        row |= estimate("own_cooperation", self.own_cooperation[s], self.own_cooperation_error[s])
        for name in ("fixation", "log10_fixation"):
            for t, label in enumerate(self.labels):
                row |= estimate(
                    f"{name}_among_{label}", getattr(self, name)[t, s], getattr(self, f"{name}_error")[t, s]
                )
        return row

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
        method = short_methods([self])
        return html_result(title, *(html_table(*table) for table in self.tables()), notes=[*self.warnings, method])


def evolution_from(mixtures: Mixtures, game: Game, sampling: Sampling, bc: float, selection: float) -> Evolution:
    names, payoffs = tuple(map(name_of, game.norms)), mixtures.payoffs(bc)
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
            f"At b/c = {bc:g} and β = {selection:g} some fixation probabilities are rough: log10 of that of "
            f"{names[mutant]} among {names[resident]} is {log[resident, mutant] / _LN_10:.2f} ± "
            f"{log_error.max() / _LN_10:.2f}. Trust the errors of the logarithms, "
            "not those of the probabilities and abundances, or choose more sweeps.",
        )
    off_diagonal = np.where(np.eye(len(names)), np.nan, 1.0)
    return Evolution(
        norms=game.norms,
        players=payoffs.shape[-1] - 1,
        parameters=game.parameters,
        sampling=sampling,
        bc=bc,
        selection=selection,
        fixation=np.exp(log) * off_diagonal,
        fixation_error=np.exp(log) * log_error * off_diagonal,
        log10_fixation=log / _LN_10 * off_diagonal,
        log10_fixation_error=log_error / _LN_10 * off_diagonal,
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
