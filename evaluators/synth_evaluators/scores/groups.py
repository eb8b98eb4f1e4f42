"""Groups of nodes whose being cut apart puts a lower limit on a score's loss."""

from typing import NamedTuple

import numpy as np

from .. import connectivity
from ..model import Management, Network, Settings, non_junctions
from ..model.structure import Floats, Ints


class Groups(NamedTuple):
    """The loss is at least the mean, by `shares`, of each group's chance of not being joined."""

    members: Ints  # [group, member]
    shares: Floats


def terminals(network: Network, settings: Settings, stations: int | None) -> list[Groups]:
    members = sorted(set(settings.terminals_of(network)))
    return [Groups(np.array([members], np.int64), np.ones(1))] if members else []


def demand_ends(network: Network, settings: Settings, stations: int | None) -> list[Groups]:
    if not network.has_traffic:
        return []
    pairs, shares = connectivity.demand_pairs(network)
    return [Groups(np.array(pairs, np.int64), shares)]


def management_ends(network: Network, settings: Settings, stations: int | None) -> list[Groups]:
    """The management flows whose ends no design changes: a new link can change a node's nearest station."""
    if stations is not None:
        # Wherever the stations go, their flows join the managed nodes in a tree, which any split breaks.
        managed = list(non_junctions(network))
        shares, station_share = management_shares(network, stations)
        least = min(shares[managed].min(), station_share if stations else 1.0)
        return [Groups(np.array([managed], np.int64), np.array([least]))]
    if (placement := network.placement) is None:
        return []
    from ..flows import list_flows

    settled = {placement.central, *placement.stations, *dict(placement.assignment)}
    flows = [flow for flow in list_flows(network) if flow.kind == "management" and flow.rate]
    fixed = [flow for flow in flows if not placement.stations or {flow.source, flow.target} <= settled]
    if not fixed:
        return []
    ends = np.array([(flow.source, flow.target) for flow in fixed], np.int64)
    return [Groups(ends, np.array([flow.rate for flow in fixed]) / sum(flow.rate for flow in flows))]


def flow_ends(network: Network, settings: Settings, stations: int | None) -> list[Groups]:
    return demand_ends(network, settings, stations) + management_ends(network, settings, stations)


def management_rates(network: Network) -> tuple[Floats, float]:
    """Each node's rate to its station, which is 0 for a junction, and a station's to the central one."""
    management = network.management or Management()
    rates = np.zeros(len(network.nodes))
    for node in non_junctions(network):
        own = network.nodes[node].management_rate
        rates[node] = management.rate if own is None else own
    return rates, management.rate if management.station_rate is None else management.station_rate


def management_shares(network: Network, stations: int) -> tuple[Floats, float]:
    """The management rates as shares of their total. Where all are 0, they count alike."""
    rates, station_rate = management_rates(network)
    if rates.sum() + stations * station_rate == 0:
        rates[list(non_junctions(network))] = station_rate = 1.0
    total = float(rates.sum()) + stations * station_rate
    return rates / total, station_rate / total
