"""The names that checkpoints give to things. They belong to the format, and stay when the code is renamed.

To rename or move a field, keep its saved name here, and give its new place under `attributes`.
To add one, append it with the value that means "as before", which is left out of files and fingerprints.
Never change a name, a default or their order: the fingerprints in users' checkpoints depend on all three.
"""

import hashlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import astuple, replace
from operator import attrgetter
from typing import Any

import numpy as np

from synth_evaluators import model
from synth_evaluators.model import availability

from ..findings import LocalSearch, SolverProof, Subtree
from ..problem import Problem, RoutingModel, StationRequest
from ..ranking import Scored
from .run import Strategy

ALWAYS = object()  # in place of a default


class Names:
    """One type's tag, and the saved names of its fields with their defaults."""

    def __init__(self, tag: str, attributes: Mapping[str, str] | None = None, /, **defaults: Any) -> None:
        self.tag, self.defaults = tag, defaults
        self.attributes = {name: (attributes or {}).get(name, name) for name in defaults}
        self.omitted = {name: default for name, default in defaults.items() if default is not ALWAYS}
        self._fields = [(name, attrgetter(self.attributes[name]), defaults[name]) for name in defaults]

    def given(self, value: Any) -> Iterator[tuple[str, Any]]:
        """The fields that are not at their defaults."""
        for name, get, default in self._fields:
            if (item := get(value)) != default:
                yield name, item


# The default of a field that holds another of these types is given as that one's fields.
NAMES: dict[type, Names] = {
    # What a search finds.
    model.Design: Names("design", added=(), removed=(), placement=None, upgrades=(), pinning=None),
    model.Placement: Names("placement", central=ALWAYS, stations=(), assignment=()),
    model.Upgrade: Names("upgrade", link=ALWAYS, module=ALWAYS, count=ALWAYS),
    model.Pinning: Names("pinning", demands=ALWAYS, routes=ALWAYS),
    model.Loss: Names("loss", low=ALWAYS, high=ALWAYS),
    Scored: Names("scored", design=ALWAYS, loss=ALWAYS, cost=ALWAYS),
    Subtree: Names("subtree", least_loss=ALWAYS, least_cost=ALWAYS, choices=ALWAYS),
    LocalSearch: Names("local search", rounds=0, failures=0, start=None, best=None),
    SolverProof: Names(
        "solver proof", quantity=ALWAYS, value=ALWAYS, bound=ALWAYS, gap=ALWAYS, optimal=ALWAYS, solver=ALWAYS
    ),
    # The network. Its name, source, unit and assumptions change no answer.
    model.Network: Names(
        "network",
        nodes=ALWAYS,
        links=(),
        risks=(),
        candidates=(),
        demands=(),
        management=None,
        routing=None,
        routes=(),
        drawing=False,
        weight_by_length=False,
        link_defaults={"source": -1, "target": -1},
        optical={},
        route_factor=1.0,
    ),
    model.Node: Names(
        "node",
        id=ALWAYS,
        availability=1.0,
        stated=None,
        capacity=math.inf,
        weight=0.0,
        lat=None,
        lon=None,
        risks=(),
        junction=False,
        can_host=True,
        station_cost=0.0,
        management_rate=None,
        max_links=None,
    ),
    model.Link: Names(
        "link",
        source=ALWAYS,
        target=ALWAYS,
        availability=0.99,
        stated=None,
        id=None,
        capacity=math.inf,
        weight=None,
        length_km=None,
        reverse=None,
        one_way=False,
        shared_capacity=False,
        independent_directions=False,
        risks=(),
        modules=(),
        cost=1.0,
        cost_per_km=None,
        opex=0.0,
        latency_ms=None,
        shape=(),
        replaces=None,
        one_of=None,
    ),
    model.Reverse: Names("reverse", capacity=None, weight=None, stated=None),
    model.Module: Names("module", capacity=ALWAYS, cost=ALWAYS),
    model.Risk: Names("risk", id=ALWAYS, probability=ALWAYS, lat=None, lon=None, radius_km=None),
    availability.Given: Names("given", availability=ALWAYS),
    availability.MeanTimes: Names("mean times", mtbf_hours=ALWAYS, mttr_hours=ALWAYS),
    availability.Rates: Names("rates", failure_rate=ALWAYS, repair_rate=ALWAYS),
    availability.Radio: Names("radio", hops=ALWAYS),
    availability.RadioHop: Names("radio hop", site_loss=(0.0, 0.0), interference_immunity=1.0, technical=1.0),
    availability.OpticalModel: Names(
        "optical",
        km_per_cut_a_year=450,
        cable_mttr_hours=24,
        amplifier_spacing_km=100,
        amplifier_mtbf_hours=5e5,
        amplifier_mttr_hours=24,
        terminal_mtbf_hours=5e5,
        terminal_mttr_hours=6,
    ),
    model.Demand: Names(
        "demand",
        source=ALWAYS,
        target=ALWAYS,
        rate=1.0,
        priority=1,
        two_way=False,
        max_hops=None,
        paths=None,
        id=None,
        sla=None,
        max_latency_ms=None,
        criticality=1.0,
    ),
    model.Pin: Names("pin", nodes=ALWAYS, links=None),
    model.PinnedRoutes: Names("pinned routes", source=ALWAYS, target=ALWAYS, paths=ALWAYS),
    model.Management: Names("management", placement=None, rate=1.0, station_rate=None, failover=False),
    model.Routing: Names(
        "routing", reservation="primary", max_routes=4, disjoint="link", max_hops=None, max_weight=None
    ),
    # The request. The memory limit may change between runs.
    model.Settings: Names("settings", terminals=None, method="frontier", tolerance=None),
    StationRequest: Names("station request", count=ALWAYS, central=None, min_nodes=0, max_nodes=None),
    RoutingModel: Names("routing model", split=False, backup=None, max_utilization=1.0, solver=None),
}

# The options that format 1 knew, in its order. Any other constraint follows them, under its option.
_OPTIONS = {
    "objective": ALWAYS,
    "candidates": [],
    "settings": {},
    "add": None,
    "budget": None,
    "target_loss": None,
    "remove": None,
    "survive": None,
    "stations": None,
    "top": 5,
    "curve": False,
    "stage_size": 1,
    "seed": 0,
    "routing_model": {},
    "carry_all": False,
}
_CONSTRAINTS = {
    f"--{name.removesuffix('_loss')}": name for name in ("add", "budget", "target_loss", "remove", "survive")
}

# The fields of `Findings` that hold under one resume version alone, by their saved names.
PROGRESS = {
    "stages": "stages",
    "bound": "bound",
    "proved": "proved",
    "solver proof": "solver_proof",
    "notes": "notes",
    "finished": "finished",
    "paths": "paths",
    "local searches": "local_searches",
    "batches": "batches",
    "open subtrees": "open_subtrees",
}

FORMAT_1_TAGS = {
    "Demand": "demand",
    "Design": "design",
    "Loss": "loss",
    "Pin": "pin",
    "PinnedRoutes": "pinned routes",
    "Pinning": "pinning",
    "Placement": "placement",
    "Scored": "scored",
    "Upgrade": "upgrade",
}


_TYPES = {names.tag: kind for kind, names in NAMES.items()}
_TYPES |= {old: _TYPES[tag] for old, tag in FORMAT_1_TAGS.items()}


def to_data(value: Any) -> Any:
    """Lists and scalars stay as they are; anything else becomes {its tag: its content}."""
    kind = type(value)
    if value is None or kind in (int, float, str, bool):
        return value
    if isinstance(value, np.generic):
        return value.item()
    if kind is list:
        return [to_data(item) for item in value]
    if kind is tuple:
        return {"tuple": [to_data(item) for item in value]}
    if kind is dict and all(type(key) is str for key in value):
        return {"dict": {key: to_data(item) for key, item in value.items()}}
    if kind not in NAMES:
        raise TypeError(f"a checkpoint has no name for this {kind.__name__}")
    return {NAMES[kind].tag: {name: to_data(item) for name, item in NAMES[kind].given(value)}}


def from_data(data: Any) -> Any:
    """Builds only the types that have saved names."""
    if isinstance(data, list):
        return [from_data(item) for item in data]
    if not isinstance(data, dict):
        return data
    ((tag, content),) = data.items()
    if tag == "tuple":
        return tuple(from_data(content))
    fields = {name: from_data(item) for name, item in content.items()}
    if tag == "dict":
        return fields
    kind = _TYPES[tag]
    names = NAMES[kind]
    return kind(**{names.attributes[name]: item for name, item in (names.omitted | fields).items()})


def network_fingerprint(problem: Problem) -> str:
    # No search counts the cost of a link that exists, and the first release did not read it.
    links = tuple(replace(link, cost=1.0) for link in problem.network.links)
    return _digest(_essence(replace(problem.network, links=links)))


def options_fingerprint(problem: Problem, strategy: Strategy) -> str:
    """Modules are left out: they follow from the network and the other options."""
    given = {name: getattr(problem, name, None) for name in _OPTIONS}
    given |= {"candidates": problem.new_links, "stage_size": strategy.stage_size, "seed": strategy.seed}
    prices = tuple(problem.candidate_costs[problem.builds_link])
    if prices != tuple(link.price() for link in problem.new_links):  # --years counts
        given["prices"] = prices
    for constraint in problem.constraints:
        values = astuple(constraint)
        given[_CONSTRAINTS.get(constraint.option, constraint.option)] = (
            values[0] if len(values) == 1 else values
        )
    essences = ((name, _essence(value)) for name, value in given.items())
    options = {name: value for name, value in essences if value != _OPTIONS.get(name, ALWAYS)}
    # Format 1 began the options with an empty network, and its fingerprints must still match.
    return _digest([{"network": {"nodes": []}, **options}, strategy.name])


def _digest(essence: Any) -> str:
    return hashlib.sha256(repr(essence).encode()).hexdigest()


def _essence(value: Any) -> Any:
    """Frozen data under its saved names, without what is at its default, and with 1 the same as 1.0."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, int | float | np.number | np.bool_):
        return float(value)
    if type(value) is tuple:
        return [_essence(item) for item in value]
    names = NAMES[type(value)]
    fields = ((name, _essence(item)) for name, item in names.given(value))
    return {name: item for name, item in fields if item != names.defaults[name]}
