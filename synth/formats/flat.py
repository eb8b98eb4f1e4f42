"""An element as one level of plain values, which is what a table's row or a graph's attributes can hold."""

import json
import re
from contextlib import suppress
from typing import Any

from synth_evaluators.model import InputError

from .document import Data, Part
from .fields import CANDIDATE_KEYS
from .values import NO_VALUE
from .yaml_reader import parse_yaml

LIST_KEYS = ("risks", "stations")
_NESTED_KEYS = ("radio", "reverse", "reverse_radio", "modules", "paths")
_SEPARATOR = re.compile(r"\s*[;,|]\s*")


def flattened(fields: Data) -> Data:
    flat: Data = {}
    for key, value in fields.items():
        if key == "reverse" and value:
            flat |= {f"reverse_{inner}": each for inner, each in flattened(value).items()}
        elif key in LIST_KEYS and value and _names("; ".join(value)) == value:
            flat[key] = "; ".join(value)
        elif key in CANDIDATE_KEYS and (value.casefold() in NO_VALUE or value.startswith('"')):
            flat[key] = inline_text(value)  # quoted, since the name would read as an empty cell
        else:
            flat[key] = inline_text(value) if isinstance(value, dict | list) else value
    return flat


def unflatten(part: Part) -> Part:
    """Undo `flattened`, in place."""
    for key in [key for key in part if key in LIST_KEYS or key in _NESTED_KEYS or key.startswith("reverse_")]:
        if isinstance(part[key], str) and key in LIST_KEYS:
            part[key] = _names(part[key]) or inline_value(part, key)
        elif isinstance(part[key], str) and key in _NESTED_KEYS:
            part[key] = inline_value(part, key)
    for key, start in (("shape", "["), *((key, '"') for key in CANDIDATE_KEYS)):
        if isinstance(part.get(key), str) and part[key].startswith(start):
            with suppress(InputError):  # the schema judges what stays text
                part[key] = inline_value(part, key)
    if reversed_keys := [key for key in part if key.startswith("reverse_")]:
        if "reverse" in part:
            problem = f"both reverse and {reversed_keys[0]} are given"
            raise part.error(problem, "Keep one of the two", "reverse")
        part["reverse"] = {key.removeprefix("reverse_"): part.pop(key) for key in reversed_keys}
    return part


def inline_text(value: object) -> str:
    """JSON that YAML reads too, which takes two more characters for line ends."""
    return json.dumps(value, ensure_ascii=False).replace("\u2028", r"\u2028").replace("\u2029", r"\u2029")


def inline_value(part: Part, key: str) -> Any:
    """A list or a mapping that is written in one cell, as in YAML or JSON."""
    try:
        return _placeless(parse_yaml(str(part[key]), part.origin.file))
    except InputError as error:
        raise part.error(
            f"{key}: {error.problem}", "Write it as in a network file, on one line", key
        ) from None


def _names(text: str) -> list[str]:
    return [] if text.startswith("[") else [name for name in _SEPARATOR.split(text.strip()) if name]


def _placeless(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _placeless(each) for key, each in value.items()}
    return [_placeless(each) for each in value] if isinstance(value, list) else value
