"""What hovering over a node or a link says: its name, then a fact to a line."""

import math

from synth_evaluators.model import Link, Network
from synth_evaluators.wording import counted

from ...figures import amount, availability, downtime, percent
from ...presentation import Scene
from ..text import visible


def node_hint(scene: Scene, index: int, degree: int, role: str, estimated: bool) -> str:
    node = scene.network.nodes[index]
    return _lines(
        node.id,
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
    return _link_lines(
        scene.network,
        scene.network.links[index],
        change,
        scene.marked_links.get(index, ""),
        f"Weak point: {scene.weak_links[index]}" if index in scene.weak_links else "",
        ", ".join(filter(None, (load, used))),
    )


def removed_link_hint(network: Network, link: Link) -> str:
    return _lines(network.link_name(link), "Removed", _length(link), _availability(link.span_availability))


def _link_lines(network: Network, link: Link, *facts: str) -> str:
    capacity = f"Capacity {amount(link.capacity).text}"
    if link.reverse_capacity != link.capacity:
        capacity += f" out, {amount(link.reverse_capacity).text} back"
    return _lines(
        network.link_name(link),
        *facts,
        capacity if math.isfinite(min(link.capacity, link.reverse_capacity)) else "",
        _length(link),
        _availability(link.span_availability),
        _risks(network, link.risks),
    )


def _length(link: Link) -> str:
    return "" if link.length_km is None else f"{amount(link.length_km).text} km"


def _availability(up: float) -> str:
    return (
        "Never fails"
        if up == 1
        else f"Availability {availability(1 - up).text}: down {downtime(1 - up).text} a year"
    )


def _risks(network: Network, risks: tuple[int, ...]) -> str:
    return f"Shared risks: {', '.join(network.risks[risk].id for risk in risks)}" if risks else ""


def _lines(name: str, *facts: str) -> str:
    return "\n".join([visible(name), *(visible(fact[0].upper() + fact[1:]) for fact in facts if fact)])
