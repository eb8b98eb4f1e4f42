"""Every value that was assumed because the file did not give it."""

from collections.abc import Collection, Iterable, Sequence

from synth_evaluators.model import Link, Network, Settings
from synth_evaluators.model.availability import FALLBACK_LINK_AVAILABILITY
from synth_evaluators.scores import SCORES
from synth_evaluators.wording import counted


def assumptions_of(network: Network, scores: Collection[str]) -> list[str]:
    """What reading the network assumed, and what computing these scores did."""
    notes = [*network.assumptions, *_availability_fallbacks(network)]
    one_way = sum(link.one_way for link in network.links)
    if one_way and any(SCORES[name].physical for name in scores):
        notes.append(
            f"Connectivity concerns the physical spans, and so ignores one_way on {counted(one_way, 'link')}."
        )
    if any(not SCORES[name].physical for name in scores):
        notes += _routing_fallbacks(network)
    return notes


def unused_terminals(settings: Settings, scores: Collection[str], remedy: str) -> list[str]:
    """A note when terminals are named, and none of these scores looks at them."""
    if settings.terminals is None or any(SCORES[name].uses_terminals for name in scores):
        return []
    return [f"--terminals has no effect on {', '.join(scores)}. To use it, {remedy}."]


def merged_notes(designs: Sequence[tuple[str, Sequence[str]]]) -> list[str]:
    """Each design's notes, once, after the names of those that they concern unless that is all of them."""
    holders: dict[str, list[str]] = {}
    for name, notes in designs:
        for note in notes:
            holders.setdefault(note, []).append(name)
    return [
        note if len(who) == len(designs) else f"{', '.join(who)}: {note}" for note, who in holders.items()
    ]


def perfect_nodes_note(network: Network) -> str | None:
    """The warning that belongs beside any downtime."""
    assumed = sum(node.stated is None and node.availability == 1 for node in network.nodes)
    if not assumed:
        return None
    which = (
        "Nodes are"
        if assumed == len(network.nodes)
        else f"{assumed:,} of the {len(network.nodes):,} nodes are"
    )
    return (
        f"{which} assumed never to fail, so real downtime is higher. Set --node-availability to count them."
    )


def _availability_fallbacks(network: Network) -> list[str]:
    notes = []
    for noun, links in (("link", network.links), ("candidate", network.candidates)):
        unstated = [link for link in links if link.stated is None]
        optical = sum(link.length_km is not None for link in unstated)
        if optical:
            notes.append(
                f"No availability is given for {counted(optical, noun)}: the optical model on length is used."
            )
        if plain := len(unstated) - optical:
            notes.append(
                f"No availability or length is given for {counted(plain, noun)}: "
                f"{FALLBACK_LINK_AVAILABILITY} is used."
            )
    if perfect := sum(node.stated is None for node in network.nodes):
        notes.append(
            f"No availability is given for {counted(perfect, 'node')}: 1 is used (see --node-availability)."
        )
    return notes


def _routing_fallbacks(network: Network) -> list[str]:
    notes = []
    if unweighted := sum(link.weight is None for link in network.links):
        weight = "the length in km" if network.weight_by_length else "1"
        notes.append(f"No routing weight is given for {counted(unweighted, 'link')}: {weight} is used.")
    if not network.has_capacities:
        notes.append(
            "Only new links have a capacity."
            if network.limits_new_links
            else "No capacity is given, so every flow fits."
        )
    if network.routing is None:
        rules = network.rules
        notes.append(f"By default, each flow gets up to {rules.max_routes} {rules.disjoint}-disjoint routes.")
    return notes


def years_notes(priced: Iterable[Link], years: float | None) -> list[str]:
    """What the prices of these links make of `opex`, where that is not plain."""
    if not any(link.opex for link in priced):
        return ["No link that is priced has an opex, so --years has no effect."] if years else []
    return [] if years is not None else ["Prices leave out opex: give --years to count it."]
