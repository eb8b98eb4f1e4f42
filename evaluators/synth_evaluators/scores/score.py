"""What the rest of the program may know of a score."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Protocol

from ..model import Link, Loss, Network, Settings
from ..model.structure import Floats
from .groups import Groups
from .working import Working


class Rescoring(Protocol):
    """Scores designs a few links away from one network, for less than a whole score each."""

    def loss(self, added: Sequence[Link], removed: Sequence[int], cutoff: float) -> float: ...

    def addition_losses(self, candidates: Sequence[Link], keep: int | None) -> Floats: ...


class StationTerms(Enum):
    """How a placement's loss is bounded by a sum over the nodes. docs/methods/stations.md has the proofs."""

    FLOWS = auto()  # each node's own management flows, which is the loss itself where no capacity binds
    LOOP_PRODUCT = auto()
    LOOP_MINIMUM = auto()
    MANAGED_ROUTES = auto()


@dataclass(frozen=True, eq=False, repr=False)
class Score:
    """A name, its words and a loss make a score. Every other default is safe for any score.

    A score that declares nothing more is searched exhaustively. Each declaration is a claim that the searches
    rely on, so a false one makes them prove wrong answers.
    """

    name: str
    meaning: str  # in a planner's words
    loss: Callable[[Working], Loss | None]  # 1 − the score, summed from the failing states

    needs_demands: bool = False
    needs_stations: bool = False
    usual: bool = False  # computed even when it is not named

    is_loss: bool = False  # its value is the loss, and not 1 − the loss
    is_share_of_time: bool = True  # so that its loss reads as downtime
    shown_as: str | None = None  # another score with the same loss, which stands for it in tables
    caveat: Callable[[Working], str | None] | None = None  # what a reader must know beside it
    # The part of the loss that is traffic with no route while nothing is down, and so is no downtime.
    blocked: Callable[[Working], float] | None = None

    uses_terminals: bool = False
    lists_flows: bool = False  # it rests on the admitted flows, so results show them
    lists_route_groups: bool = False  # likewise, the route map
    physical: bool = False  # it sees spans alone: no direction, route or capacity
    ignores_capacity: bool = False
    ignores_stations: bool = False  # it says nothing of where they are
    ignores_demands: bool = False

    monotone: bool = False  # a new link never lowers it
    # For each factor of the score, the groups of nodes that it needs joined. These give the cut bound.
    # The last argument is the number of intermediate stations, when they are being placed.
    groups: Callable[[Network, Settings, int | None], list[Groups]] | None = None
    is_worst_pair: bool = False  # its loss is the greatest of the demands' ends', where others take a mean
    station_terms: StationTerms | None = None

    # The exact loss with each one link added, or each one taken out, in one pass. They may raise LimitError.
    addition_losses: Callable[[Network, Sequence[Link], Settings, int | None], Floats] | None = None
    removal_losses: Callable[[Network, Settings], Floats] | None = None
    rescorer: Callable[[Network, Settings], Rescoring] | None = None
    # For a score that is usually an interval, which then stands with no tolerance: wider limits, found
    # quickly, or as soon as they lie above a cutoff. A search ranks by the lower one, and so proves no order.
    screen: Callable[[Network, Settings, float], Loss] | None = None
    # A quick loss for networks that differ from one only in their chances of being down, where it has one.
    resampler: Callable[[Network, Settings], Callable[[Network], float] | None] | None = None

    def __repr__(self) -> str:
        return f"<Score {self.name}>"

    @property
    def label(self) -> str:
        return f"{self.meaning} ({self.shown_as or self.name})"

    def value(self, loss: float) -> float:
        return loss if self.is_loss else 1 - loss

    def loss_at(self, value: float) -> float:
        return self.value(value)

    def missing(self, network: Network, *, placing_stations: bool = False) -> str | None:
        """What the network lacks for this score to apply, if anything."""
        if self.needs_stations and not placing_stations and network.placement is None:
            return "management stations"
        if self.needs_demands and not network.has_traffic:
            return "demands"
        return None

    def link_failure(self, link: Link) -> float:
        """The chance that a link is of no use. A route needs only its own direction, and a span both."""
        if self.physical or link.one_way:
            return 1 - link.span_availability
        out, back = 1 - link.availability, 1 - link.reverse_availability
        return out * back if link.independent_directions else min(out, back)
