import csv
import math
from dataclasses import replace

import pytest

from synth import figures
from synth.presentation import Presentation, Table
from synth.report import write_csv
from tests.command_line import refusal
from tests.synth.report.samples import awkward, two_designs


def rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


def one_column(tmp_path, *cells):
    table = Table("Table", ("Column",), tuple((cell,) for cell in cells))
    write_csv(Presentation("", "", (table,)), tmp_path / "out.csv")
    return rows(tmp_path / "out.csv")


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_the_first_table_takes_the_name_and_the_others_go_beside_it(tmp_path):
    write_csv(two_designs(), tmp_path / "out.csv")
    assert names(tmp_path) == ["out.by-cost.csv", "out.csv", "out.flows.csv", "out.notes.csv"]
    assert len(rows(tmp_path / "out.flows.csv")) == 101
    assert rows(tmp_path / "out.by-cost.csv")[:2] == [["Cost", "Hours"], ["0", "9.9"]]
    assert ["not exact", "q: the routes were truncated."] in rows(tmp_path / "out.notes.csv")


def test_numbers_keep_every_digit_and_the_header_gives_their_unit(tmp_path):
    header, [hours], [empty] = one_column(tmp_path, figures.downtime(1e-7 / 3), None)
    assert (header, float(hours), empty) == (["Column (hours)"], 1e-7 / 3 * 8760, "")


def test_negative_and_unlimited_numbers_stay_numbers(tmp_path):
    assert one_column(tmp_path, figures.amount(-2.5), figures.amount(math.inf), -3)[1:] == [
        ["-2.5"],
        ["inf"],
        ["-3"],
    ]


def test_mixed_units_and_inexact_figures_get_columns_of_their_own(tmp_path):
    assert one_column(tmp_path, figures.downtime(0.5), replace(figures.percent(0.25), exact=False)) == [
        ["Column", "Column (unit)", "Column (exact)"],
        ["4380", "hours", "true"],
        ["0.25", "fraction", "false"],
    ]


@pytest.mark.parametrize("name", ["=1+1", "+a", "-a", "@a", " =a", "\ta", "\ra", "＝a"])
def test_a_name_is_never_a_formula(tmp_path, name):
    assert one_column(tmp_path, name)[1] == [f"'{name}"]


@pytest.mark.parametrize("name", ["Київ", 'a "b", c', "two\nlines", "a=b"])
def test_other_names_read_back_unchanged(tmp_path, name):
    assert one_column(tmp_path, name)[1] == [name]


def test_awkward_titles_make_plain_file_names(tmp_path):
    presentation = awkward()
    write_csv(replace(presentation, tables=presentation.tables * 3), tmp_path / "out.csv")
    assert len(names(tmp_path)) == 4
    assert all(
        name.isascii() and name.replace("-", "").replace(".", "").isalnum() for name in names(tmp_path)
    )


def test_a_file_that_was_not_named_is_replaced_only_if_it_is_the_same_table(tmp_path):
    (tmp_path / "out.flows.csv").write_text("my,own\n1,2\n")
    for _ in range(2):
        write_csv(two_designs(), tmp_path / "out.csv")
    assert (tmp_path / "out.flows.csv").read_text() == "my,own\n1,2\n"
    assert [name for name in names(tmp_path) if "flows" in name] == ["out.flows-2.csv", "out.flows.csv"]


def test_a_table_that_was_read_is_never_written_over(tmp_path):
    links = tmp_path / "links.csv"
    links.write_text("from,to\nA,B\n")
    assert "is being read" in refusal("evaluate", links, "--csv", links)
    assert links.read_text() == "from,to\nA,B\n"
