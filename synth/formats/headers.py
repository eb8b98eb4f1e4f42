"""Which field a column or a graph attribute holds, whatever its case, spacing, synonym or unit."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from . import values
from .fields import CANDIDATE_KEYS, FORMAT_2_KEYS

# Each field, then its other names, best first.
_PLACES = ("node", "site", "city", "router", "switch", "pop", "location", "end", "endpoint")
_ENDS = {
    "from": "source src origin start aend a u " + " ".join(f"{place}a {place}1" for place in _PLACES),
    "to": "target dst dest destination end bend zend b v z "
    + " ".join(f"{place}b {place}2 {place}z" for place in _PLACES),
}
_NODE_LIKE = re.compile(f"({'|'.join(_PLACES)})?[a-z12]")
_AVAILABILITY = {
    "availability": "avail reliability uptime",
    "mtbf_hours": "mtbf",
    "mttr_hours": "mttr",
    "failure_rate": "",
    "repair_rate": "",
}
_DIRECTED = _AVAILABILITY | {"capacity": "cap bandwidth bw speed", "weight": "metric", "radio": ""}
_RISKS = {"risks": "risk srlg srlgs sharedrisks"}
_LINK = {
    "id": "linkid edgeid link",
    **_ENDS,
    **_DIRECTED,
    **{f"reverse_{key}": "" for key in _DIRECTED},
    **_RISKS,
    "length_km": "length distance dist km",
    "one_way": "directed unidirectional",
    "cost": "price buildcost capex",
    **dict.fromkeys(("reverse", "shared_capacity", "independent_directions", "modules"), ""),
}
_FIELDS = {
    "nodes": {
        "id": "nodeid node siteid site name nodename sitename label city",
        "lat": "latitude",
        "lon": "longitude long lng",
        **_AVAILABILITY,
        **_RISKS,
        "capacity": "cap",
        "junction": "hyperedge",
        **dict.fromkeys(("x", "y", "weight", "can_host", "station_cost", "management_rate"), ""),
    },
    "links": _LINK,
    "candidates": _LINK,
    "demands": {
        "id": "demandid",
        **_ENDS,
        "rate": "traffic demand volume value load bandwidth amount flow",
        "priority": "prio",
        "two_way": "bidirectional",
        "max_hops": "hoplimit",
        "paths": "",
    },
    "risks": {"id": "riskid risk name", "probability": ""},
    "routes": {**_ENDS, "paths": ""},
    "settings": {"key": "setting", "value": ""},
}
_FORMAT_2_SYNONYMS = {
    "latency_ms": "latency delay onewaylatency onewaydelay",
    "cost_per_km": "costkm priceperkm pricekm capexperkm capexkm",
    "opex": "annualopex yearlyopex opexperyear opexyear annualcost yearlycost",
    "sla": "slaavailability availabilitysla slatarget",
    "max_latency_ms": "maxlatency maxdelay latencylimit delaylimit latency delay",
    "lat": "latitude",
    "lon": "longitude long lng",
    "radius_km": "radius",
}
REQUIRED = {"nodes": ("id",), "risks": ("id", "probability"), "settings": ("key", "value")}
ID_KEYS = ("id", "from", "to")
RATE_KEYS = ("capacity", "rate", "management_rate")
_RATE_FIELD = {"links": "capacity", "candidates": "capacity", "demands": "rate"}  # for a heading such as Gbps
_BIT_RATE = re.compile(r"[kKMGT](bps|bit/s|b/s)")
_UNITS = {
    "availability": values.PERCENT,
    "probability": values.PERCENT,
    "length_km": values.KILOMETRES,
    "mtbf_hours": values.HOURS,
    "mttr_hours": values.HOURS,
    "sla": values.PERCENT,
    "radius_km": values.KILOMETRES,
    "latency_ms": values.MILLISECONDS,
    "max_latency_ms": values.MILLISECONDS,
}
_NOT_YEARLY = re.compile(r"(?i)month|\bmo\b|quarter|week|\bday|daily|km")
_PLACE_WORDS = re.compile("(node|site|point|city|pop|location|router)?(id|name)?$")
_BRACKETED = re.compile(r"([^(\[]*)[(\[]([^)\]]*)[)\]][\s:*]*")
_TRAILING = re.compile(r"(.*?)(?:[\s,_]in[\s_]|[\s,_]|(?=%))(%|[^\s,_%]+)")


def compact(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def _ranked_names(fields: Mapping[str, str]) -> dict[str, tuple[str, int]]:
    return {
        name: (key, rank if key == "id" else min(rank, 1))
        for key, others in fields.items()
        for rank, name in enumerate([compact(key), *others.split()])
    }


def _optional_keys(section: str) -> tuple[str, ...]:
    """Beside format 2's keys, columns that say how to read a link's others, or that a planned link needs."""
    about_links = {"links": ("status", "length_unit", *CANDIDATE_KEYS), "candidates": ("length_unit",)}
    return (*FORMAT_2_KEYS.get(section, ()), *about_links.get(section, ()))


_NAMES = {section: _ranked_names(fields) for section, fields in _FIELDS.items()}
_FORMAT_2_NAMES = {
    section: _ranked_names({key: _FORMAT_2_SYNONYMS.get(key, "") for key in _optional_keys(section)})
    for section in _FIELDS
}


class Header(NamedTuple):
    text: str
    key: str
    unit: str  # as written
    rank: int  # of two headers for one field, the lower rank is read
    optional: bool = False  # format 1 did not read it, so it is never a reason to refuse a file

    @property
    def said(self) -> bool:
        """Whether --columns gave its meaning."""
        return self.rank < 0

    @property
    def quantity(self) -> str:
        return self.key.removeprefix("reverse_")

    @property
    def may_be_a_node(self) -> bool:
        """Whether it names an end as people also name nodes: `A`, `Node 1`, `Site B`."""
        return self.key in _ENDS and not self.said and _NODE_LIKE.fullmatch(compact(self.text)) is not None

    @property
    def cell_unit(self) -> str:
        """The unit that bare cells take. An unknown one that would scale them is kept, and so refused."""
        scaled = self.quantity in _UNITS and self.quantity not in ("availability", "probability")
        scaled |= self.key == "opex" and _NOT_YEARLY.search(self.unit) is not None
        return self.unit if scaled or is_unit_of(self.quantity, self.unit) else ""


def split_unit(text: str) -> tuple[str, str]:
    """A heading, and the unit in brackets after it."""
    text = unicodedata.normalize("NFKC", text[:200]).strip()
    bracketed = _BRACKETED.fullmatch(text)
    return (bracketed[1], bracketed[2].strip().removeprefix("in ")) if bracketed else (text, "")


def recognise(section: str, text: str) -> Header | None:
    """The header of a field of format 1. Only these tell what a table holds, and where it starts."""
    return _recognise(_NAMES[section], section, text)


def recognise_any(section: str, text: str) -> Header | None:
    newer = _recognise(_FORMAT_2_NAMES[section], section, text)
    return recognise(section, text) or (newer and newer._replace(optional=True))


def _recognise(names: Mapping[str, tuple[str, int]], section: str, text: str) -> Header | None:
    name, unit = split_unit(text)
    if trailing := None if unit else _TRAILING.fullmatch(name):
        found = _lookup(names, section, trailing[1])
        if found and is_unit_of(found[0], trailing[2]):
            return Header(text, found[0], trailing[2], 0 if found[0] == name.casefold() else found[1])
    found = _lookup(names, section, name)
    if found is None and not unit and section in _RATE_FIELD and _BIT_RATE.fullmatch(name):
        return Header(text, _RATE_FIELD[section], name, 2)
    if found is None and names is _NAMES["demands"] and name.casefold() == "bw":
        return Header(text, "rate", unit, 2)
    return None if found is None else Header(text, found[0], unit, found[1])


def best_headers(headers: Iterable[Header]) -> tuple[dict[str, Header], tuple[Header, Header] | None]:
    """The header to read for each field, and two that have an equal claim to one, if there are any."""
    best: dict[str, Header] = {}
    ranked = sorted(headers, key=lambda header: header.rank)
    claims = Counter((header.key, header.rank) for header in ranked)
    for header in ranked:
        if header.optional and claims[header.key, header.rank] > 1:
            continue
        rival = best.setdefault(header.key, header)
        if rival is not header and rival.rank == header.rank:
            return best, (rival, header)
    return best, None


def fields_of(section: str) -> list[str]:
    return [*_FIELDS[section], *_optional_keys(section)]


def named_header(text: str, key: str, unit: str) -> Header:
    """A heading whose field the user has named. Its own unit holds, unless they named one too."""
    name, own = split_unit(text)
    last = _TRAILING.fullmatch(name)
    trailing = last[2] if last else name
    return Header(text, key, unit or own or (trailing if is_unit_of(key, trailing) else ""), -1)


def _lookup(names: Mapping[str, tuple[str, int]], section: str, name: str) -> tuple[str, int] | None:
    """The field and the rank of a name, which may also read like `link capacity` or `source site`."""
    word = compact(name)
    stem = _PLACE_WORDS.sub("", word)
    end = names.get(stem) if len(stem) > 1 else None
    as_end = end if end and end[0] in _ENDS else None
    return names.get(word) or names.get(word.removeprefix(section[:-1])) or as_end


def is_unit_of(key: str, unit: str) -> bool:
    key = key.removeprefix("reverse_")
    return (
        values.bits_per_second(unit) is not None
        if key in RATE_KEYS
        else unit.casefold() in _UNITS.get(key, ())
    )
