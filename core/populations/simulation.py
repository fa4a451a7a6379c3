"""What one mixture of norms does in the long run."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from normscope.core.interface.arrays import Floats, Ints
from normscope.core.interface.display import Table, html_result, html_table, with_error
from normscope.core.norms.norm import Norm
from normscope.core.norms.notation import name_or_id
from normscope.core.populations.estimates import caveats, mean_and_error
from normscope.core.populations.fast.batch import Game, Mixture
from normscope.core.populations.model import PopulationModel
from normscope.core.populations.replicates import (
    Job,
    Outcome,
    Sampling,
    Workers,
    cooperation_from,
    help_in,
    pairs_between,
    payoffs_from,
)
from normscope.core.populations.rivals import Rival, Robustness, rival_jobs, rivals_from
from normscope.core.populations.rules import opinion_names

AGREEMENT = "Agreement is how often two players of a norm think the same of someone."
RIVALS = "Each rival is alone among the residents. One that is named by a cell acts otherwise in it."


class TimeCourse(NamedTuple):
    """Cooperation from the start, warm-up included. Interval i runs from `sweeps[i]` to `sweeps[i + 1]`."""

    sweeps: Ints
    cooperation: Floats  # [replicate, interval]


@dataclass(frozen=True, eq=False)
class Simulation:
    """The result of `simulate`. Arrays follow the order of the norms, and `x_error` is the standard error of `x`.

    `help[s, t]` is the share of rounds with a donor of norm s and a recipient of norm t in which help is given.
    `opinions[s]` has the share of each reputation among all opinions that players of norm s hold. `agreement[s]` is the
    probability that two of them have the same opinion of a player. What needs two players of a norm that has only one
    is NaN. `matrix[i, j]` is what i thinks of j at the end of the first replicate, as a place among the keys of
    `opinions` for i's norm. `rivals` is empty, and `robustness` and `is_robust` are None, unless rivals were asked for.
    """

    norms: tuple[Norm, ...] = field(repr=False)
    names: tuple[str, ...]
    players: tuple[int, ...]
    parameters: PopulationModel
    sampling: Sampling
    bc: float
    cooperation: float
    cooperation_error: float
    help: Floats = field(repr=False)
    help_error: Floats = field(repr=False)
    payoffs: Floats = field(repr=False)
    payoffs_error: Floats = field(repr=False)
    opinions: tuple[dict[str, float], ...] = field(repr=False)
    opinions_error: tuple[dict[str, float], ...] = field(repr=False)
    agreement: Floats = field(repr=False)
    agreement_error: Floats = field(repr=False)
    matrix: Ints = field(repr=False)
    time_course: TimeCourse = field(repr=False)
    warnings: tuple[str, ...]
    rivals: tuple[Rival, ...] = field(default=(), repr=False)
    robustness: Robustness | None = field(default=None, repr=False)
    is_robust: bool | None = None

    @property
    def heading(self) -> str:
        return f"{sum(self.players):,} players; {self.parameters}"

    @property
    def verdict(self) -> str:
        """Whether the norm is robust, and why, in words. It is empty unless rivals were tried."""
        if self.robustness is None:
            return ""
        level, tolerance = self.robustness.min_cooperation, self.robustness.tolerance
        winners = [rival.name for rival in self.rivals if rival.gain > tolerance]
        return (
            f"By these estimates, {self.names[0]} is {'' if self.is_robust else 'not '}robust at b/c = {self.bc:.15g}: "
            f"its cooperation {'reaches' if self.cooperation >= level else 'is below'} {level:.15g}, and "
            f"{', '.join(winners) or 'no rival'} gain{'s' * (len(winners) < 2)} more than {tolerance:.15g}."
        )

    def tables(self) -> Iterator[Table]:
        """The payoffs, who helps whom, and the shares of opinions, as people see them."""
        names = self.names
        payoffs = map(with_error, self.payoffs, self.payoffs_error)
        agreement = map(with_error, self.agreement, self.agreement_error)
        header = ["norm", "players", f"payoff at b/c = {self.bc:.15g}", "agreement"]
        yield header, list(zip(names, self.players, payoffs, agreement, strict=True))
        if len(names) > 1:
            rows = [[name, *map(with_error, self.help[s], self.help_error[s])] for s, name in enumerate(names)]
            yield ["help from", *(f"for {name}" for name in names)], rows
        held = list(zip(self.opinions, self.opinions_error, strict=True))
        rows = [
            [key, *(with_error(shares[key], errors[key]) if key in shares else "" for shares, errors in held)]
            for key in max(self.opinions, key=len)
        ]
        yield ["opinion", *(f"held by {name}" for name in names)], rows

    def table_of_rivals(self) -> Table:
        tolerance = self.robustness.tolerance if self.robustness else 0
        rows = [
            (one.name, with_error(one.gain, one.gain_error), "gains" * (one.gain > tolerance)) for one in self.rivals
        ]
        return ["rival", "its payoff less a resident's", ""], rows

    def _repr_html_(self) -> str:
        title = f"Cooperation {with_error(self.cooperation, self.cooperation_error)}: {self.heading}"
        tables = [*self.tables(), *([self.table_of_rivals()] if self.rivals else [])]
        method = " ".join(
            [AGREEMENT, *[RIVALS] * bool(self.rivals), self.sampling.in_words(), *self.parameters.conventions]
        )
        notes = filter(None, [self.verdict, *self.warnings, method])
        return html_result(title, *(html_table(*table) for table in tables), notes=notes)


def simulation_of(
    game: Game,
    players: tuple[int, ...],
    bc: float,
    sampling: Sampling,
    robustness: Robustness | None,
    workers: Workers,
) -> Simulation:
    """With `robustness`, the rivals of the one norm are tried too."""
    mixture, norm, size = Mixture(tuple(range(len(players))), players), game.norms[0], sum(players)
    own = [Job(game, [mixture], sampling, replicate, None) for replicate in range(sampling.replicates)]
    outcomes = workers(own + (rival_jobs(norm, size, game.parameters, sampling) if robustness else []))
    result = _summed_up(outcomes[: len(own)], game, players, bc, sampling)
    if robustness is None:
        return result
    rivals, unsettled = rivals_from(outcomes[len(own) :], norm, size, bc, sampling)
    is_robust, uncertain = robustness.verdict(result.cooperation, result.cooperation_error, rivals)
    warnings = (*result.warnings, *unsettled, *uncertain)
    return replace(result, rivals=rivals, robustness=robustness, is_robust=is_robust, warnings=warnings)


def _summed_up(
    outcomes: Sequence[Outcome], game: Game, players: tuple[int, ...], bc: float, sampling: Sampling
) -> Simulation:
    norms, parameters, numbers = game.norms, game.parameters, np.array(players)
    names = tuple(map(name_or_id, norms))
    halves = help_in(outcomes, sampling)[:, :, 0]
    shares = halves.mean(1)
    cooperation, cooperation_error = mean_and_error(cooperation_from(shares, numbers))
    help, help_error = mean_and_error(np.where(pairs_between(numbers) > 0, shares, np.nan))
    payoffs, payoffs_error = mean_and_error(payoffs_from(shares, numbers, bc))

    details = [outcome.details for outcome in outcomes if outcome.details]
    agreement, agreement_error = mean_and_error(np.array([record.agreement for record in details]))
    keys = [opinion_names(norms[0] if parameters.is_public else norm, parameters) for norm in norms]
    opinions, opinions_error = (
        tuple(dict(zip(own, row, strict=False)) for own, row in zip(keys, table.tolist(), strict=True))
        for table in mean_and_error(np.array([record.opinions for record in details]))
    )
    assert details[0].matrix is not None

    tested = np.dstack([cooperation_from(halves, numbers), halves.reshape(len(halves), 2, -1)])
    about = ["cooperation", *(f"help from {donor} for {recipient}" for donor, recipient in product(names, names))]
    return Simulation(
        norms=norms,
        names=names,
        players=players,
        parameters=parameters,
        sampling=sampling,
        bc=bc,
        cooperation=float(cooperation),
        cooperation_error=float(cooperation_error),
        help=help,
        help_error=help_error,
        payoffs=payoffs,
        payoffs_error=payoffs_error,
        opinions=opinions,
        opinions_error=opinions_error,
        agreement=agreement,
        agreement_error=agreement_error,
        matrix=details[0].matrix,
        time_course=TimeCourse(sampling.times, np.array([record.course for record in details])),
        warnings=tuple(caveats(tested if len(norms) > 1 else tested[..., :1], about.__getitem__)),
    )
