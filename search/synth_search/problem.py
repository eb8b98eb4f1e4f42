"""What a search may change, what that costs, what a design must meet, and what it is after."""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, fields, replace
from functools import wraps
from typing import Any, ClassVar, Concatenate, ParamSpec, TypeVar

import numpy as np

from synth_evaluators.graph.cuts import Spans
from synth_evaluators.lazy import cached_property
from synth_evaluators.model import (
    DEFAULT_SETTINGS,
    Design,
    Link,
    Network,
    Settings,
    SynthError,
    Upgrade,
    build,
)
from synth_evaluators.model.structure import Flags, Floats, Ints
from synth_evaluators.scores import SCORES, Score
from synth_evaluators.scores.groups import Groups, management_rates

from .candidates import Candidate
from .findings import Findings
from .module_lots import module_lots
from .needs import CutRow, Needs, is_ever_up

Key = ParamSpec("Key")
Value = TypeVar("Value")
Kind = TypeVar("Kind", bound="Constraint")

# A short search of an easier request, to inform a message. It gives None where none can be made.
Aside = Callable[["Problem"], Findings | None]


@dataclass(frozen=True)
class Constraint(ABC):
    """Something that every design must meet. `holds` and `clause` make a constraint.

    The rest is opt-in, and only makes a search faster or a refusal clearer. A constraint that declares none
    of it is checked on each design that could rank, and is right under every strategy.
    """

    option: ClassVar[str]  # that asks for it; checkpoints know it by this, and by its fields' values
    is_limit: ClassVar[bool] = False  # no further candidate mends a breach of it
    monotone: ClassVar[bool] = False  # it sees spans alone, and a new link never breaks it
    has_rows: ClassVar[bool] = False  # the ILP models it; otherwise it only sifts the ILP's proposals

    @abstractmethod
    def holds(self, problem: "Problem", design: Design) -> bool: ...

    @abstractmethod
    def clause(self, problem: "Problem") -> str:
        """What follows "there is no design that"."""

    def breach(self, problem: "Problem", design: Design) -> str | None:
        """How the design fails it, if it does, to follow "without this link,"."""
        return None if self.holds(problem, design) else f"the design fails {self.option}"

    def most_links(self) -> float:
        return math.inf

    def most_cost(self) -> float:
        return math.inf

    def most_loss(self, score: Score) -> float:
        return math.inf

    def removals(self) -> int:
        return 0

    def still_open(self, problem: "Problem", design: Design) -> Flags | bool:
        """By candidate: False where no design that holds this one and that candidate meets the constraint."""
        return True

    def needs(self, problem: "Problem", design: Design) -> Needs | None:
        """Cuts that further links must cross for the design to meet it."""
        return None

    def repaired(self, problem: "Problem", design: Design, barred: Collection[int]) -> Design | None:
        """The design with few or cheap candidates added so that it holds, if such are found."""
        return None

    def rows(self, problem: "Problem", network: Network, absent: frozenset[int]) -> list[CutRow]:
        """For a MILP over the links of `network`: rows that a design without the absent ones breaks."""
        return []

    def refusal(self, problem: "Problem", aside: Aside) -> SynthError | None:
        """Why no design can meet it, where that can be seen before any search."""
        return None

    def explanation(self, problem: "Problem", findings: Findings, aside: Aside) -> SynthError | None:
        """Why a search found no design, unless an earlier constraint is to blame."""
        return None


@dataclass(frozen=True)
class StationRequest:
    count: int  # intermediate stations, besides the central one
    central: int | None = None
    min_nodes: int = 0  # that a station manages
    max_nodes: int | None = None


@dataclass(frozen=True)
class RoutingModel:
    """How the ILP may route, and what solves it."""

    split: bool = False
    backup: str | None = None
    max_utilization: float = 1.0
    solver: str | None = None


@dataclass(frozen=True)
class Problem:
    network: Network
    objective: str
    candidates: tuple[Candidate, ...] = ()  # those that build a link come first
    constraints: tuple[Constraint, ...] = ()  # in the order in which messages give them
    settings: Settings = DEFAULT_SETTINGS
    stations: StationRequest | None = None
    top: int = 5
    curve: bool = False
    routing_model: RoutingModel = RoutingModel()
    carry_all: bool = False  # only a design that carries all traffic meets the request

    def __getstate__(self) -> dict[str, Any]:
        """Each worker prepares what it needs for itself."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def score(self) -> Score:
        return SCORES[self.objective]

    @cached_property
    def groups(self) -> list[Groups]:
        """The nodes that the score needs joined. With none, no cut bounds it."""
        stations = None if self.stations is None else self.stations.count
        return self.score.groups(self.network, self.settings, stations) if self.score.groups else []

    @cached_property
    def terminals(self) -> tuple[int, ...]:
        return self.settings.terminals_of(self.network)

    # The candidates

    @cached_property
    def new_links(self) -> tuple[Link, ...]:
        return tuple(each.link for each in self.candidates if each.link is not None)

    @cached_property
    def candidate_costs(self) -> Floats:
        return np.array([each.cost for each in self.candidates], np.float64)

    @cached_property
    def has_whole_costs(self) -> bool:
        return not (self.candidate_costs % 1).any()

    @cached_property
    def builds_link(self) -> Flags:
        return np.arange(len(self.candidates)) < len(self.new_links)

    @cached_property
    def only_adds_link(self) -> Flags:
        """By candidate: whether it changes nothing else, which the one-pass scores rely on."""
        return self.builds_link & np.array([each.replaces is None for each in self.candidates], np.bool_)

    @cached_property
    def spans(self) -> Spans:
        """A module joins nothing, and nor does a link that is never up: they stand as loops."""
        links = (each.link for each in self.candidates)
        return Spans.of([link if link and is_ever_up(self.network, link) else Link(0, 0) for link in links])

    def with_modules(self, *, always: bool = False) -> "Problem":
        """The problem with the modules that could help as candidates. They count only where money does."""
        if not (always or self.has_budget or self.seeks_cheapest):
            return self
        unmonotone = [each for each in self.requirements if not each.monotone]
        helps_to_meet = any(each.most_loss(self.score) == math.inf for each in unmonotone)
        if self.score.ignores_capacity and not helps_to_meet:
            return self
        # Where they help to meet nothing, only free ones can be in the cheapest design.
        most_cost = self.most_cost if self.has_budget or unmonotone else 0.0
        management = 0.0
        if self.stations is not None or self.network.placement is not None:
            rates, station_rate = management_rates(self.network)
            management = 2 * float(rates.sum() + len(rates) * station_rate)
        modules = module_lots(
            (*self.network.links, *self.new_links), self.network.demands, management, most_cost
        )
        return replace(self, candidates=(*self.candidates, *modules))

    def build(self, design: Design) -> Network:
        if not self.only_adds_link[list(design.added)].all():
            replaced = (self.candidates[index].replaces for index in design.added)
            removed = {*design.removed, *(link for link in replaced if link is not None)}
            design = replace(self.itemized(design), removed=tuple(sorted(removed)))
        return build(self.network, self.new_links, design)

    def beside_old_links(self, candidates: Iterable[int]) -> Network:
        """The network with these candidates' links and nothing taken out. No design of them joins more."""
        links = tuple(index for index in candidates if index < len(self.new_links))
        return build(self.network, self.new_links, Design(links))

    def itemized(self, design: Design) -> Design:
        """The design with its modules as counts in `upgrades`, as results and checkpoints give them."""
        links = tuple(index for index in design.added if index < len(self.new_links))
        if len(links) == len(design.added):
            return design
        existing = len(self.network.links)
        place = {existing + candidate: existing + at for at, candidate in enumerate(links)}
        counts: Counter[tuple[int, int]] = Counter()
        for index in design.added:
            if (bought := self.candidates[index].upgrade) and (
                bought.link < existing or bought.link in place
            ):
                counts[place.get(bought.link, bought.link), bought.module] += bought.count
        upgrades = tuple(Upgrade(*module, count) for module, count in sorted(counts.items()))
        return replace(design, added=links, upgrades=upgrades)

    def as_candidates(self, design: Design) -> Design:
        """The reverse of `itemized`, where modules are candidates. It leaves out those that are not."""
        if design.pinning is not None or not design.upgrades:
            return design
        existing = len(self.network.links)
        links = [*range(existing), *(existing + candidate for candidate in design.added)]
        counts = {(links[bought.link], bought.module): bought.count for bought in design.upgrades}
        modules = (
            index
            for index, each in enumerate(self.candidates)
            if (lot := each.upgrade) and counts.get((lot.link, lot.module), 0) & lot.count
        )
        return replace(design, upgrades=()).adding(*modules)

    def cost(self, design: Design) -> float:
        """Of the new links and modules, and of the stations when they are being placed."""
        costs = [self.candidates[index].cost for index in design.added]
        if design.upgrades:
            links = [*self.network.links, *(self.new_links[index] for index in design.added)]
            costs += [
                links[bought.link].modules[bought.module].cost * bought.count for bought in design.upgrades
            ]
        if design.placement is not None:
            hosts = (design.placement.central, *design.placement.stations)
            costs += [self.network.nodes[host].station_cost for host in hosts]
        return math.fsum(costs)

    # The constraints

    def constraint(self, kind: type[Kind]) -> Kind | None:
        return next((each for each in self.constraints if isinstance(each, kind)), None)

    def without(self, *kinds: type[Constraint]) -> "Problem":
        kept = tuple(each for each in self.constraints if not isinstance(each, kinds))
        return replace(self, constraints=kept)

    @cached_property
    def requirements(self) -> tuple[Constraint, ...]:
        """The constraints that more candidates may meet."""
        return tuple(each for each in self.constraints if not each.is_limit)

    @cached_property
    def most_links(self) -> int:
        return int(min([len(self.new_links), *(each.most_links() for each in self.constraints)]))

    @cached_property
    def most_candidates(self) -> int:
        return self.most_links + len(self.candidates) - len(self.new_links)

    @cached_property
    def most_cost(self) -> float:
        return min((each.most_cost() for each in self.constraints), default=math.inf)

    @cached_property
    def most_loss(self) -> float:
        return min((each.most_loss(self.score) for each in self.constraints), default=math.inf)

    @cached_property
    def removals(self) -> int:
        return sum(each.removals() for each in self.constraints)

    @cached_property
    def seeks_cheapest(self) -> bool:
        """Whether designs rank by cost first, and by the objective only among equals."""
        limited = any(min(each.most_links(), each.most_cost()) < math.inf for each in self.constraints)
        return self.carry_all or self.has_target or (bool(self.requirements) and not limited)

    @property
    def has_budget(self) -> bool:
        return self.most_cost < math.inf

    @property
    def has_target(self) -> bool:
        return self.most_loss < math.inf

    @property
    def is_screened(self) -> bool:
        """Whether designs are ranked by a quick lower limit on their loss, where that is not exact."""
        return self.score.screen is not None and self.settings.tolerance is None and not self.has_target

    def reaches_target(self, loss: float) -> bool:
        return loss <= self.most_loss

    def links_left(self, design: Design) -> int:
        return self.most_links - sum(index < len(self.new_links) for index in design.added)

    def still_open(self, design: Design) -> Flags:
        """By candidate: whether the constraints allow it in some design that holds this one."""
        allowed = np.ones(len(self.candidates), np.bool_)
        allowed[list(design.added)] = False
        for each in self.constraints:
            allowed &= each.still_open(self, design)
        return allowed

    def addable(self, design: Design, barred: Collection[int] = ()) -> Ints:
        """The candidates that can be the next one, in rising order."""
        allowed = self.still_open(design)
        allowed[[*barred, *self.lacking_their_link(design, range(len(self.new_links), len(allowed)))]] = False
        return np.flatnonzero(allowed)

    def removable(self, design: Design, barred: Collection[int] = ()) -> list[int]:
        taken = {*design.removed, *barred}
        return [link for link in range(len(self.network.links)) if link not in taken]

    def within_limits(self, design: Design) -> bool:
        """Whether the design makes the kinds of change asked for, and no more than is allowed."""
        return (
            (design.placement is None) == (self.stations is None)
            and all(each.holds(self, design) for each in self.constraints if each.is_limit)
            and not self.lacking_their_link(design, design.added)
        )

    def unmet(self, design: Design, *, monotone_only: bool = False) -> Constraint | None:
        """The first requirement that the design fails, apart from a target."""
        checked = (each for each in self.requirements if each.monotone or not monotone_only)
        return next((each for each in checked if not each.holds(self, design)), None)

    def allows(self, design: Design) -> bool:
        return self.within_limits(design) and self.unmet(design) is None

    def lacking_their_link(self, design: Design, candidates: Iterable[int]) -> list[int]:
        """The modules among these candidates whose link the design does not have."""
        existing = len(self.network.links)
        gone = {*design.removed, *(self.candidates[index].replaces for index in design.added)}
        return [
            index
            for index in candidates
            if (lot := self.candidates[index].upgrade)
            and (lot.link in gone if lot.link < existing else lot.link - existing not in design.added)
        ]


def kept(
    count: int = 1,
) -> Callable[[Callable[Concatenate[Problem, Key], Value]], Callable[Concatenate[Problem, Key], Value]]:
    """Keep a function's latest results with the problem, so that each worker prepares them once."""

    def decorate(
        make: Callable[Concatenate[Problem, Key], Value],
    ) -> Callable[Concatenate[Problem, Key], Value]:
        @wraps(make)
        def get(problem: Problem, /, *key: Key.args, **_: Key.kwargs) -> Value:
            results: dict[object, Value] = vars(problem).setdefault(f"{make.__module__}.{make.__name__}", {})
            results[key] = results.pop(key) if key in results else make(problem, *key, **_)
            if len(results) > count:
                del results[next(iter(results))]
            return results[key]

        return get

    return decorate
