"""Random requests whose network has few links or none."""

import random
from dataclasses import replace
from itertools import combinations

from synth_evaluators.model import Design, Module, Settings
from synth_evaluators.scores import SCORES
from synth_search.constraints.choices import with_choices
from tests.networks import random_network
from tests.search.links.exhaustive import loss_of
from tests.search.problems import changed, posed


def random_design(problem, rng):
    design = Design()
    for _ in range(rng.randint(len(problem.network.nodes) - 2, len(problem.candidates))):
        if len(candidates := problem.addable(design)):
            design = design.adding(rng.choice(candidates.tolist()))
    return design


def sites_problem(seed, objective, nodes=5, candidates=8):
    """With reliable links or poor ones, failing nodes, risks, modules, a replacement and limits on degree."""
    rng = random.Random(seed)
    flows = not SCORES[objective].physical
    network = random_network(
        seed,
        nodes=nodes,
        candidates=candidates,
        demands=rng.randint(1, 8),
        capacities=flows and rng.random() < 0.5,
        managed=SCORES[objective].needs_stations,
    )
    pairs = list(combinations(range(len(network.nodes)), 2))
    rng.shuffle(pairs)
    kind, scale = rng.choice(["mixed", "equal", "reliable"]), rng.choice([[1], [1, 0.7, 1.3], [1, 1, 0]])

    def offered(at, link):
        link = replace(link, cost=link.cost * rng.choice(scale))
        if kind == "mixed":
            return link
        up = 0.9 if kind == "equal" else 1 - 0.001 * (link.cost + rng.random())
        source, target = pairs[at % len(pairs)]
        return replace(link, source=source, target=target, availability=up, reverse=None)

    links = [offered(*each) for each in enumerate(network.candidates)]
    if flows and rng.random() < 0.3:
        links = [replace(links[0], capacity=2, modules=(Module(40, 1),)), *links[2:]]
    network = replace(network, links=network.links[: rng.choice([0, 0, 1, 2])], candidates=tuple(links))
    if rng.random() < 0.2:
        network = replace(network, nodes=(replace(network.nodes[0], max_links=2), *network.nodes[1:]))
    some = tuple(sorted(rng.sample(range(len(network.nodes)), rng.randint(2, len(network.nodes)))))
    problem = posed(
        network,
        objective,
        links,
        Settings(terminals=rng.choice([None, None, some])),
        add=rng.choice([None, None, nodes - 1, nodes + 1]),
        budget=rng.choice([None, None, 9, 15.5]),
        survive=rng.choice([None, None, None, None, "link", "node"]),
        top=rng.choice([1, 3]),
        curve=rng.random() < 0.1,
    )
    if network.links and rng.random() < 0.3:
        problem = replace(
            problem, candidates=(*problem.candidates[:-1], problem.candidates[-1]._replace(replaces=0))
        )
    if rng.random() < 0.5:
        problem = changed(problem, target_loss=loss_of(problem, random_design(problem, rng)).value)
    return with_choices(problem.with_modules())
