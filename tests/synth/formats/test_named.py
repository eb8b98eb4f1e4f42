import subprocess
import sys

import pytest

import synth


def test_every_named_network_loads_with_the_counts_listed():
    listed = synth.networks().networks
    assert len(listed) > 200
    for entry in listed:
        network = synth.load(entry.name)
        assert (len(network.nodes), len(network.links)) == (entry.nodes, entry.links)
        assert network.weight_by_length == entry.geographic


def test_demands_that_list_no_pair_both_ways_are_two_way():
    assert {demand.two_way for demand in synth.load("sndlib:germany50").demands} == {True}
    assert {demand.two_way for demand in synth.load("sndlib:abilene").demands} == {False}


@pytest.mark.parametrize("name", ["india35", "atlanta"])
def test_a_drawing_has_no_lengths(name):
    assert {link.length_km for link in synth.load(f"sndlib:{name}").links} == {None}


@pytest.mark.parametrize(
    ("name", "short"), [("ta1", True), ("ta2", True), ("zib54", True), ("polska", False)]
)
def test_traffic_that_topohub_lacks_is_an_assumption(name, short):
    notes = synth.load(f"sndlib:{name}").assumptions
    assert any("topohub" in note and "half of SNDlib's traffic" in note for note in notes) == short


def test_case_does_not_matter_but_spelling_does():
    assert synth.load("TopoZoo:geant2012").source == "topozoo:Geant2012"
    with pytest.raises(synth.InputError, match="Did you mean 'sndlib:germany50'"):
        synth.load("sndlib:germany5")


def test_a_named_network_loads_without_the_heavy_libraries():
    heavy = "{'pydantic', 'yaml', 'openpyxl', 'networkx', 'numpy'}"
    code = f"import synth, sys; synth.load('sndlib:polska'); print({heavy} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
