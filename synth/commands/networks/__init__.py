"""`networks`: the named networks that can stand wherever a file does."""

from typing import Annotated

from synth_evaluators.model import InputError
from synth_evaluators.wording import counted

from ...presentation import Presentation, Table
from ...results import Record, Result
from ...signatures import Argument, Usage, checked

_CREDIT = (
    "The data comes from the topohub package. SNDlib: Orlowski, Wessäly, Pióro and Tomaszewski (2010). "
    "Internet Topology Zoo: Knight, Nguyen, Falkner, Bowden and Roughan (2011)."
)
USAGE = Usage("List the public networks that can be named in place of a file.", ["sndlib"])


class NamedNetwork(Record):
    name: str
    nodes: int
    links: int
    demands: int
    geographic: bool  # whether it has lengths


class NetworksResult(Result):
    networks: list[NamedNetwork]

    def _present(self) -> Presentation:
        rows = tuple(
            (
                each.name,
                each.nodes,
                each.links,
                each.demands,
                "geographic" if each.geographic else "a drawing",
            )
            for each in self.networks
        )
        return Presentation(
            "Named networks",
            f"{counted(len(rows), 'network')} can be named in place of a file.",
            tables=(
                Table("Networks", ("Name", "Nodes", "Links", "Demands", "Coordinates"), rows, (_CREDIT,)),
            ),
        )


@checked
def networks(
    containing: Annotated[str, Argument("[TEXT]", "Only names that contain this.")] = "",
) -> NetworksResult:
    """List the named networks, or those whose name contains some text."""
    from ...formats.named import named_files, read_named

    files = {name: file for name, file in named_files().items() if containing.casefold() in name.casefold()}
    if not files:
        raise InputError(f"no name contains {containing!r}", "Leave it out to list them all")
    found = []
    for name, file in files.items():
        data = read_named(name, file).data
        nodes, links, demands = (len(data[section]) for section in ("nodes", "links", "demands"))
        found.append(NamedNetwork(name, nodes, links, demands, not data["drawing"]))
    return NetworksResult(found)
