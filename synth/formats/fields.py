"""How the file's keys match the model's fields.

A plain field has the same name and value in both. To add one, give it to the model's class and to the schema:
it is then built and written. `headers` gives it a column.
"""

import dataclasses
from functools import cache
from typing import Any

from .document import Data

SOURCES = (("availability",), ("mtbf_hours", "mttr_hours"), ("failure_rate", "repair_rate"), ("radio",))
SOURCE_KEYS = frozenset(key for keys in SOURCES for key in keys)
_CONVERTED = {
    "source",
    "target",
    "availability",
    "stated",
    "reverse",
    "risks",
    "modules",
    "paths",
    "placement",
}


@cache
def plain_keys(kind: Any) -> tuple[str, ...]:
    return tuple(field.name for field in dataclasses.fields(kind) if field.name not in _CONVERTED)


def plain_fields(kind: Any, fields: Data) -> Data:
    """Those of an entry's fields that the model's class takes as they are."""
    return {key: fields[key] for key in plain_keys(kind) if key in fields}
