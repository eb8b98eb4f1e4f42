"""--columns and --sheets, and the warnings that ask for them."""

import pytest

import synth
from tests.command_line import answer, run
from tests.synth.formats.samples import workbook

CLEAN = "from,to,length_km,availability\nA,B,12,0.999\nB,C,0.5,0.99\n"
OWN = "Von;Nach;Strecke, gesamt;Güte (%)\nA;B;12000;99,9\nB;C;500;99\n"
MEANT = "von=from,Nach=to,Strecke, gesamt=length_km (m),Güte=availability"
BOOK = workbook(
    Links=[["from", "to"], ["A", "C"]],
    North=[["from", "to"], ["A", "B"]],
    South=[["from", "to"], ["B", "C"]],
    Plans=[["from", "to", "Preis"], ["C", "A", 7]],
)


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        (OWN, MEANT),
        (OWN, "1=from,2=to,3=length_km (m),4=availability"),
        ("Title\n\n" + OWN, {"Von": "from", "Nach": "to", 3: "length_km (m)", 4: "availability"}),
        ("A B 12 0.999\nB C 0.5 0.99\n", "3=length_km,4=availability"),
        ("0.999,B,A,12\n0.99,C,B,0.5\n", "3=from,2=to,4=length_km,1=availability"),
        (CLEAN.replace("length_km", "weight"), "weight=length_km"),
        (CLEAN.replace("length_km", "Trasse km"), "Trasse km=length_km"),
    ],
)
def test_columns_say_what_a_table_means(read, content, columns):
    network = read("a.txt", content, columns=columns)
    assert (network, network.warnings) == (read("clean.csv", CLEAN), ())


def test_settings_may_say_it_and_the_option_outranks_them(read, saved):
    settings = saved("s.yaml", "columns: {Von: from, Nach: to, 3: length_km (m), 4: weight}\nsnap: 5")
    assert read("a.csv", OWN, settings=settings, columns="4=availability") == read("clean.csv", CLEAN)


def test_a_meaning_applies_to_the_tables_that_have_its_field(read, saved):
    beside = {"nodes": saved("n.csv", "id,lat,lon\nA,1,2\nB,3,4\n"), "demands": saved("d.csv", "A,B,5\n")}
    network = read("a.txt", "A B 0.5\n", columns="1=from,2=to,3=availability,demands:3=rate", **beside)
    assert (network.links[0].availability, network.nodes[1].lon, network.demands[0].rate) == (0.5, 4, 5)


def test_columns_name_a_graphs_attributes_too(read):
    text = 'graph [ node [ id 0 town "P" ] node [ id 1 town "Q" ] edge [ source 0 target 1 up 0.95 ] ]'
    assert "--columns up=availability" in read("a.gml", text).warnings[0]
    network = read("a.gml", text, columns="town=id,up=availability")
    assert (network.nodes[0].id, network.links[0].availability, network.warnings) == ("P", 0.95, ())


def test_named_sheets_add_up_and_set_aside_another_of_their_kind(read):
    network = read("a.xlsx", BOOK, sheets="north=links,South=links,Plans=candidates", columns="Preis=cost")
    assert [network.link_name(link) for link in network.links] == ["A–B", "B–C"]
    assert [link.cost for link in network.candidates] == [7]
    assert ["sheet 'Links', row 1: the table is skipped" in each for each in network.warnings] == [True]


def test_sheets_name_titled_blocks_and_a_folders_files(read, saved):
    text = "Kabel\nfrom,to\nA,B\n\nAlt\nfrom,to\nA,C\n\nLast\nfrom,to\nB,A\n"
    network = read("a.csv", text, sheets={"Kabel": "links", "Alt": "unused", "Last": "demands"})
    assert (len(network.links), len(network.demands), network.warnings) == (1, 1, ())
    saved("net/kabel.csv", "from,to\nA,B\n"), saved("net/last.csv", "from,to\nB,A\n")
    assert synth.load("net", sheets="kabel=links,last.csv=demands").demands == network.demands


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": "km"}, "--columns: 'km' is not a list of NAME=MEANING"),
        ({"columns": "km=lenght_km"}, "Did you mean 'length_km'?"),
        ({"sheets": "a=cables"}, "--sheets: 'cables' is not known"),
        ({}, "--columns Von=from,Nach=to"),
    ],
)
def test_a_refusal_shows_how_to_say_it(refused, options, message):
    assert message in refused("a.csv", OWN, **options)


def test_a_name_that_no_table_has_is_warned_of(read):
    (warning,) = read("a.csv", CLEAN, columns="lenght_km=weight").warnings
    assert (
        "--columns names 'lenght_km', which is in no table that was read. Did you mean 'length_km'?"
        in warning
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("from,to,Trasse\nA,B,12\n", "no length_km or availability is read for the links"),
        ("from,to,km,Güte\nA,B,12,99.9\n", "--columns 'Güte=availability (%)'"),
        ("from,to\nA,B\n\nDemands\nfrom,to,Menge\nA,B,5\n", "--columns Menge=rate"),
        ("from,to\nA,B\nB,C\nD,E\n", "in 2 parts. No link joins 'D', 'E' to the largest, of 3 nodes"),
        ("from,to\nOslo,B\nB,OSLO\n", "'Oslo' and 'OSLO' are read as different nodes"),
        ("from,to,status\nA,B,upgrade planned\n", "'upgrade planned' are read as built"),
        ("from,to,status\nA,B,planned\n", "--columns status=unused"),
    ],
)
def test_a_doubtful_reading_is_warned_of(read, text, words):
    assert [words in warning for warning in read("a.csv", text).warnings] == [True]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("from,to,Jahr\nA,B,1999\n", {"columns": "Jahr=unused"}),
        ("from,to,Jahr,availability\nA,B,1999,0.9\n", {}),
        ("No,from,to\n1,A,B\n2,B,C\n3,C,A\n", {}),
        ("from,to,status\nA,B,live\nB,C,planned\n", {}),
        ("name,lat,lon,people\nA,1,2,500\nB,3,4,900\n", {}),
        ("1 2\n2 3\n3 1\n", {}),
    ],
)
def test_a_sound_reading_is_not(read, text, options):
    assert read("a.txt", text, **options).warnings == ()


@pytest.mark.parametrize(
    "command",
    ["evaluate", "optimize --add 1", "rank b.csv", "analyze", "protect --from A --to B", "convert b.yaml"],
)
def test_every_command_warns_on_standard_error_and_above_its_result(saved, command):
    saved("a.csv", "from,to,Trasse\nA,B,12\nB,C,5\nC,D,9\nD,A,1\n"), saved("b.csv", CLEAN)
    name, *rest = command.split()
    arguments = (name, *rest, "a.csv") if name == "rank" else (name, "a.csv", *rest)
    finished = run(*arguments)
    line = f"Warning: {answer(*arguments)['warnings'][0]}"
    assert "'Trasse'" in line
    assert finished.stdout.splitlines()[0] == line
    assert finished.stderr.count(line) == 1


def test_a_report_has_the_warning_above_its_headline(saved, tmp_path):
    synth.evaluate(saved("a.csv", "from,to,<b>\nA,B,12\n"), report="r.html")
    above = (tmp_path / "r.html").read_text().partition("<h1")[0]
    assert "Warning:" in above
    assert "&lt;b&gt;" in above


def test_an_unknown_unit_of_length_in_a_column_of_its_own_is_warned_of(tmp_path):
    file = tmp_path / "links.csv"
    file.write_text("from,to,length,length_unit\nA,B,900,ft\nB,C,900,m\n")
    network = synth.load(file)
    assert [link.length_km for link in network.links] == pytest.approx([900, 0.9])
    assert any("'ft' are read as km" in warning for warning in network.warnings)
