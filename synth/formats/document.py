"""What every reader yields: the network file's plain data, with the place that each part came from."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Protocol

from synth_evaluators.model import InputError

FORMAT = 1
Data = dict[str, Any]
KeyPath = tuple[str | int, ...]


class Origin(Protocol):
    """A source of parts. It words their places only when an error needs one."""

    @property
    def file(self) -> str: ...

    def place(self, at: Any, key: str | int | None) -> str: ...


@dataclass(frozen=True, slots=True)
class Lines:
    """A text file, whose parts are at a line number."""

    file: str

    def place(self, at: int, key: str | int | None) -> str:
        return f"line {at}"


@dataclass(frozen=True, slots=True)
class Described:
    """A source whose parts are at a place that is already in words."""

    file: str

    def place(self, at: str, key: str | int | None) -> str:
        return at


class Part(dict[str, Any]):
    """A mapping that knows where it was read."""

    __slots__ = ("at", "origin")

    def __init__(self, fields: Data | Iterable[tuple[str, Any]], origin: Origin, at: Any) -> None:
        super().__init__(fields)
        self.origin = origin
        self.at = at

    def error(self, problem: str, remedy: str, key: str | None = None) -> InputError:
        return InputError(problem, remedy, file=self.origin.file, place=self.origin.place(self.at, key))


class Items(list[Any]):
    """A list that knows where it was read."""

    __slots__ = ("at", "origin")

    def __init__(self, origin: Origin, at: Any) -> None:
        super().__init__()
        self.origin = origin
        self.at = at


@dataclass
class Document:
    file: str
    data: Data = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  # what reading assumed, dropped or left unused
    settings: Data = field(default_factory=dict)  # the top level of a file whose keys were added to the data

    def locate(self, path: KeyPath) -> tuple[str, str | None]:
        """The file and place of the innermost part on `path` that knows its own."""
        found: tuple[Part | Items, str | int | None] | None = None
        value: Any = self.settings if path and path[0] in self.settings else self.data
        for key in (*path, None):
            if isinstance(value, Part | Items):
                found = value, key
            try:
                value = value[key]
            except (LookupError, TypeError):
                break
        if found is None:
            return self.file, None
        part, key = found
        return part.origin.file, part.origin.place(part.at, key)

    def error(self, path: KeyPath, problem: str, remedy: str) -> InputError:
        file, place = self.locate(path)
        return InputError(problem, remedy, file=file, place=place)


def shown(value: object) -> str:
    """A user's value as a message quotes it: short, and with no control character."""
    if isinstance(value, dict | list):
        return "a mapping" if isinstance(value, dict) else "a list"
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")
