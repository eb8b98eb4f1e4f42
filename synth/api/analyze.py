"""`analyze`: why a network fails, and what to fix first."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, TypeVar, Unpack

from synth_evaluators import scores
from synth_evaluators.connectivity.classical import expand_cuts, expand_paths
from synth_evaluators.model import LimitError
from synth_evaluators.model.numbering import Elements
from synth_evaluators.scores import Evaluation, Scores

from .. import checks
from ..assumptions import assumptions_of
from ..options import Options, Source
from ..results import Result
from . import extras
from .direction import DirectionOptions, DirectionRecord, Numbers, direction_record
from .records import Counts, counts_of, ids_of
from .request import prepare
from .service import DemandRecord, LoadRecord, demand_records, load_record
from .weak_points import CutRecord, ImportanceRecord, SinglePointRecord, cut_records, importance_records

if TYPE_CHECKING:
    from ..presentation import Presentation

Section = TypeVar("Section")

_EXTRAS = ("polynomial", "curve", "structure", "paths", "cuts")
_DEFAULT_TOP = 10


@dataclass(frozen=True)
class AnalyzeResult(Result):
    """A section is None when it does not apply, was not asked for, or is named in `inexact`."""

    network: Counts
    scores: Scores
    parts: list[
        list[str]
    ]  # the terminals that are joined with nothing failed; the weak points are the first's
    importance: list[ImportanceRecord] | None
    single_points: list[SinglePointRecord]
    likeliest_cuts: list[CutRecord]
    other_cuts_at_most: float
    demands: list[DemandRecord] | None
    load: LoadRecord | None
    direction: DirectionRecord | None
    polynomial: extras.PolynomialRecord | None
    curve: list[extras.CurvePoint] | None
    structure: extras.StructureRecord | None
    paths: extras.SetsRecord | None
    cuts: extras.SetsRecord | None
    inexact: dict[str, str]
    interval: dict[str, list[float]]
    assumptions: list[str]
    _evaluation: Evaluation = field(repr=False, compare=False)
    _first_part: Evaluation = field(repr=False, compare=False)
    _top: int = field(repr=False)

    def _present(self) -> "Presentation":
        from ..views.analyze import present

        return present(self)


def analyze(
    network: Source,
    *,
    top: int | None = None,
    include: str | Iterable[str] | None = None,
    from_: str | int | None = None,
    to: str | int | None = None,
    min_chains: int | None = None,
    line_rate: Numbers | None = None,
    error_rate: Numbers | None = None,
    required_capacity: float | None = None,
    **options: Unpack[Options],
) -> AnalyzeResult:
    """Rank a network's weak points. Every figure is exact, unless `inexact` names it."""
    one_way = DirectionOptions(from_, to, min_chains, line_rate, error_rate, required_capacity)
    shown = _DEFAULT_TOP if top is None else checks.whole_number("--top", top, 1)
    included = [] if include is None else checks.choices("--include", include, _EXTRAS)
    request = prepare(network, options)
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
    paths = extras.sets_record(elements, expand_paths(elements, terminals)) if "paths" in included else None
    cuts = extras.sets_record(elements, expand_cuts(elements, terminals)) if "cuts" in included else None
    polynomial = extras.polynomial_record(network, settings) if "polynomial" in included else None
    structure = extras.structure_record(elements) if "structure" in included else None
    curve = extras.curve_points(network, settings, inexact) if "curve" in included else None

    found = scores.evaluate(
        network, request.settings, ("connectivity", *(request.scores or ())), request.scores or ()
    )
    first_part = found if len(parts) == 1 else scores.evaluate(network, settings, ("connectivity",))
    has_flows = bool(network.demands or network.placement)
    routed = ("q",) if has_flows or direction else ()
    interval = dict(found.interval)
    if direction and not direction._shortfall.exact:
        inexact["direction.survivability"] = "The chains overlap in too many ways for an exact value."
        interval["direction.survivability"] = sorted(1 - limit for limit in direction._shortfall)
    result = AnalyzeResult(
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
    return request.deliver(result, "analyze", top=top, include=include, **one_way._asdict())
