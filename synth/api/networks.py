"""`networks`: the named networks that can stand wherever a file does."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from synth_evaluators.model import InputError

from ..results import Record, Result

if TYPE_CHECKING:
    from ..presentation import Presentation


@dataclass(frozen=True)
class NamedNetwork(Record):
    name: str
    nodes: int
    links: int
    demands: int
    geographic: bool  # whether it has lengths


@dataclass(frozen=True)
class NetworksResult(Result):
    networks: list[NamedNetwork]

    def _present(self) -> "Presentation":
        from ..views.networks import present

        return present(self)


def networks(containing: str = "") -> NetworksResult:
    """List the named networks, or those whose name contains some text."""
    from ..formats.named import named_files, read_named

    files = {name: file for name, file in named_files().items() if containing.casefold() in name.casefold()}
    if not files:
        raise InputError(f"no name contains {containing!r}", "Leave it out to list them all")
    found = []
    for name, file in files.items():
        data = read_named(name, file).data
        nodes, links, demands = (len(data[section]) for section in ("nodes", "links", "demands"))
        found.append(NamedNetwork(name, nodes, links, demands, not data["drawing"]))
    return NetworksResult(found)
