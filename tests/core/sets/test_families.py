import numpy as np
import pytest
from hypothesis import assume, given, settings

from normscope.core import InputError, Norm
from normscope.core.norms.pattern import parse_pattern
from normscope.core.sets.selection import Selection
from strategies import patterns
from support import load


@pytest.fixture(scope="module")
def some(full_run):
    """A few rows of all kinds, with their norms."""
    families = load(full_run, Selection(bc=3))[::6000]
    return families, [Norm(id) for id in families.members(0, families.total)[1].tolist()]


def test_members_are_what_the_rows_spell(some):
    families, norms = some
    assert len(set(norms)) == families.total > 500
    rows, _ = families.members(0, families.total)
    for position in range(0, len(norms), 7):
        assert parse_pattern(" ".join(families.pattern(rows[position]))).matches(norms[position])
        assert families.locate(norms[position]) == (rows[position], position)
    assert families.locate(Norm(0, 3)) is None


@given(text=patterns())
@settings(max_examples=40)
def test_patterns_select_without_expanding(some, text):
    families, norms = some
    try:
        pattern = parse_pattern(text)
    except InputError:
        assume(False)
    matching = families.matching(pattern)
    assert matching.members(0, matching.total)[1].tolist() == [norm.id for norm in norms if pattern.matches(norm)]


def test_frequencies_count_the_members(some):
    families, norms = some
    counted, (x, y) = np.zeros((3, 3, 2, 3, 3)), np.indices((3, 3))
    for norm in norms:
        counted[x, y, norm.P, norm.follow, norm.other] += 1 / len(norms)
    assert families.frequencies() == pytest.approx(counted)
