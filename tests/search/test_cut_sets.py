"""Rounded cut-set inequalities, and the node sets that they are sought on."""

import math
from itertools import product

import numpy as np
from hypothesis import given, strategies

from synth_search.cut_sets import grown_sets, most_violated, rounded

amounts = strategies.integers(1, 60).map(lambda tenths: tenths / 10)


@given(strategies.lists(amounts | strategies.just(math.inf), min_size=1, max_size=3), amounts, amounts)
def test_rounding_loses_no_whole_purchase(capacities, need, divisor):
    coefficients, least = rounded(np.array(capacities), need, divisor)
    for counts in product(range(5), repeat=len(capacities)):
        if sum(capacity * count for capacity, count in zip(capacities, counts, strict=True) if count) >= need:
            assert coefficients @ counts >= least - 1e-9


def test_a_fraction_of_a_module_is_cut_off_and_a_whole_one_is_not():
    capacities = np.array([10.0, 40.0])
    _, coefficients, least = most_violated(capacities, 45, np.array([0, 1.125]))
    assert (list(coefficients), least) == ([1, 1], 2)
    assert most_violated(capacities, 45, np.array([1.0, 1.0])) is None


def test_sets_grow_along_the_heavy_links():
    ends = np.array([(0, 1), (1, 2), (2, 3), (3, 0)])
    sets = grown_sets(4, ends, np.array([5.0, 1, 5, 1]), most_nodes=2)
    assert {tuple(np.flatnonzero(each)) for each in sets} == {(1,), (2,), (3,), (1, 2, 3), (2, 3)}
