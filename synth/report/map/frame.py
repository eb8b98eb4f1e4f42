"""Where each node goes on the page."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from synth_evaluators.model import Link, Network

from ...figures import counted
from ..shapes import Point
from .layout import GOLDEN_ANGLE, filled_in, laid_out
from .projection import Points, projected

_LEAST_SIZE = np.array([560, 200])
_MOST_SIZE = np.array([980, 760])
_MARGINS = np.array([62, 44])
_MOST_NUDGED = 1500


@dataclass(frozen=True)
class Frame:
    width: float
    height: float
    places: list[Point]
    radius: float  # of an ordinary node
    estimated: frozenset[int]  # the nodes with no coordinates, on a map where the others have them
    pixels_a_km: float | None  # where one scale holds over the whole map
    caption: str


def frame_for(network: Network, links: Iterable[Link]) -> Frame:
    count = len(network.nodes)
    given = np.array([(node.lon, node.lat) for node in network.nodes], dtype=float).reshape(-1, 2)
    known = np.isfinite(given).all(axis=1)
    neighbours = _neighbours(count, links)
    estimated: list[int] = []
    to_scale = False
    if 3 * known.sum() < count or len(np.unique(given[known], axis=0)) < 2:
        places = laid_out(neighbours)
        caption = "The layout is schematic: it follows the links, and shows no distances."
    else:
        places = np.full((count, 2), np.nan)
        places[known], to_scale = (given[known], False) if network.drawing else projected(given[known])
        places = filled_in(places, neighbours)
        estimated = np.flatnonzero(~known).tolist()
        caption = _caption(network, len(estimated))
    radius = float(np.clip(15 * max(count, 1) ** -0.27, 1.0, 8.0))
    places, size, scale = _fitted(places * [1, -1])
    places = np.clip(_nudged_apart(places, 2 * radius + 2), radius + 8, size - radius - 8)
    points = [(x, y) for x, y in places.round(2).tolist()]
    width, height = size.tolist()
    return Frame(width, height, points, radius, frozenset(estimated), scale if to_scale else None, caption)


def _caption(network: Network, estimated: int) -> str:
    caption = f"Nodes stand at their {'drawn' if network.drawing else 'geographic'} coordinates"
    if estimated:
        caption += f", except for {counted(estimated, 'node')} with none"
    return f"{caption}. Lines do not follow the cables' routes."


def _neighbours(count: int, links: Iterable[Link]) -> list[list[int]]:
    joined: list[set[int]] = [set() for _ in range(count)]
    for link in links:
        joined[link.source].add(link.target)
        joined[link.target].add(link.source)
    return [sorted(others) for others in joined]


def _fitted(places: Points) -> tuple[Points, Points, float]:
    """The places in pixels, the size of their page, and the scale. A small network takes a small page."""
    if not len(places):
        return places, _LEAST_SIZE.astype(float), 1.0
    low, span = places.min(axis=0), np.ptp(places, axis=0)
    room = (_MOST_SIZE - 2 * _MARGINS) * min(1, 0.3 + 0.105 * np.sqrt(len(places)))
    scale = float(1 / ((span / room).max() or 1))
    size = np.maximum(span * scale + 2 * _MARGINS, _LEAST_SIZE).round()
    return (places - low - span / 2) * scale + size / 2, size, scale


def _nudged_apart(places: Points, gap: float) -> Points:
    """Move nodes just enough that none hides another."""
    spots = places @ np.array([1, 1j])
    sharing: Counter[complex] = Counter()
    for node, spot in enumerate(spots.round(1).tolist()):
        spots[node] += 0.6 * gap * np.sqrt(sharing[spot]) * np.exp(1j * GOLDEN_ANGLE * sharing[spot])
        sharing[spot] += 1
    if len(spots) <= _MOST_NUDGED:
        first, second = np.nonzero(np.triu(abs(spots[:, None] - spots) < 5 * gap, 1))
        for _ in range(40):
            apart = spots[second] - spots[first]
            push = 0.35 * np.maximum(gap - abs(apart), 0) * np.exp(1j * np.angle(apart))
            np.add.at(spots, second, push)
            np.add.at(spots, first, -push)
    return np.column_stack([spots.real, spots.imag])
