"""Checking a document against the schema, and wording the first fault for the user."""

from dataclasses import replace
from functools import reduce
from operator import getitem
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from synth_evaluators.model import InputError, Network
from synth_evaluators.model.errors import suggestion

from . import values
from .building import build_network
from .document import FORMAT, Data, Document, KeyPath, UnreadableColumn, shown
from .rate_units import unify_rate_units
from .schema import adapter, json_schema

_USUAL_MISNAMINGS = {"source": "from", "target": "to", "edges": "links", "name": "id", "label": "id"}


def checked_network(document: Document) -> Network:
    """Check a document and build its network, without any optional column that stands in the way."""
    while True:
        try:
            data = _validated(document)
            return build_network(
                replace(document, notes=list(document.notes), warnings=list(document.warnings)), data
            )
        except UnreadableColumn as error:
            parts = [part for value in document.data.values() if isinstance(value, list) for part in value]
            document.drop_column(parts, error.origin, error.key, error)


def _validated(document: Document) -> Data:
    """The document's data with every value parsed. A null counts as left out."""
    _refuse_newer_format(document)
    unify_rate_units(document)
    while True:
        try:
            data: Data = adapter().validate_python(document.data)
        except ValidationError as failure:
            faults = failure.errors(include_url=False)
            if not sum(_drop_null(document.data, fault) for fault in faults):
                raise _worded(document, faults) from None
        else:
            return data


def _refuse_newer_format(document: Document) -> None:
    try:
        version = values.count(document.data.get("format", FORMAT))
    except values.BadValue:
        return  # the schema words this
    if version > FORMAT:
        problem = f"this file has format {version}, and this netsynth reads formats up to {FORMAT}"
        raise document.error(("format",), problem, "Upgrade netsynth")


def _drop_null(data: Data, fault: ErrorDetails) -> bool:
    if fault["input"] is not None or fault["type"] == "extra_forbidden":
        return False
    *parents, key = fault["loc"]
    try:
        parent: Any = reduce(getitem, parents, data)  # type: ignore[arg-type]
    except (LookupError, TypeError):
        return False
    return isinstance(parent, dict) and parent.pop(key, ...) is None


def _worded(document: Document, faults: list[ErrorDetails]) -> InputError:
    # A misspelt key also shows as a missing one, and is the better explanation.
    fault = next((each for each in faults if each["type"] == "extra_forbidden"), faults[0])
    problem, remedy = _explained(fault)
    return document.error(fault["loc"], problem, remedy)


def _explained(fault: ErrorDetails) -> tuple[str, str]:
    path, kind = fault["loc"], fault["type"]
    cause = fault.get("ctx", {}).get("error")
    if isinstance(cause, values.BadValue):
        return f"{_name(path)}: {cause}", cause.remedy
    if kind == "extra_forbidden":
        return _unknown_key(path, fault["input"])
    if kind == "missing":
        return f"{_name(path[:-1])} has no {path[-1]!r}", "Add it"
    found = "empty" if fault["input"] is None else shown(fault["input"])
    if kind == "list_type":
        return f"{_name(path)} must be a list, but is {found}", "Write [a, b], or start each entry with '- '"
    if kind == "dict_type":
        keys = _known_keys(path)
        remedy = f"Write {{key: value, …}}, with a space after each colon{'. Its keys are ' if keys else ''}"
        return f"{_name(path)} must be a mapping, but is {found}", remedy + ", ".join(keys)
    return f"{_name(path)}: {fault['msg']}", "Correct it as `synth schema` describes"


def _unknown_key(path: KeyPath, value: object) -> tuple[str, str]:
    key, known = str(path[-1]), _known_keys(path[:-1])
    problem = f"{shown(key)} is not a key of {_name(path[:-1])}"
    if value is None and key.rstrip("%").isdigit():
        return problem, "Inside { }, a comma ends the value: write decimals with a point"
    if value is None and ":" in key:
        return problem, "Put a space after the colon"
    usual = _USUAL_MISNAMINGS.get(key.casefold())
    hint = suggestion(usual if usual in known else key[:60], known)
    return problem, f"{hint}The keys are {', '.join(known)}"


def _name(path: KeyPath) -> str:
    if not path:
        return "the file"
    *parents, last = path
    if isinstance(last, int):
        return f"entry {last + 1} of {_name(tuple(parents))}"
    return last if last.isidentifier() else shown(last)


def _known_keys(path: KeyPath) -> list[str]:
    root = json_schema()
    schema = root
    for key in path:
        schema = (
            schema.get("items", {}) if isinstance(key, int) else schema.get("properties", {}).get(key, {})
        )
        schema = schema.get("anyOf", [schema])[0]
        if "$ref" in schema:
            schema = root["$defs"][schema["$ref"].rpartition("/")[2]]
    return [key for key in schema.get("properties", ()) if key != "$schema"]
