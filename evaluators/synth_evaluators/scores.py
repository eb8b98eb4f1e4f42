"""The scores by name, and which of them apply to a network."""

from dataclasses import dataclass, fields

from .model import Network


@dataclass(frozen=True)
class Scores:
    """A score is None when it does not apply, was not asked for, or would pass a limit."""

    connectivity: float | None = None
    unavailability: float | None = None
    traffic_connectivity: float | None = None
    worst_connectivity: float | None = None
    q_stu: float | None = None
    q_ikc: float | None = None
    q: float | None = None
    q_lower: float | None = None
    q_upper: float | None = None
    w_str: float | None = None
    q_exact: float | None = None


SCORE_NAMES = tuple(field.name for field in fields(Scores))
USUAL_SCORES = tuple(name for name in SCORE_NAMES if name != "q_exact")
TERMINAL_SCORES = ("connectivity", "unavailability")
CONNECTIVITY_SCORES = (*TERMINAL_SCORES, "traffic_connectivity", "worst_connectivity")
MANAGEMENT_SCORES = ("q_stu", "q_lower", "q_upper", "q_exact")
FLOW_SCORES = ("q", "q_ikc", *MANAGEMENT_SCORES)


def score_from_loss(name: str, loss: float) -> float:
    return loss if name == "unavailability" else 1 - loss


def loss_from_score(name: str, score: float) -> float:
    return score_from_loss(name, score)


def missing_for(name: str, network: Network, *, placing_stations: bool = False) -> str | None:
    """What the network lacks for this score to apply, if anything."""
    if name in TERMINAL_SCORES:
        return None
    managed = placing_stations or network.placement is not None
    if name in MANAGEMENT_SCORES and not managed:
        return "management stations"
    if name == "q_stu":
        return None
    return None if any(demand.rate > 0 for demand in network.demands) else "demands"


def default_objective(network: Network, *, placing_stations: bool = False) -> str:
    managed = placing_stations or network.placement is not None
    if missing_for("q_ikc", network):
        return "q_stu" if managed else "connectivity"
    return "q" if managed or network.has_capacities or network.routing is not None else "traffic_connectivity"
