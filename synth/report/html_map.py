"""The report's map. What several scenes share is drawn once, and the style sheet shows the chosen scene."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from markupsafe import Markup

from ..presentation import Scene
from .map import Sheet, View, atlas
from .map.labels import marker_scale
from .shapes import Picture, Shape
from .svg import svg_frame, svg_shapes

MOST_SCENES = 40
MOST_ELEMENTS = 120_000  # nodes and links, over all scenes


@dataclass(frozen=True)
class HtmlSheet:
    scenes: str  # the positions of those that it shows
    svg: Markup
    width: float
    levels: list[tuple[float, float]]  # each zoom, with the scale of its markers; the first is for phones
    caption: str


@dataclass(frozen=True)
class HtmlMap:
    sheets: list[HtmlSheet]
    views: list[View]
    left_out: int


def switchable_map(scenes: Sequence[Scene]) -> HtmlMap:
    sizes = accumulate(len(scene.network.nodes) + len(scene.network.links) for scene in scenes[:MOST_SCENES])
    shown = scenes[: max(1, sum(size <= MOST_ELEMENTS for size in sizes))]
    sheets = atlas(shown, zoomable=True)
    views = sorted((view for sheet in sheets for view in sheet.views), key=lambda view: view.position)
    return HtmlMap([_html_sheet(sheet) for sheet in sheets], views, len(scenes) - len(shown))


def _html_sheet(sheet: Sheet) -> HtmlSheet:
    views = sheet.views
    positions = [str(view.position) for view in views]
    layers = [_merged(layer, positions) for layer in zip(*(view.layers for view in views), strict=True)]
    for level, zoom in enumerate(views[0].names):
        names = _merged([view.names[zoom] for view in views], positions)
        layers.append(f'<g class="names level-{level}">{names}</g>')
    svg = svg_frame(Picture(sheet.width, sheet.height, "Map of the network"), "\n".join(layers))
    levels = [(round(zoom, 4), round(marker_scale(zoom), 4)) for zoom in views[0].names]
    return HtmlSheet(" ".join(positions), Markup(svg), sheet.width, levels, sheet.caption)


def _merged(layers: Sequence[Sequence[Shape]], positions: list[str]) -> str:
    """One layer of every scene: first the shapes that they all have, then each one's own."""
    shared = set(layers[0]).intersection(*layers[1:])
    own = (
        f'<g data-scenes="{position}">{svg_shapes(shape for shape in layer if shape not in shared)}</g>'
        for position, layer in zip(positions, layers, strict=True)
    )
    return svg_shapes(shape for shape in layers[0] if shape in shared) + "".join(own)
