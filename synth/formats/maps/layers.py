"""From a map's points and lines to a graph: which are sites, and which nodes each line joins."""

import math
import unicodedata
from collections import Counter
from contextlib import suppress
from functools import partial
from itertools import count
from typing import Any

import numpy as np

from synth_evaluators.model.geometry import line_length_km
from synth_evaluators.wording import counted, listed

from .. import values
from ..conventions import unique_names
from ..document import Document, Feature, Origin, Part, shown
from ..doubts import parts
from ..fields import CANDIDATE_KEYS
from ..graphs.attributes import OWN_ATTRIBUTE, Edge, Graph, read_graph
from ..headers import compact
from ..ids import Index
from ..meanings import UNUSED, filled_in
from ..titles import titled
from .geojson import OFDS_ID, SPAN_ENDS
from .gis import positions
from .joining import Course, Gap, Joining, Line, merged, steps

DEFAULT_SNAP = 100.0
_PLAIN_ENDS = {"from": "from", "to": "to", "source": "from", "target": "to"}
_PER_KM = {
    **dict.fromkeys(("cost", "opex", "failure_rate")),
    "length_km": values.KILOMETRES,
    "latency_ms": values.MILLISECONDS,
}


def read_maps(document: Document, sidecars: dict[str, Document]) -> None:
    """Turn each document's features into its data. A sidecar that the main map takes in is removed."""
    nodes, candidates = sidecars.get("nodes"), sidecars.get("candidates")
    if document.features:
        features = _chosen(document)
        has_sites = any(each.point is not None and each.layer != SPAN_ENDS for each in features)
        if nodes and not has_sites:
            features += [each for each in _chosen(nodes) if each.point is not None] or _sites_of(nodes)
            document.take_remarks(sidecars.pop("nodes"))
        if candidates and candidates.features and OWN_ATTRIBUTE not in candidates.data:
            features += [
                each._replace(planned=True) for each in _chosen(candidates) if each.lines is not None
            ]
            document.take_remarks(sidecars.pop("candidates"))
        _Map(document, features).read()
    elif candidates and candidates.features and all(each.point is None for each in candidates.features):
        sites = _sites_of(document) or (_sites_of(nodes) if nodes else [])
        lines = [each._replace(planned=True) for each in _chosen(candidates)]
        _Map(candidates, [each._replace(attributes=_bare(each)) for each in sites] + lines).read()
        candidates.features = []
        if sites:
            (document if _sites_of(document) else nodes or document).data["nodes"] += candidates.data[
                "nodes"
            ][len(sites) :]
    for other in sidecars.values():
        if other.features:
            _Map(other, _chosen(other)).read()


def _bare(site: Feature) -> Part:
    return Part({"id": site.attributes["id"]}, site.attributes.origin, site.attributes.at)


def _sites_of(document: Document) -> list[Feature]:
    """The nodes of a file that is no map."""
    nodes, sites = document.data.get("nodes"), []
    for node in nodes if isinstance(nodes, list) else ():
        part = Part(node if isinstance(node, dict) else {"id": node}, Origin(document.file), 1)
        if isinstance(node, Part):
            part.origin, part.at = node.origin, node.at
        point = []
        with suppress(KeyError, values.BadValue):  # the schema words a bad coordinate
            point = (
                []
                if document.data.get("drawing")
                else [values.number(part[axis], values.DEGREES) for axis in ("lon", "lat")]
            )
        sites += [Feature(part, point)] if "id" in part else []
    return sites


def _chosen(document: Document) -> list[Feature]:
    """The points and lines to read. A layer that --sheets names sets aside the others of its kind."""
    said = {
        layer: document.meanings.kind(layer)
        for layer in dict.fromkeys(each.layer for each in document.features)
    }
    planned = {layer for layer, kind in said.items() if (kind or titled(layer)[0]) == "candidates"}
    features, skipped, others = [], Counter[tuple[str, str]](), 0
    for each in document.features:
        kind = "nodes" if each.lines is None else "candidates" if each.layer in planned else "links"
        if said[each.layer] == UNUSED:
            continue
        if each.point is None and each.lines is None:
            others += 1
        elif said[each.layer] is None and kind in said.values() and each.layer != SPAN_ENDS:
            skipped[each.layer, kind] += 1
        else:
            features.append(each._replace(planned=kind == "candidates"))
    if others:
        document.note(f"Not used: {counted(others, 'feature')} that are neither points nor lines.")
    for (layer, kind), number in skipped.items():
        document.warn(
            f"{document.file}: {counted(number, 'feature')} of the layer {shown(layer)} are skipped, "
            f"since --sheets names other {kind}. Add {filled_in('--sheets', [(layer, kind)])}, "
            f"or {filled_in('--sheets', [(layer, UNUSED)])}."
        )
    return features


class _Map:
    def __init__(self, document: Document, features: list[Feature]) -> None:
        self.document = document
        self.snap = DEFAULT_SNAP if document.reading.snap is None else document.reading.snap
        self.sites = _once_each([each for each in features if each.point is not None])
        self.spans = [each._replace(lines=_lines(each)) for each in features if each.lines is not None]
        self.places = [
            positions(each, [each.point])[0].tolist() if each.point else None for each in self.sites
        ]
        self.has_sites = bool(self.sites)
        self.on_globe = all(
            (np.abs(line) <= (180, 90)).all()
            for line in (
                *filter(None, self.places),
                *(line for span in self.spans for line in span.lines or ()),
            )
        )
        self.misfits: list[tuple[float, float]] = []  # stated lengths, beside their lines'
        self.stubs: list[str] = []  # links whose lines cannot be their courses

    def read(self) -> None:
        document = self.document
        ends = self._named_ends()
        keys, names = self._site_names({name for pair in ends for name in pair if name is not None})
        if not self.has_sites:
            keys = names = self._add_named_nodes(ends)
        index = Index(
            Document(document.file, {"links": [span.attributes for span in self.spans]}),
            "node",
            keys,
            "Use the id of one of the points, or go by the lines alone with --columns from=unused,to=unused",
        )
        graph = Graph(
            {key: document.data.pop(key) for key in ("name", OWN_ATTRIBUTE) if key in document.data}
        )
        courses: list[Course] = []
        owners: list[int] = []
        found: list[list[tuple[int, int, Line | None]]] = [[] for _ in self.spans]
        for at, (span, pair) in enumerate(zip(self.spans, ends, strict=True)):
            start, end = (
                None
                if name is None or (span.whole and name not in index.positions)
                else index.find(name, ("links", at))
                for name in pair
            )
            lines = span.lines if span.lines and self.on_globe else []
            if start is not None and end is not None:
                found[at].append((start, end, self._course(lines, start, end, names)))
                continue
            if not lines:
                raise self._unjoinable(span)
            for line in [_chained(lines)] if span.whole or pair != (None, None) else lines:
                courses.append(Course(self._oriented(line, start, end), start, end, span.whole))
                owners.append(at)
        joining = Joining(self.places if self.on_globe else [], courses, self.snap)
        if shortened := joining.overlaps():
            document.note(f"Shortened to meet a span that it overlaps: {counted(len(shortened), 'span')}.")
            courses = [each._replace(line=shortened.get(at, each.line)) for at, each in enumerate(courses)]
            joining = Joining(self.places, courses, self.snap)
        for at, pieces in zip(owners, joining.pieces, strict=True):
            found[at] += pieces
        graph.nodes = self._nodes(names, joining.places[len(names) :])
        names = [name for name, _ in graph.nodes]
        for span, own in zip(self.spans, found, strict=True):
            graph.edges += self._edges(span, own, names)
        graph.is_map = self.on_globe and any(span.lines for span in self.spans)
        self._note(len(set(owners)), sum(len(found[at]) for at in set(owners)), sum(not own for own in found))
        read_graph(document, graph, use_labels=False)
        self._doubt_lengths()
        if self.stubs:
            document.warn(
                f"{document.file}: the line of {listed(self.stubs, 3)} covers under half the way between "
                "its named ends, so a straight one stands in. Check the names, or redraw it."
            )
        part_of = parts(len(names), [(start, end) for own in found for start, end, _ in own])
        if self.on_globe and graph.edges and len(set(part_of)) > 1:
            document.gaps = _gaps(joining, part_of, names)

    def _course(self, lines: list[Line], start: int, end: int, names: list[str]) -> Line | None:
        """The line of a link that names both its ends, unless it is far too short to join them."""
        if not lines:
            return None
        line, first, last = _chained(lines), self.places[start], self.places[end]
        if first and last and steps(line).sum() + 2 * self.snap < steps(np.array([first, last])).sum() / 2:
            self.stubs.append(shown(f"{names[start]}–{names[end]}"))
            return None
        return line

    def _named_ends(self) -> list[tuple[str | None, str | None]]:
        """What each line calls its two ends. An attribute that only sounds like an end must name a site."""
        meanings, known = (
            self.document.meanings,
            {str(each) for site in self.sites for each in site.attributes.values()},
        )
        attributes = dict.fromkeys(name for span in self.spans for name in span.attributes)
        headers = [
            header
            for name in attributes
            if (header := meanings.header("links", name)) and header.key in ("from", "to")
        ]
        plain = {"source", "target"} <= attributes.keys()
        ends: dict[str, list[str]] = {"from": [], "to": []}
        for header in sorted(headers, key=lambda header: header.rank):
            is_sure = header.said or header.text in ends or (plain and header.text in _PLAIN_ENDS)
            if is_sure or (
                len({each.key for each in headers}) == 2
                and (
                    not self.sites
                    or any(str(span.attributes.get(header.text)) in known for span in self.spans)
                )
            ):
                ends[header.key].append(header.text)

        def take(span: Feature, end: str) -> str | None:
            return next(
                (str(span.attributes.pop(name)) for name in ends[end] if name in span.attributes), None
            )

        return [(take(span, "from"), take(span, "to")) for span in self.spans]

    def _site_names(self, named: set[str]) -> tuple[list[str], list[str]]:
        """What the lines call each site, and its id. Those differ only in OFDS."""
        attributes = [site.attributes for site in self.sites]
        headers = [
            header
            for name in dict.fromkeys(name for part in attributes for name in part)
            if (header := self.document.meanings.header("nodes", name)) and header.key == "id"
        ]

        def merit(name: str) -> tuple[int, bool]:
            texts = {str(part[name]) for part in attributes if name in part}
            return len(named & texts), not named and not all(map(str.isdecimal, texts))

        order = [header.text for header in sorted(headers, key=lambda header: header.rank)]
        if not any(header.said for header in headers):
            order.sort(key=merit, reverse=True)
        names = []
        for number, part in enumerate(attributes, 1):
            source = next((name for name in order if isinstance(part.get(name), str | int | float)), None)
            names.append(f"site_{number}" if source is None else str(part.pop(source)))
        keys = [part.pop(OFDS_ID, name) for part, name in zip(attributes, names, strict=True)]
        if keys != names or not any(times > 1 and name in named for name, times in Counter(names).items()):
            if OWN_ATTRIBUTE not in self.document.data:
                names = [name if name in named else _label(name) for name in names]
            names = unique_names(self.document, names)
        return keys, names

    def _add_named_nodes(self, ends: list[tuple[str | None, str | None]]) -> list[str]:
        """With no sites, a name is a node where its lines meet. They may be drawn in either direction."""
        tips: dict[str, list[tuple[Any, Any, str | None]]] = {}
        for span, (start, end) in zip(self.spans, ends, strict=True):
            line = _chained(span.lines) if span.lines and self.on_globe else None
            for name, other, at in ((start, end, 0), (end, start, -1)):
                if name is not None:
                    if name not in tips:
                        self.sites.append(Feature(Part((), span.attributes.origin, span.attributes.at), []))
                    tips.setdefault(name, []).extend(
                        [] if line is None else [(line[at], line[-1 - at], other)]
                    )
        places: dict[str | None, Any] = {}
        for name in sorted(tips, key=lambda name: -len(tips[name])):
            if own := tips[name]:
                near, far, other = own[0]
                misses = [
                    sum(min(math.dist(tip, a), math.dist(tip, b)) for a, b, _ in own) for tip in (near, far)
                ]
                taken = other in places and math.dist(places[other], near) < math.dist(places[other], far)
                places[name] = (
                    far if (taken if math.isclose(*misses) else misses[1] < misses[0]) else near
                ).tolist()
        self.places = [places.get(name) for name in tips]
        return list(tips)

    def _oriented(self, line: Line, start: int | None, end: int | None) -> Line:
        node, own, other = (start, line[0], line[-1]) if start is not None else (end, line[-1], line[0])
        place = None if node is None else self.places[node]
        return line[::-1] if place and math.dist(place, other) < math.dist(place, own) else line

    def _nodes(self, names: list[str], junctions: list[Any]) -> list[tuple[str, Part]]:
        nodes = []
        for name, site, place in zip(names, self.sites, self.places, strict=True):
            if place:
                for attribute in list(site.attributes):
                    if (header := self.document.meanings.header("nodes", attribute)) and header.key in (
                        "lon",
                        "lat",
                    ):
                        del site.attributes[attribute]
                site.attributes.update(lon=place[0], lat=place[1])
            nodes.append((name, site.attributes))
        taken, word = set(names), "junction" if self.has_sites else "end"
        free = (name for number in count(1) if (name := f"{word}_{number}") not in taken)
        origin = Origin(self.document.file, lambda place, _key: f"the line's end at {place}")
        for lon, lat in junctions:
            nodes.append(
                (next(free), Part({"lon": lon, "lat": lat, "junction": self.has_sites}, origin, [lon, lat]))
            )
        self.places += junctions
        return nodes

    def _edges(
        self, span: Feature, pieces: list[tuple[int, int, Line | None]], names: list[str]
    ) -> list[Edge]:
        shapes = [() if line is None else tuple(zip(*line.T.tolist(), strict=True)) for _, _, line in pieces]
        lengths = [
            1.0 if line is None or len(pieces) == 1 else float(steps(line).sum()) for _, _, line in pieces
        ]
        edges = []
        for number, ((start, end, _), shape) in enumerate(zip(pieces, shapes, strict=True)):
            share = lengths[number] / sum(lengths) if sum(lengths) else 1 / len(pieces)
            is_straight = len(shape) == 2 and {*shape} == {
                tuple(self.places[node] or ()) for node in (start, end)
            }
            amend = partial(
                self._amend, () if is_straight else shape, share, number + 1 if len(pieces) > 1 else 0
            )
            attributes = Part(span.attributes, span.attributes.origin, span.attributes.at)
            edges.append(Edge(names[start], names[end], attributes, planned=span.planned, amend=amend))
        return edges

    def _amend(self, shape: tuple[Any, ...], share: float, number: int, link: Part) -> None:
        """Give a link its line. A piece of a line has its share of what the whole one states."""
        if shape and (number or not isinstance(link.get("shape"), list)):
            link["shape"] = shape
        if number:
            _take_share(link, share)
            if "id" in link:
                link["id"] = f"{link['id']}_{number}"
            for key in CANDIDATE_KEYS:  # the pieces would exclude each other
                if (name := link.pop(key, None)) is not None:
                    self.document.warn(
                        f"{self.document.file}: the {key} {shown(name)} of a line is not used, since the "
                        "line is split where it passes a node. Name its from and to, to keep it whole."
                    )
        if shape and "length_km" in link and len(self.misfits) < 200:
            with suppress(values.BadValue):
                self.misfits.append(
                    (values.number(link["length_km"], values.KILOMETRES), line_length_km(shape))
                )

    def _note(self, lines: int, links: int, dropped: int) -> None:
        document, added = self.document, len(self.places) - len(self.sites)
        if lines:
            document.note(
                f"Joined to what lies within {self.snap:g} m (--snap): {counted(lines, 'line')} with an end "
                f"that is not named, giving {counted(links, 'link')}."
            )
        if added and self.has_sites:
            document.note(f"Where lines end at no site, there are {counted(added, 'junction')}.")
        elif added:
            document.note(
                f"The map has no sites, so the {added:,} places where lines end are ordinary nodes."
            )
        if dropped:
            document.note(f"Dropped {counted(dropped, 'line')} that would join a node only to itself.")

    def _doubt_lengths(self) -> None:
        stated, drawn = (sum(each) for each in zip((0.0, 0.0), *self.misfits, strict=True))
        if drawn and not 0.5 < stated / drawn < 5:
            names = (name for span in self.spans for name in span.attributes)
            name = next(
                (
                    n
                    for n in names
                    if (h := self.document.meanings.header("links", n)) and h.key == "length_km"
                ),
                "length",
            )
            self.document.warn(
                f"{self.document.file}: the lengths under {shown(name)} are {stated / drawn:.4g} times "
                "those of the lines. Say what they are, as in "
                f"{filled_in('--columns', [(name, 'length_km (m)')])}, "
                f"or {filled_in('--columns', [(name, UNUSED)])}."
            )

    def _unjoinable(self, span: Feature) -> Exception:
        texts = [
            name
            for name, value in span.attributes.items()
            if isinstance(value, str) and compact(name) != "name"
        ]
        option = filled_in("--columns", zip([*texts, "START", "END"], ("from", "to"), strict=False))
        why = "its coordinates are not degrees" if span.lines else "it has no line to find them from"
        remedy = f"Export the map in WGS 84 (EPSG:4326), or name the ends, as in {option}"
        return span.attributes.error(f"the link does not name both its ends, and {why}", remedy)


def _take_share(fields: dict[str, Any], share: float) -> None:
    for key, value in fields.items():
        with suppress(values.BadValue):  # the schema words it
            if key in _PER_KM:
                fields[key] = values.non_negative(value, _PER_KM[key]) * share
            elif key == "availability":
                fields[key] = values.probability(value) ** share
            elif key == "mtbf_hours":
                fields[key] = values.positive(value, values.HOURS) / max(share, 1e-12)
            elif key == "reverse" and isinstance(value, dict):
                fields[key] = dict(value)  # the other pieces hold the same one
                _take_share(fields[key], share)


def _label(name: str) -> str:
    """On a map, a name may run over several lines."""
    return unicodedata.normalize("NFC", name if name.isprintable() else values.text(name) or "site")


def _once_each(sites: list[Feature]) -> list[Feature]:
    """Without the copies of nodes that OFDS keeps in its spans."""
    own = [site for site in sites if site.layer != SPAN_ENDS]
    known = {site.attributes.get(OFDS_ID) for site in own}
    copies = {site.attributes[OFDS_ID]: site for site in sites if site.layer == SPAN_ENDS}
    return own + [site for key, site in copies.items() if key not in known]


def _lines(span: Feature) -> list[Line]:
    lines = [positions(span, line) for line in span.lines or ()]
    return merged([line for line in lines if len(line) > 1])


def _chained(lines: list[Line]) -> Line:
    """The pieces of one link as one line, each put at the nearer end of those before it."""
    whole, rest = lines[0], lines[1:]
    while rest:
        ways = [
            (math.dist(whole[a], line[b]), at, a, b)
            for at, line in enumerate(rest)
            for a in (-1, 0)
            for b in (0, -1)
        ]
        _, at, a, b = min(ways)
        line = rest.pop(at)[:: -1 if a == b else 1]
        whole = np.vstack([whole, line] if a == -1 else [line, whole])
    return whole


def _gaps(joining: Joining, part_of: list[int], names: list[str]) -> str:
    def worded(gap: Gap) -> str:
        remedy = f"--snap {math.floor(gap.metres) + 1}" if gap.closable else "which no --snap closes"
        other = f"{'a line at ' * gap.to_line}{shown(names[gap.other])}"
        return f"{gap.metres:,.0f} m from {shown(names[gap.node])} to {other} ({remedy})"

    gaps, joined = [], list(part_of)
    for gap in joining.gaps(part_of):
        if (first := joined[gap.node]) != (second := joined[gap.other]):  # or smaller ones join them already
            joined = [first if part == second else part for part in joined]
            gaps.append(worded(gap))
    return f"The smallest {'gaps are' if gaps[1:] else 'gap is'} {listed(gaps)}." if gaps else ""
