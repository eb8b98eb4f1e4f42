"""The survivability of one direction, in words, as a table and on the map."""

from synth_evaluators.model import Network
from synth_evaluators.wording import counted

from .. import figures
from ..api.direction import DirectionRecord
from ..presentation import Scene, Table
from . import scores


def direction_verdict(direction: DirectionRecord) -> str:
    has = f"{direction.from_} to {direction.to} has {counted(len(direction.chains), 'chain')}"
    if direction.min_chains > len(direction.chains):
        return (
            f"{has}, but needs {direction.min_chains:,}. --max-routes and --disjoint set which routes count."
        )
    if direction.survivability is None:
        limits = " and ".join(figures.availability(limit).text for limit in reversed(direction._shortfall))
        chance = f"a probability proved to lie between {limits}"
    else:
        chance = f"probability {scores.value(direction._shortfall).text}"
    estimate = figures.availability(direction._estimated_loss).text
    needs = f"needs {direction.min_chains:,}: enough are up with {chance}"
    return f"{has}, and {needs}. The birth-death estimate is {estimate}."


def direction_table(direction: DirectionRecord) -> Table:
    rows = tuple(
        (place, figures.availability(chain._loss), figures.downtime(chain._loss), " → ".join(chain.route))
        for place, chain in enumerate(direction.chains, 1)
    )
    notes = [f"The estimate takes the chains to be alike and independent, with ρ = {direction.rho:.4g}."]
    if direction.chain_capacity is not None:
        required = direction.required_capacity
        needs = "" if required is None else f", and the direction needs {required:.9g}"
        notes.insert(0, f"A chain carries {direction.chain_capacity:.9g}{needs}.")
    columns = ("Chain", "Availability", "Downtime a year", "Route")
    return Table(f"Chains from {direction.from_} to {direction.to}", columns, rows, tuple(notes))


def direction_scene(direction: DirectionRecord, network: Network) -> Scene:
    roles = {link: "chain" for route in direction._chains.routes for link in route.links}
    return Scene(f"Chains from {direction.from_} to {direction.to}", network, marked_links=roles)
