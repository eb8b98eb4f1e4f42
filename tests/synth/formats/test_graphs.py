import json

import networkx
import numpy
import pytest

import synth
from synth_evaluators.model import UNLIMITED, Reverse
from tests.synth.formats.samples import GML, GRAPHML


def test_the_zoos_quirks(read):
    network = read("a.gml", GML)
    assert [node.id for node in network.nodes] == ["Perth", "Perth_2", "junction_2", "São Paulo & [Rio]"]
    assert [node.junction for node in network.nodes] == [False, False, True, False]
    assert network.nodes[3].lon == 6.87e-4
    assert [link.capacity for link in network.links] == [2500, UNLIMITED, UNLIMITED, UNLIMITED]
    assert [(link.source, link.target) for link in network.candidates] == [(0, 3)]


@pytest.mark.parametrize(
    "words",
    ["'Perth'", "Internal 0", "'Altitude'", "'LinkLabel'", "to itself", "'Under Construction'", "Mbit/s"],
)
def test_each_reading_of_a_quirk_is_listed(read, words):
    assert words in " ".join(read("a.gml", GML).assumptions)


def test_gml_and_graphml_are_one_network(read):
    assert read("a.graphml", GRAPHML) == read("a.gml", GML)


def test_graphml_defaults_apply_and_real_ids_outrank_labels(read):
    text = """<graphml><key id="p" for="edge" attr.name="Availability (%)"><default>99</default></key>
    <key id="l" attr.name="label"/><graph><node id="BER"><data key="l">Berlin</data></node><node id="HAM"/>
    <edge id="trunk" source="BER" target="HAM"/></graph></graphml>"""
    network = read("a.graphml", text)
    assert (network.nodes[0].id, network.links[0].id, network.links[0].availability) == ("BER", "trunk", 0.99)


def test_a_drawing_from_yed_has_its_labels_and_no_lengths(read):
    inside = '<y:Geometry x="{}" y="5"/><y:NodeLabel>{}</y:NodeLabel>'
    shape = f'<data key="g"><y:ShapeNode>{inside}</y:ShapeNode></data>'
    nodes = "".join(f'<node id="n{at}">{shape.format(at, name)}</node>' for at, name in enumerate("PQ"))
    network = read("a.graphml", f'<graphml><graph>{nodes}<edge source="n0" target="n1"/></graph></graphml>')
    assert ([node.id for node in network.nodes], network.drawing) == (["P", "Q"], True)


@pytest.mark.parametrize("entity", ['"text"', 'SYSTEM "secret.txt"'])
def test_xml_entities_are_never_resolved(refused, saved, entity):
    saved("secret.txt", "text")
    text = f"<!DOCTYPE graphml [<!ENTITY e {entity}>]>" + GRAPHML.replace("Perth", "&e;")
    assert "line 1: XML entities are never resolved" in refused("a.graphml", text)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.gml", GML.replace("target 3 ]", "target 9 ]"), "line 12: there is no node '9'"),
        ("a.gml", GML.replace("id 1", "id 0"), "node ids repeat: '0' (line 4 and line 5)"),
        ("a.gml", GML.replace("56.4", "NAN"), "line 4: lat: 'NAN' is not a finite number"),
        ("a.gml", GML[:-2], "the file ends inside the block from line 2"),
        ("a.gml", GML.replace("source 1 ", ""), "line 10: the block does not have one source"),
        ("a.graphml", GRAPHML.replace('<edge source="1"', "<edge"), "line 18: <edge> has no source"),
        ("a.graphml", "<svg/>", "not recognised: it is XML that starts with <svg>"),
    ],
    ids=lambda _: "",
)
def test_a_bad_graph_is_refused_at_its_line(refused, name, text, message):
    assert message in refused(name, text)


def test_a_networkx_graph_keeps_its_keys_and_may_hold_numpy_values():
    graph = networkx.MultiGraph(
        [(0, "x", {"availability": numpy.float64(0.5), "colour": object()}), (0, "x")]
    )
    graph.nodes[0].update(label="zero", capacity=numpy.int64(3))
    network = synth.from_networkx(graph)
    assert [(node.id, node.capacity) for node in network.nodes] == [("0", 3), ("x", UNLIMITED)]
    assert [link.availability for link in network.links] == [0.5, 0.99]
    assert "Not used: the link attributes 'colour'." in network.assumptions


def test_opposite_arcs_are_one_link_and_a_lone_arc_is_one_way():
    graph = networkx.DiGraph([("A", "B", {"capacity": 9}), ("B", "A", {"capacity": 2}), ("B", "C")])
    links = synth.from_networkx(graph).links
    assert [(link.reverse, link.one_way) for link in links] == [(Reverse(2), False), (None, True)]


def test_a_fault_in_a_networkx_graph_names_its_edge():
    with pytest.raises(synth.InputError, match=r"edge '0'–'1': availability: 'nan' is not a finite number"):
        synth.from_networkx(networkx.Graph([(0, 1, {"availability": float("nan")})]))


def test_networkx_keys_that_are_one_text_are_refused():
    with pytest.raises(synth.InputError, match="node ids repeat"):
        synth.from_networkx(networkx.Graph([(1, "1")]))


def test_the_files_that_networkx_writes_are_read(read):
    graph = networkx.MultiGraph([("Köln", "B", {"weight": 2.5}), ("Köln", "B", {"weight": 1}), ("B", "C")])
    expected = synth.from_networkx(graph)
    assert read("a.gml", "\n".join(networkx.generate_gml(graph))) == expected
    assert read("a.graphml", "\n".join(networkx.generate_graphml(graph))) == expected
    assert read("a.json", json.dumps(networkx.node_link_data(graph, edges="edges"))) == expected
