"""Every score, in the order in which results give them. docs/development.md shows how to add one."""

from dataclasses import field, make_dataclass, replace
from functools import cache, partial
from typing import TYPE_CHECKING, Any

from .. import connectivity
from ..connectivity.resampling import pair_resampler
from ..model import InputError, Loss, Network, Settings
from ..model.errors import require_choice, require_whole_routes
from ..model.structure import Floats
from . import groups
from .delivered import delivered_loss, delivered_resampler, screening_limits
from .score import Rescoring, Score, StationTerms
from .working import Working

_ROUTE_VARIETY = "w_str rewards route variety, and is no probability: read it beside traffic_connectivity."


def _exactly(loss: float | None) -> Loss | None:
    return None if loss is None else Loss.exactly(min(1.0, float(loss)))


def _removal_losses(network: Network, settings: Settings) -> Floats:
    return connectivity.importance(network, settings).links.loss_if_down


def _worst_demand(working: Working) -> str | None:
    if not working.has_worked_out("pair_losses"):
        return None
    a, b = (working.network.nodes[end].id for end in working.pair_losses.worst_pair)
    return f"The worst demand is between {a} and {b}."


def _route_capacity_loss(working: Working) -> Loss | None:
    require_whole_routes(working.route_capacity.truncated)
    return _exactly(working.route_capacity.loss)


def _blocked_or_unmanaged(working: Working) -> float:
    from ..flows import estimate_losses

    return estimate_losses(working.blocked)[0]


def _rescorer(name: str, network: Network, settings: Settings) -> Rescoring:
    from ..flows import Rescorer

    return Rescorer(network, name, settings)


_of_spans = partial(
    Score, usual=True, physical=True, ignores_capacity=True, ignores_stations=True, monotone=True
)
_of_flows = partial(Score, usual=True, needs_demands=True, lists_flows=True, groups=groups.demand_ends)

CONNECTIVITY = _of_spans(
    "connectivity",
    "all terminals joined",
    lambda working: working.terminal_loss,
    uses_terminals=True,
    ignores_demands=True,
    groups=groups.terminals,
    addition_losses=connectivity.addition_losses,
    removal_losses=_removal_losses,
)
UNAVAILABILITY = replace(CONNECTIVITY, name="unavailability", is_loss=True, shown_as=CONNECTIVITY.name)
TRAFFIC_CONNECTIVITY = _of_spans(
    "traffic_connectivity",
    "average demand's ends joined",
    lambda working: working.pair_losses.mean,
    needs_demands=True,
    groups=groups.demand_ends,
    addition_losses=connectivity.traffic_addition_losses,
    resampler=partial(pair_resampler, worst=False),
)
WORST_CONNECTIVITY = _of_spans(
    "worst_connectivity",
    "worst demand's ends joined",
    lambda working: working.pair_losses.worst,
    needs_demands=True,
    caveat=_worst_demand,
    groups=groups.demand_ends,
    is_worst_pair=True,
    resampler=partial(pair_resampler, worst=True),
)
Q_STU = _of_flows(
    "q_stu",
    "management reachability",
    lambda working: _exactly(working.whole_admission.stu_loss),
    blocked=lambda working: working.blocked.stu_loss or 0.0,
    needs_demands=False,
    needs_stations=True,
    ignores_demands=True,  # management flows come first, so the demands cannot touch them
    groups=groups.management_ends,
    station_terms=StationTerms.FLOWS,
    rescorer=partial(_rescorer, "q_stu"),
)
Q_IKC = _of_flows(
    "q_ikc",
    "traffic delivered",
    lambda working: _exactly(working.whole_admission.ikc_loss),
    blocked=lambda working: working.blocked.ikc_loss or 0.0,
    ignores_stations=True,
    rescorer=partial(_rescorer, "q_ikc"),
)
Q = _of_flows(
    "q",
    "overall service",
    lambda working: _exactly(working.whole_admission.q_loss),
    blocked=lambda working: working.blocked.q_loss or 0.0,
    groups=groups.flow_ends,
    station_terms=StationTerms.FLOWS,
    rescorer=partial(_rescorer, "q"),
)
Q_LOWER = _of_flows(
    "q_lower",
    "managed traffic, low estimate",
    lambda working: _exactly(working.estimates[0]),
    blocked=_blocked_or_unmanaged,
    needs_stations=True,
    station_terms=StationTerms.LOOP_PRODUCT,
    rescorer=partial(_rescorer, "q_lower"),
)
Q_UPPER = _of_flows(
    "q_upper",
    "managed traffic, high estimate",
    lambda working: _exactly(working.estimates[1]),
    blocked=_blocked_or_unmanaged,
    needs_stations=True,
    station_terms=StationTerms.LOOP_MINIMUM,
    rescorer=partial(_rescorer, "q_upper"),
)
W_STR = Score(  # it can exceed connectivity, so no cut bounds it
    "w_str",
    "route capacity",
    _route_capacity_loss,
    needs_demands=True,
    usual=True,
    is_share_of_time=False,
    caveat=lambda _: _ROUTE_VARIETY,
    lists_route_groups=True,
    ignores_capacity=True,
    ignores_stations=True,
    rescorer=partial(_rescorer, "w_str"),
)
Q_EXACT = _of_flows(
    "q_exact",
    "managed traffic, exact",
    lambda working: _exactly(working.managed_route_loss),
    blocked=_blocked_or_unmanaged,
    needs_stations=True,
    usual=False,
    station_terms=StationTerms.MANAGED_ROUTES,
)
DELIVERED = Score(
    "delivered",
    "traffic delivered with rerouting",
    delivered_loss,
    blocked=lambda working: working.blocked.ikc_loss or 0.0,
    needs_demands=True,
    ignores_stations=True,
    groups=groups.demand_ends,
    screen=screening_limits,
    resampler=delivered_resampler,
)

SCORES = {
    score.name: score
    for score in (
        *(CONNECTIVITY, UNAVAILABILITY, TRAFFIC_CONNECTIVITY, WORST_CONNECTIVITY),
        *(Q_STU, Q_IKC, Q, Q_LOWER, Q_UPPER, W_STR, Q_EXACT, DELIVERED),
    )
}


def usual_scores() -> tuple[str, ...]:
    return tuple(name for name, score in SCORES.items() if score.usual)


def applicable(name: str, network: Network, *, placing_stations: bool = False) -> Score:
    """The score that --objective names, or an error that says why it cannot serve."""
    require_choice("--objective", name, SCORES)
    score = SCORES[name]
    if missing := score.missing(network, placing_stations=placing_stations):
        remedy = "Add them to the file, or choose another objective"
        raise InputError(f"{name} needs {missing}", remedy, file=network.source or None, place="--objective")
    if placing_stations and score.ignores_stations:
        *others, last = (each.name for each in SCORES.values() if not each.ignores_stations)
        remedy = f"Choose {', '.join(others)} or {last}"
        raise InputError(f"{name} does not score where the stations are", remedy, place="--objective")
    return score


def default_objective(network: Network, *, placing_stations: bool = False, adding: bool = False) -> Score:
    """The score that uses all that the network states. When `adding`, that includes its candidates."""
    managed = placing_stations or network.placement is not None
    if not network.has_traffic:
        return Q_STU if managed else CONNECTIVITY
    limited = network.has_capacities or network.routing is not None or (adding and network.limits_new_links)
    return Q if managed or limited else TRAFFIC_CONNECTIVITY


def common_objective(networks: list[Network]) -> Score:
    """Of the networks' default objectives, the richest that applies to them all."""
    defaults = {default_objective(network) for network in networks}
    usable = (score for score in (Q, TRAFFIC_CONNECTIVITY, Q_STU) if score in defaults)
    return next((score for score in usable if not any(map(score.missing, networks))), CONNECTIVITY)


@cache
def _scores_class(names: tuple[str, ...]) -> Any:
    fields = [(name, float | None, field(default=None)) for name in names]
    text = "Each score by name: None if it does not apply, was not asked for, or would pass a limit."
    made = make_dataclass("Scores", fields, frozen=True, namespace={"__doc__": text})
    made.__module__ = __name__
    return made


if TYPE_CHECKING:

    class Scores:
        def __getattr__(self, name: str) -> float | None: ...

else:
    Scores = _scores_class(tuple(SCORES))


def scores_of(losses: dict[str, Loss]) -> Scores:
    values = {name: SCORES[name].value(loss.value) for name, loss in losses.items()}
    scores: Scores = _scores_class(tuple(SCORES))(**values)
    return scores
