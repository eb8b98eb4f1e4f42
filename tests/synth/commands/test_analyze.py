from dataclasses import replace

import pytest
from hypothesis import given, settings

import synth
from synth_evaluators.analysis import failure_load, weak_points
from synth_evaluators.model import Demand, Node, Risk
from tests.command_line import answer, refusal, text
from tests.networks import EXAMPLES, graph, link, random_network, ring, seeds

RING, BRIDGE, MANAGED = (EXAMPLES / f"{name}.yaml" for name in ("ring", "bridge", "managed"))
EVERY_EXTRA = "polynomial,curve,structure,paths,cuts"


def test_the_spur_leads_the_ranking_and_is_a_single_point():
    result = answer("analyze", RING)
    spur = {"kind": "link", "index": 0, "id": None, "from": "1", "to": "2"}
    assert result["importance"][0] == {
        "element": spur,
        "probability": pytest.approx(0.1),
        "importance": pytest.approx(0.8621154 / 0.9),
        "downtime_hours": pytest.approx(0.8621154 / 9 * 8760),
    }
    assert result["single_points"][0] == {
        "element": spur,
        "probability": pytest.approx(0.1),
        "cut_off": ["1"],
    }
    assert "The weakest point is link 1–2" in text("analyze", RING)


def test_the_downtime_that_a_risk_causes_goes_when_it_does():
    links = (link(0, 1, 0.999, risks=(0,)), link(0, 1, 0.999, risks=(0,)))
    risky, safe = (replace(graph([(0, 1)]), links=links, risks=(Risk("duct", p),)) for p in (0.01, 0))
    worst = synth.analyze(risky).importance[0]
    saved = synth.evaluate(risky).scores.unavailability - synth.evaluate(safe).scores.unavailability
    assert (worst.element.id, worst.downtime_hours) == ("duct", pytest.approx(saved * 8760))


def test_top_sets_the_number_of_cuts_and_the_result_bounds_the_rest():
    result = answer("analyze", BRIDGE, "--terminals", "1,4", "--top", 2)
    assert [cut["probability"] for cut in result["likeliest_cuts"]] == pytest.approx([0.01, 0.01])
    assert result["other_cuts_at_most"] == pytest.approx(0.001)


def test_extras_are_null_unless_asked_for():
    result = answer("analyze", RING)
    assert [result[name] for name in EVERY_EXTRA.split(",")] == [None] * 5


def test_the_extras_have_the_known_values():
    result = answer("analyze", RING, "--terminals", "1,5", "--include", EVERY_EXTRA)
    assert result["polynomial"]["coefficients"] == [0, 0, 0, 1, 6, 12, 6, 1]
    assert (result["structure"]["spanning_trees"], result["structure"]["redundant_links"]) == (11, 2)
    assert result["structure"]["nodes"][0] == {"id": "1", "rank": 1, "valence": pytest.approx(1 / 3)}
    assert (len(result["paths"]["sets"]), len(result["cuts"]["sets"])) == (4, 7)
    assert sum(term["probability"] for term in result["paths"]["terms"]) == pytest.approx(1 - 0.8720298)
    assert sum(term["probability"] for term in result["cuts"]["terms"]) == pytest.approx(0.8720298)
    curve = {point["link_availability"]: point["connectivity"] for point in result["curve"]}
    assert (curve[0.9], curve[0.5]) == pytest.approx((0.8720298, 26 / 128))


def test_a_disconnected_network_gets_the_weak_points_of_its_largest_part():
    result = synth.analyze(graph([(0, 1), (2, 3), (3, 4)]))
    assert result.scores.connectivity == 0
    assert result.parts == [["2", "3", "4"], ["0", "1"]]
    assert [each.element.index for each in result.importance if each.downtime_hours] == [1, 2]
    assert "2 separate parts" in str(result)


def test_a_junction_is_a_weak_point_but_is_never_cut_off():
    network = replace(graph([(0, 1), (1, 2)]), nodes=(Node("a"), Node("j", 0.5, junction=True), Node("b")))
    point = synth.analyze(network).single_points[0]
    assert (point.element.id, point.cut_off) == ("j", ["b"])


def test_demands_come_worst_first():
    network = replace(ring(6), demands=(Demand(0, 1), Demand(0, 3)))
    worst = synth.analyze(network).demands[0]
    assert (worst.to, worst.reliability) == ("3", pytest.approx(1 - 0.271**2))
    assert worst.connectivity == pytest.approx(worst.reliability)


def test_the_managed_network_has_its_published_load():
    load = answer("analyze", MANAGED)["load"]
    nodes = {
        each["element"]["id"]: each["load"] for each in load["peaks"] if each["element"]["kind"] == "node"
    }
    assert [nodes[node] for node in "123456"] == [16, 11, 18, 16, 18, 11]
    assert (load["traffic"], load["blocked"]) == (72, 52)


def test_a_direction_has_the_known_figures():
    options = {"line_rate": 64, "error_rate": 0.001, "required_capacity": 100}
    direction = synth.analyze(graph([(0, 1)] * 3), from_=0, to=1, **options).direction
    assert (direction.chain_capacity, direction.min_chains) == (pytest.approx(63.2699035), 2)
    assert (direction.survivability, direction.birth_death_estimate) == pytest.approx((0.972, 0.99427169))


def test_message_types_add_up_and_the_demands_set_the_need():
    direction = answer("analyze", MANAGED, "--from", 1, "--to", 2, "--line-rate", "1,1,0.5")["direction"]
    assert (direction["chain_capacity"], direction["required_capacity"], direction["min_chains"]) == (
        2.5,
        4,
        2,
    )


@pytest.mark.parametrize(
    ("module", "limit", "section"),
    [(failure_load, "MAX_FLOWS_ADMITTED", "load"), (weak_points, "MAX_STEPS", "likeliest_cuts")],
)
def test_a_section_past_its_limit_is_named_and_the_rest_stand(monkeypatch, module, limit, section):
    monkeypatch.setattr(module, limit, 5)
    result = answer("analyze", MANAGED)
    assert list(result["inexact"]) == [section]
    assert not result[section]
    assert result["importance"]


def test_a_list_past_its_limit_exits_3():
    assert "--method frontier" in refusal("analyze", "sndlib:germany50", "--include", "paths", status=3)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--include polynom", "Did you mean 'polynomial'"),
        ("--top 0", "--top"),
        ("--from 1", "Give --from and --to"),
        ("--min-chains 2", "Give --from and --to"),
        ("--from 1 --to 1", "two different nodes"),
        ("--from 1 --to 4 --error-rate 0.1", "--line-rate"),
        ("--from 1 --to 4 --line-rate 1 --error-rate 0.5", "carries nothing"),
        ("--from 1 --to 4 --line-rate 1,2,3 --error-rate 0,0", "one for each"),
        ("--from 1 --to 4 --line-rate 1 --required-capacity 2 --min-chains 2", "one of them"),
    ],
)
def test_bad_options_are_refused(options, words):
    assert words in refusal("analyze", BRIDGE, *options.split())


def test_the_map_marks_weak_points_and_load():
    weak, normal, worst = synth.analyze(MANAGED, top=2)._present().scenes
    assert len(weak.weak_links) == 4  # the second and third tie, and the fourth is the worst cut
    assert (normal.utilization[2], worst.utilization[2]) == (0.7, 1)


@settings(max_examples=settings.default.max_examples // 3)
@given(seeds)
def test_any_network_can_be_shown(seed):
    network = random_network(seed, demands=seed % 4, capacities=True, managed=seed % 3 == 0)
    result = synth.analyze(network, include=EVERY_EXTRA, from_=0, to=1)
    assert str(result).startswith(("The connection of", "The terminals are in"))
    assert '"inexact": {}' in result.to_json()


def test_one_of_several_demands_does_not_pin_the_whole_direction():
    blocked, free = Demand(0, 2, paths=()), Demand(0, 2)
    for demands, chains in (((blocked,), 0), ((blocked, free), 2), ((free, blocked), 2)):
        assert len(synth.analyze(replace(ring(4), demands=demands), from_=0, to=2).direction.chains) == chains


def test_one_terminal_is_not_said_to_be_parted():
    shown = str(synth.analyze(graph([], nodes=1), include="polynomial"))
    assert "No loss of links parts a single terminal." in shown


def test_the_polynomial_of_a_network_in_parts_says_whose_it_is():
    shown = " ".join(str(synth.analyze(graph([(0, 1)], nodes=3), include="polynomial")).split())
    assert "polynomial, curve, paths and cuts are those of the largest part" in shown


def test_a_route_over_one_direction_may_beat_connectivity_and_the_table_says_so():
    links = (link(0, 1, independent_directions=True),)
    result = synth.analyze(replace(graph([(0, 1)]), links=links, demands=(Demand(0, 1),)))
    assert (result.demands[0].reliability, result.demands[0].connectivity) == pytest.approx((0.9, 0.81))
    assert "except by using one direction" in " ".join(str(result).split())
