"""A checkpoint outlives changes to the code that wrote it."""

import copy
import dataclasses
import hashlib
import json
import shutil
from dataclasses import dataclass, replace
from pathlib import Path
from types import SimpleNamespace

import pytest

import synth
from synth_evaluators.model import Design, Link, Loss, Network, Node, Settings
from synth_search.findings import Findings
from synth_search.problem import Problem, StationRequest
from synth_search.ranking import Scored
from synth_search.runtime import checkpoint, saved_names
from synth_search.runtime.run import Strategy
from synth_search.runtime.saved_names import NAMES, PROGRESS, Names
from tests.command_line import run
from tests.networks import ring
from tests.release import surface
from tests.search.problems import posed, run_of

RELEASED = surface.HERE / "checkpoints"
CHANGE_NO_ANSWER = {
    (Network, "name"),
    (Network, "rate_unit"),
    (Network, "source"),
    (Network, "assumptions"),
    (Network, "warnings"),
    (Link, "cost_stated"),  # it acts through the costs of the problem's candidates
    (Link, "area_risks"),  # they are among its risks
    (Node, "area_risks"),
    (Link, "was_radio"),
    (Settings, "memory_limit"),
    (Settings, "node_places"),  # a search derives it from the network
}


def fingerprints(problem):
    return saved_names.network_fingerprint(problem), saved_names.options_fingerprint(problem, Strategy())


def single_changes(value):
    """The value with each one field changed, at any depth, as (its class, its name, the changed value)."""
    if isinstance(value, tuple):
        for at, item in enumerate(value):
            for kind, name, changed in single_changes(item):
                yield kind, name, getattr(value, "_make", tuple)((*value[:at], changed, *value[at + 1 :]))
    elif dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            item = getattr(value, field.name)
            nested = dataclasses.is_dataclass(item) or (
                isinstance(value, Problem) and isinstance(item, tuple)
            )
            different = item[1:] if item and isinstance(item, tuple) else 0.12345
            own = [] if nested else [(type(value), field.name, different)]
            for kind, name, changed in (*own, *single_changes(item)):
                other = copy.copy(value)
                object.__setattr__(other, field.name, changed)
                yield kind, name, other


def test_every_field_that_could_change_an_answer_changes_a_fingerprint():
    """If this fails for a new field, name it in `saved_names`."""
    network = synth.load(surface.EVERY_FIELD)
    problem = posed(
        network,
        "q",
        network.candidates,
        stations=StationRequest(1),
        add=1,
        budget=2,
        remove=1,
        survive="link",
        target_loss=0.1,
    )
    before = fingerprints(problem)
    ignored = {(kind, name) for kind, name, other in single_changes(problem) if fingerprints(other) == before}
    assert ignored == CHANGE_NO_ANSWER | {(Link, "cost")}  # of the links that exist
    dearer = tuple(replace(link, cost=link.cost + 1) for link in network.candidates)
    assert fingerprints(posed(network, "q", dearer)) != fingerprints(posed(network, "q", network.candidates))


@pytest.mark.parametrize("kind", NAMES, ids=lambda kind: kind.__name__)
def test_every_field_has_a_saved_name(kind):
    fields = getattr(kind, "_fields", None) or [field.name for field in dataclasses.fields(kind)]
    named = {attribute.split(".")[0] for attribute in NAMES[kind].attributes.values()}
    assert {name for name in fields if (kind, name) not in CHANGE_NO_ANSWER} == named


def test_all_findings_are_saved():
    assert {field.name for field in dataclasses.fields(Findings)} == {
        "ranking",
        *PROGRESS.values(),
    }


def test_a_new_field_changes_the_fingerprint_only_when_it_is_set(monkeypatch):
    @dataclass(frozen=True, slots=True)
    class Span(Link):
        latency: float | None = None

    monkeypatch.setitem(NAMES, Span, Names("link", **NAMES[Link].defaults, latency=None))

    def of(link):
        return fingerprints(posed(replace(ring(3), links=(link,)), "connectivity"))

    assert of(Link(0, 1, 0.9)) == of(Span(0, 1, 0.9)) != of(Span(0, 1, 0.9, latency=2))


def test_saved_data_survives_a_new_class_name_and_renamed_reordered_and_new_fields(monkeypatch):
    @dataclass(frozen=True)
    class Plan:
        hardened: tuple
        built: tuple
        removed: tuple

    saved = saved_names.to_data(Design(added=(3,)))
    monkeypatch.setitem(NAMES, Plan, Names("design", {"added": "built"}, added=(), removed=(), hardened=()))
    monkeypatch.setitem(saved_names._TYPES, "design", Plan)
    assert saved_names.from_data(saved) == Plan((), (3,), ())
    assert saved_names.to_data(Plan((), (3,), ())) == saved


@pytest.mark.parametrize("name", surface.SEARCHES)
def test_a_released_checkpoint_keeps_its_designs_but_not_its_proof(name, tmp_path, monkeypatch):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr("synth_search.solve.run_strategy", interrupted)
    network, options = surface.SEARCHES[name]
    file = shutil.copy(RELEASED / f"{name}.json", tmp_path)
    held = json.loads(Path(file).read_text())["search"]["findings"]["Findings"]["ranking"]["Ranking"]["best"]
    result = synth.optimize(network, **options, workers=1, checkpoint=file)
    losses = [1 - getattr(design.scores, result.objective) for design in result.designs]
    assert losses == pytest.approx([scored["Scored"]["loss"]["Loss"]["low"] for scored in held], rel=1e-9)
    assert (result.optimal, result.bound, result.solver_proof) == (False, None, None)
    assert any("its proof start again" in note for note in result.assumptions)


def test_under_another_resume_version_the_proof_starts_again_and_says_so(tmp_path, monkeypatch):
    arguments = ("optimize", surface.RING, "--add", 2, "--json", "--checkpoint", tmp_path / "search.json")
    first = run(*arguments)
    assert "start again" not in run(*arguments).stderr
    monkeypatch.setattr(checkpoint, "RESUME_VERSION", checkpoint.RESUME_VERSION + 1)
    later = run(*arguments)
    assert "its designs are kept, and the search and its proof start again" in later.stderr
    before, after = json.loads(first.stdout), json.loads(later.stdout)
    assert (after["designs"], after["optimal"]) == (before["designs"], True)
    assert after["evaluated"] > before["evaluated"]


def test_saved_designs_are_priced_and_judged_afresh():
    problem = posed(ring(4), "connectivity", (Link(0, 2, cost=50), Link(1, 3, cost=50)), budget=60)
    saves = []
    storage = SimpleNamespace(name="saved", read=lambda: saves[-1] if saves else None, write=saves.append)
    mistaken, resumed = run_of(problem), run_of(problem)
    for added in ((0,), (0, 1)):
        mistaken.ranking.add(Scored(Design(added), Loss.exactly(0.1 / len(added)), len(added)))
    checkpoint.Checkpoint(storage, mistaken.scorer, mistaken.strategy, mistaken.findings).save()
    checkpoint.Checkpoint(storage, resumed.scorer, resumed.strategy, resumed.findings).open()
    assert [(scored.design.added, scored.cost) for scored in resumed.ranking.best] == [((0,), 50)]


def test_a_released_checkpoint_that_mispriced_its_candidates_ends_at_the_right_answer(tmp_path):
    file = shutil.copy(RELEASED / "priced.json", tmp_path)
    result = synth.optimize(surface.HERE / "priced.yaml", budget=60, checkpoint=file)
    assert [(len(design.added), design.cost) for design in result.designs] == [(1, 50)] * 3 + [(0, 0)]
    assert result.optimal


def test_a_saved_purchase_that_the_ilp_now_routes_otherwise_is_listed_once(tmp_path):
    document = json.loads((RELEASED / "modules.json").read_text())
    rerouted = json.dumps(document["search"]).replace("[1, 0, 3]", "[1, 2, 3]")
    assert rerouted != json.dumps(document["search"])
    document.update(search=json.loads(rerouted), sha256=hashlib.sha256(rerouted.encode()).hexdigest())
    (tmp_path / "search.json").write_text(json.dumps(document))
    result = synth.optimize(surface.CONGESTED, strategy="ilp", checkpoint=tmp_path / "search.json")
    assert [design.cost for design in result.designs] == [3, 23]


@pytest.mark.parametrize("name", ["links", "stations"])
def test_a_format_2_checkpoint_from_mid_proof_ends_at_the_same_answer(name, tmp_path):
    """If a change to a search breaks this, raise `RESUME_VERSION`, and leave the files as they are."""
    network, options = surface.SEARCHES[name]
    file = shutil.copy(Path(__file__).parent / f"checkpoints/{name}.json", tmp_path)
    resumed = synth.optimize(network, **options, workers=1, checkpoint=file)
    assert resumed.optimal
    assert surface.designs(resumed) == surface.designs(synth.optimize(network, **options, workers=1))
