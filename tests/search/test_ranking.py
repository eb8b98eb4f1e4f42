import random

import pytest
from hypothesis import given

from synth_evaluators.model import Design, Loss
from synth_search.ranking import TIE, Ranking, Scored
from tests.networks import seeds
from tests.search.links.exhaustive import first_of, in_order


def scored(added, loss, cost):
    return Scored(Design(added), Loss(*loss) if isinstance(loss, tuple) else Loss.exactly(loss), cost)


def ranked(*designs, cheapest=False, top=9):
    ranking = Ranking(top, cheapest, with_curve=True)
    for design in designs:
        ranking.add(design)
    return ranking


def order(designs):
    return [each.design.added for each in designs]


def test_ties_go_to_lower_cost_then_fewer_links_then_lower_indices():
    tied = [scored((0, 1), 0.1, 1), scored((3,), 0.1 + 1e-13, 1), scored((2,), 0.1, 1), scored((1,), 0.1, 2)]
    assert order(ranked(*tied).best) == [(2,), (3,), (0, 1), (1,)]


def test_tiny_losses_are_told_apart():
    assert order(ranked(scored((0,), 1.001e-15, 1), scored((1,), 1e-15, 9)).best) == [(1,), (0,)]


def test_overlapping_intervals_tie():
    assert order(ranked(scored((0,), (0.1, 0.2), 2), scored((1,), (0.19, 0.3), 1)).best) == [(1,), (0,)]


def test_seeking_the_cheapest_ranks_by_cost_and_then_by_loss():
    designs = [scored((0,), 0.3, 1), scored((1,), 0.1, 2), scored((2,), 0.2, 1)]
    assert order(ranked(*designs, cheapest=True).best) == [(2,), (0,), (1,)]


def test_each_point_of_the_curve_is_better_than_the_last():
    designs = [scored((0,), 0.3, 1), scored((1,), 0.3, 2), scored((2,), 0.1, 4), scored((3,), 0.1, 3)]
    assert order(ranked(*designs).curve) == [(0,), (3,)]


@given(seeds)
def test_a_design_that_is_ruled_out_would_have_changed_nothing(seed):
    rng = random.Random(seed)
    designs = [
        scored((index,), rng.randint(1, 4) / 8, rng.randint(1, 4)) for index in rng.sample(range(9), 9)
    ]
    ranking = ranked(*designs[1:], top=2)
    after = ranked(*designs, top=2)
    loss, cost = designs[0].loss.low, designs[0].cost
    assert ranking.could_rank(loss, cost) or after.best == ranking.best
    assert ranking.could_join_curve(loss, cost) or after.curve == ranking.curve


def near_ties(rng):
    """Losses and costs in chains of ties, or as overlapping intervals."""
    width = rng.choice([0, 0, 0.02])

    def loss():
        low = rng.choice([0.1, 0.1, 0.11, 0.125]) * (1 + rng.randint(0, 6) * 0.37 * TIE)
        return low, low + width * rng.random()

    return [
        scored((index,), loss(), rng.randint(1, 3) * (1 + rng.choice([0, 0, 1, 2, 3]) * 0.37 * TIE))
        for index in rng.sample(range(20), 20)
    ]


@pytest.mark.parametrize("cheapest", [False, True])
@given(seeds)
def test_the_top_does_not_depend_on_its_length_the_order_of_offers_or_who_took_them(cheapest, seed):
    rng = random.Random(seed)
    designs, top = near_ties(rng), rng.choice([1, 2, 5])
    alone = ranked(*designs, cheapest=cheapest, top=top)
    shared, pruning = ranked(cheapest=cheapest, top=top), ranked(cheapest=cheapest, top=top)
    for worker in range(3):
        shared.merge(ranked(*designs[worker::3], cheapest=cheapest, top=top))
    for each in reversed(designs):
        limits = each.loss.low, each.cost, each.design
        if pruning.could_rank(*limits) or pruning.could_join_curve(*limits):
            pruning.add(each)
    assert alone.best == shared.best == pruning.best == in_order(designs, cheapest=cheapest)[:top]
    assert alone.least == min(each.cost if cheapest else each.loss.low for each in designs)
    if not cheapest:
        assert alone.curve == shared.curve == pruning.curve
        assert alone.curve[-1] == first_of(designs, cheapest=False)
