"""What commodities that choose their routes step by step have in common."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

from ..model import Model
from ..plan import Path
from ..route_graphs import Routes, State, Step


def conserve(model: Model, variables: Mapping[Step, int], sent: Iterable[tuple[Routes, int, float]]) -> None:
    """What leaves a state, less what enters it, is what starts there less what ends there."""
    balance: dict[State, dict[int, float]] = defaultdict(dict)
    supply: dict[State, float] = defaultdict(float)
    for step, variable in variables.items():
        balance[step.tail][variable] = 1.0
        balance[step.head][variable] = -1.0
    for routes, left_out, amount in sent:
        if routes.start != routes.end:
            for state, signed in ((routes.start, amount), (routes.end, -amount)):
                balance[state][left_out] = signed
                supply[state] += signed
    for state, terms in balance.items():
        model.exactly("conserve", terms, supply[state])


def link_users(copies: Iterable[Mapping[Step, int]]) -> dict[int, dict[int, float]]:
    users: dict[int, dict[int, float]] = defaultdict(dict)
    for variables in copies:
        for step, variable in variables.items():
            for arc in step.arcs:
                users[arc // 2][variable] = 1.0
    return users


def steps_along(routes: Routes, steps: Mapping[Step, int], path: Path) -> list[Step]:
    arcs = set(path)

    def length(step: Step) -> float:
        return 1 if arcs.issuperset(step.arcs) and step in steps else math.inf

    return routes.graph.shortest(routes.start, routes.end, length) or []
