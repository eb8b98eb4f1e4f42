import json
import subprocess
import sys

import pytest

import synth
from synth_evaluators.model import Demand, Network, Node
from tests.command_line import answer, refusal, text
from tests.networks import EXAMPLES, complete, example, link

RING, MANAGED = EXAMPLES / "ring.yaml", EXAMPLES / "managed.yaml"


def test_germany50_has_its_known_unavailability():
    scores = answer("evaluate", "sndlib:germany50", "--link-availability", 0.99)["scores"]
    assert scores["unavailability"] == pytest.approx(0.00112446183404, abs=5e-15)


def test_the_json_has_the_network_the_flows_and_the_route_map():
    result = answer("evaluate", MANAGED)
    assert result["network"] == {"nodes": 6, "links": 10, "demands": 18}
    assert result["inexact"] == {}
    first = result["flows"][0]
    assert list(first) == [
        "from",
        "to",
        "kind",
        "rate",
        "priority",
        "reliability",
        "routes",
        "id",
        "latency_ms",
    ]
    assert (first["from"], first["to"], first["kind"], first["routes"][0]) == (
        "1",
        "3",
        "management",
        ["1", "3"],
    )
    directions = result["route_map"]["directions"]
    assert sum(each["route_capacity"] for each in directions) == pytest.approx(result["scores"]["w_str"])


def test_the_librarys_result_has_the_jsons_keys_as_attributes():
    result = synth.evaluate(str(MANAGED))
    assert json.loads(result.to_json()) == answer("evaluate", MANAGED)
    assert all(hasattr(result, key) for key in result.to_dict())
    flow = result.flows[0]
    assert flow.from_ == getattr(flow, "from") == flow["from"] == "1"


def test_scores_that_were_not_asked_for_or_do_not_apply_are_null():
    scores = answer("evaluate", RING, "--scores", "connectivity,q", "--terminals", "1,5")["scores"]
    given = {name: value for name, value in scores.items() if value is not None}
    assert given == pytest.approx({"connectivity": 0.8720298, "unavailability": 0.1279702})


def test_overrides_reach_the_scores():
    assert synth.evaluate(example("managed"), reservation="primary").scores.q == pytest.approx(
        0.34684960, abs=5e-9
    )
    assert synth.evaluate(example("managed"), scale_demands=100).scores.q_ikc == 0
    assert synth.evaluate(RING, node_availability=0.5).scores.connectivity == pytest.approx(0.8621154 / 64)


def test_perfect_nodes_are_named_beside_the_downtime():
    assert "assumed never to fail" in text("evaluate", RING)
    failing = text("evaluate", RING, "--node-availability", 0.999)
    assert "assumed never to fail" not in failing
    assert "no new link can raise connectivity above 0.994015" in failing


def test_blocked_flows_and_ignored_directions_are_explained():
    shown = text("evaluate", MANAGED)
    assert "13 are blocked" in shown
    assert "ignores one_way" in shown


def test_a_score_past_a_limit_is_null_unless_it_was_named():
    result = synth.evaluate(complete(12), method="enumeration")
    assert result.scores.connectivity is None
    assert "frontier" in result.inexact["connectivity"]
    with pytest.raises(synth.LimitError):
        synth.evaluate(complete(12), method="enumeration", scores=["connectivity"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--link-availability", "nan"), "--link-availability: nan is not allowed"),
        (("--node-availability", 1.5), "from 0 to 1"),
        (("--terminals", "1,9"), "there is no node '9'"),
        (("--terminals", "1"), "Name two or more"),
        (("--scores", "conectivity"), "Did you mean 'connectivity'?"),
        (("--max-routes", "many"), "or `all`"),
        (("--memory-limit", "2"), "such as 500MB"),
        (("--report", "no/such/folder.html"), "its folder does not exist"),
    ],
)
def test_a_bad_option_exits_2_with_its_remedy(options, message):
    assert message in refusal("evaluate", RING, *options)


def test_a_misspelt_keyword_is_refused():
    with pytest.raises(TypeError, match="link_availability"):
        synth.evaluate(RING, link_availabilty=0.9)


def test_names_stay_text_in_the_terminal():
    nodes = (Node("[bold]a"), Node("b\x1b[2J"))
    shown = str(synth.evaluate(Network(nodes, (link(0, 1),), demands=(Demand(0, 1),))))
    assert "between [bold]a and b\\x1b[2J" in shown


def test_help_loads_nothing_heavy():
    code = "import sys, synth.cli.app; print(*{name.partition('.')[0] for name in sys.modules})"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numba", "numpy", "matplotlib", "ortools", "pulp", "pydantic", "networkx"} & set(loaded)


def test_a_named_score_that_does_not_apply_says_what_it_needs():
    assert "q_stu is not given: it needs management stations." in text("evaluate", RING, "--scores", "q_stu")


def test_a_flow_with_no_route_is_not_blamed_on_the_order_of_admission():
    apart = Network(nodes=(Node("A"), Node("B")), links=(), demands=(Demand(0, 1),))
    assert "Of 1 flow, 1 is blocked. No capacity is at fault" in " ".join(str(synth.evaluate(apart)).split())


def test_a_link_that_is_never_up_is_not_called_a_network_in_parts():
    assert text("evaluate", RING, "--link-availability", 0).startswith("The terminals are never all joined.")


@pytest.mark.parametrize("factor", ["1e308", "5e-324"])
def test_demands_cannot_be_scaled_out_of_range(factor):
    assert "Give a factor nearer 1" in refusal("evaluate", MANAGED, "--scale-demands", factor)


@pytest.mark.parametrize(
    ("command", "option"), [("evaluate", "--scores"), ("route", "--scores"), ("rank", "--objective")]
)
def test_terminals_that_nothing_uses_are_remarked_on(command, option):
    terminals = ",".join(node.id for node in synth.load(EXAMPLES / "congested.yaml").nodes[:2])

    def notes(score):
        found = answer(command, EXAMPLES / "congested.yaml", "--terminals", terminals, option, score)
        return " ".join(found["assumptions"])

    assert "--terminals has no effect on q." in notes("q")
    assert "--terminals" not in notes("connectivity")
