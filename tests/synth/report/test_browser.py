"""The report in headless Chromium, opened from a file."""

import os
import shutil
from itertools import combinations

import pytest
from playwright.sync_api import sync_playwright

from synth import figures
from synth.presentation import Presentation, Table
from synth.report import write_report
from tests.command_line import text
from tests.networks import EXAMPLES
from tests.synth.report.samples import AWKWARD_NAMES, adding, awkward, only_a_map, scattered, two_designs

PHONE = {"width": 380, "height": 800}
SHOWN_BOXES = """elements => elements.map(each => each.getBoundingClientRect()).filter(box => box.width)
    .map(box => [box.left, box.top + box.height * 0.15, box.right, box.bottom - box.height * 0.15])"""


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("The browser tests need chromium on PATH.")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(
            executable_path=program, args=["--disable-gpu", "--disable-quic"]
        )
        yield launched
        launched.close()


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a report. Every test that does so also holds it to no console message and no request."""
    file = tmp_path / "report.html"
    pages, complaints, requests = [], [], []

    def open_report(presentation=None, **options):
        if presentation is not None:
            write_report(presentation, "synth optimize ring.yaml --add 1", file)
        page = browser.new_page(**options)
        pages.append(page)
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(file.as_uri())
        return page

    yield open_report
    for page in pages:
        page.close()
    assert complaints == []
    assert set(requests) == {file.as_uri()}


def column(page, title, position=1):
    table = page.get_by_role("group", name=title, exact=True)
    return table.locator(f"tr:visible td:nth-child({position})").all_text_contents()


def added_links(page):
    hints = page.locator(".window .marker:visible").evaluate_all(
        "markers => markers.map(each => each.dataset.hint ?? each.querySelector('title').textContent)"
    )
    return [hint.split("\n")[0] for hint in hints if "Added link" in hint]


def test_a_commands_report_opens_with_its_answer_and_ends_with_the_command(opened, tmp_path):
    shown = text("optimize", EXAMPLES / "ring.yaml", "--add", 1, "--report", tmp_path / "report.html")
    page = opened()
    assert shown.startswith(page.locator("h1").inner_text())
    assert len(added_links(page)) == 1
    assert page.locator("footer pre").inner_text().startswith("synth")


@pytest.mark.parametrize("scripts", [True, False])
def test_choosing_a_design_redraws_the_map_and_its_legend(opened, scripts):
    page = opened(two_designs(), java_script_enabled=scripts)
    assert added_links(page) == ["0–3"]
    page.get_by_label("Second").check()
    assert added_links(page) == ["1–4"]
    assert "Added link" in page.locator(".legend:visible").inner_text()
    page.get_by_label("Before").check()
    assert added_links(page) == []
    assert "Added link" not in page.locator(".legend:visible").inner_text()


def test_a_column_sorts_by_value_up_then_down_then_back(opened):
    page = opened(two_designs())
    for expected in ("nine two ten none", "ten two nine none", "ten nine none two"):
        page.get_by_role("button", name="Downtime a year").click()
        assert column(page, "Designs") == expected.split()


def test_a_long_table_sorts_and_filters_its_folded_rows_too(opened):
    page = opened(two_designs())
    title = "Flows, worst first"
    assert column(page, title) == [f"f{n}" for n in range(15)]
    page.get_by_role("button", name="Hops").click()
    assert column(page, title)[:2] == ["f99", "f98"]
    page.get_by_label("Show and print all").check()
    assert len(column(page, title)) == 100
    page.get_by_placeholder("Filter rows").fill("F7")
    assert column(page, title) == [*(f"f{n}" for n in range(79, 69, -1)), "f7"]


def test_pointing_at_a_link_gives_its_details(opened):
    page = opened(two_designs())
    page.locator(".window .marker:visible", has_text="+").hover()
    assert page.get_by_role("tooltip").inner_text().split("\n")[:2] == ["0–3", "Added link"]
    page.locator("h1").hover()
    assert page.get_by_role("tooltip").is_hidden()


@pytest.mark.parametrize("viewport", [{"width": 1200, "height": 900}, PHONE], ids=["desk", "phone"])
def test_zooming_keeps_the_centre_and_shows_more_names_none_overlapping(opened, viewport):
    page = opened(only_a_map(adding("Best", scattered(300), 0, 150)), viewport=viewport)
    counts = []
    for step in range(3):
        if step:
            page.get_by_label("Zoom in").click()
        boxes = page.locator(".names text").evaluate_all(SHOWN_BOXES)
        counts.append(len(boxes))
        for a, b in combinations(boxes, 2):
            assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]
        window, drawing = (page.locator(part).bounding_box() for part in (".window", ".window svg"))
        for start, size in (("x", "width"), ("y", "height")):
            assert drawing[start] + drawing[size] / 2 == pytest.approx(
                window[start] + window[size] / 2, abs=8
            )
    assert 5 < counts[0] < counts[1] < counts[2]


def test_names_stay_text_and_the_page_fits_a_phone(opened):
    page = opened(awkward(), viewport=PHONE)
    assert page.locator("tbody td:first-child").all_text_contents()[:-1] == list(AWKWARD_NAMES[:-1])
    assert page.locator("#x, img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]


def test_many_designs_side_by_side_still_fit_a_printed_page(opened):
    columns = ("Score", *(f"#{rank}" for rank in range(1, 21)))
    row = ("all terminals joined (connectivity)", *[figures.availability(1e-10)] * 20)
    a4_within_margins = {"width": 688, "height": 1000}
    page = opened(Presentation("", "", (Table("Scores", columns, (row,)),)), viewport=a4_within_margins)
    page.emulate_media(media="print")
    assert page.locator("td.number").count() == 20
    assert page.evaluate("document.documentElement.scrollWidth") == a4_within_margins["width"]


def test_printing_shows_the_chosen_design_whole_and_no_controls(opened):
    page = opened(two_designs())
    page.get_by_label("Second").check()
    page.get_by_label("Zoom in").click()
    page.emulate_media(media="print")
    assert page.locator("#map h2:visible").all_text_contents() == ["Second"]
    assert page.locator("input:visible, .zoom:visible").count() == 0
    assert page.locator(".names text:visible").count() == 6
    assert page.locator(".window").evaluate("window => window.scrollWidth <= window.clientWidth")
