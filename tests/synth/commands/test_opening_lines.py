"""The first lines of a result say what its reader needs, and nothing that misleads."""

from pathlib import Path

import synth
from tests.command_line import text

EXAMPLES = Path(__file__).parents[3] / "examples"


def ring(size, **more):
    links = [{"from": f"n{at}", "to": f"n{(at + 1) % size}", "availability": 0.99} for at in range(size)]
    return {"links": links, **more}


def opening(result):
    shown = result._present()
    return " ".join((shown.headline, *shown.notes))


def test_the_terminals_own_downtime_is_given_for_each_and_only_for_connectivity():
    network = synth.load(ring(6, demands=[{"from": "n0", "to": "n3"}]), node_availability=0.99999)
    note = "6 terminals are themselves down for 5.26 minutes a year each. Together that makes 31.5 minutes"
    assert note in opening(synth.optimize(network, add=1, objective="connectivity", workers=1))
    assert "themselves" not in opening(synth.optimize(network, add=1, objective="q", workers=1))


def test_a_design_from_nothing_is_not_compared_with_a_year_of_downtime():
    sites = {"nodes": [{"id": name} for name in "abcd"], "defaults": {"link": {"availability": 0.99}}}
    result = synth.optimize(synth.load(sites), budget=5, curve=True, workers=1)
    assert "joins the terminals, with" in opening(result)
    assert "365" not in opening(result)
    (curve,) = result._present().curves
    assert [cost for cost, _ in curve.points] == [3, 4, 5]


def test_tied_weak_points_are_all_marked():
    result = synth.analyze(synth.load(ring(8), link_availability=0.999999, node_availability=0.99))
    assert "and 7 others, which cause" in opening(result)
    assert len(result._present().scenes[0].weak_nodes) == 8


def test_the_cut_that_loses_most_traffic_is_named_first():
    links = [{"from": "a", "to": "b"}, {"from": "b", "to": "c"}]
    demands = [{"from": "a", "to": "b", "rate": 1}, {"from": "b", "to": "c", "rate": 3}]
    result = synth.analyze(synth.load({"links": links, "demands": demands}))
    assert "The worst cut, of link b–c, loses 75% of the traffic (3)." in opening(result)


def test_add_says_when_it_ignores_prices():
    def asked(price, **request):
        candidates = [{"from": "n0", "to": "n2", "cost": 10}, {"from": "n0", "to": "n3", "cost": price}]
        network = synth.load(ring(6, candidates=candidates), link_availability=0.99)
        return opening(synth.optimize(network, add=1, workers=1, **request))

    assert "prices, which run from 10 to 500. To weigh them, give --budget." in asked(500)
    assert "--budget" not in asked(12)
    assert "--budget" not in asked(500, budget=500)


def test_output_says_which_overrides_it_saves(tmp_path):
    command = ("route", EXAMPLES / "congested.yaml", "--output", tmp_path / "out.yaml")
    assert "it holds the values" not in text(*command)
    shown = text(*command, "--scale-demands", 0.5, "--link-availability", 0.9)
    assert "it holds the values set by --link-availability, --scale-demands" in shown


def test_a_ranking_maps_the_capacity_that_a_design_adds():
    today, wider = ring(4), ring(4)
    today["links"][1]["capacity"], wider["links"][1]["capacity"] = 10, 20
    result = synth.rank([synth.load(wider)], baseline=synth.load(today))
    assert result._present().scenes[0].upgraded == (1,)


def test_the_map_marks_the_cut_that_loses_most_traffic():
    network = ring(9, demands=[{"from": "n0", "to": "n1", "rate": 3}], defaults={"link": {"capacity": 1}})
    network["links"][0] |= {"availability": 0.99999, "capacity": 3}
    assert "worst cut" in synth.analyze(network)._present().scenes[0].weak_links[0]


def test_carrying_every_flow_is_not_claimed_where_some_have_no_route():
    spur = {"links": [{"from": "a", "to": "b", "capacity": 1, "modules": [{"capacity": 5, "cost": 1}]}]}
    result = synth.optimize(
        {**spur, "demands": [{"from": "a", "to": "b", "rate": 3}]}, carry="link", workers=1
    )
    assert "after each link failure that leaves it a route" in opening(result)
    assert "backup routes have room" not in opening(result)


def test_an_id_may_hold_a_comma_in_a_list_of_names():
    sites = ["Paris, TX", "Austin, TX", "Waco"]
    network = synth.load({"links": [{"from": sites[at - 1], "to": sites[at]} for at in range(3)]})
    failed = synth.evaluate(network, fail="Waco,Paris, TX/Austin, TX").outage.down
    assert [(each.kind, each.index) for each in failed] == [("node", 0), ("link", 1)]
    pair = synth.evaluate(network, terminals="Paris, TX,Austin, TX")
    assert pair.scores == synth.evaluate(network, terminals=sites[:2]).scores
    protected = synth.protect(network, *sites[:2], route="Paris, TX,Waco,Austin, TX", schemes="none")
    assert protected.schemes[0].routes[0] == ["Paris, TX", "Waco", "Austin, TX"]
