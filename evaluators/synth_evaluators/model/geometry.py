"""Lines on the globe. A position is (longitude, latitude) in degrees, and a line runs on great circles."""

import math
from collections.abc import Sequence
from itertools import pairwise

from .availability import EARTH_RADIUS_KM, great_circle_km

Position = tuple[float, float]
Vector = tuple[float, float, float]


def line_length_km(line: Sequence[Position]) -> float:
    return math.fsum(great_circle_km(a[1], a[0], b[1], b[0]) for a, b in pairwise(line))


def distance_to_line_km(position: Position, line: Sequence[Position]) -> float:
    """To the nearest point of the line, which may be a single position. An empty one is infinitely far."""
    nearest = min((line_length_km((position, corner)) for corner in line), default=math.inf)
    point = _vector(position)
    for start, end in pairwise(map(_vector, line)):
        normal = _cross(start, end)
        size = math.hypot(*normal)
        # The foot of the perpendicular must lie between the two corners.
        if size > 1e-12 and _dot(_cross(start, point), normal) > 0 < _dot(_cross(point, end), normal):
            nearest = min(nearest, EARTH_RADIUS_KM * math.asin(min(1.0, abs(_dot(point, normal)) / size)))
    return nearest


def _vector(position: Position) -> Vector:
    lon, lat = map(math.radians, position)
    return math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)


def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
