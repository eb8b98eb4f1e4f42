"""`--fail`: the elements that the user names, and what their failure does, in an operator's words."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from synth_evaluators.analysis.outage import LostFlow, Outage
from synth_evaluators.flows import complete_placement
from synth_evaluators.model import InputError, Network
from synth_evaluators.model.errors import suggestion
from synth_evaluators.model.numbering import Element
from synth_evaluators.wording import counted, listed

from ... import figures
from ...checks import rejoined
from ...presentation import Scene, Table
from ...results import Record
from ..shared.flows import flow_name, id_of, link_utilization, rate_text
from ..shared.records import ElementRecord, Names, element_records, ends_of, ids_of

_ROWS_IN_TERMINAL = 15
_LINKS_IN_TERMINAL = 8
_PRIORITIES_NAMED = 4


class LostRecord(Record):
    id: str | None
    from_: str
    to: str
    kind: str
    rate: float
    priority: int
    reason: str


class OutageRecord(Record):
    down: list[ElementRecord]  # those named, then what their risks strike
    cut_off: list[str]
    unmanaged: list[str]
    offered: float
    carried: float
    lost: list[LostRecord]


class Failure(NamedTuple):
    network: Network  # with nothing down
    failed: list[Element]
    found: Outage


def failed_elements(network: Network, names: Iterable[str]) -> list[Element]:
    whole = rejoined(list(names), lambda name: bool(_readings(network, name)))
    return list(dict.fromkeys(element for name in whole for element in _named(network, name)))


def _readings(network: Network, name: str) -> list[list[Element]]:
    kind, _, rest = name.partition(":")
    of_that_kind = [found for found in _meanings(network, rest.strip()) if found[0].kind == kind]
    return of_that_kind or _meanings(network, name)


def _named(network: Network, name: str) -> list[Element]:
    meanings = _readings(network, name)
    if len(meanings) == 1:
        return meanings[0]
    kinds = [found[0].kind for found in meanings]
    if len(set(kinds)) > 1:
        problem = f"{name!r} names both a {kinds[0]} and a {kinds[-1]}"
        remedy = "Write " + " or ".join(f"{kind}:{name}" for kind in dict.fromkeys(kinds))
    elif meanings:
        problem, remedy = (
            f"{name!r} can mean more than one link",
            "Give the link an id of its own, and name that",
        )
    else:
        known = [each for ids in _ids(network).values() for each in ids if each]
        known += ["/".join(ends_of(network, link)) for link in network.links]
        problem = f"there is no node, link or risk {name!r}"
        if pairs := _pairs(network, name.removeprefix("link:")):
            problem = "no link joins {} and {}".format(*ids_of(network, pairs[0]))
        remedy = f"{suggestion(name, known)}Name each by its id, or the links between two nodes as A/B"
    raise InputError(problem, remedy, file=network.source or None, place="--fail")


def _meanings(network: Network, name: str) -> list[list[Element]]:
    found = [
        [Element(kind, index) for index, each in enumerate(ids) if each == name]
        for kind, ids in _ids(network).items()
    ]
    for pair in _pairs(network, name):
        ends = enumerate({link.source, link.target} for link in network.links)
        found.append([Element("link", index) for index, joined in ends if joined == set(pair)])
    return [list(each) for each in dict.fromkeys(map(tuple, found)) if each]


def _ids(network: Network) -> dict[str, list[str | None]]:
    return {
        "node": [node.id for node in network.nodes],
        "link": [link.id for link in network.links],
        "risk": [risk.id for risk in network.risks],
    }


def _pairs(network: Network, name: str) -> list[tuple[int, int]]:
    """Each way to read a name as two nodes, whose ids may hold the mark too. Reports join them by a dash."""
    index = {node.id: place for place, node in enumerate(network.nodes)}
    halves = ((name[:at].strip(), name[at + 1 :].strip()) for at, mark in enumerate(name) if mark in "/–")
    return [(index[a], index[b]) for a, b in halves if a in index and b in index]


def outage_record(network: Network, found: Outage) -> OutageRecord:
    lost = [
        LostRecord(
            id_of(network, flow),
            *ends_of(network, flow),
            flow.kind,
            flow.rate,
            flow.priority,
            reason,
        )
        for flow, reason, _ in found.lost
    ]
    sites = ids_of(network, found.cut_off), ids_of(network, found.unmanaged)
    return OutageRecord(element_records(network, found.down), *sites, found.offered, found.carried, lost)


def failure_name(network: Network, failed: Sequence[Element]) -> str:
    names = list(map(Names(network).full, element_records(network, failed)))
    return " and ".join(names) if len(names) == 2 else listed(names, 3)


def outage_headline(network: Network, failed: Sequence[Element], found: Outage) -> str:
    effects = []
    if network.demands:
        rate = sum(lost.flow.rate for lost in _demands(found))
        share = f" ({figures.percent(rate / found.offered).text})" if rate else ""
        amount = f"{figures.amount(rate).text} of {rate_text(network, found.offered)}{share}"
        effects.append(f"{amount} of traffic is lost" if _demands(found) else "all traffic is carried")
    sites = {"down": found.nodes_down, "cut off": found.cut_off, "unmanaged": found.unmanaged}
    counts = [f"{counted(len(nodes), 'site')} {state}" for state, nodes in sites.items() if nodes]
    effects.append(f"with {', '.join(counts)}" if counts else "and no site is cut off")
    effect = ", ".join(effects) if network.demands else ", ".join(counts) or "no site is cut off"
    return f"If {failure_name(network, failed)} {_verb(failed)}: {effect}."


def outage_notes(network: Network, found: Outage) -> list[str]:
    """Who lost what."""
    notes = [
        f"{state}: {listed(ids_of(network, nodes), 12)}."
        for state, nodes in (
            ("Down", found.nodes_down),
            ("Cut off", found.cut_off),
            ("Unmanaged", found.unmanaged),
        )
        if nodes
    ]
    for station in dict.fromkeys(found.moved.values()):
        wards = [node for node, own in found.moved.items() if own == station]
        notes.append(f"Failed over to {network.nodes[station].id}: {listed(ids_of(network, wards), 12)}.")
    could_move = set(found.unmanaged) - set(found.cut_off)
    if (
        could_move
        and found.placement
        and found.placement.stations
        and network.management
        and not network.management.failover
    ):
        stations = {own for node, own in found.placement.assignment if node in could_move}
        if stations & {*found.nodes_down, *found.cut_off}:
            notes.append("With management.failover set to true, sites that lose their station try another.")
    priorities = sorted({lost.flow.priority for lost in _demands(found)})
    for priority in priorities[:_PRIORITIES_NAMED]:
        losses = [lost for lost in _demands(found) if lost.flow.priority == priority]
        by_reason: dict[str, dict[str, None]] = {}
        for lost in losses:
            by_reason.setdefault(_why(lost), {})[flow_name(network, lost.flow)] = None
        parts = "; ".join(f"{listed(list(names), 4)} ({why})" for why, names in by_reason.items())
        rate = rate_text(network, sum(lost.flow.rate for lost in losses))
        notes.append(f"Priority {priority} loses {rate}: {parts}.")
    return notes


def outage_tables(network: Network, found: Outage) -> tuple[Table, ...]:
    lost = tuple(
        (
            "management" if each.flow.demand is None else network.demands[each.flow.demand].id or "demand",
            *ends_of(network, each.flow),
            each.flow.priority,
            figures.amount(each.flow.rate),
            _why(each),
        )
        for each in sorted(found.lost, key=lambda each: each.flow.demand is None)
    )
    shown = min(_ROWS_IN_TERMINAL, len(_demands(found)) or len(lost))
    columns = ("Flow", "From", "To", "Priority", "Rate", "Why")
    return (
        _priority_table(network, found),
        Table("Flows lost", columns, lost, terminal_rows=shown),
        _load_table(network, found),
    )


def outage_scene(network: Network, failed: Sequence[Element], found: Outage) -> Scene:
    loads, placement = found.load.tolist(), found.placement
    if placement is not None:
        orphans = {*found.nodes_down, *found.unmanaged}
        placement = replace(
            placement, assignment=tuple(pair for pair in placement.assignment if pair[0] not in orphans)
        )
    return Scene(
        f"After the failure of {failure_name(network, failed)}",
        network,
        placement=placement,
        link_load={index: max(load) for index, load in enumerate(loads)},
        utilization=link_utilization(network, loads),
        failed_links=tuple(found.links_down),
        failed_nodes=tuple(found.nodes_down),
        struck_risks=tuple(element.number for element in failed if element.kind == "risk"),
        stranded_nodes=dict.fromkeys(found.unmanaged, "unmanaged") | dict.fromkeys(found.cut_off, "cut off"),
    )


def normal_scene(network: Network, found: Outage) -> Scene:
    loads = found.load_before.tolist()
    return Scene(
        "With nothing down",
        network,
        placement=complete_placement(network) if network.placement else None,
        link_load={index: max(load) for index, load in enumerate(loads)},
        utilization=link_utilization(network, loads),
    )


def _verb(failed: Sequence[Element]) -> str:
    return "fail" if len(failed) > 1 else "strikes" if failed[0].kind == "risk" else "fails"


def _demands(found: Outage) -> list[LostFlow]:
    return [lost for lost in found.lost if lost.flow.demand is not None]


def _why(lost: LostFlow) -> str:
    return f"{lost.reason}, blocked before too" if lost.was_blocked else lost.reason


def _priority_table(network: Network, found: Outage) -> Table:
    offered: dict[int, float] = defaultdict(float)
    lost: dict[int, float] = defaultdict(float)
    for demand in network.demands:
        offered[demand.priority] += demand.rate * (1 + demand.two_way)
    for each in _demands(found):
        lost[each.flow.priority] += each.flow.rate
    rows = tuple(
        (
            priority,
            figures.amount(rate),
            figures.amount(lost[priority]),
            figures.percent(lost[priority] / rate) if rate else None,
        )
        for priority, rate in sorted(offered.items())
    )
    return Table(
        "Traffic by priority", ("Priority", "Offered", "Lost", "Share lost"), rows if len(rows) > 1 else ()
    )


def _load_table(network: Network, found: Outage) -> Table:
    names, down = network.link_names(network.links), set(found.links_down)
    before, after = found.load_before.max(axis=1).tolist(), found.load.max(axis=1).tolist()
    full = link_utilization(network, found.load.tolist())
    links = [index for index in range(len(names)) if index not in down and (before[index] or after[index])]
    rows = tuple(
        (
            names[index],
            figures.amount(before[index]),
            figures.amount(after[index]),
            figures.percent(full[index]) if index in full else None,
        )
        for index in sorted(links, key=lambda index: (-full.get(index, 0), -after[index]))
    )
    width = 4 if full else 3
    return Table(
        "Load after rerouting, in the busier direction",
        ("Link", "Before", "After", "Full")[:width],
        tuple(row[:width] for row in rows),
        terminal_rows=_LINKS_IN_TERMINAL,
    )
