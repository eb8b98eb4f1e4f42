"""Disjoint products by multi-variable inversion."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from ...model.numbering import any_happens, bits
from .limits import MAX_PRODUCTS, MAX_TERMS, Budget, past_limit

_COST_OF_NEW_TERM = 20  # in multiplications that leave a term as it is


class Term(NamedTuple):
    """Every element of `held` holds, and in each group not all do. No element appears twice."""

    held: int
    groups: tuple[int, ...]


class Products(NamedTuple):
    terms: list[Term]  # disjoint, and together "no set holds"
    probabilities: list[float]  # of each term
    some_set_holds: float  # summed by itself, so that it is accurate when it is small


def disjoint_products(sets: Sequence[int], holds: Sequence[float], fails: Sequence[float]) -> Products:
    """Multiply out ¬(set) over the sets, in order. `holds` and `fails` are each element's chances."""
    budget = Budget("Multiplying out disjoint products", MAX_PRODUCTS, "multiplications of a term")
    probability = _term_probability(holds, fails)
    terms = [Term(0, ())]
    some_set_holds = 0.0
    for members in sets:
        budget.spend(len(terms))
        kept, made = [], []
        for term in terms:
            rest = members & ~term.held
            outside = ~rest
            for group in term.groups:
                if not group & outside:  # the term already says that this set does not hold
                    kept.append(term)
                    break
            else:
                *without_set, with_set = _split(term, rest)
                made += without_set
                some_set_holds += probability(with_set)
        terms = kept + made
        budget.spend(len(made) * _COST_OF_NEW_TERM)
        if len(terms) > MAX_TERMS:
            raise past_limit(MAX_TERMS, "disjoint terms")
    return Products(terms, [probability(term) for term in terms], some_set_holds)


def _split(term: Term, rest: int) -> Iterator[Term]:
    """The parts of a term in which `rest` does not all hold, and last the part in which it does.

    Each group that meets it is split by ¬(a·b)·¬(a·c) = ¬(a) + a·¬(b)·¬(c).
    """
    held, groups = term.held, list(term.groups)
    for place, group in enumerate(term.groups):
        if shared := group & rest:
            groups[place] = shared
            yield Term(held, tuple(groups))
            groups[place] = group ^ shared
            held |= shared
            rest ^= shared
    if rest:
        yield Term(held, (*groups, rest))
    yield Term(held | rest, tuple(groups))


def _term_probability(holds: Sequence[float], fails: Sequence[float]) -> Callable[[Term], float]:
    @lru_cache(maxsize=MAX_TERMS)
    def not_all(group: int) -> float:
        return any_happens(fails[position] for position in bits(group))

    def probability(term: Term) -> float:
        held = math.prod([holds[position] for position in bits(term.held)])
        return held * math.prod(map(not_all, term.groups))

    return probability
