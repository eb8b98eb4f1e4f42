"""The part of the model that builds links and buys modules."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from ...needs import CutRow
from ...quotas import quotas
from ..solvers.model import Model, Sum
from .instance import Instance
from .plan import Purchase
from .purchase_options import LESS_CAPACITY, PurchaseOptions

_NOISE = 1e-7


class PurchaseModel:
    def __init__(self, model: Model, instance: Instance, options: PurchaseOptions) -> None:
        self._model, self._options = model, options
        self.present = {link: model.variable(f"link_l{link}") for link in options.optional}
        self.counts: dict[tuple[int, int], int] = {}
        self._most: dict[tuple[int, int], int] = {}
        self._less: list[tuple[int, int, float]] = []  # a flag, its link, and the capacity to be within
        traffic = math.fsum(flow.rate for flow in instance.flows) / instance.rules.max_utilization
        for link in range(len(options.network.links)):
            self._offer_modules(link, traffic)
        self._limit()
        self.require(options.cuts)
        for number, earlier in enumerate(options.proposed):
            self._differ_from(number, earlier)

    @property
    def cost(self) -> Sum:
        links = self._options.network.links
        terms = {self.present[link]: links[link].cost for link in self._options.candidates}
        return Sum(
            terms | {count: links[link].modules[module].cost for (link, module), count in self.counts.items()}
        )

    def require(self, cuts: Iterable[CutRow]) -> None:
        for links, needed in cuts:
            optional = {self.present[link]: 1.0 for link in links if link in self.present}
            self._model.at_least("survive", optional, needed - (len(links) - len(optional)))

    def purchase(self, values: Sequence[float]) -> Purchase:
        counts = {module: math.ceil(values[count] - _NOISE) for module, count in self.counts.items()}
        return Purchase(
            frozenset(link for link, present in self.present.items() if values[present] <= _NOISE),
            {module: count for module, count in counts.items() if count},
        )

    def start(self, purchase: Purchase) -> dict[int, float]:
        values = {present: float(link not in purchase.absent) for link, present in self.present.items()}
        values |= {count: purchase.modules.get(module, 0) for module, count in self.counts.items()}
        bought = self._options.capacities(purchase)
        return values | {flag: float(bought.get(link, 0.0) <= less) for flag, link, less in self._less}

    def _offer_modules(self, link: int, traffic: float) -> None:
        for index, module in enumerate(self._options.modules(link)):
            most = self._most[link, index] = math.ceil(traffic / module.capacity) if module.capacity else 0
            count = self.counts[link, index] = self._model.variable(f"modules_l{link}_m{index}", most)
            if link in self.present and most:
                self._model.at_most("on_a_link", {count: 1, self.present[link]: -most}, 0)

    def _limit(self) -> None:
        model, options, problem = self._model, self._options, self._options.problem
        if problem.most_links < len(problem.new_links):
            model.at_most("add", {self.present[link]: 1 for link in options.candidates}, problem.most_links)
        if problem.has_budget:
            model.at_most("budget", self.cost.terms, problem.most_cost)
        if problem.removals:
            kept = {self.present[link]: 1 for link in options.existing}
            kept |= {self.present[link]: 1 for links in options.replacements.values() for link in links}
            model.exactly("remove", kept, len(options.existing) - problem.removals)
        for old, new in options.replacements.items():
            versions = {self.present[link]: 1 for link in (old, *new)}
            (model.at_most if problem.removals else model.exactly)("replace", versions, 1)
        for quota in quotas(problem):
            links = (options.candidates[index] for index in quota.candidates.tolist())
            terms = Counter(dict(zip(links, quota.uses.tolist(), strict=True)))
            freeing = quota.freed_by if problem.removals else ()
            # A link is removed when neither it nor a replacement for it is there.
            terms.update(link for old in freeing for link in (old, *options.replacements.get(old, ())))
            present = {self.present[link]: uses for link, uses in terms.items() if uses}
            model.at_most("choice", present, quota.most + len(freeing))

    def _differ_from(self, number: int, earlier: Purchase) -> None:
        """Other links, or less capacity on some link."""
        changes = {present: 1.0 if link in earlier.absent else -1.0 for link, present in self.present.items()}
        kept = sum(factor < 0 for factor in changes.values())
        for link, capacity in self._options.capacities(earlier).items():
            flag = self._model.variable(f"less_d{number}_l{link}")
            modules = list(enumerate(self._options.modules(link)))
            bought = {self.counts[link, index]: module.capacity for index, module in modules}
            most = max(capacity, sum(module.capacity * self._most[link, index] for index, module in modules))
            less = capacity * (1 - 2 * LESS_CAPACITY)
            self._model.at_most("less", bought | {flag: most - less}, most)
            self._less.append((flag, link, less))
            changes[flag] = 1.0
        self._model.at_least("differ", changes, 1 - kept)
