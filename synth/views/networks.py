"""The list of named networks."""

from synth_evaluators.wording import counted

from ..api.networks import NetworksResult
from ..presentation import Presentation, Table

_CREDIT = (
    "The data comes from the topohub package. SNDlib: Orlowski, Wessäly, Pióro and Tomaszewski (2010). "
    "Internet Topology Zoo: Knight, Nguyen, Falkner, Bowden and Roughan (2011)."
)


def present(result: NetworksResult) -> Presentation:
    rows = tuple(
        (each.name, each.nodes, each.links, each.demands, "geographic" if each.geographic else "a drawing")
        for each in result.networks
    )
    return Presentation(
        "Named networks",
        f"{counted(len(rows), 'network')} can be named in place of a file.",
        tables=(Table("Networks", ("Name", "Nodes", "Links", "Demands", "Coordinates"), rows, (_CREDIT,)),),
    )
