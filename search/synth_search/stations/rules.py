"""Where stations may go and whom they manage, and the requests that no placement can meet."""

import math
from collections import Counter
from itertools import islice
from random import Random

from synth_evaluators.lazy import cached_property
from synth_evaluators.model import InputError, Network, Placement, UnreachableError, non_junctions

from ..problem import Problem, StationRequest


class StationRules:
    """A station request, worked out for its network."""

    def __init__(self, problem: Problem) -> None:
        assert problem.stations is not None
        request, nodes = problem.stations, problem.network.nodes
        self.count = request.count
        self.managed = non_junctions(problem.network)
        self.hosts = tuple(node for node in self.managed if nodes[node].can_host)
        self.centrals = self.hosts if request.central is None else (request.central,)
        self.members = len(self.managed) - self.count - 1  # the nodes to assign
        self.min_nodes = request.min_nodes
        self.max_nodes = self.members if request.max_nodes is None else min(request.max_nodes, self.members)
        self._price = {host: nodes[host].station_cost for host in self.hosts}
        self.by_price = sorted(self.hosts, key=self._price.__getitem__)

    @property
    def limits_sizes(self) -> bool:
        return self.min_nodes > 0 or self.max_nodes < self.members

    def least_cost(self, opened: tuple[int, ...], closed: tuple[int, ...] = ()) -> float:
        """The least that the stations can cost with the opened hosts among them, and none of the closed."""
        decided = {*opened, *closed}
        others = islice((host for host in self.by_price if host not in decided), self.count + 1 - len(opened))
        return math.fsum(self._price[host] for host in (*opened, *others))

    @cached_property
    def cheapest(self) -> float:
        return min(self.least_cost((central,)) for central in self.centrals)

    def random_hosts(self, generator: Random, budget: float) -> tuple[int, ...]:
        """A central station and the others, within a budget that pays for the cheapest."""
        opened: tuple[int, ...] = ()
        while len(opened) <= self.count:
            free = [host for host in (self.hosts if opened else self.centrals) if host not in opened]
            opened += (
                generator.choice([host for host in free if self.least_cost((*opened, host)) <= budget]),
            )
        return opened

    def allows(self, placement: Placement) -> bool:
        """Whether a placement, with every node assigned, meets the request."""
        sizes = Counter(host for _, host in placement.assignment)
        return (
            placement.central in self.centrals
            and len(placement.stations) == self.count
            and all(
                host in self._price and self.min_nodes <= sizes[host] <= self.max_nodes
                for host in (placement.central, *placement.stations)
            )
        )


def checked_rules(problem: Problem) -> StationRules:
    """The rules, or an error that says why no placement can meet them."""
    assert problem.stations is not None
    rules = StationRules(problem)
    _check_hosts(problem.network, problem.stations, rules)
    _check_sizes(problem.stations, rules)
    if rules.cheapest > problem.most_cost:
        raise UnreachableError(
            f"the cheapest stations cost {rules.cheapest:g}, which is more than {problem.most_cost:g}",
            "Raise the budget, or ask for fewer stations",
            place="--budget",
        )
    return rules


def _check_hosts(network: Network, request: StationRequest, rules: StationRules) -> None:
    file = network.source or None
    if request.central is not None and request.central not in rules.hosts:
        node = network.nodes[request.central]
        reason = "it is a junction" if node.junction else "it has can_host: false"
        problem = f"node {node.id!r} cannot host a station: {reason}"
        raise InputError(problem, "Choose another node", file=file, place="--central")
    if request.count >= len(rules.hosts):
        problem = (
            f"the central station and {request.count} more need {request.count + 1} hosts, "
            f"and only {len(rules.hosts)} of the {len(network.nodes)} nodes can host one"
        )
        remedy = f"Ask for at most {len(rules.hosts) - 1}" if rules.hosts else "Give a node can_host: true"
        raise InputError(problem, remedy, file=file, place="--stations")


def _check_sizes(request: StationRequest, rules: StationRules) -> None:
    stations, members = request.count + 1, rules.members
    who = f"{stations} stations, the central one included," if request.count else "the central station"
    if request.max_nodes is not None and request.min_nodes > request.max_nodes:
        problem = f"{request.min_nodes} is more than --max-nodes {request.max_nodes}"
        raise InputError(problem, "Lower the one, or raise the other", place="--min-nodes")
    if stations * rules.max_nodes < members:
        raise InputError(
            f"{who} can manage only {stations * rules.max_nodes} of the {members} other nodes",
            f"Raise it to {math.ceil(members / stations)}, or ask for more stations",
            place="--max-nodes",
        )
    if stations * rules.min_nodes > members:
        raise InputError(
            f"{who} would need {stations * rules.min_nodes} nodes to manage, and there are only {members}",
            f"Lower it to {members // stations}" + (", or ask for fewer stations" if request.count else ""),
            place="--min-nodes",
        )
