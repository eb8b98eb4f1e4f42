"""What the user says that a file's columns and sheets mean: `--columns` and `--sheets`."""

import re
import shlex
from collections.abc import Iterable, Mapping
from pathlib import PurePath

from synth_evaluators.model import InputError
from synth_evaluators.model.errors import require_choice, suggestion

from .fields import CANDIDATE_KEYS
from .headers import Header, compact, fields_of, named_header, recognise, recognise_any, split_unit
from .titles import LISTS, MATRICES, titled
from .values import shown

UNUSED = "unused"
_PAIR = re.compile(r"(.+?)=([^=,]*)(?:,\s*|$)", re.DOTALL)  # a heading may hold commas


class Meanings:
    def __init__(self, columns: object = None, sheets: object = None) -> None:
        self._columns: dict[tuple[str, str], tuple[str, str, str]] = {}  # by table and heading
        self._sheets: dict[str, tuple[str, str]] = {}
        self._unmet: dict[tuple[str, str], None] = {}
        self._seen: dict[str, dict[str, None]] = {"--columns": {}, "--sheets": {}}
        self.add(columns, sheets)

    def add(self, columns: object, sheets: object) -> None:
        """What was said earlier holds."""
        for name, meaning in _pairs("--columns", columns, "'Route km=length_km,3=availability'"):
            table, colon, heading = name.partition(":")
            table, heading = (table, heading) if colon and table in LISTS else ("", name)
            key, unit = split_unit(meaning)
            known = {each: None for section in ([table] if table else LISTS) for each in fields_of(section)}
            require_choice("--columns", key.strip(), [*known, UNUSED])
            if (table, _folded(heading)) not in self._columns:
                self._columns[table, _folded(heading)] = name, key.strip(), unit
                self._unmet["--columns", name] = None
        for name, meaning in _pairs("--sheets", sheets, "'Fibre spans=links'"):
            kind = titled(meaning)[0] or meaning
            require_choice("--sheets", kind, dict.fromkeys((*LISTS, *MATRICES, UNUSED)))
            if _folded(name) not in self._sheets:
                self._sheets[_folded(name)] = name, kind
                self._unmet["--sheets", name] = None

    def said(self, section: str, heading: str) -> Header | None:
        """What --columns says of a heading, if that is a field of this section."""
        if not self._columns or heading.isdecimal():
            return None
        names = (_folded(heading), _folded(split_unit(heading)[0]))
        return self._first(section, heading, [(table, name) for table in (section, "") for name in names])

    def header(self, section: str, heading: str) -> Header | None:
        """A heading that tells what a table holds, and where it starts."""
        said = self.said(section, heading)
        return recognise(section, heading) if said is None else said if said.key != UNUSED else None

    def column(self, section: str, heading: str) -> Header | None:
        """How to read the values under a heading or an attribute's name."""
        if len(self._seen["--columns"]) < 500:
            self._seen["--columns"][heading] = None
        return self.said(section, heading) or recognise_any(section, heading)

    def numbered(self, section: str, column: int, heading: str = "", *, bare: bool = False) -> Header | None:
        """What --columns says of a column by its number. Alone, that is for the links or a `bare` table."""
        number = str(column + 1)
        if own := self._first(section, heading, [(section, number)]):
            return own
        key = self._columns.get(("", number), ("", "", ""))[1]
        is_for_links = key in (*fields_of("links"), UNUSED) and key not in CANDIDATE_KEYS
        applies = bare or (section == "links") == is_for_links
        return self._first(section, heading, [("", number)]) if applies else None

    def kind(self, name: str, *, is_file: bool = False) -> str | None:
        """What --sheets says that a sheet, a layer or a title stands for."""
        if len(self._seen["--sheets"]) < 500:
            self._seen["--sheets"][name] = None
        for each in (name, split_unit(name)[0], *([PurePath(name).stem] if is_file else [])):
            if found := self._sheets.get(_folded(each)):
                self._unmet.pop(("--sheets", found[0]), None)
                return found[1]
        return None

    def unmet(self) -> list[str]:
        """A sentence for each name that no file had."""
        return [
            f"{option} names {shown(name)}, which is in no table that was read. "
            f"{suggestion(name[:100], self._seen[option])}".strip()
            for option, name in self._unmet
        ]

    def _first(self, section: str, heading: str, keys: list[tuple[str, str]]) -> Header | None:
        for name, key, unit in filter(None, map(self._columns.get, keys)):
            if key == UNUSED or key in fields_of(section):
                self._unmet.pop(("--columns", name), None)
                return named_header(heading or key, key, unit)
        return None


def filled_in(option: str, pairs: Iterable[tuple[str, str]]) -> str:
    """The option as a user would type it."""
    return f"{option} {shlex.quote(','.join(f'{name[:80]}={meaning}' for name, meaning in pairs))}"


def _folded(name: str) -> str:
    return "".join(name.casefold().split()) if "%" in name else compact(name) or name.strip()


def _pairs(option: str, given: object, example: str) -> list[tuple[str, str]]:
    if isinstance(given, Mapping):
        return [(str(name).strip(), str(meaning).strip()) for name, meaning in given.items()]
    if given is None:
        return []
    if not isinstance(given, str) or _PAIR.sub("", given).strip():
        raise InputError(f"{shown(given)} is not a list of NAME=MEANING", f"Write {example}", place=option)
    return [(name.strip(), meaning.strip()) for name, meaning in _PAIR.findall(given)]
