"""How a scene's links are drawn. Each state has a width, a dash or a badge as well as a colour."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import cycle

from ...figures import amount
from ...presentation import Scene
from ..shapes import ACCENT, INK, MUTED, PAPER, Line, Marker, Pen
from .arcs import Arc, arcs_for
from .frame import Frame
from .legend import Legend, link_hint, removed_link_hint, sample

WEAK = "#c62828"
WEAK_GLOW = "#f9c9c4"
NEARLY_FULL = 0.8

_PLAIN = "#94a3b2"
_ADDED, _REMOVED, _UPGRADED, _FULL = "#00875a", "#b3261e", "#7b3fb5", "#b85c00"
_ROLE_PENS = (
    Pen(ACCENT, 5),
    Pen("#d95f02", 4.5, (10, 5)),
    Pen("#7b3fb5", 4.5, (3, 3)),
    Pen("#00796b", 4.5, (12, 3, 3, 3)),
    Pen(INK, 3, (6, 6)),
)
_LINE_STEPS = 8
_MOST_BADGES = 30  # of one kind; more would bury the map
_BADGE_RADIUS = 7.5
_SPOTLIGHT_RADIUS = 27


@dataclass(frozen=True)
class State:
    """Something true of a link, and how the map shows it."""

    meaning: str
    pen: Pen | None = None  # in place of the ordinary line
    glow: bool = False
    hollow: bool = False
    badge: Marker | None = None
    spotlight: str = ""  # the colour of a disc behind it, where it is too short to find on a dense map


def _badge(text: str, colour: str, shape: str = "circle") -> Marker:
    return Marker((0, 0), shape, _BADGE_RADIUS, colour, Pen(PAPER, 1.2), text)


_IS_ADDED = State("Added link", Pen(_ADDED, 4.5), badge=_badge("+", _ADDED), spotlight="#c4ecd9")
_IS_REMOVED = State(
    "Removed link", Pen(_REMOVED, 2.5, (5, 4)), badge=_badge("×", _REMOVED), spotlight=WEAK_GLOW
)
_IS_DOWN = State("Link that is down", Pen(WEAK, 2.5, (5, 4)), badge=_badge("×", WEAK), spotlight=WEAK_GLOW)
_IS_UPGRADED = State("Capacity added", Pen(_UPGRADED, 4), badge=_badge("↑", _UPGRADED, "square"))
_IS_WEAK = State("Weak link", glow=True, badge=_badge("!", WEAK, "diamond"))
_IS_WEAKEST = replace(_IS_WEAK, meaning="One of the weakest links")
_IS_FULL = State(f"At least {NEARLY_FULL:.0%} full", Pen(_FULL, 5), hollow=True)
_ARROW = Marker((0, 0), "arrow", 6, MUTED)


class LinkLayer:
    """The lines of one scene, the badges that sit on them, and their part of the legend."""

    def __init__(self, scene: Scene, frame: Frame) -> None:
        self._scene, self._frame = scene, frame
        self._thin = min(2.0, max(0.5, frame.radius * 0.4))
        self._heaviest = max(scene.link_load.values(), default=0.0)
        self._states: dict[int, list[State]] = {}
        for index, state in _each_state(scene):
            self._states.setdefault(index, []).append(state)
        counts = Counter(state.meaning for each in self._states.values() for state in each)
        self._crowded = {meaning for meaning, count in counts.items() if count > _MOST_BADGES}
        self.spotlights: list[Marker] = []
        self.lines: list[Line] = []
        self.badges: list[Marker] = []
        self.legend = self._legend()
        links = (*scene.network.links, *scene.removed)
        self._arcs = arcs_for(links, frame, {*scene.added, *range(len(scene.network.links), len(links))})
        for index in sorted(range(len(links)), key=self._prominence):
            self._draw(index, self._arcs[index], links[index].one_way)
        self.lines.sort(key=lambda line: line.pen.colour != WEAK_GLOW)

    def _prominence(self, index: int) -> int:
        states = self._states.get(index, [])
        return len(states) + 5 * (_IS_ADDED in states)

    def _draw(self, index: int, arc: Arc, one_way: bool) -> None:
        states = self._states.get(index, [])
        hint, points = self._hint(index, states), arc.points()
        pens = self._pens(states, self._scene.link_load.get(index, 0.0))
        self.lines += [Line(points, pen, hint) for pen in pens]
        if one_way:
            share = max(0.6, 1 - (2 * self._frame.radius + 24) / (arc.length or 1))
            radius = min(self._frame.radius, 5) + 0.8 * max(
                pen.width for pen in pens if pen.colour != WEAK_GLOW
            )
            self.badges.append(
                replace(_ARROW, at=arc.at(share), radius=radius, angle=arc.heading(share), hint=hint)
            )
        for state in states:
            if state.badge and state.meaning not in self._crowded:
                share, aside = self._free_spot(arc, state.badge)
                self.badges.append(
                    replace(state.badge, at=arc.at(share, aside), anchor=arc.at(share), hint=hint)
                )
                if state.spotlight and self._frame.is_dense and arc.length < 2 * _SPOTLIGHT_RADIUS:
                    radius = _SPOTLIGHT_RADIUS + arc.length / 4
                    self.spotlights.append(Marker(arc.at(0.5), "circle", radius, state.spotlight))

    def _pens(self, states: list[State], load: float) -> list[Pen]:
        """The strokes of one link, from the lowest up."""
        width = self._thin * (1 + 2.5 * load / self._heaviest if self._heaviest else 1)
        pen = next((state.pen for state in states if state.pen), Pen(_PLAIN, width))
        pen = replace(pen, width=round(max(pen.width, width), 1))
        pens = [pen]
        if any(state.glow for state in states):
            pens = [Pen(WEAK_GLOW, pen.width + 8), replace(pen, colour=WEAK) if pen.colour == _PLAIN else pen]
        if any(state.hollow for state in states):
            pens.append(Pen(PAPER, pen.width * 0.3))
        return pens

    def _hint(self, index: int, states: list[State]) -> str:
        network = self._scene.network
        if _IS_REMOVED in states:
            return removed_link_hint(network, self._scene.removed[index - len(network.links)])
        changes = [state.meaning for state in states if state in (_IS_ADDED, _IS_UPGRADED, _IS_DOWN)]
        return link_hint(self._scene, index, ". ".join(changes))

    def _free_spot(self, arc: Arc, badge: Marker) -> tuple[float, float]:
        """How far along and aside: the middle, or the nearest spot that covers no node and no badge."""
        reach = badge.reach[0]
        nearby = arc.length + 60
        taken = [(other.at, other.reach[0]) for other in self.badges]
        taken += [(place, self._frame.radius + 2) for place in self._frame.places]
        taken = [(place, radius) for place, radius in taken if math.dist(place, arc.start) < nearby]

        # Set aside from its own link, it must not seem to belong to another.
        ends = {arc.start, arc.end}
        others = [each for each in self._arcs if each is not arc and ends & {each.start, each.end}]
        lines = [(each.at(step / _LINE_STEPS), 0.0) for each in others for step in range(1, _LINE_STEPS)]

        def overlap(spot: tuple[float, float]) -> float:
            centre, avoided = arc.at(*spot), taken + lines if spot[1] else taken
            return sum(max(0.0, reach + radius + 1 - math.dist(centre, place)) for place, radius in avoided)

        asides = (0, reach + 3, -reach - 3) if arc.length > 5 * reach else (reach + 4, -reach - 4)
        return min(((share, aside) for aside in asides for share in (0.5, 0.4, 0.6, 0.3, 0.7)), key=overlap)

    def _legend(self) -> Legend:
        legend: Legend = {}
        for state in {state.meaning: state for _, state in _each_state(self._scene)}.values():
            badges = [state.badge] if state.badge and state.meaning not in self._crowded else []
            legend[state.meaning] = sample(*self._pens([state], 0), *badges)
        plain = self._pens([], 0)
        if self._scene.network.links:
            legend["Link"] = sample(*plain)
        if self._heaviest:
            unit = self._scene.network.rate_unit
            meaning = f"Wider with load, up to {amount(self._heaviest).text} {unit}".strip()
            legend[meaning] = sample(*self._pens([], self._heaviest))
        if any(link.one_way for link in self._scene.network.links):
            legend["One-way link"] = sample(*plain, _ARROW)
        return legend


def _each_state(scene: Scene) -> Iterator[tuple[int, State]]:
    """Each link's states, the most telling first. Removed links are numbered on from the others."""
    yield from ((index, _IS_DOWN) for index in scene.failed_links)
    yield from ((index, _IS_ADDED) for index in scene.added)
    yield from ((len(scene.network.links) + index, _IS_REMOVED) for index in range(len(scene.removed)))
    yield from ((index, _IS_UPGRADED) for index in scene.upgraded)
    pens = dict(zip(dict.fromkeys(scene.marked_links.values()), cycle(_ROLE_PENS)))
    for index, role in scene.marked_links.items():
        yield index, State(role[:1].upper() + role[1:], pens[role])
    weakest = scene.weakest_links if len(scene.weak_links) > _MOST_BADGES else ()
    yield from ((index, _IS_WEAKEST if index in weakest else _IS_WEAK) for index in scene.weak_links)
    for index, share in scene.utilization.items():
        if share >= NEARLY_FULL:
            yield index, replace(_IS_FULL, badge=_badge(f"{share:.0%}", _FULL, "tag"))
