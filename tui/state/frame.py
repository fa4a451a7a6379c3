"""What there is to see of a simulated population at one moment."""

from dataclasses import dataclass

from normscope.core.interface.arrays import Floats, Ints
from normscope.tui.state.scenario import Scenario

LETTERS = "BNMLKG"


@dataclass(frozen=True)
class Frame:
    scenario: Scenario
    opinions: Ints  # [observer, player], as places in `LETTERS`
    sweeps: Ints  # the times of the latest frames, ending with this one
    cooperation: Floats  # at those times: the chance that a round ends in help, given the opinions
    changes: list[int]  # those of the times that follow a change of the scenario
    help: Floats  # [group, (given, received)] for each round, as a mean over the latest frames since the last change
