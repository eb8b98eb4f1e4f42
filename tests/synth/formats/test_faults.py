"""Files from other tools that were once misread or refused, each with its right reading."""

import shlex
from pathlib import Path

import pytest

import synth

FAULTS = Path(__file__).parents[2] / "faults"
TREES = ["Ash", "Elm", "Oak"]


def load(name, **options):
    return synth.load(FAULTS / name, **options)


def connectivity(network):
    return synth.evaluate(network, scores="connectivity").scores.connectivity


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("points_and_lines.geojson", {}, 0.99999867009),
        ("ring.kml", {}, 0.99999867009),
        ("ring.n2p", {}, 0.99999506828),
        ("quoted_comment.txt", {}, 0.999702),
        ("group_labels.graphml", {}, 0.999702),
        ("yed.gml", {}, 0.999702),
        ("merged.xlsx", {}, 0.972),
        ("three_columns.txt", {"columns": "1=from,2=to,3=availability"}, 0.97686),
    ],
)
def test_the_score_is_the_known_one(name, options, expected):
    network = load(name, **options)
    assert connectivity(network) == pytest.approx(expected, abs=1e-11)
    assert network.warnings == ()


@pytest.mark.parametrize(
    ("name", "nodes", "links"),
    [
        ("adj.json", ["A", "B", "C"], 2),
        ("group_labels.graphml", TREES, 3),
        ("yed.gml", ["Oslo", "Bergen", "Bodo"], 3),
        ("featid.geojson", ["A", "B"], 1),
        ("gpd_nulls.geojson", ["A", "B"], 1),
        ("nan_coordinates.gml", ["A", "B"], 1),
        ("empty_brackets.txt", ["Ash", "Elm"], 1),
    ],
)
def test_the_nodes_and_links_are_the_known_ones(name, nodes, links):
    network = load(name)
    assert ([node.id for node in network.nodes], len(network.links)) == (nodes, links)


@pytest.mark.parametrize(
    ("name", "expected"), [("interfaces.csv", 0.99999867009), ("three_columns.txt", 0.97686)]
)
def test_the_option_that_a_refusal_shows_mends_it(name, expected):
    with pytest.raises(synth.InputError) as refusal:
        load(name)
    columns = shlex.split(refusal.value.remedy.partition("--columns")[2])[0].rstrip(",")
    assert connectivity(load(name, columns=columns)) == pytest.approx(expected, abs=1e-11)


def test_a_line_of_counts_is_warned_of():
    assert "line 1: '4 5' is read as a link, but looks like the counts" in load("count_line.txt").warnings[0]


def test_bw_is_a_demands_rate():
    network = load("counted.graph", demands=FAULTS / "counted.demands")
    assert [demand.rate for demand in network.demands] == [70, 500]


def test_an_inventory_has_its_own_units_and_planned_cables():
    network = load("inventory_renamed.csv")
    assert [[x.length_km for x in each] for each in (network.links, network.candidates)] == [[0.9, 2], [0.7]]


@pytest.mark.parametrize(("name", "capacities"), [("merged.xlsx", [10] * 3), ("unitfmt.xlsx", [10_000, 100])])
def test_a_cell_holds_what_it_shows(name, capacities):
    assert [link.capacity for link in load(name).links] == capacities


def test_a_drawn_line_with_no_arrow_is_two_way():
    network = load("no_arrows.graphml", demands=FAULTS / "no_arrows.demands.csv")
    assert synth.evaluate(network, scores="q").scores.q == pytest.approx(0.999801, abs=1e-12)


def test_the_length_is_the_lines():
    network = load("winding.geojson")
    assert network.links[0].length_km == pytest.approx(292.37, abs=0.005)
    assert connectivity(network) == pytest.approx(0.99810021, abs=1e-8)


def test_nan_is_no_coordinate():
    assert [node.lat for node in load("nan_coordinates.gml").nodes] == [None, 5]


def test_net2plans_older_layout_has_lengths_capacities_and_demands(read):
    arc = '<link originNodeId="{}" destinationNodeId="{}" linkCapacityInErlangs="{}" linkLengthInKm="7"/>'
    network = read(
        "a.n2p",
        '<network><physicalTopology><node name="P" xCoord="0" yCoord="0"/>'
        '<node name="Q" xCoord="9" yCoord="9"/>'
        f"{arc.format(0, 1, 5)}{arc.format(1, 0, 2)}</physicalTopology><demandSet>"
        '<demandEntry ingressNodeId="1" egressNodeId="0" offeredTrafficInErlangs="1.5"/>'
        "</demandSet></network>",
    )
    assert [(x.length_km, x.capacity, x.reverse.capacity) for x in network.links] == [(7, 5, 2)]
    assert [(x.source, x.target, x.rate) for x in network.demands] == [(1, 0, 1.5)]
    assert network.drawing


@pytest.mark.parametrize(
    ("name", "content", "what"),
    [
        ("a.dot", "graph G {\n a -- b;\n b -- c;\n}\n", "text that starts with 'graph G {'"),
        ("a.net", '*Vertices 2\n1 "a"\n2 "b"\n*Edges\n1 2 1\n', "text that starts with '*Vertices 2'"),
        ("a.gexf", "<gexf><graph/></gexf>", "XML that starts with <gexf>"),
        ("a.json", '{"elements": [], "connections": []}', "its keys are 'elements', 'connections'"),
    ],
)
def test_another_tools_file_is_told_what_was_not_recognised(refused, name, content, what):
    message = refused(name, content)
    assert "its format is not recognised" in message
    assert what in message
