import re
from dataclasses import replace

import pytest

import synth
from synth import figures
from synth_evaluators.model import Demand, Placement, Routing
from tests.command_line import answer, refusal, text
from tests.networks import EXAMPLES, example, grid, link, ring

MODULAR = (EXAMPLES / "modular-1.yaml", EXAMPLES / "modular-2.yaml")


def test_the_second_modular_structure_ranks_first():
    result = answer("rank", *MODULAR, "--objective", "w_str")
    assert [design["source"] for design in result["designs"]] == [str(MODULAR[1]), str(MODULAR[0])]
    assert [design["scores"]["w_str"] for design in result["designs"]] == pytest.approx(
        [0.75380605, 0.43715639], abs=5e-9
    )


def test_a_baseline_shows_what_each_design_changes():
    assert "+ 1–18; + 16–18; + 18–19; − 1–16" in text("rank", MODULAR[1], "--baseline", MODULAR[0])


def test_the_default_objective_applies_to_every_design():
    assert synth.rank([example("managed"), example("ring")]).objective == "connectivity"
    assert "q needs demands" in refusal("rank", MODULAR[0], EXAMPLES / "ring.yaml", "--objective", "q")


def test_a_tie_goes_to_fewer_links():
    lean = replace(ring(4), name="lean")
    padded = replace(lean, links=(*lean.links, link(0, 2, 0.0)), name="padded")
    assert [design.name for design in synth.rank([padded, lean]).designs] == ["lean", "padded"]


def test_one_choice_of_default_weight_holds_for_all_designs():
    by_length = synth.load("sndlib:polska")
    result = synth.rank([by_length, replace(by_length, weight_by_length=False)], objective="q")
    assert result.designs[0].scores == result.designs[1].scores
    assert "default weight is 1 in all of them" in result.assumptions[0]


def test_a_caveat_names_the_designs_that_it_concerns():
    shown = text("rank", EXAMPLES / "managed.yaml", EXAMPLES / "ring.yaml", "--scores", "q")
    assert re.search(r"#2 [^#]*: q is not given: it needs demands. #2 [^#]*: Nodes are assumed never", shown)
    assert re.search(r"#1 [^#]*: 5 terminals are themselves down", shown)


def test_designs_that_differ_in_more_than_links_are_said_to():
    one_way = replace(ring(4), demands=(Demand(0, 2),))
    two_way = replace(ring(4), demands=(Demand(0, 2, two_way=True),), routing=Routing(max_routes=1))
    notes = " ".join(synth.rank([one_way, two_way], objective="q").assumptions)
    assert "different demands" in notes
    assert "different routing rules" in notes


def test_a_baseline_shows_altered_links_and_moved_stations():
    old = ring(4)
    first, second, *others = old.links
    links = (replace(first, capacity=5), replace(second, source=2, target=1), *others)
    new = replace(old, links=links).with_placement(Placement(2, (0,)))
    (row,) = synth.rank([new], baseline=old)._present().tables[0].rows
    assert row[-1] == "0–1: capacity unlimited to 5; stations at 2 (central) and 0"


def test_each_interval_names_its_design():
    designs = [replace(grid(9, up), name=str(up)) for up in (0.99, 0.999)]
    result = synth.rank(designs, tolerance=0.5, memory_limit=100_000)
    lines = result._present().inexact
    assert [line.split(": ")[:2] for line in lines] == [
        [heading, "connectivity, unavailability"] for heading in ("#1", "#2")
    ]
    for line, design in zip(lines, result.designs, strict=True):
        assert figures.limits(*design.interval["unavailability"]) in line


def test_advice_on_room_is_given_only_when_the_best_design_lacks_it():
    def design(capacity, availability):
        links = [("A", "B", 20), ("B", "C", capacity), ("C", "A", 20)]
        return synth.load(
            {
                "nodes": list("ABC"),
                "links": [
                    {"from": a, "to": b, "capacity": room, "availability": availability}
                    for a, b, room in links
                ],
                "demands": [{"id": name, "from": "A", "to": "B", "rate": 6} for name in "xy"],
                "routing": {"max_routes": 2},
            }
        )

    for best, other in ((10, 20), (20, 10)):
        shown = " ".join(str(synth.rank([design(best, 0.999), design(other, 0.9)])).split())
        assert "lack room" in shown
        assert ("optimize --carry" in shown) == (best == 10)
