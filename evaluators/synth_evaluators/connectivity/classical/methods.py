"""The `paths` and `cuts` methods. Each is the other's dual, with up and down swapped."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...model import Loss, Network, Settings
from ...model.numbering import Elements, bits
from .cuts import minimal_cuts
from .limits import listed
from .paths import minimal_paths
from .products import Products, disjoint_products


class Expansion(NamedTuple):
    sets: list[int]
    products: Products


def expand_paths(elements: Elements, terminals: Sequence[int]) -> Expansion:
    """The minimal path sets, and terms that add up to the unavailability. To hold is to be up.

    A set names all its links, and those of its nodes and risks that can fail.
    """
    named = elements.fallible | (1 << elements.first_node) - 1
    sets = _in_order(tree & named for tree in listed(minimal_paths(elements, terminals), "minimal paths"))
    uncertain = _in_order({members & elements.fallible for members in sets})
    return Expansion(sets, disjoint_products(uncertain, elements.up, elements.down))


def expand_cuts(elements: Elements, terminals: Sequence[int]) -> Expansion:
    """The minimal cuts, and terms that add up to the connectivity. To hold is to be down."""
    sets = _in_order(listed(minimal_cuts(elements, terminals), "minimal cuts"))
    return Expansion(sets, disjoint_products(sets, elements.down, elements.up))


def paths_loss(network: Network, terminals: Sequence[int], settings: Settings) -> Loss:
    products = expand_paths(Elements(network), terminals).products
    return Loss.exactly(min(1.0, math.fsum(products.probabilities)))


def cuts_loss(network: Network, terminals: Sequence[int], settings: Settings) -> Loss:
    return Loss.exactly(min(1.0, expand_cuts(Elements(network), terminals).products.some_set_holds))


def _in_order(sets: Iterable[int]) -> list[int]:
    """Small sets first, and like ones together: that keeps the terms few."""
    return sorted(sets, key=lambda members: (members.bit_count(), list(bits(members))))
