import re
from pathlib import Path

import pytest

import synth
from synth_evaluators.model import UNLIMITED, Module, Pin
from tests.synth.formats.samples import SNDLIB, SNDLIB_XML

ARCS = """NODES ( A B C )
LINKS ( ab ( A B ) 0 0 0 0 ( ) bc ( B C ) 0 0 0 0 ( ) ba ( B A ) 0 0 0 0 ( ) cb ( C B ) 0 0 0 0 ( ) )
DEMANDS ( ac ( A C ) 1 1 UNLIMITED ca ( C A ) 1 2 UNLIMITED )
ADMISSIBLE_PATHS ( ca ( P ( cb ba ) ) )
"""


AWKWARD = """
nodes: [{id: Kraków, lat: 1.0e-7, lon: -2.0e-5}, {id: a b}, {id: a_b}, {id: Київ}, {id: -x/y}, {id: META}]
links:
- {id: "é:1", from: Kraków, to: a b, capacity: 1.0e+22, modules: [{capacity: 1.0e+16, cost: 2.5e-9}]}
- {from: a b, to: a_b}
demands:
- {id: "d,1", from: Kraków, to: a_b, rate: 1.25e-8, two_way: false}
"""


@pytest.mark.parametrize("name", ["out.txt", "out.xml"])
def test_what_is_written_keeps_the_grammar(read, name):
    (loss,) = synth.save(read("a.yaml", AWKWARD), name)
    written = Path(name).read_text(encoding="utf-8")
    assert not re.search(r"\d[eE][-+]?\d", written)
    assert written.count("UNLIMITED") + written.count("<demand ") == 1
    back = synth.load(name)
    assert [node.id for node in back.nodes] == ["Krakow", "a_b_2", "a_b", "N4", "x_y", "N6"]
    assert [link.id for link in back.links] == ["e_1", "L2"]
    assert (back.nodes[0].lat, back.nodes[0].lon) == (1e-7, -2e-5)
    assert (back.links[0].capacity, back.links[0].modules) == (1e22, (Module(1e16, 2.5e-9),))
    assert [(d.id, d.rate, d.two_way) for d in back.demands] == [("d_1", 1.25e-8, False)]
    assert "in an id" in loss


def test_files_that_break_the_grammar_as_the_first_release_did_still_read(read):
    text = """NODES ( Kraków a/b ) LINKS ( L1 ( Kraków a/b ) 1e+22 0 0 0 ( ) )
    DEMANDS ( D1 ( Kraków a/b ) 1 1e-08 UNLIMITED D2 ( a/b Kraków ) 1 0.0 UNLIMITED )"""
    network = read("a.txt", text)
    assert [node.id for node in network.nodes] == ["Kraków", "a/b"]
    assert [(d.rate, d.two_way) for d in network.demands] == [(1e-8, False)]


def test_capacity_modules_rates_and_paths(read):
    network = read("a.txt", SNDLIB)
    assert [link.capacity for link in network.links] == [40, UNLIMITED, 5]
    assert network.links[0].modules == (Module(10, 3), Module(40, 9))
    assert [(d.rate, d.two_way, d.max_hops) for d in network.demands] == [(3, True, None), (4, True, 3)]
    assert network.demands[0].paths == (Pin((0, 1, 2), (0, 2)), Pin((0, 1, 2), (0, 1)))
    assert network.assumptions[0] == "Not used: the links' setup cost."
    assert "No capacity is installed on 1 link" in network.assumptions[1]


def test_the_two_forms_are_one_network(read):
    assert read("a.xml", SNDLIB_XML) == read("a.txt", SNDLIB)


def test_opposite_arcs_are_one_link_which_paths_name_by_either_id(read):
    network = read("a.txt", ARCS)
    assert [link.id for link in network.links] == ["ab", "bc"]
    assert (network.demands[1].two_way, network.demands[1].paths) == (False, (Pin((2, 1, 0), (1, 0)),))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.xml", SNDLIB_XML.replace("geographical", "pixel")),
        ("a.txt", SNDLIB.replace("55.5", "455.5")),
        ("a.txt", SNDLIB.replace("three towns", "india35")),
    ],
    ids=["declared", "off the globe", "known"],
)
def test_pixels_give_no_lengths(read, name, text):
    assert [link.length_km for link in read(name, text).links] == [None] * 3


def test_xml_is_read_in_the_encoding_that_it_declares(read):
    assert read("a.xml", SNDLIB_XML.replace("Ayr", "Åre").encode("latin-1")).nodes[0].id == "Åre"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.txt", SNDLIB.replace("D2", "D1"), "demand ids repeat: 'D1' (line 19 and line 20)"),
        ("a.txt", ARCS.replace("ba (", "ab ("), "link ids repeat: 'ab'"),
        ("a.txt", "?SNDlib native format; type: model; version: 1.0\nX = Y", "this is an SNDlib model file"),
        ("a.xml", "<model/>", "this is an SNDlib model file"),
        ("a.txt", SNDLIB.replace("7.00 ", ""), "line 15: LINKS has '(' where a value belongs"),
        ("a.txt", SNDLIB.replace("10.00 4.00", "10.00"), "line 15: a module has a capacity but no cost"),
        ("a.txt", SNDLIB[:-3], "the end of the file"),
        ("a.txt", SNDLIB.replace("( L1 L3", "( L1 L4"), "line 24: there is no link 'L4'"),
        ("a.txt", SNDLIB.replace("( Ayr Cork )", "( Ayr Kork )"), "line 19: there is no node 'Kork'"),
        (
            "a.xml",
            SNDLIB_XML.replace("<demandValue>4</demandValue>", ""),
            "line 33: <demand> has no <demandValue>",
        ),
        ("a.xml", SNDLIB_XML.replace("</links>", ""), "line 24: this is not XML: mismatched tag"),
    ],
    ids=lambda _: "",
)
def test_a_bad_file_is_refused_at_its_line(refused, name, text, message):
    assert message in refused(name, text)
