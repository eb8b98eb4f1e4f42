"""The best design as an order: each link and module with its count, its price, and what calls for it."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from synth_evaluators import watch
from synth_evaluators.model import Design, Link, Upgrade
from synth_evaluators.model.numbering import Numbering
from synth_evaluators.wording import counted, listed
from synth_search.constraints import Carry, Target
from synth_search.problem import Problem
from synth_search.solve import Proposal

from ... import figures
from ...presentation import Table
from ...results import Record
from ..shared.flows import rate_text
from ..shared.records import ElementRecord, Ends, Names, element_record, ends_of

_LINKS_IN_THE_HEADLINE = 3
_EXEMPTIONS_SHOWN = 8


class OrderLine(Ends):
    work: str  # "remove", "add" or "modules"
    id: str | None
    count: int
    capacity: float | None  # of each; None when unlimited
    price: float  # of each
    cost: float
    load: float | None  # of the busier direction, at its worst under --carry; None where flows play no part
    failure: ElementRecord | None  # that brings that load
    reason: str
    _name: str
    _link: Link  # as built


class ExemptFlow(Ends):
    id: str | None
    kind: str
    rate: float


class Exemption(Record):
    failure: ElementRecord
    flows: list[ExemptFlow]


class _Load(NamedTuple):
    amount: float
    failure: ElementRecord | None = None


def order_of(problem: Problem, proposal: Proposal) -> list[OrderLine]:
    network, design, built = problem.network, proposal.scored.design, proposal.evaluation.network
    existing, names = len(network.links), built.link_names(built.links)
    numbers = [link for link in range(existing + len(design.added)) if link not in design.removed]
    loads = watch.attempt(partial(_loads, problem, proposal))
    old_names, lines = network.link_names(network.links), []
    replacing = {problem.candidates[index].replaces: at for at, index in enumerate(design.added, existing)}

    def add_line(
        work: str, link: Link, name: str, each: tuple[int, float, float], reason: str, load: _Load | None
    ) -> None:
        count, capacity, price = each
        limit = capacity if capacity < np.inf else None
        amount, failure = load or (None, None)
        lines.append(
            OrderLine(
                *ends_of(network, link),
                work,
                link.id,
                count,
                limit,
                price,
                count * price,
                amount,
                failure,
                reason,
                name,
                link,
            )
        )

    for number in design.removed:
        link = network.links[number]
        reason = (
            f"Replaced by {names[numbers.index(replacing[number])]}"
            if number in replacing
            else "For --remove"
        )
        add_line("remove", link, old_names[number], (1, link.capacity, 0.0), reason, None)
    for place, number in enumerate(numbers):
        link, load = built.links[place], loads[place] if loads else None
        if number >= existing:
            index = design.added[number - existing]
            each = 1, problem.new_links[index].capacity, problem.candidates[index].cost
            judge = partial(_breach_without, problem, design, index)
            breach = watch.attempt(judge) if set(map(type, problem.requirements)) - {Target} else ""
            reason = _cut_short() if breach is None else breach or _for_the_score(problem, proposal, load)
            add_line("add", link, names[place], each, reason, load)
        for bought in (each for each in design.upgrades if each.link == number):
            module = link.modules[bought.module]
            reason = _for_the_load(problem, proposal, link, bought, load)
            add_line(
                "modules", link, names[place], (bought.count, module.capacity, module.cost), reason, load
            )
    return lines


def order_tables(order: list[OrderLine]) -> tuple[Table, Table]:
    """The order, and for files the particulars of its links."""
    rows = tuple(
        (
            line.work,
            line._name,
            line.count,
            figures.amount(np.inf if line.capacity is None else line.capacity),
            *(None if line.work == "remove" else figures.amount(each) for each in (line.price, line.cost)),
            line.reason,
        )
        for line in order
    )
    bought = [line for line in order if line.work != "remove"]
    counts = [
        (sum(line.count for line in bought if line.work == work), noun)
        for work, noun in (("add", "link"), ("modules", "module"))
    ]
    total = figures.amount(sum(line.cost for line in bought)).text
    notes = (
        (f"In all, {' and '.join(counted(*each) for each in counts if each[0])} for {total}.",)
        if bought
        else ()
    )
    in_headline = len(order) <= _LINKS_IN_THE_HEADLINE and all(
        line.reason.startswith(("Improves", "For --")) for line in order
    )
    columns = ("Work", "Link", "Count", "Capacity of each", "Price of each", "Cost", "What calls for it")
    links = {line._name: line for line in reversed(order)}
    particulars = tuple(
        (
            "upgrade" if line.work == "modules" else line.work,
            line._name,
            None if line._link.length_km is None else figures.amount(line._link.length_km),
            figures.availability(1 - line._link.span_availability),
            figures.amount(line._link.capacity),
            None
            if line.work == "remove"
            else figures.amount(sum(each.cost for each in order if each._link is line._link)),
        )
        for line in reversed(links.values())
    )
    return (
        Table("What to order", columns, rows, notes, terminal_rows=0 if in_headline else None),
        Table(
            "The best design, link by link",
            ("Work", "Link", "Length (km)", "Availability", "Capacity", "Cost"),
            particulars,
            terminal_rows=0,
        ),
    )


def exemptions_of(problem: Problem, proposal: Proposal) -> list[Exemption] | None:
    """Under --carry: the flows that each failure leaves no route even with unlimited capacity."""
    if (carry := problem.constraint(Carry)) is None:
        return None
    with watch.off_the_clock():  # without them, the answer would promise too much
        return watch.attempt(partial(_exemptions, problem, carry.kind, proposal))


def _exemptions(problem: Problem, kind: str, proposal: Proposal) -> list[Exemption]:
    from synth_search.carrying.judge import judge_for

    judge, built, found = (
        judge_for(problem, kind, proposal.scored.design),
        proposal.evaluation.network,
        [],
    )
    for failure in judge.failures:
        flows = [judge.flows[index] for index in np.flatnonzero(judge.exempt(failure))]
        ids = (None if flow.demand is None else built.demands[flow.demand].id for flow in flows)
        records = [
            ExemptFlow(*ends_of(built, flow), id_, flow.kind, flow.rate)
            for flow, id_ in zip(flows, ids, strict=True)
        ]
        if records:
            found.append(Exemption(element_record(built, Numbering(built).element(failure)), records))
    return found


def exemption_table(exemptions: list[Exemption] | None, proposal: Proposal) -> Table:
    names = Names(proposal.evaluation.network)
    rows = tuple(
        (
            names.full(each.failure),
            len(each.flows),
            figures.amount(sum(flow.rate for flow in each.flows)),
            listed([flow.id or f"{flow.from_} → {flow.to}" for flow in each.flows], 3),
        )
        for each in sorted(exemptions or (), key=lambda each: -sum(flow.rate for flow in each.flows))
    )
    note = (
        "These have no route even with unlimited capacity, so --carry asks nothing for them. See --survive."
    )
    columns = ("Failure", "Flows", "Traffic", "Which")
    return Table("Flows that are exempt", columns, rows, (note,), terminal_rows=_EXEMPTIONS_SHOWN)


def _loads(problem: Problem, proposal: Proposal) -> list[_Load] | None:
    """By link of the built network: the load that comes nearest to its capacity."""
    design, built = proposal.scored.design, proposal.evaluation.network
    if carry := problem.constraint(Carry):
        from synth_search.carrying.catalogue import catalogue_of
        from synth_search.carrying.judge import NOTHING, judge_for

        loads, causes = judge_for(problem, carry.kind, design).peaks(
            catalogue_of(problem).sizing(design).counts
        )
        element = Numbering(built).element
        failures = [
            [None if at == NOTHING else element_record(built, element(at)) for at in row]
            for row in causes.tolist()
        ]
    elif design.upgrades or design.pinning:
        ways = proposal.evaluation.admission.link_load
        loads, failures = np.column_stack((ways, ways.sum(axis=1))), [[None] * 3] * len(ways)
    else:
        return None
    found = []
    for link, load, failure in zip(built.links, loads.tolist(), failures, strict=True):
        way = max(
            range(2 + link.shared_capacity), key=lambda way: (load[way] - link.capacities[way], load[way])
        )
        found.append(_Load(load[way], failure[way]))
    return found


def _breach_without(problem: Problem, design: Design, candidate: int) -> str:
    """The requirement that the design would fail without this link. Pinned routes cannot be judged so."""
    whole = replace(design, upgrades=(), pinning=None) if design.pinning else problem.as_candidates(design)
    replaced = {problem.candidates[index].replaces for index in design.added}
    fewer = replace(whole, removed=tuple(link for link in design.removed if link not in replaced)).dropping(
        candidate
    )
    fewer = fewer.dropping(*problem.lacking_their_link(fewer, fewer.added))
    judged = (each for each in problem.requirements if each.monotone or not design.pinning)
    breach = next(filter(None, (each.breach(problem, fewer) for each in judged)), None)
    return f"Without it, {breach}" if breach else ""


def _for_the_score(problem: Problem, proposal: Proposal, load: _Load | None) -> str:
    if proposal.scored.design.pinning and load and load.amount:
        return _in_words(proposal, load)
    return f"Improves {problem.objective}" if not proposal.scored.design.pinning else "For backup routes"


def _for_the_load(
    problem: Problem, proposal: Proposal, link: Link, bought: Upgrade, load: _Load | None
) -> str:
    if load is None:
        return _cut_short()
    words, limit = _in_words(proposal, load), problem.routing_model.max_utilization
    least = min(link.capacity, link.reverse_capacity) - link.modules[bought.module].capacity
    if load.amount > least * limit:
        return words if limit == 1 else f"{words}, within --max-utilization"
    return f"{words}, and room for backup routes"


def _cut_short() -> str:
    return f"Not worked out, because of {watch.cause_of_stop()}"


def _in_words(proposal: Proposal, load: _Load) -> str:
    when = (
        "" if load.failure is None else f" when {Names(proposal.evaluation.network).full(load.failure)} fails"
    )
    return f"A load of {rate_text(proposal.evaluation.network, load.amount)}{when}"
