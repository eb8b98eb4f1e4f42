"""From latitude and longitude to a plane, with north up."""

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]  # a row of (x, y) for each node

_EARTH_RADIUS_KM = 6371.0
_WIDEST_REGION_DEGREES = 80


def projected(degrees: Points) -> tuple[Points, bool]:
    """Rows of (longitude, latitude) in km east and north, and whether one scale holds over the whole map.

    A region takes Lambert's azimuthal projection about its centre, and anything larger a plain grid.
    """
    lon, lat = np.radians(_unwrapped(degrees[:, 0])), np.radians(degrees[:, 1])
    lon -= (lon.min() + lon.max()) / 2
    middle = (lat.min() + lat.max()) / 2
    if np.degrees(max(np.ptp(lon), np.ptp(lat))) > _WIDEST_REGION_DEGREES:
        return _EARTH_RADIUS_KM * np.column_stack([lon * max(np.cos(middle), 0.7), lat]), False
    stretch = np.sqrt(2 / (1 + np.sin(middle) * np.sin(lat) + np.cos(middle) * np.cos(lat) * np.cos(lon)))
    east = np.cos(lat) * np.sin(lon)
    north = np.cos(middle) * np.sin(lat) - np.sin(middle) * np.cos(lat) * np.cos(lon)
    return _EARTH_RADIUS_KM * np.column_stack([stretch * east, stretch * north]), True


def _unwrapped(longitudes: NDArray[np.float64]) -> NDArray[np.float64]:
    """Cut the globe at the widest gap, where that makes a much smaller map than the date line does."""
    rising = np.sort(longitudes)
    gaps = np.diff(rising)
    if not len(gaps) or 360 - gaps.max() > 0.7 * np.ptp(rising):
        return longitudes
    return np.where(longitudes <= rising[gaps.argmax()], longitudes + 360, longitudes)
