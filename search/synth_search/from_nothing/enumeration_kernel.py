"""Depth-first listing of the sets of links that the nodes' degrees, and then the cuts, do not rule out."""

from typing import NamedTuple

from synth_evaluators.jit import lean_kernel, lean_subkernel
from synth_evaluators.model.structure import Floats, Ints


class Choices(NamedTuple):
    """By candidate, in the order of the search. One that joins nothing has equal ends."""

    source: Ints
    target: Ints
    failure: Floats
    uses: Floats  # [candidate, left out or taken, resource]: money, links, and the relaxation's slack
    # [candidate, node]: over the node's candidates from this one on
    least_failure: Floats
    least_cost: Floats
    how_many: Floats


class Sums(NamedTuple):
    """Over nodes or cuts: Σ weight × chance of being down is at most 1, and each chance within `most`."""

    weight: Floats
    most: Floats
    chance: Floats  # so far; for nodes, at each depth


@lean_kernel
def list_sets(
    choices: Choices,
    nodes: Sums,
    cuts: Sums,
    crossed: Ints,
    lacking: Floats,
    left: Floats,
    work: int,
    found: Ints,
    sums: Floats,
) -> int:
    """Fill `found` with sets, as bits, and `sums` with their greater sum. Gives their number, or −1.

    `crossed` has the candidates across each cut, as bits. `lacking` has the links that each node still needs,
    and `left` the resources, both by depth.
    """
    last = len(choices.source)
    depth, taken, listed = 0, 0, 0
    while work > 0:
        work -= 1
        total = _least_at_nodes(choices, nodes, lacking, left, depth)
        if total <= 1 and depth == last:
            work -= len(crossed) // 16
            total = max(total, _over_cuts(choices, cuts, crossed, taken))
            if total <= 1:
                if listed == len(found):
                    return -1
                found[listed], sums[listed] = taken, total
                listed += 1
        takes = total <= 1 and depth < last
        if not takes:
            # Go back to the last candidate that was taken, and leave it out.
            if taken == 0:
                return listed
            while not taken >> depth & 1:
                depth -= 1
        taken ^= 1 << depth
        for resource in range(3):
            left[depth + 1, resource] = left[depth, resource] - choices.uses[depth, int(takes), resource]
        a, b = choices.source[depth], choices.target[depth]
        for node in range(len(nodes.weight)):
            joins = takes and (node == a) != (node == b)
            nodes.chance[depth + 1, node] = nodes.chance[depth, node] * (
                choices.failure[depth] if joins else 1.0
            )
            lacking[depth + 1, node] = lacking[depth, node] - joins
        depth += 1
    return -1


@lean_subkernel
def _least_at_nodes(choices: Choices, nodes: Sums, lacking: Floats, left: Floats, depth: int) -> float:
    """The least sum, if each further link gave its two ends wherever they do most. Over 1 if none fits."""
    if min(left[depth, 0], left[depth, 1], left[depth, 2]) < 0:
        return 2.0
    chance, room = nodes.chance[-1], lacking[-1]  # a spare row of each
    ends, money, cheapest, total = 2 * left[depth, 1], 2 * left[depth, 0], 1e300, 0.0
    for node in range(len(chance)):
        chance[node], needed = nodes.chance[depth, node], 0
        while needed < lacking[depth, node] or chance[node] > nodes.most[node]:
            needed += 1
            if needed > choices.how_many[depth, node]:
                return 2.0
            chance[node] *= choices.least_failure[depth, node]
            money -= choices.least_cost[depth, node]
        ends -= needed
        room[node] = choices.how_many[depth, node] - needed
        cheapest = min(cheapest, choices.least_cost[depth, node])
        total += nodes.weight[node] * chance[node]
    if min(ends, money) < 0:
        return 2.0
    while total > 1 and ends > 0 and money >= cheapest:
        best, gain = -1, 0.0
        for node in range(len(chance)):
            its_gain = nodes.weight[node] * chance[node] * (1 - choices.least_failure[depth, node])
            if room[node] > 0 and its_gain > gain:
                best, gain = node, its_gain
        if best < 0:
            break
        chance[best] *= choices.least_failure[depth, best]
        room[best] -= 1
        ends, money, total = ends - 1, money - cheapest, 0.0
        for node in range(len(chance)):  # afresh, since the gain can dwarf what is left
            total += nodes.weight[node] * chance[node]
    return total


@lean_subkernel
def _over_cuts(choices: Choices, cuts: Sums, crossed: Ints, taken: int) -> float:
    total = 0.0
    for cut in range(len(crossed)):
        chance, across, candidate = cuts.chance[0, cut], crossed[cut] & taken, 0
        while across:
            chance *= choices.failure[candidate] if across & 1 else 1.0
            across, candidate = across >> 1, candidate + 1
        total += cuts.weight[cut] * chance
        if total > 1 or chance > cuts.most[cut]:
            return 2.0
    return total
