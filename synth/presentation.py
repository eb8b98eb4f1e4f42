"""What a result looks like to people, whether it goes to a terminal, a report, a CSV file or a notebook."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from synth_evaluators.model import Link, Network, Placement


@dataclass(frozen=True)
class Number:
    """A figure as shown, with the full value that sorting and CSV files use."""

    value: float
    text: str
    unit: str = ""  # of the value, where the text shows another
    exact: bool = True


Cell = str | int | Number | None


@dataclass(frozen=True)
class Table:
    title: str
    columns: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]
    notes: tuple[str, ...] = ()
    terminal_rows: int | None = None  # the terminal shows this many, and 0 hides it; files get them all


@dataclass(frozen=True)
class Scene:
    """One state of the map. Indices refer to `network`, which already holds the added links."""

    label: str
    network: Network
    added: tuple[int, ...] = ()
    removed: tuple[Link, ...] = ()
    upgraded: tuple[int, ...] = ()
    placement: Placement | None = None  # with every node assigned
    weak_links: Mapping[int, str] = field(default_factory=dict)  # each with the reason
    weak_nodes: Mapping[int, str] = field(default_factory=dict)
    weakest_links: tuple[int, ...] = ()  # the few weak links that must stand out, however many there are
    key_nodes: tuple[int, ...] = ()  # named first, such as the ends of a connection
    link_load: Mapping[int, float] = field(default_factory=dict)  # of the busier direction
    utilization: Mapping[int, float] = field(default_factory=dict)  # likewise, where there is a capacity
    marked_links: Mapping[int, str] = field(default_factory=dict)  # a role, such as "working" or "backup"
    failed_links: tuple[int, ...] = ()
    failed_nodes: tuple[int, ...] = ()
    struck_risks: tuple[int, ...] = ()
    stranded_nodes: Mapping[int, str] = field(default_factory=dict)  # up, but "cut off" or "unmanaged"


@dataclass(frozen=True)
class Curve:
    title: str
    x_label: str
    y_label: str
    points: tuple[tuple[float, float], ...]
    log_y: bool = False
    steps: bool = False
    names: tuple[str, ...] = ()  # of the points, shown in place of their values
    off_line: tuple[int, ...] = ()  # the points that the line leaves out, drawn hollow


@dataclass(frozen=True)
class Presentation:
    title: str
    headline: str  # the answer, in a sentence or two
    tables: tuple[Table, ...] = ()
    scenes: tuple[Scene, ...] = ()
    curves: tuple[Curve, ...] = ()
    notes: tuple[str, ...] = ()  # what to know when reading the headline
    inexact: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # that the input was probably misread; they stand above the headline
