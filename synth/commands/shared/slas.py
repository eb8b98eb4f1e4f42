"""Each SLA as met or missed, as records, tables and a sentence."""

from collections.abc import Sequence

from synth_evaluators import watch
from synth_evaluators.model import LimitError, Network, Route
from synth_evaluators.model.availability import HOURS_A_YEAR
from synth_evaluators.scores import Evaluation
from synth_evaluators.wording import counted, listed

from ... import figures
from ...presentation import Number, Table
from ...results import Record
from .flows import latency_ms, length_km, with_ids
from .records import ends_of

_SHOWN = 12
_DESIGNS_IN_TERMINAL = 6


class Sla(Record):
    id: str | None
    from_: str
    to: str
    sla: float
    reliability: float | None  # of the worse way; None where the routes pass a limit and cannot be scored
    met: bool | None
    _demand: int
    _failure: float | None

    @property
    def _name(self) -> str:
        return self.id or f"{self.from_}→{self.to}"


def sla_records(found: Evaluation) -> list[Sla]:
    """In the order of the file."""
    network = found.network
    if all(demand.sla is None for demand in network.demands):
        return []
    from synth_evaluators.flows.slas import allowed_failure, demand_failures, promised

    try:
        with watch.off_the_clock():
            failures = demand_failures(found.whole_admission).tolist()
    except LimitError:
        failures = [None] * len(network.demands)
    records = []
    for index, sla in promised(network).items():
        demand, failure = network.demands[index], failures[index]
        reliability, met = (None, None) if failure is None else (1 - failure, failure <= allowed_failure(sla))
        records.append(Sla(demand.id, *ends_of(network, demand), sla, reliability, met, index, failure))
    return records


def sla_verdict(slas: Sequence[Sla]) -> str:
    """A sentence that begins with a space, or nothing if there is no SLA."""
    if not slas:
        return ""
    if slas[0].met is None:
        return " The SLAs cannot be judged, since the flows have too many routes: lower --max-routes."
    missed = [each._name for each in slas if not each.met]
    if len(slas) == 1:
        return f" The SLA of {slas[0]._name} is {'missed' if missed else 'met'}."
    if not missed:
        return f" All {len(slas):,} SLAs are met."
    verb = "is" if len(missed) == 1 else "are"
    return f" Of {len(slas):,} SLAs, {len(missed):,} {verb} missed: {listed(missed, 5)}."


def sla_tables(found: Evaluation, title: str = "SLAs") -> tuple[Table, ...]:
    slas = [each for each in sla_records(found) if each.met is not None]
    if not slas:
        return ()
    slas.sort(key=lambda each: (each.met, _margin(each).value))
    network, admission = found.network, found.admission
    worse_way = {admission.flows[at].demand: at for at in admission.failure.argsort(kind="stable").tolist()}
    rows = tuple(
        (
            each.from_,
            each.to,
            Number(each.sla, f"{each.sla:.15g}"),
            figures.availability(each._failure or 0.0),
            "met" if each.met else "missed",
            _margin(each),
            "; ".join(_extent(network, route) for route in admission.routes(worse_way[each._demand]))
            or "blocked",
        )
        for each in slas
    )
    columns = ("From", "To", "SLA", "Reliability", "Status", "Margin a year", "Routes")
    table = Table(f"{title}, least margin first", columns, rows, terminal_rows=_SHOWN)
    return (with_ids(table, [each.id for each in slas]),)


def sla_comparison(
    designs: Sequence[tuple[str, Evaluation]], *, in_terminal: bool = True
) -> tuple[Table, ...]:
    """A column for each design. Files may differ in their demands, so these are matched by name."""
    cells: dict[tuple[str | None, str, str, float, int], dict[str, Number]] = {}
    for heading, found in designs:
        for each in sla_records(found):
            key = (each.id, each.from_, each.to, each.sla, 0)
            while heading in cells.setdefault(key, {}):
                key = (*key[:4], key[4] + 1)
            if each.met is not None:
                margin = _margin(each)
                text = f"{'met' if each.met else 'missed'} {margin.text.removesuffix(' min')}"
                cells[key][heading] = Number(margin.value, text, margin.unit)
    headings = [heading for heading, _ in designs]
    keys = sorted(cells, key=lambda key: min((each.value for each in cells[key].values()), default=0.0))
    rows = tuple(
        (*key[1:3], Number(key[3], f"{key[3]:.15g}"), *map(cells[key].get, headings)) for key in keys
    )
    shown = _SHOWN if in_terminal and len(designs) <= _DESIGNS_IN_TERMINAL else 0
    table = Table(
        "SLAs, with their margins in minutes a year", ("From", "To", "SLA", *headings), rows, (), shown
    )
    return (with_ids(table, [key[0] for key in keys]),) if rows else ()


def _margin(sla: Sla) -> Number:
    """The downtime that the SLA allows, less what is expected."""
    minutes = (1 - sla.sla - (sla._failure or 0.0)) * HOURS_A_YEAR * 60
    if sla.met and minutes < 1e-6:  # what is left is rounding
        return Number(0.0, "0 min", "minutes")
    return Number(minutes, f"{'−' if minutes < 0 else '+'}{figures.amount(abs(minutes)).text} min", "minutes")


def _extent(network: Network, route: Route) -> str:
    measures = ((length_km(network, route), "km"), (latency_ms(network, route), "ms"))
    known = [f"{figures.amount(value).text} {unit}" for value, unit in measures if value is not None]
    return ", ".join(known) or counted(len(route.links), "hop")
