"""SNDlib's native text form."""

import re
from collections.abc import Iterator

from ..document import Data, Document, Origin, Part, shown
from .records import ONE_WAY, UNUSED_COSTS, Records, not_a_network, read_records

_TOKEN = re.compile(r"[()]|[^\s()]+")
_KIND = re.compile(r"(?i)\s*\?SNDlib[^\n]*?type:\s*(\w+)")
_NAME = re.compile(r"(?m)^# network (.+)$")
_ONE_WAY = re.compile(rf"(?m)^# {ONE_WAY}\s*$")
_META_START = re.compile(r"\s*META\s*\(")
_LAYOUTS = {
    "NODES": "id ( x y )",
    "LINKS": "id ( from to ) capacity its_cost routing_cost setup_cost ( module_capacity module_cost … )",
    "DEMANDS": "id ( from to ) routing_unit value max_hops|UNLIMITED",
    "ADMISSIBLE_PATHS": "demand ( path ( link … ) … )",
}


def read_native(document: Document, text: str) -> None:
    if (kind := _KIND.match(text)) and kind[1].lower() != "network":
        raise not_a_network(kind[1][:20].lower(), document.file, kind[0].count("\n") + 1)
    name = _NAME.search(text, 0, 1000)
    records = Records(name=name[1].strip() if name else None, one_way=bool(_ONE_WAY.search(text)))
    _Parser(text, document.file, records).read()
    read_records(document, records)


class _Parser:
    def __init__(self, text: str, file: str, records: Records) -> None:
        self.origin, self.records = Origin(file), records
        self.tokens = self._tokens(text)
        self.token, self.line = next(self.tokens, ("", 1))
        self.section = ""
        self.start = 1  # the line of the entry being read
        self.paths: list[Part] = []

    def read(self) -> None:
        entries = {
            "NODES": (self._node, self.records.nodes),
            "LINKS": (self._link, self.records.links),
            "DEMANDS": (lambda: self._with_ends("routing unit", "rate", "max_hops"), self.records.demands),
            "ADMISSIBLE_PATHS": (self._paths, self.paths),
        }
        while self.token:
            self.section, self.start = self.token.upper(), self.line
            if self.section not in entries:
                remedy = f"The sections are META, {', '.join(entries)}"
                raise self.origin.error(self.start, f"{shown(self.token)} is not an SNDlib section", remedy)
            read_entry, parts = entries[self.section]
            self._take()
            self._take("(")
            while self.token != ")":
                self.start = self.line
                parts.append(Part(read_entry(), self.origin, self.start))
                while self.token == "(":  # the grammar allows empty groups after an entry
                    self._group(0)
            self._take(")")
        self._attach_paths()

    def _tokens(self, text: str) -> Iterator[tuple[str, int]]:
        in_meta = False
        for number, line in enumerate(text.split("\n"), 1):
            if in_meta:  # free text, in which brackets and # mean nothing
                key, _, value = line.partition("=")
                if key.strip() == "unit":
                    self.records.unit = value.strip().upper()
                in_meta = key.strip() != ")"
            elif _META_START.match(line):
                in_meta = not line.rstrip().endswith(")")
            elif not line.lstrip().startswith("?SNDlib"):
                yield from ((token, number) for token in _TOKEN.findall(line.partition("#")[0]))

    def _take(self, bracket: str = "") -> str:
        """The next token, which must be this bracket, or else a word."""
        token = self.token
        if token != bracket if bracket else token in ("", "(", ")"):
            found = shown(token) if token else "the end of the file"
            problem = f"{self.section} has {found} where {repr(bracket) if bracket else 'a value'} belongs"
            raise self.origin.error(
                self.start,
                problem,
                f"Write each entry as {_LAYOUTS[self.section]}, and close the section",
            )
        self.token, self.line = next(self.tokens, ("", self.line))
        return token

    def _group(self, count: int | None = None) -> list[str]:
        self._take("(")
        words: list[str] = []
        while self.token != ")" if count is None else len(words) < count:
            words.append(self._take())
        self._take(")")
        return words

    def _node(self) -> Data:
        name = {"id": self._take()}
        if self.token != "(":
            return name
        self._take("(")
        place = {} if self.token == ")" else {"lon": self._take(), "lat": self._take()}
        self._take(")")
        return name | place

    def _with_ends(self, *keys: str) -> Data:
        fields = {"id": self._take()} | dict(zip(("from", "to"), self._group(2), strict=True))
        return fields | {key: self._take() for key in keys}

    def _link(self) -> Data:
        fields, offers = self._with_ends("capacity", *UNUSED_COSTS), self._group()
        if len(offers) % 2:
            raise self.origin.error(
                self.start, "a module has a capacity but no cost", "List each capacity with its cost"
            )
        modules = [{"capacity": offers[at], "cost": offers[at + 1]} for at in range(0, len(offers), 2)]
        return fields | {"modules": modules} if modules else fields

    def _paths(self) -> Data:
        demand, paths = self._take(), []
        self._take("(")
        while self.token != ")":
            line = self.line
            self._take()
            paths.append(Part({"links": self._group()}, self.origin, line))
        self._take(")")
        return {"demand": demand, "paths": paths}

    def _attach_paths(self) -> None:
        demands = {demand["id"]: demand for demand in self.records.demands}
        for entry in self.paths:
            if entry["demand"] not in demands:
                raise entry.error(f"there is no demand {shown(entry['demand'])}", "Use an id from DEMANDS")
            if entry["paths"]:
                demands[entry["demand"]].setdefault("paths", []).extend(entry["paths"])
