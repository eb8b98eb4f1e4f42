"""`convert`: a network from one format to another."""

import os
from typing import TYPE_CHECKING, Annotated, Unpack

from ...checks import network_file
from ...options import LoadOptions, NetworkArgument
from ...results import Path
from ...signatures import Argument, Usage, checked

if TYPE_CHECKING:
    from .result import ConvertResult

USAGE = Usage(
    "Write a network in another format, and say what that cannot hold.\n\n"
    "The extension of OUT names the format: .yaml, .json, .graphml, .geojson, .csv, .tsv, .xlsx, or SNDlib's "
    ".txt and .xml.",
    ["sndlib:polska polska.xlsx", "links.csv --nodes nodes.csv --demands traffic.csv network.yaml"],
)


@checked
def convert(
    network: NetworkArgument,
    out: Annotated[Path, Argument("OUT", "The file to write.", network_file)],
    **options: Unpack[LoadOptions],
) -> "ConvertResult":
    """Write a network in the format that the extension of `out` names. No file that is read is replaced."""
    from ...formats.writing import save
    from ...loading import network_from
    from ..shared.records import counts_of
    from .result import ConvertResult

    loaded = network_from(network, options)
    given = (network, *map(options.get, ("nodes", "demands", "candidates", "settings")))
    output = save(loaded, out, keep=[each for each in given if isinstance(each, str | os.PathLike)])
    result = ConvertResult(
        counts_of(loaded), list(map(str, output.files)), output.losses, list(loaded.assumptions)
    )
    object.__setattr__(result, "warnings", list(loaded.warnings))
    return result
