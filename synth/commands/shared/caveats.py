"""What a reader must know beside a score or a proof."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from synth_evaluators import watch
from synth_evaluators.connectivity import terminal_floor
from synth_evaluators.model import LimitError
from synth_evaluators.scores import SCORES, Evaluation
from synth_evaluators.wording import counted, listed

from ... import figures
from ...assumptions import perfect_nodes_note
from .flows import flow_name, rate_text
from .records import Names, element_record

if TYPE_CHECKING:
    from synth_evaluators.model import Route


_SHORTFALL_SHARE = 0.5  # of the time left
ADVICE = "To count traffic lost for lack of room, give --scores delivered. To prevent it, optimize --carry."
STOPS = {
    "time limit": "The search reached its time limit",
    "interrupted": "The search was interrupted",
    "gap reached": "The search reached the gap that was asked for",
}


def downtime_caveats(found: Evaluation, objective: str = "connectivity") -> tuple[str, ...]:
    notes = [note] if (note := perfect_nodes_note(found.network)) else []
    if objective == "connectivity" and objective in found.losses:
        notes += _floor_note(found)
    return tuple(notes)


def _floor_note(found: Evaluation) -> list[str]:
    """Many short outages of single sites make a long one for "all terminals joined"."""
    network = found.network
    terminals = found.settings.terminals_of(network)
    if not (floor := terminal_floor(network, terminals)):
        return []
    own = [loss for terminal in terminals if (loss := terminal_floor(network, (terminal,)))]
    least, most = (figures.downtime(loss).text for loss in (min(own), max(own)))
    if len(own) == 1:
        outages = f"One terminal is itself down for {most} a year"
    else:
        outages = (
            f"{len(own):,} terminals are themselves down for {'up to ' * (least != most)}{most} a year each. "
            f"Together that makes {figures.downtime(floor).text}"
        )
    return [f"{outages}, so no new link can raise connectivity above {figures.availability(floor).text}."]


def capacity_caveats(found: Evaluation) -> tuple[str, ...]:
    """For the opening lines: what is blocked, and where `q` counts on room that is not there."""
    return (*_blocked_note(found), *shortfall_note(found))


def _blocked_note(found: Evaluation) -> list[str]:
    if not any(map(found.blocked_share, found.losses)):
        return []
    network, flows = found.network, found.admission.flows
    blocked = sorted((flows[index] for index in found.admission.blocked), key=lambda flow: -flow.rate)
    names = listed(list(dict.fromkeys(flow_name(network, flow) for flow in blocked)), 5)
    lost, offered = (sum(flow.rate for flow in some if flow.kind == "demand") for some in (blocked, flows))
    amount = f", {figures.amount(lost).text} of {rate_text(network, offered)} of traffic" if lost else ""
    return [f"Blocked with nothing down{amount}: {names}."]


def work_out_shortfall(found: Evaluation) -> None:
    """Do it now, inside the command's time limit, and not when the result is first shown."""
    if _may_fall_short(found) and not watch.attempt(lambda: shortfall_note(found), _SHORTFALL_SHARE):
        found.give_up("shortfall", LimitError(f"{watch.cause_of_stop()} came first"))


def shortfall_note(found: Evaluation, failure: str = "single failure") -> list[str]:
    if not _may_fall_short(found):
        return []
    network = found.network
    score = "q" if "q" in found.losses else "q_ikc"
    try:
        worst = found.shortfall
    except LimitError as error:
        return [f"{score} lets demands share spare capacity. That is not checked: {error.problem}.", ADVICE]
    among = f" among the {worst.tried:,} busiest elements" if worst.tried < worst.possible else ""
    if worst.failure is None:
        if found.admission.outcomes["routes"].max(initial=0) < 2:  # with no backup, there is no such promise
            return []
        safe = f"The backup routes have room after any {failure}{among}."
        return [safe, ADVICE] if among else [safe]
    name = Names(network).full(element_record(network, worst.failure))
    return [
        f"The backup routes lack room, which {score} does not count. The worst {failure}{among} for that is "
        f"{name}, which loses {rate_text(network, worst.rate)} ({counted(worst.demands, 'demand')}).",
        ADVICE,
    ]


def _may_fall_short(found: Evaluation) -> bool:
    return found.network.has_capacities and not {"q", "q_ikc"}.isdisjoint(found.losses)


def score_caveats(found: Evaluation) -> list[str]:
    own = (score.caveat(found) for score in found.standing if score.caveat)
    return [*filter(None, own), *(_flow_caveats(found) if found.has_flows else ())]


def unmet_needs(asked: Iterable[str], found: Evaluation) -> list[str]:
    """Why the scores that were named and do not apply are missing."""
    needs = {name: SCORES[name].missing(found.network) for name in asked}
    return [f"{name} is not given: it needs {missing}." for name, missing in needs.items() if missing]


def _flow_caveats(found: Evaluation) -> list[str]:
    admission = found.admission
    flows = counted(len(admission.flows), "flow")
    hanging, blocked = len(admission.hanging), len(admission.blocked)
    verb, whose = ("depends", "its") if hanging < 2 else ("depend", "their")
    count = f"{hanging:,}" if hanging else "none"
    notes = [f"Of {flows}, {count} {verb} on a single link, node or risk between {whose} ends."]
    if hanging:
        notes[0] += f" {_hanging_example(found)}"
    if unscored := hanging - len(admission.hanging_on_fallible):
        which = "That element" if unscored == hanging else f"For {unscored:,} of them, that element"
        notes[0] += f" {which} is taken never to fail, so no score shows the danger."
    if blocked:
        if all(admission.flows[index].pins == () for index in admission.blocked):
            why = "An empty list of paths does that, which is how the ILP leaves a flow out."
        elif found.network.has_capacities:
            why = "Where room ran out, their order decided which: synth route looks for a better routing."
        else:
            why = "No capacity is at fault: the links, pins and routing limits leave no route."
        notes.append(f"Of {flows}, {blocked:,} {'is' if blocked == 1 else 'are'} blocked. {why}")
    return notes


def _hanging_example(found: Evaluation) -> str:
    """What one flow hangs on. A flow with several routes comes first, since it looks protected."""
    network, admission = found.network, found.admission
    hanging = admission.hanging
    several = admission.outcomes["routes"] > 1
    routes = admission.routes(next((flow for flow in hanging if several[flow]), hanging[0]))
    source, target = (network.nodes[routes[0].nodes[end]] for end in (0, -1))

    def elements(route: "Route") -> list[str]:
        nodes = [network.nodes[node] for node in route.nodes[1:-1]]
        links = [network.links[link] for link in route.links]
        risks = {risk for part in (nodes, links) for each in part for risk in each.risks}
        return [
            *(node.id for node in nodes),
            *(
                f"the risk {network.risks[risk].id}"
                for risk in sorted(risks - {*source.risks, *target.risks})
            ),
        ]

    first, *others = map(elements, routes)
    shared = next((name for name in first if all(name in other for other in others)), "the link between them")
    subject = {1: "The only route", 2: "Both routes"}.get(len(routes), f"All {len(routes):,} routes")
    return f"{subject} from {source.id} to {target.id} {'cross' if others else 'crosses'} {shared}."
