"""What explains a map: samples of its symbols, and what hovering over a node or a link says."""

import math
from dataclasses import replace

from synth_evaluators.model import Link, Network
from synth_evaluators.wording import counted

from ...figures import amount, availability, downtime, percent
from ...presentation import Scene
from ..shapes import Line, Marker, Pen, Picture
from ..text import visible

Legend = dict[str, Picture]  # each meaning, with a sample of how it is drawn

SAMPLE_WIDTH, SAMPLE_HEIGHT = 44, 24


def sample(*parts: Pen | Marker) -> Picture:
    middle = SAMPLE_HEIGHT / 2
    shapes = [
        Line(((0, middle), (SAMPLE_WIDTH, middle)), part)
        if isinstance(part, Pen)
        else replace(part, at=(SAMPLE_WIDTH / 2, middle), hint="")
        for part in parts
    ]
    return Picture(SAMPLE_WIDTH, SAMPLE_HEIGHT, "", tuple(shapes))


def node_hint(scene: Scene, index: int, degree: int, role: str, estimated: bool) -> str:
    node = scene.network.nodes[index]
    return _lines(
        node.id,
        "Down" if index in scene.failed_nodes else scene.stranded_nodes.get(index, ""),
        role,
        f"Weak point: {scene.weak_nodes[index]}" if index in scene.weak_nodes else "",
        f"Junction of {counted(degree, 'link')}" if node.junction else counted(degree, "link"),
        _availability(node.availability) if node.availability < 1 else "",
        f"Capacity {amount(node.capacity).text}" if math.isfinite(node.capacity) else "",
        _risks(scene.network, node.risks),
        "No coordinates: its place is estimated" if estimated else "",
    )


def link_hint(scene: Scene, index: int, change: str) -> str:
    load = f"Load {amount(scene.link_load[index]).text}" if index in scene.link_load else ""
    used = f"{percent(scene.utilization[index]).text} full" if index in scene.utilization else ""
    link = scene.network.links[index]
    capacity = f"Capacity {amount(link.capacity).text}"
    if link.reverse_capacity != link.capacity:
        capacity += f" out, {amount(link.reverse_capacity).text} back"
    return _lines(
        scene.network.link_name(link),
        change,
        scene.marked_links.get(index, ""),
        f"Weak point: {scene.weak_links[index]}" if index in scene.weak_links else "",
        ", ".join(filter(None, (load, used))),
        capacity if link.has_capacity else "",
        _length(link),
        _availability(link.span_availability),
        _risks(scene.network, link.risks),
    )


def removed_link_hint(network: Network, link: Link) -> str:
    return _lines(network.link_name(link), "Removed", _length(link), _availability(link.span_availability))


def _length(link: Link) -> str:
    return "" if link.length_km is None else f"{amount(link.length_km).text} km"


def _availability(up: float) -> str:
    if up == 1:
        return "Never fails"
    return f"Availability {availability(1 - up).text}: down {downtime(1 - up).text} a year"


def _risks(network: Network, risks: tuple[int, ...]) -> str:
    return f"Shared risks: {', '.join(network.risks[risk].id for risk in risks)}" if risks else ""


def _lines(name: str, *facts: str) -> str:
    return "\n".join([visible(name), *(visible(fact[0].upper() + fact[1:]) for fact in facts if fact)])
