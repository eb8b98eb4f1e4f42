"""The areas of risks, beneath everything else."""

from ...figures import amount, downtime
from ...presentation import Scene
from ..shapes import Line, Marker, Pen
from ..text import visible
from .frame import Frame, outline_of
from .legend import Legend, sample
from .links import WEAK

# Fills are translucent, so that areas which overlap all show.
_AT_RISK = ("Area of a risk", Pen("#4f9bc9", 1.2, (5, 3)), "#4f9bc92b")
_STRUCK = ("Area that is struck", Pen(WEAK, 1.5, (5, 3)), f"{WEAK}24")
_MOST_NAMED = 3


def areas_of(scene: Scene, frame: Frame) -> tuple[list[Line], Legend]:
    shapes = []
    names: dict[tuple[str, Pen, str], list[str]] = {}
    for index, risk in enumerate(scene.network.risks):
        if frame.locate is None or (outline := outline_of(risk)) is None:
            continue
        _, pen, fill = style = _STRUCK if index in scene.struck_risks else _AT_RISK
        names.setdefault(style, []).append(risk.id)
        hint = (
            f"{visible(risk.id)}\nRadius {amount(risk.radius_km or 0).text} km\n"
            f"Strikes for {downtime(risk.probability).text} a year"
        )
        points = tuple((x, y) for x, y in frame.locate(outline).round(2).tolist())
        shapes.append(Line(points, pen, hint, fill))
    legend = {
        meaning + (f": {', '.join(ids)}" if len(ids) <= _MOST_NAMED else ""): sample(
            Marker((0, 0), "circle", 10, fill, pen)
        )
        for (meaning, pen, fill), ids in names.items()
    }
    return shapes, legend
