"""Link searches on the SNDlib networks: proofs, gaps, what greedy loses, and networkx's augmentation."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import networkx

import synth
from synth.formats.named import named_files
from synth_evaluators import scores
from synth_evaluators.model import Network
from synth_search.candidates import candidate_links

from .measure import duration, print_table, require_agreement, timed

TIME_LIMIT = 3.0
LINK_COUNTS = (1, 3, 5, 10)
OBJECTIVE = "traffic_connectivity"
KNOWN_OPTIMA = (
    ("germany50", 3, 0.000423233015824),
    ("cost266", 3, 0.000328263270666),
    ("germany50", 5, 0.0000253406979),
)


def run() -> None:
    names = [name for name in named_files() if name.startswith("sndlib:")]
    networks = {name.removeprefix("sndlib:"): synth.load(name) for name in names}
    _optimize(networks["germany50"], 2)  # loads the kernels
    print_table(
        "Proofs for connectivity, at availability 0.99 with any pair as a candidate",
        ["Network", "Links", "Unavailability", "Outcome", "Designs scored", "Time"],
        (_known_optimum(*case) for case in KNOWN_OPTIMA),
    )
    print_table(
        f"The default search with a limit of {TIME_LIMIT:g} s: outcome, time, and greedy's extra loss",
        ["Network", "Candidates", *(f"--add {count}" for count in LINK_COUNTS)],
        (_searches(name, network) for name, network in networks.items()),
    )
    print_table(
        f"networkx.k_edge_augmentation, beside as many links of ours: {TIME_LIMIT:g} s for each ten links",
        ["Network", "k", "Links", "Their loss", "Our loss", "Ratio", "Their cost", "Our cost", "Our search"],
        (row for name, network in networks.items() for row in _beside_augmentation(name, network)),
    )


def _optimize(network: Network, count: int, strategy: str = "auto") -> Any:
    seconds = TIME_LIMIT * max(1, count / max(LINK_COUNTS))
    return synth.optimize(
        network, add=count, strategy=strategy, time_limit=seconds, scores=[OBJECTIVE], workers=1
    )


def _loss(network: Network) -> float:
    return scores.loss(network, OBJECTIVE).value


def _outcome(result: Any) -> str:
    if result.optimal:
        return "proved"
    return "no bound" if result.gap is None else f"gap {result.gap:.2%}"


def _known_optimum(name: str, count: int, known: float) -> list[object]:
    network = synth.load(f"sndlib:{name}", link_availability=0.99)
    options = {"max_length": "any", "objective": "connectivity", "scores": ["connectivity"], "workers": 1}
    seconds, result = timed(
        lambda: synth.optimize(network, add=count, strategy="exact", time_limit=60, **options)
    )
    found = result.designs[0].scores.unavailability
    require_agreement(f"the best {count} links on {name}", found, known, relative=1e-8)
    return [name, count, f"{found:.12g}", _outcome(result), f"{result.evaluated:,}", duration(seconds)]


def _searches(name: str, network: Network) -> list[object]:
    candidates = len(candidate_links(network, None)[0])
    return [
        name,
        f"{candidates:,}",
        *(_search(network, count) if candidates else "–" for count in LINK_COUNTS),
    ]


def _search(network: Network, count: int) -> str:
    seconds, result = timed(lambda: _optimize(network, count))
    greedy = _optimize(network, count, "greedy")
    extra = _loss(greedy.designs[0].network) / _loss(result.designs[0].network) - 1
    lost = f"+{max(extra, 0):.1%}" if greedy.stopped == "finished" else "greedy unfinished"
    return f"{_outcome(result)}, {duration(seconds)}, {lost}"


def _beside_augmentation(name: str, network: Network) -> Iterator[list[object]]:
    """networkx raises the edge connectivity by one, as far as the same candidates allow, at a low cost."""
    by_ends = {frozenset((link.source, link.target)): link for link in candidate_links(network, None)[0]}
    graph = networkx.Graph((link.source, link.target) for link in network.links)
    k = networkx.edge_connectivity(graph) + 1
    offered = {(link.source, link.target): link.cost for link in by_ends.values()}
    picked = networkx.k_edge_augmentation(graph, k, offered, partial=True) if offered else ()
    links = [by_ends[frozenset(ends)] for ends in picked]
    if links:
        theirs = _loss(replace(network, links=(*network.links, *links)))
        result = _optimize(network, len(links))
        best = result.designs[0]
        ours = _loss(best.network)
        costs = (f"{cost:,.0f}" for cost in (sum(link.cost for link in links), best.cost))
        outcome = _outcome(result)
        if result.gap is None:
            outcome = f"out of time at {len(best.added)} links"
        yield [name, k, len(links), f"{theirs:.3g}", f"{ours:.3g}", f"{theirs / ours:.2f}", *costs, outcome]
