"""A design as its links and a count of each module. Candidates' links follow the existing ones."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from synth_evaluators.model import Design
from synth_evaluators.model.structure import Floats, Ints

from ..problem import Problem, kept


class Sizing(NamedTuple):
    links: Design  # with no module
    counts: Ints  # by the catalogue's modules; never changed in place


class Catalogue:
    """The modules among a problem's candidates, with their lots put together again."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.existing = len(problem.network.links)
        self.links = (*problem.network.links, *problem.new_links)
        self.installed = np.array([link.capacities for link in self.links], np.float64).reshape(-1, 3)
        self.ends = np.array([(link.source, link.target) for link in self.links], np.int64).reshape(-1, 2)
        lots: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)
        for index, candidate in enumerate(problem.candidates):
            if lot := candidate.upgrade:
                lots[lot.link, lot.module][lot.count] = index
        self.lots = list(lots.values())  # by module: the candidate for each size of lot
        self.link_of = np.array([link for link, _ in lots], np.int64)
        self.capacity = np.array([self.links[link].modules[each].capacity for link, each in lots], np.float64)
        self.price = np.array([self.links[link].modules[each].cost for link, each in lots], np.float64)
        self.most = np.array([sum(sizes) for sizes in self.lots], np.int64)
        self.module_of = {index: at for at, sizes in enumerate(self.lots) for index in sizes.values()}
        self.sold_on: list[list[int]] = [[] for _ in self.links]
        for module, (link, _) in enumerate(lots):
            self.sold_on[link].append(module)

    def sizing(self, design: Design) -> Sizing:
        design, counts = self.problem.as_candidates(design), np.zeros(len(self.lots), np.int64)
        for index in design.added:
            if lot := self.problem.candidates[index].upgrade:
                counts[self.module_of[index]] += lot.count
        links = tuple(index for index in design.added if index not in self.module_of)
        return Sizing(replace(design, added=links), counts)

    def design(self, sizing: Sizing) -> Design:
        counts = zip(self.lots, sizing.counts.tolist(), strict=True)
        return sizing.links.adding(
            *(index for sizes, count in counts if count for size, index in sizes.items() if count & size)
        )

    def cost(self, sizing: Sizing) -> float:
        return self.problem.cost(sizing.links) + float(self.price @ sizing.counts)

    def present(self, links: Design) -> Ints:
        """The links of the built network, in its order."""
        gone = {*links.removed, *(self.problem.candidates[index].replaces for index in links.added)}
        old = [link for link in range(self.existing) if link not in gone]
        return np.array([*old, *(self.existing + index for index in links.added)], np.int64)

    def bought(self, counts: Ints | Floats) -> Floats:
        """By link: the capacity that the modules add."""
        return np.bincount(self.link_of, self.capacity * counts, len(self.links)).astype(np.float64)

    def with_links(self, sizing: Sizing, links: Design) -> Sizing:
        """The modules stay, apart from those whose link is gone."""
        return Sizing(links, sizing.counts * np.isin(self.link_of, self.present(links)))


@kept()
def catalogue_of(problem: Problem) -> Catalogue:
    return Catalogue(problem)
