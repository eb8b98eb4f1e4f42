"""What `optimize` says is proved holds against every design that the user offered."""

import random
from dataclasses import replace
from itertools import product
from pathlib import Path

import pytest
from hypothesis import given

import synth
from synth import figures
from synth_evaluators import scores, watch
from synth_evaluators.model import (
    Demand,
    Design,
    Link,
    Module,
    Network,
    Node,
    Risk,
    UnreachableError,
    Upgrade,
)
from synth_evaluators.scores import SCORES
from synth_search.ranking import TIE, Scored
from tests.networks import path, seeds
from tests.search.links.exhaustive import every_design, examples
from tests.search.problems import posed

FAULTS = Path(__file__).parents[1] / "faults"


def in_words(result):
    return " ".join(str(result).split())


@pytest.mark.parametrize("strategy", ["auto", "exact"])
@pytest.mark.parametrize(
    ("name", "options", "q"),
    [
        ("modules", {"budget": 5}, 0.999801),
        ("modules", {"target": 0.9995}, 0.999801),
        ("modules", {"target": 0.998}, 0.999801),
        ("modules_blocked", {"budget": 5}, 0.99),
    ],
)
def test_where_money_is_counted_the_proof_covers_modules(name, options, q, strategy):
    result = synth.optimize(FAULTS / f"{name}.yaml", strategy=strategy, **options)
    best = result.designs[0]
    assert (result.optimal, best.added, len(best.upgraded)) == (True, [], 1)
    assert best.scores.q == pytest.approx(q, abs=1e-12)


def test_a_count_alone_buys_no_module_and_says_so():
    result = synth.optimize(FAULTS / "modules.yaml", add=1)
    assert (result.optimal, result.designs[0].upgraded) == (True, [])
    assert "No module is bought" in in_words(result)


@pytest.mark.parametrize(
    "options",
    [
        {"add": 1},
        {"budget": 0.5},
        {"budget": 5, "objective": "connectivity"},
        {"target": 0.9},
        {"survive": "link"},
    ],
)
def test_a_module_that_cannot_help_leaves_the_proof_standing(options):
    assert synth.optimize(FAULTS / "modules.yaml", **options).optimal


@pytest.mark.parametrize("top", [1, 2, 5])
@pytest.mark.parametrize("strategy", ["auto", "exact", "greedy"])
def test_ties_do_not_chain(top, strategy):
    options = {"add": 1, "objective": "unavailability", "top": top, "strategy": strategy}
    assert synth.optimize(FAULTS / "chain_exact.yaml", **options).designs[0].cost == 8


def test_ties_do_not_chain_on_the_curve():
    result = synth.optimize(FAULTS / "chain_exact.yaml", add=1, objective="unavailability", curve=True)
    assert result.curve[-1].cost == 8


def test_ties_do_not_chain_among_ranked_networks():
    network = synth.load(FAULTS / "chain_exact.yaml")
    built = [
        replace(network, links=(*network.links, link), candidates=(), source=f"cost {link.cost:g}")
        for link in reversed(network.candidates)
    ]
    assert synth.rank(built, objective="unavailability").designs[0].source == "cost 8"


LOOSE = {"objective": "unavailability", "tolerance": 0.3, "memory_limit": 100_000, "add": 1, "top": 1}


def test_a_bound_from_intervals_is_a_true_bound():
    result = synth.optimize(FAULTS / "chain_tolerance.json", **LOOSE)
    assert result.bound <= 0.0911184
    assert result.gap > 0
    designs = every_design(result._problem)
    assert result.bound <= min(scored.loss.low for scored in designs)
    assert result.interval["unavailability"][0] <= min(scored.loss.high for scored in designs)


def test_an_interval_that_holds_the_target_does_not_prove_it_out_of_reach():
    network = synth.load(FAULTS / "chain_tolerance.json")
    options = LOOSE | {"add": 0}
    low, high = synth.optimize(network, **options).interval["unavailability"]
    target = 0.75 * low + 0.25 * high
    with pytest.raises(UnreachableError, match=r"the search found no design.*may reach it"):
        synth.optimize(network, **options, target=target)
    result = synth.optimize(network, **LOOSE, target=target)
    assert (result.optimal, result.bound) == (False, 0)
    assert "a cheaper design may reach it" in in_words(result)


@pytest.mark.parametrize("strategy", ["auto", "greedy", "exact", "ilp"])
@pytest.mark.parametrize("cause", ["availability", "risk"])
def test_a_link_that_is_never_up_helps_nothing_to_survive(strategy, cause):
    network = synth.load(FAULTS / "dead.yaml")
    if cause == "risk":
        dead, live = network.candidates
        doomed = replace(live, id="dead", cost=dead.cost, risks=(0,))
        network = replace(network, risks=(Risk("certain", 1.0),), candidates=(doomed, live))
    assert synth.optimize(network, survive="link", strategy=strategy).designs[0].cost == 2


def test_a_way_round_through_a_node_that_is_never_up_does_not_count():
    nodes = (Node("A"), Node("B"), Node("C", availability=0.0))
    network = Network(nodes, (Link(0, 1), Link(0, 2), Link(2, 1)), candidates=(Link(0, 1, cost=3),))
    assert synth.optimize(network, survive="link", terminals=["A", "B"]).designs[0].cost == 3


@pytest.mark.parametrize("split", [False, True])
def test_a_route_that_is_never_up_is_no_backup(split):
    network = replace(synth.load(FAULTS / "dead.yaml"), demands=(Demand(0, 1, 1),))
    result = synth.route(
        replace(network, links=(*network.links, network.candidates[0])), backup="link", split=split
    )
    assert [each.reason for each in result.left_out] == ["no disjoint routes"]
    best = synth.optimize(network, strategy="ilp", backup="link", split=split).designs[0]
    assert best.cost == 2


def test_a_link_that_is_never_up_is_not_bought_to_carry_traffic():
    network = synth.load(FAULTS / "dead.yaml")
    full = replace(network.links[0], capacity=1)
    dead, live = (replace(link, capacity=1, modules=(Module(5, 1),)) for link in network.candidates)
    network = replace(network, links=(full,), candidates=(dead, live), demands=(Demand(0, 1, 5),))
    assert synth.optimize(network, strategy="ilp").designs[0].cost == 3


def test_generated_candidates_take_the_default_cost():
    best = synth.optimize(FAULTS / "cost.yaml", budget=60).designs[0]
    assert (len(best.added), best.cost) == (1, 50)


@pytest.mark.parametrize(
    ("stated", "cost"), [(", cost: 50", 50), (", cost: 1", 1), (", cost: 0", 0), ("", 20)]
)
def test_the_default_cost_comes_before_length_and_outlives_saving(stated, cost, tmp_path):
    given, saved = tmp_path / "given.yaml", tmp_path / "saved.yaml"
    links = "[{from: A, to: B, length_km: 10}, {from: B, to: C, length_km: 10}]"
    given.write_text(f"defaults: {{link: {{availability: 0.9{stated}}}}}\nlinks: {links}\n")
    synth.convert(given, saved)
    assert [synth.optimize(file, add=1).designs[0].cost for file in (given, saved)] == [cost, cost]


def test_bounds_and_gaps_round_to_the_safe_side():
    lower = [figures.at_least(value).text for value in (0.3, 1.23456, 999.99, 12345.9)]
    upper = [figures.at_most(value).text for value in (0.1 + 0.2, 1.23412, 999.99, 12345.1)]
    assert (lower, upper) == (["0.3", "1.234", "999.9", "12,345"], ["0.3", "1.235", "1,000", "12,346"])
    assert [figures.gap(share).text for share in (0.25, 0.012301)] == ["25%", "1.24%"]
    assert figures.availability_at_most(0.00123456).text == "0.998766"


@pytest.mark.parametrize(
    ("options", "bound", "words"),
    [
        ({"survive": "link"}, 0.87659, "less than 0.8765, a gap of 12.4%"),
        ({"add": 1}, 0.000_012, "better than 6.3 minutes"),
    ],
)
def test_the_printed_bound_is_still_proved(options, bound, words, monkeypatch):
    def cut_short(run):
        run.findings.bound = bound
        raise watch.OutOfTime

    monkeypatch.setattr("synth_search.strategies.exact", cut_short)
    assert words in in_words(synth.optimize(path(4), strategy="exact", **options))


def with_modules_and_near_ties(rng):
    """A ring whose first node often hides all else, so that designs differ by about the width of a tie."""
    count, near = rng.randint(2, 4), rng.random() < 0.6
    nodes = tuple(Node(str(at), availability=0.99 if at == 0 else 1.0) for at in range(count))

    def link(ends, availability, cost=1.0):
        narrow = rng.random() < 0.25
        modules = (Module(10, rng.choice([0.5, 1, 3, 20])),) if narrow and rng.random() < 0.7 else ()
        return Link(*ends, availability, capacity=1 if narrow else 10, modules=modules, cost=cost)

    strong = 1 - rng.choice([1e-6, 2e-6, 3e-6]) if near else 0.95
    links = tuple(link((at, (at + 1) % count), strong) for at in range(count))
    candidates = tuple(
        link(rng.sample(range(count), 2), rng.choice([0, rng.random(), rng.random()]), rng.randint(1, 6))
        for _ in range(5)
    )
    return Network(nodes, links, candidates=candidates, demands=(Demand(0, count - 1, 5),))


def with_any_modules(problem, scored):
    """One module makes room for all the traffic, so a second on the same link is never needed."""
    links = problem.build(scored.design).links
    selling = [at for at, link in enumerate(links) if link.modules]
    for counts in product((0, 1), repeat=len(selling)):
        upgrades = tuple(Upgrade(at, 0, 1) for at, bought in zip(selling, counts, strict=True) if bought)
        design = Design(scored.design.added, upgrades=upgrades)
        if problem.cost(design) <= problem.most_cost:
            yield Scored(design, scores.loss(problem.build(design), problem.objective), problem.cost(design))


def answer_or_refusal(network, **options):
    try:
        return synth.optimize(network, **options)
    except UnreachableError as error:
        return str(error)


@examples(1)
@given(seeds)
def test_no_claim_contradicts_exhaustive_search(seed):
    rng = random.Random(seed)
    network, objective = with_modules_and_near_ties(rng), rng.choice(["q", "q", "unavailability"])
    asked = rng.choice(
        [{"add": 1}, {"add": 2}, {"budget": 5}, {"add": 2}, {"survive": "link", "budget": 4}, None]
    )
    problem = posed(network, objective, network.candidates, **asked or {"add": 2})
    designs = every_design(problem)
    if asked is None or "budget" in asked:
        designs = [each for scored in designs for each in with_any_modules(problem, scored)]
    if asked is None:
        loss = min(1.0, rng.choice(designs).loss.value * rng.choice([0.999, 1.001]))
        asked = {"add": 2, "target": loss if objective == "unavailability" else 1 - loss}
        designs = [scored for scored in designs if scored.loss.value <= loss]
    options = asked | {"objective": objective, "strategy": rng.choice(["auto", "exact"]), "workers": 1}
    one, five = (answer_or_refusal(network, top=top, **options) for top in (1, 5))
    if isinstance(one, str):
        assert one == five
        assert not designs
        return
    assert one.designs[0] == five.designs[0]
    cheapest = "target" in asked
    least = min(scored.cost if cheapest else scored.loss.value for scored in designs)
    for result in (one, five):
        best = result._outcome.designs[0].scored
        assert result.optimal
        assert (best.cost if cheapest else best.loss.value) * (1 - 1.1 * TIE) <= least
        if result.bound is not None:
            assert (result.bound if cheapest else SCORES[objective].loss_at(result.bound)) <= least * (
                1 + TIE / 10
            )
