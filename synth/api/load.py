"""Networks in and out."""

import os
from typing import Any, Unpack

from synth_evaluators.model import InputError, Network

from ..options import LoadOptions, Overrides, ReadingOptions, Source, require_known
from ..overrides import overridden
from ..results import Path


def load(source: Source, **options: Unpack[LoadOptions]) -> Network:
    """Read a file, or a named network such as `sndlib:germany50`, and apply any overrides."""
    require_known(options, LoadOptions.__annotations__)
    return network_from(source, options)


def save(network: Network, path: Path) -> list[str]:
    """Write a network in the format that the extension names. Returns what that format cannot hold."""
    from ..formats import write_network

    return write_network(network, path)


def from_networkx(graph: Any, **options: Unpack[Overrides]) -> Network:
    """A network from any networkx graph, whose attributes are named as in the network file."""
    from .. import formats

    require_known(options, Overrides.__annotations__)
    return overridden(formats.from_networkx(graph), options)


def to_networkx(network: Network) -> Any:
    """A networkx multigraph that `from_networkx` reads back."""
    from .. import formats

    return formats.to_networkx(network)


def network_from(source: Source, options: LoadOptions) -> Network:
    reading: dict[str, Any] = {
        name: value
        for name, value in options.items()
        if name in ReadingOptions.__annotations__ and value is not None
    }
    if isinstance(source, Network):
        if reading:
            raise InputError(
                "the network has already been read",
                "Pass this to synth.load instead",
                place=next(iter(reading)),
            )
        return overridden(source, options)
    if not isinstance(source, str | os.PathLike):
        raise TypeError(f"expected a path or a Network, not {type(source).__name__}: see synth.from_networkx")
    from ..formats import read_network

    return overridden(read_network(source, **reading), options)
