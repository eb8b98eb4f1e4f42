"""Whether a design carries its flows after each single failure, by the rerouting that `analyze` does."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from synth_evaluators.flows.flow_list import Flow, as_flows
from synth_evaluators.flows.readmission import Readmitter
from synth_evaluators.lazy import cached_property
from synth_evaluators.model import Design, Network
from synth_evaluators.model.network import without_capacities
from synth_evaluators.model.numbering import Element, Numbering
from synth_evaluators.model.structure import Flags, Floats, Ints

from ..problem import Problem, kept
from .catalogue import Sizing, catalogue_of

NOTHING = -1  # the failure with nothing down
_LINK_SETS_KEPT = 6


class Breach(NamedTuple):
    failure: int  # a position in the built network
    flows: Ints  # that get no route and are not exempt, in admission order
    link_load: Floats  # [link of the built network, way]
    node_load: Floats
    arcs_down: Flags  # likewise
    nodes_down: Flags


def position_of(network: Network, element: Element) -> int:
    numbering = Numbering(network)
    return {"link": 0, "node": numbering.first_node, "risk": numbering.first_risk}[
        element.kind
    ] + element.number


def failures_of(network: Network, kind: str) -> list[int]:
    first = position_of(network, Element(kind, 0))
    count = len({"link": network.links, "node": network.nodes, "risk": network.risks}[kind])
    return [NOTHING, *range(first, first + count)]


class Judge:
    """For one set of links, with any modules on them."""

    def __init__(self, problem: Problem, kind: str, links: Design, *, beside_old_links: bool = False) -> None:
        self._catalogue = catalogue_of(problem)
        self.network = problem.beside_old_links(links.added) if beside_old_links else problem.build(links)
        self.present = (
            np.arange(len(self.network.links)) if beside_old_links else self._catalogue.present(links)
        )
        self.failures = failures_of(self.network, kind)
        self.readmitter = Readmitter(self.network, problem.settings)
        self._settings = problem.settings
        self._in_turn = [*self.failures]
        self._exempt = {NOTHING: np.zeros(len(self.readmitter.flows), np.bool_)}
        self._counts: Ints | None = None
        self._passed: Ints | None = None

    @cached_property
    def flows(self) -> tuple[Flow, ...]:
        return as_flows(self.readmitter.flows, self.readmitter.pins)

    def exempt(self, failure: int) -> Flags:
        """By flow: whether the failure leaves it no route even with unlimited capacity."""
        if failure not in self._exempt:
            self._exempt[failure] = self._unlimited.admit([[failure]]).lost[0]
        return self._exempt[failure]

    def breach(self, counts: Ints, failure: int) -> Breach | None:
        found = self._with(counts).admit([[failure]])
        if not (lost := found.lost[0]).any():
            return None
        down = self.readmitter.arcs_down, self._nodes_down(failure)
        flows = np.flatnonzero(lost & ~self.exempt(failure))
        return Breach(failure, flows, found.link_load[0], found.node_load[0], *down) if len(flows) else None

    def breaches(self, counts: Ints) -> Iterator[Breach]:
        return filter(None, (self.breach(counts, failure) for failure in self.failures))

    def any_breach(self, counts: Ints, suspect: int | None = None) -> Breach | None:
        """It tries the suspect first, and then the failures that mattered most recently."""
        if self._passed is not None and np.array_equal(counts, self._passed):
            return None
        if suspect in self._in_turn:
            self._in_turn.insert(0, self._in_turn.pop(self._in_turn.index(suspect)))
        for place, failure in enumerate(self._in_turn):
            if found := self.breach(counts, failure):
                self._in_turn.insert(0, self._in_turn.pop(place))
                return found
        self._passed = counts
        return None

    def binding_links(self, counts: Ints, breach: Breach) -> tuple[Flags, Floats]:
        """Links whose capacity the breach rests on, and loads. It recurs if the others hold those loads.

        It does so with the others unlimited, and a link with room for all that it then gets refuses nothing.
        """
        own, load = self.capacities(counts), with_sums(breach.link_load)
        binding = (load + self.readmitter.flows["rate"].max() > own).any(axis=1) & ~breach.arcs_down.all(
            axis=1
        )
        exempt, self._counts = self.exempt(breach.failure), None
        for link in np.flatnonzero(binding):
            binding[link] = False
            self.readmitter.set_capacities(np.where(binding[:, None], own, np.inf))
            found = self.readmitter.admit([[breach.failure]])
            if (found.lost[0] & ~exempt).any() and ((other := with_sums(found.link_load[0])) <= own).all():
                load = other
            else:
                binding[link] = True
        return binding, load

    def peaks(self, counts: Ints | None) -> tuple[Floats, Ints]:
        """[link, as in `Link.capacities`]: the worst load, and its first failure. None is unlimited."""
        readmitter = self._unlimited if counts is None else self._with(counts)
        worst, causes = np.zeros((len(self.present), 3)), np.full((len(self.present), 3), NOTHING)
        for first, found in readmitter.in_batches(np.array(self.failures).reshape(-1, 1)):
            for failure, load in zip(self.failures[first:], found.link_load, strict=False):
                loads = with_sums(load)
                causes[loads > worst * (1 + 1e-12)] = failure
                worst = np.maximum(worst, loads)
        return worst, causes

    def capacities(self, counts: Ints) -> Floats:
        capacities: Floats = self._catalogue.installed + self._catalogue.bought(counts)[:, None]
        return capacities[self.present]

    def _nodes_down(self, failure: int) -> Flags:
        kind, number = Numbering(self.network).element(failure)
        nodes = enumerate(self.network.nodes if kind != "link" else ())
        down = np.zeros(len(self.network.nodes), np.bool_)
        down[[at for at, node in nodes if (at == number if kind == "node" else number in node.risks)]] = True
        return down

    def _with(self, counts: Ints) -> Readmitter:
        if counts is not self._counts:
            self.readmitter.set_capacities(self.capacities(counts))
            self._counts = counts
        return self.readmitter

    @cached_property
    def _unlimited(self) -> Readmitter:
        return Readmitter(without_capacities(self.network), self._settings)


@kept(_LINK_SETS_KEPT)
def judge_of(problem: Problem, kind: str, links: Design) -> Judge:
    return Judge(problem, kind, links)


def judge_for(problem: Problem, kind: str, design: Design) -> Judge:
    return judge_of(problem, kind, catalogue_of(problem).sizing(design).links)


def breach_of(problem: Problem, kind: str, sizing: Sizing, suspect: int | None = None) -> Breach | None:
    return judge_of(problem, kind, sizing.links).any_breach(sizing.counts, suspect)


def with_sums(link_load: Floats) -> Floats:
    """Each link's load out, back, and both ways together."""
    return np.column_stack((link_load, link_load.sum(axis=1)))
