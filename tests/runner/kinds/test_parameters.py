"""The parameters of a search, as programs compute them."""

import math

import numpy as np
import pytest

from normscope.core import InputError
from normscope.core.sets.selection import Selection
from normscope.runner import count
from normscope.runner.kinds.parameters import search_parameters

BELOW_TEN, ABOVE_THREE = math.nextafter(10, 0), math.nextafter(3, 4)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", [{"core_only": True}, {"sample": 10}])
def test_a_highest_ratio_within_round_off_of_ten_reaches_the_core_set(kind):
    assert search_parameters(max_bc=BELOW_TEN, **kind) == search_parameters(max_bc=10, **kind)
    with pytest.raises(InputError, match="reaches b/c = 10"):
        search_parameters(max_bc=9.999, **kind)


def test_a_ratio_within_round_off_of_the_highest_is_answered_and_keeps_its_digits():
    search = search_parameters(max_bc=BELOW_TEN)
    assert search.max_bc == BELOW_TEN and search.answers(Selection()) and not search.answers(Selection(bc=10.001))
    assert search_parameters(method="published", max_bc=3, bc=ABOVE_THREE).ratios == (ABOVE_THREE,)


def test_a_ratio_within_round_off_of_a_tested_one_is_that_one(searched):
    run = searched("published-at-three", second_order=True, method="published", bc=3, workers=1)
    assert count(run, bc=ABOVE_THREE).total == count(run, bc=3).total > 0


@pytest.mark.parametrize("bc", [0, 1])
def test_the_papers_model_still_needs_a_benefit_above_the_cost(searched, bc):
    with pytest.raises(InputError, match="Choose a ratio above 1"):
        count(searched("two", reputations=2), bc=bc)


def test_the_seed_of_a_sample_may_be_drawn_from_a_generator():
    first, same, other = (search_parameters(sample=10, seed=np.random.default_rng(seed)) for seed in (1, 1, 2))
    assert first == same != other and f"seed {first.seed}" in str(first)
    assert [search_parameters(sample=10, seed=seed).seed for seed in (None, 2**70)] == [0, 2**70]
