"""The section of `analyze` about one direction: its chains, and the chance of having enough of them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from synth_evaluators.model import InputError, Loss, Network, Settings

from .. import checks
from ..results import Record
from .records import ids_of

if TYPE_CHECKING:
    from synth_evaluators.analysis.direction import Chains

Numbers = float | str | Iterable[float]


class DirectionOptions(NamedTuple):
    from_: str | int | None
    to: str | int | None
    min_chains: int | None
    line_rate: Numbers | None
    error_rate: Numbers | None
    required_capacity: float | None


@dataclass(frozen=True)
class ChainRecord(Record):
    route: list[str]
    availability: float
    _loss: float = field(repr=False)


@dataclass(frozen=True)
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
    _shortfall: Loss = field(repr=False)
    _estimated_loss: float = field(repr=False)
    _chains: "Chains" = field(repr=False, compare=False)


def ends_of_connection(network: Network, from_: str | int | None, to: str | int | None) -> tuple[int, int]:
    if from_ is None or to is None:
        raise InputError(
            "both ends are needed", "Give --from and --to", place="--from" if from_ is None else "--to"
        )
    source, target = network.node_index(from_, "--from"), network.node_index(to, "--to")
    if source == target:
        raise InputError(
            f"both ends are {network.nodes[source].id!r}", "Name two different nodes", place="--to"
        )
    return source, target


def direction_record(
    network: Network, settings: Settings, options: DirectionOptions, assumptions: list[str]
) -> DirectionRecord:
    from synth_evaluators.analysis.direction import birth_death_loss, chains_needed, chains_of

    ends = ends_of_connection(network, options.from_, options.to)
    capacity = _chain_capacity(options, assumptions)
    required = None if capacity is None else _required_capacity(network, ends, options, assumptions)
    if options.min_chains is not None:
        needed = checks.whole_number("--min-chains", options.min_chains, 1)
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
    rates = [checks.number("--line-rate", rate, positive=True) for rate in _each(options.line_rate)]
    if options.error_rate is None:
        assumptions.append("No --error-rate is given: 0 is used.")
    errors = [checks.probability("--error-rate", error) for error in _each(options.error_rate or 0)]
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
        return checks.number("--required-capacity", options.required_capacity, positive=True)
    if options.min_chains is not None:
        return None
    if rate := direction_rate(network, *ends):
        assumptions.append(f"No --required-capacity is given: the direction's demands, {rate:g}, are used.")
        return rate
    assumptions.append(
        "No --required-capacity is given, and the direction has no demand: one chain is needed."
    )
    return None


def _each(given: Numbers) -> list[object]:
    if isinstance(given, str):
        return [*given.split(",")]
    return [*given] if isinstance(given, Iterable) else [given]
