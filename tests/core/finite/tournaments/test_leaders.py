"""Rounding, which differs between processors, never decides who leads."""

import numpy as np

from normscope.core.finite.evolve.leaders import by_falling
from normscope.core.finite.tournaments.leaders import as_played, chosen

# Thirty lead clearly, and two places are left for the ten from 30 to 39.
PEAKS = np.concatenate([np.linspace(0.9, 0.2, 30), np.full(10, 0.1), np.linspace(0.09, 0.01, 40)])
CLEAR = list(range(30))


def played(*sets_of_leaders):
    """The pairs that have had middle runs, and those that have had long ones."""
    has_middle, has_long = np.array([np.eye(len(PEAKS), dtype=bool)] * 2)
    for leaders in sets_of_leaders:
        leads = np.isin(np.arange(len(PEAKS)), leaders)
        has_middle |= leads[:, None] ^ leads
        has_long |= leads[:, None] & leads
    return has_middle, has_long


def places(leads):
    return np.flatnonzero(leads).tolist()


def test_ties_keep_their_order_and_small_true_differences_count():
    assert by_falling(np.array([0, 0.2, 0.2 + 1e-7, 0.5, 0.2 - 1e-7, 0, 0.20001])).tolist() == [3, 6, 1, 2, 4, 0, 5]
    assert by_falling(1 + 6e-6 * np.arange(6)).tolist() == [4, 5, 2, 3, 0, 1]  # ties do not add up
    assert by_falling(1 + 6e-6 * np.arange(3), tied=0).tolist() == [2, 1, 0]
    assert by_falling(np.array([1e-200, 2e-200])).tolist() == [1, 0]


def test_the_same_are_chosen_whatever_the_rounding():
    for rounding in np.random.default_rng(0).uniform(1 - 2e-6, 1 + 2e-6, (20, len(PEAKS))):
        assert places(chosen(PEAKS * rounding)) == list(range(32))


def test_leaders_that_a_tie_gave_otherwise_are_read_from_the_pairs():
    assert places(as_played(PEAKS, *played([*CLEAR, 33, 38]))) == [*CLEAR, 33, 38]
    at_another_bc = [*CLEAR[:20], *range(60, 72)]
    assert places(as_played(PEAKS, *played([*CLEAR, 33, 38], at_another_bc))) == [*CLEAR, 33, 38]


def test_only_tied_ones_stand_in_and_no_place_stays_empty():
    assert as_played(PEAKS, *played([*CLEAR, 33, 70])) is None
    has_middle, has_long = played([*CLEAR, 33, 38], [*CLEAR, 31, 70])
    has_middle[31, 70] = has_middle[70, 31] = True
    assert as_played(PEAKS, has_middle, has_long) is None  # 31 comes first, and never met 33 or 38
    assert as_played(PEAKS, *played([*CLEAR[1:], 33, 34, 38])) is None
    assert as_played(PEAKS, *played()) is None
