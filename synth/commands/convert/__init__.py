"""`convert`: a network from one format to another."""

import os
from typing import Annotated, Unpack

from synth_evaluators.wording import counted

from ...checks import network_file
from ...loading import network_from
from ...options import LoadOptions, NetworkArgument
from ...presentation import Presentation
from ...results import Path, Result
from ...signatures import Argument, Usage, checked
from ..shared.records import Counts, counts_of

USAGE = Usage(
    "Write a network in another format, and say what that cannot hold.\n\n"
    "The extension of OUT names the format: .yaml, .json, .graphml, .geojson, .csv, .tsv, .xlsx, or SNDlib's "
    ".txt and .xml.",
    ["sndlib:polska polska.xlsx", "links.csv --nodes nodes.csv --demands traffic.csv network.yaml"],
)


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


@checked
def convert(
    network: NetworkArgument,
    out: Annotated[Path, Argument("OUT", "The file to write.", network_file)],
    **options: Unpack[LoadOptions],
) -> ConvertResult:
    """Write a network in the format that the extension of `out` names. No file that is read is replaced."""
    from ...formats.writing import save

    loaded = network_from(network, options)
    given = (network, *map(options.get, ("nodes", "demands", "candidates", "settings")))
    output = save(loaded, out, keep=[each for each in given if isinstance(each, str | os.PathLike)])
    return ConvertResult(
        counts_of(loaded), list(map(str, output.files)), output.losses, list(loaded.assumptions)
    )
