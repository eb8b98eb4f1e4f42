"""What `convert` returns, and how it reads."""

from synth_evaluators.wording import counted

from ...presentation import Presentation
from ...results import Result
from ..shared.records import Counts


class ConvertResult(Result):
    network: Counts
    files: list[str]
    lost: list[str]  # what the format cannot hold
    assumptions: list[str]

    def _present(self) -> Presentation:
        counts = self.network
        parts = (
            counted(counts.nodes, "node"),
            counted(counts.links, "link"),
            counted(counts.demands, "demand"),
        )
        return Presentation(
            "Conversion",
            f"Wrote {', '.join(parts)} to {', '.join(self.files)}.",
            notes=tuple(self.lost),
            assumptions=tuple(self.assumptions),
        )
