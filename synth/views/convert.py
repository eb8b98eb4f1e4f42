"""What `convert` wrote, and what it could not."""

from synth_evaluators.wording import counted

from ..api.convert import ConvertResult
from ..presentation import Presentation


def present(result: ConvertResult) -> Presentation:
    counts = result.network
    parts = counted(counts.nodes, "node"), counted(counts.links, "link"), counted(counts.demands, "demand")
    return Presentation(
        "Conversion",
        f"Wrote {', '.join(parts)} to {', '.join(result.files)}.",
        notes=tuple(result.lost),
        assumptions=tuple(result.assumptions),
    )
