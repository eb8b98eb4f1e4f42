"""`--carry` and the order, as a planner meets them."""

import pytest

import synth
from synth.commands.optimize.checkpoint_file import CheckpointFile
from synth_search.runtime.checkpoint import Checkpoint
from tests.command_line import answer, refusal, text
from tests.networks import example
from tests.search.searches import answer_of

MODULE = [{"capacity": 10, "cost": 7}]


def triangle(rate=15, modules=MODULE, **more):
    """A to B directly, or round by C, where the links are too thin."""
    return {
        "nodes": ["A", "B", "C", "D"],
        "links": [
            {"from": "A", "to": "B", "capacity": 20},
            {"from": "A", "to": "C", "capacity": 10, "modules": modules},
            {"from": "C", "to": "B", "capacity": 0, "modules": modules},
            {"from": "C", "to": "D", "capacity": 5},
        ],
        "candidates": [{"id": "new", "from": "A", "to": "B", "capacity": 20, "cost": 30}],
        "demands": [
            {"id": "main", "from": "A", "to": "B", "rate": rate},
            {"from": "C", "to": "D", "rate": 1},
        ],
    } | more


def saved(tmp_path, description):
    synth.save(synth.load(description), tmp_path / "net.yaml")
    return tmp_path / "net.yaml"


@pytest.mark.parametrize("strategy", ["auto", "greedy", "local", "exact", "ilp"])
def test_it_buys_modules_for_the_failure_and_says_so(strategy, tmp_path):
    result = synth.optimize(
        synth.load(triangle()), carry="link", strategy=strategy, output=tmp_path / "out.yaml", workers=1
    )
    assert result.designs[0].cost == 21
    assert result.optimal == (strategy not in ("greedy", "local"))
    assert [(each.from_, each.to, each.count, each.price, each.cost, each.load) for each in result.order] == [
        ("A", "C", 1, 7, 7, 15),
        ("C", "B", 2, 7, 14, 15),
    ]
    assert {each.reason for each in result.order} == {"A load of 15 when link A–B fails"}
    (exempt,) = result.exempt
    assert (exempt.failure.from_, exempt.failure.to, [flow.to for flow in exempt.flows]) == ("C", "D", ["D"])
    design = synth.load(tmp_path / "out.yaml")
    assert not design.routes
    assert all(demand.paths is None for demand in design.demands)
    assert synth.optimize(design, carry="link", top=1, workers=1).designs[0].cost == 0


def test_a_link_is_ordered_for_the_flows_that_it_saves(tmp_path):
    file = saved(tmp_path, triangle(modules=[{"capacity": 10, "cost": 11}]))
    (line,) = answer("optimize", file, "--carry", "link", "--workers", 1)["order"]
    assert (line["work"], line["id"], line["cost"]) == ("add", "new", 30)
    assert line["reason"] == "Without it, the failure of link A–B leaves no room for A → B (main)"
    shown = text("optimize", file, "--carry", "link", "--workers", 1)
    assert "What to order" in shown
    assert "Flows that are exempt" in shown


def test_a_new_link_can_break_it():
    """It gives C → D a way round, too thin for it, so that flow is no longer exempt."""
    thin = [{"from": "B", "to": "D", "capacity": 0.5, "cost": 1}]
    network = synth.load(triangle(rate=0, candidates=thin))
    assert synth.optimize(network, add=1, objective="connectivity", workers=1).designs[0].added
    result = synth.optimize(network, add=1, objective="connectivity", carry="link", workers=1)
    assert result.optimal
    assert [each.added for each in result.designs] == [[]]


@pytest.mark.parametrize("strategy", ["auto", "greedy", "ilp"])
def test_a_lasting_shortage_names_the_failure_and_the_flows(strategy, tmp_path):
    thin = [{"from": "A", "to": "C", "capacity": 10}]
    file = saved(tmp_path, triangle(modules=[], candidates=thin))
    message = refusal("optimize", file, "--carry", "link", "--strategy", strategy, status=3)
    assert "the failure of link A–B leaves no room for A → B (main)" in message


def test_a_budget_that_is_too_small_gets_the_price(tmp_path):
    message = refusal("optimize", saved(tmp_path, triangle()), "--carry", "link", "--budget", 20, status=3)
    assert "the failure of link A–B leaves no room for A → B (main)" in message
    assert "The cheapest that carries them costs 21, with 3 modules" in message


def test_links_that_modules_could_spare_are_not_called_necessary():
    """Two new links and modules on F–B would carry it. Links alone take four."""
    chain = [{"from": a, "to": b, "capacity": 20} for a, b in ("AE", "EF", "FG", "GB")]
    description = triangle(modules=[], candidates=chain, nodes=[*"ABCDEFG"])
    description["links"].append({"from": "F", "to": "B", "capacity": 0, "modules": MODULE})
    network, asked = synth.load(description), {"carry": "link", "target": 0.5, "top": 1, "workers": 1}
    assert len(synth.optimize(network, add=2, **asked).designs[0].added) == 2
    with pytest.raises(synth.UnreachableError, match="It can be done with 4 new links"):
        synth.optimize(network, add=1, **asked)


def test_it_binds_a_search_for_stations():
    network = synth.load(triangle(management={"rate": 1}))
    result = synth.optimize(network, carry="link", stations=0, top=1, workers=1)
    assert result.optimal
    assert result.designs[0].cost == 21


@pytest.mark.parametrize("option", [["--split"], ["--backup", "link"], ["--solver", "scip"]])
def test_the_ilps_own_routing_options_are_refused(option, tmp_path):
    file = saved(tmp_path, triangle())
    assert "--carry" in refusal("optimize", file, "--carry", "link", "--strategy", "ilp", *option)


def test_the_ilp_compares_before_and_after_under_one_routing():
    """The links are too thin for a second flow, which has to buy. The first keeps its one route."""
    demands = [{"from": "A", "to": "B", "rate": 5}, {"from": "C", "to": "B", "rate": 36}]
    description = triangle(demands=demands)
    description["links"][2]["capacity"] = 10
    network = synth.load(description)
    result = synth.optimize(network, strategy="ilp", top=1)
    assert result.baseline.q == pytest.approx(synth.route(network).scores.q)
    assert result.baseline.q < synth.evaluate(network).scores.q
    assert result.exempt is None
    assert result.order[0].reason.startswith("A load of")


def test_the_order_adds_up_to_the_cost():
    result = synth.optimize(example("congested"), scale_demands=1.5, strategy="ilp", top=1)
    assert sum(line.count * line.price for line in result.order) == result.designs[0].cost > 0


@pytest.mark.parametrize("more", [{"meet_slas": True}, {"target": 0.5}])
def test_auto_proves_by_the_cost_model_beside_a_requirement_that_it_cannot_see(more, monkeypatch):
    monkeypatch.setattr("synth_search.carrying.search._NEAR", -1)  # as on a large network
    monkeypatch.setattr("synth_search.strategies.exact", lambda run: pytest.fail("it was left to the tree"))
    description = triangle()
    description["demands"][0]["sla"] = 0.5
    result = synth.optimize(synth.load(description), carry="link", top=1, workers=1, **more)
    assert (result.designs[0].cost, result.optimal) == (21, True)


def test_a_search_resumes_from_any_save_point_to_the_same_answer(tmp_path, monkeypatch):
    saves, file = [], tmp_path / "search.json"
    monkeypatch.setattr(Checkpoint, "save_if_due", Checkpoint.save)
    monkeypatch.setattr(CheckpointFile, "write", lambda self, text: saves.append(text))

    def search():
        return answer_of(synth.optimize(synth.load(triangle()), carry="link", workers=1, checkpoint=file))

    expected = search()
    assert expected["optimal"]
    assert len(set(saves)) > 2
    for saved_text in set(saves):
        file.write_text(saved_text)
        assert search() == expected
