"""Options that override what a network's file says."""

from dataclasses import replace
from typing import Any

from synth_evaluators.model import InputError, Link, Network
from synth_evaluators.model.availability import Given
from synth_evaluators.model.errors import require_choice
from synth_evaluators.model.traffic import DISJOINTNESS, RESERVATIONS

from . import checks
from .options import Overrides

_LEAST_RATE, _GREATEST_RATE = 1e-100, 1e100  # so that the weighted means neither vanish nor overflow


def overridden(network: Network, options: Overrides) -> Network:
    changes: dict[str, Any] = {}
    notes = []
    if (value := options.get("link_availability")) is not None:
        given = Given(checks.probability("--link-availability", value))
        changes["links"] = tuple(_at(given, link) for link in network.links)
        changes["candidates"] = tuple(_at(given, link) for link in network.candidates)
        changes["link_defaults"] = _at(given, network.link_defaults)
        notes.append(f"Every link has availability {given.availability}, from --link-availability.")
    if (value := options.get("node_availability")) is not None:
        up = checks.probability("--node-availability", value)
        changes["nodes"] = tuple(replace(node, availability=up, stated=Given(up)) for node in network.nodes)
        notes.append(f"Every node has availability {up}, from --node-availability.")
    if (value := options.get("scale_demands")) is not None:
        scale = checks.number("--scale-demands", value, positive=True)
        changes["demands"] = tuple(replace(demand, rate=demand.rate * scale) for demand in network.demands)
        if not all(_LEAST_RATE <= demand.rate <= _GREATEST_RATE for demand in changes["demands"]):
            problem = f"it takes some rate outside {_LEAST_RATE:g} to {_GREATEST_RATE:g}"
            raise InputError(problem, "Give a factor nearer 1", place="--scale-demands")
        notes.append(f"Every demand is {scale:g} times the file's, from --scale-demands.")
    if rules := _routing_rules(options):
        changes["routing"] = replace(network.rules, **rules)
    return replace(network, **changes, assumptions=(*network.assumptions, *notes)) if changes else network


def _at(given: Given, link: Link) -> Link:
    reverse = link.reverse and replace(link.reverse, stated=None)
    return replace(link, availability=given.availability, stated=given, reverse=reverse)


def _routing_rules(options: Overrides) -> dict[str, Any]:
    rules: dict[str, Any] = {}
    if (reservation := options.get("reservation")) is not None:
        require_choice("--reservation", reservation, RESERVATIONS)
        rules["reservation"] = reservation
    if (disjoint := options.get("disjoint")) is not None:
        require_choice("--disjoint", disjoint, DISJOINTNESS)
        rules["disjoint"] = disjoint
    if (most := options.get("max_routes")) is not None:
        rules["max_routes"] = (
            None if most == "all" else checks.whole_number("--max-routes", most, 1, word="all")
        )
    if (most := options.get("max_hops")) is not None:
        rules["max_hops"] = checks.whole_number("--max-hops", most, 1)
    return rules
