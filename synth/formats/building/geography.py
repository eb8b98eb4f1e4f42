"""What needs a place on the globe: the areas of risks, and the shapes of links."""

from dataclasses import replace

from synth_evaluators import watch
from synth_evaluators.model import Link, Network
from synth_evaluators.model.geometry import line_length_km
from synth_evaluators.wording import counted, listed

from ..document import Data, Document, shown

_AREA_KEYS = ("radius_km", "lat", "lon")
_GEOGRAPHIC = "Give the nodes lat and lon on the globe"


def with_area_risks(document: Document, data: Data, network: Network) -> Network:
    """The network, in which each node and link has the risks whose areas it enters."""
    _check_areas(document, data, network)
    if not network.areas:
        return network

    def exposed(link: Link) -> Link:
        watch.check_time()
        return network.with_area_risks(link)

    nodes = tuple([network.with_area_risks(node) for node in network.nodes])
    links, candidates = tuple(map(exposed, network.links)), tuple(map(exposed, network.candidates))
    if unplaced := sum(not network.line(node) for node in nodes):
        where = f"{counted(unplaced, 'node')} with no coordinates"
        document.note(
            f"A risk's area cannot touch {where}, or a link on its way there unless it has a shape."
        )
    struck = {risk for elements in (nodes, links, candidates) for each in elements for risk in each.risks}
    if idle := [shown(network.risks[risk].id) for risk in network.areas if risk not in struck]:
        document.note(f"No node or link enters the area of {listed(idle)}.")
    return replace(network, nodes=nodes, links=links, candidates=candidates)


def _check_areas(document: Document, data: Data, network: Network) -> None:
    for index, risk in enumerate(data.get("risks", ())):
        if not (given := [key for key in _AREA_KEYS if key in risk]):
            continue
        path, area = ("risks", index, given[0]), f"the area of {shown(risk['id'])}"
        if len(given) < len(_AREA_KEYS):
            problem = f"{area} has only {' and '.join(given)}"
            raise document.error(path, problem, "Give lat, lon and radius_km, or none of them")
        if abs(risk["lat"]) > 90 or abs(risk["lon"]) > 180:
            raise document.error(path, f"{area} lies off the globe", "Give lat and lon in degrees")
        if not any(map(network.line, network.nodes)) and not any(link.shape for link in network.links):
            problem = f"{area} needs geographic coordinates, and the network has none"
            raise document.error(path, problem, f"{_GEOGRAPHIC}, or name the risk on its links and nodes")


def check_shapes(document: Document, network: Network) -> None:
    astray = []
    for section, links in (("links", network.links), ("candidates", network.candidates)):
        for index, link in enumerate(links):
            if link.shape and network.drawing:
                problem = "a shape is in degrees, and the nodes' coordinates are a drawing"
                raise document.error(
                    (section, index, "shape"), problem, f"{_GEOGRAPHIC}, or remove the shape"
                )
            if link.shape and _misses_an_end(network, link):
                astray.append(network.link_name(link))
    if astray:
        document.note(f"The shape of {listed(astray)} stops far from its ends. Positions are [lon, lat].")


def _misses_an_end(network: Network, link: Link) -> bool:
    ends, tips = network.line(replace(link, shape=())), (link.shape[0], link.shape[-1])
    gap = max((min(line_length_km((end, tip)) for tip in tips) for end in ends), default=0)
    return gap > 1 and gap > line_length_km(link.shape) / 4
