"""The checker finds each kind of fault."""

from dataclasses import replace

import pytest

from synth_evaluators.flows import Flow
from synth_evaluators.model import Pin, Risk, Route, Routing
from synth_search.ilp.checker import Part, faults
from synth_search.problem import RoutingModel
from tests.networks import graph, link

NETWORK = replace(
    graph([(0, 1), (1, 2)]),
    links=(
        link(0, 1, capacity=3, risks=(0,)),
        link(1, 2),
        link(0, 2, risks=(0,), capacity=3, shared_capacity=True),
        link(2, 0, one_way=True),
        link(0, 1),
        link(1, 2),
    ),
    risks=(Risk("duct", 0.1),),
)
FLOW = Flow(0, 2, "demand", 2.0, 1, 0, None, None)
ROUND, DIRECT, TWIN = Route((0, 1, 2), (0, 1)), Route((0, 2), (2,)), Route((0, 1, 2), (4, 5))


def check(*parts, network=NETWORK, flow=FLOW, removed=(), **rules):
    return faults(network, [flow], [parts], RoutingModel(**rules), removed)


def test_sound_routings_pass():
    assert check() == check(Part(2, (ROUND,))) == []
    assert (
        check(Part(2, (ROUND, TWIN)), backup="link") == check(Part(2, (ROUND, DIRECT)), backup="node") == []
    )
    assert check(Part(1, (ROUND,)), Part(0.5, (DIRECT,)), split=True) == []


@pytest.mark.parametrize(
    ("part", "changes", "fault"),
    [
        (Part(1, (ROUND,)), {}, "is split"),
        (Part(3, (ROUND,)), {"split": True}, "more than its rate"),
        (Part(2, (Route((0, 1), (0,)),)), {}, "does not join its ends"),
        (Part(2, (Route((0, 1, 0, 2), (0, 4, 2)),)), {}, "a loop"),
        (Part(2, (Route((0, 2), (3,)),)), {}, "does not run that way"),
        (Part(2, (ROUND,)), {"removed": (1,)}, "does not run that way"),
        (Part(2, (ROUND,)), {"flow": FLOW._replace(max_hops=1)}, "too many hops"),
        (
            Part(2, (ROUND,)),
            {"network": replace(NETWORK, routing=Routing(max_weight=1.5))},
            "too much weight",
        ),
        (Part(2, (ROUND,)), {"flow": FLOW._replace(pins=(Pin(*TWIN),))}, "leaves its pinned routes"),
        (Part(2, (ROUND,)), {"backup": "link"}, "has 1 routes"),
        (Part(2, (ROUND, ROUND)), {"backup": "link"}, "not link-disjoint"),
        (Part(2, (ROUND, TWIN)), {"backup": "node"}, "not node-disjoint"),
        (Part(2, (ROUND, DIRECT)), {"backup": "risk"}, "not risk-disjoint"),
        (Part(2, (ROUND,)), {"max_utilization": 0.5}, "link 0–1 carries 2"),
    ],
)
def test_each_fault_is_found(part, changes, fault):
    (found,) = check(part, **changes)
    assert fault in found


def test_a_node_and_a_shared_capacity_count_both_ways():
    nodes = (replace(NETWORK.nodes[0], capacity=3), *NETWORK.nodes[1:])
    flows = [FLOW, FLOW._replace(source=2, target=0)]
    routed = [[Part(2, (DIRECT,))], [Part(2, (Route((2, 0), (2,)),))]]
    found = faults(replace(NETWORK, nodes=nodes), flows, routed, RoutingModel())
    assert [fault.split(" carries")[0] for fault in found] == ["node 0", "link 0–2"]
