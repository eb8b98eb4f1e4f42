"""The section about one direction: its chains, and the chance of having enough of them."""

from typing import TYPE_CHECKING, NamedTuple

from synth_evaluators.model import InputError, Loss, Network, Settings
from synth_evaluators.wording import counted

from ... import checks, figures
from ...presentation import Scene, Table
from ...results import Record
from ..shared import scores
from ..shared.records import ends_of_connection, ids_of

if TYPE_CHECKING:
    from synth_evaluators.analysis.direction import Chains


class DirectionOptions(NamedTuple):
    from_: str | int | None
    to: str | int | None
    min_chains: int | None
    line_rate: list[float] | None
    error_rate: list[float] | None
    required_capacity: float | None


class ChainRecord(Record):
    route: list[str]
    availability: float
    _loss: float


class DirectionRecord(Record):
    from_: str
    to: str
    chains: list[ChainRecord]
    chain_capacity: float | None
    required_capacity: float | None
    min_chains: int
    survivability: float | None  # the exact probability that `min_chains` of them are up
    rho: float
    birth_death_estimate: float
    _shortfall: Loss
    _estimated_loss: float
    _chains: "Chains"


def direction_record(
    network: Network, settings: Settings, options: DirectionOptions, assumptions: list[str]
) -> DirectionRecord:
    from synth_evaluators.analysis.direction import birth_death_loss, chains_needed, chains_of

    ends = ends_of_connection(network, options.from_, options.to)
    capacity = _chain_capacity(options, assumptions)
    required = None if capacity is None else _required_capacity(network, ends, options, assumptions)
    if options.min_chains is not None:
        needed = options.min_chains
    else:
        needed = 1 if capacity is None or required is None else chains_needed(required, capacity)

    chains = chains_of(network, *ends, settings)
    if chains.failure_rates is None:
        assumptions.append("The birth-death estimate takes every chain to be repaired equally fast.")
    shortfall = chains.shortfall(needed)
    estimated_loss = birth_death_loss(len(chains.routes), needed, chains.rho)
    source, target = ids_of(network, ends)
    return DirectionRecord(
        source,
        target,
        [
            ChainRecord(ids_of(network, route.nodes), 1 - loss, loss)
            for route, loss in zip(chains.routes, chains.losses, strict=True)
        ],
        capacity,
        required,
        needed,
        1 - shortfall.value if shortfall.within(settings.tolerance) else None,
        chains.rho,
        1 - estimated_loss,
        shortfall,
        estimated_loss,
        chains,
    )


def _chain_capacity(options: DirectionOptions, assumptions: list[str]) -> float | None:
    """The sum over the message types, each with its line rate and its error rate."""
    from synth_evaluators.analysis.direction import chain_capacity

    if options.line_rate is None:
        if options.error_rate is not None or options.required_capacity is not None:
            raise InputError("a chain's capacity needs its line rate", "Give it", place="--line-rate")
        return None
    if options.error_rate is None:
        assumptions.append("No --error-rate is given: 0 is used.")
    rates, errors = options.line_rate, options.error_rate or [0.0]
    if len(errors) not in (1, len(rates)):
        problem = f"there are {len(errors)} error rates for {len(rates)} line rates"
        raise InputError(problem, "Give one for all, or one for each", place="--error-rate")
    capacity = sum(map(chain_capacity, rates, errors * len(rates)))
    checks.number("--line-rate", capacity)
    if capacity == 0:
        raise InputError(
            "a chain carries nothing at these rates", "Give an error rate under 0.5", place="--error-rate"
        )
    return capacity


def _required_capacity(
    network: Network, ends: tuple[int, int], options: DirectionOptions, assumptions: list[str]
) -> float | None:
    from synth_evaluators.analysis.direction import direction_rate

    if options.required_capacity is not None:
        if options.min_chains is not None:
            problem = "it and --required-capacity both say how many chains are needed"
            raise InputError(problem, "Give one of them", place="--min-chains")
        return options.required_capacity
    if options.min_chains is not None:
        return None
    if rate := direction_rate(network, *ends):
        assumptions.append(f"No --required-capacity is given: the direction's demands, {rate:g}, are used.")
        return rate
    assumptions.append(
        "No --required-capacity is given, and the direction has no demand: one chain is needed."
    )
    return None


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
