import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from synth_evaluators import scores
from synth_evaluators.atomic import write_atomically
from synth_evaluators.model import Demand, Design, InputError, Loss, Module, Pin, Reverse, Upgrade, build
from synth_evaluators.model.availability import Given, MeanTimes, OpticalModel, Radio, RadioHop, Rates
from tests.networks import graph, link


@pytest.mark.parametrize(
    ("km", "published"),
    [
        (110, 0.99926),
        (175, 0.99886),
        (200, 0.99866),
        (265, 0.99827),
        (375, 0.99755),
        (440, 0.99711),
        (600, 0.99604),
    ],
)
def test_the_optical_model_gives_the_published_table(km, published):
    assert round(OpticalModel().availability(km), 5) == published


def test_each_source_of_availability_follows_its_formula():
    assert MeanTimes(1e5, 6).availability == pytest.approx(0.99994)
    assert Rates(1, 9).availability == pytest.approx(0.9)
    hop = RadioHop((0.1, 0.2), 0.5, 0.9)
    assert Radio((hop, hop)).availability == pytest.approx(0.324**2)


def test_directions_fail_together_unless_they_are_independent():
    uneven = link(0, 1, 0.9, reverse=Reverse(stated=Given(0.8)))
    assert uneven.span_availability == 0.8
    assert replace(uneven, independent_directions=True).span_availability == pytest.approx(0.72)


def test_removing_a_link_drops_the_paths_pinned_over_it_and_renumbers_the_rest():
    pins = (Pin((0, 2)), Pin((0, 1, 2), (1, 2)))
    network = graph([(0, 2), (0, 1), (1, 2)], demands=(Demand(0, 2, paths=pins),))
    rebuilt = build(network, [link(0, 2)], Design(added=(0,), removed=(0,)))
    assert rebuilt.demands[0].paths == (Pin((0, 1, 2), (0, 1)),)


def test_modules_add_to_what_is_installed_each_way():
    installed = link(0, 1, capacity=5, reverse=Reverse(capacity=2), modules=(Module(10, 1),))
    network = replace(graph([(0, 1)]), links=(installed,))
    (upgraded,) = build(network, [], Design(upgrades=(Upgrade(0, 0, 2),))).links
    assert (upgraded.capacity, upgraded.reverse_capacity) == (25, 22)


def test_an_error_keeps_its_parts_on_the_way_from_a_worker():
    error = pickle.loads(pickle.dumps(InputError("it is wrong", "Mend it", file="a.yaml", place="line 3")))
    assert str(error) == "a.yaml: line 3: it is wrong. Mend it."


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    file = tmp_path / "design.yaml"
    file.write_text("old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(file, "new")
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("design.yaml", "old")]


def test_one_threads_long_sweep_does_not_hold_up_anothers(monkeypatch):
    both_inside = threading.Barrier(2, timeout=30)

    def sweep_beside_the_other(network, settings):
        both_inside.wait()
        return Loss.exactly(0.25)

    monkeypatch.setattr("synth_evaluators.connectivity.unavailability", sweep_beside_the_other)
    with ThreadPoolExecutor(2) as threads:
        losses = threads.map(scores.loss, [graph([(0, 1)])] * 2, ["connectivity"] * 2)
    assert [loss.value for loss in losses] == [0.25, 0.25]
