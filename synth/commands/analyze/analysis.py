"""Every section of `analyze`, each within the limits or named as inexact."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from synth_evaluators.connectivity.classical import expand_cuts, expand_paths
from synth_evaluators.model import LimitError
from synth_evaluators.model.numbering import Elements
from synth_evaluators.scores import evaluate

from ...assumptions import assumptions_of
from ..shared.records import counts_of, ids_of
from ..shared.request import Request
from .direction import DirectionOptions, direction_record
from .extras import curve_points, polynomial_record, sets_record, structure_record
from .result import AnalyzeResult
from .traffic import demand_records, load_record
from .weak_points import cut_records, importance_records

Section = TypeVar("Section")


def analysis(request: Request, shown: int, included: list[str], one_way: DirectionOptions) -> AnalyzeResult:
    network, elements = request.network, Elements(request.network)
    parts = elements.parts(request.settings.terminals_of(network)) or [[]]
    terminals = parts[0]
    settings = request.settings if len(parts) == 1 else replace(request.settings, terminals=tuple(terminals))
    inexact: dict[str, str] = {}
    assumed: list[str] = []

    def within_limits(name: str, section: Callable[[], Section]) -> Section | None:
        try:
            return section()
        except LimitError as error:
            inexact[name] = str(error)
            return None

    # What was asked for by name comes first: it is an error when it passes a limit.
    direction = None
    if any(value is not None for value in one_way):
        direction = direction_record(network, settings, one_way, assumed)
    paths = sets_record(elements, expand_paths(elements, terminals)) if "paths" in included else None
    cuts = sets_record(elements, expand_cuts(elements, terminals)) if "cuts" in included else None
    polynomial = polynomial_record(network, settings) if "polynomial" in included else None
    structure = structure_record(elements) if "structure" in included else None
    curve = curve_points(network, settings, inexact) if "curve" in included else None

    found = evaluate(
        network, request.settings, ("connectivity", *(request.scores or ())), request.scores or ()
    )
    first_part = found if len(parts) == 1 else evaluate(network, settings, ("connectivity",))
    has_flows = bool(network.demands or network.placement)
    routed = ("q",) if has_flows or direction else ()
    interval = dict(found.interval)
    if direction and not direction._shortfall.exact:
        inexact["direction.survivability"] = "The chains overlap in too many ways for an exact value."
        interval["direction.survivability"] = sorted(1 - limit for limit in direction._shortfall)
    return AnalyzeResult(
        counts_of(network),
        found.scores,
        [ids_of(network, part) for part in parts],
        within_limits("importance", lambda: importance_records(elements, first_part)),
        *cut_records(elements, terminals, shown, inexact),
        demand_records(found, inexact) if network.demands else None,
        within_limits("load", lambda: load_record(network, settings)) if has_flows else None,
        direction,
        polynomial,
        curve,
        structure,
        paths,
        cuts,
        found.inexact | inexact,
        interval,
        assumptions_of(network, ("connectivity", *found.losses, *routed)) + assumed,
        found,
        first_part,
        shown,
    )
