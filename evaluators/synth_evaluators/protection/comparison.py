"""Plans each scheme for a connection, and scores it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from .. import watch
from ..model import LimitError, Loss, Network, Route, Settings
from ..model.numbering import Element, Elements
from .condition import at_least, condition_loss
from .connection import Connection, Scheme
from .plans import plan_scheme
from .restoration import restoration_loss, useful_links
from .routes import NotPossible, RouteFinder

_BACKUPS_IN_BOUND = 3  # restoration does no worse than fixed routes, which narrows a wide interval


@dataclass(frozen=True)
class Outcome:
    scheme: Scheme
    possible: bool | None  # None when a limit stopped the search for its routes
    loss: Loss | None = None
    routes: Sequence[Route] = ()
    backups: Sequence[Route] = ()
    spare_capacity: int | None = None
    cut: tuple[Element, ...] | None = None  # what prevents the scheme
    note: str | None = None


def compare(
    network: Network, connection: Connection, schemes: Sequence[Scheme], settings: Settings
) -> list[Outcome]:
    elements = Elements(network)
    outcomes = []
    for done, scheme in enumerate(schemes):
        watch.progress("Comparing schemes", done, len(schemes))
        try:
            outcomes.append(_outcome(elements, connection, scheme, settings))
        except NotPossible as refusal:
            outcomes.append(Outcome(scheme, False, cut=refusal.cut, note=f"{refusal}."))
        except LimitError as error:
            outcomes.append(Outcome(scheme, None, note=str(error)))
    return outcomes


def _outcome(elements: Elements, connection: Connection, scheme: Scheme, settings: Settings) -> Outcome:
    if scheme.name == "restoration":
        return _restoration(elements, connection, scheme, settings)
    # A cycle passes no node twice.
    on_cycle = scheme.scope in ("ring", "p-cycle") and connection.disjoint == "link"
    finder = RouteFinder(elements, "node" if on_cycle else connection.disjoint)
    plan = plan_scheme(elements, finder, connection, scheme)
    loss = condition_loss(elements, plan.condition)
    notes = [plan.note] if plan.note else []
    if finder.unproved:
        notes.append(f"Its routes are not proved the best: the search tried only {finder.most_tried}.")
    return Outcome(
        scheme, True, loss, plan.routes, plan.backups, plan.spare_capacity, note=" ".join(notes) or None
    )


def _restoration(elements: Elements, connection: Connection, scheme: Scheme, settings: Settings) -> Outcome:
    """Routes are found after the failure, so given ones do not bind, and risks need no avoiding."""
    disjoint = "link" if connection.disjoint == "link" else "node"
    connection = replace(connection, disjoint=disjoint)
    ends = connection.ends
    finder = RouteFinder(elements, disjoint)
    routes = finder.best(*ends, scheme.working)
    low, high = restoration_loss(elements, connection, scheme.working, settings)
    if low < high:
        fixed = routes
        with suppress(NotPossible):
            while len(fixed) < scheme.working + _BACKUPS_IN_BOUND:
                fixed = finder.best(*ends, len(fixed) + 1)
        condition = at_least(scheme.working, [elements.needs(*route) for route in fixed])
        high = max(low, min(high, condition_loss(elements, condition).high))
    spare = len(useful_links(elements.network, *ends)) - sum(len(route.links) for route in routes)
    return Outcome(scheme, True, Loss(low, high), routes, spare_capacity=spare)
