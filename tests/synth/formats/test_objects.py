"""Mappings, DataFrames, lists and edited graphs."""

import pandas
import pytest

import synth

DATA = {
    "nodes": [{"id": "1", "lat": 50, "lon": 10}, {"id": "Total", "lat": 50, "lon": 11.125}, {"id": "#x"}],
    "links": [
        {"id": "main", "from": "1", "to": "Total", "availability": 0.9, "one_way": True},
        {"from": "Total", "to": "#x", "modules": [{"capacity": 4, "cost": 2}], "weight": 1.234},
    ],
    "candidates": [{"from": "1", "to": "#x", "cost": 5}],
    "demands": [{"from": "1", "to": "#x", "rate": 3}, {"from": "1", "to": "Total", "rate": 2}],
}


@pytest.mark.parametrize("table", [pandas.DataFrame, list])
def test_tables_in_python_match_the_mapping(table):
    beside = {key: table(entries) for key, entries in DATA.items()}
    assert synth.load(beside) == synth.load(DATA)
    assert synth.load(beside.pop("links"), **beside) == synth.load(DATA)


def test_a_mapping_is_left_as_it_was_and_matches_its_file(read):
    data = {"links": [{"from": "A", "to": "B", "capacity": "10G"}]}
    assert synth.load(data) == read("a.csv", "from,to,capacity\nA,B,10G\n")
    assert data == {"links": [{"from": "A", "to": "B", "capacity": "10G"}]}


def test_a_frame_may_have_its_own_headings_an_index_and_a_matrix():
    links = pandas.DataFrame({"von": [1.0], "nach": [2], "up": [0.5]})
    nodes = pandas.DataFrame({"site": [2, 1], "weight": [4, None]}).set_index("site")
    traffic = pandas.DataFrame([[0, 7], [0, 0]], index=["1", "2"], columns=["1", "2"])
    columns = {"von": "from", "nach": "to", "up": "availability"}
    network = synth.load(links, nodes=nodes, demands=traffic, columns=columns)
    assert [(node.id, node.weight) for node in network.nodes] == [("2", 4), ("1", 0)]
    assert (network.links[0].availability, network.demands[0].rate) == (0.5, 7)


@pytest.mark.parametrize(
    ("source", "place"),
    [
        ({"links": [{"from": "A", "to": "B", "availability": 7}]}, "['links'][0]['availability']"),
        (
            pandas.DataFrame({"from": ["A"], "to": ["B"], "availability": [7]}),
            "row 0, column C (availability)",
        ),
    ],
)
def test_a_fault_has_its_place(source, place):
    with pytest.raises(synth.InputError) as refusal:
        synth.load(source)
    assert refusal.value.place == place


def test_sites_alone_are_a_network(read):
    sites = [{"id": "A", "lat": 1, "lon": 2}, {"id": "B", "lat": 3, "lon": 4}]
    network = read("a.csv", "name,lat,lon\nA,1,2\nB,3,4\n")
    assert network == synth.load(pandas.DataFrame(sites)) == synth.load({"nodes": sites})
    assert network == read("a.yaml", str(sites))
    assert read("a.csv", "availability,lon,lat,name\n0.9,2,1,A\n0.8,4,3,B\n").nodes[1].availability == 0.8


def test_a_graph_takes_tables_beside_it():
    graph = synth.to_networkx(synth.load({"links": DATA["links"]}))
    assert len(synth.from_networkx(graph, demands=pandas.DataFrame(DATA["demands"])).demands) == 2


def test_a_removed_node_takes_with_it_what_named_it():
    management = {"central": "1", "stations": ["#x"], "assignment": {"Total": "#x"}}
    graph = synth.to_networkx(synth.load(DATA | {"management": management}))
    graph.remove_node("#x")
    graph.add_edge("1", "new")
    network = synth.from_networkx(graph)
    assert [network.link_name(link) for link in network.links] == ["1→Total (main)", "1–new"]
    assert ([each.rate for each in network.demands], network.placement.stations) == ([2], ())
    assert network.warnings[0].endswith("1 demand, 1 candidate, 1 station.")


def test_a_removed_link_unpins_the_demand_that_took_it():
    demands = [{"from": "1", "to": "Total", "paths": [["1", "Total"]]}]
    graph = synth.to_networkx(synth.load(DATA | {"demands": demands}))
    graph.remove_edge("1", "Total")
    assert synth.from_networkx(graph).demands[0].paths is None
