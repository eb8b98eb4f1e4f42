"""A network in either of SNDlib's forms, with a list of what they cannot hold."""

import re
from collections import Counter
from dataclasses import replace
from itertools import islice, pairwise, product
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from synth_evaluators.model import UNLIMITED, Demand, Link, Network, Pin
from synth_evaluators.wording import listed

from ..conventions import is_mirrored, lists_a_pair_both_ways, numbered
from ..describing import describe
from ..output import Output

_NOT_IN_AN_ID = re.compile(r"[\s()#]|^\?|^(?=META$)")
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


class _Names:
    """The network in SNDlib's terms: every element has an id that is one word."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.nodes = _words([node.id for node in network.nodes])
        self.links = _words([link.id or f"L{index}" for index, link in enumerate(network.links, 1)])
        self.ends = [(self.nodes[link.source], self.nodes[link.target]) for link in network.links]
        if is_mirrored([{"from": source, "to": target} for source, target in self.ends]):
            self.ends[0] = self.ends[0][::-1]  # or each pair would read back as one link
        self.between: dict[frozenset[int], list[int]] = {}
        for index, link in enumerate(network.links):
            self.between.setdefault(frozenset((link.source, link.target)), []).append(index)
        self.directions = _directions(network.demands)
        ids = _words([demand.id or f"D{index}" for index, demand in enumerate(self.directions, 1)])
        self.demands = [self._demand(name, demand) for name, demand in zip(ids, self.directions, strict=True)]

    def _demand(self, name: str, demand: Demand) -> _Demand:
        paths = [
            [self.links[link] for link in path] for pin in demand.paths or () for path in self._choices(pin)
        ]
        ends = self.nodes[demand.source], self.nodes[demand.target]
        return _Demand(name, *ends, repr(float(demand.rate)), demand.max_hops, paths)

    def _choices(self, pin: Pin) -> list[tuple[int, ...]]:
        if pin.links is not None:
            return [pin.links]
        hops = [self.between[frozenset(hop)] for hop in pairwise(pin.nodes)]
        return list(islice(product(*hops), _MOST_PATHS_OF_A_PIN))


def write_native(network: Network, path: Path) -> Output:
    names = _Names(network)
    nodes = [
        name if node.lat is None else f"{name} ( {node.lon!r} {node.lat!r} )"
        for name, node in zip(names.nodes, network.nodes, strict=True)
    ]
    links = [
        f"{name} ( {' '.join(ends)} ) {_installed(link)!r} 0 0 0 "
        f"( {''.join(f'{module.capacity!r} {module.cost!r} ' for module in link.modules)})"
        for name, ends, link in zip(names.links, names.ends, network.links, strict=True)
    ]
    demands = [
        f"{d.id} ( {d.source} {d.target} ) 1 {d.rate} {d.max_hops or 'UNLIMITED'}" for d in names.demands
    ]
    paths = [
        f"{demand.id} ( {''.join(f'P{at} ( {_spaced(path)} ) ' for at, path in enumerate(demand.paths, 1))})"
        for demand in names.demands
        if demand.paths
    ]
    lines = ["?SNDlib native format; type: network; version: 1.0", f"# network {network.name}".rstrip()]
    for section, entries in {
        "NODES": nodes,
        "LINKS": links,
        "DEMANDS": demands,
        "ADMISSIBLE_PATHS": paths,
    }.items():
        lines += ["", f"{section} (", *(f"  {entry}" for entry in entries), ")"]
    drawn = ["that the coordinates are a drawing"] if network.drawing else []
    return Output({path: "\n".join(lines) + "\n"}, _losses(names, drawn))


def write_xml(network: Network, path: Path) -> Output:
    def add(
        parent: ElementTree.Element, tag: str, name: str | None = None, **texts: object
    ) -> ElementTree.Element:
        element = ElementTree.SubElement(parent, tag, {} if name is None else {"id": name})
        for child, text in texts.items():
            if text is not None:
                ElementTree.SubElement(element, child).text = str(text)
        return element

    names = _Names(network)
    root = ElementTree.Element("network", xmlns="http://sndlib.zib.de/network", version="1.0")
    structure = add(root, "networkStructure")
    nodes, links, demands = add(structure, "nodes"), add(structure, "links"), add(root, "demands")
    nodes.set("coordinatesType", "pixel" if network.drawing else "geographical")
    for name, node in zip(names.nodes, network.nodes, strict=True):
        element = add(nodes, "node", name)
        if node.lat is not None:
            add(element, "coordinates", x=node.lon, y=node.lat)
    for name, (source, target), link in zip(names.links, names.ends, network.links, strict=True):
        element = add(links, "link", name, source=source, target=target)
        if _installed(link):
            add(element, "preInstalledModule", capacity=link.capacity, cost=0.0)
        if link.modules:
            offers = add(element, "additionalModules")
            for module in link.modules:
                add(offers, "addModule", capacity=module.capacity, cost=module.cost)
    for name, source, target, rate, max_hops, paths in names.demands:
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
        {path: content}, _losses(names, ["the name"] if network.name not in ("", path.stem) else [])
    )


def _spaced(words: list[str]) -> str:
    return " ".join(words)


def _words(names: list[str]) -> list[str]:
    return numbered([_NOT_IN_AN_ID.sub("_", name) for name in names])


def _installed(link: Link) -> float:
    return 0.0 if link.capacity == UNLIMITED else float(link.capacity)


def _directions(demands: tuple[Demand, ...]) -> list[Demand]:
    """Demands that keep their directions, which SNDlib tells only by listing a pair both ways."""
    ends = attrgetter("source", "target")
    if all(demand.two_way for demand in demands) and not lists_a_pair_both_ways(map(ends, demands)):
        return list(demands)
    directions = []
    for demand in demands:
        directions.append(demand)
        if demand.two_way:
            paths = demand.paths and tuple(pin.reversed() for pin in demand.paths)
            directions.append(replace(demand, source=demand.target, target=demand.source, paths=paths))
    if not lists_a_pair_both_ways(map(ends, directions)):  # a demand of 0 back says so, and carries nothing
        directions.append(Demand(directions[0].target, directions[0].source, 0.0))
    return directions


def _losses(names: _Names, also: list[str]) -> list[str]:
    network = names.network
    data = describe(network, spelled_out=True)
    lost = [key for key in data if key not in (*_HELD, "format", "name", "drawing")]
    for section, held in _HELD.items():
        keys = Counter(key for entry in data.get(section, ()) for key in entry if key not in held)
        lost += [f"the {section}' {key}" for key in keys]
    checks = {
        "the links' length_km": any(
            x.length_km != network.distance_km(x.source, x.target) for x in network.links
        ),
        "a capacity of 0, which reads as unlimited": any(link.capacity == 0 for link in network.links),
        "that a demand is blocked": any(demand.paths == () for demand in network.demands),
        "every path of a pin over many parallel links": any(
            len(demand.paths) >= _MOST_PATHS_OF_A_PIN for demand in names.demands
        ),
        "spaces, brackets or # in an id, which become _": any(
            _NOT_IN_AN_ID.search(each.id or "")
            for part in (network.nodes, network.links, network.demands)
            for each in part
        ),
    }
    lost += [what for what, found in checks.items() if found] + also
    return [f"SNDlib cannot hold: {listed(lost, len(lost))}."] if lost else []
