"""Networks in and out, and the options that override what a file says."""

from dataclasses import replace
from typing import Annotated, Any, Unpack

from synth_evaluators import watch
from synth_evaluators.model import InputError, Link, Network
from synth_evaluators.model.availability import Given

from .options import LoadOptions, NetworkArgument, Overrides, ReadingOptions, Source, given_among
from .results import Path
from .signatures import Argument, checked, current_call

_Loaded = Annotated[Network, Argument("", "A network from `load` or `from_networkx`, or a result's.")]
_LEAST_RATE, _GREATEST_RATE = 1e-100, 1e100  # so that the weighted means neither vanish nor overflow


@checked
def load(source: NetworkArgument, **options: Unpack[LoadOptions]) -> Network:
    """Read a file, a name such as `sndlib:germany50`, a mapping like the file or a DataFrame of links."""
    return network_from(source, options)


@checked
def save(network: _Loaded, path: Annotated[Path, Argument("FILE", "The file to write.")]) -> list[str]:
    """Write a network in the format that the extension names. Returns what that format cannot hold."""
    from .formats import write_network

    return write_network(network, path)


@checked
def from_networkx(
    graph: Annotated[Any, Argument("", "A graph, directed or not.")], **options: Unpack[LoadOptions]
) -> Network:
    """A network from any networkx graph, whose attributes are named as in the network file."""
    import networkx

    if not isinstance(graph, networkx.Graph):
        raise TypeError(f"expected a networkx graph, not {type(graph).__name__}")
    return network_from(graph, options)


@checked
def to_networkx(network: _Loaded) -> Any:
    """A networkx multigraph that `from_networkx` reads back."""
    from . import formats

    return formats.to_networkx(network)


def network_from(source: Source, options: LoadOptions) -> Network:
    reading = given_among(options, ReadingOptions.__annotations__)
    if isinstance(source, Network):
        if reading:
            remedy = "Pass this to synth.load instead"
            raise InputError("the network has already been read", remedy, place=next(iter(reading)))
        network = source
    else:
        from .formats import read_network

        network = read_network(source, **reading)
    for warning in network.warnings:
        watch.notice(f"Warning: {warning}")
    if call := current_call.get(None):
        call.warnings.update(dict.fromkeys(network.warnings))
    return overridden(network, options)


def overridden(network: Network, options: Overrides) -> Network:
    changes: dict[str, Any] = {}
    notes = []
    if (value := options.get("link_availability")) is not None:
        given = Given(value)
        changes["links"] = tuple(_at(given, link) for link in network.links)
        changes["candidates"] = tuple(_at(given, link) for link in network.candidates)
        changes["link_defaults"] = _at(given, network.link_defaults)
        notes.append(f"Every link has availability {given.availability}, from --link-availability.")
    if (up := options.get("node_availability")) is not None:
        changes["nodes"] = tuple(replace(node, availability=up, stated=Given(up)) for node in network.nodes)
        notes.append(f"Every node has availability {up}, from --node-availability.")
    if (scale := options.get("scale_demands")) is not None:
        changes["demands"] = tuple(replace(demand, rate=demand.rate * scale) for demand in network.demands)
        if not all(_LEAST_RATE <= demand.rate <= _GREATEST_RATE for demand in changes["demands"]):
            problem = f"it takes some rate outside {_LEAST_RATE:g} to {_GREATEST_RATE:g}"
            raise InputError(problem, "Give a factor nearer 1", place="--scale-demands")
        notes.append(f"Every demand is {scale:g} times the file's, from --scale-demands.")
    if rules := given_among(options, ("reservation", "disjoint", "max_routes", "max_hops")):
        if rules.get("max_routes") == "all":
            rules["max_routes"] = None
        changes["routing"] = replace(network.rules, **rules)
    return replace(network, **changes, assumptions=(*network.assumptions, *notes)) if changes else network


def _at(given: Given, link: Link) -> Link:
    reverse = link.reverse and replace(link.reverse, stated=None)
    return replace(
        link, availability=given.availability, stated=given, reverse=reverse, was_radio=link.is_radio
    )
