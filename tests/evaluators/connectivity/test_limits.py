import random
import tracemalloc
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import combinations
from math import comb, fsum

import numpy as np
import pytest
from hypothesis import given

import synth
from synth_evaluators import watch
from synth_evaluators.connectivity import (
    addition_losses,
    importance,
    pair_unavailability,
    traffic_addition_losses,
    unavailability,
)
from synth_evaluators.connectivity.frontier import frontier_loss
from synth_evaluators.connectivity.graph import graph_of
from synth_evaluators.connectivity.intervals import widened
from synth_evaluators.connectivity.plan import Purpose, make_plan
from synth_evaluators.connectivity.sweep import sweep
from synth_evaluators.model import LimitError, Settings
from tests.evaluators.connectivity.test_frontier import closely, loss, some_terminals
from tests.networks import complete, grid, link, random_network, seeds


@given(seeds)
def test_every_interval_contains_the_exact_value(seed):
    network = random_network(seed, nodes=12, links=32)
    terminals = some_terminals(network, seed)
    exact = loss(network, terminals)
    low, high = unavailability(network, Settings(terminals, memory_limit=1000 + seed % 8000))
    assert low <= exact <= high or low == high == closely(exact)


@pytest.mark.parametrize(("count", "up"), [(18, 0.9), (24, 0.2)])
def test_a_complete_graphs_interval_contains_its_closed_form(count, up):
    down, joined = 1 - Fraction(up), [0, 1]
    for size in range(2, count + 1):
        apart = (comb(size - 1, k - 1) * joined[k] * down ** (k * (size - k)) for k in range(1, size))
        joined.append(1 - sum(apart))
    low, high = frontier_loss(complete(count, up), range(count), Settings(memory_limit=10**7), effort=1e6)
    assert low < 1 - joined[count] < high


def test_the_margin_for_rounding_covers_a_long_sum():
    terms = np.array([0.5, *[5e-17] * 10**6])
    rounded = np.cumsum(terms)[-1:]
    low, high = widened(rounded, rounded, len(terms))
    assert low < fsum(terms) < high


def test_a_sweep_that_does_not_fit_gives_an_interval():
    found = unavailability(grid(9), Settings(memory_limit=100_000))
    assert found.low < loss(grid(9)) < found.high


@pytest.mark.parametrize("memory", [1_000_000, 3_000_000])
def test_every_pairs_interval_contains_its_exact_value(memory):
    network, pairs = grid(8, 0.9), [(node, 63 - node) for node in range(32)]
    low, high = pair_unavailability(network, pairs, Settings(memory_limit=memory))
    exact, _ = pair_unavailability(network, pairs, Settings())
    assert all(low < exact)
    assert all(exact < high)


def test_a_few_pairs_stay_exact_where_one_pass_does_not_fit():
    network, pairs = grid(8, 0.9), [(node, 63 - node) for node in range(8)]
    low, high = pair_unavailability(network, pairs, Settings(memory_limit=2_000_000))
    assert list(low) == list(high) == closely(list(pair_unavailability(network, pairs, Settings())[0]))


def test_the_16_by_16_grid_within_a_tolerance():
    found = unavailability(grid(16), Settings(tolerance=1e-6))
    assert not found.exact
    assert found.within(1e-6)
    assert found.value == pytest.approx(0.000466392, abs=5e-10)


def test_a_small_network_is_exact_whatever_the_tolerance():
    assert unavailability(grid(6), Settings(tolerance=0.5)).exact


def test_a_tolerance_that_no_interval_meets_leads_to_the_exact_sweep():
    assert frontier_loss(grid(11, 0.6), range(121), Settings(tolerance=1e-14), effort=1e6).exact


def test_gains_within_a_tolerance():
    network, candidates = grid(11), [link(node, 120 - node, 0.99) for node in range(5)]
    rough = addition_losses(network, candidates, Settings(tolerance=1e-2))
    assert rough[0] == pytest.approx(loss(replace(network, links=(*network.links, candidates[0]))), rel=1e-2)


@given(seeds)
def test_two_word_states_give_the_same_loss(seed):
    network = random_network(seed, nodes=10, links=22)
    plan = make_plan(graph_of(network.structure, random.Random(seed).sample(range(7), 3)), Purpose.IMPORTANCE)
    straddling = plan._replace(
        words=(0, 0),
        layout=plan.layout._replace(label_bits=min(20, (128 - plan.layout.first_label) // plan.layout.slots)),
    )
    assert sweep(straddling, 10**8).failed == closely(sweep(plan, 10**8).failed)


def test_a_network_too_wide_for_any_sweep_is_refused():
    with pytest.raises(LimitError, match="too wide"):
        unavailability(complete(80), Settings())


def test_one_pass_methods_refuse_what_does_not_fit():
    network, cramped = grid(8, 0.9), Settings(memory_limit=1_000_000)
    with pytest.raises(LimitError, match="--memory-limit"):
        importance(network, cramped)
    with pytest.raises(LimitError, match="--memory-limit"):
        addition_losses(network, [link(*pair) for pair in combinations(range(5), 2)], cramped)


def peak_memory(work, memory):
    work(Settings())  # compiling takes memory too
    tracemalloc.start()
    try:
        work(Settings(memory_limit=memory))
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_sweep_stays_inside_its_memory():
    assert peak_memory(partial(unavailability, grid(11)), 4_000_000) < 4_000_000


def test_traffic_gains_stay_inside_their_memory():
    network = synth.load("sndlib:germany50", link_availability=0.99)
    candidates = [link(node, 49 - node) for node in range(8)]
    assert peak_memory(partial(traffic_addition_losses, network, candidates), 30_000_000) < 30_000_000


def test_a_sweep_stops_at_the_time_limit():
    plan = make_plan(graph_of(grid(9).structure, range(81)), Purpose.IMPORTANCE)
    with watch.time_limit(0), pytest.raises(watch.OutOfTime):
        sweep(plan, 10**9)
