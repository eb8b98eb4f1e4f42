"""Random requests, and the slow, obvious search that the others are held to."""

import random
from dataclasses import replace
from itertools import combinations

import networkx
from hypothesis import settings

from synth_evaluators import scores
from synth_evaluators.model import Design, Settings
from synth_evaluators.scores import SCORES
from synth_search.ranking import TIE, Scored
from tests.networks import random_network
from tests.search.problems import asked, changed, posed


def examples(share):
    """That share of the profile's number of examples: each one here is a whole search."""
    return settings(max_examples=max(1, int(settings.default.max_examples * share)))


def random_problem(seed, objective, candidates=6):
    """A network with failing nodes, risks and unequal costs, under any mixture of the options."""
    rng = random.Random(seed)
    flows = not SCORES[objective].physical
    network = random_network(
        seed,
        **{"nodes": 4, "links": 4} if objective == "delivered" else {"links": 7},  # it lists every state
        candidates=candidates,
        demands=rng.randint(1, 5),
        capacities=flows and rng.random() < 0.5,
        managed=SCORES[objective].needs_stations or (flows and rng.random() < 0.5),
    )
    if rng.random() < 0.1:
        network = replace(network, links=())
    scale = rng.choice([[1], [1, 0.7, 1.3], [1, 1, 0]])
    priced = tuple(replace(link, cost=link.cost * rng.choice(scale)) for link in network.candidates)
    some = tuple(sorted(rng.sample(range(len(network.nodes)), rng.randint(2, len(network.nodes)))))
    problem = posed(
        replace(network, candidates=priced),
        objective,
        priced,
        Settings(terminals=rng.choice([None, some])),
        add=rng.choice([None, None, 0, 1, 2, 3, 4]),
        budget=rng.choice([None, None, 4, 7.5]),
        remove=min(rng.choice([0, 0, 0, 1, 2]), len(network.links)),
        survive=rng.choice([None, None, None, None, "link", "node", "risk"]),
        top=rng.choice([1, 3, 5]),
        curve=rng.random() < 0.3,
    )
    if asked(problem).remove:
        problem = changed(problem, links=priced[:4])
    if rng.random() < 0.3:
        some_links = tuple(sorted(rng.sample(range(len(problem.candidates)), 2)))
        problem = changed(
            problem, target_loss=loss_of(problem, Design(some_links)).value * rng.choice([1, 0.9])
        )
    return problem


def loss_of(problem, design):
    return scores.loss(problem.build(design), problem.objective, problem.settings)


def subsets(count, most):
    return [chosen for size in range(most + 1) for chosen in combinations(range(count), size)]


def survives(problem, design):
    network = problem.build(design)
    failures = [((), ())]
    if asked(problem).survive == "link":
        failures += [((), (link,)) for link in range(len(network.links))]
    if asked(problem).survive == "node":
        failures += [((node,), ()) for node in range(len(network.nodes))]
    if asked(problem).survive == "risk":
        failures += [
            tuple(
                [index for index, each in enumerate(elements) if risk in each.risks]
                for elements in (network.nodes, network.links)
            )
            for risk in range(len(network.risks))
        ]
    certain = {index for index, risk in enumerate(network.risks) if risk.probability == 1}
    dead = {at for at, node in enumerate(network.nodes) if not node.availability or certain & {*node.risks}}
    usable = [
        (at, link)
        for at, link in enumerate(network.links)
        if link.span_availability and not certain & {*link.risks} and not dead & {link.source, link.target}
    ]
    for nodes, links in failures:
        left = networkx.empty_graph(len(network.nodes))
        left.add_edges_from((link.source, link.target) for at, link in usable if at not in links)
        left.remove_nodes_from(nodes)
        terminals = set(problem.settings.terminals_of(network)) - set(nodes)
        if terminals and not terminals <= networkx.node_connected_component(left, min(terminals)):
            return False
    return True


def every_design(problem):
    """All those within the limits that survive, whether or not they reach the target."""
    designs = [
        Design(added, removed)
        for removed in combinations(range(len(problem.network.links)), asked(problem).remove)
        for added in subsets(len(problem.candidates), problem.most_links)
    ]
    return [
        Scored(design, loss_of(problem, design), problem.cost(design))
        for design in designs
        if problem.cost(design) <= problem.most_cost
        and (asked(problem).survive is None or survives(problem, design))
    ]


def designs_of(ranking):
    return [scored.design for scored in ranking]


def first_of(designs, *, cheapest):
    measures = [lambda scored: scored.loss, lambda scored: (scored.cost, scored.cost)]
    for measure in reversed(measures) if cheapest else measures:
        least = min(measure(scored)[1] for scored in designs)
        designs = [scored for scored in designs if measure(scored)[0] * (1 - TIE) <= least]
    return min(
        designs, key=lambda scored: (len(scored.design.added), scored.design.added, scored.design.removed)
    )


def in_order(designs, *, cheapest):
    left, order = list(designs), []
    while left:
        order.append(first_of(left, cheapest=cheapest))
        left.remove(order[-1])
    return order


def ranked(problem, designs):
    reaching = [scored for scored in designs if problem.reaches_target(scored.loss.value)]
    return in_order(reaching, cheapest=problem.seeks_cheapest)


def curve_of(problem, designs):
    most = ranked(problem, designs)[0].cost * (1 + 1e-10) if problem.seeks_cheapest else problem.most_cost
    budgets = sorted({scored.cost for scored in designs if scored.cost <= most})
    within = ([scored for scored in designs if scored.cost * (1 - TIE) <= budget] for budget in budgets)
    return list(dict.fromkeys(first_of(affordable, cheapest=False) for affordable in within))
