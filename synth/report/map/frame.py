"""Where each node goes on the page."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from synth_evaluators.model import Link, Network, Risk
from synth_evaluators.wording import counted

from ..shapes import Point
from .layout import GOLDEN_ANGLE, Points, circle, filled_in, laid_out, projection

_LEAST_SIZE = np.array([560, 200])
_MOST_SIZE = np.array([980, 760])
_MARGINS = np.array([62, 44])
_MOST_SPARSE = 150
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
    locate: Callable[[Points], Points] | None = None  # from longitudes and latitudes, on a geographic map

    @property
    def is_dense(self) -> bool:
        return len(self.places) > _MOST_SPARSE


def frame_for(
    network: Network,
    links: Sequence[Link],
    earlier: Mapping[str, Point] | None = None,
    shaped: Sequence[Link] = (),
) -> Frame:
    """A layout follows the `earlier` places of nodes, by id, so that two similar networks look alike.

    The page leaves room for the shapes of the `shaped` links.
    """
    count = len(network.nodes)
    given = np.array([(node.lon, node.lat) for node in network.nodes], dtype=float).reshape(-1, 2)
    known = np.isfinite(given).all(axis=1)
    neighbours = _neighbours(count, links)
    estimated: list[int] = []
    project, to_scale, beyond = None, False, np.empty((0, 2))
    if not _enough(given):
        recalled = np.array([(earlier or {}).get(node.id, (np.nan, np.nan)) for node in network.nodes])
        recalled = recalled.reshape(-1, 2) * [1, -1]
        places = filled_in(recalled, neighbours) if _enough(recalled, 0.8) else laid_out(neighbours)
        caption = "The layout is schematic: it follows the links, and shows no distances."
    else:
        given[~known] = np.nan
        pairs = np.array([(link.source, link.target) for link in links], dtype=int).reshape(-1, 2)
        if not network.drawing:
            project, to_scale = projection(given, pairs)
            given = project(given)
            beyond = _beyond_nodes(given[known], project, shaped, network.risks)
        places = filled_in(given, neighbours)
        estimated = np.flatnonzero(~known).tolist()
        caption = _caption(network, len(estimated), bool(project and shaped))
    plane = np.concatenate([places, beyond]) * [1, -1]
    places, size, scale = _fitted(plane, min(1, 0.3 + 0.105 * np.sqrt(count)))
    radius = float(np.clip(15 * max(count, 1) ** -0.27, 1.0, 8.0))
    if _is_clustered(places[:count], radius):
        places, size, growth = _fitted(places, 1)
        radius, scale = min(radius, 4.2), scale * growth
    origin = places[:1] - scale * plane[:1]
    locate = project and (lambda degrees: (origin + project(degrees) * [scale, -scale]).clip(1, size - 1))
    gap = 2 * radius + (2 if count > _MOST_SPARSE else 7)
    places = np.clip(_nudged_apart(places[:count], gap), radius + 8, size - radius - 8)
    points = [(x, y) for x, y in places.round(2).tolist()]
    width, height = size.tolist()
    pixels_a_km = scale if to_scale else None
    return Frame(width, height, points, radius, frozenset(estimated), pixels_a_km, caption, locate)


def outline_of(risk: Risk) -> Points | None:
    """The longitudes and latitudes round a risk's area, if it has one."""
    if risk.lon is None or risk.lat is None or risk.radius_km is None:
        return None
    return circle(risk.lon, risk.lat, risk.radius_km)


def _beyond_nodes(
    nodes: Points, project: Callable[[Points], Points], shaped: Sequence[Link], risks: Sequence[Risk]
) -> Points:
    """What else the page should hold: the shapes, and as much of the areas as leaves the network its room."""
    corners = project(np.array([corner for link in shaped for corner in link.shape]).reshape(-1, 2))
    slack = np.ptp(nodes, axis=0).max() / 4
    low, high = nodes.min(axis=0) - slack, nodes.max(axis=0) + slack
    edges = [project(outline) for risk in risks if (outline := outline_of(risk)) is not None]
    return np.concatenate([corners, *(edge[((low < edge) & (edge < high)).all(axis=1)] for edge in edges)])


def _enough(places: Points, share: float = 1 / 3) -> bool:
    """Whether enough nodes have a place for the others to be put among them."""
    known = places[np.isfinite(places).all(axis=1)]
    return len(known) >= share * len(places) and len(np.unique(known, axis=0)) > 1


def _caption(network: Network, estimated: int, shaped: bool) -> str:
    caption = f"Nodes stand at their {'drawn' if network.drawing else 'geographic'} coordinates"
    if estimated:
        caption += f", except for {counted(estimated, 'node')} with none"
    if shaped:
        return f"{caption}. A line follows its cable's route where that is given."
    return f"{caption}. Lines do not follow the cables' routes."


def _neighbours(count: int, links: Iterable[Link]) -> list[list[int]]:
    joined: list[set[int]] = [set() for _ in range(count)]
    for link in links:
        joined[link.source].add(link.target)
        joined[link.target].add(link.source)
    return [sorted(others) for others in joined]


def _fitted(places: Points, share: float) -> tuple[Points, Points, float]:
    """The places in pixels, the size of their page, and the scale, given a share of the largest page."""
    if not len(places):
        return places, _LEAST_SIZE.astype(float), 1.0
    low, span = places.min(axis=0), np.ptp(places, axis=0)
    room = (_MOST_SIZE - 2 * _MARGINS) * share
    scale = float(1 / ((span / room).max() or 1))
    size = np.maximum(span * scale + 2 * _MARGINS, _LEAST_SIZE).round()
    return (places - low - span / 2) * scale + size / 2, size, scale


def _is_clustered(places: Points, radius: float) -> bool:
    """Whether a small network has a third of its nodes close to another, and so needs a large page."""
    if len(places) > _MOST_SPARSE:
        return False
    spots = places @ np.array([1, 1j])
    crowded = (abs(spots[:, None] - spots) < 4 * radius).sum(axis=1) > 1
    return bool(3 * crowded.sum() > len(places))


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
