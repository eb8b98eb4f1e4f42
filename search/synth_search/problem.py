"""What a search may change, what that costs, and what it is after."""

import math
from dataclasses import dataclass

from synth_evaluators.lazy import cached_property
from synth_evaluators.model import DEFAULT_SETTINGS, Design, Link, Network, Settings, build
from synth_evaluators.scores import SCORES, Score
from synth_evaluators.scores.groups import Groups

_ROUNDING = 1e-12  # lets 0.1 + 0.2 fit a budget of 0.3


@dataclass(frozen=True)
class StationRequest:
    count: int  # intermediate stations, besides the central one
    central: int | None = None
    min_nodes: int = 0  # that a station manages
    max_nodes: int | None = None


@dataclass(frozen=True)
class RoutingModel:
    """How the ILP may route, and what solves it."""

    split: bool = False
    backup: str | None = None
    max_utilization: float = 1.0
    solver: str | None = None


@dataclass(frozen=True)
class Problem:
    network: Network
    objective: str
    candidates: tuple[Link, ...] = ()
    settings: Settings = DEFAULT_SETTINGS
    add: int | None = None  # at most this many links; None leaves it to the budget or the target
    budget: float | None = None
    target_loss: float | None = None
    remove: int = 0  # exactly this many
    survive: str | None = None
    stations: StationRequest | None = None
    top: int = 5
    curve: bool = False
    stage_size: int = 1
    seed: int = 0
    routing_model: RoutingModel = RoutingModel()
    carry_all: bool = False  # only a design that carries all traffic meets the request

    @property
    def score(self) -> Score:
        return SCORES[self.objective]

    @cached_property
    def groups(self) -> list[Groups]:
        """The nodes that the score needs joined. With none, no cut bounds it."""
        stations = None if self.stations is None else self.stations.count
        return self.score.groups(self.network, self.settings, stations) if self.score.groups else []

    @property
    def seeks_cheapest(self) -> bool:
        """Whether designs rank by cost first, and by the objective only among equals."""
        unlimited = self.add is None and self.budget is None
        return self.carry_all or self.target_loss is not None or (self.survive is not None and unlimited)

    @property
    def most_links(self) -> int:
        return len(self.candidates) if self.add is None else min(self.add, len(self.candidates))

    @property
    def most_cost(self) -> float:
        return math.inf if self.budget is None else self.budget * (1 + _ROUNDING)

    @property
    def most_loss(self) -> float:
        if self.target_loss is None:
            return math.inf
        # A target typed as a score near 1 carries that score's rounding error. An unavailability does not.
        return self.target_loss * (1 + _ROUNDING) + math.ulp(0.5) * (not self.score.is_loss)

    def build(self, design: Design) -> Network:
        return build(self.network, self.candidates, design)

    def cost(self, design: Design) -> float:
        """Of the new links and modules, and of the stations when they are being placed."""
        new_links = [self.candidates[index] for index in design.added]
        costs = [link.cost for link in new_links]
        if design.upgrades:
            links = [*self.network.links, *new_links]
            costs += [
                links[bought.link].modules[bought.module].cost * bought.count for bought in design.upgrades
            ]
        if design.placement is not None:
            hosts = (design.placement.central, *design.placement.stations)
            costs += [self.network.nodes[host].station_cost for host in hosts]
        return math.fsum(costs)

    def within_limits(self, design: Design) -> bool:
        """Whether the design makes the kinds of change asked for, within the count and the budget."""
        return (
            len(design.added) <= self.most_links
            and len(design.removed) == self.remove
            and (design.placement is None) == (self.stations is None)
            and self.cost(design) <= self.most_cost
        )

    def reaches_target(self, loss: float) -> bool:
        return loss <= self.most_loss
