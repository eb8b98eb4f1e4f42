"""The schemes that were asked for, and their comparison."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from synth_evaluators import protection
from synth_evaluators.model import InputError, Network, Settings
from synth_evaluators.model.availability import HOURS_A_YEAR
from synth_evaluators.protection import Connection, Outcome, Scheme

from ... import checks
from ...assumptions import assumptions_of
from ..shared.records import element_records, ids_of
from ..shared.request import Request
from .result import ProtectResult, SchemeRecord

_DEFAULT_ROUTES = 2  # for n and m: the least at which all the schemes differ
_ON_CYCLES = ("ring", "p-cycle")
_USED_BY: dict[str, Callable[[Scheme], bool]] = {
    "backups": lambda scheme: scheme.name == "m:n",
    "route": lambda scheme: scheme.name != "restoration",
    "backup_route": lambda scheme: scheme.backups > 0 and scheme.scope not in _ON_CYCLES,
    "cycle": lambda scheme: scheme.scope in _ON_CYCLES,
}


def comparison(
    request: Request, ends: tuple[int, int], connection: Connection, schemes: list[Scheme]
) -> ProtectResult:
    network, settings = request.network, request.settings
    outcomes = protection.compare(network, connection, schemes, settings)
    records = [_record(network, outcome, settings) for outcome in outcomes]
    source, target = ids_of(network, ends)
    notes = assumptions_of(network, ()) + _assumptions(network, connection)
    return ProtectResult(source, target, connection.disjoint, records, *_inexact(records), notes, network)


def route_count(option: str, value: int | None, given: int) -> int:
    count = (
        max(_DEFAULT_ROUTES, given) if value is None else checks.whole_number(option, value, max(1, given))
    )
    if count > protection.MAX_ROUTES:
        raise InputError(f"{count} is too many", f"Give at most {protection.MAX_ROUTES}", place=option)
    return count


def chosen_schemes(
    working: int, backups: int, names: Iterable[str] | None, scopes: Iterable[str] | None
) -> list[Scheme]:
    if names is None and scopes is None:
        return protection.usual(working, backups)
    chosen = protection.offered(
        working, backups, list(names or protection.SCHEMES), list(scopes or protection.SCOPES)
    )
    if not chosen:
        raise InputError(
            "none of these schemes is offered at these scopes",
            "Every scheme has route scope, 1+1 has every scope, "
            "and 1:n, (1:1)^n and m:n also have link and segment",
            place="--scopes",
        )
    return chosen


def require_used(given: Mapping[str, object], schemes: Sequence[Scheme]) -> None:
    for name, uses in _USED_BY.items():
        if name in given and not any(map(uses, schemes)):
            remedy = "Leave it out, or widen --schemes and --scopes"
            raise InputError("none of the schemes asked for uses it", remedy, place=checks.option_name(name))


def _record(network: Network, outcome: Outcome, settings: Settings) -> SchemeRecord:
    loss = outcome.loss.value if outcome.loss and outcome.loss.within(settings.tolerance) else None
    return SchemeRecord(
        _name(outcome.scheme),
        *outcome.scheme,
        outcome.possible,
        None if loss is None else 1 - loss,
        loss,
        None if loss is None else loss * HOURS_A_YEAR,
        outcome.spare_capacity,
        [ids_of(network, route.nodes) for route in outcome.routes],
        [ids_of(network, route.nodes) for route in outcome.backups],
        None if outcome.cut is None else element_records(network, outcome.cut),
        outcome.note,
        outcome,
    )


def _name(scheme: Scheme) -> str:
    name, scope, working, backups = scheme
    if name in ("none", "restoration"):
        return name if working == 1 else f"{name}, {working} routes"
    return f"{name.replace('n', str(working)).replace('m', str(backups))} {scope}"


def _inexact(records: Sequence[SchemeRecord]) -> tuple[dict[str, str], dict[str, list[float]]]:
    reasons, intervals = {}, {}
    for record in records:
        loss = record._outcome.loss
        if record.possible is None:
            reasons[record.name] = record.note or ""
        elif loss is not None and not loss.exact:
            intervals[record.name] = [1 - loss.high, 1 - loss.low]
            width = f"{(loss.high - loss.low) / loss.value:.2g} of the loss"
            reasons[record.name] = (
                f"Too many states for an exact value. The proved interval's width is {width}. "
                "Accept that with --tolerance."
                if record.availability is None
                else f"The middle of a proved interval, whose width is {width}."
            )
    return reasons, intervals


def _assumptions(network: Network, connection: Connection) -> list[str]:
    notes = ["Switching takes no time, and every link has room for the routes and the backups."]
    if any(link.one_way for link in network.links):
        notes.append("Routes cross a one-way link only in its own direction.")
    if any(link.span_availability != link.availability for link in network.links):
        notes.append("A two-way link counts as up only when both its directions are.")
    if network.risks and connection.disjoint != "risk":
        notes.append(
            "Disjoint routes may share a risk, which the figures count. --disjoint risk keeps them apart."
        )
    return notes
