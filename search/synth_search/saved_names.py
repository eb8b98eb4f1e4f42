"""The names that checkpoints give to things. They belong to the format, and stay when the code is renamed.

To rename or move a field, keep its saved name here, and give its new place under `attributes`.
To add one, append it with the value that means "as before", which is left out of files and fingerprints.
Never change a name, a default or their order: the fingerprints in users' checkpoints depend on all three.
"""

import math
from collections.abc import Iterator, Mapping
from operator import attrgetter
from typing import Any

from synth_evaluators import model
from synth_evaluators.model import availability

from .problem import Problem, RoutingModel, StationRequest
from .ranking import Scored
from .run import SolverProof
from .tree import Subtree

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
    ),
    model.Reverse: Names("reverse", capacity=None, weight=None, stated=None),
    model.Module: Names("module", capacity=ALWAYS, cost=ALWAYS),
    model.Risk: Names("risk", id=ALWAYS, probability=ALWAYS),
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
    ),
    model.Pin: Names("pin", nodes=ALWAYS, links=None),
    model.PinnedRoutes: Names("pinned routes", source=ALWAYS, target=ALWAYS, paths=ALWAYS),
    model.Management: Names("management", placement=None, rate=1.0, station_rate=None),
    model.Routing: Names(
        "routing", reservation="primary", max_routes=4, disjoint="link", max_hops=None, max_weight=None
    ),
    # The request. The network has a fingerprint of its own, and the memory limit may change between runs.
    Problem: Names(
        "options",
        objective=ALWAYS,
        candidates=(),
        settings={},
        add=None,
        budget=None,
        target_loss=None,
        remove=0,
        survive=None,
        stations=None,
        top=5,
        curve=False,
        stage_size=1,
        seed=0,
        routing_model={},
        carry_all=False,
    ),
    model.Settings: Names("settings", terminals=None, method="frontier", tolerance=None),
    StationRequest: Names("station request", count=ALWAYS, central=None, min_nodes=0, max_nodes=None),
    RoutingModel: Names("routing model", split=False, backup=None, max_utilization=1.0, solver=None),
}

# The fields of `Findings` that hold under one resume version alone, by their saved names.
PROGRESS = {
    "stages": "stages",
    "bound": "bound",
    "proved": "proved",
    "solver proof": "solver_proof",
    "notes": "notes",
    "steps": "resume",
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
