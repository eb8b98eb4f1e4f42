"""The files that commit 76c8663 saved still open, whole. Nothing here may be changed."""

import json
import shutil

import pytest

import synth
from tests.release import surface


def read(file):
    return json.loads(file.read_text(encoding="utf-8"))


def assert_holds(now, released, place=""):
    """Everything released is still there. An object may have gained keys."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert key in now, f"{place}.{key}"
            assert_holds(now[key], value, f"{place}.{key}")
    elif isinstance(released, list):
        assert len(now) == len(released), place
        for at, value in enumerate(released):
            assert_holds(now[at], value, f"{place}[{at}]")
    elif released is not None:
        assert now == (pytest.approx(released, rel=1e-9) if isinstance(released, float) else released), place


@pytest.mark.parametrize("extension", surface.FORMATS)
def test_a_saved_network_opens_whole_and_scores_the_same(extension, tmp_path):
    reading = read(surface.HERE / "networks/readings.json")[extension]
    released = reading.get("network") or read(surface.HERE / "networks/saved.json")
    released.pop("format", None)
    network = surface.saved_network(extension)
    synth.save(network, tmp_path / "now.json")
    assert_holds(read(tmp_path / "now.json"), released)
    assert_holds(synth.evaluate(network).to_dict()["scores"], reading["scores"])


@pytest.mark.parametrize("name", surface.SEARCHES)
def test_a_checkpoint_resumes_to_the_same_answer(name, tmp_path):
    """Those for links and for stations were taken in mid-proof, and the others at the end."""
    network, options = surface.SEARCHES[name]
    released = read(surface.HERE / "checkpoints/answers.json")[name]
    was_optimal = released.pop("optimal")
    file = shutil.copy(surface.HERE / f"checkpoints/{name}.json", tmp_path)
    for _ in ("as released", "as saved again"):
        result = synth.optimize(network, **options, workers=1, checkpoint=file)
        assert_holds(surface.designs(result), released)
        assert result.optimal or not was_optimal


def test_a_checkpoint_is_still_refused_for_another_search(tmp_path):
    network, options = surface.SEARCHES["links"]
    file = shutil.copy(surface.HERE / "checkpoints/links.json", tmp_path)
    for other in ({"add": 2}, {"link_availability": 0.5}):
        with pytest.raises(synth.InputError, match="checkpoint"):
            synth.optimize(network, **{**options, **other}, checkpoint=file)
