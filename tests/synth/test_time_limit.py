"""One deadline covers every stage of a command, and Ctrl-C at any of them keeps the answer."""

import io
import signal
import subprocess
import sys
import threading
import tracemalloc
from dataclasses import replace
from itertools import permutations

import pytest

import synth
from synth.cli import progress
from synth_evaluators import watch
from synth_evaluators.model import Demand, Settings
from synth_evaluators.scores import Evaluation
from synth_search.problem import StationRequest
from synth_search.stations.baseline import baseline_design, meets_request
from tests.fake_clock import FakeClock, before_each_call
from tests.networks import EXAMPLES, example, grid, ring
from tests.search.problems import posed

LIMIT, ALLOWED = 10, 13
SHORTEST_PATH = "synth_search.ilp.formulation.route_graphs:StepGraph.explore"
ONE_SCORE = "synth_evaluators.scores:Evaluation.record"


@pytest.fixture
def clock(monkeypatch):
    return FakeClock(monkeypatch)


@pytest.fixture
def ctrl_c(monkeypatch):
    def press_at(target, call=1):
        def press():
            if len(calls) == call:
                signal.raise_signal(signal.SIGINT)

        calls = before_each_call(monkeypatch, target, press)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield press_at
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


def overloaded():
    network = grid(4)
    links = tuple(replace(link, capacity=3) for link in network.links)
    return replace(
        network, links=links, demands=tuple(Demand(*ends, 1) for ends in permutations(range(16), 2))
    )


def answered(call, *arguments, **keywords):
    """A KeyboardInterrupt that got out would end the whole test run."""
    try:
        return call(*arguments, **keywords)
    except KeyboardInterrupt:
        pytest.fail("Ctrl-C lost the answer")


@pytest.mark.parametrize("backup", [None, "node"])
def test_route_ends_in_time_and_says_what_it_cut_short(clock, backup):
    clock.charge(SHORTEST_PATH, 0.1)
    result = synth.route(overloaded(), backup=backup, time_limit=LIMIT)
    assert clock.now <= ALLOWED
    assert (result.stopped, result.optimal) == ("time limit", False)
    assert result.carried > 0
    assert "incomplete: the time limit" in " ".join(result.assumptions)
    assert {each.kind for each in result.bottlenecks} == {"cut"}
    assert "is enough for every flow" not in " ".join(str(result).split())
    assert "not examined" in {each.reason for each in result.left_out}


def test_the_scores_of_a_routing_end_in_time(clock):
    clock.charge("synth_search.ilp.routing:checked_routes", LIMIT + 2)
    result = synth.route(example("congested"), time_limit=LIMIT)
    assert result.optimal
    assert result.scores.q is None
    assert "time limit" in result.inexact["q"]


@pytest.mark.parametrize("objective", ["connectivity", "worst_connectivity", "q"])
def test_many_designs_keep_their_objective_when_the_other_scores_run_out_of_time(
    clock, monkeypatch, objective
):
    network = replace(ring(7), demands=(Demand(0, 3, 1), Demand(1, 5, 2)))
    options = {"add": 2, "top": 50, "objective": objective, "strategy": "exact", "workers": 1}
    whole = synth.optimize(network, **options)
    original = Evaluation.record

    def slow_but_for_the_search(found, name, *, required):
        clock.now += 0 if name == objective else 0.2
        original(found, name, required=required)

    monkeypatch.setattr(Evaluation, "record", slow_but_for_the_search)
    result = synth.optimize(network, time_limit=LIMIT, **options)
    assert clock.now <= ALLOWED
    assert [getattr(each.scores, objective) for each in result.designs] == pytest.approx(
        [getattr(each.scores, objective) for each in whole.designs], rel=1e-12
    )
    assert (result.designs[0].scores, result.baseline) == (whole.designs[0].scores, whole.baseline)
    last = result.designs[-1]
    assert last.scores.traffic_connectivity is None
    assert "time limit" in last.inexact["traffic_connectivity"]
    assert objective not in last.inexact
    str(result)
    assert "admission" not in vars(last._proposal.evaluation)  # printing does not do the work after all


def test_reading_counts_toward_the_limit(clock):
    clock.charge("synth.commands.shared.request:network_from", LIMIT + 0.5)
    result = synth.optimize(example("ring"), add=2, time_limit=LIMIT, workers=1)
    assert (result.stopped, result.evaluated, result.designs[0].added) == ("time limit", 0, [])


@pytest.mark.parametrize(("command", "options"), [(synth.route, {}), (synth.optimize, {"add": 1})])
def test_a_file_that_cannot_be_read_in_time_is_given_up(clock, command, options):
    clock.charge("synth.formats.building.elements:LinkBuilder._entry", 4)
    with pytest.raises(synth.LimitError, match="reading the network takes longer than the time limit"):
        command(EXAMPLES / "managed.yaml", time_limit=LIMIT, **options)
    assert clock.now <= ALLOWED


def test_the_station_baseline_ends_in_time(clock):
    clock.charge("synth_search.stations.costs:PairCosts.__call__", 0.5)
    result = synth.optimize(grid(6), stations=2, time_limit=LIMIT, workers=1)
    assert clock.now <= ALLOWED
    assert len(result.designs[0].management.stations) == 2
    assert "sample of hosts found, because of the time limit" in " ".join(result.assumptions)


def test_the_station_baseline_obeys_the_memory_limit():
    settings = Settings(memory_limit=1_000_000)
    problem = posed(grid(20), "q_stu", settings=settings, stations=StationRequest(2))
    baseline_design(replace(problem))  # loading modules and kernels must not count
    tracemalloc.start()
    try:
        design = baseline_design(problem)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < settings.memory_limit
    assert meets_request(problem, design)


def test_a_station_search_past_the_memory_limit_gives_the_baseline_and_says_why():
    result = synth.optimize(grid(7), stations=2, scores="q_stu", memory_limit=100_000, workers=1)
    assert (result.optimal, result.designs[0].scores) == (False, result.baseline)
    assert "because of the memory limit" in " ".join(result.assumptions)
    assert "Raise --memory-limit" in " ".join(result.assumptions)


@pytest.mark.parametrize(
    ("stage", "call"),
    [
        ("synth_search.ilp.routing:admitted_plan", 1),
        (SHORTEST_PATH, 5),
        ("synth_search.ilp.routing:checked_routes", 1),
        ("synth_search.ilp.bottlenecks:_overloaded_cut", 2),
        (ONE_SCORE, 1),
        ("synth.commands.route.result:result_of", 1),
    ],
)
def test_ctrl_c_at_any_stage_of_route_keeps_the_routing(ctrl_c, stage, call):
    ctrl_c(stage, call)
    result = answered(
        synth.route, example("congested"), scale_demands=1.2, backup=None if call < 5 else "link"
    )
    assert result.carried >= (result.admitted if call < 5 else 0)
    assert result.optimal or result.stopped == "interrupted"


@pytest.mark.parametrize(
    ("stage", "call", "stopped"),
    [
        ("synth_search.stations.baseline:least_placement", 1, "interrupted"),
        (ONE_SCORE, 2, "interrupted"),
        ("synth_search.runtime.executors.cores:CoreExecutor.close", 1, "proved"),
        ("synth.commands.optimize.result:result_of", 1, "proved"),
    ],
)
def test_ctrl_c_at_any_stage_of_optimize_keeps_the_designs(ctrl_c, clock, stage, call, stopped):
    ctrl_c(stage, call)
    result = answered(synth.optimize, ring(6), stations=1, workers=1)
    assert result.stopped == stopped
    best = result.designs[0]
    assert best.scores.q_stu == pytest.approx(synth.evaluate(best.network).scores.q_stu)
    assert best.scores.connectivity is not None or "Ctrl-C" in best.inexact["connectivity"]


def test_a_step_that_reports_once_and_then_is_silent_still_shows(monkeypatch):
    shown = threading.Event()

    class Stream(io.StringIO):
        def flush(self):
            shown.set()

    monkeypatch.setattr(progress, "_SECONDS_BEFORE_SHOWING", 0.05)
    with progress.StatusLine(stream := Stream()) as status:
        status.progress("Reading the network", 0, None)
        assert shown.wait(20)
    assert "Reading the network" in stream.getvalue()


def test_ctrl_c_while_a_file_is_written_costs_only_that_file(ctrl_c, tmp_path):
    ctrl_c("synth.report:write_report")
    with pytest.raises(synth.OutputError, match=r"a\.html: Ctrl-C came before") as caught:
        answered(synth.evaluate, ring(4), report=tmp_path / "a.html", csv=tmp_path / "a.csv")
    assert caught.value.result.scores == synth.evaluate(ring(4)).scores
    assert (tmp_path / "a.csv").stat().st_size


def test_control_traffic_is_explained_in_time_and_always_for_the_best(clock, monkeypatch, tmp_path):
    explanation = "synth.commands.shared.stations:_reaches"
    clock.charge("synth.commands.optimize.result:result_of", LIMIT)
    before_each_call(monkeypatch, explanation, watch.check_time)  # as a large admission does
    clock.charge(explanation, 2)
    result = synth.optimize(ring(6), stations=2, top=5, workers=1, time_limit=LIMIT, csv=tmp_path / "a.csv")
    explained = [design["control"] is not None for design in result.to_dict()["designs"]]
    assert explained == [True, False, False, False, False]
    assert "control traffic is not explained for 4 designs" in " ".join(result.assumptions)
    assert (tmp_path / "a.stations.csv").stat().st_size


def test_listing_the_candidates_ends_in_time(clock):
    clock.charge("synth_evaluators.model:Network.new_link", 0.001)
    with pytest.raises(synth.LimitError, match="listing the candidates takes longer"):
        synth.optimize(ring(250), add=1, workers=1, time_limit=LIMIT)
    assert clock.now <= ALLOWED


def test_station_tables_that_outgrow_the_memory_are_noted_once():
    result = synth.optimize(ring(50), stations=3, workers=1, memory_limit=100_000)
    assert sum("tables for placing stations" in note for note in result.assumptions) == 1


def test_many_runners_up_do_not_leave_the_first_design_unfinished(monkeypatch):
    def out_of_time(run):
        raise watch.OutOfTime

    monkeypatch.setattr("synth_search.strategies.greedy", out_of_time)
    result = synth.optimize(ring(8), add=2, top=1000, workers=1)
    assert (result.stopped, len(result.designs[0].added)) == ("time limit", 2)


def test_the_deadline_of_a_search_starts_before_the_engine_loads():
    code = (
        "import sys, synth; from synth_evaluators import watch\n"
        "watch.command = lambda seconds: sys.exit('numba' in sys.modules)\n"
        "synth.optimize('sndlib:polska', add=1, strategy='auto', solver='highs'); sys.exit(2)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
