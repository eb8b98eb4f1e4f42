from dataclasses import replace
from types import SimpleNamespace

import pytest

from synth_evaluators import watch
from synth_evaluators.model import Design, Loss
from synth_search.ranking import Scored
from synth_search.runtime.tree import Subtree, prove
from tests.networks import ring
from tests.search.problems import posed, run_of


def test_a_slice_cut_short_keeps_its_designs_and_its_open_subtree():
    def expand(scorer, ranking, subtree):
        if subtree.choices == "root":
            ranking.add(Scored(Design(), Loss.exactly(0.5), 0))
            return [Subtree(0.25, 0, "child")]
        raise watch.OutOfTime

    run = run_of(posed(ring(4), "connectivity"))
    with pytest.raises(watch.OutOfTime):
        prove(run, "proof", expand, lambda: [Subtree(0, 0, "root")])
    assert [scored.loss.value for scored in run.ranking.best] == [0.5]
    assert (run.findings.bound, run.findings.proved) == (0.25, False)


@pytest.mark.parametrize("workers", [2, 8])
def test_workers_stay_busy_when_one_subtree_holds_nearly_all_the_work(monkeypatch, workers):
    leaves, searched, waits = 4000, [], []
    monkeypatch.setattr(watch, "clock", lambda: 0.05 * len(searched))  # only a leaf takes time

    def expand(scorer, ranking, subtree):
        kind, index = subtree.choices
        if kind == "leaf":
            searched.append(index)
            return []
        rest = [Subtree(0, 0, ("rest", index + 1))] if index + 1 < leaves else []
        return [Subtree(0, 0, ("leaf", index)), *rest]

    def in_parallel(task, shares):
        answers, work = [], []
        for share in shares:
            before = len(searched)
            answers.append(task(run.scorer, share))
            work.append(len(searched) - before)
        waits.append(max(work))
        return answers

    run = replace(
        run_of(posed(ring(4), "connectivity")), executor=SimpleNamespace(workers=workers, map=in_parallel)
    )
    prove(run, "proof", expand, lambda: [Subtree(0, 0, ("rest", 0))])
    assert sorted(searched) == list(range(leaves))
    assert leaves / sum(waits) > 0.9 * workers
