import json
from dataclasses import asdict
from pathlib import Path

import pytest

import synth
from synth_evaluators.model import Routing
from synth_evaluators.model.availability import OpticalModel
from tests.command_line import answer, refusal, run, text
from tests.networks import EXAMPLES, example
from tests.synth.formats import field_reference

pytestmark = pytest.mark.usefixtures("saved")


def test_convert_says_what_the_target_cannot_hold():
    assert answer("convert", EXAMPLES / "managed.yaml", "out.json")["lost"] == []
    assert "SNDlib cannot hold: defaults, management, routing" in text("convert", "out.json", "out.txt")


def test_a_csv_set_names_the_options_that_read_it_back():
    (advice,) = answer("convert", EXAMPLES / "managed.yaml", "out.csv")["lost"]
    answer("convert", "out.csv", "back.yaml", *advice.partition(": add ")[2].split())
    assert synth.load("back.yaml") == example("managed")


@pytest.mark.parametrize("out", ["links.csv", "out.csv"])
def test_convert_never_replaces_a_file_that_it_reads(saved, out):
    saved("links.csv", "from,to\nA,B\n")
    saved("out.demands.csv", original := "from,to,notes\nA,B,keep me\n")
    assert "is being read" in refusal("convert", "links.csv", out, "--demands", "out.demands.csv")
    assert (Path("out.demands.csv").read_text(), Path("out.csv").exists()) == (original, False)


def test_an_unknown_target_is_refused_before_the_reading():
    assert "out.docx: its extension names no format" in refusal("convert", "absent.yaml", "out.docx")
    assert "absent.yaml: there is no such file" in refusal("convert", "absent.yaml", "out.yaml")


@pytest.mark.parametrize("option", ["--encoding", "--decimal", "--rate-unit"])
def test_a_bad_reading_option_is_named(option):
    assert option in refusal("convert", EXAMPLES / "ring.yaml", "out.yaml", option, "nonsense")


def test_networks_lists_the_names_that_contain_a_text():
    expected = {"name": "sndlib:polska", "nodes": 12, "links": 18, "demands": 66, "geographic": True}
    assert answer("networks", "POLSKA")["networks"] == [expected]
    assert "sndlib:polska 12 18 66 geographic" in text("networks", "sndlib")


def test_the_starter_file_reads_with_its_commented_sections_too(saved):
    text("example")
    head, mark, tail = Path("network.yaml").read_text().partition("# management:")
    whole = head + "\n".join(line[2:] for line in (mark + tail).splitlines() if ":" in line)
    assert synth.load("network.yaml").management is None
    assert synth.load(saved("whole.yaml", whole)).routing == Routing()


def test_the_starter_file_replaces_another_only_by_force(saved):
    saved("mine.yaml", "mine")
    assert "--force" in refusal("example", "mine.yaml")
    assert Path("mine.yaml").read_text() == "mine"
    text("example", "mine.yaml", "--force")
    assert synth.load("mine.yaml").name == "my network"


def test_the_schema_is_closed_and_states_the_models_defaults():
    schema = json.loads(run("schema").stdout)
    assert {each["additionalProperties"] for each in (schema, *schema["$defs"].values())} == {False}
    for name, model in (("Routing", Routing()), ("Optical", OpticalModel())):
        fields = schema["$defs"][name]["properties"]
        assert {key: field.get("default") for key, field in fields.items()} == asdict(model)


def test_the_field_reference_is_current():
    page = field_reference.PAGE.read_text(encoding="utf-8")
    assert page == field_reference.refreshed(page), f"run: python -m {field_reference.__name__}"
