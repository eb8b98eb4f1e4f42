"""The route command, end to end."""

import json
from dataclasses import replace

import pytest
from ortools.linear_solver.python import model_builder

import synth
from synth_evaluators.model import Demand
from tests.command_line import run
from tests.networks import EXAMPLES, example, path

CONGESTED = str(EXAMPLES / "congested.yaml")


def optimum_of(file):
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_file(str(file))
    assert solver.solve(model) == model_builder.SolveStatus.OPTIMAL
    return solver.objective_value


def test_admission_blocks_a_flow_that_route_carries_and_the_saved_file_scores_the_same(tmp_path):
    assert [flow.routes for flow in synth.evaluate(CONGESTED).flows].count([]) == 1
    answer = json.loads(run("route", CONGESTED, "--json", "--output", tmp_path / "routed.yaml").stdout)
    assert [answer[key] for key in ("feasible", "optimal", "carried", "admitted")] == [True, True, 17, 10]
    assert [flow["routes"] for flow in answer["flows"]] == [[list("ACED")], [list("BD")], [list("CED")]]
    assert synth.evaluate(tmp_path / "routed.yaml").to_dict()["scores"] == answer["scores"]


@pytest.mark.parametrize(
    "options", [{}, {"split": True}, {"backup": "link"}, {"split": True, "backup": "node"}]
)
@pytest.mark.parametrize(("name", "extension"), [("managed", "yaml"), ("modular-1", "json")])
def test_a_saved_routing_scores_the_same(tmp_path, name, extension, options):
    saved = tmp_path / f"routed.{extension}"
    result = synth.route(example(name), output=saved, **options)
    assert synth.evaluate(saved).scores == result.scores


def test_the_parts_of_a_named_demand_get_ids_of_their_own(tmp_path):
    network = example("congested")
    first, second, _ = network.demands
    demands = (replace(first, id="d", rate=15), replace(second, id="d.2", rate=1))
    synth.route(replace(network, demands=demands), split=True, output=tmp_path / "split.yaml")
    saved = synth.load(tmp_path / "split.yaml").demands
    assert [(each.id, each.rate) for each in saved] == [("d", 9), ("d.3", 6), ("d.2", 1)]


def test_traffic_that_does_not_fit_is_an_answer_with_the_cut_and_its_shortfall():
    ran = run("route", CONGESTED, "--scale-demands", 1.2, "--json")
    answer = json.loads(ran.stdout)
    assert (ran.exit_code, answer["feasible"], answer["optimal"]) == (0, False, True)
    assert [(flow["from"], flow["to"], flow["reason"]) for flow in answer["left_out"]] == [
        ("C", "D", "capacity")
    ]
    cut = answer["bottlenecks"][0]
    assert cut["links"] == [{"from": "B", "to": "D"}, {"from": "E", "to": "D"}]
    assert (cut["kind"], cut["capacity"], cut["shortfall"]) == ("cut", 20, pytest.approx(0.4))


def test_the_tables_and_the_map_say_what_is_short():
    result = synth.route(CONGESTED, scale_demands=1.2)
    assert "into D: B→D, E→D" in str(result)
    (scene,) = result._present().scenes
    assert (scene.link_load[1], scene.utilization[1]) == pytest.approx((8.4, 0.84))
    assert {1, 4} <= set(scene.weak_links)


def test_the_table_tells_a_backup_from_its_route():
    shown = str(synth.route(CONGESTED, backup="link"))
    assert "A → C → E → D (backup)" in shown
    assert "  A → B → D (backup)" not in shown


def test_a_utilization_that_limits_nothing_is_said_to():
    unlimited = replace(path(2), demands=(Demand(0, 1),))
    for network, said in ((unlimited, True), (CONGESTED, False)):
        notes = synth.route(network, max_utilization=0.5).assumptions
        assert any("--max-utilization has no effect" in note for note in notes) == said


def test_a_network_with_no_traffic_is_refused():
    ran = run("route", EXAMPLES / "ring.yaml")
    assert (ran.exit_code, ran.stdout) == (2, "")
    assert "there is no traffic to route" in ran.stderr


def test_an_exported_model_has_the_same_optimum_and_none_of_the_names(tmp_path):
    network = synth.load(CONGESTED, scale_demands=1.2)
    names = ["a b", "x + y <= 3", "ENDATA\nEnd", "Łódź\\", "e" * 400]
    nodes = tuple(replace(node, id=name) for node, name in zip(network.nodes, names, strict=True))
    network = replace(network, nodes=nodes, name="min: z")
    for name in ("model.LP", "model.mps"):
        result = synth.route(network, export_model=tmp_path / name)
        text = (tmp_path / name).read_text(encoding="ascii")
        assert "left_out_f0" in text
        assert not any(each in text for each in names)
    assert optimum_of(tmp_path / "model.mps") == pytest.approx(result.offered - result.carried)


def test_an_exported_design_model_has_the_least_cost_as_its_optimum(tmp_path):
    file = tmp_path / "design.mps"
    result = synth.optimize(CONGESTED, strategy="ilp", scale_demands=1.5, top=1, export_model=file)
    assert optimum_of(file) == pytest.approx(result.designs[0].cost) == 66
