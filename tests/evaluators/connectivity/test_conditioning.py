import math
import random
from dataclasses import replace
from functools import partial
from itertools import combinations

import pytest
from hypothesis import given, strategies

from synth_evaluators.connectivity import pair_unavailability, unavailability
from synth_evaluators.connectivity.conditioning import by_risk_cases, likeliest_cases
from synth_evaluators.connectivity.frontier import frontier_loss
from synth_evaluators.connectivity.plan import Purpose, TooManyRisks
from synth_evaluators.model import Risk, Settings
from tests.networks import grid, random_network, seeds


@given(strategies.lists(strategies.sampled_from([0, 1e-9, 0.01, 0.2, 0.5, 0.9, 1]), max_size=6))
def test_every_case_comes_once_with_its_chance_and_the_likeliest_first(chances):
    cases = list(likeliest_cases(chances))
    assert len({struck for struck, _, _ in cases}) == len(cases) == 2 ** sum(0 < p < 1 for p in chances)
    for index, (struck, chance, left) in enumerate(cases):
        expected = math.prod(p if risk in struck else 1 - p for risk, p in enumerate(chances))
        later = [each for _, each, _ in cases[index + 1 :]]
        assert (chance, left) == pytest.approx((expected, sum(later)), rel=1e-13, abs=0)
        assert max(later, default=0) <= chance * (1 + 1e-13)


def test_risks_with_no_likely_case_prove_nothing():
    assert [case[1:] for case in likeliest_cases([0.5] * 2000)] == [(0, 1)]


@given(seeds, strategies.sampled_from([None, 0.5]))
def test_the_cases_enclose_the_exact_value(seed, tolerance):
    network = random_network(seed, nodes=8, links=14)
    limits_of = partial(pair_unavailability, pairs=list(combinations(range(5), 2)), settings=Settings())
    low, high = by_risk_cases(network, limits_of, Purpose.PAIRS, tolerance)
    exact, _ = limits_of(network)
    assert all(low <= exact)
    assert all(exact <= high)
    assert high == pytest.approx(low, rel=tolerance or 1e-11)


def test_more_open_risks_than_a_state_holds_give_an_interval():
    """Twenty copies of a risk act as one, so a network that can be swept has the same loss."""
    plain, rng = grid(4), random.Random(1)
    named = [tuple(risk for risk in range(5) if rng.random() < 0.4) for _ in plain.links]

    def with_copies(copies, chance):
        links = [
            replace(link, risks=tuple(risk + 5 * copy for risk in risks for copy in range(copies)))
            for link, risks in zip(plain.links, named, strict=True)
        ]
        risks = tuple(Risk(str(index), chance) for index in range(5 * copies))
        return replace(plain, links=tuple(links), risks=risks)

    many, few = with_copies(20, 1e-7), with_copies(1, -math.expm1(20 * math.log1p(-1e-7)))
    settings, pairs = Settings(tolerance=1e-3), [(0, node) for node in range(8, 16)]
    with pytest.raises(TooManyRisks):
        frontier_loss(many, range(16), settings)
    found = unavailability(many, settings)
    assert found.low < unavailability(few, settings).value < found.high
    assert found.within(1e-3)
    low, high = pair_unavailability(many, pairs, settings)
    exact, _ = pair_unavailability(few, pairs, settings)
    assert all((low < exact) & (exact < high) & (high - low < 1e-3 * exact))
