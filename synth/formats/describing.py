"""A `Network` as the network file's plain data, which every writer starts from."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, replace
from itertools import pairwise
from typing import Any

from synth_evaluators.model import (
    UNLIMITED,
    Demand,
    Link,
    Management,
    Network,
    Node,
    Pin,
    Reverse,
    Risk,
    Routing,
)
from synth_evaluators.model.availability import (
    AvailabilitySource,
    Given,
    OpticalModel,
    Radio,
    link_availability,
)
from synth_evaluators.model.geometry import line_length_km

from .conventions import number_repeats
from .document import Data
from .fields import UNWRITTEN, oldest_format, plain_keys

_PLAIN_NODE, _PLAIN_LINK = Node(""), Link(-1, -1)
_WRITTEN_APART = {"id", "source", "target", "availability", "lat", "lon", *UNWRITTEN}
_NODE_FIELDS = [key for key in Node.__match_args__ if key not in _WRITTEN_APART]
_LINK_FIELDS = [key for key in ("stated", "length_km", *Link.__match_args__) if key not in _WRITTEN_APART]
_OPTIONAL_DEFAULTS = ("stated", "length_km", "weight", "latency_ms", "cost_per_km")


def describe(network: Network, *, spelled_out: bool = False) -> Data:
    """Data that reads back to the same network. `spelled_out` repeats the defaults in each element."""
    plain: Data = _plain(_Describer(network, spelled_out).file())
    return {"format": oldest_format(plain)} | plain


class _Describer:
    def __init__(self, network: Network, spelled_out: bool) -> None:
        self.network, self.spelled_out = network, spelled_out
        self.nodes = [_stating(_as_named(node), 1.0) for node in network.nodes]
        self.links = [
            _stating(_as_named(link), link_availability(None, link.length_km, network.optical))
            for link in network.links + network.candidates
        ]
        self.parallel = Counter(frozenset((link.source, link.target)) for link in self.links)
        self.existing_ids = {link.id for link in network.links}
        self.link_ids = self._link_ids()
        self.node_defaults = _PLAIN_NODE if spelled_out else _usual_node(self.nodes)
        # No element can unset a default, so one that some link lacks is left out.
        unset = [key for key in _OPTIONAL_DEFAULTS if None in (getattr(x, key) for x in self.links)]
        self.link_defaults = replace(network.link_defaults, **dict.fromkeys(unset))  # type: ignore[arg-type]

    def file(self) -> Data:
        network, existing = self.network, len(self.network.links)
        links = [self._link(index, link) for index, link in enumerate(self.links)]
        demand_ids = _distinct(demand.id for demand in network.demands)
        data = {
            "name": network.name,
            "drawing": network.drawing,
            "rate_unit": network.rate_unit,
            "defaults": self._defaults(),
            "nodes": [self._node(node) for node in self.nodes],
            "links": links[:existing],
            "risks": [_changes(risk, Risk("", -1)) for risk in network.risks],
            "candidates": links[existing:],
            "demands": [self._demand(*each) for each in zip(network.demands, demand_ids, strict=True)],
            "management": network.management and self._management(network.management),
            "routing": network.routing and _routing(network.routing),
            "routes": [
                self._ends(pinned.source, pinned.target) | {"paths": list(map(self._path, pinned.paths))}
                for pinned in network.routes
            ],
        }
        return {key: value for key, value in data.items() if value}

    def _defaults(self) -> Data:
        defaults = {
            "node": self._fields(self.node_defaults, _NODE_FIELDS, _PLAIN_NODE),
            "link": self._fields(self.link_defaults, _LINK_FIELDS, _PLAIN_LINK),
            "optical": _changes(self.network.optical, OpticalModel()),
        }
        stated: Data = {key: value for key, value in defaults.items() if value}
        if self.network.weight_by_length != all(link.length_km is not None for link in self.links):
            stated["weight_by_length"] = self.network.weight_by_length
        if self.network.route_factor != 1:
            stated["route_factor"] = self.network.route_factor
        return stated

    def _node(self, node: Node) -> Data:
        place = {} if node.lat is None or node.lon is None else {"lat": node.lat, "lon": node.lon}
        return {"id": node.id} | place | self._fields(node, _NODE_FIELDS, self.node_defaults)

    def _link(self, index: int, link: Link) -> Data:
        bases = (self.link_defaults, _PLAIN_LINK) if self.spelled_out else (self.link_defaults,)
        fields = self._fields(link, _LINK_FIELDS, *bases)
        distance = self.network.distance_km(link.source, link.target)
        if link.shape and link.length_km is not None:  # a shape outranks the default length
            fields["length_km"], distance = link.length_km, line_length_km(link.shape)
        implied = link.shape or self.link_defaults.length_km is None
        if not self.spelled_out and implied and link.length_km == distance:
            fields.pop("length_km", None)
        if link.was_radio and self.network.limits_latency:
            fields["latency_ms"] = link.delay_ms
        if link.replaces not in self.existing_ids:  # a design has removed it
            fields.pop("replaces", None)
        if link.one_way:
            fields.pop("reverse", None)
        name = {} if self.link_ids[index] is None else {"id": self.link_ids[index]}
        return name | self._ends(link.source, link.target) | fields

    def _fields(self, element: Node | Link, keys: Iterable[str], *bases: Node | Link) -> Data:
        """The element's fields that differ from those of some base."""
        fields: Data = {}
        for key in keys:
            value = getattr(element, key)
            compared = "stated_cost" if key == "cost" else key
            if all(getattr(element, compared) == getattr(base, compared) for base in bases):
                continue
            if key == "stated":
                fields |= _source(value)
            elif key == "risks":
                fields[key] = [self.network.risks[risk].id for risk in value]
            elif key == "modules":
                fields[key] = [asdict(module) for module in value]
            else:
                fields[key] = _reverse(value) if key == "reverse" else value
        return fields

    def _ends(self, source: int, target: int) -> Data:
        return {"from": self.nodes[source].id, "to": self.nodes[target].id}

    def _demand(self, demand: Demand, name: str | None) -> Data:
        fields: Data = {} if name is None else {"id": name}
        fields |= self._ends(demand.source, demand.target) | {"rate": demand.rate}
        fields |= _changes(demand, Demand(-1, -1, id=demand.id))
        return fields if demand.paths is None else fields | {"paths": list(map(self._path, demand.paths))}

    def _management(self, management: Management) -> Data:
        fields: Data = {}
        if placement := management.placement:
            fields["central"] = self.nodes[placement.central].id
            fields["stations"] = [self.nodes[station].id for station in placement.stations]
            fields["assignment"] = {self.nodes[a].id: self.nodes[b].id for a, b in placement.assignment}
        fields = {key: value for key, value in fields.items() if value}
        return fields | {"rate": management.rate} | _changes(management, Management())

    def _path(self, pin: Pin) -> list[str] | Data:
        if pin.links and all(self.link_ids[link] is not None for link in pin.links):
            return {"links": [self.link_ids[link] for link in pin.links]}
        return [self.nodes[node].id for node in pin.nodes]

    def _link_ids(self) -> list[str | None]:
        """The links' ids, with one made up for each link of a pin that picks among parallel links."""
        pins = [pin for each in self.network.demands for pin in each.paths or ()]
        pins += [pin for each in self.network.routes for pin in each.paths]
        needed = {
            link
            for pin in pins
            if pin.links and any(self.parallel[frozenset(hop)] > 1 for hop in pairwise(pin.nodes))
            for link in pin.links
        }
        return _distinct(
            link.id or (f"L{index + 1}" if index in needed else None) for index, link in enumerate(self.links)
        )


def _as_named(element: Any) -> Any:
    """The element without the risks that follow from their areas."""
    named = tuple([risk for risk in element.risks if risk not in element.area_risks])
    return replace(element, risks=named) if element.area_risks else element


def _stating(element: Any, fallback: float) -> Any:
    """The element with a source that gives its availability, unless the fallback does."""
    stated = fallback if element.stated is None else element.stated.availability
    return element if stated == element.availability else replace(element, stated=Given(element.availability))


def _usual_node(nodes: list[Node]) -> Node:
    """The availability and capacity that most nodes share."""
    usual: Data = {}
    for key in ("stated", "capacity"):
        counts = Counter(getattr(node, key) for node in nodes)
        value, times = counts.most_common(1)[0]
        if None not in counts and times > max(1, len(nodes) // 2):
            usual[key] = value
    return Node("", **usual)


def _distinct(ids: Iterable[str | None]) -> list[str | None]:
    given = list(ids)
    unique = iter(number_repeats([name for name in given if name is not None]))
    return [None if name is None else next(unique) for name in given]


def _source(source: AvailabilitySource | None) -> Data:
    if isinstance(source, Radio):
        hops = [asdict(hop) | {"site_loss": list(hop.site_loss)} for hop in source.hops]
        return {"radio": hops[0] if len(hops) == 1 else {"hops": hops}}
    if isinstance(source, Given):
        return {"availability": source.availability}
    return {} if source is None else asdict(source)


def _reverse(reverse: Reverse | None) -> Data:
    if reverse is None:
        return {}
    return _source(reverse.stated) | _changes(reverse, Reverse())


def _routing(routing: Routing) -> Data:
    fields = {
        key: value for key, value in asdict(routing).items() if value is not None or key == "max_routes"
    }
    return fields | {"max_routes": routing.max_routes or "all"}


def _changes(value: Any, base: object) -> Data:
    """The plain fields in which `value` differs from `base`."""
    fields = {key: getattr(value, key) for key in plain_keys(value.__class__)}
    return {key: each for key, each in fields.items() if each != getattr(base, key)}


def _plain(value: Any) -> Any:
    """Numbers as people write them: 10 for 10.0, and `unlimited`. A search may also leave numpy scalars."""
    if isinstance(value, str | int):
        return value
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    number = float(value)
    if number == UNLIMITED:
        return "unlimited"
    return int(number) if number.is_integer() and abs(number) < 1e15 else number
