import itertools
import math

import numpy as np
import pytest

from synth_evaluators import watch
from synth_search.milp import Milp, Row


def covering(seed, columns=10, rows=8):
    rng = np.random.default_rng(seed)
    costs, crosses = 1 + rng.random(columns), rng.random((rows, columns)) < 0.4
    crosses[:, 0] |= ~crosses.any(axis=1)
    model = Milp()
    model.add_columns(costs, whole=True)
    return model, costs, crosses


@pytest.mark.parametrize("seed", range(4))
def test_rows_added_to_a_solved_model_give_the_enumerated_optimum(seed, capfd):
    model, costs, crosses = covering(seed)
    every = np.array(list(itertools.product((0, 1), repeat=len(costs))))
    for count in (4, 8):
        model.add_rows(Row(np.flatnonzero(row), least=1) for row in crosses[count - 4 : count])
        feasible = every[(every @ crosses[:count].T >= 1).all(axis=1)]
        best = (feasible @ costs).min()
        relaxed = model.relax()
        assert relaxed.bound == pytest.approx(relaxed.values @ costs)
        for column, extra in enumerate(relaxed.reduced_costs):
            assert relaxed.bound + max(extra, 0) <= (feasible[feasible[:, column] == 1] @ costs).min()
        solution = model.solve(np.ones(len(costs)))
        assert solution.finished
        assert solution.values @ costs == pytest.approx(best)
        assert best * (1 - 1e-4) < solution.bound < best
    assert capfd.readouterr() == ("", "")


def test_fixing_columns_can_leave_no_solution_until_they_are_freed():
    model, _, _ = covering(0)
    model.add_rows([Row([1, 2], least=1)])
    model.set_ends([2, 1], 0, 0)
    assert model.relax() is None
    assert model.solve()[:3] == (None, math.inf, True)
    model.set_ends([2], 0, 1)
    assert model.solve().values[2] == 1


def test_a_solve_after_the_deadline_raises():
    with watch.time_limit(0), pytest.raises(watch.OutOfTime):
        covering(0)[0].solve()
