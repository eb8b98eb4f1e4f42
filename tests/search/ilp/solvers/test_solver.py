"""Choosing, limiting and interrupting a solver."""

import random
from dataclasses import replace
from functools import partial

import pytest

import synth
from synth_evaluators import watch
from synth_evaluators.model import Demand
from synth_search.ilp.solvers import or_tools, solver
from synth_search.ilp.solvers.model import Model, Sum
from synth_search.ilp.solvers.solver import Solver
from tests.networks import example, grid


def market_split():
    """A model that no solver finishes soon, and a solution of it."""
    rng, model = random.Random(1), Model("market_split")
    items = [model.variable(f"item{index}") for index in range(60)]
    start = {}
    for row in range(7):
        sizes = {item: rng.randrange(1, 100) for item in items}
        half = sum(sizes.values()) // 2
        start[short := model.variable(f"short{row}", half)] = half
        model.exactly("half", sizes | {short: 1}, half)
    model.minimize(Sum(dict.fromkeys(start, 1.0)))
    return model, start


def test_a_time_limit_leaves_the_best_solution_and_a_bound():
    model, start = market_split()
    with watch.time_limit(0.5):
        answer = Solver().solve(model, start)
    assert not answer.finished
    assert answer.bound < model.objective.at(answer.values) <= sum(start.values())


def test_a_node_limit_gives_the_same_answer_each_time():
    model, start = market_split()
    assert Solver().solve(model, start, nodes=20) == Solver().solve(model, start, nodes=20)


def test_ctrl_c_stops_the_solver_keeps_its_answer_and_is_raised_afterwards(monkeypatch, capfd):
    model, start = market_split()
    real_wait, waits = solver.wait, iter(range(10, -1000, -1))

    def wait(futures, seconds):
        if next(waits) == 0:
            raise KeyboardInterrupt
        return real_wait(futures, seconds)

    monkeypatch.setattr(solver, "wait", wait)
    chosen = Solver()
    assert chosen.solve(model, start).values is not None
    with pytest.raises(KeyboardInterrupt):
        chosen.check()
    assert capfd.readouterr() == ("", "")


def test_ctrl_c_makes_route_return_the_best_so_far(monkeypatch):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(Solver, "solve", interrupted)
    result = synth.route(example("managed"))
    assert (result.stopped, result.optimal) == ("interrupted", False)
    assert result.carried >= result.admitted


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"solver": "scpi"}, "no solver named 'scpi'. Did you mean 'scip'"),
        (
            {"solver": "mipcl"},
            "PuLP does not find 'mipcl' on this machine. Install it, or choose from ortools",
        ),
        ({"solver": "cp-sat", "split": True}, "--split needs fractions"),
        ({"backup": "link", "max_routes": 1}, "max_routes is 1"),
        ({"export_model": "model.txt"}, "End the name with .lp or .mps"),
    ],
)
def test_a_request_that_cannot_be_met_gets_a_remedy(options, message):
    with pytest.raises(synth.InputError, match=message):
        synth.route(example("congested"), **options)


def test_a_solver_that_fails_gets_a_clear_message(monkeypatch):
    def fail(self, job):
        raise RuntimeError("the licence has expired")

    monkeypatch.setattr(or_tools.OrTools, "run", fail)
    with pytest.raises(synth.LimitError, match="failed: the licence has expired"):
        synth.route(example("managed"))


@pytest.mark.parametrize(
    ("strategy", "name", "message"),
    [("greedy", "scip", "calls no solver"), ("auto", "scpi", "no solver named")],
)
def test_a_solver_that_would_be_ignored_is_refused(strategy, name, message):
    with pytest.raises(synth.InputError, match=message):
        synth.optimize(example("ring"), add=1, strategy=strategy, solver=name)


@pytest.mark.parametrize("command", [synth.route, partial(synth.optimize, strategy="ilp")])
def test_a_model_too_large_to_write_is_refused_before_the_search(tmp_path, monkeypatch, command):
    network = replace(grid(3), demands=tuple(Demand(0, node, 1) for node in range(1, 9)))
    monkeypatch.setattr(Solver, "solve", None)
    with pytest.raises(synth.LimitError, match=r"to write.*Raise --memory-limit"):
        command(network, export_model=tmp_path / "model.lp", memory_limit="100kB")


def test_a_finished_checkpoint_says_that_it_wrote_no_model(tmp_path):
    options = {"strategy": "ilp", "top": 1, "checkpoint": tmp_path / "search.json"}
    for name in ("first.lp", "second.lp"):
        notes = synth.optimize(example("congested"), export_model=tmp_path / name, **options).assumptions
        assert (tmp_path / name).exists() != any("is not written" in note for note in notes)
