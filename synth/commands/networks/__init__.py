"""`networks`: the named networks that can stand wherever a file does."""

from typing import TYPE_CHECKING, Annotated

from synth_evaluators.model import InputError

from ...signatures import Argument, Usage, checked

if TYPE_CHECKING:
    from .result import NetworksResult

USAGE = Usage("List the public networks that can be named in place of a file.", ["sndlib"])


@checked
def networks(
    containing: Annotated[str, Argument("[TEXT]", "Only names that contain this.")] = "",
) -> "NetworksResult":
    """List the named networks, or those whose name contains some text."""
    from ...formats.named import named_files, read_named
    from .result import NamedNetwork, NetworksResult

    files = {name: file for name, file in named_files().items() if containing.casefold() in name.casefold()}
    if not files:
        raise InputError(f"no name contains {containing!r}", "Leave it out to list them all")
    found = []
    for name, file in files.items():
        data = read_named(name, file).data
        nodes, links, demands = (len(data[section]) for section in ("nodes", "links", "demands"))
        found.append(NamedNetwork(name, nodes, links, demands, not data["drawing"]))
    return NetworksResult(found)
