"""The reference method: visit every state of the elements that can fail."""

from collections.abc import Sequence
from functools import reduce
from operator import and_

import numpy as np

from .. import watch
from ..model import LimitError, Loss, Network, Settings
from ..model.structure import Floats

MAX_ELEMENTS = 28

# A set of states is an integer with one bit for each, so that one `&` tests them all.
_ELEMENTS_AT_ONCE = 18


def enumeration_loss(network: Network, terminals: Sequence[int], settings: Settings) -> Loss:
    """The sum over all states in which some terminal is down or cut off."""
    if not terminals:
        return Loss.exactly(0.0)
    chances = [(node.availability, 1 - node.availability) for node in network.nodes]
    chances += [(link.span_availability, 1 - link.span_availability) for link in network.links]
    chances += [(1 - risk.probability, risk.probability) for risk in network.risks]
    uncertain = [element for element, (up, down) in enumerate(chances) if up > 0 and down > 0]
    if len(uncertain) > MAX_ELEMENTS:
        raise LimitError(
            f"enumeration takes at most {MAX_ELEMENTS} elements that can fail, "
            f"and this network has {len(uncertain)}",
            "Use --method frontier",
        )

    inner, outer = uncertain[:_ELEMENTS_AT_ONCE], uncertain[_ELEMENTS_AT_ONCE:]
    inner_masses = _state_masses([chances[element] for element in inner])
    outer_masses = _state_masses([chances[element] for element in outer])
    every_state = (1 << len(inner_masses)) - 1
    up_in = [every_state if up > 0 else 0 for up, _ in chances]
    for position, element in enumerate(inner):
        up_in[element] = _states_with_bit(position, len(inner))

    loss = 0.0
    for outer_state, outer_mass in enumerate(outer_masses):
        for position, element in enumerate(outer):
            up_in[element] = every_state if outer_state >> position & 1 else 0
        failing = every_state ^ _joined_states(network, terminals, up_in)
        packed = np.frombuffer(failing.to_bytes(len(inner_masses) // 8 + 1, "little"), np.uint8)
        fails = np.unpackbits(packed, count=len(inner_masses), bitorder="little")
        loss += float(outer_mass * (inner_masses * fails).sum())
        if outer:
            watch.progress("Enumerating states", outer_state + 1, len(outer_masses))
            watch.check_time()
    return Loss.exactly(min(loss, 1.0))


def _state_masses(chances: Sequence[tuple[float, float]]) -> Floats:
    """The probability of each state, whose bit i says that element i is up."""
    masses = np.ones(1)
    for up, down in chances:
        masses = np.concatenate([masses * down, masses * up])
    return masses


def _states_with_bit(position: int, elements: int) -> int:
    run = 1 << position
    states = ((1 << run) - 1) << run
    for doubling in range(position + 1, elements):
        states |= states << (1 << doubling)
    return states


def _joined_states(network: Network, terminals: Sequence[int], up_in: Sequence[int]) -> int:
    first_link = len(network.nodes)
    first_risk = first_link + len(network.links)

    def working(element: int, risks: Sequence[int]) -> int:
        return reduce(and_, [up_in[first_risk + risk] for risk in risks], up_in[element])

    node_up = [working(index, node.risks) for index, node in enumerate(network.nodes)]
    neighbours: list[list[tuple[int, int]]] = [[] for _ in network.nodes]
    for index, link in enumerate(network.links):
        usable = working(first_link + index, link.risks) & node_up[link.source] & node_up[link.target]
        neighbours[link.source].append((link.target, usable))
        neighbours[link.target].append((link.source, usable))

    reached = [0] * len(network.nodes)
    reached[terminals[0]] = node_up[terminals[0]]
    grown = {terminals[0]}
    while grown:
        node = grown.pop()
        for neighbour, usable in neighbours[node]:
            wider = reached[neighbour] | reached[node] & usable
            if wider != reached[neighbour]:
                reached[neighbour] = wider
                grown.add(neighbour)
    return reduce(and_, [reached[terminal] for terminal in terminals])
