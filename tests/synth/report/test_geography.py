import math

import pytest

import synth
from synth.presentation import Scene
from synth.report.map import atlas
from synth.report.shapes import Line


def drawn(tmp_path, lon=10, shape="", risks=""):
    east = (lon + 182) % 360 - 180
    file = tmp_path / "net.yaml"
    file.write_text(
        f"nodes: [{{id: A, lat: 50, lon: {lon}}}, {{id: B, lat: 50, lon: {east}}}]\n"
        f"links: [{{from: A, to: B, {shape}}}]\n{risks}"
    )
    (sheet,) = atlas([Scene("", synth.load(file))])
    return sheet, [shape for shape in sheet.picture(sheet.views[0]).shapes if isinstance(shape, Line)]


@pytest.mark.parametrize("corners", ["[10, 50], [11, 52], [12, 50]", "[12, 50], [11, 52], [10, 50]"])
def test_a_link_follows_its_shape_from_either_end_and_stays_on_the_page(tmp_path, corners):
    sheet, (link, *_) = drawn(tmp_path, shape=f"shape: [{corners}]")
    xs, ys = zip(*link.points, strict=True)
    assert [round(x) for x in xs] == sorted(round(x) for x in xs)
    assert 40 < min(ys) < max(ys) - 100 < sheet.height
    assert "follows its cable's route" in sheet.caption


@pytest.mark.parametrize("lon", [10, 179])
def test_an_area_is_drawn_to_scale_round_its_centre(tmp_path, lon):
    risks = f"risks: [{{id: flood, probability: 0.001, lat: 50, lon: {lon}, radius_km: 30}}]"
    sheet, (area, link, *_) = drawn(tmp_path, lon, risks=risks)
    pixels_a_km = math.dist(*link.points) / 142.9
    assert [math.dist(point, link.points[0]) / pixels_a_km for point in area.points] == pytest.approx(
        [30] * len(area.points), rel=0.01
    )
    assert area.fill
    assert "Area of a risk: flood" in sheet.views[0].legend
