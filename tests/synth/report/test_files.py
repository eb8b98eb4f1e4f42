"""Reports, plots and notebook output as files and text."""

import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import synth
from synth.presentation import Presentation, Scene, Table
from synth.report import html, notebook_html, write_plot, write_report
from tests.command_line import refusal, run
from tests.networks import EXAMPLES, ring
from tests.synth.report.samples import AWKWARD_NAMES, awkward, only_a_map, two_designs

SIGNATURES = {"html": b"<!DOCTYPE html>", "svg": b"<?xml", "png": b"\x89PNG", "pdf": b"%PDF"}


def written(presentation, path):
    if path.suffix == ".html":
        write_report(presentation, "synth", path)
    else:
        write_plot(presentation, path)
    return path.read_bytes()


@pytest.mark.parametrize("extension", SIGNATURES)
def test_the_same_result_gives_the_same_bytes_from_any_thread(tmp_path, extension):
    paths = [tmp_path / f"{number}.{extension}" for number in range(3)]
    with ThreadPoolExecutor() as pool:
        (content,) = set(pool.map(lambda path: written(two_designs(), path), paths))
    assert content.startswith(SIGNATURES[extension])
    assert b"CreationDate" not in content
    assert sorted(tmp_path.iterdir()) == paths


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("extension", ["png", "pdf"])
def test_matplotlib_draws_awkward_names_as_plain_text(tmp_path, extension):
    assert written(awkward(), tmp_path / f"plot.{extension}").startswith(SIGNATURES[extension])


def test_an_svg_plot_is_valid_xml_with_names_as_text(tmp_path):
    drawing = ElementTree.fromstring(written(awkward(), tmp_path / "plot.svg"))
    tags = {element.tag.partition("}")[2] for element in drawing.iter()}
    assert tags == {"svg", "rect", "g", "path", "circle", "polygon", "text", "title"}
    assert set(AWKWARD_NAMES[:-1]) <= {element.text for element in drawing.findall(".//{*}text")}


def test_a_plot_holds_the_answer_the_legend_the_curves_and_what_is_inexact(tmp_path):
    drawing = written(two_designs(), tmp_path / "plot.svg").decode()
    for words in ("halves the downtime", "Added link", "By cost", "Not exact: q"):
        assert words in drawing


@pytest.mark.parametrize("extension", ["html", "svg"])
def test_an_answer_with_no_map_or_table_is_still_written(tmp_path, extension):
    assert b"Nothing fits." in written(Presentation("Title", "Nothing fits."), tmp_path / f"a.{extension}")


def test_a_report_says_what_it_leaves_out(tmp_path, monkeypatch):
    monkeypatch.setattr(html, "MOST_ROWS", 30)
    monkeypatch.setattr(html, "MOST_ELEMENTS", 30)
    report = written(two_designs(), tmp_path / "a.html").decode()
    assert "70 more rows are left out" in report
    assert "leaves out the last 1 of the 3" in report


def test_what_designs_share_is_drawn_once(tmp_path):
    report = written(only_a_map(*(Scene(str(n), ring(6)) for n in range(5))), tmp_path / "a.html").decode()
    assert report.count("<title>0–1\n") == 1


def test_a_notebook_shows_tables_and_pictures_and_leaves_its_page_alone():
    table = Table("Long", ("Name",), tuple((name,) for name in AWKWARD_NAMES * 3))
    fragment = notebook_html(replace(awkward(), tables=(table,)))
    assert fragment.count('role="img"') == 2
    assert "and 7 more" in fragment
    assert not re.search(r"<(script|style|img|b )|<\w+ id=", fragment)
    assert "<table>" in synth.evaluate(EXAMPLES / "ring.yaml")._repr_html_()


@pytest.mark.parametrize(
    ("option", "name", "reason"),
    [
        ("--report", "network.yaml", "End the name with .html"),
        ("--plot", "map.jpg", "End the name with .svg or .png or .pdf"),
        ("--csv", "tables.xlsx", "End the name with .csv"),
        ("--report", "absent/a.html", "its folder does not exist"),
    ],
)
def test_a_bad_destination_is_refused_before_the_network_is_read(tmp_path, option, name, reason):
    assert reason in refusal("evaluate", tmp_path / "absent.yaml", option, tmp_path / name)
    assert list(tmp_path.iterdir()) == []


def test_each_file_written_is_announced_on_standard_error(tmp_path):
    files = [
        f"--{kind}={tmp_path / name}"
        for kind, name in (("report", "a.html"), ("plot", "a.SVG"), ("csv", "a.csv"))
    ]
    finished = run("evaluate", EXAMPLES / "ring.yaml", *files)
    assert len(list(tmp_path.iterdir())) >= 4
    assert all(str(path) in finished.stderr for path in tmp_path.iterdir())
    assert "Wrote" not in finished.stdout


def test_importing_the_package_loads_no_drawing_library():
    code = "import sys, synth.report; print(sorted({'jinja2', 'matplotlib', 'numpy'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
