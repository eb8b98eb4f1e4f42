import math
import random
from itertools import combinations

import pytest
from hypothesis import given

from synth_evaluators.connectivity import classical, unavailability
from synth_evaluators.connectivity.classical import expand_cuts, expand_paths
from synth_evaluators.model import LimitError, Settings
from synth_evaluators.model.numbering import Elements
from tests.failure_states import joined, minimal_cuts, some_terminals
from tests.networks import complete, example, grid, path, random_network, seeds


@pytest.mark.parametrize(
    ("network", "terminals", "path_count", "cut_count"),
    [
        (lambda: example("bridge"), (0, 3), 4, 4),
        (lambda: example("ring"), (0, 4), 4, 7),
        (lambda: example("ring"), range(6), 11, 11),
        (lambda: complete(4), (0, 1), 5, 4),
        (lambda: complete(5), (0, 1), 16, 8),
        (lambda: complete(6), (0, 1), 65, 16),
    ],
)
def test_known_numbers_of_paths_and_cuts(network, terminals, path_count, cut_count):
    elements = Elements(network())
    assert len(expand_paths(elements, terminals).sets) == path_count
    assert len(expand_cuts(elements, terminals).sets) == cut_count


@pytest.mark.parametrize(
    ("expand", "published"),
    [(expand_paths, [0.01, 0.00171, 0.009, 0.00081]), (expand_cuts, [0.81, 0.08019, 0.081, 0.00729])],
)
def test_the_bridge_has_the_published_terms(expand, published):
    found = expand(Elements(example("bridge")), (0, 3)).products.probabilities
    assert sorted(found) == pytest.approx(sorted(published), rel=1e-12)


@given(seeds)
def test_each_minimal_cut_is_listed_once(seed):
    network = random_network(seed, nodes=5, links=6)
    elements, terminals = Elements(network), some_terminals(network, random.Random(seed))
    found = [frozenset(elements.members(cut)) for cut in expand_cuts(elements, terminals).sets]
    assert len(found) == len(set(found))
    assert set(found) == minimal_cuts(network, terminals)


@given(seeds)
def test_each_minimal_tree_is_listed_once(seed):
    network = random_network(seed)
    elements, terminals = Elements(network), some_terminals(network, random.Random(seed))
    links = {("link", index) for index in range(len(network.links))}
    subsets = (frozenset(chosen) for size in range(6) for chosen in combinations(links, size))
    joining = {chosen for chosen in subsets if joined(network, terminals, links - chosen)}
    trees = [sorted(tree) for tree in joining if all(tree - {link} not in joining for link in tree)]
    found = [sorted(links & set(elements.members(tree))) for tree in expand_paths(elements, terminals).sets]
    assert sorted(found) == sorted(trees)


@given(seeds)
def test_a_state_meets_one_term_if_no_set_holds_and_otherwise_none(seed):
    rng = random.Random(seed)
    sets = [rng.randrange(1, 128) for _ in range(rng.randint(1, 6))]
    found = classical.disjoint_products(sets, [0.7] * 7, [0.3] * 7)
    for state in range(128):
        met = sum(
            not held & ~state and all(group & ~state for group in groups) for held, groups in found.terms
        )
        assert met == all(members & ~state for members in sets)
    assert math.fsum(found.probabilities) + found.some_set_holds == pytest.approx(1)


def test_a_long_path_needs_no_recursion():
    assert unavailability(path(1200, 0.9999), Settings(method="paths")).value == pytest.approx(
        1 - 0.9999**1199
    )


def test_too_many_paths_point_to_frontier():
    with pytest.raises(LimitError, match=r"10,000 minimal paths.*--method frontier"):
        unavailability(grid(7), Settings(method="paths"))


@pytest.mark.parametrize("limit", ["MAX_SEARCH_STEPS", "MAX_TERMS", "MAX_PRODUCTS"])
def test_each_limit_on_work_points_to_frontier(monkeypatch, limit):
    monkeypatch.setattr(classical, limit, 20)
    with pytest.raises(LimitError, match=r"stop at 20 .*--method frontier"):
        unavailability(grid(3), Settings(method="cuts"))
