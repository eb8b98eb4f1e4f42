"""JSON as plain data. Numbers stay text, so that the id 1.10 is not 1.1."""

import json
import re
from functools import partial
from itertools import accumulate, count
from typing import Any

from synth_evaluators.model import InputError

from .document import Key, Origin, Part, shown
from .limits import MAX_DEPTH, too_deep

_STRING = r'"(?:[^"\\]++|\\.)*+"?'
_BRACE_OR_KEY = re.compile(rf"[{{}}]|({_STRING})(\s*+:)?", re.DOTALL)
_ALL_BUT_BRACKETS = re.compile(rf'(?:{_STRING}|[^"\[\]{{}}]++)++', re.DOTALL)
_SIBLINGS = re.compile(r"(?:\[\])++")  # such as the positions of a line


def _place(text: str, closed_before: int, key: Key | None) -> str:
    """Where an object is, from the count of those that closed before it, which is all that `json` tells."""
    closed = count()
    starts: list[int] = []  # of each open object, or of the key once it is found there
    for token in _BRACE_OR_KEY.finditer(text):
        if token[0] == "{":
            starts.append(token.start())
        elif token[0] == "}":
            start = starts.pop()
            if next(closed) == closed_before:
                break
        elif token[2] and token[1][1:-1] == key:
            starts[-1] = token.start()
    line = text.count("\n", 0, start) + 1
    return f"line {line}, column {start - text.rfind(chr(10), 0, start)}"


def parse_json(text: str, file: str) -> Any:
    brackets = _SIBLINGS.sub("[]", _ALL_BUT_BRACKETS.sub("", text))
    if any(depth > MAX_DEPTH for depth in accumulate(1 if each in "[{" else -1 for each in brackets)):
        raise too_deep(file)
    origin, closed = Origin(file, partial(_place, text)), count()
    repeats: list[tuple[Part, str]] = []

    def part(pairs: list[tuple[str, Any]]) -> Part:
        made = Part(pairs, origin, next(closed))
        if len(made) < len(pairs):
            keys = dict(made)
            repeats.append((made, next(key for key, _ in pairs if keys.pop(key, ...) is ...)))
        return made

    try:
        data = json.loads(text, object_pairs_hook=part, parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        remedy = "Check the commas, brackets and double quotes there. JSON has no comments or trailing commas"
        raise InputError(f"this is not JSON: {error.msg}", remedy, file=file, place=place) from None
    if repeats:
        holder, key = repeats[0]
        raise holder.error(f"the key {shown(key)} repeats", "Keep one of the two", key)
    return data


def objects_under(parent: Part, key: str) -> list[Part]:
    entries = parent.get(key) or []
    if not isinstance(entries, list) or not all(isinstance(entry, Part) for entry in entries):
        raise parent.error(f"{key} must be a list of objects", "Write [{…}, {…}]", key)
    return entries
