"""Presentations built by hand, so that these tests need no engine."""

import random
from dataclasses import replace

from synth import figures
from synth.presentation import Curve, Presentation, Scene, Table
from synth_evaluators.model import Link, Network, Node, Placement
from tests.networks import ring

AWKWARD_NAMES = (
    "</script><b id=x>",
    '"><img src=x>',
    r"$\frac{a$ & $b$",
    "=1+1",
    "{{ 7*7 }}",
    "Київ",
    "東京",
    "القاهرة",
    "a\x1b[2J\x00\n\u202e\uffff\ud800",
)


def located(places, pairs=(), **fields):
    """Nodes at (lon, lat), or at None."""
    nodes = tuple(
        Node(f"Town {index}", lon=place and place[0], lat=place and place[1])
        for index, place in enumerate(places)
    )
    return Network(nodes, tuple(Link(a, b) for a, b in pairs), **fields)


def scattered(count, seed=0):
    rng = random.Random(seed)
    places = sorted((rng.uniform(5, 15), rng.uniform(47, 54)) for _ in range(count))
    return located(places, [(max(0, node - rng.randint(1, 4)), node) for node in range(1, count)])


def adding(label, network, source, target):
    built = replace(network, links=(*network.links, Link(source, target)))
    return Scene(label, built, added=(len(network.links),))


def only_a_map(*scenes):
    return Presentation("Title", "The answer.", scenes=scenes)


def two_designs():
    network = ring(6)
    losses = {"ten": 1e-1, "nine": 1e-7, "none": None, "two": 1e-3}
    return Presentation(
        "Best designs for a ring",
        "Adding 0–3 halves the downtime.",
        tables=(
            Table(
                "Designs",
                ("Name", "Downtime a year"),
                tuple((name, loss and figures.downtime(loss)) for name, loss in losses.items()),
            ),
            Table("Flows, worst first", ("Flow", "Hops"), tuple((f"f{n}", 100 - n) for n in range(100))),
        ),
        scenes=(adding("First", network, 0, 3), adding("Second", network, 1, 4), Scene("Before", network)),
        curves=(Curve("By cost", "Cost", "Hours", ((0, 9.9), (1, 5.5), (3, 3.7)), steps=True),),
        inexact=("q: the routes were truncated.",),
        assumptions=("Nodes never fail.",),
    )


def awkward():
    """Every text that a user can choose is awkward."""
    names, count = AWKWARD_NAMES, len(AWKWARD_NAMES)
    network = replace(ring(count), nodes=tuple(Node(name) for name in names))
    placement = Placement(0, (1,), tuple((node, node % 2) for node in range(2, count)))
    text = " ".join(names)
    return Presentation(
        text,
        text,
        tables=(Table(text, (names[3], text), tuple((name, 1) for name in names), (text,)),),
        scenes=tuple(
            Scene(name, network, placement=placement, weak_nodes={2: text}, marked_links={0: name})
            for name in names[:3]
        ),
        curves=(Curve(text, names[2], names[0], ((0, 1), (1, 2))),),
        notes=(text,),
        inexact=(text,),
        assumptions=(text,),
    )
