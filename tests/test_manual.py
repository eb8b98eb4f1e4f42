"""The manual's commands and code run, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from typer.main import get_command

from synth.cli.app import app
from tests.command_line import run

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```", re.DOTALL | re.MULTILINE)
STUDY = ROOT / "docs" / "study.md"


def page_name(page):
    return page.relative_to(ROOT).as_posix()


@pytest.fixture
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def run_commands(block):
    """What the block's `synth` commands print, and what they warn of."""
    printed = warned = ""
    for line in block.replace("\\\n", " ").splitlines():
        if line.startswith("synth "):
            finished = run(*shlex.split(line, comments=True)[1:])
            assert finished.exit_code == 0, f"{line}\n{finished.stderr}"
            printed, warned = printed + finished.stdout, warned + finished.stderr
    return " ".join(printed.split()), warned


@pytest.mark.parametrize(
    "page", [page for page in PAGES if page != STUDY and BLOCK.search(page.read_text())], ids=page_name
)
def test_a_pages_commands_and_code_run_in_order(page, beside_the_examples):
    namespace = {}
    for language, block in BLOCK.findall(page.read_text()):
        if language == "python":
            exec(compile(block, page_name(page), "exec"), namespace)
        else:
            run_commands(block)


def test_the_study_quotes_what_its_commands_print(beside_the_examples, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")  # so that no cell of a table wraps
    _, *parts = BLOCK.split(STUDY.read_text())
    first, *steps = zip(parts[1::3], parts[2::3], strict=True)
    assert "Warning" in run_commands(first[0])[1]
    for block, prose in steps:
        printed, warned = run_commands(block)
        assert "Warning" not in warned
        quotation = " ".join(re.findall(r"^> (.*)", prose, re.MULTILINE))
        assert quotation
        for passage in quotation.split("…"):
            assert passage.strip() in printed
    report = Path("proposal.html").read_text()
    assert "2,192,560" in report
    assert "Cost against downtime" in report


def test_every_link_in_the_manual_leads_to_a_file_and_heading():
    for page in PAGES:
        for file, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page_name(page)} links to {file}"
            if heading:
                titles = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]
                assert heading in anchors, f"{page_name(page)} links to {file}#{heading}"


def test_the_manual_names_every_command_and_option():
    manual = "".join(page.read_text() for page in PAGES)
    for name, command in get_command(app).commands.items():
        options = [option for parameter in command.params for option in parameter.opts if option[0] == "-"]
        assert [word for word in (f"synth {name}", *options) if not names(manual, word)] == []


def names(text, word):
    return re.search(rf"(?<![\w-]){re.escape(word)}(?![\w-])", text) is not None


def test_a_longer_option_does_not_name_a_shorter_one():
    assert names("give `--to B`", "--to")
    assert not names("--top 5", "--to")
    assert not names("--backup-route", "--backup")
