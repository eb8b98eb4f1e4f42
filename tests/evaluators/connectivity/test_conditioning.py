import math
import random
from functools import partial
from itertools import combinations

import pytest
from hypothesis import given, strategies

from synth_evaluators.connectivity import pair_unavailability, unavailability
from synth_evaluators.connectivity.conditioning import by_risk_cases, likeliest_cases
from synth_evaluators.connectivity.frontier import frontier_loss
from synth_evaluators.connectivity.plan import Purpose, TooManyRisks
from synth_evaluators.model import Settings
from tests.evaluators.connectivity.test_risks import with_risks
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
    """The risks are so rare that two hardly ever strike together. One is local, and two are alike."""
    plain, rng, chance = grid(4), random.Random(1), 1e-7
    members = [rng.sample(range(16, 40), 12) for _ in range(80)]
    members += [members[0], [16]]
    many = with_risks(plain, members, len(members) * [chance])
    settings, pairs = Settings(tolerance=1e-3), [(0, node) for node in range(8, 16)]
    with pytest.raises(TooManyRisks):
        frontier_loss(many, range(16), settings)

    def expected(score):
        struck = [score(with_risks(plain, [its], [1.0])) - score(plain) for its in members]
        return score(plain) + chance * sum(struck)

    found = unavailability(many, settings)
    assert found.within(1e-3)
    assert (
        found.low - 1e-10 < expected(lambda each: unavailability(each, settings).value) < found.high + 1e-10
    )
    low, high = pair_unavailability(many, pairs, settings)
    exact = expected(lambda each: pair_unavailability(each, pairs, settings)[0])
    assert all((low - 1e-10 < exact) & (exact < high + 1e-10) & (high - low < 1e-3 * exact))
