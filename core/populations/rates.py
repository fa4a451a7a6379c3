"""The fixation probabilities among some norms, from which all that happens under rare mutations follows."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from normscope.core.interface.arrays import Floats, Ints, Numbers
from normscope.core.populations.fixation import abundances_from, log_of_sum


@dataclass(frozen=True, eq=False)
class Rates:
    """Norms that act alike may share one *behaviour*. The first axis of an array is that of `leaving_one_out`."""

    logs: Numbers  # ln ρ by [mean, resident's behaviour, mutant's behaviour]
    alone: Floats  # [mean, behaviour]: the cooperation when all have it
    behaviour: Ints  # [norm]

    @cached_property
    def copies(self) -> Ints:
        """How many norms have each behaviour. A mutant has it that much more often."""
        return np.bincount(self.behaviour)

    def abundances(self) -> Floats:
        """By [mean, behaviour], of all its norms together."""
        return abundances_from(self.logs, self.copies)

    def in_groups(self, bc: float, selection: float, mutation: float, times: Floats) -> Iterator[Floats]:
        """For each mean, the shares of the groups by [time, behaviour]. At time 0 all norms have equal shares."""
        from scipy.integrate import solve_ivp  # slow to import

        # Without mutation a share can sink below any tolerance and still come back, so its logarithm is integrated.
        start = np.log(self.copies / len(self.behaviour))
        for mean in range(len(self.logs)):
            imitation, mutating = self.flows_in_groups(mean, bc, selection, mutation)
            rates = [_single(imitation.T - imitation), _single(mutating / (mutation or 1)), mutating.sum(1)]
            del imitation, mutating
            logs = start[:, None]
            if times[-1]:
                given = {"t_eval": times, "args": (rates, mutation), "rtol": 1e-10, "atol": 1e-6}
                logs = solve_ivp(_growth, (0, times[-1]), start, **given).y
            rates.clear()  # the solver refers to itself, and would hold them until the garbage collector comes
            shares = np.exp(logs - log_of_sum(logs, 0)).T
            yield np.where(shares < 1e-15, 0, shares)

    def flows_in_groups(self, mean: int, bc: float, selection: float, mutation: float) -> tuple[Floats, Floats]:
        """The rates at which a group turns from one behaviour to another, by imitation and by mutation.

        That of imitation is still to be multiplied by the share of the groups that are imitated.
        """
        fixation, payoffs = np.exp(self.logs[mean], dtype=float), (bc - 1) * self.alone[mean]
        np.fill_diagonal(fixation, 0)
        imitates = (1 + np.tanh(selection * (payoffs - payoffs[:, None]) / 2)) / 2  # the Fermi function
        return (1 - mutation) * imitates * fixation, fixation * (mutation * self.copies / (len(self.behaviour) - 1))


def _single(values: Floats) -> Numbers:
    """Single precision is enough, and fits the processor's cache. Products that underflow would be slow."""
    return np.where(np.abs(values) < 1e-18, 0, values).astype(np.float32, order="C")


def _growth(_: float, logs: Floats, rates: list[Numbers], mutation: float) -> Floats:
    """d ln x / dt."""
    (net_imitation, mutating, leaving), logs = rates, logs - log_of_sum(logs)
    shares = _single(np.exp(logs))
    arriving = mutation * np.exp(np.minimum(-logs, 300)) * (shares @ mutating)
    return np.asarray(net_imitation @ shares + arriving - leaving)
