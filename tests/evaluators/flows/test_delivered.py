import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings

from synth_evaluators.analysis.outage import outage, what_is_left
from synth_evaluators.analysis.uncertainty import scaled
from synth_evaluators.flows import admit, delivery
from synth_evaluators.flows.delivery import Delivery
from synth_evaluators.flows.likeliest import LikeliestStates
from synth_evaluators.flows.shortfall import worst_shortfall
from synth_evaluators.model import DEFAULT_SETTINGS, Demand, LimitError, Settings, without_capacities
from synth_evaluators.model.numbering import Element
from synth_evaluators.scores import delivered, evaluate, loss
from synth_evaluators.scores.working import Working
from tests.evaluators.flows import reference
from tests.evaluators.flows.outages import admit_after, failing_network
from tests.failure_states import chances_down, joined, working
from tests.networks import example, grid, seeds


def enumerated_loss(network):
    down = chances_down(network)
    for index, link in enumerate(network.links):
        if link.independent_directions:
            down["link", index] = 0
            down |= {
                ("way", 2 * index): 1 - link.availability,
                ("way", 2 * index + 1): 1 - link.reverse_availability,
            }
    down = {element: chance for element, chance in down.items() if chance}
    total = 0
    for state in product([False, True], repeat=len(down)):
        failed = {element for element, is_down in zip(down, state, strict=True) if is_down}
        demands = [flow for flow in admit_after(network, failed)[0] if flow.kind == "demand"]
        weights = [flow.rate * flow.criticality for flow in demands]
        share = sum(w for w, flow in zip(weights, demands, strict=True) if not flow.routes) / sum(weights)
        total += share * math.prod(chance if each in failed else 1 - chance for each, chance in down.items())
    return total


def congested_grid():
    network = grid(4, 0.999)
    links = tuple(replace(link, capacity=9) for link in network.links)
    return replace(network, links=links, demands=tuple(Demand(a, 15 - a, 2, two_way=True) for a in range(8)))


@settings(max_examples=15)
@given(seeds)
def test_delivered_equals_enumeration_and_lies_in_every_interval_on_the_way(seed):
    network = failing_network(seed, nodes=4, links=4)
    exact = enumerated_loss(network)
    found = loss(network, "delivered")
    assert found.exact
    assert found.value == pytest.approx(exact, rel=1e-11, abs=1e-18)
    listing = Delivery(network, DEFAULT_SETTINGS, delivered.least_apart(Working(network)))
    while listing.next_chance:
        listing.list_more(1 + listing.listed // 3)
        assert listing.limits.low * (1 - 1e-14) <= exact <= listing.limits.high * (1 + 1e-14)


@given(seeds)
def test_states_come_once_each_and_likeliest_first_with_the_rest_accounted_for(seed):
    down = np.random.default_rng(seed).choice([0, 1e-9, 0.01, 0.01, 0.3, 0.5, 0.8, 1], 7)
    lister, seen, chances = LikeliestStates(down), set(), []
    while not lister.is_done:
        (state,), (chance,) = lister.take(1)
        assert chance == pytest.approx(np.where(np.isin(range(7), state), down, 1 - down).prod(), rel=1e-12)
        seen.add(frozenset(state))
        chances.append((chance, lister.unlisted))
    listed, unlisted = np.array(chances).T
    assert len(seen) == len(listed) == 2 ** np.count_nonzero((down > 0) & (down < 1))
    assert (listed[1:] <= listed[:-1] * (1 + 1e-12)).all()
    assert unlisted[:-1] == pytest.approx(np.cumsum(listed[::-1])[::-1][1:], rel=1e-12, abs=0)


def test_ten_demands_cannot_all_use_one_backup():
    scores = evaluate(example("shared-backup"), names=["q", "delivered"]).scores
    assert (scores.q, scores.delivered) == pytest.approx((0.999801, 0.9909801), abs=1e-12)


def test_criticality_weighs_what_is_delivered():
    network = example("shared-backup")
    first, *others = network.demands
    network = replace(network, demands=(replace(first, criticality=11), *others))
    assert loss(network, "delivered").value == pytest.approx(0.01 * (1 - 0.99**2 * 11 / 20))


def test_a_tolerance_narrows_the_interval_or_is_refused(monkeypatch):
    monkeypatch.setattr(delivered, "USUAL_STATES", 100)
    monkeypatch.setattr(delivered, "SCREENING_STATES", 30)
    network = congested_grid()
    usual, narrow = loss(network, "delivered"), loss(network, "delivered", Settings(tolerance=0.01))
    assert usual.low < narrow.low < narrow.high < usual.high
    assert narrow.within(0.01)
    monkeypatch.setattr(delivered, "MOST_CELLS", 50_000)
    with pytest.raises(LimitError, match="proved to lie between"):
        loss(network, "delivered", Settings(tolerance=1e-9))


def test_threads_change_no_digit(monkeypatch):
    def limits():
        listing = Delivery(congested_grid(), DEFAULT_SETTINGS)
        listing.list_more(600)
        return listing.limits

    alone = limits()
    monkeypatch.setattr(delivery, "_CELLS_IN_A_TASK", 2000)
    assert limits() == alone


@settings(max_examples=15)
@given(seeds)
def test_reweighted_states_give_delivered_at_other_chances(seed):
    network = failing_network(seed, nodes=5, links=6)
    other = scaled(network, np.random.default_rng(seed).uniform(0.2, 3, len(chances_down(network))).tolist())
    quick = delivered.delivered_resampler(network, DEFAULT_SETTINGS)
    assert quick(other) == pytest.approx(loss(other, "delivered").value, rel=1e-9, abs=1e-13)


@given(seeds)
def test_an_outage_equals_a_fresh_admission_and_so_does_what_is_left(seed):
    network = failing_network(seed)
    elements = list(chances_down(network))
    failed = {elements[at] for at in np.random.default_rng(seed).integers(0, len(elements), 2)}
    found = outage(network, [Element(*each) for each in sorted(failed)], DEFAULT_SETTINGS)
    flows, _ = admit_after(network, failed)
    unlimited, _ = admit_after(without_capacities(network), failed)
    up, _ = working(network, failed)
    lost = [(flow, free) for flow, free in zip(flows, unlimited, strict=True) if not flow.routes]
    assert [each.flow[:4] for each in found.lost] == [flow[:4] for flow, _ in lost]
    for (flow, free), (_, reason, _) in zip(lost, found.lost, strict=True):
        assert (reason == "end down") == (not {flow.source, flow.target} <= up)
        assert (reason == "capacity") == bool(free.routes)
        assert joined(network, flow[:2], failed) or reason in ("end down", "cut off")
    assert found.carried == sum(flow.rate for flow in flows if flow.routes and flow.kind == "demand")
    largest = sorted(up - set(found.cut_off))
    assert joined(network, largest, failed)
    assert not any(joined(network, [node, *largest], failed) for node in found.cut_off)

    left, left_settings = what_is_left(network, found, DEFAULT_SETTINGS)
    assert (admit(left).failure < 1).tolist() == [bool(flow.routes) for flow in flows]
    assert set(left_settings.terminals_of(left)) <= up
    assert evaluate(left, left_settings).inexact == {}


@given(seeds)
def test_the_shortfall_is_the_most_that_one_failure_loses_of_what_had_a_route_round_it(seed):
    network = failing_network(seed)
    planned = [flow for flow in reference.admit(network)[0] if flow.kind == "demand"]
    rates = {None: 0}
    for element in (element for element, down in chances_down(network).items() if down):
        after = [flow for flow in admit_after(network, {element})[0] if flow.kind == "demand"]
        rates[element] = sum(
            flow.rate
            for flow, now in zip(planned, after, strict=True)
            if not now.routes and any(element not in reference.parts(network, route) for route in flow.routes)
        )
    found = worst_shortfall(network, admit(network), DEFAULT_SETTINGS)
    assert found.rate == rates[found.failure] == max(rates.values())
