"""What SNDlib's two forms share: the meaning of their nodes, links and demands."""

from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

from synth_evaluators.model import InputError
from synth_evaluators.wording import counted, listed

from .. import values
from ..conventions import mark_two_way, paired_if_mirrored, without_loops
from ..document import Document, Part
from ..ids import refuse_repeated_ids
from ..named import DRAWN_IN_DEGREES

_UNITS = {f"{prefix}BITPERSEC": f"{prefix}bit/s" for prefix in "KMG"}
ONE_WAY = "netsynth: each demand is one-way"  # a remark, since the grammar has no place for direction
UNUSED_COSTS = ("installed capacity cost", "routing cost", "setup cost")


@dataclass
class Records:
    """Parts with the network file's keys. Links also have the UNUSED_COSTS, and demands a `routing unit`."""

    nodes: list[Part] = field(default_factory=list)
    links: list[Part] = field(default_factory=list)
    demands: list[Part] = field(default_factory=list)
    name: str | None = None
    unit: str | None = None
    drawing: bool = False
    one_way: bool = False


def not_a_network(kind: str, file: str, line: int) -> InputError:
    problem = f"this is an SNDlib {kind} file, and not a network"
    return InputError(problem, "Name the network file that goes with it", file=file, place=f"line {line}")


def read_records(document: Document, records: Records) -> None:
    data = document.data
    data.update(nodes=records.nodes, links=records.links, demands=records.demands)
    refuse_repeated_ids(document, data, "link", "links")  # before pairing hides one
    data["name"] = records.name or Path(document.file).stem
    if records.unit in _UNITS:
        data["rate_unit"] = _UNITS[records.unit]
    if records.drawing or data["name"] in DRAWN_IN_DEGREES:
        data["drawing"] = True
        document.note("The coordinates are a drawing and give no lengths.")
    costs = {key for link in records.links for key in UNUSED_COSTS if _amount(link, key, take=True)}
    if costs:
        document.note(f"Not used: the links' {listed(sorted(costs))}.")
    for link in records.links:
        if not _amount(link, "capacity"):
            link.pop("capacity", None)
    data["links"], renamed = paired_if_mirrored(document, without_loops(document, records.links, "link"))
    if bare := sum("capacity" not in link for link in data["links"]):
        document.note(
            f"No capacity is installed on {counted(bare, 'link')}: that is read as unlimited, "
            "except where the ILP buys modules."
        )
    data["demands"] = without_loops(document, records.demands, "demand")
    for demand in data["demands"]:
        _finish_demand(demand, renamed)
    _orient_paths(data["links"], data["demands"])
    if not records.one_way:
        mark_two_way(document, data["demands"])
    if pinned := sum("paths" in demand for demand in data["demands"]):
        document.note(f"The admissible paths pin {counted(pinned, 'demand')}.")


def _finish_demand(demand: Part, renamed: dict[str, str]) -> None:
    unit = _amount(demand, "routing unit", take=True) if "routing unit" in demand else 1
    if unit != 1:
        demand["rate"] = float(Decimal(repr(unit)) * Decimal(repr(_amount(demand, "rate"))))
    for path in demand.get("paths", ()):
        path["links"] = [renamed.get(link, link) for link in path["links"]]


def _orient_paths(links: list[Part], demands: list[Part]) -> None:
    """An undirected demand's path may be listed from either end."""
    ends = {link.get("id"): (link["from"], link["to"]) for link in links}
    for demand in demands:
        for path in demand.get("paths", ()):
            if path["links"] and demand["from"] not in ends.get(path["links"][0], ()):
                path["links"].reverse()


def _amount(part: Part, key: str, *, take: bool = False) -> float:
    try:
        return values.number(part.pop(key, 0) if take else part.get(key, 0))
    except values.BadValue as error:
        raise part.error(f"{key}: {error}", error.remedy) from None
