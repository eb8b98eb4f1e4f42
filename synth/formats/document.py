"""What readers and writers yield: the network file's plain data with each part's place, and files."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from synth_evaluators.model import InputError

from .fields import Data as Data
from .meanings import Meanings
from .values import shown as shown

FORMAT = 2  # the newest that is read
STARTER_HINT = "`synth example` writes a file to start from"
Key = str | int
KeyPath = tuple[Key, ...]


class Origin(NamedTuple):
    """A file, and how to word a place in it. That waits until an error needs one."""

    file: str
    place: Callable[[Any, Key | None], str] = lambda line, _key: f"line {line}"
    optional: Mapping[str, str] = {}  # the heading of each column that is left out if it cannot be read

    def error(self, at: Any, problem: str, remedy: str, key: str | None = None) -> InputError:
        return InputError(problem, remedy, file=self.file, place=self.place(at, key))


class UnreadableColumn(InputError):
    """A fault in a column that format 1 did not read, and that an older file may hold for another purpose."""

    origin: Origin
    key: str


class Part(dict[str, Any]):
    """A mapping that knows where it was read."""

    __slots__ = ("at", "origin")

    def __init__(self, fields: Data | Iterable[tuple[str, Any]], origin: Origin, at: Any) -> None:
        super().__init__(fields)
        self.origin = origin
        self.at = at

    def error(self, problem: str, remedy: str, key: str | None = None) -> InputError:
        return self.origin.error(self.at, problem, remedy, key)


class Items(list[Any]):
    """A list that knows where it was read."""

    __slots__ = ("at", "origin")

    def __init__(self, origin: Origin, at: Any) -> None:
        super().__init__()
        self.origin = origin
        self.at = at


@dataclass
class Reading:
    """The options that hold for every file of one network."""

    meanings: Meanings = field(default_factory=Meanings)
    encoding: str | None = None
    decimal: str | None = None
    snap: float | None = None


class Feature(NamedTuple):
    """A point or a line of a map, in longitude and latitude."""

    attributes: Part
    point: list[Any] | None = None
    lines: list[Any] | None = None  # several, where one feature is drawn in pieces
    layer: str = ""
    whole: bool = False  # one link, whatever it passes
    planned: bool = False


class SpareNumbers(NamedTuple):
    """A table's unused columns of numbers, beside the fields that it gives."""

    section: str
    where: str
    keys: set[str]
    numbers: dict[str, list[float]]


@dataclass
class Document:
    file: str
    data: Data = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  # what reading assumed, dropped or left unused
    settings: Data = field(default_factory=dict)  # the top level of a file whose keys were added to the data
    wanted: str | None = None  # the one section that a sidecar file is read for
    reading: Reading = field(default_factory=Reading)
    warnings: list[str] = field(default_factory=list)  # readings that are probably wrong
    spare: list[SpareNumbers] = field(default_factory=list)
    planned: list[Part] = field(default_factory=list)  # links that their status makes candidates
    features: list[Feature] = field(default_factory=list)  # of a map, until all the files are read
    gaps: str = ""  # where a map's parts come nearest to each other

    @property
    def meanings(self) -> Meanings:
        return self.reading.meanings

    def note(self, text: str) -> None:
        self.notes.append(text)

    def warn(self, text: str) -> None:
        self.warnings.append(text)

    def take_remarks(self, other: "Document") -> None:
        self.notes += other.notes
        self.warnings += other.warnings
        self.spare += other.spare

    def locate(self, path: KeyPath) -> tuple[str, str | None]:
        """The file and place of the innermost part on `path` that knows its own."""
        part, key = self._innermost(path)
        return (self.file, None) if part is None else (part.origin.file, part.origin.place(part.at, key))

    def error(self, path: KeyPath, problem: str, remedy: str) -> InputError:
        (file, place), (part, key) = self.locate(path), self._innermost(path)
        if not isinstance(part, Part) or key not in part or key not in part.origin.optional:
            return InputError(problem, remedy, file=file, place=place)
        error = UnreadableColumn(problem, remedy, file=file, place=place)
        error.origin, error.key = part.origin, str(key)
        return error

    def drop_column(self, parts: Iterable[object], origin: Origin, key: str, cause: InputError) -> None:
        for part in parts:
            if isinstance(part, Part) and part.origin is origin:
                part.pop(key, None)
        self.note(f"Not used: {shown(origin.optional[key])}, which cannot be read as {key}. {cause}")

    def _innermost(self, path: KeyPath) -> tuple[Part | Items | None, Key | None]:
        found: tuple[Part | Items | None, Key | None] = None, None
        value: Any = self.settings if path and path[0] in self.settings else self.data
        for key in (*path, None):
            if isinstance(value, Part | Items):
                found = value, key
            try:
                value = value[key]
            except (LookupError, TypeError):
                break
        return found


@dataclass
class Output:
    files: dict[Path, str | bytes]
    losses: list[str] = field(default_factory=list)  # what the format cannot hold
