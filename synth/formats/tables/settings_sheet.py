"""The sheet of keys and values that holds what is neither a node, a link nor a demand."""

from collections.abc import Iterator
from typing import Any

from ..document import Data, Part, shown
from ..flat import LIST_KEYS, inline_text, inline_value, unflatten

_MOST_KEYS = 3  # as in management.assignment.NODE, where the node's id may hold a point
_INLINE_STARTS = ("[", "{", '"')


def read_settings(rows: list[Part]) -> Data:
    settings: Data = {}
    for row in rows:
        if "key" not in row:
            raise row.error("the row has a value but no key", "Name it, as in routing.max_routes")
        *parents, key = row["key"].split(".", _MOST_KEYS - 1)
        holder: Any = settings
        for parent in parents:
            holder = (
                holder.setdefault(parent, Part((), row.origin, row.at)) if isinstance(holder, dict) else None
            )
        if not isinstance(holder, dict) or key in holder:
            raise row.error(f"{shown(row['key'])} is set twice", "Keep one of the two", "key")
        holder[key] = _value(row, key if "assignment" not in parents else "")
    return settings


def setting_rows(settings: Data, parents: tuple[str, ...] = ()) -> Iterator[Data]:
    for key, value in settings.items():
        path = (*parents, key)
        if isinstance(value, dict) and value and len(path) < _MOST_KEYS:
            yield from setting_rows(value, path)
        else:
            inline = isinstance(value, dict | list) or str(value).startswith(_INLINE_STARTS)
            yield {"key": ".".join(path), "value": inline_text(value) if inline else value}


def _value(row: Part, key: str) -> Any:
    if "value" not in row:
        return None
    if row["value"].startswith(_INLINE_STARTS):
        return inline_value(row, "value")
    return unflatten(Part({key: row["value"]}, row.origin, row.at))[key] if key in LIST_KEYS else row["value"]
