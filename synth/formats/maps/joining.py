"""Where lines meet sites and each other. Positions are degrees, and distances are metres near a position."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise, product
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from synth_evaluators import watch
from synth_evaluators.model.availability import EARTH_RADIUS_KM

Line = NDArray[np.float64]  # a row for each position
_METRES_A_DEGREE = EARTH_RADIUS_KM * 1000 * math.pi / 180
_LEAST_SNAP = 0.01  # projecting moves a point that was exactly on a line
_BATCH = 500_000  # segments measured at once


class Course(NamedTuple):
    """A line, with the nodes that it names."""

    line: Line
    start: int | None = None
    end: int | None = None
    whole: bool = False  # it is one link, whatever it passes


class Piece(NamedTuple):
    start: int
    end: int
    line: Line


class Gap(NamedTuple):
    metres: float
    node: int
    other: int  # a node on the line that it nearly meets, or one that stands near
    to_line: bool
    closable: bool  # by a larger snap


class _Stop(NamedTuple):
    along: float  # the segment's number, and the share of it
    away: float
    node: int


class Joining:
    """The pieces of each course, between sites and the junctions that are added after them in `places`."""

    def __init__(self, places: Sequence[Sequence[float] | None], courses: list[Course], snap: float) -> None:
        self.places, self.snap = list(places), max(snap, _LEAST_SNAP)
        self.courses, self._sites = courses, len(places)
        # Whatever a line may pass: each site, and each end of a line, which stands for its node.
        self._marks = {(place[0], place[1], node): None for node, place in enumerate(places) if place}
        self._settle_ends()
        self.pieces = list(self._cut())

    def gaps(self, part_of: list[int], most: int = 4) -> list[Gap]:
        """The smallest gaps between parts that a larger snap would close, or else those between nodes."""
        marks, nodes = self._mark_arrays()
        points = [(int(node), marks[[at, at]]) for at, node in enumerate(nodes)]
        # A named end stays where it is, and only a line that may be split can be met along its way.
        open_ones = [each for each in points if each[0] >= self._sites]
        for course, pieces in zip(self.courses, self.pieces, strict=True):
            open_ones += [] if course.whole else [(piece.start, piece.line) for piece in pieces]
        closable = self._nearest(np.unique(part_of, return_inverse=True)[1], open_ones, most)
        others = [] if closable else self._nearest(np.unique(part_of, return_inverse=True)[1], points, most)
        return closable or [gap._replace(closable=False) for gap in others]

    def _nearest(self, part_of: Any, targets: list[tuple[int, Line]], most: int) -> list[Gap]:
        """From marks to the targets of other parts, at most one for each pair of parts."""
        if not targets:
            return []
        marks, nodes = self._mark_arrays()
        scale = np.array([math.cos(math.radians(marks[:, 1].mean())), 1])
        points, lines = shapely.points(marks * scale), _strings([line for _, line in targets], scale)
        own, theirs = part_of[nodes], part_of[[node for node, _ in targets]]
        found: dict[frozenset[int], Gap] = {}
        # Two parts differ in some bit of their numbers, so each pair is searched.
        for bit, side in product(range(int(part_of.max()).bit_length()), (0, 1)):
            watch.check_time()
            asking, among = np.flatnonzero(own >> bit & 1 == side), np.flatnonzero(theirs >> bit & 1 != side)
            enough = sorted(found.values())[most - 1 : most]
            reach = 1.2 * enough[0].metres / _METRES_A_DEGREE + 1e-9 if enough else None
            tree = shapely.STRtree(lines[among])
            pairs, distances = tree.query_nearest(points[asking], max_distance=reach, return_distance=True)
            for at in np.argsort(distances)[: 50 * most]:
                mark, (other, line) = asking[pairs[0, at]], targets[among[pairs[1, at]]]
                shares, away = _measure(line[:-1], line[1:], marks[mark])
                gap = Gap(
                    float(away.min()), int(nodes[mark]), other, bool(shares.any() or len(line) > 2), True
                )
                pair = frozenset((int(own[mark]), int(part_of[other])))
                found[pair] = min(found.get(pair, gap), gap)
        return sorted(found.values())[:most]

    def overlaps(self) -> dict[int, Line]:
        """Where two whole lines each end on the other, and so miss each other: one, cut back to meet."""
        passed = self._stops(whole=True)
        ending: dict[int | None, list[int]] = {}
        for index, course in enumerate(self.courses):
            for node in (course.start, course.end):
                ending.setdefault(node, []).append(index)
        shortened: dict[int, Line] = {}
        met: set[int] = set()
        for index, (line, start, end, _) in enumerate(self.courses):
            for stop in (each for each in passed.get(index, ()) if each.node >= self._sites):
                theirs = {each.node for other in ending[stop.node] for each in passed.get(other, ())}
                own = [node for node in (start, end) if node in theirs and node >= self._sites]
                if own and stop.node not in (start, end) and met.isdisjoint((own[0], stop.node)):
                    met |= {own[0], stop.node}
                    kept = (stop.along, len(line) - 1) if own[0] == start else (0, stop.along)
                    shortened[index] = _between(line, *kept)
                    break
        return shortened

    def _settle_ends(self) -> None:
        """An end with no name takes the nearest site within reach, or else a junction, which may be new."""
        loose = {
            tuple(course.line[at].tolist()): -1
            for course in self.courses
            for at, node in ((0, course.start), (-1, course.end))
            if node is None
        }
        if not loose:
            return
        tips, (marks, nodes) = np.array(list(loose)), self._mark_arrays()
        node_of = np.full(len(tips), -1)
        asking, near = self._near(tips, marks)
        nearest = np.unique(asking, return_index=True)[1]
        node_of[asking[nearest]] = nodes[near[nearest]]
        free = np.flatnonzero(node_of < 0)
        asking, near = self._near(tips[free], tips[free])
        for tip, others in zip(free, np.split(free[near], np.flatnonzero(np.diff(asking)) + 1), strict=False):
            if node_of[tip] < 0:
                node_of[others[node_of[others] < 0]] = len(self.places)
                self.places.append(tips[tip].tolist())
        loose = dict(zip(loose, node_of.tolist(), strict=True))
        self._marks |= {(lon, lat, node): None for (lon, lat), node in loose.items()}
        self.courses = [
            course._replace(
                start=loose[tuple(course.line[0])] if course.start is None else course.start,
                end=loose[tuple(course.line[-1])] if course.end is None else course.end,
            )
            for course in self.courses
        ]

    def _mark_arrays(self) -> tuple[Line, NDArray[np.int64]]:
        marks = np.array(list(self._marks), dtype=float).reshape(-1, 3)
        return marks[:, :2], marks[:, 2].astype(np.int64)

    def _in_reach(self, places: Line, shapes: Any) -> Any:
        """Pairs of a place and a shape that may be within reach, also across the antimeridian."""
        north = 1.001 * self.snap / _METRES_A_DEGREE
        east = north / np.maximum(np.cos(np.radians(places[:, 1])), 1e-6)
        tree, (lon, lat) = shapely.STRtree(shapes), places.T
        boxes = (
            shapely.box(lon + turn - east, lat - north, lon + turn + east, lat + north)
            for turn in (0, -360, 360)
        )
        return np.hstack([tree.query(each, predicate="intersects") for each in boxes])

    def _near(self, places: Line, others: Line) -> tuple[Any, Any]:
        """The pairs within reach, by place and then by distance."""
        asking, near = self._in_reach(places, shapely.points(others))
        away = _measure(others[near], others[near], places[asking])[1]
        order = np.lexsort((away, asking))
        order = order[away[order] <= self.snap]
        return asking[order], near[order]

    def _cut(self) -> Iterator[list[Piece]]:
        passed = self._stops(whole=False)
        for index, (line, start, end, whole) in enumerate(self.courses):
            watch.check_time()
            assert start is not None
            assert end is not None
            between = passed.get(index, [])
            stops = [_Stop(0, -1, start), _Stop(len(line) - 1, -1, end)]
            if not whole and any(stop.node not in (start, end) for stop in between):
                stops = self._in_order(line, stops, between)
            yield [
                Piece(a.node, b.node, _between(line, a.along, b.along))
                for a, b in pairwise(stops)
                if a.node != b.node
            ]

    def _in_order(self, line: Line, ends: list[_Stop], passed: list[_Stop]) -> list[_Stop]:
        """A node is met once, at its nearest, unless the line goes well away and comes back."""
        metres = np.interp(
            [stop.along for stop in ends + passed], range(len(line)), np.append(0, steps(line).cumsum())
        )
        visits: dict[int, list[float]] = {}
        kept = []
        for stop, at in sorted(zip(ends + passed, metres, strict=True), key=lambda each: each[0].away):
            if stop.away >= 0 and all(abs(at - other) > 4 * self.snap for other in visits.get(stop.node, ())):
                kept.append(stop)
            visits.setdefault(stop.node, []).append(at)
        stops = [ends[0], *sorted(kept), ends[1]]
        runs = [list(run) for _, run in groupby(stops, key=lambda stop: stop.node)]
        return [min(run, key=lambda stop: stop.away) for run in runs]

    def _stops(self, *, whole: bool) -> dict[int, list[_Stop]]:
        """For each line of one kind, its nearest approach in each pass within reach of a mark."""
        chosen = [index for index, course in enumerate(self.courses) if course.whole == whole]
        stops: dict[int, list[_Stop]] = {}
        if not chosen:
            return stops
        lines, (marks, nodes) = [self.courses[index].line for index in chosen], self._mark_arrays()
        corners, sizes = np.concatenate(lines), np.array([len(line) for line in lines])
        firsts = np.cumsum(sizes) - sizes
        pairs = self._in_reach(marks, _strings([np.unwrap(line, period=360, axis=0) for line in lines]))
        batches = np.flatnonzero(np.diff(np.cumsum(sizes[pairs[1]]) // _BATCH)) + 1
        for mark, line in np.split(pairs, batches, axis=1):
            watch.check_time()
            counts = sizes[line] - 1
            pair = np.repeat(np.arange(len(line)), counts)
            segment = np.arange(len(pair)) - np.repeat(np.cumsum(counts) - counts, counts)
            corner = firsts[line[pair]] + segment
            share, away = _measure(corners[corner], corners[corner + 1], marks[mark[pair]])
            close = np.flatnonzero(away <= self.snap)
            passes = np.cumsum((np.diff(close, prepend=-2) > 1) | (segment[close] == 0))
            order = np.lexsort((away[close], passes))
            for at in close[order[np.unique(passes[order], return_index=True)[1]]].tolist():
                stop = _Stop(float(segment[at] + share[at]), float(away[at]), int(nodes[mark[pair[at]]]))
                stops.setdefault(chosen[line[pair[at]]], []).append(stop)
        return stops


def steps(line: Line) -> Any:
    """The metres of each segment, near enough to order places along a line and to share it out."""
    east, north = _turn(np.diff(line[:, 0])), np.diff(line[:, 1])
    return np.hypot(east * np.cos(np.radians(line[:-1, 1] + north / 2)), north) * _METRES_A_DEGREE


def merged(lines: list[Line]) -> list[Line]:
    """The pieces of one feature, joined where one ends exactly as another starts."""
    if len(lines) < 2:
        return lines
    joined = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(_strings(lines))))
    return [shapely.get_coordinates(each) for each in joined] or lines[:1]


def _strings(lines: list[Line], scale: Any = 1) -> Any:
    if not lines:
        return np.empty(0, dtype=object)
    owners = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    return shapely.linestrings(np.concatenate(lines) * scale, indices=owners)


def _measure(starts: Line, ends: Line, places: Line) -> tuple[Any, Any]:
    """For each segment and its place: the share of the segment at which it is nearest, and how near."""
    squeeze = np.cos(np.radians(places[..., 1]))
    east, north = _turn(starts[:, 0] - places[..., 0]) * squeeze, starts[:, 1] - places[..., 1]
    right, up = _turn(ends[:, 0] - starts[:, 0]) * squeeze, ends[:, 1] - starts[:, 1]
    share = np.clip(-(east * right + north * up) / np.maximum(right * right + up * up, 1e-300), 0, 1)
    return share, np.hypot(east + share * right, north + share * up) * _METRES_A_DEGREE


def _turn(degrees: Any) -> Any:
    return degrees - 360 * np.round(degrees / 360)


def _between(line: Line, start: float, end: float) -> Line:
    def at(along: float) -> Any:
        corner, share = line[int(along)], along % 1
        return _turn(corner + share * _turn(line[int(along) + 1] - corner)) if share else corner

    if start == 0 and end == len(line) - 1:
        return line
    return np.vstack([at(start), line[int(start) + 1 : math.ceil(end)], at(end)])
