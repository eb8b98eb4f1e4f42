"""Scenes as shapes: one geometry for the report, the notebook and the plot."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from synth_evaluators.model import Link
from synth_evaluators.wording import counted

from ...presentation import Scene
from ..chart import round_number
from ..shapes import INK, MUTED, Label, Line, Marker, Pen, Picture, Point, Shape
from ..text import shortened
from .areas import areas_of
from .frame import Frame, frame_for
from .labels import Lettering, Name
from .legend import Legend
from .links import LinkLayer
from .nodes import NodeLayer

_PHONE_WIDTH = 350
_CLOSER_ZOOMS = (2.0, 4.0, 8.0)
_MOST_NAMES = 1500
_MOST_ESSENTIAL = 30  # in one scene
_LONGEST_NAME = 14  # in ems


@dataclass(frozen=True)
class View:
    """One scene, drawn."""

    position: int  # among the scenes
    label: str
    layers: tuple[Sequence[Shape], ...]  # from the lowest up
    names: dict[float, list[Shape]]  # and the scale bar, by zoom
    legend: Legend


@dataclass(frozen=True)
class Sheet:
    width: float
    height: float
    views: list[View]
    caption: str

    def picture(self, view: View) -> Picture:
        shapes = tuple(shape for layer in (*view.layers, view.names[1]) for shape in layer)
        return Picture(self.width, self.height, f"Map: {view.label}", shapes)


def atlas(scenes: Sequence[Scene], zoomable: bool = False) -> list[Sheet]:
    """Scenes that have the same nodes share a sheet, so that nothing moves when the reader changes design."""
    alike: dict[object, dict[int, Scene]] = {}
    for position, scene in enumerate(scenes):
        nodes = tuple((node.id, node.lat, node.lon) for node in scene.network.nodes)
        alike.setdefault((nodes, scene.network.drawing), {})[position] = scene
    sheets = []
    earlier: dict[str, Point] = {}
    for group in alike.values():
        first = next(iter(group.values()))
        drawn = (link for scene in group.values() for link in (*scene.network.links, *scene.removed))
        shaped = list({id(link.shape): link for link in drawn if link.shape}.values())
        frame = frame_for(first.network, _shaping_links(first), earlier, shaped)
        earlier = earlier or {node.id: at for node, at in zip(first.network.nodes, frame.places, strict=True)}
        sheets.append(_sheet(group, frame, zoomable))
    return sheets


def _sheet(scenes: dict[int, Scene], frame: Frame, zoomable: bool) -> Sheet:
    layers = [(LinkLayer(scene, frame), NodeLayer(scene, frame)) for scene in scenes.values()]
    lines = list({line.points: line for links, _ in layers for line in links.lines}.values())
    markers = {
        (m.at, m.radius, m.text): m for links, nodes in layers for m in (*links.badges, *nodes.markers)
    }
    names = _names(list(scenes.values()))
    placed: dict[float, dict[int, Label]] = {}
    for zoom in (_PHONE_WIDTH / frame.width, 1.0, *_CLOSER_ZOOMS) if zoomable else (1.0,):
        placed[zoom] = _lettered(frame, zoom, lines, list(markers.values()), names)
        if zoom > 1 and len(placed[zoom]) == len(names):
            break
    areas = [areas_of(scene, frame) for scene in scenes.values()]
    views = [
        View(
            position,
            scene.label,
            (outlines, links.spotlights, nodes.tethers, links.lines, nodes.markers, links.badges),
            {
                zoom: [*_emphasized(labels, scene), *_scale_bar(frame, zoom)]
                for zoom, labels in placed.items()
            },
            links.legend | nodes.legend | area_legend,
        )
        for (position, scene), (links, nodes), (outlines, area_legend) in zip(
            scenes.items(), layers, areas, strict=True
        )
    ]
    nodes_to_name = [node for node in next(iter(scenes.values())).network.nodes if not node.junction]
    unnamed = len(nodes_to_name) - len(placed[1])
    caption = frame.caption + (f" There is no room for {counted(unnamed, 'name')}." if unnamed > 0 else "")
    return Sheet(frame.width, frame.height, views, caption)


def _shaping_links(scene: Scene) -> list[Link]:
    """The links that a layout follows. A few added ones are left out, or it would shrink them to nothing."""
    links = scene.network.links
    ignored = set(scene.added) if 10 * len(scene.added) < len(links) else set()
    return [*(link for index, link in enumerate(links) if index not in ignored), *scene.removed]


def _essential_nodes(scene: Scene) -> list[int]:
    """The nodes that the answer speaks of, a kind at a time while they stay few."""
    links = scene.network.links

    def ends(chosen: Iterable[Link]) -> list[int]:
        return [end for link in chosen for end in (link.source, link.target)]

    essential: dict[int, None] = {}
    for kind in (
        list(scene.key_nodes),
        [*scene.failed_nodes, *scene.stranded_nodes],
        ends(links[index] for index in scene.failed_links),
        [] if scene.placement is None else [scene.placement.central, *scene.placement.stations],
        ends([*(links[index] for index in scene.added), *scene.removed]),
        ends(links[index] for index in (*scene.upgraded, *scene.marked_links)),
        ends(links[index] for index in scene.weakest_links),
        list(scene.weak_nodes),
        ends(links[index] for index in scene.weak_links),
    ):
        if len({*essential, *kind}) <= _MOST_ESSENTIAL:
            essential |= dict.fromkeys(kind)
    return [node for node in essential if not scene.network.nodes[node].junction]


def _names(scenes: list[Scene]) -> list[Name]:
    """In the order in which they get room: the essential ones, then the best linked."""
    network = scenes[0].network
    essential = dict.fromkeys(node for scene in scenes for node in _essential_nodes(scene))
    degrees = Counter(end for link in network.links for end in (link.source, link.target))
    others = [
        index for index, node in enumerate(network.nodes) if index not in essential and not node.junction
    ]
    order = [*essential, *sorted(others, key=lambda node: -degrees[node])][:_MOST_NAMES]
    return [
        Name(node, shortened(network.nodes[node].id, 1, _LONGEST_NAME), node in essential) for node in order
    ]


def _lettered(
    frame: Frame, zoom: float, lines: list[Line], markers: list[Marker], names: list[Name]
) -> dict[int, Label]:
    lettering = Lettering(frame, zoom, lines, markers)
    right, bottom = frame.width * zoom, frame.height * zoom
    lettering.reserve((right - 44, 0, right, 80))  # the report's zoom buttons
    if bar := _scale_bar(frame, zoom):
        start, *_, end = bar[0].points
        lettering.reserve(
            (start[0] * zoom - 8, bottom - 30, max(end[0] * zoom, start[0] * zoom + 50), bottom)
        )
    return {name.node: label for name in names if (label := lettering.place(name))}


def _emphasized(labels: dict[int, Label], scene: Scene) -> list[Label]:
    essential = set(_essential_nodes(scene))
    return [
        replace(label, bold=True, colour=INK) if node in essential else label
        for node, label in labels.items()
    ]


def _scale_bar(frame: Frame, zoom: float) -> tuple[Line, Label] | tuple[()]:
    """In whichever lower corner has fewer nodes."""
    if not frame.pixels_a_km:
        return ()
    pixel = 1 / zoom
    km = round_number(50 * min(pixel, 1) / frame.pixels_a_km)
    length, y = km * frame.pixels_a_km, frame.height - 8 * pixel
    room = max(length, 50 * pixel)
    low = [x for x, height in frame.places if height > y - 26 * pixel]
    corners = (12 * pixel, frame.width - 12 * pixel - room)
    left = min(corners, key=lambda corner: sum(corner <= x <= corner + room for x in low))
    right = left + length
    return (
        Line(((left, y - 3 * pixel), (left, y), (right, y), (right, y - 3 * pixel)), Pen(MUTED, 1)),
        Label((left, y - 7 * pixel), f"{km:,g} km", 11 * pixel, colour=MUTED),
    )
