from dataclasses import replace

import pytest

import synth
from synth_evaluators.model import Demand, Management, Placement
from tests.command_line import answer, refusal, text
from tests.networks import EXAMPLES, grid, path, ring

MANAGED = EXAMPLES / "managed.yaml"
SITES = """
defaults: {link: {availability: 0.9}}
nodes:
  - {id: A, station_cost: 1}
  - {id: B, station_cost: 5}
  - {id: C, can_host: false}
  - {id: D, station_cost: 2}
  - {id: E, can_host: false}
  - {id: J, junction: true}
links: [{from: A, to: B}, {from: B, to: C}, {from: C, to: J}, {from: J, to: D}, {from: B, to: E}]
candidates: [{from: A, to: D, cost: 4, availability: 0.999}]
"""


@pytest.fixture
def sites(tmp_path):
    file = tmp_path / "sites.yaml"
    file.write_text(SITES)
    return file


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("--stations 3", "need 4 hosts, and only 3 of the 6 nodes can host one. Ask for at most 2"),
        ("--stations 1 --central C", "'C' cannot host a station: it has can_host: false"),
        ("--stations 1 --central J", "'J' cannot host a station: it is a junction"),
        ("--stations 1 --max-nodes 1", "can manage only 2 of the 3 other nodes. Raise it to 2"),
        ("--stations 1 --min-nodes 2", "would need 4 nodes to manage, and there are only 3. Lower it to 1"),
        ("--stations 1 --objective q", "q needs demands"),
        ("--stations 0 --min-nodes 5 --max-nodes 4", "5 is more than --max-nodes 4"),
    ],
)
def test_an_impossible_request_is_refused_with_the_reason(sites, options, reason):
    assert reason in refusal("optimize", sites, *options.split())


def test_a_budget_below_the_cheapest_stations_is_out_of_reach(sites):
    message = refusal("optimize", sites, "--stations", 1, "--central", "B", "--budget", 5, status=3)
    assert "the cheapest stations cost 6, which is more than 5" in message


def test_a_junction_is_neither_host_nor_managed(sites):
    for design in answer("optimize", sites, "--stations", 1)["designs"]:
        placed = design["management"]
        assert set(placed) == {"central", "stations", "assignment"}
        assert {placed["central"], *placed["stations"]} <= set("ABD")
        assert sorted([placed["central"], *placed["stations"], *placed["assignment"]]) == list("ABCDE")


def test_links_and_stations_share_one_budget(sites):
    def best(budget):
        design = answer("optimize", sites, "--stations", 0, "--budget", budget)["designs"][0]
        return design["management"]["central"], len(design["added"]), design["cost"]

    assert [best(1), best(5), best(9)] == [("A", 0, 1), ("A", 1, 5), ("B", 1, 9)]


def test_the_files_placement_competes_only_when_it_meets_the_request():
    def best(**options):
        return synth.optimize(MANAGED, time_limit=1e-9, workers=1, **options).designs[0].management

    assert (best(stations=1).central, best(stations=1).stations) == ("1", ["3"])
    with pytest.raises(synth.SynthError, match="time limit"):
        best(stations=1, central=2)


@pytest.mark.parametrize("objective", ["q", "q_stu", "q_lower", "q_upper", "q_exact"])
def test_a_saved_design_evaluates_to_the_same_scores(tmp_path, objective):
    saved, options = tmp_path / "best.yaml", ("--objective", objective, "--strategy", "greedy")
    best = answer("optimize", MANAGED, "--stations", 2, "--add", 1, *options, "--output", saved)["designs"][0]
    scores = [name for name, score in best["scores"].items() if score is not None]
    again = answer("evaluate", saved, "--scores", ",".join(scores))
    assert objective in scores
    assert (again["scores"], again["control"]) == (best["scores"], best["control"])


def test_the_worked_case_is_explained():
    control = answer("evaluate", MANAGED)["control"]
    assert control["stations"] == [
        {"node": "1", "central": True, "manages": ["2", "4"]},
        {"node": "3", "central": False, "manages": ["5", "6"]},
    ]
    assert control["least_reachable"] == {
        "node": "6",
        "manager": "3",
        "reliability": pytest.approx(0.8076, abs=5e-5),
    }
    assert control["rate"] == 14
    assert control["fullest"]["load"] == control["fullest"]["capacity"] == 2


def test_displaced_demands_are_those_that_lose_routes_to_control_traffic():
    links = tuple(replace(each, capacity=4) for each in ring(3).links)
    demands = (Demand(0, 1, 4), Demand(1, 2, 4), Demand(2, 1, 1), Demand(2, 0, 5))
    result = synth.evaluate(
        replace(ring(3), links=links, demands=demands, management=Management(Placement(0)))
    )
    found = [(each["from"], each.to, each.blocked, each.reliability) for each in result.control.displaced]
    assert found == [("0", "1", True, 0), ("1", "2", False, pytest.approx(0.9))]
    assert (result.control.rate, result.control.link_load) == (6, 4)
    assert "It blocks 1 demand, and takes routes from 1 demand." in " ".join(str(result).split())


def test_without_capacities_nothing_is_displaced():
    control = synth.optimize(path(5), stations=0, workers=1).designs[0].control
    assert (control.link_load, control.fullest, control.displaced) == (12, None, [])
    assert (control.least_reachable.node, control.least_reachable.reliability) == ("0", pytest.approx(0.81))


def test_designs_with_the_same_hosts_show_how_their_assignments_differ():
    assert "3 (central), 6; 5 under 6" in text("optimize", MANAGED, "--stations", 1)


def test_a_search_cut_short_claims_no_more_than_it_proved(monkeypatch):

    from synth_evaluators import watch
    from synth_search.runtime import tree

    network = replace(grid(3, 0.9), links=tuple(replace(each, capacity=3) for each in grid(3, 0.9).links))
    options = {"stations": 1, "central": 4, "strategy": "exact", "workers": 1}
    best = synth.optimize(network, **options).designs[0].scores.q_stu

    def out_of_time(*arguments):
        raise watch.OutOfTime

    monkeypatch.setattr(tree, "SLICE_SECONDS", 0)
    monkeypatch.setattr("synth_search.stations.exact._expand_assignments", out_of_time)
    result = synth.optimize(network, **options)
    assert (result.optimal, result.stopped) == (False, "time limit")
    assert result.designs[0].scores.q_stu <= best <= result.bound < 1
