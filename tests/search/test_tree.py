import pytest

from synth_evaluators import watch
from synth_evaluators.model import Design, Loss
from synth_search.problem import Problem
from synth_search.ranking import Scored
from synth_search.run import Run
from synth_search.tree import Subtree, prove
from tests.networks import ring


def test_a_slice_cut_short_keeps_its_designs_and_its_open_subtree():
    def expand(objective, ranking, subtree):
        if subtree.choices == "root":
            ranking.add(Scored(Design(), Loss.exactly(0.5), 0))
            return [Subtree(0.25, 0, "child")]
        raise watch.OutOfTime

    run = Run(Problem(ring(4), "connectivity"))
    with pytest.raises(watch.OutOfTime):
        prove(run, "proof", expand, lambda: [Subtree(0, 0, "root")])
    assert [scored.loss.value for scored in run.ranking.best] == [0.5]
    assert (run.findings.bound, run.findings.proved) == (0.25, False)
