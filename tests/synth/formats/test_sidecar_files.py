import pytest

import synth
from tests.synth.formats import samples

LINKS = "from,to\nA,B\nB,C\n"


def test_a_table_of_nodes_gives_their_order_and_must_be_complete(read, refused, saved):
    network = read("a.csv", LINKS, nodes=saved("n.csv", "Site,Lat,Long\nC,0,0\nB,0,1\nA,1,1\n"))
    assert ([node.id for node in network.nodes], network.weight_by_length) == (["C", "B", "A"], True)
    assert "a.csv: line 3, column B (to): there is no node 'C'" in refused(
        "a.csv", LINKS, nodes=saved("n.csv", "id\nA\nB")
    )


def test_nodes_add_to_those_of_any_format(saved):
    nodes = saved("n.csv", "id,MTBF (h),MTTR (h)\nKrakow,100,1\n")
    plain, changed = synth.load("sndlib:polska"), synth.load("sndlib:polska", nodes=nodes)
    (node,) = set(changed.nodes) - set(plain.nodes)
    assert (node.id, node.availability, node.lat) == ("Krakow", 0.99, pytest.approx(50, abs=0.1))


def test_a_new_node_needs_a_candidate_so_that_a_misspelling_is_not_one(read, refused, saved):
    nodes = saved("n.csv", "id\nBathh\n")
    assert "n.csv: line 2, column A (id): the network has no node 'Bathh'. Did you mean 'Bath'?" in refused(
        "a.txt", samples.SNDLIB, nodes=nodes
    )
    assert (
        len(read("a.txt", samples.SNDLIB, nodes=nodes, candidates=saved("c.csv", "from,to\nAyr,Bathh")).nodes)
        == 4
    )


def test_x_and_y_are_a_drawing(read, saved):
    network = read("a.csv", LINKS, nodes=saved("n.csv", "id,x,y\nA,0,0\nB,1,0\nC,1,1\n"))
    assert (network.drawing, network.links[0].length_km, network.nodes[1].lon) == (True, None, 1)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("d.csv", "source,destination,traffic\nAyr,Cork,9\nCork,Ayr,1\n"),
        ("d.yaml", "- {from: Ayr, to: Cork, rate: 9}\n- {from: Cork, to: Ayr, rate: 1}"),
        ("d.txt", "DEMANDS (\n a ( Ayr Cork ) 1 9 UNLIMITED\n b ( Cork Ayr ) 1 1 UNLIMITED\n)"),
        (
            "d.xlsx",
            samples.workbook(notes=[["hi"]], demands=[[None, "Ayr", "Cork"], ["Ayr", 0, 9], ["Cork", 1, 0]]),
        ),
    ],
    ids=["list", "yaml", "sndlib", "matrix"],
)
def test_demands_from_any_format_replace_the_networks_own(read, saved, name, content):
    network = read("a.txt", samples.SNDLIB, demands=saved(name, content))
    assert [(d.source, d.rate, d.two_way) for d in network.demands] == [(0, 9, False), (2, 1, False)]
    assert f"{name} replaces the network's own demands." in network.assumptions


def test_units_are_shared_between_the_files(read, saved):
    network = read("a.gml", samples.GML, demands=saved("d.csv", "from,to,rate (Gbit/s)\nPerth,Perth_2,1.5\n"))
    assert (network.links[0].capacity, network.demands[0].rate) == (2500, 1500)


def test_settings_give_tables_their_defaults_and_risks(read, saved):
    settings = saved("s.yaml", "defaults: {link: {availability: 0.5}}\nrisks: [{id: duct, probability: 0.1}]")
    (link,) = read("a.csv", "from,to,SRLG\nA,B,duct\n", settings=settings).links
    assert (link.availability, link.risks) == (0.5, (0,))


def test_a_sheet_of_settings_takes_dotted_keys(read):
    settings = [
        ["Key", "Value"],
        ["management.central", "A"],
        ["management.stations", "B, C"],
        ["routing.max_hops", 3],
    ]
    network = read(
        "a.xlsx", samples.workbook(links=[["from", "to"], ["A", "B"], ["B", "C"]], settings=settings)
    )
    assert (network.placement.stations, network.routing.max_hops) == ((1, 2), 3)


@pytest.mark.parametrize(
    ("option", "name", "content", "message"),
    [
        ("settings", "s.yaml", "\nmanagment: {}", "s.yaml: line 2: 'managment' is not a key"),
        ("settings", "s.yaml", "management:\n  central: Z", "s.yaml: line 2: there is no node 'Z'"),
        ("demands", "d.csv", "from,to\nA,Z\n", "d.csv: line 2, column B (to): there is no node 'Z'"),
        ("demands", "d.csv", "to,rate\nA,1\n", "d.csv: line 1: no header names 'from' and 'to'"),
        ("demands", "d.yaml", "nodes: [A]", "d.yaml: the file has no list of demands"),
    ],
)
def test_a_fault_is_placed_in_the_file_that_has_it(refused, saved, option, name, content, message):
    assert refused("a.csv", LINKS, **{option: saved(name, content)}).startswith(message)
