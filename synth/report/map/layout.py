"""Places in a plane: projected from the globe, or laid out so that distance follows distance in hops.

networkx's layouts of this quality need SciPy, and take minutes on the largest networks.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from synth_evaluators.model.availability import EARTH_RADIUS_KM

Neighbours = Sequence[Sequence[int]]
Points = NDArray[np.float64]  # a row of (x, y) for each node

_WIDEST_REGION_DEGREES = 80
GOLDEN_ANGLE = 2.399963  # successive multiples point in well-spread directions
_PIVOTS = 24
_MOST_REFINED = 1200  # refining takes time and memory in the square of the node count
_MOST_RETRIED = 30


def laid_out(neighbours: Neighbours) -> Points:
    """Pivot MDS, refined by stress majorization. A small network tries several starts for fewer crossings."""
    count = len(neighbours)
    if count < 3:
        return np.array([[0.0, 0.0], [1.0, 0.0]])[:count]
    places = _pivot_scaling(neighbours)
    if count > _MOST_REFINED:
        return places
    hops = np.array([_hops_from(node, neighbours) for node in range(count)])
    hops[hops < 0] = hops.max() + 1.5
    random = np.random.default_rng(0)
    starts = [places / (np.ptp(places) or 1) * hops.max() + random.normal(0, 0.1, places.shape)]
    if count > _MOST_RETRIED:
        return _lying_flat(_relaxed(starts[0], hops))
    starts += [random.normal(size=places.shape) for _ in range(11)]
    layouts = [_relaxed(start, hops) for start in starts]
    return _lying_flat(min(layouts, key=lambda layout: _crossings(layout, neighbours)))


def filled_in(places: Points, neighbours: Neighbours) -> Points:
    """Put each node whose place is NaN among its neighbours, or beneath the map if none has a place."""
    places = places.copy()
    known = ~np.isnan(places[:, 0])
    low, span = places[known].min(axis=0), np.ptp(places[known], axis=0).max()
    step = span * min(0.12, 0.5 / np.sqrt(len(places)))
    reached = list(_breadth_first(np.flatnonzero(known).tolist(), neighbours))
    for node, parent in reached:
        places[node] = places[parent] + step * _direction(node)
    between = [node for node, _ in reached if len(neighbours[node]) > 1]
    for _ in range(min(20, 1 + 20_000 // (len(between) + 1))):
        for node in between:
            places[node] = places[list(neighbours[node])].mean(axis=0) + step / 5 * _direction(node)
    for node, parent in reached:
        if len(neighbours[node]) == 1:
            places[node] = places[parent] + step * _direction(node)
    adrift = np.flatnonzero(np.isnan(places[:, 0]))
    rows, columns = np.divmod(np.arange(len(adrift)), int(span / step) + 1)
    places[adrift] = low + step * np.column_stack([columns, -1 - rows])
    return places


def _direction(turns: int) -> NDArray[np.float64]:
    return np.array([np.cos(turns * GOLDEN_ANGLE), np.sin(turns * GOLDEN_ANGLE)])


def _breadth_first(starts: Iterable[int], neighbours: Neighbours) -> Iterator[tuple[int, int]]:
    """Each further node that can be reached, with the one that it was reached from."""
    queue = list(starts)
    seen = set(queue)
    for parent in queue:
        for node in neighbours[parent]:
            if node not in seen:
                seen.add(node)
                queue.append(node)
                yield node, parent


def _hops_from(start: int, neighbours: Neighbours) -> NDArray[np.float64]:
    """The hops to each node, or −1 where there is no way."""
    hops = [-1.0] * len(neighbours)
    hops[start] = 0.0
    for node, parent in _breadth_first([start], neighbours):
        hops[node] = hops[parent] + 1
    return np.array(hops)


def _pivot_scaling(neighbours: Neighbours) -> Points:
    """Classical scaling on the distances to a few far-apart nodes."""
    columns = []
    nearest = np.full(len(neighbours), np.inf)
    for _ in range(min(_PIVOTS, len(neighbours))):
        hops = _hops_from(int(nearest.argmax()), neighbours)
        hops[hops < 0] = hops.max() + 2
        nearest = np.minimum(nearest, hops)
        columns.append(hops**2)
    squares = np.column_stack(columns)
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    strengths, directions = np.linalg.eigh(centred.T @ centred)
    return np.asarray(centred @ directions[:, :-3:-1] / np.maximum(strengths[:-3:-1], 1e-9) ** 0.25)


def _relaxed(start: Points, hops: NDArray[np.float64]) -> Points:
    """Lower the stress, Σ (distance − hops)² / hops², by repeated Guttman transforms."""
    inverse_hops = np.divide(1, hops, out=np.zeros_like(hops), where=hops > 0)
    weights = inverse_hops**2
    solver = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / len(hops))
    places = start
    for _ in range(120 if len(hops) < 300 else 40):
        squares = (places**2).sum(axis=1)
        pull = inverse_hops / np.sqrt(np.maximum(squares[:, None] + squares - 2 * places @ places.T, 1e-9))
        places = solver @ (pull.sum(axis=1)[:, None] * places - pull @ places)
    return places


def _crossings(places: Points, neighbours: Neighbours) -> int:
    pairs = [(node, other) for node, others in enumerate(neighbours) for other in others if node < other]
    starts, ends = (places @ np.array([1, 1j]))[np.array(pairs, dtype=int).reshape(-1, 2).T]
    along = np.conj(ends - starts)[:, None]
    sides = (along * (starts - starts[:, None])).imag * (along * (ends - starts[:, None])).imag
    straddles = sides < -1e-9
    return int((straddles & straddles.T).sum())


def _lying_flat(places: Points) -> Points:
    """Turn the longest direction across the page, with the first node towards the top left."""
    places = places - places.mean(axis=0)
    places = places @ np.linalg.eigh(places.T @ places)[1][:, ::-1]
    return np.asarray(places * np.where(places[0] * [-1, 1] < 0, -1, 1))


def projection(degrees: Points, pairs: NDArray[np.int_]) -> tuple[Callable[[Points], Points], bool]:
    """What turns rows of (longitude, latitude) near these into km east and north, and whether it keeps scale.

    A region takes Lambert's azimuthal projection about its centre. Anything larger takes a plain grid,
    stretched upwards if it would be a thin strip. `pairs` are the ends of the links. NaN stays NaN.
    """
    around = np.radians(np.column_stack([_unwrapped(degrees[:, 0], pairs), degrees[:, 1]]))
    low, top = np.nanmin(around, axis=0), np.nanmax(around, axis=0)
    (meridian, middle), (wide, high) = (low + top) / 2, top - low
    is_region = bool(np.degrees(max(wide, high)) <= _WIDEST_REGION_DEGREES)

    def project(positions: Points) -> Points:
        lon, lat = (np.radians(positions) - [meridian, 0]).T
        lon = lon - 2 * np.pi * np.round(lon / (2 * np.pi))
        if not is_region:
            return np.asarray(
                EARTH_RADIUS_KM * np.column_stack([lon, lat * np.clip(0.45 * wide / (high or 1), 1, 2.5)])
            )
        nearness = 1 + np.sin(middle) * np.sin(lat) + np.cos(middle) * np.cos(lat) * np.cos(lon)
        stretch = np.sqrt(2 / np.maximum(nearness, 1e-12))
        east = np.cos(lat) * np.sin(lon)
        north = np.cos(middle) * np.sin(lat) - np.sin(middle) * np.cos(lat) * np.cos(lon)
        return np.asarray(EARTH_RADIUS_KM * np.column_stack([stretch * east, stretch * north]))

    return project, is_region


def circle(lon: float, lat: float, radius_km: float) -> Points:
    """The longitudes and latitudes round a circle on the globe, ending where they begin."""
    bearing, reach, centre = np.linspace(0, 2 * np.pi, 73), radius_km / EARTH_RADIUS_KM, np.radians(lat)
    height = np.sin(centre) * np.cos(reach) + np.cos(centre) * np.sin(reach) * np.cos(bearing)
    east = np.arctan2(
        np.sin(bearing) * np.sin(reach) * np.cos(centre), np.cos(reach) - np.sin(centre) * height
    )
    return np.column_stack([lon + np.degrees(east), np.degrees(np.arcsin(height.clip(-1, 1)))])


def _unwrapped(longitudes: NDArray[np.float64], pairs: NDArray[np.int_]) -> NDArray[np.float64]:
    """Cut the globe at a wide gap, if that makes the map and its links shorter than the date line does."""

    def extent(unwrapped: NDArray[np.float64]) -> float:
        links = np.nansum(abs(unwrapped[pairs[:, 0]] - unwrapped[pairs[:, 1]]))
        return float(np.nanmax(unwrapped) - np.nanmin(unwrapped) + links)

    rising = np.unique(longitudes[~np.isnan(longitudes)])
    cuts = rising[np.argsort(-np.diff(rising), kind="stable")[:4]]
    best = min(
        (np.where(longitudes <= cut, longitudes + 360, longitudes) for cut in cuts),
        key=extent,
        default=longitudes,
    )
    return best if extent(best) < 0.9 * extent(longitudes) else longitudes
