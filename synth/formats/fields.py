"""How the file's keys match the model's fields.

A plain field has the same name and value in both. To add one, give it to the model's class and to the schema:
it is then built and written. `FORMAT_2_KEYS` gives it a column, and `headers` the column's other names.
"""

import dataclasses
from functools import cache
from typing import Any

Data = dict[str, Any]
SOURCES = (("availability",), ("mtbf_hours", "mttr_hours"), ("failure_rate", "repair_rate"), ("radio",))
SOURCE_KEYS = frozenset(key for keys in SOURCES for key in keys)
UNWRITTEN = ("cost_stated", "area_risks", "was_radio")  # the model's notes on where a value came from
_CONVERTED = (
    *("source", "target", "availability", "stated", "reverse", "risks", "modules", "paths", "placement"),
    *UNWRITTEN,
)
_NEWER_LINK_KEYS = ("latency_ms", "shape", "cost_per_km", "opex")
CANDIDATE_KEYS = ("replaces", "one_of")  # which no built link has
FORMAT_2_KEYS = {  # by what holds them
    "nodes": ("max_links",),
    "links": _NEWER_LINK_KEYS,
    "candidates": (*_NEWER_LINK_KEYS, *CANDIDATE_KEYS),
    "demands": ("sla", "max_latency_ms", "criticality"),
    "risks": ("lat", "lon", "radius_km"),
    "management": ("failover",),
    "defaults": ("route_factor",),
}


def oldest_format(data: Data) -> int:
    """The first version of the file that has every key in use."""
    defaults = data.get("defaults", {})
    entries = [("nodes", defaults.get("node", {})), ("links", defaults.get("link", {}))]
    for section in FORMAT_2_KEYS.keys() & data.keys():
        value = data[section]
        entries += [(section, entry) for entry in (value if isinstance(value, list) else [value])]
    return 2 if any(key in entry for section, entry in entries for key in FORMAT_2_KEYS[section]) else 1


@cache
def plain_keys(kind: Any) -> tuple[str, ...]:
    return tuple(field.name for field in dataclasses.fields(kind) if field.name not in _CONVERTED)


def plain_fields(kind: Any, fields: Data) -> Data:
    """Those of an entry's fields that the model's class takes as they are."""
    return {key: fields[key] for key in plain_keys(kind) if key in fields}
