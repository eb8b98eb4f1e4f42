"""What a program written against commit 76c8663 may use. Additions pass; nothing here may be changed."""

import contextlib
import json

import pytest

import synth
from tests.command_line import answer, app
from tests.release import surface

RELEASED = json.loads((surface.HERE / "surface.json").read_text(encoding="utf-8"))


def test_the_public_names_remain():
    assert set(RELEASED["names"]) <= set(synth.__all__)
    assert isinstance(synth.load(surface.RING), synth.Network)


@pytest.mark.parametrize("name", ["InputError", "LimitError", "UnreachableError", "SynthError"])
def test_an_error_keeps_its_attributes(name):
    error = getattr(synth, name)("problem", "remedy", file="file", place="place")
    assert isinstance(error, synth.SynthError)
    assert (error.problem, error.remedy, error.file, error.place) == ("problem", "remedy", "file", "place")


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_a_command_keeps_its_flags(command):
    assert RELEASED["flags"][command].items() - surface.flags(app)[command].items() == set()


@pytest.mark.parametrize("name", RELEASED["parameters"])
def test_a_function_keeps_its_parameters_and_their_defaults(name):
    released, now = RELEASED["parameters"][name], surface.parameters(getattr(synth, name))
    assert now["positional"][: len(released["positional"])] == released["positional"]
    for parameter, default in released["defaults"].items():
        assert parameter in now["defaults"]
        assert default in ("required", now["defaults"][parameter]), parameter
    for parameter, default in now["defaults"].items():
        assert default != "required" or released["defaults"].get(parameter) == "required", parameter


@pytest.mark.parametrize("name", RELEASED["options"])
def test_a_function_keeps_its_shared_keywords(name, tmp_path):
    arguments = {
        "convert": [surface.RING, tmp_path / "out.yaml"],
        "from_networkx": [synth.to_networkx(synth.load(surface.RING))],
        "protect": [surface.RING, "a", "d"],
        "rank": [[surface.RING, surface.RING]],
    }.get(name, [surface.RING])
    keywords = {"add": 1, "strategy": "greedy"} if name == "optimize" else {}
    assert getattr(synth, name)(*arguments, **keywords, **dict.fromkeys(RELEASED["options"][name]))
    with pytest.raises(TypeError):
        getattr(synth, name)(*arguments, **keywords, no_such_keyword=None)


@pytest.mark.parametrize("name", surface.CALLS)
def test_a_command_keeps_its_json_keys(name, tmp_path):
    with contextlib.chdir(tmp_path):
        printed = answer(*surface.command_line(name))
    assert set(RELEASED["keys"][name]) - surface.keys(printed) == set()


@pytest.mark.parametrize("name", surface.CALLS)
def test_a_result_keeps_its_attributes_and_methods(name, tmp_path):
    with contextlib.chdir(tmp_path):
        result = surface.call(name)
    assert set(RELEASED["attributes"][name]) - surface.attributes(result) == set()
    assert set(RELEASED["keys"][name]) - surface.keys(json.loads(result.to_json())) == set()
