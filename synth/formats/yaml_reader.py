"""YAML as plain data with line numbers.

Only the library's parser is used, so no scalar is ever typed by its looks: NO, 007 and 1.10 stay text until
the schema says what they are.
"""

import re
from typing import Any

import yaml

from synth_evaluators import watch
from synth_evaluators.model import InputError

from .document import Items, Key, Origin, Part, shown
from .limits import MAX_ALIASED_VALUES, MAX_DEPTH, too_deep

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = ("", "~", "null")
_QUOTED_OR_LAYOUT = re.compile(r"""(?m)("(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?)|^[ \xa0-]+|[:,][ \xa0]+""")
_STANDARD_TAG = re.compile(r"!|tag:yaml\.org,2002:(str|int|float|bool|null|map|seq)")


def _place(lines: dict[Key | None, int], key: Key | None) -> str:
    """The line of a key, or else the one under None, where its mapping or list starts."""
    return f"line {lines.get(key, lines[None])}"


def parse_yaml(text: str, file: str) -> Any:
    if "\xa0" in text:  # pasted from a web page or a word processor
        text = _QUOTED_OR_LAYOUT.sub(lambda found: found[1] or found[0].replace("\xa0", " "), text)
    try:
        return _Composer(text, file).document()
    except yaml.MarkedYAMLError as error:
        if "nesting depth" in str(error.problem):  # libyaml looks ahead, and may meet its own limit first
            raise too_deep(file) from None
        raise _syntax_error(error, text, file) from None
    except yaml.reader.ReaderError as error:
        odd = re.search("[^\t\n\x20-\x7e\x85\xa0-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]", text)
        place = odd and f"line {text.count(chr(10), 0, odd.start()) + 1}"
        raise InputError(
            f"this is not YAML: {error.reason}", "Remove that character", file=file, place=place
        ) from None
    except UnicodeError:
        raise InputError(
            "this is not YAML: it holds a broken character", "Save it as UTF-8", file=file
        ) from None


def _syntax_error(error: yaml.MarkedYAMLError, text: str, file: str) -> InputError:
    lines = text.split("\n")
    line = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    context = f" ({error.context} from line {error.context_mark.line + 1})" if error.context_mark else ""
    tabbed = "\t" in lines[line]
    remedy = "Indent with spaces, not tabs" if tabbed else "Check the indentation, brackets and quotes there"
    return Origin(file).error(line + 1, f"this is not YAML: {error.problem}{context}", remedy)


class _Composer:
    def __init__(self, text: str, file: str) -> None:
        self.next_event: Any = _Loader(text).get_event
        self.origin = Origin(file, _place)
        self.anchors: dict[str, tuple[Any, int, int]] = {}  # the value, its size and its height
        self.size = 0  # values so far, with aliases expanded
        self.aliased = 0
        self.deepest = 0

    def document(self) -> Any:
        found = None
        while not isinstance(event := self.next_event(), yaml.StreamEndEvent):
            if isinstance(event, yaml.NodeEvent):
                value = self._value(event, 0)
                if found is not None and value is not None:
                    raise self._error(
                        event, "a second YAML document starts here", "Keep one network in a file"
                    )
                found = found if value is None else value
        return found

    def _value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event, depth)
        if event.tag is not None and not _STANDARD_TAG.fullmatch(event.tag):
            raise self._error(
                event, f"the tag {shown(event.tag)} is not read", "Remove it, or quote the value"
            )
        if depth > MAX_DEPTH:
            raise too_deep(self.origin.file, event.start_mark.line + 1)
        size_before, deepest_before = self.size, self.deepest
        self.size += 1
        self.deepest = depth
        if isinstance(event, yaml.ScalarEvent):
            value: Any = None if event.value in _NULLS and not event.style else event.value
        elif isinstance(event, yaml.MappingStartEvent):
            value = self._mapping(event.start_mark.line + 1, depth + 1)
        else:
            value = self._list(event.start_mark.line + 1, depth + 1)
        if event.anchor is not None:
            self.anchors[event.anchor] = value, self.size - size_before, self.deepest - depth
        self.deepest = max(self.deepest, deepest_before)
        return value

    def _alias(self, event: Any, depth: int) -> Any:
        if event.anchor not in self.anchors:
            problem = f"the alias *{event.anchor[:60]} has no finished anchor before it"
            raise self._error(event, problem, "Define the anchor first, or quote the value")
        value, size, height = self.anchors[event.anchor]
        self.size += size
        self.aliased += size
        self.deepest = max(self.deepest, depth + height)
        if self.deepest > MAX_DEPTH:
            raise too_deep(self.origin.file, event.start_mark.line + 1)
        if self.aliased > MAX_ALIASED_VALUES:
            problem = f"aliases expand past the limit of {MAX_ALIASED_VALUES:,} values"
            raise self._error(event, problem, "Put shared values under defaults")
        return value

    def _list(self, line: int, depth: int) -> Items:
        items = Items(self.origin, {None: line})
        while not isinstance(event := self.next_event(), yaml.SequenceEndEvent):
            if event.start_mark.line + 1 != line:
                items.at[len(items)] = event.start_mark.line + 1
            items.append(self._value(event, depth))
        return items

    def _mapping(self, line: int, depth: int) -> Part:
        watch.check_time()
        part = Part((), self.origin, {None: line})
        while not isinstance(event := self.next_event(), yaml.MappingEndEvent):
            key = self._value(event, depth)
            if not isinstance(key, str):
                raise self._error(
                    event, "a key must be text", "Check the colons and brackets, or quote the key"
                )
            if key in part:
                problem = f"the key {shown(key)} repeats: it is also on {self.origin.place(part.at, key)}"
                raise self._error(event, problem, "Keep one of the two")
            if event.start_mark.line + 1 != line:
                part.at[key] = event.start_mark.line + 1
            part[key] = self._value(self.next_event(), depth)
        if isinstance(part.get("<<"), dict | list):
            _merge(part)
        return part

    def _error(self, event: Any, problem: str, remedy: str) -> InputError:
        return InputError(problem, remedy, file=self.origin.file, place=f"line {event.start_mark.line + 1}")


def _merge(part: Part) -> None:
    merged = part.pop("<<")
    for other in merged if isinstance(merged, list) else [merged]:
        if not isinstance(other, dict):
            raise part.error("<< merges only mappings", "Give it the alias of a mapping", "<<")
        for key, value in other.items():
            part.setdefault(key, value)
