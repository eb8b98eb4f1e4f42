from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

import synth
from synth_evaluators.analysis.uncertainty import scaled
from synth_evaluators.connectivity.resampling import PRECISION
from synth_evaluators.model import DEFAULT_SETTINGS, Loss
from synth_evaluators.scores import SCORES, loss
from tests.networks import EXAMPLES, random_network, seeds


@pytest.fixture
def plan(tmp_path):
    def write(name, second=""):
        file = tmp_path / f"{name}.yaml"
        more = second and f", {{from: A, to: B, id: {name}, {second}}}"
        file.write_text(f"name: {name}\nlinks: [{{from: A, to: B, availability: 0.99}}{more}]")
        return file

    return write


def test_costs_savings_and_dominated_designs(plan):
    designs = [
        plan("cheap", "availability: 0.9, cost: 100, opex: 10"),
        plan("poor", "availability: 0.8, cost: 130"),
        plan("dear", "availability: 0.99, cost: 1000"),
    ]
    result = synth.rank(designs, baseline=plan("today"))
    assert [(d.name, d.cost, d.dominated, d.wins) for d in result.designs] == [
        ("dear", 1000, False, None),
        ("cheap", 100, False, None),
        ("poor", 130, True, None),
    ]
    assert result.baseline.cost is None
    assert result.designs[1].cost_per_hour_saved == pytest.approx(100 / (0.009 * 8760))
    assert "cheap costs 900 less and is down 7.88 hours a year more" in result._presentation.headline
    assert "Cost against downtime" in result._repr_html_()
    assert any("--years" in note for note in result.assumptions)
    assert [(d.cost, d.dominated) for d in synth.rank(designs, years=5).designs[1:]] == [
        (150, False),
        (130, False),
    ]


def test_with_no_prices_nothing_is_dominated(plan):
    result = synth.rank([plan("a", "availability: 0.9"), plan("b")])
    assert [(design.cost, design.dominated) for design in result.designs] == [(None, False)] * 2
    assert not result._presentation.curves


def test_wins_follow_the_chance_that_one_link_is_the_worse(plan):
    designs = [plan("a", "availability: 0.99"), plan("b", "availability: 0.98")]
    result = synth.rank(designs, uncertainty=2, samples=600, baseline=plan("today"))
    # b wins when u(a) − u(b) > 1, which is an eighth of the square. The link that they share cancels.
    assert [design.wins for design in result.designs] == pytest.approx([7 / 8, 1 / 8], abs=0.04)
    assert {pivot.element.id for pivot in result.uncertainty.hangs_on} == {"a", "b"}
    assert result.baseline.wins is None
    assert result.baseline.loss_range == pytest.approx([0.01 * 2**-0.9, 0.01 * 2**0.9], rel=0.05)
    assert "Sampled" in result._presentation.notes[0]


def test_a_seed_fixes_the_samples_whatever_the_order_of_the_designs(plan):
    designs = [plan("a", "availability: 0.99"), plan("b", "availability: 0.985")]

    def ranges(networks, seed):
        result = synth.rank(networks, uncertainty=3, samples=20, seed=seed)
        return [(design.wins, design.loss_range) for design in result.designs]

    assert ranges(designs, 1) == ranges(designs[::-1], 1) != ranges(designs, 2)


@pytest.mark.parametrize(
    ("objective", "words"),
    [("traffic_connectivity", "up to 1% low"), ("delivered", "a lower limit"), ("connectivity", None)],
)
def test_samples_that_are_not_exact_say_so(objective, words):
    result = synth.rank("sndlib:pioro40", objective=objective, uncertainty=2, samples=2)
    said = result.uncertainty.inexact
    assert words in said and said in result._presentation.notes[0] if words else said is None


def test_samples_that_are_intervals_say_so(plan, monkeypatch):
    monkeypatch.setattr("synth_evaluators.analysis.uncertainty.loss", lambda *_: Loss(0.1, 0.2))
    assert "its middle" in synth.rank([plan("a")], uncertainty=2, samples=2).uncertainty.inexact


@pytest.mark.parametrize("objective", ["q", "w_str", "delivered"])
def test_a_factor_of_one_gives_the_stated_loss(objective):
    result = synth.rank(EXAMPLES / "shared-backup.yaml", objective=objective, uncertainty=1, samples=2)
    (design,) = result.designs
    assert design.loss_range == pytest.approx([1 - getattr(design.scores, objective)] * 2)
    assert "comes first in 100%" in str(result).replace("\n", " ")


@pytest.mark.parametrize(
    ("options", "message"), [({"uncertainty": 0.5}, "less than 1"), ({"seed": 1}, "--uncertainty")]
)
def test_sampling_options_are_checked(plan, options, message):
    with pytest.raises(synth.InputError, match=message):
        synth.rank([plan("a")], **options)


@settings(max_examples=25)
@given(seeds)
@pytest.mark.parametrize("name", ["traffic_connectivity", "worst_connectivity"])
def test_short_sweeps_fall_short_by_no_more_than_their_precision(name, seed):
    network = random_network(seed, nodes=9, links=14, demands=40)
    count = len(network.links) + len(network.nodes) + len(network.risks)
    network = scaled(replace(network, routing=None), [[1, 0.01][seed % 2]] * count)
    other = scaled(network, (5 ** np.random.default_rng(seed).uniform(-1, 1, count)).tolist())
    exact = loss(other, name).value
    quick = SCORES[name].resampler(network, DEFAULT_SETTINGS)(other)
    assert exact / (1 + PRECISION) <= quick <= exact * (1 + 1e-12)
