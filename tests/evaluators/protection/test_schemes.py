import math
import random
from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given, settings

from synth_evaluators.model import DEFAULT_SETTINGS, Risk, Route
from synth_evaluators.model.numbering import Elements
from synth_evaluators.protection import (
    SCHEMES,
    SCOPES,
    Connection,
    Scheme,
    compare,
    condition,
    offered,
    restoration,
)
from tests.failure_states import failure_states, working
from tests.networks import example, graph, grid, link, random_network, ring, seeds

BOW_TIE = [(0, 1), (1, 2), (0, 2), (2, 3), (3, 4), (2, 4)]


def outcome(network, target, scheme, **connection):
    return compare(network, Connection(0, target, **connection), [Scheme(*scheme)], DEFAULT_SETTINGS)[0]


def all_routes(network, target):
    def extend(route):
        if route.nodes[-1] == target:
            yield route
            return
        for index, each in enumerate(network.links):
            for start, end in [(each.source, each.target), (each.target, each.source)][: 2 - each.one_way]:
                if start == route.nodes[-1] and end not in route.nodes:
                    yield from extend(Route((*route.nodes, end), (*route.links, index)))

    return list(extend(Route((0,), ())))


def held(network, route, disjoint):
    members = {("link", index) for index in route.links}
    if disjoint != "link":
        members |= {("node", node) for node in route.nodes[1:-1]}
    if disjoint == "risk":
        items = [network.links[i] for i in route.links] + [network.nodes[node] for node in route.nodes]
        fixed = network.nodes[route.nodes[0]].risks + network.nodes[route.nodes[-1]].risks
        members |= {("risk", risk) for item in items for risk in item.risks if risk not in fixed}
    return members


def disjoint_sets(network, target, count, disjoint):
    routes = [(route, held(network, route, disjoint)) for route in all_routes(network, target)]

    def extend(chosen, left):
        if len(chosen) == count:
            yield chosen
            return
        for place, (route, taken) in enumerate(left):
            yield from extend((*chosen, route), [each for each in left[place + 1 :] if not each[1] & taken])

    return list(extend((), routes))


def is_up(found, nodes, links, spare_sets):
    """The scheme's condition, as the manual words it, on the routes that were reported."""
    name, scope, needed, _ = found.scheme
    route = found.routes[0]

    def up(section):
        return nodes.issuperset(section.nodes) and links.issuperset(section.links)

    def backups_of(section):
        ends = section.nodes[0], section.nodes[-1]
        return [each for each in found.backups if (each.nodes[0], each.nodes[-1]) == ends]

    def enough(working_up, backups):
        if name == "(1:1)^n":
            return all(own or up(backup) for own, backup in zip(working_up, backups, strict=True))
        return sum(working_up) + sum(map(up, backups)) >= needed

    if not {route.nodes[0], route.nodes[-1]} <= nodes:
        return False
    if name == "restoration":
        return any(all(map(up, routes)) for routes in spare_sets)
    if scope in ("route", "ring"):
        return enough([up(each) for each in found.routes], found.backups)
    span = 1 if scope in ("link", "p-cycle") else min(2, len(route.links))
    pieces = [route.between(first, first + span) for first in range(len(route.links) - span + 1)]
    if scope == "node":
        bypassed = [piece for piece in pieces if any(map(up, backups_of(piece)))]
        return all(each in links or any(each in p.links for p in bypassed) for each in route.links) and all(
            each in nodes or any(each in p.nodes[1:-1] for p in bypassed) for each in route.nodes
        )
    if span == 1 and not nodes.issuperset(route.nodes):
        return False
    for piece in pieces:
        others = [
            each
            for each in found.routes[1:]
            if {each.nodes[0], each.nodes[-1]} == {piece.nodes[0], piece.nodes[-1]}
        ]
        own = links.issuperset(piece.links) and nodes.issuperset(piece.nodes[1:-1])
        if not enough([own, *map(up, others)], backups_of(piece)):
            return False
    return True


@pytest.mark.parametrize(
    ("network", "target", "scheme", "availability"),
    [
        (lambda: example("bridge"), 3, ("none", "route", 1, 0), 0.81),
        (lambda: example("bridge"), 3, ("1+1", "route", 1, 1), 0.9639),
        (lambda: example("bridge"), 3, ("1+1", "link", 1, 1), 0.96309),
        (lambda: example("bridge"), 3, ("restoration", "route", 1, 0), 0.97848),
        (lambda: example("bridge"), 3, ("restoration", "route", 2, 0), 0.6561),
        (lambda: graph([(0, 1)] * 4), 1, ("1+1", "route", 1, 1), 0.99),
        (lambda: graph([(0, 1)] * 4), 1, ("1:n", "route", 2, 1), 0.972),
        (lambda: graph([(0, 1)] * 4), 1, ("(1:1)^n", "route", 2, 2), 0.9801),
        (lambda: graph([(0, 1)] * 4), 1, ("m:n", "route", 2, 2), 0.9963),
    ],
)
def test_known_availability(network, target, scheme, availability):
    assert 1 - outcome(network(), target, scheme).loss.value == pytest.approx(availability, abs=1e-12)


def test_two_triangles_restore_two_routes_only_through_their_shared_node():
    scheme = ("restoration", "route", 2, 0)
    assert 1 - outcome(graph(BOW_TIE), 4, scheme, disjoint="link").loss.value == pytest.approx(0.531441)
    refused = outcome(graph(BOW_TIE), 4, scheme)
    assert (refused.possible, refused.cut) == (False, (("node", 2),))
    assert restoration.restoration_loss(
        Elements(graph(BOW_TIE)), Connection(0, 4), 2, DEFAULT_SETTINGS
    ).value == pytest.approx(1)


@settings(max_examples=settings.default.max_examples // 2)
@given(seeds)
def test_each_scheme_equals_an_enumeration_of_its_condition(seed):
    rng = random.Random(seed)
    network = random_network(seed, nodes=5, links=7)
    doubled = tuple(replace(each, availability=1.0, reverse=None) for each in rng.sample(network.links, 3))
    network = replace(network, links=network.links + doubled)
    target, disjoint = len(network.nodes) - 1, rng.choice(["link", "node", "risk"])
    states = [(*working(network, failed), chance) for failed, chance in failure_states(network)]
    schemes = offered(rng.choice([1, 2, 2, 3]), 2, SCHEMES, SCOPES)
    for found in compare(network, Connection(0, target, disjoint), schemes, DEFAULT_SETTINGS):
        if found.possible:
            kind = "link" if disjoint == "link" else "node"
            restoring = found.scheme.name == "restoration"
            spare_sets = disjoint_sets(network, target, found.scheme.working, kind) if restoring else None
            loss = sum(
                chance for nodes, links, chance in states if not is_up(found, nodes, links, spare_sets)
            )
            assert found.loss.exact
            assert found.loss.value == pytest.approx(loss, rel=1e-9, abs=1e-15), found.scheme


@given(seeds)
def test_disjoint_routes_have_the_greatest_product_or_a_cut_prevents_them(seed):
    rng = random.Random(seed)
    network = random_network(seed, nodes=7, links=12)
    target, count, disjoint = (
        len(network.nodes) - 1,
        rng.choice([2, 2, 3]),
        rng.choice(["link", "node", "risk"]),
    )

    def product(routes):
        up = {
            "link": [each.span_availability for each in network.links],
            "node": [each.availability for each in network.nodes],
            "risk": [1 - each.probability for each in network.risks],
        }
        return math.prod(up[kind][index] for route in routes for kind, index in held(network, route, "risk"))

    choices = disjoint_sets(network, target, count, disjoint)
    found = outcome(network, target, ("none", "route", count, 0), disjoint=disjoint)
    assert found.possible == bool(choices)
    if choices:
        assert set(found.routes) in map(set, choices)
        assert product(found.routes) == pytest.approx(max(map(product, choices)))
    elif found.cut is not None:
        assert len(found.cut) < count
        assert all(held(network, route, disjoint) & set(found.cut) for route in all_routes(network, target))


def test_a_trap_topology_gets_its_disjoint_pair():
    best_route = [link(a, b, 0.999) for a, b in pairwise(range(4))]
    trap = replace(graph([(0, 3)]), links=(*best_route, link(0, 2), link(1, 3)))
    assert outcome(trap, 3, ("none", "route", 1, 0)).routes[0].nodes == (0, 1, 2, 3)
    found = outcome(trap, 3, ("1+1", "route", 1, 1))
    assert {route.nodes for route in (*found.routes, *found.backups)} == {(0, 1, 3), (0, 2, 3)}


def test_a_risk_that_every_route_meets_is_the_cut():
    links = (link(0, 1, risks=(0,)), link(0, 1, risks=(0,)))
    network = replace(graph([(0, 1)]), links=links, risks=(Risk("duct", 0.001),))
    for scope in ("route", "link"):
        assert outcome(network, 1, ("1+1", scope, 1, 1), disjoint="risk").cut == (("risk", 0),)


def test_risk_disjoint_routes_keep_out_of_one_duct():
    links = (link(0, 1, 0.999, risks=(0,)), link(0, 1, 0.999, risks=(0,)), link(0, 1, 0.9))
    network = replace(graph([(0, 1)]), links=links, risks=(Risk("duct", 0.001),))
    assert outcome(network, 1, ("1+1", "route", 1, 1)).backups[0].links == (1,)
    assert outcome(network, 1, ("1+1", "route", 1, 1), disjoint="risk").backups[0].links == (2,)


def test_a_ring_goes_through_the_given_route_or_says_that_it_does_not():
    given = (Route((0, 1, 2), (0, 1)),)
    network = graph([(0, 1), (1, 2), (0, 2), (2, 3), (3, 0)])
    found = outcome(network, 2, ("1+1", "ring", 1, 1), routes=given)
    assert (found.routes, found.backups, found.note) == ([*given], [Route((0, 2), (2,))], None)
    other = outcome(network, 2, ("1+1", "ring", 1, 1), routes=given, cycle=Route((0, 2, 3, 0), (2, 3, 4)))
    assert "not a way round the cycle" in other.note


def test_a_duct_counts_once_however_many_links_of_the_route_lie_in_it():
    links = (link(0, 1, 1.0, risks=(0,)), link(1, 2, 1.0, risks=(0,)), link(0, 2, 0.85))
    network = replace(ring(3), links=links, risks=(Risk("duct", 0.1),))
    found = outcome(network, 2, ("none", "route", 1, 0))
    assert (found.loss.value, found.note) == (pytest.approx(0.1), None)


def test_a_search_among_risks_says_when_it_stops_at_its_limit(monkeypatch):
    ducts = [(0, 1), (0, 2), (1, 2), (0,), (1,)]
    links = tuple(link(0, 1, 0.99 - 0.1 * place, risks=risks) for place, risks in enumerate(ducts))
    risks = tuple(Risk(f"duct {number}", 0.001) for number in range(3))
    network = replace(graph([(0, 1)]), links=links, risks=risks)

    def within(limit):
        monkeypatch.setattr("synth_evaluators.protection.routes.MAX_ROUTES_TRIED", limit)
        return outcome(network, 1, ("1+1", "route", 1, 1), disjoint="risk")

    assert within(1).possible is None
    assert "among the first 1 tried" in within(1).note
    assert "not proved the best" in within(3).note
    assert (within(300).possible, within(300).note) == (True, None)


def test_restoration_keeps_within_the_memory_limit():
    scheme, connection = [Scheme("restoration", "route", 2, 0)], Connection(0, 15)
    (exact,) = compare(grid(4), connection, scheme, DEFAULT_SETTINGS)
    (limited,) = compare(grid(4), connection, scheme, replace(DEFAULT_SETTINGS, memory_limit=8000))
    assert limited.loss.low < exact.loss.value < limited.loss.high


@pytest.mark.parametrize("scope", SCOPES)
def test_a_spur_prevents_protection_at_every_scope(scope):
    found = outcome(example("ring"), 4, ("1+1", scope, 1, 1))
    assert found.possible is False
    assert found.cut in [(("link", 0),), (("node", 1),)]


def test_a_link_backup_avoids_the_other_nodes_of_the_route_where_it_can():
    links = (
        link(0, 1, 0.9999),
        link(1, 2, 0.9999),
        link(0, 2, 0.99),
        link(0, 3),
        link(3, 1),
        link(1, 2, 0.5),
    )
    found = outcome(replace(graph([(0, 3)]), links=links), 2, ("1+1", "link", 1, 1))
    assert [backup.nodes for backup in found.backups] == [(0, 3, 1), (1, 2)]


def test_link_protection_on_a_ring_goes_the_long_way_round_and_says_so():
    found = outcome(ring(5), 2, ("1+1", "link", 1, 1))
    assert [backup.nodes for backup in found.backups] == [(0, 4, 3, 2, 1), (1, 0, 4, 3, 2)]
    assert "fixed part" in found.note


def test_a_link_that_straddles_a_p_cycle_has_both_arcs():
    network = graph([(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)])
    found = outcome(network, 2, ("1+1", "p-cycle", 1, 1), cycle=Route((0, 1, 2, 3, 0), (0, 1, 2, 3)))
    assert found.loss.value == pytest.approx(0.1 * 0.19**2)
    assert found.spare_capacity == 4


@pytest.mark.parametrize(
    ("module", "limit", "value", "scheme"),
    [
        (restoration, "MAX_CELLS", 500, ("restoration", "route", 2, 0)),
        (restoration, "MAX_CELLS", 1, ("restoration", "route", 2, 0)),
        (condition, "MAX_SECTIONS_HELD", 30, ("1+1", "node", 1, 1)),
    ],
)
def test_past_a_limit_the_interval_holds_the_exact_value(monkeypatch, module, limit, value, scheme):
    exact = outcome(grid(4), 15, scheme).loss
    monkeypatch.setattr(module, limit, value)
    low, high = outcome(grid(4), 15, scheme).loss
    assert exact.exact
    assert low < exact.value < high < 1


@given(seeds)
def test_restoration_equals_an_enumeration_where_routes_compete_for_nodes(seed):
    rng = random.Random(seed)
    hubs = rng.sample(range(1, 7), 2)
    pairs = [(hub, node) for hub in hubs for node in rng.sample(range(8), 6) if node != hub]
    pairs += [rng.sample(range(8), 2) for _ in range(3)]
    links = [
        link(*pair, 0.8 if place < 7 else 1, one_way=rng.random() < 0.1)
        for place, pair in enumerate(rng.sample(pairs, len(pairs)))
    ]
    network = replace(graph([(0, 7)]), links=tuple(links))
    count, disjoint = rng.choice([2, 2, 3]), rng.choice(["link", "node", "node"])
    enough = {
        frozenset(i for route in routes for i in route.links)
        for routes in disjoint_sets(network, 7, count, disjoint)
    }
    states = ((working(network, failed)[1], chance) for failed, chance in failure_states(network))
    loss = sum(chance for up, chance in states if not any(map(up.issuperset, enough)))
    found = restoration.restoration_loss(
        Elements(network), Connection(0, 7, disjoint), count, DEFAULT_SETTINGS
    )
    assert found == pytest.approx((loss, loss))
