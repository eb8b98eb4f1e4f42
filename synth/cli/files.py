"""`synth convert`, `synth networks`, `synth example` and `synth schema`"""

import json
import shlex
from typing import Annotated, Any

import typer

import synth

from ..results import Result
from .command import command
from .options import NetworkArgument, Overrides, Reading, flag


class _Json:
    json: Annotated[bool, flag("--json", "Print JSON in place of text.")] = False


@command(Reading, Overrides, _Json)
def convert(
    network: NetworkArgument,
    out: Annotated[str, typer.Argument(metavar="OUT", help="The file to write.")],
    **shared: Any,
) -> Result:
    """Write a network in another format, and say what that cannot hold.

    The extension of OUT names the format: .yaml, .json, .graphml, .geojson, .csv, .tsv, .xlsx, or SNDlib's
    .txt and .xml.

    \b
    Examples:
      synth convert sndlib:polska polska.xlsx
      synth convert links.csv --nodes nodes.csv --demands traffic.csv network.yaml
    """
    return synth.convert(network, out, **shared)


@command(_Json)
def networks(
    containing: Annotated[str, typer.Argument(metavar="[TEXT]", help="Only names that contain this.")] = "",
) -> Result:
    """List the public networks that can be named in place of a file.

    \b
    Example:
      synth networks sndlib
    """
    return synth.networks(containing)


@command()
def example(
    path: Annotated[str, typer.Argument(metavar="[FILE]", help="The file to write.")] = "network.yaml",
    force: Annotated[bool, flag("--force", "Replace the file if it exists.")] = False,
) -> None:
    """Write a commented network file to start from.

    \b
    Example:
      synth example mine.yaml
    """
    synth.example(path, force=force)
    print(f"Wrote {path}. Next: synth evaluate {shlex.quote(path)}")


@command()
def schema() -> None:
    """Print the JSON Schema of the network file, for editors and validators.

    \b
    Example:
      synth schema
    """
    print(json.dumps(synth.schema(), indent=2), flush=True)
