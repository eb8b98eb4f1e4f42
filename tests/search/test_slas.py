"""SLAs, prices and choices together, against the slow reference and exhaustive search."""

import random
from collections import Counter
from dataclasses import replace
from itertools import combinations, product

import pytest
from hypothesis import given

import synth
from synth_evaluators import scores
from synth_evaluators.flows import admit, list_flows
from synth_evaluators.flows.any_route import AnyRoute
from synth_evaluators.model import (
    UNLIMITED,
    Demand,
    Design,
    Link,
    Module,
    Network,
    Node,
    Placement,
    UnreachableError,
    build,
    without_capacities,
)
from synth_search.candidates import link_candidates, taken_out
from synth_search.constraints import constraints_for, with_choices
from synth_search.constraints.slas.misses import Cover, covers_of, misses_in
from synth_search.problem import Problem, StationRequest
from synth_search.ranking import Scored
from synth_search.runtime.run import Strategy
from synth_search.solve import solve
from tests.evaluators.flows import reference
from tests.evaluators.flows.awkward import awkward_network
from tests.networks import seeds
from tests.search.links.exhaustive import examples, ranked, subsets, survives


def planned(seed, *, nodes=5, links=6, candidates=5, managed=None):
    """A network with every field of a plan, whose SLAs are about what some of its candidates reach."""
    rng = random.Random(seed)
    network = awkward_network(seed, nodes=nodes, links=links, candidates=candidates, managed=managed)
    if rng.random() < 0.5:
        network = replace(network, routing=replace(network.rules, disjoint="link"))
    old = tuple(replace(link, id=f"L{index}") for index, link in enumerate(network.links))

    replaceable = old[: rng.choice([0, 2])]

    def offered(link):
        replaced = rng.choice([None, None, None, *replaceable])
        return replace(
            link,
            length_km=rng.choice([1, 2]),
            cost_per_km=rng.choice([None, 0.5]),
            opex=rng.choice([0, 0.25]),
            one_of=rng.choice([None, None, "a"]),
            replaces=replaced and replaced.id,
        )

    network = replace(
        network,
        nodes=tuple(replace(node, max_links=rng.choice([None, None, None, 2, 4])) for node in network.nodes),
        links=old,
        candidates=tuple(map(offered, network.candidates)),
    )
    some = tuple(sorted(rng.sample(range(len(network.candidates)), min(2, len(network.candidates)))))
    found = synth.evaluate(
        replace(
            build(network, network.candidates, Design(some)),
            demands=tuple(replace(demand, sla=0.5) for demand in network.demands),
        ),
        scores=["q_ikc"],
    )
    slas = [each.reliability * rng.choice([1, 1, 0.999, 0.9]) for each in found.slas]
    demands = tuple(replace(each, sla=sla) for each, sla in zip(network.demands, slas, strict=True))
    return replace(network, demands=demands)


def posed(network, objective="q", **options):
    candidates = link_candidates(network.candidates, network.links, 2)
    return with_choices(Problem(network, objective, candidates, constraints_for(**options), top=3))


def keeps_the_choices(problem, design):
    network = problem.network
    links = [problem.new_links[index] for index in design.added if index < len(problem.new_links)]
    removed = {network.links[index].id for index in design.removed}
    before, after = (
        Counter(end for link in each.links for end in (link.source, link.target))
        for each in (network, problem.build(design))
    )
    return (
        not any(a.excludes(b) for a, b in combinations(links, 2))
        and not any(link.replaces in removed for link in links)
        and all(
            node.max_links is None or after[at] <= max(before[at], node.max_links)
            for at, node in enumerate(network.nodes)
        )
    )


def meets_the_slas(network):
    if network.placement is None:
        network = replace(network, management=None)
    flows = [flow for flow in reference.admit(network)[0] if flow.kind == "demand"]
    demands = [flow.demand for flow in list_flows(network) if flow.kind == "demand"]
    return all(
        1 - reference.failure(network, flow.routes) >= network.demands[demand].sla - 1e-13
        for flow, demand in zip(flows, demands, strict=True)
    )


def best_of_all(problem, placements=(None,), survive=None, meet_slas=True):
    designs = (
        Design(added, removed, placement)
        for removed in combinations(range(len(problem.network.links)), problem.removals)
        for added in subsets(len(problem.candidates), problem.most_candidates)
        for placement in placements
    )
    allowed = [
        Scored(design, scores.loss(problem.build(design), problem.objective), problem.cost(design))
        for design in designs
        if problem.cost(design) <= problem.most_cost
        and keeps_the_choices(problem, design)
        and (survive is None or survives(problem, design))
        and (not meet_slas or meets_the_slas(problem.build(design)))
    ]
    return ranked(problem, allowed)[: problem.top]


def found_by(problem, strategy):
    try:
        outcome = solve(problem, Strategy(strategy), scores=[problem.objective])
    except UnreachableError:
        return [], None
    return [each.scored for each in outcome.designs], outcome.findings.bound


def figures(designs):
    return [pytest.approx((each.cost, each.loss.value), rel=1e-9, abs=1e-14) for each in designs]


@examples(0.3)
@given(seeds)
def test_exact_equals_exhaustive_search(seed):
    rng = random.Random(seed)
    remove, survive, meet_slas = (
        rng.choice([0, 0, 0, 1]),
        rng.choice([None] * 4 + ["link"]),
        rng.random() < 0.8,
    )
    problem = posed(
        planned(seed, candidates=3 if remove else 5),
        rng.choice(["q", "q", "connectivity", "traffic_connectivity"]),
        add=rng.choice([None, None, 2]) if meet_slas else 3,
        budget=rng.choice([None, None, 8]),
        remove=remove,
        survive=survive,
        meet_slas=meet_slas,
    )
    expected = best_of_all(problem, survive=survive, meet_slas=meet_slas)
    assert [each.design for each in found_by(problem, "exact")[0]] == [
        replace(each.design, removed=taken_out(problem.candidates, each.design)) for each in expected
    ]


@examples(0.1)
@given(seeds)
def test_the_other_strategies_give_designs_that_hold_and_a_true_bound(seed):
    problem = posed(planned(seed), meet_slas=True)
    expected = best_of_all(problem)
    for strategy in ("greedy", "local"):
        designs, bound = found_by(problem, strategy)
        assert bound is None or bound <= expected[0].cost * (1 + 1e-9)
        for each in designs:
            assert keeps_the_choices(problem, replace(each.design, removed=()))
            assert meets_the_slas(problem.build(each.design))


@examples(0.1)
@given(seeds)
def test_exact_buys_the_modules_that_the_slas_need(seed):
    network = planned(seed, links=5, candidates=2, managed=False)
    short = tuple(
        replace(link, capacity=0.0, reverse=None, modules=(Module(99, 1.0),)) for link in network.links
    )
    problem = posed(replace(network, links=(*network.links[:-3], *short[-3:])), meet_slas=True).with_modules()
    problem = replace(problem, top=1)
    assert [(each.cost, each.loss.value) for each in found_by(problem, "exact")[0]] == figures(
        best_of_all(problem)
    )


@examples(0.1)
@given(seeds)
def test_exact_places_a_station_too(seed):
    network = planned(seed, nodes=4, links=4, candidates=3, managed=True)
    problem = replace(posed(network, meet_slas=True), stations=StationRequest(0))
    placements = [Placement(at) for at, node in enumerate(network.nodes) if not node.junction]
    found = [(each.cost, each.loss.value) for each in found_by(problem, "exact")[0]]
    assert found == figures(best_of_all(problem, placements))


@examples(0.5)
@given(seeds)
def test_outages_add_up_to_the_chance_that_no_quick_route_is_up(seed):
    network = awkward_network(seed, nodes=4, links=6, managed=False)
    any_route = AnyRoute(network)
    for flow, present in product(list_flows(network), (range(len(network.links)), range(3))):
        if flow.pins is None and flow.max_latency_ms is not None:
            paths = [
                path for path in reference.ranked_paths(network, *flow[:2]) if {*path.links} <= {*present}
            ]
            expected = reference.failure(network, reference.quick_enough(network, paths, flow.max_latency_ms))
            lost = sum(outage.chance for outage, _ in any_route.outages(flow, present, 10**6) if outage)
            assert any_route.end_failure(flow) + lost == pytest.approx(expected, rel=1e-9, abs=1e-15)


@examples(0.15)
@given(seeds)
def test_every_design_that_meets_the_slas_has_a_link_of_each_cover(seed):
    network = without_capacities(planned(seed, nodes=6, links=8, managed=False))
    candidates = tuple(
        replace(link, replaces=None, capacity=UNLIMITED, reverse=None) for link in network.candidates
    )
    routing = replace(network.rules, disjoint="link")
    problem = posed(replace(network, candidates=candidates, routing=routing), meet_slas=True)
    covers, designs = covers_of(problem), [Design(added) for added in subsets(len(candidates), 5)]
    for design in designs:
        covers.search(design)
    for design in filter(covers.known, designs):
        assert misses_in(problem.build(design), problem.settings)


def test_a_route_that_crosses_both_others_gives_a_cover():
    ends = [(0, 1, 1), (1, 2, 1), (2, 3, 1), (0, 2, 3), (1, 3, 3)]
    links = tuple(Link(a, b, 0.99, weight=weight) for a, b, weight in ends)
    offers = (Link(1, 2, 0.99, weight=5), Link(0, 3, 0.99, weight=9, cost=2), Link(0, 1, 0.99, weight=9))
    nodes = tuple(Node(str(index)) for index in range(4))
    problem = posed(
        Network(nodes, links, candidates=offers, demands=(Demand(0, 3, sla=0.999),)), meet_slas=True
    )
    assert covers_of(problem).search(Design()) == [Cover(frozenset({5, 6, 7}), frozenset())]
    assert found_by(problem, "exact")[0][0].design == best_of_all(problem)[0].design


@examples(0.15)
@given(seeds)
def test_the_ilp_buys_the_cheapest_links_that_the_choices_allow(seed):
    network = without_capacities(planned(seed, links=4, candidates=4, managed=False))
    candidates = tuple(replace(link, capacity=UNLIMITED, reverse=None) for link in network.candidates)
    demands = tuple(replace(demand, paths=None) for demand in network.demands)
    network = replace(network, candidates=candidates, demands=demands, routes=())
    problem = replace(posed(network, remove=seed % 2 if network.links else 0), carry_all=True, top=1)
    designs = (
        Design(added, removed)
        for added in subsets(len(candidates), 4)
        for removed in combinations(range(len(network.links)), problem.removals)
    )
    costs = [
        problem.cost(design)
        for design in designs
        if keeps_the_choices(problem, design) and not admit(problem.build(design)).blocked
    ]
    assert [each.cost for each in found_by(problem, "ilp")[0]] == pytest.approx(sorted(costs)[:1])
