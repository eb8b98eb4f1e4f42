"""The second process of a first run, which `warm_up` starts."""

import sys

import numpy as np

from .model import DEFAULT_SETTINGS, Demand, Link, Network, Node


def compile_kernels(part: str) -> None:
    """Run the usual kernels of a subpackage or module on a small network."""
    pairs = [(source, target) for source in range(5) for target in range(source)]
    network = Network(
        tuple(Node(str(node)) for node in range(5)),
        tuple(Link(*pair) for pair in pairs),
        demands=tuple(Demand(*pair) for pair in pairs),
    )
    if part == "flows":
        from .flows import admit

        _ = admit(network).hanging
    elif part == "connectivity.layers":
        from .connectivity.plan import Plan
        from .connectivity.steps import STEP, Layout
        from .connectivity.sweep import sweep

        sweep(Plan(np.empty(0, np.int64), np.empty(0, STEP), Layout(0, 1, 0, 0, 0, 0, 1), (0,), 0.0), 10**6)
    elif part == "connectivity":
        from .connectivity import pair_unavailability, unavailability

        unavailability(network, DEFAULT_SETTINGS)
        pair_unavailability(network, pairs, DEFAULT_SETTINGS)
    elif part == "graph":
        from .graph.cuts import likeliest_cuts

        likeliest_cuts(network, range(5), down=np.full(len(pairs) + 5, 0.1))


if __name__ == "__main__":
    import gc

    gc.set_threshold(50_000)  # as in the command: numba's many objects are long-lived
    for name in sys.argv[1:]:
        compile_kernels(name)
