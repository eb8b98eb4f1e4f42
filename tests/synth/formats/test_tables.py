import re
import zipfile
from datetime import date

import pytest

import synth
from synth.formats import limits
from synth.formats.tables import workbook as workbook_reader
from synth_evaluators.model import Reverse
from tests.networks import EXAMPLES
from tests.synth.formats.samples import workbook

CLEAN = "from,to,availability,length_km\nNO,007,0.9995,1250.5\n007,1.10,1,12\n1.10,Málaga,0.001,3\n"
CLEAN_ROWS = [line.split(",") for line in CLEAN.splitlines()]
SEMICOLONS = "from;to;availability;length_km\nNO;007;0,9995;1.250,5\n007;1.10;1;12\n1.10;Málaga;1e-3;3\n"


@pytest.mark.parametrize(
    "content",
    [
        SEMICOLONS,
        SEMICOLONS.replace("1.250", "1\u202f250"),
        "sep=;\n" + SEMICOLONS,
        "\ufeff" + CLEAN,
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("cp1252"),
        CLEAN + "\0" * 200,
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace("1250.5", '"1,250.5" '),
        CLEAN.replace("1250.5", "1250500 m"),
        CLEAN.replace("0.9995", "99.95%"),
        CLEAN.replace("007", '="007"'),
        CLEAN.replace("á", "a\u0301"),
        "Backbone, 2024\nAuthor,Planning\n\n" + CLEAN + "\n# checked\nTotal,,,1265.5\n",
        "Links\n" + CLEAN.replace("\n", "\n\n"),
        CLEAN.replace(",", ",,"),
        CLEAN.replace("\n007", "\nfrom,to,availability,length_km\n007"),
        CLEAN.replace("length_km\n", "distance\n,,,km\n"),
        " SOURCE ,Target Node,Availability (%),Length [km]\n"
        "NO,007,99.95,1250.5\n007,1.10,100,12\n1.10,Málaga,0.1,3",
        "A,B,availability %,distance_km\nNO,007,99.95,1250.5\n007,1.10,100,12\n1.10,Málaga,0.1%,3",
    ],
    ids=lambda _: "",
)
def test_a_file_as_people_save_it_matches_the_clean_one(read, content):
    assert read("LINKS.CSV", content) == read("clean.csv", CLEAN)


def test_the_clean_table_has_the_values_typed(read):
    network = read("a.csv", CLEAN)
    assert [node.id for node in network.nodes] == ["NO", "007", "1.10", "Málaga"]
    assert [(x.availability, x.length_km) for x in network.links] == [(0.9995, 1250.5), (1, 12), (0.001, 3)]
    assert network.assumptions == ()


def test_a_workbook_as_people_save_it_matches_the_clean_table(read):
    links = [
        ["Our backbone"],
        [],
        [None, "From", "To", "Availability (%)", "Length (km)"],
        [None, "NO", (7, "000"), (0.9995, "0.00%"), 1250.5],
        [None, "007", (1.1, "0.00"), 100, "12"],
        [None, "1.10", "Málaga", "0,1", 3],
    ]
    network = read("a.XLSX", workbook(Cover=[["Read me first"]], Sheet1=links))
    assert network == read("clean.csv", CLEAN)
    assert "outside the tables that are read (a.XLSX, sheet 'Cover'" in network.assumptions[-1]
    assert "--sheets Cover=unused" in network.warnings[0]


@pytest.mark.parametrize(("name", "page"), [("Москва", "cp1251"), ("Łódź", "cp1250"), ("Köln", "cp1252")])
def test_a_code_page_is_named_with_a_word_as_it_is_read(read, name, page):
    network = read("a.csv", f"from,to\n{name},B\n".encode(page))
    assert network.nodes[0].id == name
    assert re.search(f"is not UTF-8, and is read as cp125., as in '{name}'", network.assumptions[0])


def test_the_option_overrules_the_code_page_but_not_a_byte_order_mark(read, saved):
    nodes = saved("n.csv", "\ufeffid\nΑθήνα\nB\n")
    network = read("a.csv", "from,to\nΑθήνα,B\n".encode("cp1253"), encoding="cp1253", nodes=nodes)
    assert ([node.id for node in network.nodes], network.assumptions) == (["Αθήνα", "B"], ())


@pytest.mark.parametrize("declared", ["", ' encoding="UTF-8"'])
def test_xml_that_declares_no_code_page_is_read_like_any_text(read, declared):
    text = f'<?xml version="1.0"{declared}?><graphml><graph><node id="Köln"/></graph></graphml>'
    assert read("a.graphml", text.encode("cp1252")).nodes[0].id == "Köln"


def test_xml_is_read_in_the_encoding_that_it_declares(read):
    text = '<?xml version="1.0" encoding="ISO-8859-2"?><graphml><graph><node id="Śląsk"/></graph></graphml>'
    assert read("a.graphml", text.encode("iso-8859-2")).nodes[0].id == "Śląsk"


@pytest.mark.parametrize(
    ("cells", "decimal", "weights"),
    [
        ("1.500|2,5", None, [1500, 2.5]),
        ("1,500|2.5", None, [1500, 2.5]),
        ("1,500|2,5", None, [1.5, 2.5]),
        ("1.500|2.5", None, [1.5, 2.5]),
        ("1.500|1.000.000", None, [1500, 1e6]),
        ("1,500|2", "comma", [1.5, 2]),
        ("1,500|2", "point", [1500, 2]),
    ],
)
def test_a_doubtful_mark_follows_the_rest_of_the_table(read, cells, decimal, weights):
    text = "from;to;weight\n" + "".join(f"A;B;{cell}\n" for cell in cells.split("|"))
    assert [link.weight for link in read("a.csv", text, decimal=decimal).links] == weights


@pytest.mark.parametrize(
    ("header", "cells", "unit", "capacities", "named"),
    [
        ("capacity", "10G|2.5 Gbit/s", None, [10, 2.5], "Gbit/s"),
        ("capacity", "10G|155 Mbps", None, [10_000, 155], "Mbit/s"),
        ("Capacity (Gbit/s)", "10|100M", None, [10_000, 100], "Mbit/s"),
        ("capacity_gbps", "10|0.1", "Mbit/s", [10_000, 100], "Mbit/s"),
        ("capacity", "10G|400", "kbit/s", [10**7, 400], "kbit/s"),
    ],
)
def test_bit_rates_come_to_one_unit(read, header, cells, unit, capacities, named):
    text = f"from,to,{header}\n" + "".join(f"A,B,{cell}\n" for cell in cells.split("|"))
    network = read("a.csv", text, rate_unit=unit)
    assert [link.capacity for link in network.links] == capacities
    assert f"Capacities and rates are in {named}" in network.assumptions[0]


def test_a_node_named_like_a_dash_is_no_row_of_units(read, saved):
    assert (
        read("a.csv", "Source Site,End Point\n-,B\n", nodes=saved("n.csv", "id\n-\nB\n")).nodes[0].id == "-"
    )


def test_names_that_hold_other_delimiters_do_not_choose_one(read, saved):
    network = read("a.tsv", "from\tto\na,b\ta;b\n", nodes=saved("n.csv", 'id\n"a,b"\na;b\n'))
    assert [node.id for node in network.nodes] == ["a,b", "a;b"]


def test_a_node_named_like_a_table_is_no_title(read, saved):
    nodes = saved("n.csv", "id\nCapacity\nB\n")
    assert read("a.csv", "from,to\nB,Capacity\n", nodes=nodes).nodes[0].id == "Capacity"


def test_repeated_rows_are_parallel_links(read):
    assert len(read("a.csv", "from,to\nA,B\nA,B\nB,A\n").links) == 3


def test_when_every_row_has_its_reverse_each_pair_is_one_link(read):
    network = read("a.csv", "from,to,capacity\nA,B,10\nB,C,5\nB,A,2\nC,B,5.0\n")
    assert [(link.capacity, link.reverse) for link in network.links] == [(10, Reverse(2)), (5, None)]
    assert "each pair is one link" in network.assumptions[0]


def test_one_way_rows_are_never_paired(read):
    assert len(read("a.csv", "from,to,one way\nA,B,yes\nB,A,yes\n").links) == 2


def test_pairs_of_names_with_no_header_are_links(read):
    assert read("a.csv", "A,B\nB,C\n") == read("b.csv", "from,to\nA,B\nB,C\n")


def test_nothing_is_dropped_in_silence(read):
    text = "Plan\nfrom,to,availabilty,,weight\nOslo,B,1,x,n/a\nB,B\n#B,C\nOSLO,B\n"
    assert read("a.csv", text).assumptions == (
        "Skipped 1 line above the header (a.csv, from line 1).",
        "Skipped 1 line of comments, totals or repeated headers (a.csv, from line 5).",
        "Not used: in a.csv, the columns 'availabilty' (did you mean 'availability'?), 'D, with no header'.",
        "Read as empty: 1 cell such as n/a or -, in column 'weight' of a.csv.",
        "Dropped 1 link from a node to itself, at 'B'.",
        "These names are nearly alike, but are different nodes: 'Oslo' and 'OSLO'.",
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "from,to,Avail.\nA,B,1\nA,B,99.9\n",
            "line 3, column C (Avail.): availability: '99.9' is not between",
        ),
        ("from,to,availability (%)\nA,B,0.999\n", "the heading says %"),
        ("from;to;weight\nA;B;1.500\n", "line 2, column C: '1.500' is ambiguous"),
        ('from,to,weight\nA,B,"1,500"\n', "--decimal comma"),
        ("from,to,weight\nA,B,1.2.3\n", "is not a number"),
        ("from,to,availability\nA,B,0,99\n", "line 2: the row has more values"),
        ("from,to,availability,weight\nA,B,0,99,\n", "line 2: the row has more values"),
        ("from,to,capacity\nA,B,10G\nA,B,400\n", "line 3, column C (capacity): capacity: 400 has no unit"),
        ("from,to,capacity\nA,B,10 GB/s\n", "not known as a bit rate"),
        ("from,to,length (ft)\nA,B,5\n", "has a unit that is not known"),
        ("from,to,failure rate (1/y),repair rate (1/h)\nA,B,1,1\n", "in different units"),
        ("from,to,speed,bandwidth\nA,B,1,1\n", "both give capacity"),
        ("from,to,cost\nA,B,$5\nA,B,7 €\n", "one currency"),
        ("from,to,weight\nA,B,#REF!\n", "holds the error '#REF!'"),
        ('from,to\nA,"B\nB,C\n', "line 2: this is not CSV"),
        ("from,to\nA,\n", "line 2, column B (to)"),
        ("von,nach\nA,B\nB,C\n", "no header names 'from' and 'to'"),
        ("from,to,modules\nA,B,[oops\n", "column C (modules): modules: this is not YAML"),
    ],
)
def test_a_bad_table_is_refused_at_its_cell(refused, text, message):
    assert message in refused("a.csv", text)


@pytest.mark.parametrize(
    ("cell", "message"),
    [((date(2024, 1, 2), "d-mmm"), "holds a date"), ("=1+1", "a formula whose value was not saved")],
)
def test_a_cell_with_no_value_of_ours_is_refused_only_where_it_is_used(read, refused, cell, message):
    content = workbook(links=[["from", "to", "weight"], ["A", "B", cell]])
    assert "sheet 'links', row 2, column C: the cell " in refused("a.xlsx", content)
    assert message in refused("a.xlsx", content)
    assert read("a.xlsx", workbook(links=[["from", "to", "built"], ["A", "B", cell]])).links


def test_a_formula_is_read_by_its_saved_value(saved):
    original = saved("in.xlsx", workbook(links=[["from", "to", "weight"], ["A", "B", "=1+1"]]))
    with zipfile.ZipFile(original) as before, zipfile.ZipFile("a.xlsx", "w") as after:
        for name in before.namelist():
            after.writestr(name, before.read(name).replace(b"</f><v />", b"</f><v>2</v>"))
    assert synth.load("a.xlsx").links[0].weight == 2


def test_two_sheets_that_could_be_the_links_are_refused(refused):
    assert "a second table of links" in refused("a.xlsx", workbook(Old=CLEAN_ROWS, New=CLEAN_ROWS))


def test_untitled_sheets_are_told_by_their_headers(read):
    sheets = {
        "S1": [["from", "to", "traffic"], ["A", "B", 3]],
        "S2": [["name", "weight"], ["B", 1], ["A", 2]],
    }
    network = read("a.xlsx", workbook(**sheets, S3=[["from", "to"], ["A", "B"]]))
    assert (network.nodes[0].id, len(network.links), network.demands[0].rate) == ("B", 1, 3)


@pytest.mark.parametrize("limit", ["MAX_UNPACKED_BYTES", "MAX_CELLS", "MAX_ROWS"])
def test_a_workbook_past_a_limit_is_refused(refused, monkeypatch, limit):
    monkeypatch.setattr(limits if "BYTES" in limit else workbook_reader, limit, 3)
    assert "passes the limit" in refused("a.xlsx", workbook(links=CLEAN_ROWS))


def test_what_is_not_a_workbook_is_refused(refused):
    assert "not a readable xlsx workbook" in refused("old.xls", b"\xd0\xcf\x11\xe0" + bytes(100))


def test_the_examples_are_one_network_in_three_forms(read):
    beside = {
        section: EXAMPLES / "tables" / f"{section}.csv" for section in ("nodes", "demands", "candidates")
    }
    as_tables = read("a.csv", (EXAMPLES / "tables/links.csv").read_bytes(), **beside)
    assert as_tables == read("a.xlsx", (EXAMPLES / "norway.xlsx").read_bytes())
    assert as_tables == read("a.json", (EXAMPLES / "norway.json").read_bytes())
    assert synth.load(EXAMPLES / "tables").links == as_tables.links


@pytest.mark.parametrize("fraction", ["0,999", "1"])
@pytest.mark.parametrize("neighbour", ["99,9", "n/a"])
def test_one_fraction_among_percentages_is_refused_at_its_cell(refused, fraction, neighbour):
    message = refused("a.csv", f"from;to;Availability (%)\nA;B;{neighbour}\nB;C;{fraction}\n")
    assert "line 3, column C: the heading says %" in message


def test_a_bit_rate_alone_heads_capacities_and_rates(read, saved):
    network = read(
        "a.csv", "Router A,Router Z,Gbps\nX,Y,10\n", demands=saved("d.csv", "from,to,Mbit/s\nX,Y,5\n")
    )
    assert (network.links[0].capacity, network.demands[0].rate) == (10_000, 5)


def test_spaces_separate_the_names_of_an_edge_list(read):
    assert read("a.edgelist", "A B\nB C\n") == read("b.csv", "from,to\nA,B\nB,C\n")


@pytest.mark.parametrize(
    "rows",
    [
        "Node 1,Node 2\nNode 2,Node 3\nNode 3,Node 1\n",
        "RouterB,RouterC\nRouterA,RouterB\nRouterC,RouterA\n",
        "site1,site2\nsite2,site3\n",
    ],
)
@pytest.mark.parametrize("above", ["", "My network\n", "from,to\n"])
def test_nodes_named_like_headings_lose_no_link(read, rows, above):
    assert len(read("a.csv", above + rows).links) == rows.count("\n")


def test_headings_named_like_the_nodes_are_headings_beside_other_known_columns(read):
    network = read("a.csv", "Node1,Node2,Capacity\nNode1,Node3,5\nNode3,Node2,6\n")
    assert [link.capacity for link in network.links] == [5, 6]


def test_a_row_of_data_never_outranks_the_header(read):
    assert len(read("a.csv", "from,to,remark\nA,B,cost\nB,C,5\n").links) == 2


def test_a_new_header_after_an_empty_row_starts_another_table(read):
    network = read(
        "a.csv", "from,to\nA,B\n\nfrom,to\nB,C\n\nnode,weight\nA,1\nB,2\nC,3\n\nfrom,to,rate\nA,C,5\n"
    )
    assert ([node.weight for node in network.nodes], len(network.links)) == ([1, 2, 3], 2)
    assert network.demands[0].rate == 5


def test_a_list_of_demands_under_unknown_headings_is_told_what_to_name_them(refused, saved):
    demands = saved("d.csv", "Von,Nach,Menge\nA,B,5\n")
    assert "no header names 'from' and 'to' for the demands" in refused(
        "a.csv", "from,to\nA,B\n", demands=demands
    )


@pytest.mark.parametrize(("heading", "columns"), [("One of", None), ("Choice", "Choice=one_of")])
def test_planned_rows_keep_their_choices(read, heading, columns):
    text = f"id,from,to,{heading},replaces,status\nL,A,C,x,,\n,A,B,g,L,planned\n,B,C,g,,Ｐlanned\n"
    network = read("a.csv", text, columns=columns)
    choices = [(link.one_of, link.replaces) for link in (*network.links, *network.candidates)]
    assert choices == [(None, None), ("g", "L"), ("g", None)]
