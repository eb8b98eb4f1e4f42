"""The `paths` and `cuts` methods beside `frontier`, on polska."""

from collections.abc import Iterator

import synth
from synth_evaluators.connectivity.classical import expand_cuts, expand_paths
from synth_evaluators.model.numbering import Elements

from .measure import best_time, duration, print_table, require_agreement

_EXPANSIONS = {"paths": expand_paths, "cuts": expand_cuts}
_TERMINALS = (("Gdansk", "Krakow"), ("Szczecin", "Rzeszow"), None)


def run() -> None:
    columns = ("Terminals", "Method", "Unavailability", "Sets", "Terms", "Time", "Against frontier")
    rows = (row for terminals in _TERMINALS for row in _rows(terminals))
    print_table("Polska by each method, with links at 0.99", columns, rows)


def _polska() -> synth.Network:
    return synth.load("sndlib:polska", link_availability=0.99)


def _rows(terminals: tuple[str, ...] | None) -> Iterator[tuple[object, ...]]:
    def score(method: str) -> tuple[float, float]:
        seconds, result = best_time(
            lambda network: synth.evaluate(
                network, terminals=terminals, method=method, scores="connectivity"
            ),
            _polska,
            repeats=7 if terminals else 3,
        )
        return seconds, result.scores.unavailability

    label = ", ".join(terminals or ["all"])
    frontier_seconds, frontier_loss = score("frontier")
    yield label, "frontier", f"{frontier_loss:.10e}", "", "", duration(frontier_seconds), "1"
    network = _polska()
    indices = [index for index, node in enumerate(network.nodes) if terminals is None or node.id in terminals]
    for method, expand in _EXPANSIONS.items():
        seconds, loss = score(method)
        require_agreement(f"polska by {method}", loss, frontier_loss)
        sets, products = expand(Elements(network), indices)
        ratio = f"{seconds / frontier_seconds:,.0f}× slower"
        yield label, method, f"{loss:.10e}", len(sets), len(products.terms), duration(seconds), ratio
