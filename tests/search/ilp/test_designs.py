"""`--strategy ilp` on links and modules, and its proposals for `auto`."""

from dataclasses import replace

import pytest
from hypothesis import given, settings, strategies

import synth
from synth_evaluators.flows import admit, list_flows
from synth_evaluators.model import Demand, Module
from synth_search.ilp import designs as ilp_designs
from synth_search.ilp.lexicographic import Effort
from tests.networks import EXAMPLES, example, grid, link, path, ring, seeds
from tests.search.ilp.brute_force import best_routing, congested, designs, with_modules
from tests.search.problems import posed

few = settings(max_examples=settings().max_examples // 2)
survivals = strategies.sampled_from([None, None, "link", "node", "risk"])


def market(seed):
    return with_modules(congested(seed, nodes=4, links=4, demands=2, candidates=2, managed=False), seed)


def ilp(network, **options):
    return synth.optimize(network, strategy="ilp", scores=["q"], objective="q", workers=1, **options)


def on_sale(network, *modules):
    return replace(network, links=tuple(replace(each, modules=modules) for each in network.links))


@few
@given(seeds, survivals, strategies.sampled_from([None, None, None, "link"]))
def test_the_cheapest_design_that_carries_everything_equals_brute_force(seed, survive, backup):
    network = market(seed)
    problem = posed(network, "q", network.candidates, survive=survive)
    offered = sum(flow.rate for flow in list_flows(network))
    costs = (
        problem.cost(design)
        for design in designs(problem)
        if all(each.holds(problem, design) for each in problem.constraints)
        and sum(best_routing(problem.build(design), backup)[0]) == offered
    )
    if (least := next(costs, None)) is None:
        with pytest.raises(synth.UnreachableError):
            ilp(network, survive=survive, backup=backup, top=3)
        return
    result = ilp(network, survive=survive, backup=backup, top=3)
    proof = result.solver_proof
    assert (proof.quantity, proof.value, proof.optimal, result.designs[0].cost) == (
        "cost",
        least,
        True,
        least,
    )
    assert (result.optimal, result.bound) == (False, None)
    assert not any(admit(design.network).blocked for design in result.designs)


@few
@given(seeds, strategies.sampled_from([{"budget": 3}, {"add": 1, "budget": 5.5}, {"add": 0, "budget": 2}]))
def test_the_most_traffic_within_the_limits_equals_brute_force(seed, limits):
    network = market(seed)
    problem = posed(network, "q", network.candidates, **limits)
    most = max(best_routing(problem.build(design))[0] for design in designs(problem))
    result = ilp(network, top=2, **limits)
    proof = result.solver_proof
    assert (proof.quantity, proof.value, proof.optimal) == ("traffic", sum(most), True)
    scores = [design.scores.q for design in result.designs]
    assert scores == pytest.approx(sorted(scores, reverse=True))
    assert all(design.cost <= limits["budget"] for design in result.designs)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"split": True},
        {"budget": 60},
        {"remove": 1},
        {"max_utilization": 0.8},
    ],
)
def test_the_designs_differ_and_the_saved_one_evaluates_to_the_same_scores(tmp_path, options):
    saved = tmp_path / "best.yaml"
    result = synth.optimize(
        EXAMPLES / "congested.yaml", strategy="ilp", scale_demands=1.5, output=saved, **options
    )
    changes = {repr((design.added, design.removed, design.upgraded)) for design in result.designs}
    assert len(changes) == len(result.designs) == 5
    assert synth.evaluate(saved).scores == result.designs[0].scores


def test_split_parts_with_backups_need_less_capacity_bought(tmp_path):
    links = (link(0, 1, capacity=1, modules=(Module(1, 1),)),) * 3
    network = replace(path(2), links=links, demands=(Demand(0, 1, 2),))
    assert ilp(network, backup="link", top=1).solver_proof.value == 2
    result = ilp(network, backup="link", split=True, top=1, output=tmp_path / "best.yaml")
    assert (result.solver_proof.value, result.solver_proof.optimal) == (1, True)
    assert synth.evaluate(tmp_path / "best.yaml").scores.q == result.designs[0].scores.q


def test_a_link_with_modules_and_no_capacity_starts_from_nothing():
    network = replace(on_sale(path(3), Module(4, 1)), demands=(Demand(0, 2, 6),))
    result = synth.optimize(network, strategy="ilp")
    best = result.designs[0]
    assert result.objective == "q"
    assert (result.baseline.q, best.added, [each.capacity for each in best.upgraded]) == (0, [], [8, 8])
    assert any("capacity is 0" in line for line in result.assumptions)
    assert [design.cost for design in result.designs] == [4]


def test_annealing_buys_modules_for_a_network_too_large_to_prove(monkeypatch):
    demands = tuple(Demand(a, b, 1 + a * b % 4, two_way=True) for a in range(9) for b in range(a))
    network = replace(on_sale(grid(3), Module(5, 2), Module(20, 5)), demands=demands)
    costs = []
    for rounds in (0, 1):
        monkeypatch.setattr(ilp_designs, "FIRST_EFFORT", Effort(work=1, rounds=rounds, largest=0, patience=0))
        result = ilp(network, top=1)
        costs.append(result.designs[0].cost)
    assert costs[1] < costs[0]
    assert (result.solver_proof.optimal, admit(result.designs[0].network).blocked) == (False, ())


def test_a_target_passes_over_the_cheaper_proposals_that_miss_it():
    result = ilp(synth.load(EXAMPLES / "congested.yaml", scale_demands=1.5), target=0.9985, top=1)
    assert (result.solver_proof.value, result.designs[0].cost, result.optimal) == (66, 85, False)
    assert result.designs[0].scores.q >= 0.9985


def test_a_target_that_no_proposal_reaches_is_not_called_impossible():
    with pytest.raises(synth.UnreachableError, match="The best found"):
        ilp(synth.load(EXAMPLES / "congested.yaml", scale_demands=1.5), target=0.9999, top=1)


def test_the_words_credit_the_routing_and_do_not_blame_admission():
    shown = " ".join(str(ilp(synth.load(EXAMPLES / "congested.yaml", scale_demands=1.5), budget=60)).split())
    assert "Adding A–D and rerouting the flows leaves 41.2% blocked" in shown
    assert "Taking each priority in turn, the most traffic" in shown
    assert "1 is blocked. An empty list of paths" in shown


def test_survival_needs_no_traffic():
    result = synth.optimize(path(5), strategy="ilp", survive="node", top=2)
    assert [(each.from_, each.to) for each in result.designs[0].added] == [("0", "4")]
    assert [design.cost for design in result.designs] == [1, 2]


def test_the_unchanged_network_wins_when_it_carries_everything():
    result = ilp(replace(ring(4), demands=(Demand(0, 2),)))
    assert (result.designs[0].cost, result.designs[0].scores.q) == (0, result.baseline.q)
    assert result.designs[1].added


def test_a_flow_that_no_design_can_route_is_named():
    network = replace(path(3), demands=(Demand(0, 2, paths=()),))
    with pytest.raises(synth.UnreachableError, match="the flow 0 → 2 has no route"):
        ilp(network)


def test_a_limit_reached_with_no_design_says_so():
    with pytest.raises(synth.LimitError, match="time limit"):
        ilp(example("congested"), time_limit=1e-9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"stations": 1, "target": 0.9}, "not the least cost"),
        ({"stations": 1, "add": 1}, "on the links that there are"),
        ({"stations": 1, "split": True}, "routes nothing"),
    ],
)
def test_what_the_model_cannot_honour_is_refused(options, message):
    with pytest.raises(synth.InputError, match=message):
        ilp(example("congested"), **options)


def test_auto_buys_modules_within_a_budget_and_proves_the_choice():
    links = (link(0, 1, capacity=1, modules=(Module(4, 2),)), link(1, 2, capacity=1, modules=(Module(4, 2),)))
    network = replace(path(3), links=links, demands=(Demand(0, 2, 5),), candidates=(link(0, 2, capacity=1),))
    result = synth.optimize(network, budget=4, workers=1)
    best = result.designs[0]
    assert ([each.capacity for each in best.upgraded], best.scores.q) == ([5, 5], pytest.approx(0.81))
    assert (result.optimal, result.bound, best.network.demands) == (True, best.scores.q, network.demands)


def test_auto_calls_no_solver_when_nothing_is_blocked(monkeypatch):
    monkeypatch.setattr(ilp_designs, "Solver", None)
    network = synth.load(EXAMPLES / "congested.yaml", scale_demands=0.5)
    assert synth.optimize(network, add=1, workers=1).optimal
