"""The one builder: from a document's parsed data to a checked `Network`, whatever the format."""

import unicodedata
from collections import defaultdict
from dataclasses import replace

from synth_evaluators.model import Link, Network, Node, Risk
from synth_evaluators.wording import counted, listed

from ..document import STARTER_HINT, Data, Document, UnreadableColumn, shown
from ..doubts import doubt_defaults, doubt_parts
from ..ids import Index, refuse_repeated_ids
from .elements import LinkBuilder, build_nodes, optical_model
from .geography import check_shapes, with_area_risks
from .traffic import PinBuilder, build_demands, build_management, build_routes, build_routing


def build_network(document: Document, data: Data) -> Network:
    """The network that `data` describes. It is the document's data, with its values already parsed."""
    if not data.get("nodes"):
        data = data | {"nodes": _implied_nodes(document, data)}
    refuse_repeated_ids(document, data, "node", "nodes")
    refuse_repeated_ids(document, data, "link", "links", "candidates")
    refuse_repeated_ids(document, data, "risk", "risks")
    refuse_repeated_ids(document, data, "demand", "demands")

    risks = tuple(Risk(**fields) for fields in data.get("risks", ()))
    risk_index = Index(
        document, "risk", (risk.id for risk in risks), "List it under risks, with its probability"
    )
    nodes = build_nodes(document, data, risk_index)
    node_index = Index(
        document, "node", (node.id for node in nodes), "Use a node's id, or add it to the nodes"
    )
    if all(node.junction for node in nodes):
        raise document.error(("nodes", 0), "every node is a junction", "Leave the terminals unmarked")
    defaults = data.get("defaults", {})
    sites = Network(
        nodes,
        route_factor=defaults.get("route_factor", 1.0),
        drawing=data.get("drawing", False) or _off_the_globe(document, nodes),
        optical=optical_model(document, defaults.get("optical", {})),
    )
    link_builder = LinkBuilder(document, data, sites, node_index, risk_index)
    links, candidates = link_builder.section("links"), link_builder.section("candidates")
    if priced := sum("cost" in fields for fields in data.get("links", ())):
        document.note(f"The cost of {counted(priced, 'existing link')} counts only in a ranking.")
    _note_unlinked(document, nodes, links)
    all_have_lengths = all(link.length_km is not None for link in links + candidates)
    pins = PinBuilder(document, node_index, links)
    network = replace(
        sites,
        links=links,
        risks=risks,
        candidates=candidates,
        demands=build_demands(document, data, node_index, pins),
        management=build_management(document, data, node_index, nodes),
        routing=build_routing(data),
        routes=build_routes(document, data, node_index, pins),
        name=data.get("name", ""),
        weight_by_length=defaults.get("weight_by_length", all_have_lengths),
        link_defaults=link_builder.template,
        rate_unit=data.get("rate_unit", ""),
        source=document.file,
    )
    _check_replacements(document, network)
    _require_delays(document, data, network)
    check_shapes(document, network)
    network = with_area_risks(document, data, network)
    if network.route_factor != 1 and links and all("length_km" in fields for fields in data["links"]):
        document.note("route_factor changes no link that exists: each has a length of its own.")
    doubt_defaults(document, network)
    doubt_parts(document, network)
    return replace(
        network,
        assumptions=tuple(dict.fromkeys(document.notes)),
        warnings=tuple(dict.fromkeys(document.warnings)),
    )


def _check_replacements(document: Document, network: Network) -> None:
    remedy = "Give the link that it replaces an id, and name that"
    links = Index(document, "existing link", (link.id for link in network.links), remedy)
    for index, candidate in enumerate(network.candidates):
        if candidate.replaces is not None:
            links.find(candidate.replaces, ("candidates", index, "replaces"))


def _require_delays(document: Document, data: Data, network: Network) -> None:
    """A latency limit needs the delay of every link that a route could take."""
    if not network.limits_latency:
        return
    limited = next(index for index, fields in enumerate(data["demands"]) if "max_latency_ms" in fields)
    remedy = "Give it latency_ms or length_km, or give its ends coordinates"
    for section, links in (("links", network.links), ("candidates", network.candidates)):
        for index, link in enumerate(links):
            if link.delay_ms is None:
                problem = (
                    f"a demand has max_latency_ms, but {network.link_name(link)} has no length or latency"
                )
                error = document.error(("demands", limited, "max_latency_ms"), problem, remedy)
                # Under the key's own name, the column can be there for no other purpose.
                if isinstance(error, UnreadableColumn) and error.origin.optional[error.key] != error.key:
                    raise error
                raise document.error((section, index), problem, remedy)


def _implied_nodes(document: Document, data: Data) -> list[Data]:
    """The ends of the links. Only with no link do candidates bring nodes, or a misspelt end would be one."""
    links = data.get("links") or data.get("candidates", ())
    ids = dict.fromkeys(
        str(fields[end]) for fields in (*links, *document.planned) for end in ("from", "to") if end in fields
    )
    if not ids:
        raise document.error((), "there are no nodes and no links", STARTER_HINT)
    spellings = defaultdict(list)
    for name in ids:
        spellings["".join(unicodedata.normalize("NFKC", name).casefold().split()).strip(".,;'\"")].append(
            name
        )
    if alike := [" and ".join(map(shown, names[:3])) for names in spellings.values() if len(names) > 1]:
        document.note(f"These names are nearly alike, but are different nodes: {listed(alike)}.")
        document.warn(
            f"{document.file}: {listed(alike)} are read as different nodes. Spell each node one way."
        )
    return [{"id": name} for name in ids]


def _note_unlinked(document: Document, nodes: tuple[Node, ...], links: tuple[Link, ...]) -> None:
    """A table's footnote, or a misspelt name, shows up as a node with no link."""
    linked = {link.source for link in links} | {link.target for link in links}
    if links and len(linked) < len(nodes):
        names = [shown(node.id) for index, node in enumerate(nodes) if index not in linked]
        document.note(f"No link reaches {listed(names)}.")


def _off_the_globe(document: Document, nodes: tuple[Node, ...]) -> bool:
    outside = next((node for node in nodes if abs(node.lat or 0) > 90 or abs(node.lon or 0) > 180), None)
    if outside is not None:
        document.note(
            f"The coordinates are a drawing and give no lengths: {shown(outside.id)} lies off the globe."
        )
    return outside is not None
