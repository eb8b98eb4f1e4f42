"""What `networks` returns, and how it reads."""

from synth_evaluators.wording import counted

from ...presentation import Presentation, Table
from ...results import Record, Result

_CREDIT = (
    "The data comes from the topohub package. SNDlib: Orlowski, Wessäly, Pióro and Tomaszewski (2010). "
    "Internet Topology Zoo: Knight, Nguyen, Falkner, Bowden and Roughan (2011)."
)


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
