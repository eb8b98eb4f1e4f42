"""Simulated annealing over sets of links, on an estimate of the loss from a design's smallest cuts."""

import math
from typing import NamedTuple

import numpy as np

from synth_evaluators.jit import inlined, lean_kernel, lean_subkernel
from synth_evaluators.model.structure import Floats, Ints

MOST_STEPS = 6  # of a move's walk
_NEAR = 3.0  # the mean rank, by price, of the candidate that a walk takes from a node
_NEGLIGIBLE = 0.02  # of the loss; cuts of three links take longest to list
_STEPS_PER_PENALTY, _PENALTY_STEP = 100, 1.05


class Graph(NamedTuple):
    source: Ints
    target: Ints
    failure: Floats  # above 0
    cost: Floats
    label: Ints  # random bits
    near_start: Ints
    near: Ints  # each node's candidates, cheapest first
    between: Ints  # [node, node]: the cheapest candidate, or −1
    existing: int  # a design lists this many links first, which stay
    mass: Floats  # each node's share of the terminals, or of the traffic
    most_degree: Ints
    choice: Ints  # links with the same number exclude each other
    by_traffic: bool  # whether a cut loses only the traffic across it


class Goal(NamedTuple):
    """The energy is cost_weight × cost + loss_weight × log(loss), with a penalty for each breach."""

    cost_weight: float
    loss_weight: float
    most_loss: float
    most_cost: float
    most_links: int
    bridge_weight: float  # of a bridge as a breach


class Scratch(NamedTuple):
    random: Ints  # the generator's state
    trial: Ints
    by_node: Ints  # [column, node]
    by_link: Ints  # [column, place in the design, or half of a link]
    node_values: Floats
    link_values: Floats
    table: Ints  # of the classes of links in series, by label


def new_scratch(nodes: int, most_links: int, seed: int) -> Scratch:
    return Scratch(
        np.array([seed], np.int64),
        np.zeros(most_links + MOST_STEPS, np.int64),
        np.zeros((6, nodes), np.int64),
        np.zeros((6, 2 * most_links), np.int64),
        np.zeros((2, nodes)),
        np.zeros((2, most_links)),
        np.zeros(1 << (4 * most_links).bit_length(), np.int64),
    )


@lean_kernel
def anneal(
    graph: Graph,
    goal: Goal,
    scratch: Scratch,
    design: Ints,
    count: int,
    best: Ints,
    temperature: float,
    penalty: float,
    steps: int,
) -> tuple[int, int, float]:
    """Walk on from `design[:count]`. Gives its count, that of the best with no breach, and the penalty."""
    value, breach = _judge(graph, goal, scratch, design, count, math.inf, penalty)
    least, best_count = math.inf, -1
    for step in range(steps):
        if breach == 0 and value < least:
            least, best_count = value, count
            _copy(design, best, count)
        # The walk stays near the edge of what is allowed, and crosses it often.
        if step % _STEPS_PER_PENALTY == 0:
            penalty = min(penalty * _PENALTY_STEP, 1e3) if breach else max(penalty / _PENALTY_STEP, 0.3)
        size = _move(graph, scratch, design, count)
        if 0 <= size <= goal.most_links:
            most = value + penalty * breach - temperature * math.log(_uniform(scratch))
            new_value, new_breach = _judge(graph, goal, scratch, scratch.trial, size, most, penalty)
            if new_value + penalty * new_breach < most:
                value, breach, count = new_value, new_breach, size
                _copy(scratch.trial, design, count)
    return count, best_count, penalty


@lean_kernel
def neighbours(
    graph: Graph,
    goal: Goal,
    scratch: Scratch,
    design: Ints,
    count: int,
    most: float,
    steps: int,
    found: Ints,
    values: Floats,
) -> int:
    """List designs one move away, with no breach and an energy under `most`. Each row ends in −1s."""
    listed = 0
    for _ in range(steps):
        size = _move(graph, scratch, design, count)
        if 0 <= size <= goal.most_links and listed < len(values):
            value, breach = _judge(graph, goal, scratch, scratch.trial, size, most, 1e9)
            if breach == 0 and value < most:
                for at in range(found.shape[1]):
                    found[listed, at] = scratch.trial[at] if at < size else -1
                values[listed] = value
                listed += 1
    return listed


@lean_kernel
def estimate(graph: Graph, scratch: Scratch, design: Ints, count: int) -> float:
    return _small_cuts(graph, scratch, design, count, math.inf)[0]


@lean_subkernel
def _move(graph: Graph, scratch: Scratch, design: Ints, count: int) -> int:
    """A walk that adds and drops links in turn, into `trial`. Gives its count, or −1 for no move.

    One step adds or drops. Two move a link's end, three that close put a node into a link, four that close
    swap the ends of two links, and six move a piece of a ring. A new link displaces one that it excludes.
    """
    trial = scratch.trial
    _copy(design, trial, count)
    start = node = _below(scratch, len(graph.mass))
    adding, closes = _uniform(scratch) < 0.4, _uniform(scratch) < 0.7
    steps = 1 + _below(scratch, MOST_STEPS)
    for step in range(steps):
        if adding:
            link = graph.between[node, start]
            if not (closes and step > 1 and step >= steps - 2):
                first, choices = graph.near_start[node], graph.near_start[node + 1] - graph.near_start[node]
                rank = int(-_NEAR * math.log(_uniform(scratch)))
                if rank >= choices or _uniform(scratch) < 0.2:
                    rank = _below(scratch, choices)
                link = graph.near[first + rank] if choices else -1
            if link < 0:
                return -1
            place = count
            for at in range(count):
                if trial[at] == link:
                    return -1
                if graph.choice[trial[at]] == graph.choice[link]:
                    place = at
            trial[place] = link
            count += place == count
        else:
            place, seen = -1, 0
            for at in range(graph.existing, count):
                if graph.source[trial[at]] == node or graph.target[trial[at]] == node:
                    seen += 1
                    if _below(scratch, seen) == 0:
                        place = at
            if place < 0:
                return -1
            count -= 1
            link, trial[place] = trial[place], trial[count]
        node, adding = graph.source[link] + graph.target[link] - node, not adding
        if _uniform(scratch) < 0.1:
            start = node = _below(scratch, len(graph.mass))
    return count


@lean_subkernel
def _judge(
    graph: Graph, goal: Goal, scratch: Scratch, design: Ints, count: int, most: float, penalty: float
) -> tuple[float, float]:
    """The energy without the penalty, and the breach. Where the two pass `most`, they may be cut short."""
    cost = 0.0
    for at in range(count):
        cost += graph.cost[design[at]]
    value, breach = goal.cost_weight * cost, max(0.0, cost - goal.most_cost)
    slack = most - value - penalty * breach
    if goal.loss_weight:
        limit = math.exp(slack / goal.loss_weight)
    elif slack < 0:
        return value, breach
    else:
        limit = goal.most_loss * math.exp(slack / penalty)
    loss, bridges, excess = _small_cuts(graph, scratch, design, count, limit)
    if loss > goal.most_loss:
        breach += math.log(loss / goal.most_loss)
    return value + goal.loss_weight * math.log(loss), breach + goal.bridge_weight * bridges + excess


@lean_subkernel
def _small_cuts(
    graph: Graph, scratch: Scratch, design: Ints, count: int, limit: float
) -> tuple[float, int, int]:
    """The loss from the cuts of up to three links, and those around one node or two; it stops past `limit`.

    It also counts the bridges, and the links beyond the nodes' limits. A set of links is a cut when their
    labels cancel, so those in series have equal labels.
    """
    loss, parts = _label(graph, scratch, design, count)
    degree, around = scratch.by_node[5], scratch.node_values[1]
    label, earlier, first = scratch.by_link[1], scratch.by_link[3], scratch.by_link[4]
    latest, below, total = scratch.by_link[5], scratch.link_values[0], scratch.link_values[1]
    table, mask = scratch.table, min(len(scratch.table), 1 << int(math.log2(count + 1) + 3)) - 1
    for slot in range(mask + 1):
        table[slot] = -1
    bridges, classes, excess = 2 * parts, 0, 0
    for at in range(count):
        failure = graph.failure[design[at]]
        if label[at] == 0:
            loss += failure * _share(graph, below[at])
            bridges += _share(graph, below[at]) > 0
            continue
        slot = _slot(scratch, mask, label[at])
        if table[slot] < 0:
            table[slot], first[classes], latest[classes], total[classes] = classes, at, -1, 0.0
            classes += 1
        series = table[slot]
        other = earlier[at] = latest[series]
        while other >= 0:
            loss += failure * graph.failure[design[other]] * _share(graph, abs(below[at] - below[other]))
            other = earlier[other]
        latest[series] = at
        total[series] += failure
    for node in range(len(degree)):
        excess += max(0, degree[node] - graph.most_degree[node])
        if degree[node] > 3:
            loss += around[node] * _share(graph, graph.mass[node])
    if loss > limit:
        return loss, bridges, excess
    for at in range(count):
        a, b, failure = graph.source[design[at]], graph.target[design[at]], graph.failure[design[at]]
        if degree[a] > 2 and degree[b] > 2:
            loss += around[a] / failure * around[b] / failure * _share(graph, graph.mass[a] + graph.mass[b])
    likeliest = 0.0
    for series in range(classes):
        likeliest = max(likeliest, total[series])
    for one in range(classes if classes * likeliest**3 > _NEGLIGIBLE * loss else 0):
        for two in range(one):
            three = table[_slot(scratch, mask, label[first[one]] ^ label[first[two]])]
            if 0 <= three < two:
                mass = _mass_within(scratch, first[one], first[two], first[three])
                loss += total[one] * total[two] * total[three] * _share(graph, mass)
    return loss, bridges, excess


@lean_subkernel
def _label(graph: Graph, scratch: Scratch, design: Ints, count: int) -> tuple[float, int]:
    """A depth-first search. A link of its tree takes the labels of the links that leap over it.

    It leaves each link's label, lower node and the mass below it, and each node's degree and chance of being
    cut off. It gives the loss from parts that are apart, and their number.
    """
    head, entered, left, parent = (
        scratch.by_node[0],
        scratch.by_node[1],
        scratch.by_node[2],
        scratch.by_node[3],
    )
    leaping, degree = scratch.by_node[4], scratch.by_node[5]
    following, label, lower = scratch.by_link[0], scratch.by_link[1], scratch.by_link[2]
    mass, around, below = scratch.node_values[0], scratch.node_values[1], scratch.link_values[0]
    for node in range(len(head)):
        head[node], entered[node], leaping[node], degree[node] = -1, -1, 0, 0
        mass[node], around[node] = graph.mass[node], 1.0
    for half in range(2 * count):
        link = design[half >> 1]
        node = graph.target[link] if half & 1 else graph.source[link]
        following[half], head[node] = head[node], half
        degree[node] += 1
        around[node] *= graph.failure[link]
    loss, parts, clock = 1e-300, 0, 0
    for root in range(len(head)):
        if entered[root] >= 0:
            continue
        node, parent[root], entered[root] = root, -1, clock
        while head[node] >= 0 or node != root:
            back = head[node] < 0
            at = parent[node] if back else head[node] >> 1
            other = graph.source[design[at]] + graph.target[design[at]] - node
            if back:
                label[at], lower[at], below[at], left[node] = leaping[node], node, mass[node], clock
                leaping[other] ^= leaping[node]
                mass[other] += mass[node]
                node = other
                continue
            head[node] = following[head[node]]
            if entered[other] < 0:
                clock += 1
                node, parent[other], entered[other] = other, at, clock
            elif at != parent[node]:
                label[at], lower[at], below[at] = graph.label[design[at]], -1, 0.0
                leaping[node] ^= label[at]
        loss += _share(graph, mass[root])
        parts += _share(graph, mass[root]) > 0
    return loss, parts


@lean_subkernel
def _mass_within(scratch: Scratch, one: int, two: int, three: int) -> float:
    """The mass on one side of a cut of three links: that of the nodes below an odd number of them."""
    entered, left, lower = scratch.by_node[1], scratch.by_node[2], scratch.by_link[2]
    mass = 0.0
    for at in (one, two, three):
        part = scratch.link_values[0, at]
        for above in (one, two, three):
            top, node = lower[above], lower[at]
            if min(top, node) >= 0 and entered[top] < entered[node] <= left[top]:
                part = -part
        mass += part
    return mass


@inlined
def _share(graph: Graph, mass: float) -> float:
    """What a cut with this mass on one side loses, if traffic is in proportion to its ends' masses."""
    across = 2 * mass * (1 - mass)
    return 0.0 if across < 1e-13 else across if graph.by_traffic else 1.0


@inlined
def _slot(scratch: Scratch, mask: int, label: int) -> int:
    slot = label & mask
    while scratch.table[slot] >= 0 and scratch.by_link[1, scratch.by_link[4, scratch.table[slot]]] != label:
        slot = (slot + 1) & mask
    return slot


@inlined
def _copy(source: Ints, target: Ints, count: int) -> None:
    for at in range(count):
        target[at] = source[at]


@inlined
def _uniform(scratch: Scratch) -> float:
    """Strictly between 0 and 1, from the high bits of Knuth's linear congruential generator."""
    scratch.random[0] = scratch.random[0] * 6364136223846793005 + 1442695040888963407
    return (float((scratch.random[0] >> 24) & (2**40 - 1)) + 0.5) / 2**40


@inlined
def _below(scratch: Scratch, count: int) -> int:
    return int(_uniform(scratch) * count)
