"""A new score and a new constraint, each written in one place. docs/development.md walks through both."""

from collections import Counter
from dataclasses import dataclass, replace

import pytest
from hypothesis import given

import synth
from synth_evaluators.model import Loss, UnreachableError
from synth_evaluators.scores import SCORES, Score
from synth_search import STRATEGIES
from synth_search.problem import Constraint, StationRequest
from synth_search.runtime.run import Strategy
from synth_search.solve import solve
from tests.networks import example, link, ring, seeds
from tests.search.links.exhaustive import designs_of, every_design, examples, random_problem, ranked
from tests.search.problems import posed
from tests.search.stations.exhaustive import true_ranking


def upkeep_loss(working):
    repairs = sum(1 - link.availability for link in working.network.links)
    return Loss.exactly(min(1.0, working.terminal_loss.value + 0.2 * repairs))


UPKEEP = Score("upkeep", "joined, with few repairs", upkeep_loss)


@dataclass(frozen=True)
class NoHub(Constraint):
    links: int

    option = "--no-hub"

    def holds(self, problem, design):
        ends = Counter(end for link in problem.build(design).links for end in (link.source, link.target))
        return max(ends.values(), default=0) <= self.links

    def clause(self, problem):
        return f"gives no node more than {self.links} links"


@pytest.fixture(autouse=True)
def upkeep(monkeypatch):
    monkeypatch.setitem(SCORES, UPKEEP.name, UPKEEP)


def with_no_hub(problem, links):
    return replace(problem, constraints=(*problem.constraints, NoHub(links)))


def found_by(strategy, problem):
    try:
        return [each.scored.design for each in solve(problem, Strategy(strategy), scores=["upkeep"]).designs]
    except UnreachableError:
        return []


def test_the_new_score_is_not_monotone_and_is_proved_and_worded():
    result = synth.optimize(ring(6), add=5, objective="upkeep", workers=1)
    assert result.optimal
    assert 0 < len(result.designs[0].added) < 5
    assert result.designs[0].scores.upkeep > result.baseline.upkeep
    assert "joined, with few repairs (upkeep)" in " ".join(str(result).split())


@pytest.mark.parametrize("objective", ["upkeep", "connectivity", "q"])
@examples(0.3)
@given(seeds)
def test_exact_equals_exhaustive_search_and_the_others_keep_the_constraint(objective, seed):
    problem = with_no_hub(random_problem(seed, objective, candidates=4), 3 + seed % 3)
    allowed = [each for each in every_design(problem) if problem.constraints[-1].holds(problem, each.design)]
    expected = designs_of(ranked(problem, allowed))
    assert found_by("exact", problem) == expected[: problem.top]
    assert set(found_by("greedy", problem)) <= set(expected)


@pytest.mark.parametrize("stations", [None, StationRequest(0)])
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_every_strategy_runs_on_them(strategy, stations):
    network = replace(example("ring"), demands=example("managed").demands[:2])
    links = () if stations and strategy == "ilp" else (link(0, 3), link(1, 3), link(0, 4))
    problem = with_no_hub(posed(network, "upkeep", links, add=2, stations=stations, top=2), 3)
    designs = found_by(strategy, problem)
    assert designs
    assert all(NoHub(3).holds(problem, design) for design in designs)
    if stations and strategy in ("auto", "exact"):
        assert designs == designs_of(true_ranking(problem).best)


def test_the_refusal_gives_the_new_constraint_in_its_own_words():
    problem = with_no_hub(posed(ring(4), "upkeep", (link(0, 2),), add=1), 1)
    with pytest.raises(UnreachableError, match="no design that adds at most 1 link and gives no node more"):
        solve(problem, Strategy("exact"))
