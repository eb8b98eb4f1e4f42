from dataclasses import replace

import pytest

import synth
from synth_evaluators.model import UNLIMITED, Reverse
from tests.networks import EXAMPLES
from tests.synth.formats.samples import workbook

MATRICES = (EXAMPLES / "managed-matrices.csv").read_text(encoding="utf-8")
SETTINGS = EXAMPLES / "managed-settings.yaml"
TABLES = dict(block.split("\n", 1) for block in MATRICES.split("\n\n"))
PATH = "from,to\n1,2\n2,3\n"


def test_the_managed_example_as_matrices_has_the_published_scores():
    scores = synth.evaluate(EXAMPLES / "managed-matrices.csv", settings=SETTINGS).scores
    found = (scores.q_stu, scores.q_ikc, scores.q_lower, scores.q_upper)
    assert [round(score, 8) for score in found] == [0.94922188, 0.24941928, 0.18656949, 0.20009017]


def test_blocks_sheets_and_a_folder_are_the_same_form(read, saved):
    expected = read("a.csv", MATRICES, settings=SETTINGS)
    sheets = {title: [line.split(";") for line in table.splitlines()] for title, table in TABLES.items()}
    assert read("a.xlsx", workbook(**sheets), settings=SETTINGS) == expected
    for title, table in TABLES.items():
        saved(f"folder/{title}.csv", table)
    saved("folder/settings.yaml", SETTINGS.read_bytes())
    assert replace(synth.load("folder"), name="") == expected


@pytest.mark.parametrize(
    "text",
    [
        MATRICES.replace("\n\n", "\n"),
        "\n".join(title + table for title, table in TABLES.items()).replace("0\nP", "0\n\nP"),
        MATRICES.replace("Weight", "4. Matrix of weights"),
        MATRICES.replace("∞", "0"),
        MATRICES.split("\n\n", 1)[1],
        "A study\n\n" + MATRICES.replace("\n", ";;\n"),
    ],
    ids=["no gaps", "titles in corners", "a wordy title", "0 for no link", "no adjacency", "padded"],
)
def test_other_layouts_of_the_matrices(read, text):
    assert read("b.csv", text) == read("a.csv", MATRICES)


@pytest.mark.parametrize(
    "text",
    [
        ",1,2,3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n",
        "0,1,2,3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n",
        "0,1,0\n1,0,1\n0,1,0\n",
        "1,2,3\n0,1,0\n1,0,1\n0,1,0\n",
        "1,2,3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n",
        ",3,1,2\n1,∞,-,1\n2,1,1,-\n3,-,inf,1\n",
        ",1,2,3\n1,,1,0\n2,,,1\n3,,,\n",
    ],
    ids=["labelled", "0 in the corner", "bare", "header only", "no corner", "shuffled", "upper half"],
)
def test_an_untitled_matrix_is_adjacency(read, text):
    assert read("matrix.csv", text) == read("list.csv", PATH)


def test_the_two_halves_are_the_two_directions_and_the_diagonal_is_the_nodes(read):
    network = read("capacity.csv", ",A,B,C\nA,7,10,0\nB,2,∞,5\nC,0,0,0\n")
    assert [(x.capacity, x.reverse, x.one_way) for x in network.links] == [
        (10, Reverse(2), False),
        (5, None, True),
    ]
    assert [node.capacity for node in network.nodes] == [7, UNLIMITED, UNLIMITED]


@pytest.mark.parametrize("corner", ["", "Traffic", "From \\ To", "from"])
def test_demands_may_be_a_matrix_with_totals(read, saved, corner):
    matrix = saved("d.csv", f"Busy hour\n{corner},A,B,Total\nA,0,2.5,2.5\nB,4,,4\nTotal,4,2.5,6.5\n")
    network = read("a.csv", "from,to\nA,B\n", demands=matrix)
    assert [(d.source, d.target, d.rate) for d in network.demands] == [(0, 1, 2.5), (1, 0, 4)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",A,B\nA,0,375\nB,375,0\n", "line 2, column C: an adjacency matrix holds 1, 0 or ∞"),
        ("adjacency\n,A,B\nA,0,1\nC,1,0\n", "'B' is not among the rows"),
        ("adjacency\n,A,A\nA,0,1\nB,1,0\n", "the node 'A' repeats"),
        (MATRICES.replace("1;20;10;", "1;20;0;"), "line 12, column C: '0' means no link from '1' to '2'"),
        (MATRICES.replace("10;10;0;0", "10;10;3;0"), "a capacity is given from '1' to '5'"),
        (MATRICES.replace("2;0,9;", "2;9;"), "line 22, column B: availability: '9' is not between"),
        (MATRICES + "\nLinks\nfrom;to\n1;2\n", "both a list of links and a"),
    ],
    ids=lambda _: "",
)
def test_bad_matrices_are_refused_at_their_cell(refused, text, message):
    assert message in refused("a.csv", text)


def demands_of(network):
    return [(network.nodes[d.source].id, network.nodes[d.target].id, d.rate) for d in network.demands]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("A,B,C,node\n0,1,2,A\n3,0,0,B\n0,0,0,C\n", ""),
        ("A,site,B,C\n0,A,1,2\n3,B,0,0\n0,C,0,0\n", ""),
        ("A,0,1,2\nB,3,0,0\nC,0,0,0\n", ""),
        (",A,B,C,Notes\nA,0,1,2,busy\nB,3,0,0,\nC,0,0,0,new\n", "the columns 'Notes'"),
        (",A,B,C\nA,0,1,2,busy\nB,3,0,0\nC,0,0,0\n", "the columns 'E, with no header'"),
        ("No.,Region,Node,A,B,C\n1,N,A,0,1,2\n2,N,B,3,0,0\n3,S,C,0,0,0\n", "the columns 'No.', 'Region'"),
        ("A,B,1\nA,C,2\nB,A,3\n", "two ends and its rate"),
    ],
    ids=[
        "labels last",
        "labels inside",
        "labels left only",
        "notes",
        "a remark",
        "columns before",
        "a bare list",
    ],
)
def test_other_layouts_of_demands(read, saved, text, note):
    network = read("a.csv", "from,to\nA,B\nB,C\n", demands=saved("d.csv", text))
    assert demands_of(network) == [("A", "B", 1), ("A", "C", 2), ("B", "A", 3)]
    assert note in " ".join(network.assumptions)


@pytest.mark.parametrize("rows", [2, 3, 4, 5])
def test_a_bare_list_of_numbered_demands_is_never_taken_for_a_matrix(refused, saved, rows):
    demands = saved("d.csv", "\n".join(["1,3,5", "2,3,2", "3,4,1", "4,5,2", "5,1,4"][:rows]))
    message = refused("a.csv", "from,to\n1,2\n2,3\n3,4\n4,5\n", demands=demands)
    assert "d.csv: line 1: these numbers could be a list with no header, or a matrix" in message


def test_a_header_of_numbers_from_0_names_the_nodes(read):
    assert read("a.csv", "0,1,2\n0,1,0\n1,0,1\n0,1,0\n") == read("b.csv", "from,to\n0,1\n1,2\n")


def test_numbering_the_nodes_of_a_matrix_is_said(read, refused, saved):
    demands = saved("d.csv", "0,1,0\n2,0,0\n0,0,0\n")
    assert "numbered from 1" in " ".join(read("a.csv", PATH, demands=demands).assumptions)
    assert "numbered from 1): there is no node '1'" in refused(
        "b.csv", "from,to\nA,B\nB,C\n", demands=demands
    )


def test_matrices_with_no_ids_follow_the_table_of_nodes(read):
    book = workbook(
        nodes=[["id"], ["C"], ["A"], ["B"]],
        adjacency=[[0, 1, 0], [1, 0, 1], [0, 1, 0]],
        traffic=[[0, 0, 7], [0, 0, 0], [0, 0, 0]],
    )
    network = read("a.xlsx", book)
    assert demands_of(network) == [("C", "B", 7)]
    assert "the order of the table of nodes" in " ".join(network.assumptions)


@pytest.mark.parametrize("corner", ["", "From"])
def test_a_matrix_of_nodes_named_like_headings_is_no_list(read, saved, corner):
    matrix = f"{corner},Site A,Site B,Site C\nSite A,0,1,0\nSite B,1,0,1\nSite C,0,1,0\n"
    network = read("a.csv", matrix, demands=saved("d.csv", matrix))
    assert ([node.id for node in network.nodes], len(network.links)) == (["Site A", "Site B", "Site C"], 2)
    assert len(network.demands) == 4
