"""How a scene's nodes are drawn. A station and the nodes that it manages share a shape and a colour."""

from collections import Counter
from dataclasses import replace

from synth_evaluators.wording import counted

from ...presentation import Scene
from ..shapes import INK, MUTED, PAPER, Line, Marker, Pen
from .frame import Frame
from .legend import Legend, node_hint, sample
from .links import WEAK, WEAK_GLOW

_NODE = "#34495e"
_GROUPS = (
    ("circle", "#0b63b0"),
    ("square", "#d98200"),
    ("triangle", "#b5438f"),
    ("diamond", "#008b8b"),
    ("wedge", "#6d4c41"),
    ("pentagon", "#6b8e00"),
)
_TETHER = Pen(_GROUPS[0][1], 1, (1.5, 3))  # to its station, when there are more stations than shapes
_RINGS = {"cut off": ("#ffe0b2", Pen("#b85c00", 2)), "unmanaged": ("#fff6c7", Pen("#8a6d00", 1.8, (3, 2)))}


class NodeLayer:
    """The markers of one scene, and their part of the legend."""

    def __init__(self, scene: Scene, frame: Frame) -> None:
        self._scene, self._frame = scene, frame
        placement = scene.placement
        self._stations = [] if placement is None else [placement.central, *placement.stations]
        self._ranks = {station: rank for rank, station in enumerate(self._stations)}
        self._station_of = {} if placement is None else dict(placement.assignment)
        self._managed = Counter(self._station_of.values())
        self._tethered = len(self._stations) > len(_GROUPS)
        added = [scene.network.links[index] for index in scene.added]
        self._enlarged = {*scene.key_nodes, *(end for link in added for end in (link.source, link.target))}
        self.legend: Legend = {}
        self.tethers = [
            Line((frame.places[node], frame.places[station]), _TETHER)
            for node, station in self._station_of.items()
            if self._tethered
        ]
        degrees = Counter(end for link in scene.network.links for end in (link.source, link.target))
        self.markers: list[Marker] = []
        for node in sorted(range(len(frame.places)), key=lambda n: (n in self._ranks, n in scene.weak_nodes)):
            hint = node_hint(scene, node, degrees[node], self._role(node), node in frame.estimated)
            self.markers += [replace(part, at=frame.places[node], hint=hint) for part in self._symbol(node)]
        self._explain_stations()

    def _symbol(self, node: int) -> list[Marker]:
        if node in self._scene.failed_nodes:
            cross = Marker((0, 0), "square", max(6.5, self._frame.radius + 1), WEAK, Pen(PAPER, 1.2), "×")
            self._explain("Node that is down", cross)
            return [cross]
        parts = self._station(node) if node in self._ranks else [self._ordinary(node)]
        if state := self._scene.stranded_nodes.get(node):
            ring = Marker((0, 0), "circle", parts[0].reach[0] + 4, *_RINGS[state])
            self._explain(state.capitalize(), replace(ring, radius=self._frame.radius + 4), self._dot(_NODE))
            parts.insert(0, ring)
        if node in self._scene.weak_nodes:
            ring = Marker((0, 0), "circle", parts[0].reach[0] + 3.5, WEAK_GLOW, Pen(WEAK, 1.6))
            self._explain("Weak node", replace(ring, radius=self._frame.radius + 3.5), self._dot(_NODE))
            parts.insert(0, ring)
        return parts

    def _ordinary(self, node: int) -> Marker:
        marker = self._member(self._station_of[node]) if node in self._station_of else self._dot(_NODE)
        if self._scene.network.nodes[node].junction:
            marker = replace(marker, radius=marker.radius * 0.55)
            self._explain("Junction", replace(marker, shape="circle", fill=_NODE))
        elif node not in self._station_of and node not in self._frame.estimated:
            self._explain("Node", marker)
        if node in self._frame.estimated:
            marker = replace(
                marker, fill=PAPER, edge=Pen(marker.fill or MUTED, min(1.5, marker.radius / 2.5))
            )
            self._explain("No coordinates: place estimated", replace(self._dot(PAPER), edge=Pen(_NODE, 1.2)))
        return replace(marker, radius=max(marker.radius, 4.5)) if node in self._enlarged else marker

    def _dot(self, colour: str) -> Marker:
        radius = self._frame.radius
        return Marker((0, 0), "circle", radius, colour, Pen(PAPER, round(min(1.2, radius / 4), 1)))

    def _member(self, station: int) -> Marker:
        shape, colour = _GROUPS[0 if self._tethered else self._ranks[station]]
        return replace(self._dot(colour), shape=shape)

    def _station(self, station: int) -> list[Marker]:
        body = replace(self._member(station), radius=max(9, self._frame.radius + 4), edge=Pen(INK, 1.5))
        if station == self._stations[0]:
            return [body, Marker((0, 0), "star", body.radius * 0.8, PAPER)]
        return [body, Marker((0, 0), "circle", body.radius * 0.35, PAPER)]

    def _role(self, node: int) -> str:
        if node in self._ranks:
            kind = "Intermediate" if self._ranks[node] else "Central"
            return f"{kind} station, managing {counted(self._managed[node], 'node')}"
        if node in self._station_of:
            return f"Managed from {self._scene.network.nodes[self._station_of[node]].id}"
        return ""

    def _explain_stations(self) -> None:
        for rank, station in enumerate(self._stations):
            name = self._scene.network.nodes[station].id
            small = [replace(part, radius=part.radius * 0.78) for part in self._station(station)]
            if self._tethered:
                self._explain("Station" if rank else f"Central station {name}", *small)
                self._explain("Node, tied to its station", _TETHER, self._member(station))
                continue
            if station not in self._scene.failed_nodes:
                self._explain(f"{'Station' if rank else 'Central station'} {name}", *small)
            if count := self._managed[station]:
                self._explain(f"Managed from {name} ({counted(count, 'node')})", self._member(station))

    def _explain(self, meaning: str, *parts: Pen | Marker) -> None:
        if meaning not in self.legend:
            self.legend[meaning] = sample(*parts)
