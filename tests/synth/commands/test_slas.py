"""Promises, prices and choices, as a planner meets them."""

import json
from dataclasses import replace

import pytest

import synth
from tests.command_line import answer, refusal, text
from tests.networks import example

TWO_SITES = {
    "links": [{"id": "radio", "from": "A", "to": "B", "availability": 0.99, "length_km": 100}],
    "candidates": [
        {
            "id": "dig",
            "from": "A",
            "to": "B",
            "availability": 0.9999,
            "length_km": 120,
            "cost_per_km": 1,
            "replaces": "radio",
        },
        {
            "id": "lease",
            "from": "A",
            "to": "B",
            "availability": 0.99,
            "length_km": 400,
            "cost": 10,
            "opex": 30,
        },
    ],
    "demands": [{"id": "Bank", "from": "A", "to": "B", "rate": 5, "sla": 0.9999}],
}


@pytest.fixture
def saved(tmp_path):
    def save(demand=(), **changes):
        data = TWO_SITES | {"demands": [TWO_SITES["demands"][0] | dict(demand)]} | changes
        (path := tmp_path / "net.json").write_text(json.dumps(data))
        return path

    return save


def added(result):
    return [(each["id"], each["index"], each["cost"]) for each in result["designs"][0]["added"]]


def test_the_isp_misses_three_slas():
    result = synth.evaluate(example("isp"), scores=["q"])
    missed = {each.id: round(each.reliability, 8) for each in result.slas if not each.met}
    assert missed == {"BankA": 0.99560880, "BorderGuard": 0.99490964, "Hospital": 0.99495339}
    assert "Of 7 SLAs, 3 are missed" in " ".join(str(result).split())
    assert "−2,255 min  594 km, 2.97 ms" in str(result)


def test_three_links_meet_the_isps_slas():
    result = synth.optimize(
        example("isp"), meet_slas=True, years=3, strategy="exact", top=1, scores=["q"], workers=1
    )
    best = result.designs[0]
    assert ([each.id for each in best.added], best.cost, result.optimal) == (
        ["B01", "B04", "B14"],
        2_072_560,
        True,
    )
    assert round(best.slas[0].reliability, 8) == 0.99995049


def test_criticality_protects_the_substation():
    network = example("critical")
    plain = replace(network, demands=tuple(replace(each, criticality=1.0) for each in network.demands))
    best = [synth.optimize(each, add=1, workers=1).designs[0].added[0].to for each in (network, plain)]
    assert best == ["Substation", "Camera"]


@pytest.mark.parametrize("strategy", ["auto", "greedy", "local", "exact", "ilp"])
def test_the_years_decide_between_leasing_and_digging(saved, strategy):
    asked = ("optimize", saved(), "--meet-slas", "--strategy", strategy, "--workers", 1, "--years")
    assert added(answer(*asked, 3)) == [("lease", 1, 100)]
    result = answer(*asked, 4)
    assert added(result) == [("dig", 0, 120)]
    assert result["designs"][0]["removed"] == [{"from": "A", "to": "B", "id": "radio", "index": 0}]


def test_a_slow_lease_is_no_backup_and_the_saved_design_has_its_price(saved, tmp_path):
    output = tmp_path / "best.yaml"
    result = answer(
        "optimize", saved({"max_latency_ms": 1, "paths": [["A", "B"]]}), "--meet-slas", "--output", output
    )
    assert added(result) == [("dig", 0, 120)]
    assert "give --years" in " ".join(result["assumptions"])
    (flow,) = answer("evaluate", output)["flows"]
    assert (flow["id"], flow["latency_ms"], flow["reliability"]) == ("Bank", [0.6], 0.9999)
    assert synth.load(output).stated_price() == 120
    assert "Bank A B 0.9999 met 0 missed −5,203" in text("rank", output, saved())


def test_generated_candidates_take_the_prices_and_the_route_factor(saved):
    nodes = [{"id": name, "lat": 0, "lon": lon} for name, lon in (("A", 0), ("B", 1), ("C", 2))]
    defaults = {"route_factor": 1.5, "link": {"cost": 7, "cost_per_km": 2, "opex": 5}}
    links = [{"from": "A", "to": "B"}, {"from": "B", "to": "C"}]
    path = saved(nodes=nodes, links=links, candidates=[], defaults=defaults)
    result = answer("optimize", path, "--add", 1, "--years", 2, "--max-length", 334)
    assert result["designs"][0]["cost"] == pytest.approx(7 + 2 * 1.5 * 222.39 + 10, abs=0.01)


@pytest.mark.parametrize(
    ("demand", "changes", "words"),
    [
        ({"max_latency_ms": 0.55}, {}, "at most 0.99. Delay stands in the way"),
        ({}, {"nodes": [{"id": "A", "availability": 0.999}, {"id": "B"}]}, "end nodes limit it to 0.999,"),
        ({"sla": 0.999999999}, {}, "Too few separate routes"),
        ({}, {"defaults": {"link": {"capacity": 4}}}, "Capacity stands in the way"),
        (
            {},
            {"nodes": [{"id": "A", "max_links": 1}, {"id": "B"}], "candidates": TWO_SITES["candidates"][1:]},
            "choices (max_links)",
        ),
    ],
)
def test_an_sla_that_cannot_be_met_says_what_is_in_the_way(saved, demand, changes, words):
    message = refusal("optimize", saved(demand, **changes), "--meet-slas", "--workers", 1, status=3)
    assert "Bank (A→B)" in message
    assert words in message


def test_meet_slas_needs_an_sla(saved):
    message = refusal("optimize", saved(demands=[{"from": "A", "to": "B"}]), "--meet-slas")
    assert "--meet-slas: no demand has an SLA" in message
