from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, strategies

import synth
from synth import figures
from tests.command_line import refusal
from tests.networks import EXAMPLES, grid, link

shares = strategies.floats(0, 1, allow_subnormal=False)


@given(shares, shares)
def test_printed_limits_contain_the_proved_ones(one, other):
    low, high = sorted((one, other))
    printed_low, printed_high = map(Fraction, figures.limits(low, high).split(" to "))
    assert 0 <= printed_low <= low <= high <= printed_high <= 1


def test_printed_limits_have_the_digits_that_tell_them_apart():
    assert figures.limits(0.72552657, 0.99552744) == "0.72552 to 0.99553"
    assert figures.limits(4.663920115e-4, 4.663921875e-4) == "0.000466392011 to 0.000466392188"


@pytest.mark.parametrize("availability", [0.99, 1 - 1e-6, 1 - 1e-9])
def test_an_interval_on_connectivity_survives_rounding(availability):
    network = grid(9, availability)
    exact = 1 - Fraction(synth.evaluate(network).scores.unavailability)
    low, high = synth.evaluate(network, memory_limit=100_000).interval["connectivity"]
    assert low < exact < high


def test_an_interval_that_cannot_stand_is_still_the_answer():
    result = synth.evaluate(grid(9), memory_limit=100_000)
    assert result.scores.connectivity is None
    assert (
        f"proved to be from {figures.limits(*result.interval['connectivity'])}" in result._present().headline
    )


def test_a_search_says_whose_each_interval_is():
    network = replace(grid(9), candidates=(link(0, 80),))
    result = synth.optimize(network, add=1, strategy="greedy", top=1, tolerance=0.1, memory_limit=100_000)
    assert [line.partition(":")[0] for line in result._present().inexact] == ["Before", "#1"]


def test_a_memory_limit_that_is_too_small_is_told_the_least():
    assert "100kB or more" in refusal("evaluate", EXAMPLES / "ring.yaml", "--memory-limit", "50kB")
