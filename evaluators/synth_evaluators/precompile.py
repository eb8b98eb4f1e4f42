"""The second process of a first run, which `warm_up` starts."""

import sys

from .model import DEFAULT_SETTINGS, Demand, Link, Network, Node


def compile_kernels(package: str) -> None:
    """Run a subpackage's usual kernels on a small network."""
    pairs = [(source, target) for source in range(5) for target in range(source)]
    network = Network(
        tuple(Node(str(node)) for node in range(5)),
        tuple(Link(*pair) for pair in pairs),
        demands=tuple(Demand(*pair) for pair in pairs),
    )
    if package == "flows":
        from .flows import admit

        _ = admit(network).hanging
    elif package == "connectivity":
        from .connectivity import pair_unavailability, unavailability

        unavailability(network, DEFAULT_SETTINGS)
        pair_unavailability(network, pairs, DEFAULT_SETTINGS)
    elif package == "graph":
        import numpy as np

        from .graph.cuts import likeliest_cuts

        likeliest_cuts(network, range(5), down=np.full(len(pairs) + 5, 0.1))


if __name__ == "__main__":
    import gc

    gc.set_threshold(50_000)  # as in the command: numba's many objects are long-lived
    for name in sys.argv[1:]:
        compile_kernels(name)
