"""What one mixture of norms does in the long run."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from normscope.core.common.arrays import Floats, Ints
from normscope.core.common.display import Table, with_error
from normscope.core.common.errors import InputError
from normscope.core.common.result import Quantity, Section, estimate, estimates
from normscope.core.common.wording import WHAT_ROBUST_MEANS
from normscope.core.finite.estimates import CLEAR, Sampling, Verdict, caveats, mean_and_error
from normscope.core.finite.game import Game
from normscope.core.finite.model import AnyModel, PopulationModel
from normscope.core.finite.own_replicates import costs_in, measures_in
from normscope.core.finite.replicates import (
    Measurement,
    cooperation_from,
    help_in,
    pairs_between,
    payoffs_from,
    views_in,
)
from normscope.core.finite.result import Simulated, measure_fields
from normscope.core.finite.rules import opinion_names
from normscope.core.finite.simulate.flows import MeasuredEdge, measured_flows
from normscope.core.finite.simulate.rivals import RIVAL_ESTIMATES, Rival, Robustness, gains_from
from normscope.core.norms.notation import name_of
from normscope.core.norms.stochastic import AnyNorm

AGREEMENT = "Agreement is how often two players of a norm think the same of someone."
RIVALS = "Each rival is alone among the residents. One that is named by a cell acts otherwise in it."


_VERDICTS: dict[str | None, str] = {"yes": "robust", "no": "not robust", "undecided": "undecided"}


class TimeCourse(NamedTuple):
    """Cooperation from the start, warm-up included. Interval i runs from `sweeps[i]` to `sweeps[i + 1]`."""

    sweeps: Ints
    cooperation: Floats  # [replicate, interval]

    @property
    def middles(self) -> Floats:
        return np.asarray((self.sweeps[:-1] + 1 + self.sweeps[1:]) / 2)


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulation(Simulated):
    """The result of `simulate`. Arrays follow the order of the norms, and `x_error` is the standard error of `x`.

    `help[s, t]` is the share of rounds with a donor of norm s and a recipient of norm t in which help is given.
    `opinions[s]` has the share of each reputation among all opinions that players of norm s hold, and
    `opinions_of[s][t]` among those that they hold of other players of norm t. `agreement[s]` is the
    probability that two of them have the same opinion of a player. What needs more players of a norm than it has
    is NaN. `matrix[i, j]` is what i thinks of j at the end of the first replicate, as a place among the keys of
    `opinions` for i's norm. `rivals` is empty, and `robustness` and `is_robust` are None, unless rivals were asked for.
    `is_robust` goes by the estimates alone, while `robust_verdict` also allows for their errors. With a model of your
    own, all about opinions and the `time_course` are empty, and `measures` has what else the model gave.
    """

    players: tuple[int, ...]
    help: Floats = field(repr=False)
    help_error: Floats = field(repr=False)
    payoffs: Floats = field(repr=False)
    payoffs_error: Floats = field(repr=False)
    opinions: tuple[dict[str, float], ...] = field(repr=False)
    opinions_error: tuple[dict[str, float], ...] = field(repr=False)
    opinions_of: tuple[tuple[dict[str, float], ...], ...] = field(repr=False)
    opinions_of_error: tuple[tuple[dict[str, float], ...], ...] = field(repr=False)
    agreement: Floats = field(repr=False)
    agreement_error: Floats = field(repr=False)
    matrix: Ints = field(repr=False)
    time_course: TimeCourse = field(repr=False)
    payoffs_by_replicate: Floats = field(repr=False)  # [replicate, norm], for the error of a difference
    rivals: tuple[Rival, ...] = field(default=(), repr=False)
    robustness: Robustness | None = field(default=None, repr=False)
    is_robust: bool | None = None

    drawn_by = "normscope.figures.finite.cooperation:simulation_figure"

    @property
    def size(self) -> int:
        return sum(self.players)

    @property
    def values(self) -> dict[str, Any]:
        return super().values | (vars(self.robustness) if self.robustness else {})

    def procedure(self, results: Sequence[Any]) -> list[str]:
        names = ", ".join(dict.fromkeys(name for result in results for name in result.names))
        numbers = ", ".join(dict.fromkeys(" + ".join(map(str, result.players)) for result in results))
        did = "solved the model for" if self.parameters.is_exact else "simulated"
        if len(self.names) == 1:
            sentences = [f"We {did} populations in which all players follow one norm: {names}."]
        else:
            sentences = [f"We {did} a fixed mixture of {', '.join(self.names)}, with {numbers} players."]
        if self.robustness:
            level, tolerance = (_if_shared(results, name) for name in ("min_cooperation", "tolerance"))
            sentences.append(
                f"We call a norm robust if its cooperation reaches {level or 'the threshold'}, and no single ALLC, "
                f"ALLD or player who acts otherwise in one cell earns over {tolerance or 'the tolerance'} more "
                "than the residents around it. "
                f"That does not imply success in evolution. A verdict within {CLEAR:g} standard errors of a threshold "
                "counts as undecided."
            )
        return sentences

    @property
    def strongest_rival(self) -> Rival:
        return max(self.rivals, key=lambda rival: rival.gain)

    @property
    def close_calls(self) -> list[str]:
        """The estimates that leave robustness undecided, in words."""
        if self.robustness is None:
            return []
        return self.robustness.close_calls(self.cooperation, self.cooperation_error, self.rivals)

    @property
    def robust_verdict(self) -> Verdict | None:
        """Whether the norm is robust: "yes", "no", or "undecided" if chance could have decided it."""
        if self.robustness is None:
            return None
        if self.close_calls:
            return "undecided"
        return "yes" if self.is_robust else "no"

    @property
    def verdict(self) -> str:
        """Whether the norm is robust, and why, in words. It is empty unless rivals were tried."""
        if self.robustness is None:
            return ""
        if self.close_calls:
            return (
                f"Whether {self.names[0]} is robust at b/c = {self.bc:.15g} is undecided: within {CLEAR:g} standard "
                f"errors of its threshold is {', and '.join(self.close_calls)}. {WHAT_ROBUST_MEANS}"
            )
        level, tolerance = self.robustness.min_cooperation, self.robustness.tolerance
        winners = [rival.name for rival in self.rivals if not self.robustness.is_tolerated(rival.gain)]
        is_reached = self.robustness.is_reached_by(self.cooperation)
        gain = "gain" if len(winners) > 1 else "gains"
        return (
            f"By these estimates, {self.names[0]} is {'' if self.is_robust else 'not '}robust at b/c = {self.bc:.15g}: "
            f"its cooperation {'reaches' if is_reached else 'is below'} {level:.15g}, and "
            f"{', '.join(winners) or 'no rival'} {gain} more than {tolerance:.15g}. "
            f"{WHAT_ROBUST_MEANS}"
        )

    def tables(self) -> Iterator[Table]:
        """The payoffs, who helps whom, and the shares of opinions, as people see them."""
        names = self.names
        payoffs = map(with_error, self.payoffs, self.payoffs_error)
        columns: dict[str, Iterable[Any]] = {"norm": names, "players": self.players}
        columns[f"payoff at b/c = {self.bc:.15g}"] = payoffs
        if self.is_built_in:
            columns["agreement"] = map(with_error, self.agreement, self.agreement_error)
        yield list(columns), list(zip(*columns.values(), strict=True))
        if len(names) > 1:
            rows = [[name, *map(with_error, self.help[s], self.help_error[s])] for s, name in enumerate(names)]
            yield ["help from", *(f"for {name}" for name in names)], rows
        yield from self._tables_of_opinions() if self.is_built_in else self.table_of_measures()

    def _tables_of_opinions(self) -> Iterator[Table]:
        names, held = self.names, list(zip(self.opinions, self.opinions_error, strict=True))
        rows = [
            [key, *(with_error(shares[key], errors[key]) if key in shares else "" for shares, errors in held)]
            for key in max(self.opinions, key=len)
        ]
        yield ["opinion", *(f"held by {name}" for name in names)], rows
        if len(names) > 1:
            keys, rows = max(self.opinions, key=len), []
            for s, t in product(range(len(names)), repeat=2):
                shares, errors = self.opinions_of[s][t], self.opinions_of_error[s][t]
                cells = (with_error(shares[key], errors[key]) if key in shares else "" for key in keys)
                rows.append([names[s], names[t], *cells])
            yield ["opinions held by", "about", *keys], rows

    def table_of_rivals(self) -> Table:
        robustness, marks = self.robustness or Robustness(), {"yes": "gains", "no": "", "undecided": "undecided"}
        rows = [
            (one.name, with_error(one.gain, one.gain_error), marks[robustness.is_beaten_by(one)]) for one in self.rivals
        ]
        return ["rival", "its payoff less a resident's", ""], rows

    def table_of_reasons(self) -> Table:
        """Shares in per cent. The first row has what the residents beside the strongest rival do among themselves."""
        keys, best = list(self.opinions[0]), self.strongest_rival
        usual = [best.resident_help, best.resident_help, math.nan, *best.resident_opinions.values()]
        shares = {"(residents)": usual}
        shares |= {r.name: [r.help_given, r.help_received, r.cell_share, *r.opinions.values()] for r in self.rivals}
        rows = [[name, *("–" if math.isnan(x) else f"{x:.1%}" for x in own)] for name, own in shares.items()]
        return ["rival", "gives", "gets", "in its cell", *(f"seen as {key}" for key in keys)], rows

    @property
    def reasons(self) -> str:
        """What goes with `table_of_reasons`."""
        errors = [
            [r.help_given_error, r.help_received_error, r.cell_share_error, *r.opinions_error.values()]
            for r in self.rivals
        ]
        return (
            "A rival gives help in this share of its rounds as a donor, and gets it in this share as a recipient. "
            "It is in its cell when it holds those opinions of itself and of the recipient. It is seen so by the "
            f"residents. No standard error in this table is above {np.nanmax(errors):.2%}."
        )

    @cached_property
    def flows(self) -> list[MeasuredEdge]:
        """The edges of the transition graph as observers judge, commonest first. They are measured on first use."""
        if self.population.scores or len(self.norms) > 1:
            raise InputError("A transition graph is for one norm alone, without scores. Simulate that.")
        return measured_flows(Game(self.norms, self.population), self.size, self.sampling)

    def estimates_of(self, s: int) -> dict[str, Any]:
        row = {"norm_players": self.players[s]} | estimate("payoff", self.payoffs[s], self.payoffs_error[s])
        if self.is_built_in:
            row |= estimate("agreement", self.agreement[s], self.agreement_error[s])
        for key, share in self.opinions[s].items():
            row |= estimate(f"opinion_{key}", share, self.opinions_error[s][key])
        for t, label in enumerate(self.labels if len(self.names) > 1 else ()):
            row |= estimate(f"help_for_{label}", self.help[s, t], self.help_error[s, t])
            for key, share in self.opinions_of[s][t].items():
                row |= estimate(f"opinion_{key}_of_{label}", share, self.opinions_of_error[s][t][key])
        if self.rivals:
            row |= {"robust": self.is_robust, "robust_verdict": self.robust_verdict, "rival": self.strongest_rival.name}
            row |= estimate("gain", self.strongest_rival.gain, self.strongest_rival.gain_error)
        for rival in self.rivals:
            row |= estimate(f"gain_of_{rival.name}", rival.gain, rival.gain_error)
        return row

    def sections(self) -> Iterator[Section]:
        yield f"Cooperation: {with_error(self.cooperation, self.cooperation_error)}"
        yield from self.tables()
        if self.is_built_in:
            yield AGREEMENT
        if self.rivals:
            yield from (RIVALS, self.table_of_rivals(), self.table_of_reasons())
            yield from (self.reasons, self.strongest_rival.reason, self.verdict)

    def quantities(self) -> list[Quantity]:
        cooperation = self.cooperation, self.cooperation_error
        payoffs = [Quantity("payoff", *one) for one in zip(self.labels, self.payoffs, self.payoffs_error, strict=True)]
        if len(self.names) > 1:
            return [Quantity("cooperation in a fixed mixture", "", *cooperation), *payoffs, *self.measured_quantities()]
        found = [Quantity("cooperation alone", self.names[0], *cooperation), *payoffs]
        found += [measure._replace(of=self.names[0]) for measure in self.measured_quantities()]
        if self.rivals:
            rival = self.strongest_rival
            found.append(Quantity("gain of the strongest rival", self.names[0], rival.gain, rival.gain_error))
        return found

    def summary(self) -> Table | None:
        if not self.rivals:
            return None
        rival, verdict = self.strongest_rival, _VERDICTS[self.robust_verdict]
        cooperation = with_error(self.cooperation, self.cooperation_error)
        row = [self.names[0], cooperation, rival.name, with_error(rival.gain, rival.gain_error), verdict]
        return ["norm", "cooperation alone", "strongest rival", "its gain", "estimated verdict"], [row]

    @property
    def key(self) -> list[str]:
        return [f"{RIVALS} {WHAT_ROBUST_MEANS}"] if self.rivals else []

    def document(self) -> dict[str, Any]:
        document = self.who() | {"players": self.players} | self.about()
        document |= estimates(self, "cooperation", "help", "payoffs")
        document |= estimates(self, *(("opinions", "opinions_of", "agreement") if self.is_built_in else ["measures"]))
        if self.rivals:
            document["rivals"] = [
                {"name": rival.name, "id": rival.norm.full_id} | estimates(rival, *RIVAL_ESTIMATES)
                for rival in self.rivals
            ]
            document |= {"robust": self.is_robust, "robust_verdict": self.robust_verdict}
        return document


def _if_shared(results: Sequence[Simulation], name: str) -> str | None:
    """The value of a parameter in words, unless the results differ in it."""
    first, *others = {result.values[name] for result in results}
    return None if others else f"{first:.15g}"


def _named(keys: Iterable[str], shares: Floats) -> dict[str, float]:
    """A norm with fewer reputations than the others has fewer keys than there are shares."""
    return dict(zip(keys, shares.tolist(), strict=False))


def with_rivals(
    result: Simulation, measured: Sequence[Measurement], game: Game, norms: dict[str, AnyNorm], robustness: Robustness
) -> Simulation:
    """`measured` has a mixture for each of the rival `norms`. Group 0 are the residents, and group 1 is the rival."""
    help, letters = help_in(measured, result.sampling), result.norms[0].letters
    shares, views = help.mean(1), views_in(measured, result.sampling, game)
    payoffs = payoffs_from(shares, np.array([result.size - 1, 1]), result.bc)
    # By [replicate, rival, cell]. Scores are read as B below 0, and as G from there on.
    own = views[:, :, 1, 0]
    cells = (np.add.reduceat(own, [0, scores], axis=-1) if (scores := game.parameters.scores) else own).reshape(
        *own.shape[:2], -1
    )
    in_cell = np.full(own.shape[:2], np.nan)
    for place, name in list(enumerate(norms))[2:]:
        in_cell[:, place] = cells[:, place, len(letters) * letters.index(name[0]) + letters.index(name[1])]
    samples = {
        "gain": gains_from(payoffs),
        "help_given": shares[..., 1, 0],
        "help_received": shares[..., 0, 1],
        "resident_help": shares[..., 0, 0] if result.size > 2 else np.full(own.shape[:2], np.nan),
        "cell_share": in_cell,
        "opinions": views[:, :, 0, 1].sum(-2),
        "resident_opinions": views[:, :, 0, 0].sum(-2),
    }
    columns: dict[str, list[Any]] = {}
    for name, values in samples.items():
        for key, column in zip((name, f"{name}_error"), mean_and_error(values), strict=True):
            columns[key] = column.tolist() if column.ndim == 1 else [_named(result.opinions[0], row) for row in column]
    rivals = tuple(
        Rival(name, norm, **{key: column[place] for key, column in columns.items()})
        for place, (name, norm) in enumerate(norms.items())
    )
    kinds = ("among the residents beside", "for", "from", "between players like")
    names = [f"help {kind} the rival {name}" for name in norms for kind in kinds]
    warnings = [*result.warnings, *caveats(help.reshape(*help.shape[:2], -1), names.__getitem__, game.parameters)]
    if close := robustness.close_calls(result.cooperation, result.cooperation_error, rivals):
        warnings.append(
            f"The verdict on robustness is uncertain. Within {CLEAR:g} standard errors of its threshold is "
            f"{', and '.join(close)}. Choose more sweeps."
        )
    is_robust = robustness.is_met(result.cooperation, rivals)
    return replace(result, rivals=rivals, robustness=robustness, is_robust=is_robust, warnings=tuple(warnings))


def simulation_from(
    measured: Sequence[Measurement],
    norms: tuple[AnyNorm, ...],
    model: AnyModel,
    players: tuple[int, ...],
    bc: float,
    sampling: Sampling,
) -> Simulation:
    numbers, names, meets_itself = np.array(players), tuple(map(name_of, norms)), model.meets_itself
    halves = help_in(measured, sampling, len(norms))[:, :, 0]
    shares = halves.mean(1)
    cooperation, cooperation_error = mean_and_error(cooperation_from(shares, numbers, meets_itself))
    help, help_error = mean_and_error(np.where(pairs_between(numbers, meets_itself) > 0, shares, np.nan))
    payoffs_by_replicate = np.where(numbers > 0, payoffs_from(shares, numbers, bc, meets_itself), np.nan)
    if isinstance(model, PopulationModel):
        details = _opinions_in(measured, Game(norms, model), sampling, sum(players))
    else:
        payoffs_by_replicate -= costs_in(measured, sampling, len(norms))[:, 0]
        measures = {name: values[:, 0] for name, values in measures_in(measured, sampling, model).items()}
        details = _no_opinions(len(norms)) | measure_fields(measures, mean_and_error)
    payoffs, payoffs_error = mean_and_error(payoffs_by_replicate)

    tested = np.dstack([cooperation_from(halves, numbers, meets_itself), halves.reshape(len(halves), 2, -1)])
    about = ["cooperation", *(f"help from {donor} for {recipient}" for donor, recipient in product(names, names))]
    return Simulation(
        norms=norms,
        players=players,
        parameters=model,
        sampling=sampling,
        bc=bc,
        cooperation=float(cooperation),
        cooperation_error=float(cooperation_error),
        help=help,
        help_error=help_error,
        payoffs=payoffs,
        payoffs_error=payoffs_error,
        payoffs_by_replicate=payoffs_by_replicate,
        warnings=tuple(caveats(tested if len(norms) > 1 else tested[..., :1], about.__getitem__, model)),
        **details,
    )


def _opinions_in(measured: Sequence[Measurement], game: Game, sampling: Sampling, size: int) -> dict[str, Any]:
    """The fields of a `Simulation` that only the built-in population measures."""
    keys, norms = opinion_names(game.norms, game.parameters), len(game.norms)
    agreement, agreement_error = mean_and_error(np.array([record.agreement for record in measured]))
    opinions, opinions_error = (
        tuple(map(_named, keys, table))
        for table in mean_and_error(np.array([record.opinions.reshape(norms, -1) for record in measured]))
    )
    opinions_of, opinions_of_error = (
        tuple(tuple(_named(own, row) for row in rows) for own, rows in zip(keys, table, strict=True))
        for table in mean_and_error(views_in(measured, sampling, game, norms)[:, 0].sum(-2))
    )
    return {
        "opinions": opinions,
        "opinions_error": opinions_error,
        "opinions_of": opinions_of,
        "opinions_of_error": opinions_of_error,
        "agreement": agreement,
        "agreement_error": agreement_error,
        "matrix": measured[0].matrix.reshape(size, -1),
        "time_course": TimeCourse(sampling.times, np.array([record.course for record in measured])),
    }


def _no_opinions(norms: int) -> dict[str, Any]:
    """The same fields, empty."""
    fields: dict[str, Any] = {"matrix": np.empty((0, 0), int), "time_course": TimeCourse(np.zeros(1, int), np.empty(0))}
    empty = {"opinions": ({},) * norms, "opinions_of": (({},) * norms,) * norms, "agreement": np.full(norms, np.nan)}
    return fields | empty | {f"{name}_error": value for name, value in empty.items()}
