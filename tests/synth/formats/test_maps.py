import io
import json
import math
import random
import re
import sqlite3
import sys
import threading
import zipfile
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer
from itertools import pairwise
from pathlib import Path

import numpy
import pyogrio
import pyproj
import pytest
import shapely
from hypothesis import given

import synth
from synth.formats import limits
from synth.formats.maps.joining import Course, Joining
from synth_evaluators.model.geometry import distance_to_line_km, line_length_km
from tests.networks import seeds

METRE = 1 / 111_195  # in degrees of latitude
SITES = {"Ash": [10, 50], "Elm": [10.5, 50 + 60 * METRE], "Oak": [11, 50]}
TRUNK, SPUR = [[10, 50], [10.2, 50], [11, 50]], [[10.75, 50 + 30 * METRE], [10.75, 50.5]]
KML = Path(__file__).parents[2].joinpath("faults", "ring.kml").read_text()


def feature(kind, coordinates, **properties):
    return {
        "type": "Feature",
        "geometry": {"type": kind, "coordinates": coordinates},
        "properties": properties,
    }


def line(coordinates, **properties):
    return feature("LineString", coordinates, **properties)


def geojson(*lines, sites=SITES, **more):
    points = [feature("Point", place, name=name) for name, place in sites.items()]
    return json.dumps({"type": "FeatureCollection", "features": [*points, *lines], **more})


def names(network, links=None):
    return [network.link_name(link) for link in (network.links if links is None else links)]


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, each in files.items():
            archive.writestr(name, each)
    return content.getvalue()


def write_layer(file, layer, geometries, crs="EPSG:4326", **columns):
    move = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    moved = shapely.transform(geometries, lambda points: numpy.column_stack(move(*points.T)))
    data = [
        numpy.array(each, dtype=object if isinstance(each[0], str) else float) for each in columns.values()
    ]
    kind = moved[0].geom_type
    pyogrio.raw.write(
        file, shapely.to_wkb(moved), data, list(columns), layer=layer, crs=crs, geometry_type=kind
    )


def test_a_line_joins_the_sites_and_the_ends_that_it_passes(read):
    network = read("a.geojson", geojson(line(TRUNK), line(SPUR)))
    assert names(network) == ["Ash–Elm", "Elm–junction_1", "junction_1–Oak", "junction_1–junction_2"]
    assert [node.junction for node in network.nodes] == [False] * 3 + [True] * 2
    assert network.links[0].shape == ((10, 50), (10.2, 50), (10.5, 50))
    assert sum(link.length_km for link in network.links[:3]) == pytest.approx(line_length_km(TRUNK), 1e-5)


def test_a_line_that_names_its_ends_is_never_split(read):
    assert names(read("a.geojson", geojson(line(TRUNK, source="Oak", target="Ash")))) == ["Oak–Ash"]
    own = geojson(line(TRUNK, von="Oak", nach="Ash"))
    assert names(read("a.geojson", own, columns="von=from,nach=to")) == ["Oak–Ash"]


def test_attributes_that_only_sound_like_ends_are_not(read):
    assert len(read("a.geojson", geojson(line(TRUNK, source="survey", start="2020", end="2021"))).links) == 2


def test_the_pieces_of_a_line_share_what_it_states(read):
    links = read("a.geojson", geojson(line(TRUNK, id="T", availability=0.9, length_km=80, capacity=5))).links
    assert [(link.id, link.capacity) for link in links] == [("T_1", 5), ("T_2", 5)]
    assert math.prod(link.availability for link in links) == pytest.approx(0.9)
    assert [link.length_km for link in links] == pytest.approx([40, 40], 1e-4)


def test_lengths_in_metres_are_warned_of(read):
    text = geojson(line(TRUNK, length=71_475))
    assert "--columns 'length=length_km (m)'" in read("a.geojson", text).warnings[0]
    assert read("a.geojson", text, columns="length=length_km (m)").warnings == ()


def test_a_ring_drawn_as_one_line_closes(read):
    ring = [[10.2, 50], [11, 50], [11, 51], [10, 51], [10, 50], [10.2, 50]]
    assert names(read("a.geojson", geojson(line(ring)))) == [
        *("junction_1–Elm", "Elm–Oak", "Oak–Ash", "Ash–junction_1")
    ]


def test_with_no_sites_the_ends_are_nodes_and_a_crossing_is_none(read):
    network = read("a.geojson", geojson(line(TRUNK), line([[10.5, 49], [10.5, 51]]), sites={}))
    assert (names(network), any(node.junction for node in network.nodes)) == (
        ["end_1–end_2", "end_3–end_4"],
        False,
    )
    assert "ordinary nodes" in " ".join(network.assumptions)


def test_with_no_sites_named_ends_stand_where_their_lines_meet(read):
    lines = line([[1, 1], [0, 0]], source="A", target="B"), line([[1, 1], [2, 0]], source="B", target="C")
    nodes = read("a.geojson", geojson(*lines, sites={})).nodes
    assert [(node.id, node.lon, node.lat) for node in nodes] == [("A", 0, 0), ("B", 1, 1), ("C", 2, 0)]


def test_the_snap_that_a_warning_names_closes_the_gap(read):
    text = geojson(line(TRUNK))
    (warning,) = read("a.geojson", text, snap=20).warnings
    assert "60 m from 'Elm' to a line at 'Ash'" in warning
    snap = int(re.search(r"--snap (\d+)", warning)[1])
    assert [len(read("a.geojson", text, snap=each).warnings) for each in (snap - 1, snap)] == [1, 0]


def test_planned_lines_are_candidates(read, saved):
    planned = line([SITES["Ash"], [10.5, 51], SITES["Oak"]])
    beside = saved("p.geojson", geojson(planned, sites={}))
    table = "name,lon,lat\n" + "".join(f"{name},{x},{y}\n" for name, (x, y) in SITES.items())
    for network in (
        read("a.geojson", geojson(line(TRUNK), planned | {"properties": {"status": "Planned"}})),
        read("a.geojson", geojson(line(TRUNK), sites={}), nodes=saved("n.csv", table), candidates=beside),
        read("a.csv", "from,to\nAsh,Elm\nElm,Oak\n", nodes="n.csv", candidates=beside),
    ):
        assert (names(network), names(network, network.candidates)) == (["Ash–Elm", "Elm–Oak"], ["Ash–Oak"])


def test_ofds_reads_alike_as_json_and_as_geojson(read):
    nodes = [
        {"id": f"u{at}", "name": "Hut" if at else "Ash", "location": {"type": "Point", "coordinates": place}}
        for at, place in enumerate(SITES.values())
    ]
    spans = [
        {"id": "s0", "start": "u0", "end": "u1", "fibreLength": 40, "capacity": 10},
        {"id": "s1", "start": "u1", "end": "u2", "status": "underConstruction"},
        {"id": "s2", "end": "u0"},
    ]
    routes = [[SITES["Ash"], SITES["Elm"]], [SITES["Elm"], SITES["Oak"]], TRUNK]
    routed = [span | {"route": line(route)["geometry"]} for span, route in zip(spans, routes, strict=True)]
    network = read("a.json", json.dumps({"networks": [{"id": "n", "nodes": nodes, "spans": routed}]}))
    assert (names(network), names(network, network.candidates)) == (["Ash–Hut", "Hut_2–Ash"], ["Hut–Hut_2"])
    assert (network.links[0].length_km, network.links[0].capacity, network.rate_unit) == (40, 10, "Gbit/s")
    by_id = {node["id"]: node for node in nodes}
    features = [
        line(route, network={"id": "n"}, **{key: by_id.get(value, value) for key, value in span.items()})
        for span, route in zip(spans, routes, strict=True)
    ]
    assert read("a.geojson", geojson(*features, sites={})) == network


def test_ofds_spans_that_overlap_at_unnamed_ends_meet_once(read):
    nodes = [
        {"id": name, "location": {"type": "Point", "coordinates": SITES[name]}} for name in ("Ash", "Oak")
    ]
    spans = [
        {"start": "Ash", "route": line([[10, 50], [10.6, 50]])["geometry"]},
        {"end": "Oak", "route": line([[10.4, 50], [11, 50]])["geometry"]},
    ]
    network = read("a.json", json.dumps({"nodes": nodes, "spans": spans}))
    assert names(network) == ["Ash–junction_1", "junction_1–Oak"]
    assert sum(link.length_km for link in network.links) == pytest.approx(line_length_km(TRUNK), 1e-4)


@pytest.mark.filterwarnings("ignore:Normalized/laundered")
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:25832"])
def test_shapefile_and_geopackage_copies_have_the_same_scores(read, saved, crs):
    routes = [[[10 + at / 100, 50] for at in range(101)], SPUR, [[10, 50], [10.75, 50.5], [11, 50]]]
    ups = [0.9, 0.99, 0.95]
    original = read(
        "a.geojson", geojson(*(line(x, availability=up) for x, up in zip(routes, ups, strict=True)))
    )
    points, lines = shapely.points(list(SITES.values())), [shapely.LineString(each) for each in routes]
    Path("map").mkdir()
    for sites, spans in (("map/sites.shp", "map/spans.shp"), ("a.gpkg", "a.gpkg")):
        write_layer(sites, "sites", points, crs, name=list(SITES))
        write_layer(spans, "spans", lines, crs, availability=ups)
    saved("a.zip", zipped({file.name: file.read_bytes() for file in Path("map").iterdir()}))
    expected = synth.evaluate(original).scores.unavailability
    for copy in (
        *map(synth.load, ("a.gpkg", "map", "a.zip")),
        synth.load("map/spans.shp", nodes="map/sites.shp"),
    ):
        assert names(copy) == names(original)
        assert synth.evaluate(copy).scores.unavailability == pytest.approx(expected, rel=1e-9)


def test_sheets_say_what_a_layer_holds(saved):
    write_layer("a.gpkg", "huts", shapely.points(list(SITES.values())), name=list(SITES))
    for layer in ("fibre", "wishes", "roads"):
        write_layer("a.gpkg", layer, [shapely.LineString(TRUNK)])
    ends = [numpy.array([name], dtype=object) for name in ("Ash", "Oak")]
    pyogrio.raw.write("a.gpkg", None, ends, ["from", "to"], layer="orders")
    network = synth.load("a.gpkg", sheets="fibre=links,wishes=candidates,orders=demands")
    assert (len(network.links), len(network.candidates), len(network.demands)) == (2, 2, 1)
    assert ["layer 'roads'" in warning for warning in network.warnings] == [True]


def test_kml_has_attributes_and_may_be_zipped(read, refused, monkeypatch):
    data = '<ExtendedData><Data name="availability"><value>0.9</value></Data></ExtendedData><LineString>'
    kmz = zipped({"doc.kml": KML.replace("<LineString>", data)})
    assert [link.availability for link in read("a.kmz", kmz).links] == [0.9] * 3
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 500)
    assert "unpacked, the file passes the limit" in refused("a.kmz", kmz)


def test_without_the_extra_the_message_names_it(read, refused, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    monkeypatch.setitem(sys.modules, "pyproj", None)
    assert 'pip install ".[gis]"' in refused("a.kml", KML)
    assert len(read("a.geojson", geojson(line(TRUNK))).links) == 2


def test_degrees_on_another_datum_need_no_extra(read, refused, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyproj", None)
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::4258"}}
    network = read("a.geojson", geojson(line(TRUNK), crs=crs))
    assert network.links == read("a.geojson", geojson(line(TRUNK))).links
    assert "EPSG:4258 is read as WGS 84" in network.assumptions[0]
    assert ".[gis]" in refused("a.geojson", geojson(line([[5e5, 5e6], [6e5, 5e6]]), crs=crs))


def test_an_attribute_called_network_does_not_make_ofds_of_named_lines(read):
    sites = [feature("Point", SITES[name], id=name, network={"id": 1}) for name in ("Ash", "Oak")]
    text = geojson(*sites, line(TRUNK, **{"from": "Ash", "to": "Oak"}), sites={})
    assert names(read("a.geojson", text)) == ["Ash–Oak"]


def test_a_line_too_short_for_its_named_ends_gives_no_length(read):
    ends = {name: SITES[name] for name in ("Ash", "Oak")}
    network = read("a.geojson", geojson(line(TRUNK[:2], source="Ash", target="Oak"), sites=ends))
    assert network.links[0].length_km == pytest.approx(line_length_km(TRUNK), 1e-4)
    assert ["'Ash–Oak' covers under half" in warning for warning in network.warnings] == [True]


def test_a_view_in_a_geopackage_is_never_run(saved):
    write_layer("a.gpkg", "fibre", [shapely.LineString(TRUNK)])
    with closing(sqlite3.connect("a.gpkg")) as database:
        database.executescript(
            "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('demands', 'attributes');"
            "CREATE VIEW demands AS WITH c(x) AS (SELECT 1 UNION ALL SELECT x + 1 FROM c) SELECT x FROM c"
        )
    network = synth.load("a.gpkg")
    assert (len(network.links), ["view 'demands'" in each for each in network.warnings]) == (1, [True])


def test_nothing_that_a_file_points_to_is_fetched(read, refused, saved):
    asked = []

    class Listener(BaseHTTPRequestHandler):
        def parse_request(self):
            asked.append(self.raw_requestline)
            return False

    with HTTPServer(("127.0.0.1", 0), Listener) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/more.kml"
        source = f"<OGRVRTLayer name='a'><SrcDataSource>/vsicurl/{url}</SrcDataSource></OGRVRTLayer>"
        virtual = f"<OGRVRTDataSource>{source}</OGRVRTDataSource>"
        links = "".join(
            f"<NetworkLink><Link><href>{to}</href></Link></NetworkLink>" for to in (url, saved("b.kml", KML))
        )
        kml = KML.replace("<Document>", f"<Document>{virtual}{links}").replace(
            "</name>", f"</name><styleUrl>{url}#s</styleUrl>"
        )
        try:
            for network in (read("a.kml", kml), read("a.kmz", zipped({"doc.kml": kml}))):
                assert (len(network.links), "2 NetworkLinks" in network.warnings[0]) == (3, True)
            for name in ("a.gpkg", "a.shp", "a.kml"):
                assert "not recognised" in refused(name, virtual)
            assert read(
                "a.geojson", geojson(line(TRUNK), crs={"type": "link", "properties": {"href": url}})
            ).links
        finally:
            server.shutdown()
    assert asked == []


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.geojson", geojson(line([[5e5, 6e6], [6e5, 6e6]])), "its coordinates are not degrees"),
        ("a.geojson", geojson(line([[10, "x"], [11]])), "not all positions"),
        ("a.geojson", geojson(line(TRUNK, source="Ash", target="Oaks")), "Did you mean 'Oak'?"),
        ("a.geojson", geojson(line([[5e5, 6e6]] * 2), crs={"properties": {"name": "EPSG:1"}}), "be turned"),
        ("a.shp", b"\x00\x00\x27\x0a" + bytes(96), "needs 'a' as .shp, .shx and .dbf"),
        ("a.gpkg", b"SQLite format 3\x00" + bytes(200), "this map cannot be read"),
        ("a.kmz", zipped({"doc.kml": KML})[:60], "not a readable zip archive"),
        ("a.ods", zipped({"content.xml": ""}), "a zip archive of 'content.xml'"),
    ],
    ids=lambda _: "",
)
def test_a_bad_map_is_refused(refused, name, content, message):
    assert message in refused(name, content)


def test_a_saved_design_marks_its_new_links_and_reads_back(saved):
    best = synth.optimize(
        saved("a.geojson", geojson(line(TRUNK))), add=1, max_length="any", output="b.geojson"
    ).designs[0]
    features = json.loads(Path("b.geojson").read_text())["features"][3:]
    assert [each["properties"]["new"] for each in features] == [False, False, True]
    assert features[0]["geometry"]["coordinates"] == [[10, 50], [10.2, 50], [10.5, 50]]
    assert synth.load("b.geojson") == best.network


@given(seeds)
def test_each_line_meets_the_sites_that_measuring_every_pair_finds(seed):
    rng, snap = random.Random(seed), 150
    north = rng.choice([0, 70, -45])

    def place():
        return [20 + rng.random() / 50, north + rng.random() / 50]

    sites = [place() for _ in range(rng.randint(0, 12))]
    lines = [[place() for _ in range(rng.randint(2, 5))] for _ in range(rng.randint(1, 5))]
    joining = Joining(sites, [Course(numpy.array(each)) for each in lines], snap)
    for drawn, pieces in zip(lines, joining.pieces, strict=True):
        met = {node for piece in pieces for node in piece[:2]}
        away = [1000 * distance_to_line_km(each, drawn) for each in joining.places]
        near = {node for node, metres in enumerate(away) if metres < 0.99 * snap}
        assert met >= near or (not pieces and len(near) < 2)
        assert all(away[node] < 2.02 * snap for node in met)  # by way of another line's end
        assert all(first.end == second.start for first, second in pairwise(pieces))
        if pieces:
            assert sum(line_length_km(piece.line) for piece in pieces) == pytest.approx(
                line_length_km(drawn), 1e-4
            )


@pytest.mark.parametrize("back", [{"reverse_availability": 0.8}, {"reverse": {"availability": 0.8}}])
def test_the_pieces_of_a_line_share_its_way_back(read, back):
    links = read("a.geojson", geojson(line(TRUNK, availability=0.9, **back))).links
    assert [link.reverse.stated.availability for link in links] == pytest.approx([0.8**0.5] * 2, 1e-5)


@pytest.mark.parametrize("lon", [179.9, -179.9, 180, -180])
def test_a_line_across_the_antimeridian_joins_what_it_passes(read, lon):
    sites = {"A": [179, 0], "B": [lon, 0], "C": [-179, 0], "Far": [0, 0]}
    assert names(read("a.geojson", geojson(line([[179, 0], [-179, 0]]), sites=sites))) == ["A–B", "B–C"]


def test_lines_that_are_cut_at_the_antimeridian_meet_there(read):
    halves = line([[179, 0], [180, 0]]), line([[-180, 0], [-179, 0]])
    network = read("a.geojson", geojson(*halves, sites={"A": [179, 0], "C": [-179, 0]}))
    assert names(network) == ["A–junction_1", "junction_1–C"]


def test_planned_lines_keep_their_choices_unless_they_are_split(read, saved):
    built = geojson(line(TRUNK, id="old", source="Ash", target="Oak", one_of="x"))
    whole = line(TRUNK, source="Ash", target="Oak", one_of="g", replaces="old")
    offers = saved("offers.geojson", geojson(whole, line(TRUNK, one_of="h"), sites={}))
    network = read("a.geojson", built, candidates=offers)
    choices = [(link.one_of, link.replaces) for link in (*network.links, *network.candidates)]
    assert choices == [(None, None), ("g", "old"), (None, None), (None, None)]
    assert sum("the one_of 'h' of a line is not used" in text for text in network.warnings) == 1
    assert any("the one_of of 1 built link" in text for text in network.assumptions)
