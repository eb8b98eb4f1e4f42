import pytest
from hypothesis import given, settings

import synth
from synth_evaluators.protection import restoration
from tests.command_line import answer, refusal, text
from tests.networks import EXAMPLES, graph, grid, random_network, seeds

BRIDGE = ("protect", EXAMPLES / "bridge.yaml", "--from", 1, "--to", 4)


def rows(*options):
    return {row["name"]: row for row in answer(*BRIDGE, *options)["schemes"]}


def test_the_usual_table_has_every_scheme_and_every_scope():
    assert list(rows()) == [
        "none",
        *(f"1+1 {scope}" for scope in ("route", "link", "node", "segment", "ring", "p-cycle")),
        "restoration",
        "none, 2 routes",
        "1:2 route",
        "(1:1)^2 route",
        "2:2 route",
        "restoration, 2 routes",
    ]


def test_a_row_has_its_routes_availability_downtime_and_spare_capacity():
    row = rows("--route", "1,2,4")["1+1 link"]
    assert (row["routes"], row["backup_routes"]) == ([["1", "2", "4"]], [["1", "3", "2"], ["2", "3", "4"]])
    assert (row["availability"], row["downtime_hours"]) == pytest.approx((0.96309, 0.03691 * 8760))
    assert row["spare_capacity"] == 4


def test_a_scheme_that_is_not_possible_shows_its_cut():
    row = rows()["1:2 route"]
    assert (row["possible"], row["availability"]) == (False, None)
    assert [(each["from"], each["to"]) for each in row["cut"]] == [("2", "4"), ("3", "4")]
    assert "only 2 node-disjoint routes from 1 to 4. The cut: 2–4, 3–4." in text(*BRIDGE)


def test_schemes_and_scopes_choose_the_rows():
    assert list(rows("--scopes", "link", "--working", 1)) == [
        "1+1 link",
        "1:1 link",
        "(1:1)^1 link",
        "2:1 link",
    ]
    assert list(rows("--schemes", "restoration")) == ["restoration", "restoration, 2 routes"]


def test_given_routes_may_overlap_and_then_fail_together():
    row = rows("--route", "1,2,4", "--backup-route", "1,2,3,4")["1+1 route"]
    assert row["availability"] == pytest.approx(0.9 * (1 - 0.1 * 0.19))


def test_a_given_cycle_serves_the_ring_and_the_p_cycle():
    found = rows("--cycle", "1,2,4,3", "--route", "1,2,3,4")
    assert found["1+1 ring"]["availability"] == pytest.approx(0.9639)
    assert len(found["1+1 p-cycle"]["backup_routes"]) == 4


@pytest.mark.parametrize("route", ["0,1", [0, 1], ["0", "1"], [[0, 1]], ["0,1"]])
def test_given_routes_take_different_parallel_links(route):
    result = synth.protect(graph([(0, 1)] * 2), 0, 1, route=route, backup_route=route)
    assert result.schemes[1].availability == pytest.approx(0.99)


def test_an_interval_stands_as_a_value_only_within_the_tolerance(monkeypatch):
    name = "restoration, 2 routes"
    exact = synth.protect(grid(4), 0, 15, schemes="restoration").schemes[1].availability
    monkeypatch.setattr(restoration, "MAX_CELLS", 500)
    strict, tolerant = (synth.protect(grid(4), 0, 15, schemes="restoration", tolerance=t) for t in (None, 2))
    low, high = strict.interval[name]
    assert low < exact < high
    assert strict.schemes[1].availability is None
    assert tolerant.schemes[1].availability == pytest.approx((low + high) / 2)
    assert name in strict.inexact.keys() & tolerant.inexact.keys()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--route 1,4", "no link leads from '1' to '4'"),
        ("--route 1,2,3", "between the two ends"),
        ("--route 1,2,3,2,4", "none twice"),
        ("--backup-route 1,3,2", "no section runs from '1' to '2'"),
        ("--cycle 1,2,3", "both ends"),
        ("--disjoint none", "link, node, risk"),
        ("--scopes ring --schemes m:n", "is offered"),
        ("--scopes rings", "Did you mean 'ring'"),
        ("--scopes route --cycle 1,2,4,3", "--cycle: none of the schemes asked for uses it"),
        ("--schemes 1:n --backups 3", "--backups: none of the schemes"),
        ("--schemes restoration --route 1,2,4", "--route: none of the schemes"),
        ("--scopes ring --backup-route 1,3,4", "--backup-route: none of the schemes"),
        ("--working 17", "at most 16"),
        ("--to 9", "there is no node '9'"),
    ],
)
def test_bad_options_are_refused(options, words):
    assert words in refusal(*BRIDGE, *options.split())


def test_each_scheme_has_a_map():
    scenes = {scene.label: scene for scene in synth.protect(EXAMPLES / "bridge.yaml", 1, 4)._present().scenes}
    assert scenes["1+1 route"].marked_links == {0: "working", 3: "working", 1: "backup", 4: "backup"}
    assert set(scenes["1:2 route"].weak_links) == {3, 4}


@settings(max_examples=settings.default.max_examples // 3)
@given(seeds)
def test_any_connection_can_be_shown(seed):
    result = synth.protect(random_network(seed), 0, 1, disjoint=("link", "node", "risk")[seed % 3])
    assert "from 0 to 1" in str(result).splitlines()[0]
    assert '"inexact": {}' in result.to_json()


def test_a_scheme_stopped_by_a_limit_is_not_called_impossible():
    result = synth.protect(grid(6), 0, 35, schemes="restoration", working=1, method="enumeration")
    assert str(result).startswith("A limit was passed")
