"""`convert`: a network from one format to another."""

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Unpack

from ..options import LoadOptions, Source
from ..results import Path, Result
from .load import load
from .records import Counts, counts_of

if TYPE_CHECKING:
    from ..presentation import Presentation


@dataclass(frozen=True)
class ConvertResult(Result):
    network: Counts
    files: list[str]
    lost: list[str]  # what the format cannot hold
    assumptions: list[str]

    def _present(self) -> "Presentation":
        from ..views.convert import present

        return present(self)


def convert(network: Source, out: Path, **options: Unpack[LoadOptions]) -> ConvertResult:
    """Write a network in the format that the extension of `out` names. No file that is read is replaced."""
    from ..formats.writing import require_writable_format, save

    require_writable_format(out)
    loaded = load(network, **options)
    given = (network, *map(options.get, ("nodes", "demands", "candidates", "settings")))
    output = save(loaded, out, keep=[each for each in given if isinstance(each, str | os.PathLike)])
    return ConvertResult(
        counts_of(loaded), list(map(str, output.files)), output.losses, list(loaded.assumptions)
    )
