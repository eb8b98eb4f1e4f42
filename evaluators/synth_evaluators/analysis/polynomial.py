"""The reliability polynomial: how many states with each number of links up join the terminals.

The sweep is the engine's, over partitions of the frontier, but each state carries a polynomial in the
number of links down. The engine's floats would round the counts, so this one keeps them in Python integers.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from .. import watch
from ..connectivity.spans import spans_in_order
from ..memory import format_bytes, memory_limit
from ..model import LimitError, Network, Route, Settings

MAX_STATES = 100_000  # at one step
MAX_BYTES = 400_000_000  # of the counts at one step

# For each frontier node, the number of its block: negative when the block holds a terminal.
State = tuple[int, ...]


class _Outcome(NamedTuple):
    joins: bool
    marked: tuple[int, ...]  # the ends to which terminals inside the span are left attached


def connected_states(network: Network, terminals: Collection[int], settings: Settings) -> list[int]:
    """Entry i counts the states with i links up that join the terminals. Nodes and risks never fail here."""
    links = len(network.links)
    # A polynomial is held as its value at 2^width, where every coefficient of the answer fits in its field.
    most_down = max(0, links - len(terminals) + 1)
    width = math.comb(links, min(most_down, links // 2)).bit_length()
    core, needed, idle = _without_leaves(network, terminals)
    if len(needed) < 2:
        packed, idle = 1, idle + len(core)
    else:
        # With one terminal outside every span, a stretch of a span that is cut off at both ends always fails.
        spans = spans_in_order(network, core, {min(needed)})
        packed = _sweep(spans, needed, width, min(MAX_BYTES, memory_limit(settings)))
    packed = _times_any_state(packed, idle, width)
    return [packed >> width * (links - up) & (1 << width) - 1 for up in range(links + 1)]


def invulnerability(coefficients: Sequence[int]) -> list[float]:
    """Entry k is the chance of still being joined after k random link losses, up to the first that is 0."""
    links = len(coefficients) - 1
    last = next((lost for lost in range(links + 1) if not coefficients[links - lost]), links)
    return [coefficients[links - lost] / math.comb(links, lost) for lost in range(last + 1)]


def _without_leaves(network: Network, terminals: Collection[int]) -> tuple[set[int], set[int], int]:
    """The links and the terminals left when dangling trees are gone, and how many links did not matter."""
    meeting: list[set[int]] = [set() for _ in network.nodes]
    for index, link in enumerate(network.links):
        meeting[link.source].add(index)
        meeting[link.target].add(index)
    needed, idle = set(terminals), 0
    waiting = list(range(len(meeting)))
    while waiting and len(needed) > 1:
        if len(meeting[leaf := waiting.pop()]) == 1:
            index = meeting[leaf].pop()
            stem = network.links[index].source + network.links[index].target - leaf
            meeting[stem].remove(index)
            waiting.append(stem)
            if leaf in needed:  # its link must be up, and its stem joined
                needed.remove(leaf)
                needed.add(stem)
            else:
                idle += 1
    return set().union(*meeting), needed, idle


def _sweep(spans: Sequence[Route], terminals: set[int], width: int, most_bytes: int) -> int:
    spans_left = Counter(node for span in spans for node in span.ends)
    unseen = set(terminals)
    frontier: list[int] = []
    states: dict[State, int] = {(): 1}
    joined = 0
    for done, span in enumerate(spans):
        watch.progress("Counting connected states", done, len(spans))
        entering = [node for node in span.ends if node not in frontier]
        new_blocks = [
            -number if node in terminals else number
            for number, node in enumerate(entering, len(frontier) + 1)
        ]
        frontier += entering
        unseen -= set(span.nodes)
        spans_left.subtract(span.ends)
        places = [frontier.index(end) for end in span.ends]
        staying = [spans_left[node] > 0 for node in frontier]
        outcomes = _outcomes(span, terminals)

        following: dict[State, int] = defaultdict(int)
        finished = 0
        for state, counts in states.items():
            watch.check_time()
            for outcome, ways in outcomes.items():
                blocks = _after([*state, *new_blocks], places, outcome)
                kept = [block for block, stays in zip(blocks, staying, strict=True) if stays]
                marked = {block for block in blocks if block < 0}
                if len(marked) == 1 and not unseen:
                    finished += _times(counts, ways, width)
                elif marked.issubset(kept):
                    following[_canonical(kept)] += _times(counts, ways, width)
        joined = finished + _times_any_state(joined, len(span.links), width)
        states, frontier = following, [node for node in frontier if spans_left[node]]
        _require_room(states, most_bytes)
    return joined


def _outcomes(span: Route, terminals: Collection[int]) -> dict[_Outcome, list[tuple[int, int]]]:
    """What a span can do without losing a terminal, each with its (links down, number of ways)."""
    inner = [place for place, node in enumerate(span.nodes[1:-1], 1) if node in terminals]
    stretches = [last - first for first, last in pairwise([0, *inner, len(span.links)])]
    ways: dict[_Outcome, Counter[int]] = defaultdict(Counter)
    ways[_Outcome(True, (0, 1) if inner else ())][0] = 1
    for broken, length in enumerate(stretches):
        attached = (broken > 0, broken < len(inner))
        marked = tuple(end for end in (0, 1) if attached[end] and span.ends[end] not in terminals)
        ways[_Outcome(False, marked)].update({down: math.comb(length, down) for down in range(1, length + 1)})
    return {outcome: list(counts.items()) for outcome, counts in ways.items()}


def _after(blocks: list[int], places: Sequence[int], outcome: _Outcome) -> list[int]:
    renamed = {blocks[places[end]]: -abs(blocks[places[end]]) for end in outcome.marked}
    if outcome.joins:
        both = [blocks[place] for place in places]
        renamed = dict.fromkeys(both, min(renamed.get(block, block) for block in both))
    return [renamed.get(block, block) for block in blocks]


def _canonical(blocks: Sequence[int]) -> State:
    return tuple([(blocks.index(block) + 1) * (1 if block > 0 else -1) for block in blocks])


def _times(packed: int, terms: Iterable[tuple[int, int]], width: int) -> int:
    return sum((packed if ways == 1 else packed * ways) << width * down for down, ways in terms)


def _times_any_state(packed: int, links: int, width: int) -> int:
    """Count every state of so many more links."""
    for _ in range(links):
        packed += packed << width
    return packed


def _require_room(states: dict[State, int], most_bytes: int) -> None:
    # Two steps are held at once.
    if len(states) > MAX_STATES or 2 * sum(map(int.bit_length, states.values())) > 8 * most_bytes:
        raise LimitError(
            f"the polynomial stops at {MAX_STATES:,} states or {format_bytes(most_bytes)} of counts, "
            "and this network needs more",
            "Use --include curve for its values",
        )
