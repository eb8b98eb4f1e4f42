"""Promises, prices, choices and areas."""

import json
import re
from pathlib import Path

import pytest

import synth
from synth_evaluators.model import Design, Placement, Upgrade, build
from synth_search.runtime.saved_names import network_fingerprint
from tests.search.problems import posed

DEGREE_KM = 111.19493
SITES = "nodes: [{id: A, lat: 0, lon: 0}, {id: B, lat: 0, lon: 2}, {id: C, lat: 2, lon: 1}]\n"
FLOOD = "risks: [{id: flood, probability: 0.1, lat: 0.1, lon: 1, radius_km: 20}]\n"
LINK = "links: [{id: L, from: A, to: B}]\n"


def written(network):
    synth.save(network, "out.json")
    return json.loads(Path("out.json").read_text())


def test_a_length_is_stated_or_follows_the_shape_or_the_ends(read):
    shape = "shape: [[0, 0], [3, 0], [2, 0]]"
    links = (
        f"links: [{{from: A, to: B, length_km: 7, {shape}}}, {{from: A, to: B, {shape}}}, {{from: A, to: B}}]"
    )
    network = read("a.yaml", f"defaults: {{route_factor: 1.5}}\n{SITES}{links}")
    assert [x.length_km for x in network.links] == pytest.approx([7, 4 * DEGREE_KM, 3 * DEGREE_KM])


@pytest.mark.parametrize("options", [{}, {"link_availability": 0.9}])
def test_a_delay_is_stated_or_follows_the_length_and_the_medium(read, options):
    rows = "A,B,600,2 ms,\nA,B,600,,\nA,B,600,,{technical: 0.9}\nA,B,,,"
    network = read("a.csv", f"from,to,length,latency,radio\n{rows}", **options)
    assert [link.delay_ms for link in network.links] == [2, 3, 2, None]


def test_a_price_sums_its_parts_and_a_default_is_not_stated(read):
    rows = "A,B,10,,,\nA,B,10,1,,\nA,B,10,,$3,\nA,B,10,5,3,2\nA,B,10,,,2"
    links = read("a.csv", f"from,to,km,capex,Cost per km,OPEX (EUR/yr)\n{rows}").links
    assert [link.price(years=4) for link in links] == [1, 1, 30, 43, 9]
    assert [link.stated_price(years=4) for link in links] == [None, 1, 30, 43, 8]


def test_a_saved_design_states_what_was_paid(read):
    text = """
nodes: [{id: A, station_cost: 100}, B, C]
links: [{from: A, to: B, capacity: 1, modules: [{capacity: 5, cost: 10}]}]
candidates: [{from: B, to: C}, {from: A, to: C, cost: 1000}]
"""
    network = read("a.yaml", text)
    assert network.stated_price() is None
    design = Design(added=(0,), upgrades=(Upgrade(0, 0, 2),), placement=Placement(0))
    assert written(build(network, network.candidates, design))["format"] == 1
    assert synth.load("out.json").stated_price() == 121


def test_a_saved_design_offers_only_the_choices_that_are_left(read):
    text = """
links: [{id: L, from: A, to: B}, {id: M, from: A, to: B}]
candidates:
  - {from: A, to: B, one_of: x, replaces: L}
  - {from: A, to: B, one_of: x}
  - {from: A, to: B, replaces: L}
  - {id: free, from: A, to: B, replaces: M}
"""
    network = read("a.yaml", text)
    written(build(network, network.candidates, Design(added=(0,), removed=(1,))))
    assert [(link.id, link.replaces) for link in synth.load("out.json").candidates] == [("free", None)]


def test_the_cost_of_an_existing_link_is_no_part_of_a_fingerprint(read):
    plain, priced = (read("a.yaml", f"links: [{{from: A, to: B{cost}}}]") for cost in ("", ", cost: 9"))
    assert network_fingerprint(posed(plain, "q")) == network_fingerprint(posed(priced, "q"))


def test_an_area_takes_what_enters_it_and_that_is_not_saved(read):
    links = "links: [{from: A, to: B}, {from: A, to: B, shape: [[0, 0], [1, 1], [2, 0]]}, {from: A, to: C}]"
    network = read("a.yaml", SITES.replace("}]", "}, {id: D, lat: 0.2, lon: 1}]") + FLOOD + links)
    assert [link.risks for link in network.links] == [(0,), (), ()]
    assert [node.risks for node in network.nodes] == [(), (), (), (0,)]
    assert [network.new_link(1, end, 1, 1).risks for end in (0, 2, 3)] == [(0,), (), (0,)]
    assert json.dumps(written(network)).count("flood") == 1


@pytest.mark.parametrize(
    "text",
    [
        "nodes: [{id: A, max_links: 0}]",
        "links: [{from: A, to: B, opex: 1}]",
        LINK + "defaults: {link: {latency_ms: 1}}",
        LINK + "defaults: {route_factor: 2}",
        LINK + "management: {failover: true}",
        LINK + "demands: [{from: A, to: B, criticality: 2}]",
        LINK + "candidates: [{from: A, to: B, replaces: L}]",
        SITES + FLOOD,
    ],
)
def test_a_new_name_makes_a_file_format_2(read, text):
    assert written(read("a.yaml", text))["format"] == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LINK + "candidates: [{from: A, to: B, replaces: M}]", "line 2: there is no existing link 'M'"),
        (
            LINK + "demands: [{from: A, to: B, max_latency_ms: 1}]",
            "line 1: a demand has max_latency_ms, but A–B",
        ),
        (LINK + "demands: [{from: A, to: B, sla: 99.9}]", "write 99.9%"),
        (LINK + "candidates: [{from: A, to: B, cost_per_km: 1}]", "line 2: cost_per_km applies"),
        (LINK + FLOOD, "line 2: the area of 'flood' needs geographic coordinates"),
        (SITES + FLOOD + "drawing: true", "needs geographic coordinates"),
        (SITES + FLOOD.replace(", radius_km: 20", ""), "has only lat and lon"),
        (LINK + "defaults: {route_factor: 0.3}", "write 1.3"),
        ("links: [{from: A, to: B, shape: [[0, 0], [0, 100]]}]", "lies off the globe"),
        ("links: [{from: A, to: B, shape: [0, 0]}]", "not a position"),
    ],
)
def test_a_fault_has_its_place_and_remedy(refused, text, message):
    assert message in refused("a.yaml", text)


@pytest.mark.parametrize(
    ("columns", "cells", "promises", "note"),
    [
        ("SLA,Max latency (us)", "0.999,500", (0.999, 0.5), None),
        ("SLA (%),max_latency_ms", "99.9,3", (0.999, 3), None),
        ("SLA,Delay", "99.9%,3", (0.999, 3), "'Delay' names no unit"),
        ("SLA,latency ms", "99.9,3", (0.999, 3), "read as percentages"),
        ("SLA,latency (ms)", "Gold,3", (None, 3), "Not used: 'SLA', which cannot be read as sla"),
        ("SLA,Criticality", "4,high", (None, None), "Not used: 'Criticality'"),
        ("SLA (h),latency (weeks)", "0.5,3", (None, None), "Not used: 'SLA (h)'"),
        ("latency,delay", "1,2", (None, None), "the columns 'latency', 'delay'"),
        ("SLA,latency (ms)", '#REF!,"1,234"', (None, 1234), "Not used: 'SLA'"),
    ],
)
def test_the_columns_of_promises(read, saved, columns, cells, promises, note):
    network = read("a.yaml", SITES + LINK, demands=saved("d.csv", f"from,to,rate,{columns}\nA,B,1.5,{cells}"))
    assert (network.demands[0].sla, network.demands[0].max_latency_ms) == promises
    notes = " ".join(each for each in network.assumptions if not each.startswith("No link reaches"))
    assert note in notes if note else not notes


@pytest.mark.parametrize(
    ("section", "table"),
    [
        ("demands", "from,to,latency\nA,B,3"),
        ("candidates", "from,to,Replaces,shape,opex (per month)\nA,B,old circuit,[round,5"),
        ("candidates", "from,to,cost per km\nA,B,5"),
        ("nodes", "id,max links\nA,many\nB,2"),
    ],
)
def test_a_new_column_never_refuses_a_table(read, saved, section, table):
    network = read("a.yaml", LINK, **{section: saved("more.csv", table)})
    assert "Not used" in " ".join(network.assumptions)
    assert written(network)["format"] == 1


def test_a_new_column_changes_no_other_columns_numbers(read):
    assert read("a.csv", 'from,to,length,delay\nA,B,1.234,"0,5"').links[0].length_km == 1.234


def test_a_drawing_programs_shape_is_not_a_cables(read):
    network = read(
        "a.gml", 'graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 shape "arc" delay 4 ] ]'
    )
    assert (network.links[0].shape, network.links[0].latency_ms) == ((), 4)


def test_a_limit_under_its_own_name_is_never_dropped_for_want_of_lengths(refused, saved):
    table = saved("d.csv", "from,to,max_latency_ms\nA,B,3")
    assert "has no length or latency" in refused("a.yaml", LINK, demands=table)


def test_the_starter_files_examples_work_when_uncommented(read):
    synth.example("starter.yaml")
    text = re.sub(r"(?m)^  # (?=- |route_factor)", "  ", Path("starter.yaml").read_text(encoding="utf-8"))
    network = read("a.yaml", text)
    assert (network.demands[-1].sla, network.candidates[-1].replaces) == (0.9999, "L6")
    assert network.nodes[2].risks == (1,)
    assert not network.assumptions
