"""Searches of every kind, for the tests that run them on workers or resume them."""

from dataclasses import replace
from functools import cache

import synth
from tests.networks import EXAMPLES, example, grid, ring

SEARCHES = {
    "greedy for q": (lambda: synth.load("sndlib:polska"), {"add": 2, "objective": "q", "strategy": "greedy"}),
    "local search": (lambda: ring(9), {"add": 3, "strategy": "local", "seed": 4}),
    "proof with a curve": (lambda: grid(3, 0.9), {"add": 3, "curve": True, "strategy": "exact"}),
    "rewiring": (lambda: example("ring"), {"add": 2, "remove": 1}),
    "cheapest": (lambda: example("ring"), {"target": 0.99, "survive": "link"}),
    "from nothing": (lambda: synth.load(EXAMPLES / "ten-sites.json"), {"target": 0.9, "top": 2}),
    "unblocking": (lambda: example("utility"), {"budget": 430, "strategy": "exact", "top": 2}),
    "stations": (lambda: replace(example("managed"), routes=()), {"stations": 1}),
    "stations and links": (lambda: ring(5), {"stations": 1, "add": 1}),
}


def search(name, **equipment):
    network, options = SEARCHES[name]
    return synth.optimize(network(), **options, **equipment)


@cache
def answer_alone(name):
    return answer_of(search(name, workers=1))


def answer_of(result):
    """A result without the count of designs scored, which depends on the order of the work."""
    whole = result if isinstance(result, dict) else result.to_dict()
    return {key: value for key, value in whole.items() if key != "evaluated"}
