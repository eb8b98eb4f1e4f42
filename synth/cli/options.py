"""The options that commands share, in groups. A group is a class only so that its options have names."""

from typing import Annotated, Any

import typer

NetworkArgument = Annotated[
    str, typer.Argument(metavar="NET", help="A network file, or a name such as sndlib:germany50.")
]


def option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


def flag(name: str, text: str) -> Any:
    return typer.Option(name, help=text)


class Reading:
    nodes: Annotated[str | None, option("FILE", "A table of nodes, beside the network.")] = None
    demands: Annotated[str | None, option("FILE", "A list or matrix of demands.")] = None
    candidates: Annotated[str | None, option("FILE", "A table of links that could be built.")] = None
    settings: Annotated[str | None, option("FILE", "YAML with management, routing and more.")] = None
    encoding: Annotated[str | None, option("NAME", "The files' text encoding, such as cp1251.")] = None
    decimal: Annotated[str | None, option("point|comma", "The tables' decimal mark.")] = None
    rate_unit: Annotated[str | None, option("UNIT", "Of bare capacities and rates, such as Gbit/s.")] = None


class Overrides:
    link_availability: Annotated[float | None, option("P", "For every link and candidate.")] = None
    node_availability: Annotated[float | None, option("P", "For every node.")] = None
    scale_demands: Annotated[float | None, option("X", "Multiply every demand, for traffic growth.")] = None
    reservation: Annotated[str | None, option("primary|all", "Which of a flow's routes take capacity.")] = (
        None
    )
    max_routes: Annotated[str | None, option("N|all", "Routes for each flow. Default: 4.")] = None
    max_hops: Annotated[int | None, option("N", "The most links in a route.")] = None
    disjoint: Annotated[str | None, option("none|link|node|risk", "What a flow's routes may not share.")] = (
        None
    )


class Scoring:
    terminals: Annotated[str | None, option("A,B,...", "The nodes that must stay joined. Default: all.")] = (
        None
    )
    scores: Annotated[str | None, option("NAME,...", "Compute only these scores.")] = None
    method: Annotated[str | None, option("NAME", "frontier (default), enumeration, paths or cuts.")] = None
    tolerance: Annotated[float | None, option("T", "Accept a proved interval under T times the loss.")] = None
    memory_limit: Annotated[str | None, option("SIZE", "Such as 2GB. Default: half the free memory.")] = None


class Output:
    json: Annotated[bool, flag("--json", "Print JSON in place of tables.")] = False
    report: Annotated[str | None, option("FILE.html", "Write a report that opens offline.")] = None
    plot: Annotated[str | None, option("FILE", "Draw the map and curves: .svg, .png or .pdf.")] = None
    csv: Annotated[str | None, option("FILE.csv", "Write the tables as CSV.")] = None


class Solving:
    split: Annotated[bool, flag("--split", "ILP: let a flow use several routes.")] = False
    backup: Annotated[str | None, option("link|node|risk", "ILP: reserve a disjoint route too.")] = None
    max_utilization: Annotated[float | None, option("X", "ILP: fill at most this share of a capacity.")] = (
        None
    )
    solver: Annotated[str | None, option("NAME", "ILP: any solver that PuLP finds. Default: OR-Tools.")] = (
        None
    )
    export_model: Annotated[str | None, option("FILE", "ILP: write the model as .lp or .mps.")] = None


SHARED = (Scoring, Overrides, Reading, Output)
