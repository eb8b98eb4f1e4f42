"""Nodes and links, with their defaults filled in and their one source of availability."""

from synth_evaluators import watch
from synth_evaluators.model import UNLIMITED, Link, Module, Network, Node, Reverse
from synth_evaluators.model.availability import (
    AvailabilitySource,
    Given,
    MeanTimes,
    OpticalModel,
    Radio,
    RadioHop,
    Rates,
    link_availability,
)
from synth_evaluators.model.geometry import line_length_km

from ..document import Data, Document, KeyPath, shown
from ..fields import SOURCE_KEYS, SOURCES, plain_fields
from ..ids import Index


def build_nodes(document: Document, data: Data, risks: Index) -> tuple[Node, ...]:
    defaults, defaults_path = data.get("defaults", {}).get("node", {}), ("defaults", "node")
    default_source = _own_source(document, defaults, defaults_path, {}, may_be_half=True)
    _risks(defaults, defaults_path, risks)

    def node(own: Data, path: KeyPath) -> Node:
        if ("lat" in own) != ("lon" in own):
            problem = f"node {shown(own['id'])} has only one coordinate"
            raise document.error(path, problem, "Give both lat and lon, or neither")
        fields = defaults | own
        stated = _own_source(document, own, path, defaults) or default_source
        up = 1.0 if stated is None else stated.availability
        return Node(
            availability=up, stated=stated, risks=_risks(fields, path, risks), **plain_fields(Node, fields)
        )

    return tuple([node(own, ("nodes", index)) for index, own in enumerate(data["nodes"])])


class LinkBuilder:
    """Builds links and candidates between the nodes of `sites`, which also gives distances."""

    def __init__(self, document: Document, data: Data, sites: Network, nodes: Index, risks: Index) -> None:
        self.document, self.data, self.sites, self.nodes, self.risks = document, data, sites, nodes, risks
        self.defaults: Data = data.get("defaults", {}).get("link", {})
        path = ("defaults", "link")
        stated = _own_source(document, self.defaults, path, {}, may_be_half=True)
        self.template = self._link((-1, -1), self.defaults, path, stated)

    def section(self, name: str) -> tuple[Link, ...]:
        return tuple([self._entry(own, (name, index)) for index, own in enumerate(self.data.get(name, ()))])

    def _entry(self, own: Data, path: KeyPath) -> Link:
        watch.check_time()
        ends = self.nodes.ends(own, path)
        fields = self.defaults | own
        if fields.get("one_way"):
            if own.get("reverse"):
                raise self.document.error(path, "a one-way link has no reverse", "Remove one of the two")
            fields.pop("reverse", None)
        stated = _own_source(self.document, own, path, self.defaults) or self.template.stated
        if "shape" in own and "length_km" not in own:
            fields["length_km"] = line_length_km(own["shape"])
        elif "length_km" not in fields:
            fields["length_km"] = self.sites.distance_km(*ends)
        if fields["length_km"] is None and (fields if path[0] == "candidates" else own).get("cost_per_km"):
            problem = "cost_per_km applies to this link, which has no length"
            raise self.document.error(
                (*path, "cost_per_km"), problem, "Give it length_km, or its ends coordinates"
            )
        return self._link(ends, fields, path, stated)

    def _link(
        self, ends: tuple[int, int], fields: Data, path: KeyPath, stated: AvailabilitySource | None
    ) -> Link:
        return Link(
            *ends,
            availability=link_availability(stated, fields.get("length_km"), self.sites.optical),
            stated=stated,
            reverse=self._reverse(fields, (*path, "reverse")) if fields.get("reverse") else None,
            risks=_risks(fields, path, self.risks),
            modules=tuple([Module(**module) for module in fields.get("modules", ())]),
            cost_stated="cost" in fields,
            **plain_fields(Link, {"cost": 0.0} | fields if "cost_per_km" in fields else fields),
        )

    def _reverse(self, link: Data, path: KeyPath) -> Reverse:
        fields, out = link["reverse"], link.get("capacity", UNLIMITED)
        if link.get("shared_capacity") and fields.get("capacity", out) != out:
            problem = "a link with shared_capacity has one capacity, but its reverse gives another"
            raise self.document.error(path, problem, "Remove one of the two")
        stated = _own_source(self.document, fields, path, link)
        return Reverse(fields.get("capacity"), fields.get("weight"), stated)


def _risks(fields: Data, path: KeyPath, risks: Index) -> tuple[int, ...]:
    names = fields.get("risks")
    return tuple(dict.fromkeys(risks.find_all(names, (*path, "risks")))) if names else ()


def _own_source(
    document: Document, fields: Data, path: KeyPath, defaults: Data, *, may_be_half: bool = False
) -> AvailabilitySource | None:
    """The source that `fields` state. `defaults` may hold one half of a pair, such as a common MTTR."""
    stated = SOURCE_KEYS.intersection(fields)
    if not stated:
        return None
    if len(stated) == 1 and "availability" in stated:
        return Given(fields["availability"])
    keys, *others = [keys for keys in SOURCES if stated.intersection(keys)]
    if others:
        problem = f"availability has two sources here: {' and '.join(sorted(stated))}"
        raise document.error(path, problem, f"Keep {' with '.join(keys)}, or {' with '.join(others[0])}")
    if "radio" in stated:
        return _radio(document, fields["radio"], (*path, "radio"))
    missing = [key for key in keys if key not in fields and key not in defaults]
    if missing and may_be_half:
        return None
    if missing:
        raise document.error(path, f"{min(stated)} is given without {missing[0]}", "Give both")
    first, second = (fields[key] if key in fields else defaults[key] for key in keys)
    if keys[0] == "failure_rate":
        return Rates(first, second)
    _require_repair_in_time(document, first, second, path)
    return MeanTimes(first, second)


def optical_model(document: Document, fields: Data) -> OpticalModel:
    model, path = OpticalModel(**fields), ("defaults", "optical")
    _require_repair_in_time(document, model.amplifier_mtbf_hours, model.amplifier_mttr_hours, path)
    _require_repair_in_time(document, model.terminal_mtbf_hours, model.terminal_mttr_hours, path)
    if model.amplifier_spacing_km < 0.001:
        raise document.error(path, "amplifier_spacing_km is under a metre", "Give the spacing in km")
    return model


def _require_repair_in_time(document: Document, mtbf: float, mttr: float, path: KeyPath) -> None:
    if mttr > mtbf:
        problem = f"the MTTR of {mttr:g} h is longer than the MTBF of {mtbf:g} h"
        raise document.error(path, problem, "Check that both are in hours, and are not swapped")


def _radio(document: Document, fields: Data, path: KeyPath) -> Radio:
    if not fields or ("hops" in fields and len(fields) > 1):
        raise document.error(path, "radio needs the fields of one hop, or hops", "Give just one of the two")
    return Radio(
        tuple(
            RadioHop(**{**hop, "site_loss": tuple(hop.get("site_loss", (0.0, 0.0)))})
            for hop in fields.get("hops", [fields])
        )
    )
