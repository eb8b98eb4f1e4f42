"""`protect`: protection and restoration schemes for one connection, side by side."""

from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, Annotated, Unpack

from synth_evaluators.model import InputError

from ...checks import option_name, some_of
from ...options import FAILURE_KINDS, NetworkArgument, Options
from ...signatures import Option, Usage, checked, choice, current_call

if TYPE_CHECKING:
    from .given_routes import Nodes, Routes
    from .result import ProtectResult

_NOT_USED = ("terminals", "scores", "scale_demands", "reservation", "max_routes", "max_hops")
USAGE = Usage(
    "Compare protection and restoration schemes for one connection.",
    [
        "sndlib:germany50 --from Berlin --to Koeln",
        "sndlib:polska --from Gdansk --to Krakow --scopes link --working 1",
    ],
    without=_NOT_USED,
)


def _schemes() -> Collection[str]:
    from synth_evaluators.protection import SCHEMES

    return SCHEMES


def _scopes() -> Collection[str]:
    from synth_evaluators.protection import SCOPES

    return SCOPES


class ProtectOptions(Options, total=False):
    disjoint: Annotated[str | None, choice(FAILURE_KINDS, "What routes may not share. Default: node.")]


@checked
def protect(
    network: NetworkArgument,
    from_: Annotated[str | int | None, Option("NODE", "Where the connection starts.", required=True)] = None,
    to: Annotated[str | int | None, Option("NODE", "Where it ends.", required=True)] = None,
    *,
    working: Annotated[int | None, Option("N", "Working routes: the n of 1:n. Default: 2.")] = None,
    backups: Annotated[int | None, Option("M", "Backups: the m of m:n. Default: 2.")] = None,
    schemes: Annotated[
        str | Iterable[str] | None,
        Option("NAME,...", "Of none, 1+1, 1:n, (1:1)^n, m:n and restoration.", some_of(_schemes)),
    ] = None,
    scopes: Annotated[
        str | Iterable[str] | None,
        Option("NAME,...", "Of route, link, node, segment, ring and p-cycle.", some_of(_scopes)),
    ] = None,
    route: Annotated[
        "Routes | None", Option("A,B,...", "A working route. Repeat for more.", repeated=True)
    ] = None,
    backup_route: Annotated[
        "Routes | None",
        Option("A,B,...", "A backup for the section with the same ends. Repeat for more.", repeated=True),
    ] = None,
    cycle: Annotated["Nodes | None", Option("A,B,...", "The cycle for the ring and p-cycle scopes.")] = None,
    **options: Unpack[ProtectOptions],
) -> "ProtectResult":
    """Compare the schemes between two nodes. Every availability is exact, unless `inexact` names it.

    The keywords about scores, demands and admission have no effect on protection, and are refused.
    """
    from ..shared.records import ends_of_connection
    from ..shared.request import prepare
    from .given_routes import given_connection
    from .schemes import chosen_schemes, comparison, require_used, route_count

    given = current_call.get().given
    for name in _NOT_USED:
        if name in given:
            raise InputError("it has no effect on protection", "Leave it out", place=option_name(name))
    request = prepare(network, options)
    ends, disjoint = ends_of_connection(request.network, from_, to), options.get("disjoint") or "node"
    connection = given_connection(request.network, ends, disjoint, route, backup_route, cycle)
    n = route_count("--working", working, len(connection.routes))
    m = route_count("--backups", backups, 0)
    chosen = chosen_schemes(n, m, schemes, scopes)
    require_used(given, chosen)
    return request.deliver(comparison(request, ends, connection, chosen))
