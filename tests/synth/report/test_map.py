import math
from dataclasses import replace
from itertools import combinations

import pytest
import shapely
from hypothesis import given, settings

import synth
from synth.presentation import Scene
from synth.report.map import atlas
from synth.report.map.arcs import arcs_for
from synth.report.map.frame import frame_for
from synth.report.shapes import Label, Line, Marker
from synth_evaluators.model import Link, Node, Placement
from tests.networks import graph, grid, random_network, ring, seeds
from tests.synth.report.samples import adding, located, scattered


def frame_of(network):
    return frame_for(network, network.links)


def drawn(scene, kind):
    (sheet,) = atlas([scene])
    return [shape for shape in sheet.picture(sheet.views[0]).shapes if isinstance(shape, kind)]


def test_a_region_is_drawn_to_scale_with_north_up():
    network = located([(10, 54), (10, 48), (6, 51), (15, 51)])
    frame = frame_of(network)
    north, south, west, east = frame.places
    assert north[1] < south[1]
    assert west[0] < east[0]
    for a, b in combinations(range(4), 2):
        km = math.dist(frame.places[a], frame.places[b]) / frame.pixels_a_km
        assert km == pytest.approx(network.distance_km(a, b), rel=0.005)


def test_a_network_across_the_date_line_stays_in_one_piece():
    auckland, suva, apia = frame_of(located([(174.8, -36.8), (178.4, -18.1), (-171.8, -13.8)])).places
    assert auckland[0] < suva[0] < apia[0]


def test_a_world_map_is_cut_where_no_link_crosses():
    network = located([(140, 35), (-122, 37), (-74, 41), (9, 50)], [(0, 1), (1, 2), (2, 3)])
    tokyo, san_jose, new_york, frankfurt = (x for x, _ in frame_of(network).places)
    assert tokyo < san_jose < new_york < frankfurt


@pytest.mark.parametrize(
    "network", [located([(-120, 35), (0, 51), (140, 35)]), located([(1, 1), (2, 3)], drawing=True)]
)
def test_the_world_and_a_drawing_have_no_scale_bar(network):
    assert frame_of(network).pixels_a_km is None


def test_a_node_without_coordinates_goes_between_its_neighbours_and_says_so():
    network = located([(6, 50), None, (14, 50), (10, 54)], [(0, 1), (1, 2), (2, 3)])
    west, middle, east, _ = frame_of(network).places
    assert math.dist(west, middle) + math.dist(middle, east) < 1.02 * math.dist(west, east)
    estimated = [each.at for each in drawn(Scene("", network), Marker) if "estimated" in each.hint]
    assert estimated == [middle]


def test_nodes_at_one_spot_do_not_hide_each_other():
    frame = frame_of(located([(6, 50)] * 5 + [(6.001, 50), (14, 52)]))
    assert min(math.dist(a, b) for a, b in combinations(frame.places, 2)) >= 2 * frame.radius


@pytest.mark.parametrize("network", [ring(9), grid(7), grid(36)], ids=["ring", "grid", "large grid"])
def test_a_layout_gives_links_of_much_the_same_length(network):
    places = frame_of(network).places
    lengths = [math.dist(places[link.source], places[link.target]) for link in network.links]
    assert max(lengths) < 4 * min(lengths)


@settings(max_examples=settings().max_examples // 3)
@given(seeds)
def test_every_node_of_any_network_is_on_the_page_and_apart(seed):
    network = random_network(seed, nodes=9, links=12)
    partly = [
        replace(node, lat=seed % 80 - i, lon=i * i) if seed >> i & 1 else node
        for i, node in enumerate(network.nodes)
    ]
    network = replace(network, nodes=tuple(partly))
    frame = frame_of(network)
    assert all(0 < x < frame.width and 0 < y < frame.height for x, y in frame.places)
    assert min(math.dist(a, b) for a, b in combinations(frame.places, 2)) >= frame.radius


@pytest.mark.parametrize("count", [1, 2, 3, 40])
def test_nodes_with_no_links_are_all_drawn(count):
    assert len({marker.at for marker in drawn(Scene("", graph([], nodes=count)), Marker)}) == count


def test_parallel_links_are_apart_whichever_way_they_run():
    network = graph([(0, 1), (1, 0), (0, 1), (1, 0)])
    middles = [arc.at(0.5) for arc in arcs_for(network.links, frame_of(network))]
    assert min(math.dist(a, b) for a, b in combinations(middles, 2)) > 10


def test_a_link_bows_around_a_node_that_it_does_not_join():
    network = located([(0, 0), (1, 0), (2, 0)], [(0, 1), (0, 2)], drawing=True)
    frame = frame_of(network)
    short, long = arcs_for(network.links, frame)
    assert short.bow == 0
    assert math.dist(long.at(0.5), frame.places[1]) > frame.radius


def test_a_crowded_map_names_what_the_answer_speaks_of_and_owns_up_to_the_rest():
    scene = replace(adding("", scattered(600), 250, 350), key_nodes=(300,))
    assert {label.text for label in drawn(scene, Label) if label.bold} == {"Town 250", "Town 300", "Town 350"}
    assert "no room for" in atlas([scene])[0].caption


def test_among_many_weak_links_the_weakest_keep_their_badge_and_their_names():
    network = scattered(200)
    scene = Scene("", network, weak_links=dict.fromkeys(range(100), "a bridge"), weakest_links=(70,))
    (badge,) = [marker for marker in drawn(scene, Marker) if marker.text]
    names = {label.text for label in drawn(scene, Label) if label.bold}
    assert names == set(badge.hint.split("\n")[0].split("–"))
    assert badge.hint.startswith(network.link_name(network.links[70]))


def test_designs_share_a_sheet_only_when_they_have_the_same_nodes():
    sheets = atlas([Scene("a", ring(5)), Scene("b", ring(6)), adding("c", ring(5), 0, 2)])
    assert [[view.label for view in sheet.views] for sheet in sheets] == [["a", "c"], ["b"]]


def test_a_design_with_one_more_node_keeps_the_others_layout():
    network = ring(12)
    larger = replace(
        network, nodes=(*network.nodes, Node("hub")), links=(*network.links, Link(0, 12), Link(6, 12))
    )
    before, after = (
        [shape.at for shape in sheet.picture(sheet.views[0]).shapes if isinstance(shape, Marker)]
        for sheet in atlas([Scene("", network), Scene("", larger)])
    )
    assert max(map(math.dist, before, after)) < 25


def test_no_two_entries_of_a_legend_differ_only_in_colour():
    network = grid(4)
    scene = Scene(
        "",
        replace(network, links=(*network.links, Link(0, 5, one_way=True))),
        added=(0,),
        removed=(Link(3, 6),),
        upgraded=(1,),
        placement=Placement(0, (1, 2), tuple((node, node % 3) for node in range(3, 16))),
        weak_links={2: "a bridge"},
        weak_nodes={9: "a cut node"},
        link_load={3: 9},
        utilization={3: 0.9},
        marked_links={4: "working", 5: "backup"},
    )

    def in_grey(shape):
        if isinstance(shape, Line):
            return round(shape.pen.width), shape.pen.dashes
        return shape.shape, round(shape.radius), shape.text

    legend = atlas([scene])[0].views[0].legend
    assert len(legend) == 17
    assert len({tuple(map(in_grey, sample.shapes)) for sample in legend.values()}) == len(legend)


def test_with_more_stations_than_shapes_each_node_is_tied_to_its_own():
    network = ring(16)
    placement = Placement(0, tuple(range(2, 16, 2)), tuple((node, node - 1) for node in range(1, 16, 2)))
    places = frame_of(network).places
    ties = {line.points for line in drawn(Scene("", network, placement=placement), Line) if line.pen.dashes}
    assert ties == {(places[node], places[station]) for node, station in placement.assignment}


def test_a_badge_beside_a_short_link_keeps_off_its_neighbours():
    network = synth.load("sndlib:germany50")
    ends = [network.node_index(name, "") for name in ("Duesseldorf", "Wesel")]
    scene = Scene("", replace(network, links=(*network.links, Link(*ends))), added=(len(network.links),))
    (badge,) = [marker for marker in drawn(scene, Marker) if marker.text]
    lines = [shapely.LineString(line.points) for line in drawn(scene, Line)]
    assert sorted(line.distance(shapely.Point(badge.at)) for line in lines)[0] > badge.radius
