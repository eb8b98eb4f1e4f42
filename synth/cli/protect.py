"""`synth protect`"""

from typing import Annotated, Any

import typer

import synth

from ..options import NOT_FOR_PROTECT
from ..results import Result
from .command import command
from .options import SHARED, NetworkArgument, option


@command(*SHARED, without=NOT_FOR_PROTECT)
def protect(
    network: NetworkArgument,
    from_: Annotated[str, typer.Option("--from", metavar="NODE", help="Where the connection starts.")],
    to: Annotated[str, option("NODE", "Where it ends.")],
    working: Annotated[int | None, option("N", "Working routes: the n of 1:n. Default: 2.")] = None,
    backups: Annotated[int | None, option("M", "Backups: the m of m:n. Default: 2.")] = None,
    schemes: Annotated[
        str | None, option("NAME,...", "Of none, 1+1, 1:n, (1:1)^n, m:n and restoration.")
    ] = None,
    scopes: Annotated[
        str | None, option("NAME,...", "Of route, link, node, segment, ring and p-cycle.")
    ] = None,
    route: Annotated[list[str] | None, option("A,B,...", "A working route. Repeat for more.")] = None,
    backup_route: Annotated[
        list[str] | None, option("A,B,...", "A backup for the section with the same ends. Repeat for more.")
    ] = None,
    cycle: Annotated[str | None, option("A,B,...", "The cycle for the ring and p-cycle scopes.")] = None,
    disjoint: Annotated[
        str | None, option("link|node|risk", "What routes may not share. Default: node.")
    ] = None,
    **shared: Any,
) -> Result:
    """Compare protection and restoration schemes for one connection.

    \b
    Examples:
      synth protect sndlib:germany50 --from Berlin --to Koeln
      synth protect sndlib:polska --from Gdansk --to Krakow --scopes link --working 1
    """
    return synth.protect(
        network,
        from_,
        to,
        working=working,
        backups=backups,
        schemes=schemes,
        scopes=scopes,
        route=route,
        backup_route=backup_route,
        cycle=cycle,
        disjoint=disjoint,
        **shared,
    )
