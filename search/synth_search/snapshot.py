"""A search's state as plain JSON data and back, and the fingerprints of what it was asked."""

import hashlib
from typing import Any

import numpy as np

from .problem import Problem
from .saved_names import FORMAT_1_TAGS, NAMES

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
    return _digest(_essence(problem.network))


def options_fingerprint(problem: Problem, strategy: str) -> str:
    # Format 1 began the options with an empty network, and its fingerprints must still match.
    return _digest([{"network": {"nodes": []}, **_essence(problem)}, strategy])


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
