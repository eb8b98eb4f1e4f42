"""From latitude and longitude to a plane, with north up."""

import numpy as np
from numpy.typing import NDArray

from synth_evaluators.model.availability import EARTH_RADIUS_KM

Points = NDArray[np.float64]  # a row of (x, y) for each node

_WIDEST_REGION_DEGREES = 80


def projected(degrees: Points, pairs: NDArray[np.int_]) -> tuple[Points, bool]:
    """Rows of (longitude, latitude) in km east and north, and whether one scale holds over the whole map.

    A region takes Lambert's azimuthal projection about its centre. Anything larger takes a plain grid,
    stretched upwards if it would be a thin strip. `pairs` are the ends of the links. NaN stays NaN.
    """
    lon, lat = np.radians(_unwrapped(degrees[:, 0], pairs)), np.radians(degrees[:, 1])
    lon -= (np.nanmin(lon) + np.nanmax(lon)) / 2
    middle = (np.nanmin(lat) + np.nanmax(lat)) / 2
    wide, high = 2 * np.nanmax(lon), 2 * (np.nanmax(lat) - middle)
    if np.degrees(max(wide, high)) > _WIDEST_REGION_DEGREES:
        upwards = np.clip(0.45 * wide / (high or 1), 1, 2.5)
        return EARTH_RADIUS_KM * np.column_stack([lon, lat * upwards]), False
    stretch = np.sqrt(2 / (1 + np.sin(middle) * np.sin(lat) + np.cos(middle) * np.cos(lat) * np.cos(lon)))
    east = np.cos(lat) * np.sin(lon)
    north = np.cos(middle) * np.sin(lat) - np.sin(middle) * np.cos(lat) * np.cos(lon)
    return EARTH_RADIUS_KM * np.column_stack([stretch * east, stretch * north]), True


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
