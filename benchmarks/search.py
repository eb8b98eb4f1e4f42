"""Link searches: loss and gap as time passes, beside plain greedy and networkx's augmentation, and proofs.

`python -m benchmarks.search PART [FILE=BUDGET …]` runs one part, with those files as more requests.
"""

import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import networkx

import synth
from synth_evaluators import scores, watch
from synth_evaluators.model import Network
from synth_search.candidates import candidate_links

from .measure import duration, print_table, require_agreement, timed

MOMENTS = (1, 10, 30)
PEER_SECONDS = 10
SURVEY_SECONDS = 10
Request = tuple[str, dict[str, float]]
REQUESTS: tuple[Request, ...] = (
    ("sndlib:giul39", {"add": 10}),
    ("sndlib:pioro40", {"add": 10}),
    ("topozoo:VtlWavenet2011", {"budget": 2500}),
    ("topozoo:Forthnet", {"budget": 3000}),
)
SURVEY: tuple[Request, ...] = (
    ("sndlib:cost266", {"budget": 8000}),
    ("sndlib:geant", {"budget": 15000}),
    ("sndlib:germany50", {"budget": 2000}),
    ("sndlib:janos-us-ca", {"budget": 9000}),
    ("sndlib:ta2", {"budget": 15}),
    ("sndlib:zib54", {"budget": 20}),
    ("topozoo:Bellcanada", {"budget": 8000}),
    ("topozoo:Dfn", {"budget": 2000}),
    ("topozoo:Garr201201", {"budget": 2500}),
    ("topozoo:Surfnet", {"budget": 700}),
    ("topozoo:TataNld", {"budget": 4000}),
    ("topozoo:Uninett2011", {"budget": 3000}),
)
KNOWN_OPTIMA = (
    ("germany50", 3, 0.000423233015824),
    ("cost266", 3, 0.000328263270666),
    ("germany50", 5, 0.0000253406979),
)


def run() -> None:
    _load_kernels()
    for part in PARTS.values():
        part(REQUESTS)


def _over_time(requests: Sequence[Request]) -> None:
    print_table(
        "Loss and gap as time passes",
        ["Request", *(f"{moment} s" for moment in MOMENTS), "Links"],
        (_standings(*request) for request in requests),
    )


def _peers(requests: Sequence[Request]) -> None:
    print_table(
        f"The same requests by plain greedy, in up to {PEER_SECONDS} s, and by networkx.k_edge_augmentation",
        [
            "Request",
            "Greedy's loss",
            "Links",
            "Time",
            "networkx's loss",
            "Links",
            "Cost",
            "Ours for that, in 3 s",
        ],
        ([_label(*request), *_plain_greedy(*request), *_augmentation(*request)] for request in requests),
    )


def _survey(_: Sequence[Request]) -> None:
    def row(name: str, limits: dict[str, float]) -> list[object]:
        result = _optimize(name, SURVEY_SECONDS, **limits)
        return [_label(name, limits), len(result.designs[0].added), _outcome(result)]

    print_table(
        f"Other networks, after {SURVEY_SECONDS} s",
        ["Request", "Links", "Loss and gap"],
        (row(*request) for request in SURVEY),
    )


def _proofs(_: Sequence[Request]) -> None:
    print_table(
        "Proofs for connectivity, at availability 0.99 with any pair as a candidate",
        ["Network", "Links", "Unavailability", "Designs scored", "Time"],
        (_known_optimum(*case) for case in KNOWN_OPTIMA),
    )


PARTS = {"time": _over_time, "peers": _peers, "survey": _survey, "proofs": _proofs}


class _Log:
    """What the line of progress says of the best design at each moment."""

    def __init__(self) -> None:
        self._started = watch.clock()
        self.shown = dict.fromkeys(MOMENTS, "no design")

    def progress(self, task: str, done: float, total: float | None) -> None:
        if standing := re.match(r"Best loss (.*?)\. ", task):
            self.shown |= {at: standing[1] for at in MOMENTS if at >= watch.clock() - self._started}

    def notice(self, text: str) -> None:
        pass


def _standings(name: str, limits: dict[str, float]) -> list[object]:
    network, log = synth.load(name), _Log()
    with watch.watching(log):
        result = _optimize(network, MOMENTS[-1], **limits)
    earlier = [log.shown[moment] for moment in MOMENTS[:-1]]
    return [_label(name, limits), *earlier, _outcome(result), len(result.designs[0].added)]


def _plain_greedy(name: str, limits: dict[str, float]) -> list[object]:
    seconds, result = timed(lambda: _optimize(name, PEER_SECONDS, strategy="greedy", **limits))
    last = result._outcome.findings.stages[-1]
    ended = duration(seconds) if result.stopped == "finished" else "unfinished"
    return [f"{last.loss.value:.4g}", len(last.design.added), ended]


def _augmentation(name: str, limits: dict[str, float]) -> list[object]:
    """networkx raises the edge connectivity by one, as far as the same candidates allow, at a low cost."""
    network = synth.load(name)
    by_ends = {frozenset((link.source, link.target)): link for link in candidate_links(network, None)[0]}
    graph = networkx.Graph((link.source, link.target) for link in network.links)
    offered = {(link.source, link.target): link.cost for link in by_ends.values()}
    try:
        picked = list(networkx.k_edge_augmentation(graph, networkx.edge_connectivity(graph) + 1, offered))
    except networkx.NetworkXUnfeasible:
        return ["infeasible", "–", "–", "–"]
    links = [by_ends[frozenset(ends)] for ends in picked]
    cost = sum(link.cost for link in links)
    ours = _optimize(network, 3, **({"add": len(links)} if "add" in limits else {"budget": cost}))
    theirs = scores.loss(replace(network, links=(*network.links, *links)), ours.objective).value
    return [f"{theirs:.4g}", len(links), f"{cost:,.0f}", _outcome(ours)]


def _known_optimum(name: str, count: int, known: float) -> list[object]:
    network = synth.load(f"sndlib:{name}", link_availability=0.99)
    options = {"max_length": "any", "objective": "connectivity", "scores": ["connectivity"], "workers": 1}
    seconds, result = timed(
        lambda: synth.optimize(network, add=count, strategy="exact", time_limit=60, **options)
    )
    found = result.designs[0].scores.unavailability
    require_agreement(f"the best {count} links on {name}", found, known, relative=1e-8)
    ended = duration(seconds) if result.stopped == "proved" else "not proved"
    return [name, count, f"{found:.12g}", f"{result.evaluated:,}", ended]


def _optimize(network: Network | str, seconds: float, **options: Any) -> Any:
    return synth.optimize(network, time_limit=seconds, top=1, workers=1, scores=["connectivity"], **options)


def _outcome(result: Any) -> str:
    loss = f"{result._outcome.designs[0].scored.loss.value:.4g}"
    if result.optimal:
        return f"{loss}, proved"
    return loss if result.gap is None else f"{loss}, gap {result.gap:.2%}"


def _label(name: str, limits: dict[str, float]) -> str:
    options = " ".join(f"--{option} {value:g}" for option, value in limits.items())
    return f"{Path(name).stem.rpartition(':')[2]} `{options}`"


def _load_kernels() -> None:
    _optimize("sndlib:nobel-eu", 2, add=10, gap=0.5)


if __name__ == "__main__":
    _load_kernels()
    files = [(name, {"budget": float(budget)}) for name, budget in (each.split("=") for each in sys.argv[2:])]
    PARTS[sys.argv[1]]([*files, *REQUESTS])
