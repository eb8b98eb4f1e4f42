"""How the result of `evaluate` reads."""

from synth_evaluators.scores import SCORES, Evaluation, default_objective
from synth_evaluators.wording import counted

from .. import figures
from ..api.evaluate import EvaluateResult
from ..presentation import Presentation
from . import scores
from .caveats import downtime_caveats, score_caveats, unmet_needs
from .flows import flow_tables, route_map_table, scene_of


def present(result: EvaluateResult) -> Presentation:
    found, counts = result._evaluation, result.network
    name = found.network.name or found.network.source or "The network"
    sizes = [(counts.nodes, "node"), (counts.links, "link"), (counts.demands, "demand")]
    size = ", ".join(counted(count, noun) for count, noun in sizes if count)
    route_map = () if result.route_map is None else (route_map_table(result.route_map),)
    return Presentation(
        title=f"Scores of {name}",
        headline=_verdict(found),
        tables=(scores.score_table(found, score_caveats(found)), *flow_tables(found), *route_map),
        scenes=(scene_of(name, found),),
        notes=(f"{name}: {size}.", *unmet_needs(result._asked, found), *downtime_caveats(found)),
        inexact=scores.inexact_lines([found]),
        assumptions=tuple(result.assumptions),
    )


def _verdict(found: Evaluation) -> str:
    parts = []
    if (loss := found.losses.get("connectivity")) is not None:
        terminals = found.settings.terminals
        who = (
            "all nodes"
            if terminals is None
            else "nodes " + ", ".join(found.network.nodes[node].id for node in terminals)
        )
        if loss.value == 1:
            parts.append(f"{'the terminals' if terminals is None else who} are never all joined")
        else:
            state = scores.state_in_words("connectivity", loss)
            parts.append(f"{who} are joined with probability {scores.value(loss).text}, which is {state}")
    elif limits := found.interval.get("connectivity"):
        parts.append(f"connectivity is not exact, but is proved to be from {figures.limits(*limits)}")
    leading = (default_objective(found.network).name, *(() if parts else found.losses))
    if name := next(
        (name for name in leading if name in found.losses and not SCORES[name].uses_terminals), None
    ):
        parts.append(f"{scores.label(name)} has {scores.state_in_words(name, found.losses[name])}")
    sentences = parts or ["no score that was asked for could be given"]
    return " ".join(f"{sentence[0].upper()}{sentence[1:]}." for sentence in sentences)
