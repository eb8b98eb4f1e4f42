"""Designs from a bare list of sites, and links where capacity binds, each beside plain greedy."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import synth

from .measure import duration, print_table, timed

EXAMPLES = Path(__file__).parents[1] / "examples"
TIME_LIMIT = 10


def run() -> None:
    synth.optimize(_sites("polska"), target=0.9999, workers=1)  # compiles the kernels
    synth.optimize(EXAMPLES / "utility.yaml", stations=1, add=1, strategy="greedy", workers=1)
    requests: list[tuple[str, Any, dict[str, Any]]] = [
        *((name, _sites(name), {"target": 0.9999}) for name in ("polska", "nobel-germany", "germany50")),
        ("polska", _sites("polska"), {"budget": 2300}),
        ("ten-sites.json", EXAMPLES / "ten-sites.json", {"target": 0.95}),
        *((f"{count} equal sites", _equal_sites(count), {"add": count * 3 // 2}) for count in (14, 16)),
        ("utility.yaml", EXAMPLES / "utility.yaml", {"stations": 2, "central": "NCC", "budget": 750}),
    ]
    print_table(
        f"The cost of reaching a target, or else the loss, with a limit of {TIME_LIMIT} s",
        ("Sites", "Options", "Greedy", "Ours", "Gap", "Time"),
        (_row(*request) for request in requests),
    )


def _sites(name: str) -> synth.Network:
    return replace(synth.load(f"sndlib:{name}"), links=(), demands=())


def _equal_sites(count: int) -> synth.Network:
    return synth.load({"nodes": [str(node) for node in range(count)]}, link_availability=0.9)


def _row(name: str, network: Any, options: dict[str, Any]) -> tuple[str, ...]:
    def search(strategy: str) -> Any:
        return synth.optimize(network, strategy=strategy, top=1, workers=1, time_limit=TIME_LIMIT, **options)

    def value(result: Any) -> str:
        best = result.designs[0]
        return (
            f"{best.cost:,.1f}"
            if "target" in options
            else f"{1 - getattr(best.scores, result.objective):.6g}"
        )

    seconds, ours = timed(lambda: search("auto"))
    words = " ".join(f"--{option} {each}" for option, each in options.items())
    gap = "proved" if ours.optimal else "none" if ours.gap is None else f"{ours.gap:.1%}"
    return name, f"`{words}`", value(search("greedy")), value(ours), gap, duration(seconds)
