import json
from dataclasses import replace

import pytest

import synth
from synth_evaluators.flows import shortfall
from synth_evaluators.scores import delivered
from tests.networks import EXAMPLES, example


def opening(result):
    return " ".join([result._presentation.headline, *result._presentation.notes])


def test_a_flood_says_who_lost_what():
    result = synth.evaluate(EXAMPLES / "utility.yaml", fail="flood-sava")
    outage = json.loads(result.to_json())["outage"]
    assert [each["id"] for each in outage["down"]] == ["flood-sava", "Sisak", "Petrinja", "Novska"]
    assert (outage["cut_off"], outage["offered"], outage["carried"]) == (["Glina", "Kutina"], 254, 66)
    assert outage["unmanaged"] == ["Glina", "Kutina", "Gradiska", "Pozega"]
    camera = {"id": "cctv1", "from": "Osijek", "to": "NCC", "kind": "demand", "rate": 60, "priority": 3}
    assert camera | {"reason": "capacity"} in outage["lost"]
    assert "188 of 254 Mbit/s (74%) of traffic is lost" in opening(result)
    assert "Priority 1 loses 8 Mbit/s: prot1, prot3 (end down)." in opening(result)
    assert "Node that is down" in result._repr_html_()


def test_with_failover_the_sites_that_reach_a_station_stay_managed():
    network = example("utility")
    network = replace(network, management=replace(network.management, failover=True))
    result = synth.evaluate(network, fail=["flood-sava"])
    assert result.outage.unmanaged == ["Glina", "Kutina"]
    assert "Failed over to Osijek: Gradiska, Pozega." in opening(result)


def test_the_scores_are_those_of_what_is_left():
    assert synth.evaluate(EXAMPLES / "ring.yaml").outage is None
    result = synth.evaluate(EXAMPLES / "shared-backup.yaml", fail="C")
    assert (result.scores.connectivity, result.scores.q) == pytest.approx((0.99, 0.99))
    nothing = synth.evaluate(EXAMPLES / "shared-backup.yaml", fail="A,B,C", scores="connectivity,q,delivered")
    assert (nothing.scores.q, nothing.scores.delivered, nothing.outage.carried) == (0, 0, 0)
    assert "3 sites down" in str(nothing)


@pytest.fixture
def clashing(tmp_path):
    file = tmp_path / "clash.yaml"
    file.write_text(
        "risks: [{id: X, probability: 0.1}]\n"
        "links: [{from: A, to: B}, {from: B, to: A, id: X}, {from: B, to: X}, {from: X, to: A/1, risks: [X]}]"
    )
    return file


@pytest.mark.parametrize(
    ("name", "down"),
    [
        ("B/A", [("link", 0), ("link", 1)]),
        ("link:X", [("link", 1)]),
        ("node:X", [("node", 2)]),
        ("risk:X", [("risk", 0), ("link", 3)]),
        ("A/1", [("node", 3)]),
        ("A/1/X,X–A/1", [("link", 3)]),
    ],
)
def test_names(clashing, name, down):
    assert [(each.kind, each.index) for each in synth.evaluate(clashing, fail=name).outage.down] == down


@pytest.mark.parametrize(
    ("name", "message"),
    [("X", "Write node:X or link:X or risk:X"), ("b", "Did you mean 'B'"), ("A/X", "no link joins A and X")],
)
def test_a_name_that_is_unknown_or_ambiguous_is_refused(clashing, name, message):
    with pytest.raises(synth.InputError, match=message):
        synth.evaluate(clashing, fail=name)


@pytest.mark.parametrize(
    "command",
    [synth.evaluate, lambda file: synth.rank([file]), lambda file: synth.optimize(file, add=0, workers=1)],
)
def test_q_comes_with_what_it_overlooks(command):
    text = opening(command(EXAMPLES / "shared-backup.yaml"))
    assert (
        "lack room, which q does not count. The worst single failure for that is link A–B, which loses 90"
        in text
    )
    assert "delivered" in text
    assert "--carry" in text


def test_a_check_of_only_some_failures_says_so(monkeypatch):
    monkeypatch.setattr(shortfall, "MOST_CELLS", 1)
    assert "among the 4 busiest elements" in opening(synth.evaluate(EXAMPLES / "utility.yaml"))


def test_blocked_traffic_is_named_and_is_no_downtime():
    result = synth.evaluate(EXAMPLES / "utility.yaml", scores="q")
    assert "has 9.84% blocked, and 46 hours of downtime a year for the rest" in opening(result)
    assert "Blocked with nothing down, 25 of 254 Mbit/s of traffic: cctv3." in opening(result)


@pytest.fixture
def thin_backup(tmp_path):
    """Demands that share a thin backup, which only `delivered` would widen."""
    file = tmp_path / "thin.yaml"
    file.write_text(
        (EXAMPLES / "shared-backup.yaml").read_text()
        + "candidates:\n  - {from: A, to: B, capacity: 10, weight: 2, availability: 0.9999, id: thin}\n"
        "  - {from: A, to: B, capacity: 100, weight: 2, id: wide}\n"
    )
    return file


def test_delivered_chooses_the_backup_with_room(thin_backup):
    assert synth.optimize(thin_backup, add=1, workers=1).designs[0].added[0].id == "thin"
    result = synth.optimize(thin_backup, add=1, objective="delivered", workers=1)
    assert (result.designs[0].added[0].id, result.optimal, result.inexact) == ("wide", True, {})


def test_a_screened_search_says_so_and_proves_only_its_bound(thin_backup, monkeypatch):
    exact = synth.optimize(thin_backup, add=1, objective="delivered", workers=1).designs[0].scores.delivered
    for name, value in (("EXACT_ELEMENTS", 0), ("SCREENING_STATES", 1), ("USUAL_STATES", 8)):
        monkeypatch.setattr(delivered, name, value)
    result = synth.optimize(thin_backup, add=1, objective="delivered", workers=1)
    assert (result.designs[0].added[0].id, result.optimal) == ("wide", False)
    assert result.interval["delivered"][0] <= exact <= result.bound
    assert "screened" in opening(result)


def test_a_generated_candidate_takes_the_risk_of_the_area_that_it_crosses(tmp_path):
    file = tmp_path / "plain.yaml"
    text = (
        "defaults: {link: {availability: 0.99}}\n"
        "nodes: [{id: A, lat: 0, lon: 0}, {id: B, lat: 0, lon: 2},\n"
        "  {id: C, lat: 1, lon: 2}, {id: D, lat: 1, lon: 1}]\n"
        "links: [{from: A, to: D}, {from: D, to: C}, {from: C, to: B}]\n"
        "risks: [{id: flood, probability: 0.9, lat: LAT, lon: 1, radius_km: 20}]"
    )
    for lat, closes_ring in ((-5, True), (0, False)):
        file.write_text(text.replace("LAT", str(lat)))
        (added,) = synth.optimize(file, add=1, max_length="any", workers=1).designs[0].added
        assert ({added.from_, added.to} == {"A", "B"}) == closes_ring
