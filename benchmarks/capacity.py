"""The cheapest modules for split flows, beside a plain arc-flow model. Both run on HiGHS alone."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import synth
from synth_evaluators import watch
from synth_evaluators.model import Module, Network
from synth_search.milp import Milp, Row

from .measure import print_table

NETWORKS = ("sndlib:nobel-germany", "sndlib:nobel-eu", "sndlib:cost266")
TIME_LIMIT = 12.0
_LARGER, _DEARER = 4, 2.5  # the second module, beside the first


def run() -> None:
    print_table(
        f"The cheapest modules in {TIME_LIMIT:g} s",
        ("Network", "Nodes", "Demands", "Plain cost", "Plain gap", "Our cost", "Our gap", "Ours / plain"),
        _rows(),
    )


def for_sale(network: Network) -> Network:
    """With nothing installed. One small module on each link adds up to the traffic. Prices go by length."""
    size = math.ceil(sum(demand.rate for demand in network.demands) / len(network.links))
    links = []
    for link in network.links:
        price = round(100 + (link.length_km or 0))
        modules = (Module(size, price), Module(size * _LARGER, price * _DEARER))
        links.append(replace(link, capacity=0.0, shared_capacity=True, modules=modules))
    demands = tuple(replace(demand, two_way=False) for demand in network.demands)
    return replace(network, links=tuple(links), demands=demands)


def plain_arc_flow(network: Network) -> tuple[float, float]:
    """The cost and the bound from one flow for each source, with the solver's own cuts and heuristics."""
    unit, nodes = network.links[0].modules[0].capacity, len(network.nodes)
    sent = np.zeros((nodes, nodes))
    for demand in network.demands:
        sent[demand.source, [demand.source, demand.target]] += demand.rate / unit, -demand.rate / unit
    ends = np.array([(link.source, link.target) for link in network.links])
    tails, heads, most = ends.ravel(), ends[:, ::-1].ravel(), math.ceil(sent.trace())
    prices = np.array([module.cost for link in network.links for module in link.modules])
    milp = Milp(presolve="on")
    counts = milp.add_columns(prices, 0, most, whole=True).reshape(-1, 2)
    amounts = milp.add_columns(np.zeros(nodes * len(tails)), 0, most).reshape(nodes, -1)
    for node in range(nodes):
        signs = (tails == node) * 1.0 - (heads == node)
        at = np.flatnonzero(signs)
        milp.add_rows(
            Row(own[at], signs[at], net, net) for own, net in zip(amounts, sent[:, node], strict=True)
        )
    for link, modules in enumerate(counts):
        loads = amounts[:, 2 * link : 2 * link + 2].ravel()
        milp.add_rows([Row([*loads, *modules], [*[1.0] * len(loads), -1.0, -_LARGER], most=0.0)])
    with watch.time_limit(TIME_LIMIT):
        values, bound, *_ = milp.solve()
    return math.inf if values is None else float(prices @ values[: len(prices)]), max(bound, 0.0)


def _rows() -> Iterator[tuple[object, ...]]:
    for name in NETWORKS:
        network = for_sale(synth.load(name))
        cost, bound = plain_arc_flow(network)
        options = {"split": True, "solver": "HiGHS", "top": 1, "workers": 1, "scores": ["q"]}
        ours = synth.optimize(network, strategy="ilp", time_limit=TIME_LIMIT, **options).solver_proof
        if max(bound, ours.bound) > min(cost, ours.value) * (1 + 1e-9):
            raise AssertionError(f"{name}: a design of one model beats the other's bound")
        plain = f"{cost:,.0f}", f"{1 - bound / cost:.1%}"
        sizes = len(network.nodes), len(network.demands)
        yield (name, *sizes, *plain, f"{ours.value:,.0f}", f"{ours.gap:.1%}", f"{ours.value / cost:.2f}")
