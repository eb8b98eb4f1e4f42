"""The keywords that the library's functions share. Each is the command-line option of the same name."""

from collections.abc import Iterable, Mapping
from typing import TypedDict

from synth_evaluators.model import Network
from synth_evaluators.model.errors import suggestion

from .results import Path

Source = Network | Path


class ReadingOptions(TypedDict, total=False):
    nodes: Path | None
    demands: Path | None
    candidates: Path | None
    settings: Path | None
    encoding: str | None
    decimal: str | None
    rate_unit: str | None


class Overrides(TypedDict, total=False):
    link_availability: float | None
    node_availability: float | None
    scale_demands: float | None
    reservation: str | None
    max_routes: int | str | None
    max_hops: int | None
    disjoint: str | None


class LoadOptions(ReadingOptions, Overrides, total=False):
    pass


class Options(LoadOptions, total=False):
    terminals: str | Iterable[str | int] | None
    scores: str | Iterable[str] | None
    method: str | None
    tolerance: float | None
    memory_limit: int | str | None
    report: Path | None
    plot: Path | None
    csv: Path | None


NOT_FOR_PROTECT = ("terminals", "scores", "scale_demands", "reservation", "max_routes", "max_hops")


def require_known(given: Mapping[str, object], known: Iterable[str]) -> None:
    """Do for `**options` what Python does for named parameters."""
    for name in given:
        if name not in known:
            raise TypeError(f"unexpected keyword argument {name!r}. {suggestion(name, known)}".strip())
