"""The options that several commands share. A command's own are on its function."""

import os
from collections.abc import Collection, Iterable, Mapping
from functools import cache
from typing import Annotated, Any, TypedDict

from synth_evaluators.model import InputError, Network
from synth_evaluators.model.traffic import DISJOINTNESS, RESERVATIONS

from . import checks
from .checks import one_of, positive_number, positive_whole_number, probability, some_of
from .results import Path
from .signatures import Argument, Option, choice

Source = Network | Path | Mapping[str, Any]  # or a DataFrame of links
Table = Path | Iterable[Any]  # a file, a DataFrame or a list of mappings
FAILURE_KINDS = ("link", "node", "risk")


@cache
def _score_names() -> Collection[str]:
    from synth_evaluators.scores import SCORES

    return SCORES


def _methods() -> Collection[str]:
    from synth_evaluators.connectivity import METHODS

    return METHODS


def _model_file(option: str, path: Path) -> Path:
    from synth_evaluators.atomic import require_writable

    if os.path.splitext(path)[1].lower() not in (".lp", ".mps"):
        problem, remedy = "its extension names no model format", "End the name with .lp or .mps"
        raise InputError(problem, remedy, file=os.fspath(path), place=option)
    require_writable(path)
    return path


def _destination(option: str, path: Path) -> Path:
    from .report import require_destination

    require_destination(option.removeprefix("--"), path)
    return path


def _routes(option: str, value: object) -> int | str:
    return "all" if value == "all" else checks.whole_number(option, value, 1, word="all")


def _gap(option: str, value: object) -> float:
    if (gap := checks.number(option, value)) >= 1:
        raise InputError(f"a gap is a share below 1, not {gap:g}", "For 5%, give 0.05", place=option)
    return gap


def _share_of_capacity(option: str, value: object) -> float:
    share = positive_number(option, value)
    if share > 1:
        raise InputError(f"{share:g} is more than all the capacity", "Give a share such as 0.8", place=option)
    return share


NetworkArgument = Annotated[Source, Argument("NET", "A network file, or a name such as sndlib:germany50.")]

Years = Annotated[float | None, Option("N", "Years of opex in a price. Default: 0.", checks.number)]
Split = Annotated[bool, Option("", "ILP: let a flow use several routes.")]
Backup = Annotated[str | None, choice(FAILURE_KINDS, "ILP: reserve a disjoint route too.")]
MaxUtilization = Annotated[
    float | None, Option("X", "ILP: fill at most this share of a capacity.", _share_of_capacity)
]
Gap = Annotated[float | None, Option("G", "Stop once the proved gap is at most G, such as 0.05.", _gap)]
SolverName = Annotated[str | None, Option("NAME", "ILP: any solver that PuLP finds. Default: OR-Tools.")]
ExportModel = Annotated[Path | None, Option("FILE", "ILP: write the model as .lp or .mps.", _model_file)]


class ReadingOptions(TypedDict, total=False):
    nodes: Annotated[Table | None, Option("FILE", "A table of nodes, beside the network.")]
    demands: Annotated[Table | None, Option("FILE", "A list or matrix of demands.")]
    candidates: Annotated[Table | None, Option("FILE", "A table of links that could be built.")]
    settings: Annotated[
        Path | Mapping[str, Any] | None, Option("FILE", "YAML with management, routing and more.")
    ]
    columns: Annotated[
        str | Mapping[Any, str] | None, Option("NAME=FIELD,...", "What headings mean: 'Route km=length_km'.")
    ]
    sheets: Annotated[
        str | Mapping[str, str] | None, Option("NAME=TABLE,...", "What sheets or layers hold: 'Fibre=links'.")
    ]
    snap: Annotated[
        float | None, Option("METRES", "How near a map's line joins a site. Default: 100.", checks.number)
    ]
    encoding: Annotated[str | None, Option("NAME", "The files' text encoding, such as cp1251.")]
    decimal: Annotated[str | None, Option("point|comma", "The tables' decimal mark.")]
    rate_unit: Annotated[str | None, Option("UNIT", "Of bare capacities and rates, such as Gbit/s.")]


class Overrides(TypedDict, total=False):
    link_availability: Annotated[float | None, Option("P", "For every link and candidate.", probability)]
    node_availability: Annotated[float | None, Option("P", "For every node.", probability)]
    scale_demands: Annotated[
        float | None, Option("X", "Multiply every demand, for traffic growth.", positive_number)
    ]
    reservation: Annotated[str | None, choice(RESERVATIONS, "Which of a flow's routes take capacity.")]
    max_routes: Annotated[int | str | None, Option("N|all", "Routes for each flow. Default: 4.", _routes)]
    max_hops: Annotated[int | None, Option("N", "The most links in a route.", positive_whole_number)]
    disjoint: Annotated[str | None, choice(DISJOINTNESS, "What a flow's routes may not share.")]


class LoadOptions(ReadingOptions, Overrides, total=False):
    pass


class ScoringOptions(TypedDict, total=False):
    terminals: Annotated[
        str | Iterable[str | int] | None,
        Option("A,B,...", "The nodes that must stay joined. Default: all.", checks.names),
    ]
    scores: Annotated[
        str | Iterable[str] | None, Option("NAME,...", "Compute only these scores.", some_of(_score_names))
    ]
    method: Annotated[
        str | None, Option("NAME", "frontier (default), enumeration, paths or cuts.", one_of(_methods))
    ]
    tolerance: Annotated[
        float | None, Option("T", "Accept a proved interval under T times the loss.", checks.number)
    ]
    memory_limit: Annotated[
        int | str | None, Option("SIZE", "Such as 2GB. Default: half the free memory.", checks.byte_size)
    ]


class OutputOptions(TypedDict, total=False):
    """Each is also the method of a `Result` that writes the file."""

    report: Annotated[Path | None, Option("FILE.html", "Write a report that opens offline.", _destination)]
    plot: Annotated[Path | None, Option("FILE", "Draw the map and curves: .svg, .png or .pdf.", _destination)]
    csv: Annotated[Path | None, Option("FILE.csv", "Write the tables as CSV.", _destination)]


class Options(ScoringOptions, Overrides, ReadingOptions, OutputOptions, total=False):
    pass


def given_among(options: Mapping[str, object], names: Collection[str]) -> dict[str, Any]:
    if options.keys().isdisjoint(names):
        return {}
    return {name: options[name] for name in names if options.get(name) is not None}
