"""Simulates many norms at once, each beside a lone rival, and measures cooperation and the rival's gain."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from normscope.core.interface.arrays import Floats, Ints
from normscope.core.norms.norm import Norm
from normscope.core.populations.fast.events import EventSource, sweeps_at_once
from normscope.core.populations.fast.many_norms import POPULATIONS, WORDS, Batches, play_many
from normscope.core.populations.fast.polynomials import coefficients_of
from normscope.core.populations.fast.vectors import aligned_zeros
from normscope.core.populations.model import PopulationModel
from normscope.core.populations.rules import Rules, first_opinions, rules_of
from normscope.core.screening.cells import by_code
from normscope.core.screening.tested import ALLC, ALLD, FIRST_CELL

_BATCHES_TOGETHER = 32  # in one call of the kernel, if a trial is short


@dataclass(frozen=True)
class Trials:
    """Populations of `players` whose norms have k reputations."""

    k: int
    players: int
    parameters: PopulationModel

    def help(
        self, codes: Ints, rivals: Ints, warm_up: int, sweeps: int, seed: np.random.SeedSequence, alike: bool = True
    ) -> Floats:
        """One replicate of each population, whose norm is `codes[cell, population]`, beside `rivals[population]`.

        It gives the shares of rounds with help, by [kind of help, population]. If `alike`, all populations meet the
        same random events. Otherwise each few thousand meet their own, so that one fluke cannot spoil many.
        """
        rules, total, at_once = self._rules(codes, rivals), warm_up + sweeps, sweeps_at_once(self.players)
        counts = aligned_zeros(len(rules), 3, 64, WORDS)
        scratch = self._scratch()
        together = _BATCHES_TOGETHER if total <= at_once else 1
        for first in range(0, len(rules), together):
            key = (*seed.spawn_key, 0 if alike else first)
            for_events, for_start = np.random.SeedSequence(seed.entropy, spawn_key=key).spawn(2)
            source, some = EventSource(self.players, self.parameters, for_events), slice(first, first + together)
            batches = Batches(rules[some], counts[some], self._start(for_start), *scratch)
            for played in range(0, total, at_once):
                events = source.draw(min(at_once, total - played))
                play_many(self.k, self.parameters.scores, batches, *events, played, warm_up)
        helpers = counts.transpose(1, 0, 3, 2).reshape(3, -1)[:, : len(rivals)]
        return np.asarray(helpers / (sweeps * (self.players - 1)) * (1 - self.parameters.mu_e))

    def gain(self, help: Floats, bc: float) -> Floats:
        """The payoff of player 0 less that of a resident, from the three kinds of help along the first axis."""
        among, received, given = help  # `payoffs_from` rounds otherwise, which would flip exact ties with a threshold
        resident = ((self.players - 2) * (bc - 1) * among + bc * given - received) / (self.players - 1)
        return np.asarray(bc * received - given - resident)

    @cached_property
    def _levels(self) -> Rules:
        return rules_of([Norm(0, self.k)], self.parameters)

    @property
    def _observers(self) -> int:
        return 1 if self.parameters.is_public else self.players

    def _scratch(self) -> tuple[Ints, Ints, Ints]:
        opinions = aligned_zeros(self.players, self._observers, int(self._levels.levels[0]) - 1, WORDS)
        return opinions, aligned_zeros(self.k - 1, self.k, self.k, WORDS), aligned_zeros(3, self.players - 1, WORDS)

    def _start(self, seed: np.random.SeedSequence) -> Ints:
        first = first_opinions(self._levels, np.zeros(self.players, int), self.parameters, seed)
        return np.ascontiguousarray(first[: self._observers].T)

    def _rules(self, codes: Ints, rivals: Ints) -> Ints:
        """`Batches.rules` for these populations. The last batch is filled up with idle ones."""
        k, batches, idle = self.k, -(-len(rivals) // POPULATIONS), -len(rivals) % POPULATIONS
        parts = np.pad(_parts_by_code(k).take(codes), [(0, 0), (0, idle)])
        rival = np.pad(rivals.astype(np.uint8), (0, idle))
        action = _packed(parts & 1)
        deviates = _packed(rival == FIRST_CELL + np.arange(k * k, dtype=np.uint8)[:, None])
        of_rival = (action ^ deviates) & ~_packed(rival == ALLD) | _packed(rival == ALLC)
        tables = np.array([action, of_rival, *(_packed(parts & 1 << part) for part in range(2, 2 * k))])
        rules = aligned_zeros(batches, 2 * k, k, k, WORDS)
        rules[:] = coefficients_of(tables.reshape(2 * k, k, k, batches, WORDS), (1, 2)).transpose(3, 0, 1, 2, 4)
        return rules


def _parts_by_code(k: int) -> Ints:
    """For each code of a cell, a number with a bit for each part of `Batches.rules` but the rival's."""
    action, follow, other = by_code(k)
    after_d, after_c = np.where(action, other, follow), np.where(action, follow, other)
    planes = [(after_d > z) << 2 + 2 * z | ((after_d > z) ^ (after_c > z)) << 3 + 2 * z for z in range(k - 1)]
    return np.asarray(action + sum(planes), np.uint8 if k <= 4 else np.uint16)


def _packed(bits: Ints) -> Ints:
    return np.packbits(bits, axis=-1, bitorder="little").view("<i8")
