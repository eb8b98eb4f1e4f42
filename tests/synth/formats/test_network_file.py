import json

import pytest

import synth
from synth.formats import limits
from synth_evaluators.model import UNLIMITED, Management, Pin, Routing
from synth_evaluators.model.availability import Given, MeanTimes

ABC = "nodes: [A, B, C]\nlinks:\n  - {id: AB, from: A, to: B}\n  - {id: BC, from: B, to: C, one_way: true}\n"


def one_link(fields, before=""):
    return f"{before}\nlinks:\n  - {{from: A, to: B, {fields}}}\n"


def test_ids_are_text_whatever_they_look_like(read):
    network = read("a.yaml", 'nodes: [NO, 007, 1.10, 1.1, 1, true]\nlinks: [{from: "1", to: 1.10}]')
    assert [node.id for node in network.nodes] == ["NO", "007", "1.10", "1.1", "1", "true"]
    assert (network.links[0].source, network.links[0].target) == (4, 2)


def test_json_numbers_keep_their_digits_as_ids(read):
    assert [node.id for node in read("a.json", '{"nodes": [1.10, 1.1]}').nodes] == ["1.10", "1.1"]


@pytest.mark.parametrize(
    ("fields", "availability"),
    [
        ("availability: 99.95%", 0.9995),
        ("availability: 1e-3", 0.001),
        ("availability: 0", 0),
        ("availability: '0,999'", 0.999),
        ("mtbf_hours: 1000, mttr_hours: 10", 0.99),
        ("mtbf_hours: 10 days, mttr_hours: 144 min", 0.99),
        ("failure_rate: 1, repair_rate: 9", 0.9),
        ("radio: {site_loss: [0.1, 0.2], interference_immunity: 0.5}", 0.36),
        ("radio: {hops: [{technical: 0.9}, {site_loss: [0.5, 0]}]}", 0.45),
        ("availability: null", 0.99),
    ],
)
def test_each_source_of_availability(read, fields, availability):
    assert read("a.yaml", one_link(fields)).links[0].availability == pytest.approx(availability, abs=1e-15)


def test_a_length_alone_gives_the_optical_model(read):
    (link,) = read("a.yaml", one_link("length_km: 375")).links
    assert (round(link.availability, 5), link.stated) == (0.99755, None)


def test_the_optical_model_can_be_set(read):
    optical = (
        "{km_per_cut_a_year: 100, cable_mttr_hours: 87.6, amplifier_mttr_hours: 0, terminal_mttr_hours: 0}"
    )
    network = read("a.yaml", one_link("length_km: 100", f"defaults: {{optical: {optical}}}"))
    assert network.links[0].availability == pytest.approx(0.99)


def test_own_source_comes_before_the_default_and_the_default_before_the_length(read):
    text = one_link("length_km: 900", "defaults: {link: {availability: 0.5}}")
    network = read("a.yaml", text + "  - {from: A, to: B, mtbf_hours: 10, mttr_hours: 1}")
    assert [link.stated for link in network.links] == [Given(0.5), MeanTimes(10, 1)]


def test_a_common_repair_time_can_stand_in_the_defaults(read):
    network = read("a.yaml", one_link("mtbf_hours: 100", "defaults: {link: {mttr_hours: 2}}"))
    assert (network.links[0].stated, network.link_defaults.stated) == (MeanTimes(100, 2), None)


def test_a_link_can_undo_a_default(read):
    before = "risks: [{id: r, probability: 0.1}]\ndefaults: {link: {capacity: 5, risks: r}}"
    (link,) = read("a.yaml", one_link("capacity: unlimited, risks: []", before)).links
    assert (link.capacity, link.risks) == (UNLIMITED, ())


@pytest.mark.parametrize(
    ("before", "lat", "length"),
    [("", 1, pytest.approx(111.195, abs=1e-3)), ("", 91, None), ("drawing: yes", 1, None)],
)
def test_only_geography_gives_lengths(read, before, lat, length):
    nodes = f"\nnodes: [{{id: A, lat: 0, lon: 0}}, {{id: B, lat: {lat}, lon: 0}}]"
    network = read("a.yaml", one_link("", before + nodes))
    assert (network.links[0].length_km, network.weight_by_length) == (length, length is not None)


def test_a_candidate_without_a_length_makes_every_weight_one(read):
    assert not read("a.yaml", one_link("length_km: 5", "candidates: [{from: A, to: B}]")).weight_by_length


def test_sections_that_are_absent_are_none_and_rates_may_stand_alone(read):
    assert (read("a.yaml", ABC).routing, read("a.yaml", ABC).management) == (None, None)
    network = read("a.yaml", ABC + "routing: {}\nmanagement: {rate: 2}")
    assert (network.routing, network.management) == (Routing(), Management(None, 2))


def test_a_path_may_name_its_links(read):
    network = read("a.yaml", ABC + "demands: [{from: A, to: C, paths: [{links: [AB, BC]}, [A, B, C]]}]")
    assert network.demands[0].paths == (Pin((0, 1, 2), (0, 1)), Pin((0, 1, 2)))


def test_what_is_left_out_or_unlinked_is_listed(read):
    network = read("a.yaml", one_link("cost: 3", "nodes: [A, B, C]\ndemands: [{from: A, to: B, rate: 0}]"))
    assert network.demands == ()
    assert network.assumptions == (
        "The cost of 1 existing link counts only in a ranking.",
        "No link reaches 'C'.",
        "Left out 1 demand of rate 0.",
    )


def test_anchors_merges_and_pasted_spaces_are_read(read):
    text = "links:\n\xa0\xa0- &first {from:\xa0A, to: B, capacity: 4}\n  - {<<: *first, to: C}\n"
    assert [(link.target, link.capacity) for link in read("a.yaml", text).links] == [(1, 4), (2, 4)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "a.yaml: the file is empty"),
        ("# nothing\n", "a.yaml: the file is empty"),
        ("- A\n- B", "line 1: the file holds a list"),
        ("name: x", "no nodes and no links"),
        ("format: 3\nnovelty: 1", "line 1: this file has format 3, and this netsynth reads formats up to 2"),
        ("nodes: [A\nlinks: []", "line 2: this is not YAML"),
        ("links:\n\t- x", "Indent with spaces"),
        (ABC + "---\n" + ABC, "line 6: a second YAML document"),
        ("nodes: !!python/object/apply:os.getcwd []", "line 1: the tag"),
        ("nodes: &loop [*loop]", "has no finished anchor"),
        (ABC + "nodes: [D]", "line 5: the key 'nodes' repeats: it is also on line 1"),
        (ABC + "link: []", "line 5: 'link' is not a key of the file. Did you mean 'links'?"),
        (
            one_link("availabilty: 1"),
            "line 3: 'availabilty' is not a key of entry 1 of links. Did you mean 'avai",
        ),
        ("links: [{source: A, to: B}]", "Did you mean 'from'?"),
        ("links: [{from: A}]", "entry 1 of links has no 'to'"),
        ("links: [[A, B]]", "entry 1 of links must be a mapping"),
        ("nodes: {A: 1}", "nodes must be a list"),
        ("nodes: [A, '']", "'' is empty"),
        ("nodes: [A, null]", "entry 2 of nodes"),
        ('nodes: ["\\e[31m"]', "control character"),
        ("nodes:\n  - 1\n  - B\n  - '1'", "line 4: node ids repeat: '1' (line 2 and line 4)"),
        (ABC + "candidates: [{id: AB, from: A, to: C}]", "link ids repeat: 'AB' (line 3 and line 5)"),
        (one_link("", "nodes: [A, b]"), "line 3: there is no node 'B'. Did you mean 'b'?"),
        (one_link("", "candidates: [{from: A, to: Z}]"), "line 1: there is no node 'Z'"),
        ("links: [{from: A, to: A}]", "'from' and 'to' are both 'A'"),
        (ABC + "demands: [{from: C, to: C}]", "'from' and 'to' are both 'C'"),
        ("nodes: [{id: A, lat: 1}]", "only one coordinate"),
        ("nodes: [{id: A, junction: true}]", "every node is a junction"),
        (one_link("availability: 99.9"), "is not between 0 and 1. For a percentage, write 99.9%"),
        (one_link("availability: 0,99"), "write decimals with a point"),
        (one_link("availability: .nan"), "'.nan' is not a number"),
        (one_link("weight: NaN"), "is not a finite number"),
        (one_link("weight: inf"), "is not a finite number"),
        (one_link("capacity: -1"), "is negative"),
        (one_link("capacity: '1,500'"), "is ambiguous"),
        (one_link("length_km: 3 furlongs"), "has a unit that is not known"),
        (one_link("one_way: perhaps"), "neither true nor false"),
        (one_link("availability: 1, mtbf_hours: 9, mttr_hours: 1"), "availability has two sources"),
        (one_link("mtbf_hours: 9"), "mtbf_hours is given without mttr_hours"),
        (one_link("mtbf_hours: 1, mttr_hours: 9"), "longer than the MTBF"),
        (one_link("radio: {technical: 1, hops: [{}]}"), "one hop, or hops"),
        (one_link("one_way: true, reverse: {weight: 1}"), "a one-way link has no reverse"),
        (one_link("shared_capacity: true, capacity: 2, reverse: {capacity: 1}"), "has one capacity"),
        (one_link("risks: [duct]"), "there is no risk 'duct'"),
        (ABC + "demands: [{from: A, to: B, priority: 1.5}]", "is not a whole number"),
        (ABC + "routing: {disjoint: nodes}", "Did you mean 'node'?"),
        (ABC + "routes: [{from: A, to: C, paths: [[A, C]]}]", "line 5: no link leads from 'A' to 'C'"),
        (ABC + "routes: [{from: C, to: B, paths: [[C, B]]}]", "no link leads from 'C' to 'B'"),
        (ABC + "routes: [{from: A, to: C, paths: [[A, B]]}]", "does not lead from 'A' to 'C'"),
        (ABC + "routes: [{from: A, to: B, paths: [[A, B, A, B]]}]", "visits a node twice"),
        (ABC + "routes: [{from: A, to: C, paths: [{links: [BC]}]}]", "does not lead on from 'A'"),
        (ABC + "routes: [{from: A, to: B, paths: []}, {from: A, to: B, paths: []}]", "pinned twice"),
        (ABC + "demands: [{from: B, to: C, two_way: true, paths: [{links: [BC]}]}]", "over a one-way link"),
        (ABC + "management: {stations: [A]}", "no central station"),
        (ABC + "management: {central: A, stations: [A]}", "holds two stations"),
        (ABC + "management: {central: A, assignment: {B: C}}", "'C', which holds no station"),
        (ABC + "management: {central: A, stations: [B], assignment: {A: B}}", "cannot manage it"),
        (ABC + "management: {central: A, rate: 0}", "is not above 0"),
        ("nodes: [{id: A, can_host: false}]\nmanagement: {central: A}", "can_host: false"),
    ],
)
def test_bad_yaml_is_refused_at_its_place(refused, text, message):
    assert message in refused("a.yaml", text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"nodes": ["A",]}', "line 1, column 1"),
        ('{"nodes": [],\n "nodes": []}', "line 2, column 2: the key 'nodes' repeats"),
        ('{"nodes": [{"id": "}"},\n {"id": "B", "weight": NaN}]}', "line 2, column 14: weight: 'NaN' is not"),
        ('{"nodes": ["\\ud800"]}', "control character"),
    ],
)
def test_bad_json_is_refused_at_its_place(refused, text, message):
    assert message in refused("a.json", text)


@pytest.mark.parametrize(
    ("name", "opening"), [("a.yaml", "["), ("a.json", '{"a":'), ("a.gml", "graph [ "), ("a.graphml", "<a>")]
)
def test_deep_nesting_is_refused(refused, name, opening):
    assert "nesting passes the limit" in refused(name, opening * 100_000)


def test_an_alias_bomb_is_refused(refused):
    levels = [f"k{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 12)]
    assert "aliases expand past the limit" in refused("a.yaml", "\n".join(["k: &a0 x", *levels]))


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    with (tmp_path / "a.yaml").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(synth.InputError, match="passes the limit of 256 MB"):
        synth.load(tmp_path / "a.yaml")


def test_a_file_with_no_known_extension_is_told_by_its_content(read):
    as_json = json.dumps({"links": [{"from": "A", "to": "B"}]})
    assert read("one", as_json) == read("two.dat", one_link("")) == read("three.txt", "source target\nA B\n")
