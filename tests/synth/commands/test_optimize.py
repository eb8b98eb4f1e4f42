from dataclasses import asdict, replace

import pytest

import synth
from synth_evaluators import watch
from synth_evaluators.model import Link
from tests.command_line import answer, refusal, text
from tests.networks import EXAMPLES, example, graph, link, path

RING, MANAGED = EXAMPLES / "ring.yaml", EXAMPLES / "managed.yaml"


def test_germany50s_best_link_reaches_its_known_connectivity():
    options = ("--link-availability", 0.99, "--max-length", "any", "--objective", "connectivity")
    result = answer("optimize", "sndlib:germany50", "--add", 1, *options)
    assert result["designs"][0]["scores"]["connectivity"] == pytest.approx(0.999175133845, abs=5e-13)
    assert result["designs"][0]["scores"]["q"] is not None


def test_the_stages_add_up_to_the_greedy_design():
    result = answer("optimize", RING, "--add", 2, "--strategy", "greedy")
    gained = result["designs"][0]["scores"]["connectivity"] - result["baseline"]["connectivity"]
    assert sum(stage["gain"] for stage in result["stages"]) == pytest.approx(gained)
    assert result["stages"][0]["added"] == [{"from": "1", "to": "4", "id": None, "index": 1, "cost": 1}]
    assert (result["optimal"], result["bound"], result["stopped"]) == (False, None, "finished")


def test_the_headline_claims_a_proof_only_when_there_is_one():
    assert "No other 3 of the candidate links do better" in text("optimize", RING, "--add", 3)
    assert "not proved optimal" in text("optimize", RING, "--add", 3, "--strategy", "greedy")


@pytest.mark.parametrize(
    "options", [{"add": 1, "remove": 1}, {"stations": 1}, {"add": 1, "link_availability": 0.7}]
)
def test_the_saved_design_evaluates_to_the_same_scores(options, tmp_path):
    result = synth.optimize(MANAGED, **options, strategy="greedy", output=tmp_path / "best.yaml")
    assert asdict(synth.evaluate(tmp_path / "best.yaml").scores) == pytest.approx(
        asdict(result.designs[0].scores)
    )


@pytest.mark.parametrize(
    ("stop", "reason"), [(KeyboardInterrupt, "interrupted"), (watch.OutOfTime, "time limit")]
)
def test_a_search_cut_short_returns_the_best_so_far(stop, reason, monkeypatch):
    def cut_short(run):
        raise stop

    monkeypatch.setattr("synth_search.strategies.exact", cut_short)
    result = synth.optimize(example("ring"), add=3, strategy="exact")
    assert (result.stopped, result.optimal, len(result.designs[0].added)) == (reason, False, 3)


def test_a_target_on_unavailability_is_an_upper_limit():
    result = synth.optimize(RING, objective="unavailability", target=0.01)
    assert result.designs[0].scores.unavailability == pytest.approx(1 - 0.992377494)
    assert result.bound == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((RING,), "nothing to change"),
        ((RING, "--add", -1), "a whole number"),
        ((RING, "--remove", 8), "only 7 links"),
        ((RING, "--add", 1, "--objective", "q_ikc"), "needs demands"),
        ((RING, "--stations", 1, "--objective", "connectivity"), "does not score where the stations are"),
        ((RING, "--add", 1, "--central", 1), "Give --stations too"),
        ((RING, "--add", 2, "--stage-size", 2, "--strategy", "ilp"), "no stages"),
        ((RING, "--add", 1, "--split"), "--strategy ilp"),
        ((RING, "--add", 1, "--max-length", 100), "no lengths"),
        ((RING, "--remove", 1, "--max-length", "far"), "'far' is not allowed"),
        ((RING, "--add", 1, "--output", "no/such/folder.yaml"), "its folder does not exist"),
    ],
)
def test_a_request_that_makes_no_sense_exits_2(arguments, message):
    assert message in refusal("optimize", *arguments)


def test_a_score_that_outlasts_the_time_limit_is_null_and_the_answer_stands(monkeypatch):
    def too_slow(*arguments):
        raise watch.OutOfTime

    monkeypatch.setattr("synth_evaluators.connectivity.pair_unavailability", too_slow)
    result = synth.optimize(MANAGED, add=1, objective="connectivity")
    assert result.optimal
    assert result.designs[0].scores.traffic_connectivity is None
    assert "time limit" in result.inexact["traffic_connectivity"]
    with pytest.raises(synth.LimitError, match="longer than the time limit"):
        synth.optimize(MANAGED, add=1, objective="traffic_connectivity")


def in_words(result):
    return " ".join(str(result).split())


def test_parallel_links_and_candidates_are_told_apart_by_their_place_in_the_file():
    candidates = (link(0, 2, length_km=900), link(0, 2, 0.5, length_km=9), link(0, 2, 0.99, length_km=9))
    network = replace(path(3), links=(*path(3).links, link(1, 0, 0.5)), candidates=candidates)
    result = synth.optimize(network, remove=1, add=1, max_length=10)
    assert "Removing 1–0 #3 and adding 0–2 #3" in in_words(result)
    assert "remove 1–0 #3; add 0–2 #2" in in_words(synth.optimize(network, remove=1, add=1, top=9))


def test_the_headline_counts_no_more_links_than_there_are_candidates():
    assert "No other design within these limits" in text("optimize", RING, "--add", 100)


def test_a_bound_that_allows_any_score_is_not_quoted(monkeypatch):
    def cut_short(run):
        run.findings.bound = 0.0
        raise watch.OutOfTime

    monkeypatch.setattr("synth_search.strategies.exact", cut_short)
    result = synth.optimize(RING, add=3, strategy="exact", workers=1)
    assert result.gap == 1
    assert "best so far, and not proved optimal." in in_words(result)


@pytest.mark.parametrize(
    ("network", "options", "note"),
    [
        (MANAGED, {"add": 1, "terminals": "1,2"}, "q ignores --terminals"),
        (MANAGED, {"add": 1}, "Pinned flows keep their paths"),
        (RING, {"remove": 1, "max_length": 5}, "--max-length has no effect"),
        (replace(path(3), link_defaults=Link(-1, -1)), {"add": 1}, "for the candidates: 0.99 is used"),
        ("sndlib:abilene", {"add": 1}, "for the candidates: the optical model"),
        (replace(path(3), links=(link(0, 1, capacity=5),)), {"add": 1}, "candidates have unlimited capacity"),
        (graph([(0, 1)], candidates=(link(0, 1, one_way=True),)), {"add": 1}, "a one-way candidate joins"),
        (graph([(0, 1)], candidates=(link(0, 1),)), {"add": 1, "max_length": 5}, "that have no length"),
    ],
)
def test_what_a_search_assumes_or_ignores_is_listed(network, options, note):
    assert note in " ".join(synth.optimize(network, strategy="greedy", **options).assumptions)


def test_a_bound_that_ties_with_the_best_design_proves_it_but_not_the_others(monkeypatch):
    def cut_short(run):
        run.findings.bound = run.ranking.best[0].cost * (1 - 1e-12)
        raise watch.OutOfTime

    monkeypatch.setattr("synth_search.strategies.exact", cut_short)
    result = synth.optimize(path(4), survive="link", strategy="exact")
    assert (result.optimal, result.bound, result.gap) == (True, 1, 0)
    assert "the others are the best so far" in in_words(result)


def test_a_proof_from_intervals_says_that_overlaps_count_as_ties():
    result = synth.optimize(RING, add=2)
    words = in_words(replace(result, inexact={"connectivity": "It is the middle of an interval."}))
    assert "proved optimal, counting designs whose intervals overlap as tied" in words
    assert "No other" not in words
