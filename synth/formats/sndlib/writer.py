"""A network in either of SNDlib's forms, with a list of what they cannot hold."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import islice, pairwise, product
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from synth_evaluators.model import UNLIMITED, Demand, Link, Network, Pin
from synth_evaluators.wording import listed

from ..conventions import is_mirrored, lists_a_pair_both_ways, number_repeats
from ..describing import describe
from ..document import Output
from .records import ONE_WAY

_ID = re.compile(r"(?!META$)[a-zA-Z0-9][a-zA-Z0-9\-_.]*")  # a line that starts with META opens that section
_NOT_IN_AN_ID = re.compile(r"[^a-zA-Z0-9\-_.]")
_MOST_PATHS_OF_A_PIN = 1000
_HELD = {
    "nodes": {"id", "lat", "lon"},
    "links": {"id", "from", "to", "capacity", "modules", "length_km"},
    "demands": {"id", "from", "to", "rate", "two_way", "max_hops", "paths"},
}


class _Demand(NamedTuple):
    id: str
    source: str
    target: str
    rate: str
    max_hops: int | None
    paths: list[list[str]]


class _SndlibNetwork:
    """The network in SNDlib's terms: every element has an id that its grammar allows."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.nodes = _ids([node.id for node in network.nodes], "N")
        self.places = {
            name: {}
            if node.lat is None or node.lon is None
            else {"x": _decimal(node.lon), "y": _decimal(node.lat)}
            for name, node in zip(self.nodes, network.nodes, strict=True)
        }
        self.links = _ids([link.id for link in network.links], "L")
        self.ends = [(self.nodes[link.source], self.nodes[link.target]) for link in network.links]
        if is_mirrored([{"from": source, "to": target} for source, target in self.ends]):
            self.ends[0] = self.ends[0][::-1]  # or each pair would read back as one link
        self.between: dict[frozenset[int], list[int]] = {}
        for index, link in enumerate(network.links):
            self.between.setdefault(frozenset((link.source, link.target)), []).append(index)
        directions, self.one_way = _directions([demand for demand in network.demands if demand.rate])
        ids = _ids([demand.id for demand in directions], "D")
        self.demands = [self._demand(name, demand) for name, demand in zip(ids, directions, strict=True)]

    def _demand(self, name: str, demand: Demand) -> _Demand:
        paths = [
            [self.links[link] for link in path] for pin in demand.paths or () for path in self._choices(pin)
        ]
        ends = self.nodes[demand.source], self.nodes[demand.target]
        return _Demand(name, *ends, _decimal(demand.rate), demand.max_hops, paths)

    def _choices(self, pin: Pin) -> list[tuple[int, ...]]:
        if pin.links is not None:
            return [pin.links]
        hops = [self.between[frozenset(hop)] for hop in pairwise(pin.nodes)]
        return list(islice(product(*hops), _MOST_PATHS_OF_A_PIN))


def write_native(network: Network, path: Path) -> Output:
    sndlib = _SndlibNetwork(network)
    nodes = [
        name + (" ( {x} {y} )".format(**place) if place else "") for name, place in sndlib.places.items()
    ]
    links = [
        f"{name} ( {' '.join(ends)} ) {_decimal(_installed(link))} 0 0 0 "
        f"( {''.join(f'{_decimal(each.capacity)} {_decimal(each.cost)} ' for each in link.modules)})"
        for name, ends, link in zip(sndlib.links, sndlib.ends, network.links, strict=True)
    ]
    demands = [
        f"{d.id} ( {d.source} {d.target} ) 1 {d.rate} {d.max_hops or 'UNLIMITED'}" for d in sndlib.demands
    ]
    paths = [
        " ".join([d.id, "(", *(f"P{at} ( {' '.join(path)} )" for at, path in enumerate(d.paths, 1)), ")"])
        for d in sndlib.demands
        if d.paths
    ]
    title = " ".join(["# network", *network.name.splitlines()])
    lines = ["?SNDlib native format; type: network; version: 1.0", title]
    if sndlib.one_way:
        lines.append(f"# {ONE_WAY}")
    sections = {"NODES": nodes, "LINKS": links, "DEMANDS": demands, "ADMISSIBLE_PATHS": paths}
    for section, entries in sections.items():
        lines += ["", f"{section} (", *(f"  {entry}" for entry in entries), ")"]
    drawn = ["that the coordinates are a drawing"] if network.drawing else []
    return Output({path: "\n".join(lines) + "\n"}, _losses(sndlib, drawn))


def write_xml(network: Network, path: Path) -> Output:
    def add(parent: Element, tag: str, name: str | None = None, **texts: object) -> Element:
        element = SubElement(parent, tag, {} if name is None else {"id": name})
        for child, text in texts.items():
            if text is not None:
                SubElement(element, child).text = str(text)
        return element

    sndlib = _SndlibNetwork(network)
    root = Element("network", xmlns="http://sndlib.zib.de/network", version="1.0")
    if sndlib.one_way:
        add(root, "meta", origin=ONE_WAY)
    structure = add(root, "networkStructure")
    nodes, links, demands = add(structure, "nodes"), add(structure, "links"), add(root, "demands")
    nodes.set("coordinatesType", "pixel" if network.drawing else "geographical")
    for name, place in sndlib.places.items():
        element = add(nodes, "node", name)
        if place:
            add(element, "coordinates", **place)
    for name, (source, target), link in zip(sndlib.links, sndlib.ends, network.links, strict=True):
        element = add(links, "link", name, source=source, target=target)
        if _installed(link):
            add(element, "preInstalledModule", capacity=_decimal(link.capacity), cost=0.0)
        if link.modules:
            offers = add(element, "additionalModules")
            for module in link.modules:
                add(offers, "addModule", capacity=_decimal(module.capacity), cost=_decimal(module.cost))
    for name, source, target, rate, max_hops, paths in sndlib.demands:
        element = add(
            demands, "demand", name, source=source, target=target, demandValue=rate, maxPathLength=max_hops
        )
        if paths:
            admissible = add(element, "admissiblePaths")
            for at, link_ids in enumerate(paths, 1):
                path_element = add(admissible, "admissiblePath", f"P{at}")
                for link_id in link_ids:
                    add(path_element, "linkId").text = link_id
    ElementTree.indent(root, " ")
    content = ElementTree.tostring(root, "utf-8", xml_declaration=True) + b"\n"
    return Output(
        {path: content}, _losses(sndlib, ["the name"] if network.name not in ("", path.stem) else [])
    )


def _decimal(number: float) -> str:
    """Every digit, and no exponent."""
    return format(Decimal(repr(float(number))), "f")


def _ids(names: Sequence[str | None], letter: str) -> list[str]:
    """Ids that the grammar allows come first when repeats are numbered, so that they stay as they are."""
    order = sorted(range(len(names)), key=lambda index: not _ID.fullmatch(names[index] or ""))
    unique = number_repeats([_respelled(names[index] or "") or f"{letter}{index + 1}" for index in order])
    return [name for _, name in sorted(zip(order, unique, strict=True))]


def _respelled(name: str) -> str | None:
    letters = (each for each in unicodedata.normalize("NFKD", name) if not unicodedata.combining(each))
    word = _NOT_IN_AN_ID.sub("_", "".join(letters)).lstrip("-_.")
    return word if _ID.fullmatch(word) else None


def _installed(link: Link) -> float:
    return 0.0 if link.capacity == UNLIMITED else float(link.capacity)


def _directions(demands: list[Demand]) -> tuple[list[Demand], bool]:
    """The demands to write, and whether they need the remark ONE_WAY, as no pair is listed both ways."""
    ends = attrgetter("source", "target")
    if all(demand.two_way for demand in demands) and not lists_a_pair_both_ways(map(ends, demands)):
        return demands, False
    directions = []
    for demand in demands:
        directions.append(demand)
        if demand.two_way:
            paths = demand.paths and tuple(pin.reversed() for pin in demand.paths)
            directions.append(replace(demand, source=demand.target, target=demand.source, paths=paths))
    return directions, not lists_a_pair_both_ways(map(ends, directions))


def _losses(sndlib: _SndlibNetwork, also: list[str]) -> list[str]:
    network = sndlib.network
    data = describe(network, spelled_out=True)
    lost = [key for key in data if key not in (*_HELD, "format", "name", "drawing")]
    for section, held in _HELD.items():
        keys = Counter(key for entry in data.get(section, ()) for key in entry if key not in held)
        lost += [f"the {section}' {key}" for key in keys]
    great_circles = replace(network, route_factor=1.0)
    checks = {
        "the links' length_km": any(
            x.length_km != great_circles.distance_km(x.source, x.target) for x in network.links
        ),
        "a capacity of 0, which reads as unlimited": any(link.capacity == 0 for link in network.links),
        "a demand of 0, which is left out": any(not demand.rate for demand in network.demands),
        "that a demand is blocked": any(demand.paths == () for demand in network.demands),
        "every path of a pin over many parallel links": any(
            len(demand.paths) >= _MOST_PATHS_OF_A_PIN for demand in sndlib.demands
        ),
        "anything but ASCII letters, digits and -_. in an id, which is respelled": any(
            each.id and not _ID.fullmatch(each.id)
            for part in (network.nodes, network.links, network.demands)
            for each in part
        ),
    }
    lost += [what for what, found in checks.items() if found] + also
    return [f"SNDlib cannot hold: {listed(lost, len(lost))}."] if lost else []
