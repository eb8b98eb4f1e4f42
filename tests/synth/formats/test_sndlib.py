import pytest

from synth_evaluators.model import UNLIMITED, Module, Pin
from tests.synth.formats.samples import SNDLIB, SNDLIB_XML

ARCS = """NODES ( A B C )
LINKS ( ab ( A B ) 0 0 0 0 ( ) bc ( B C ) 0 0 0 0 ( ) ba ( B A ) 0 0 0 0 ( ) cb ( C B ) 0 0 0 0 ( ) )
DEMANDS ( ac ( A C ) 1 1 UNLIMITED ca ( C A ) 1 2 UNLIMITED )
ADMISSIBLE_PATHS ( ca ( P ( cb ba ) ) )
"""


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
