import numpy as np
import pytest
from hypothesis import given

from synth_evaluators.model.geometry import distance_to_line_km, line_length_km
from tests.networks import seeds


@given(seeds)
def test_the_distance_to_a_line_is_that_of_its_nearest_point(seed):
    point, *line = np.random.default_rng(seed).uniform([-180, -89], [180, 89], (3, 2))
    lon, lat = np.radians([point, *line]).T
    centre, start, end = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], 1)
    chord = np.linspace(start, end, 20_001)
    arc = chord / np.linalg.norm(chord, axis=1, keepdims=True)
    longest_step = 6371 * np.linalg.norm(np.diff(arc, axis=0), axis=1).max()
    sampled = 6371 * np.arccos((arc @ centre).max())
    assert sampled - longest_step <= distance_to_line_km(point, line) <= sampled + 1e-3


def test_a_line_crosses_the_date_line_the_short_way():
    line = [(179, 0), (-179, 0)]
    assert line_length_km(line) == pytest.approx(222.39, abs=0.01)
    assert distance_to_line_km((180, 1), line) == pytest.approx(111.19, abs=0.01)
    assert distance_to_line_km((0, 0), line) == pytest.approx(179 * 111.195, abs=0.1)
