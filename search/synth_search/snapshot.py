"""A search's state as plain JSON data, and back. Reading builds only the types listed here."""

import dataclasses
import hashlib
from typing import Any

import numpy as np

from synth_evaluators.model import Demand, Design, Loss, Pin, PinnedRoutes, Pinning, Placement, Upgrade

from .ranking import Ranking, Scored
from .run import Findings, SolverProof
from .tree import Subtree

_TYPES: dict[str, type] = {
    kind.__name__: kind
    for kind in (
        *(Demand, Design, Loss, Pin, PinnedRoutes, Pinning, Placement, Upgrade),
        *(Findings, Ranking, Scored, SolverProof, Subtree),
    )
}


def to_data(value: Any) -> Any:
    """Lists and scalars stay as they are; anything else becomes {its type: its content}."""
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
    if _TYPES.get(kind.__name__) is not kind:
        raise TypeError(f"a checkpoint cannot hold this {kind.__name__}")
    names = (
        value._fields if hasattr(value, "_fields") else [field.name for field in dataclasses.fields(value)]
    )
    return {kind.__name__: {name: to_data(getattr(value, name)) for name in names}}


def from_data(data: Any) -> Any:
    if isinstance(data, list):
        return [from_data(item) for item in data]
    if not isinstance(data, dict):
        return data
    ((kind, content),) = data.items()
    if kind == "tuple":
        return tuple(from_data(content))
    fields = {name: from_data(item) for name, item in content.items()}
    return fields if kind == "dict" else _TYPES[kind](**fields)


def fingerprint(value: Any) -> str:
    """A digest of frozen data. Fields at their defaults are left out, so a later release may add some."""
    return hashlib.sha256(repr(_essence(value)).encode()).hexdigest()


def _essence(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        fields = [(field, getattr(value, field.name)) for field in dataclasses.fields(value) if field.compare]
        return {field.name: _essence(item) for field, item in fields if item != field.default}
    if isinstance(value, tuple):
        return [_essence(item) for item in value]
    return float(value) if isinstance(value, int | float) else value
