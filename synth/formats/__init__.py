"""Every way into and out of a `Network`.

Each reader yields a `Document`: the network file's plain data, with the place of each part. The schema parses
its values, and one builder checks it and makes the `Network`. Each writer starts from `describing.describe`.
"""

from typing import Any

from synth_evaluators.model import Network

from .reading import read_network
from .writing import require_writable_format, write_network

__all__ = ["read_network", "require_writable_format", "to_networkx", "write_network"]


def to_networkx(network: Network) -> Any:
    from .graphs import networkx_graphs

    return networkx_graphs.to_networkx(network)
