"""The network file's one schema. It feeds validation, the JSON Schema and the field reference."""

from collections.abc import Callable
from functools import cache, partial
from typing import Annotated, Any, Required

from pydantic import BeforeValidator, ConfigDict, Field, GetPydanticSchema, TypeAdapter, with_config
from pydantic_core import core_schema
from typing_extensions import TypedDict

from synth_evaluators.model.errors import suggestion
from synth_evaluators.model.traffic import DISJOINTNESS, RESERVATIONS

from . import values
from .document import Data

RATE = "rate unit"


def about(description: str, *, unit: str | None = None, default: object = None) -> Any:
    """A field's entry in the JSON Schema and the docs. The builder applies the default."""
    extra: Data = {"unit": unit, "default": default}
    return Field(
        description=description,
        json_schema_extra={key: value for key, value in extra.items() if value is not None},
    )


def _parsed(parse: Callable[[Any], object], json_schema: Data) -> GetPydanticSchema:
    return GetPydanticSchema(
        lambda _type, _handler: core_schema.no_info_plain_validator_function(parse),
        lambda _schema, _handler: dict(json_schema),
    )


def _numeric(title: str, parse: Callable[[Any], object], kind: str = "number", **bounds: float) -> Any:
    """A number, which may also be text with a unit."""
    return _parsed(parse, {"title": title, "type": [kind, "string"], **bounds})


def _non_negative(units: values.Units | None = None) -> Any:
    return _numeric("number ≥ 0", partial(values.non_negative, units=units), minimum=0)


def _positive(units: values.Units | None = None) -> Any:
    return _numeric("number > 0", partial(values.positive, units=units), exclusiveMinimum=0)


def _choice(choices: tuple[str, ...]) -> GetPydanticSchema:
    def parse(value: object) -> str:
        word = values.text(value).casefold()
        if word not in choices:
            remedy = f"{suggestion(word, choices)}Choose from {', '.join(choices)}"
            raise values.BadValue(value, "is not known", remedy)
        return word

    return _parsed(parse, {"enum": list(choices)})


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str | int) else value


Text = Annotated[str, _parsed(values.text, {"title": "text", "type": ["string", "number"]})]
Id = Annotated[str, _parsed(values.identifier, {"title": "id", "type": ["string", "number"]})]
Ids = Annotated[list[Id], BeforeValidator(_as_list)]
Flag = Annotated[bool, _parsed(values.flag, {"title": "true or false", "type": "boolean"})]
Probability = Annotated[float, _numeric("probability", values.probability, minimum=0, maximum=1)]
Amount = Annotated[float, _non_negative()]
Positive = Annotated[float, _positive()]
Limit = Annotated[float, _numeric("number ≥ 0, or unlimited", values.limit, minimum=0)]
Count = Annotated[int, _numeric("whole number ≥ 1", values.count, "integer", minimum=1)]
CountOrAll = Annotated[
    int | None, _numeric("whole number ≥ 1, or all", values.count_or_all, "integer", minimum=1)
]
Coordinate = Annotated[float, _numeric("number", partial(values.number, units=values.DEGREES))]
Length = Annotated[float, _non_negative(values.KILOMETRES)]
Spacing = Annotated[float, _positive(values.KILOMETRES)]
Uptime = Annotated[float, _positive(values.HOURS)]
Downtime = Annotated[float, _non_negative(values.HOURS)]
Delay = Annotated[float, _non_negative(values.MILLISECONDS)]
Whole = Annotated[int, _numeric("whole number ≥ 0", partial(values.count, least=0), "integer", minimum=0)]
Factor = Annotated[float, _numeric("number ≥ 1", values.route_factor, minimum=1)]
Shape = Annotated[Any, _parsed(values.shape, {"title": "list of [lon, lat]", "type": "array", "minItems": 2})]
Reservation = Annotated[str, _choice(RESERVATIONS)]
Disjointness = Annotated[str, _choice(DISJOINTNESS)]


class AvailabilityFields(TypedDict, total=False):
    availability: Annotated[Probability, about("The probability of being up, as 0.999 or 99.9%.")]
    mtbf_hours: Annotated[Uptime, about("Mean time between failures. Gives 1 − MTTR / MTBF.", unit="h")]
    mttr_hours: Annotated[Downtime, about("Mean time to repair.", unit="h")]
    failure_rate: Annotated[Amount, about("λ, in the same unit as μ. Gives μ / (λ + μ).")]
    repair_rate: Annotated[Positive, about("μ, the rate of repair.")]


class RadioHop(TypedDict, total=False):
    """One radio hop, up with probability (1 − a)(1 − b) × immunity × technical."""

    site_loss: Annotated[
        list[Probability],
        Field(min_length=2, max_length=2),
        about("The probabilities [a, b] of losing each of the two sites.", default=[0, 0]),
    ]
    interference_immunity: Annotated[
        Probability, about("The probability of withstanding interference.", default=1)
    ]
    technical: Annotated[Probability, about("The equipment's availability.", default=1)]


class Radio(RadioHop, total=False):
    """A radio link: the fields of one hop, or `hops`."""

    hops: Annotated[list[RadioHop], Field(min_length=1), about("Hops in series, whose values multiply.")]


class Reverse(AvailabilityFields, total=False):
    """A link's way back. It inherits what it omits."""

    radio: Annotated[Radio, about("The radio model, as the source of availability.")]
    capacity: Annotated[Limit, about("What it can carry in one direction.", unit=RATE)]
    weight: Annotated[Amount, about("Its weight in routing.")]


class Module(TypedDict):
    """Capacity for sale on a link, in any whole number."""

    capacity: Annotated[Positive, about("What one module adds.", unit=RATE)]
    cost: Annotated[Amount, about("The price of one module.")]


class NodeDefaults(AvailabilityFields, total=False):
    """The fields of a node, without its id and coordinates."""

    capacity: Annotated[
        Limit, about("The traffic that can start, end or pass here.", unit=RATE, default="unlimited")
    ]
    weight: Annotated[Amount, about("Added to the weight of each route through it.", default=0)]
    risks: Annotated[Ids, about("The shared risks that take it down.")]
    junction: Annotated[
        Flag,
        about("It carries traffic, but is no terminal, station or end of a new link.", default=False),
    ]
    can_host: Annotated[Flag, about("Whether a management station may stand here.", default=True)]
    station_cost: Annotated[Amount, about("The cost of a station here.", default=0)]
    management_rate: Annotated[
        Amount, about("Replaces `management.rate` for this node's priority 2 flows.", unit=RATE)
    ]
    max_links: Annotated[Whole, about("A design may not raise its number of links above this.")]


class Site(TypedDict, total=False):
    id: Required[Annotated[Id, about('Ids are text: 1 and "1" are one node, and NO is Norway.')]]
    lat: Annotated[Coordinate, about("Latitude, or y in a drawing.", unit="degrees")]
    lon: Annotated[Coordinate, about("Longitude, or x in a drawing.", unit="degrees")]


class Node(Site, NodeDefaults):
    """A node. A bare id stands for a node with no other field."""


class LinkDefaults(Reverse, total=False):
    """The fields of a link, without its id, ends and shape."""

    length_km: Annotated[Length, about("If omitted, from its shape or its ends' coordinates.", unit="km")]
    reverse: Annotated[Reverse, about("Where the way back differs from the way out.")]
    one_way: Annotated[Flag, about("Traffic goes only from `from` to `to`.", default=False)]
    shared_capacity: Annotated[Flag, about("`capacity` caps the sum of both directions.", default=False)]
    independent_directions: Annotated[Flag, about("The directions fail separately.", default=False)]
    risks: Annotated[Ids, about("The shared risks that take it down.")]
    modules: Annotated[list[Module], about("Capacity for sale, on top of `capacity`.")]
    cost: Annotated[
        Amount, about("The fixed part of its price. With `cost_per_km`, 0 if omitted.", default=1)
    ]
    cost_per_km: Annotated[Amount, about("Added to its price for each km of its length.")]
    opex: Annotated[Amount, about("Added to its price for each year that is counted.", default=0)]
    latency_ms: Annotated[
        Delay, about("One way. If omitted, 0.005 for each km, or 1/300 by radio.", unit="ms")
    ]


Ends = TypedDict(
    "Ends",
    {
        "from": Annotated[Id, about("The node where it starts.")],
        "to": Annotated[Id, about("The node where it ends.")],
    },
)


class Link(Ends, LinkDefaults, total=False):
    """A link that exists. Capacity is unlimited unless given, and holds in each direction."""

    id: Annotated[Id, about("A name, unique among links and candidates.")]
    shape: Annotated[Shape, about("The cable's course.", unit="degrees")]


class Candidate(Link, total=False):
    """A link that could be built. It has the fields of a link, and these."""

    replaces: Annotated[Id, about("The id of a link that building it takes out.")]
    one_of: Annotated[Id, about("At most one candidate with this name is built.")]


class Risk(TypedDict, total=False):
    """A shared risk. When it strikes, every link and node that names it, or enters its area, is down."""

    id: Required[Annotated[Id, about("The name that links and nodes use.")]]
    probability: Required[Annotated[Probability, about("The probability that it has struck.")]]
    lat: Annotated[Coordinate, about("The latitude of its area's centre.", unit="degrees")]
    lon: Annotated[Coordinate, about("The longitude of its area's centre.", unit="degrees")]
    radius_km: Annotated[Spacing, about("The radius of its area.", unit="km")]


class Path(TypedDict, total=False):
    """A pinned path, by its nodes or by its links. A bare list stands for `nodes`."""

    nodes: Annotated[list[Id], about("Its nodes in order, over every choice of parallel links.")]
    links: Annotated[list[Id], about("The ids of its links in order, to pick among parallel links.")]


def _path_mapping(value: object) -> object:
    return {"nodes": value} if isinstance(value, list) else value


def _node_mapping(value: object) -> object:
    return value if value is None or isinstance(value, dict) else {"id": value}


Paths = list[Annotated[Path, BeforeValidator(_path_mapping, json_schema_input_type=Path | list[Id])]]
Nodes = list[Annotated[Node, BeforeValidator(_node_mapping, json_schema_input_type=Node | Id)]]


class Demand(Ends, total=False):
    """Traffic from one node to another."""

    rate: Annotated[Amount, about("How much. A demand of 0 is left out.", unit=RATE, default=1)]
    priority: Annotated[Count, about("1 is admitted first.", default=1)]
    two_way: Annotated[Flag, about("The same rate also flows back.", default=False)]
    max_hops: Annotated[CountOrAll, about("The most links on one of its routes.")]
    paths: Annotated[Paths, about("Pins this demand alone. [] blocks it.")]
    id: Annotated[Id, about("A name, unique among demands.")]
    sla: Annotated[Probability, about("The availability promised to it, each way.")]
    max_latency_ms: Annotated[Delay, about("A one-way limit on each of its routes.", unit="ms")]
    criticality: Annotated[Positive, about("Multiplies its rate as a weight in the scores.", default=1)]


class Route(Ends):
    """The pinned routes of the flows of an ordered pair."""

    paths: Annotated[Paths, about("The only routes that those flows may take. [] blocks them.")]


class Management(TypedDict, total=False):
    """The management system. Rates without `central` serve a search for stations."""

    central: Annotated[Id, about("The node of the central station.")]
    stations: Annotated[Ids, about("The nodes of the intermediate stations.")]
    assignment: Annotated[
        dict[str, Id], about("Each node's station. A node left out goes to the nearest one.")
    ]
    rate: Annotated[Positive, about("Each way between a node and its manager.", unit=RATE, default=1)]
    station_rate: Annotated[Amount, about("Replaces `rate` between stations.", unit=RATE)]
    failover: Annotated[
        Flag, about("A node that loses its station goes to the nearest one that it can reach.", default=False)
    ]


class Routing(TypedDict, total=False):
    """How the routes of a flow are chosen."""

    reservation: Annotated[
        Reservation, about("Reserve a flow's rate on its first route, or on all.", default="primary")
    ]
    max_routes: Annotated[CountOrAll, about("The most routes that a flow is given.", default=4)]
    disjoint: Annotated[Disjointness, about("What a flow's routes may not share.", default="link")]
    max_hops: Annotated[CountOrAll, about("The most links on a route.")]
    max_weight: Annotated[Limit, about("The greatest total weight of a route.")]


class Optical(TypedDict, total=False):
    """The model for a link with only a length d: cable × amplifier^⌊d / spacing⌋ × terminal²."""

    km_per_cut_a_year: Annotated[Spacing, about("Cable that is cut once a year.", unit="km", default=450)]
    cable_mttr_hours: Annotated[Downtime, about("Time to repair a cut.", unit="h", default=24)]
    amplifier_spacing_km: Annotated[Spacing, about("Between amplifiers.", unit="km", default=100)]
    amplifier_mtbf_hours: Annotated[Uptime, about("An amplifier's MTBF.", unit="h", default=500_000)]
    amplifier_mttr_hours: Annotated[Downtime, about("An amplifier's MTTR.", unit="h", default=24)]
    terminal_mtbf_hours: Annotated[Uptime, about("A WDM terminal's MTBF.", unit="h", default=500_000)]
    terminal_mttr_hours: Annotated[Downtime, about("A WDM terminal's MTTR.", unit="h", default=6)]


class Defaults(TypedDict, total=False):
    """Values for whatever leaves a field out."""

    node: Annotated[NodeDefaults, about("For every node: any field but its id and coordinates.")]
    link: Annotated[
        LinkDefaults, about("For links and candidates, generated ones too: any field but id, ends and shape.")
    ]
    optical: Annotated[Optical, about("The optical line model.")]
    route_factor: Annotated[
        Factor, about("Multiplies a great-circle distance that stands in for a length.", default=1)
    ]
    weight_by_length: Annotated[
        Flag,
        about("Whether a missing weight is the length, or 1. If omitted: whether all links have a length."),
    ]


Editor = TypedDict("Editor", {"$schema": Annotated[Text, about("For editors; not read.")]}, total=False)


@with_config(ConfigDict(extra="forbid"))
class NetworkFile(Editor, total=False):
    """A netsynth network."""

    format: Annotated[Count, about("The version of this format. A newer one is refused.", default=1)]
    name: Annotated[Text, about("The name in results. If omitted, the file's name.")]
    drawing: Annotated[Flag, about("The coordinates are a drawing, and give no lengths.", default=False)]
    rate_unit: Annotated[Text, about("The unit of bare capacities and rates, such as Mbit/s.")]
    defaults: Annotated[Defaults, about("For any node, link or candidate that leaves a field out.")]
    nodes: Annotated[Nodes, about("If omitted, the ends of the links, as they appear.")]
    links: Annotated[list[Link], about("The links that exist. Parallel links are allowed.")]
    risks: Annotated[list[Risk], about("Failures that several elements share.")]
    candidates: Annotated[list[Candidate], about("Links that could be built.")]
    demands: Annotated[list[Demand], about("The traffic.")]
    management: Annotated[Management, about("The management stations and their traffic.")]
    routing: Annotated[Routing, about("How routes are chosen.")]
    routes: Annotated[list[Route], about("Pinned routes.")]


@cache
def adapter() -> TypeAdapter[Any]:
    return TypeAdapter(NetworkFile)


def json_schema() -> Data:
    """The JSON Schema of the network file."""
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **adapter().json_schema()}
