import json
import tempfile
from dataclasses import replace
from pathlib import Path

import networkx
import openpyxl
import pytest
import yaml
from hypothesis import given, settings

import synth
from synth_evaluators.model import Demand, Design, Link, Pin, Pinning, Placement, build
from tests.networks import example, graph, random_network, seeds
from tests.synth.formats.samples import random_file

WHOLE_FORMATS = ["yaml", "json", "graphml", "geojson", "xlsx", "csv", "tsv"]


def rich_network(seed):
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "random.json")
        file.write_text(json.dumps(random_file(seed)))
        return synth.load(file)


def read_back(network, extension):
    """The network after a trip through a format, and what the writer said that it lost."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, f"out.{extension}")
        losses = synth.save(network, file)
        beside = {each.name.split(".")[1]: each for each in Path(folder).glob("out.*.*")}
        return synth.load(file, **beside), losses


@pytest.mark.parametrize("extension", WHOLE_FORMATS)
@settings(max_examples=settings().max_examples // 3)
@given(seed=seeds)
def test_every_field_comes_back(extension, seed):
    network = rich_network(seed)
    back, _ = read_back(network, extension)
    assert back == network
    assert [x.stated_cost for x in back.links] == [x.stated_cost for x in network.links]


@given(seeds)
def test_every_field_comes_back_from_networkx(seed):
    network = rich_network(seed)
    assert synth.from_networkx(synth.to_networkx(network)) == network


@given(seeds)
def test_networks_built_in_code_come_back(seed):
    network = random_network(seed, candidates=2, demands=3, capacities=True, managed=True)
    assert read_back(network, "yaml")[0] == network


@pytest.mark.parametrize("extension", ["txt", "xml"])
@given(seed=seeds)
def test_sndlib_keeps_what_it_holds_and_names_the_rest(extension, seed):
    def held(network):
        links = [({x.source, x.target}, x.capacity or float("inf"), x.modules) for x in network.links]
        directions = [
            (ends, demand.rate, demand.max_hops, {pin.nodes[::way] for pin in demand.paths or ()})
            for demand in network.demands
            if demand.rate
            for way in (1, -1)[: 1 + demand.two_way]
            for ends in [(demand.source, demand.target)[::way]]
        ]
        return [(node.lat, node.lon) for node in network.nodes], links, directions

    network = rich_network(seed)
    back, (loss,) = read_back(network, extension)
    assert held(back) == held(network)
    assert "risks" in loss
    assert ("candidates" in loss) == bool(network.candidates)
    assert ("demands' sla" in loss) == any(demand.sla is not None for demand in network.demands)
    assert ("links' shape" in loss) == any(link.shape for link in network.links)
    assert ("one_way" in loss) == any(link.one_way for link in network.links)
    assert ("id, which" in loss) >= ([n.id for n in back.nodes] != [n.id for n in network.nodes])


@pytest.mark.parametrize("extension", [*WHOLE_FORMATS, "txt", "xml"])
def test_two_opposite_parallel_links_stay_two(extension):
    assert len(read_back(graph([(0, 1), (1, 0)]), extension)[0].links) == 2


def test_removing_the_only_link_without_a_length_keeps_the_choice_of_weights(read):
    network = read("a.csv", "from,to,length\nA,B,10\nB,C,20\nA,C,\n")
    back, _ = read_back(build(network, (), Design(removed=(2,))), "yaml")
    assert [back.weights(link) for link in back.links] == [(1, 1), (1, 1)]


def test_a_pin_among_parallel_links_gets_made_up_ids():
    network = graph([(0, 1), (0, 1), (1, 2)])
    pins = (Pin((0, 1, 2), (1, 2)),)
    twice = (Demand(0, 2, 1, paths=pins, id="split"), Demand(0, 2, 2, paths=(), id="split"))
    back, _ = read_back(build(network, (), Design(pinning=Pinning(twice, ()))), "yaml")
    assert [link.id for link in back.links] == [None, "L2", "L3"]
    assert [(demand.id, demand.paths) for demand in back.demands] == [("split", pins), ("split_2", ())]


def test_a_design_with_a_generated_link_and_a_placement_comes_back():
    network = example("managed")
    design = Design(added=(0,), removed=(2,), placement=Placement(2, (4,), ((0, 2), (1, 4))))
    built = build(network, [network.new_link(0, 5, None, 1.0)], design)
    assert read_back(built, "yaml")[0] == built


def test_an_availability_with_no_source_is_still_written():
    network = replace(graph([(0, 1)]), links=(Link(0, 1, 0.5), Link(0, 1)))
    assert [link.availability for link in read_back(network, "yaml")[0].links] == [0.5, 0.99]


def test_overrides_are_written_as_the_networks_own_values():
    network = synth.load("sndlib:polska", link_availability=0.9, node_availability=0.99, max_routes="all")
    assert read_back(network, "yaml")[0] == network


def test_yaml_has_one_element_to_a_line_and_means_the_same_to_other_readers(read):
    synth.save(read("a.csv", "from,to,availability\nNO,007,1e-5\n007,12,1\n"), "out.yaml")
    text = Path("out.yaml").read_text()
    assert "  - {from: '007', to: 12, availability: 1}\n" in text
    assert yaml.safe_load(text)["links"][0] == {"from": "NO", "to": "007", "availability": 1e-5}


def test_a_formula_stays_text_in_spreadsheets(read):
    network = read("a.yaml", "links: [{from: '=1+1', to: '@x'}]")
    synth.save(network, "out.xlsx")
    synth.save(network, "out.csv")
    cell = openpyxl.load_workbook("out.xlsx")["links"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert Path("out.csv").read_text() == "from,to\n'=1+1,'@x\n"


def test_networkx_reads_our_graphml(tmp_path):
    synth.save(example("modular-1"), tmp_path / "out.graphml")
    theirs = networkx.read_graphml(tmp_path / "out.graphml")
    assert (len(theirs), theirs.number_of_edges("1", "16")) == (17, 2)
    assert synth.from_networkx(theirs) == example("modular-1")


def test_geojson_puts_longitude_first(read):
    network = read(
        "a.yaml", "nodes: [{id: A, lat: 1, lon: 2}, {id: B, lat: 3, lon: 4}]\nlinks: [{from: A, to: B}]"
    )
    assert synth.save(network, "out.geojson") == []
    line = json.loads(Path("out.geojson").read_text())["features"][2]["geometry"]
    assert line == {"type": "LineString", "coordinates": [[2, 1], [4, 3]]}
