"""A design with each one candidate added, scored no further than the question needs."""

import math

import numpy as np

from synth_evaluators import connectivity, scores
from synth_evaluators.model import Design, LimitError, Loss, Settings
from synth_evaluators.model.structure import Floats, Ints

from ..ranking import TIE, Ranking, Scored
from ..scorer import Scorer
from ..selection import improving_region, loss_cutoff, offer, within_any, worth_finding

FLOW_CANDIDATES_AT_ONCE = 32  # they are scored in turn, so this is a share of work for one worker
WORTH_ONE_PASS = 24  # candidates; fewer are quicker one by one
_MOST_WORST_PAIRS = 12


class Additions:
    """`least_losses` has a lower limit for each candidate. When `exact`, these are the losses themselves."""

    def __init__(
        self,
        scorer: Scorer,
        design: Design,
        candidates: Ints,
        least_losses: Floats,
        *,
        exact: bool = False,
    ) -> None:
        self.scorer = scorer
        self.design = design
        self.candidates = candidates
        self.least_losses = least_losses
        self.exact = exact
        self.costs = scorer.problem.cost(design) + scorer.problem.candidate_costs[candidates]
        self._scored: dict[int, Scored] = {}  # by candidate

    def only(self, positions: Ints) -> "Additions":
        candidates, limits = self.candidates[positions], self.least_losses[positions]
        fewer = Additions(self.scorer, self.design, candidates, limits, exact=self.exact)
        fewer._scored = self._scored
        return fewer

    def scored(self, position: int) -> Scored:
        candidate = int(self.candidates[position])
        if candidate not in self._scored:
            design = self.design.adding(candidate)
            if self.exact:
                loss = Loss.exactly(float(self.least_losses[position]))
                self._scored[candidate] = Scored(design, loss, self.scorer.problem.cost(design))
            else:
                self._scored[candidate] = self.scorer.score(design)
        return self._scored[candidate]

    def offer_to(self, ranking: Ranking) -> None:
        """Offer those that could change the ranking, most promising first."""
        scorer, losses, costs = self.scorer, self.least_losses, self.costs
        if not len(losses):
            return
        if scorer.problem.has_target and not ranking.leaders:
            offer(scorer.problem, ranking, self.scored(int(losses.argmin())))
        waiting = np.lexsort((losses, costs) if ranking.cheapest else (costs, losses))
        block = ranking.top
        while len(waiting):
            waiting = waiting[
                within_any(improving_region(scorer.problem, ranking), losses[waiting], costs[waiting])
            ]
            for position in waiting[:block].tolist():
                if worth_finding(scorer.problem, ranking, losses[position], costs[position]):
                    offer(scorer.problem, ranking, self.scored(position))
            waiting = waiting[block:]
            block *= 2


def in_one_pass(
    scorer: Scorer,
    design: Design,
    candidates: Ints,
    ranking: Ranking | None = None,
    keep: int | None = None,
) -> Additions | None:
    """The additions from a method that takes them all together, where the objective has one.

    Given a ranking, or a number to keep, it need not finish with those that cannot matter.
    """
    if scorer.problem.score.is_worst_pair:
        plain = scorer.problem.only_adds_link[candidates].all()
        limits = _worst_pair_limits(scorer, design, candidates) if plain else None
        return None if limits is None else Additions(scorer, design, candidates, limits)
    cutoff = math.inf if ranking is None else loss_cutoff(scorer.problem, ranking)
    losses = scorer.addition_losses(design, candidates, keep, cutoff)
    return None if losses is None else Additions(scorer, design, candidates, losses, exact=True)


def _worst_pair_limits(scorer: Scorer, design: Design, candidates: Ints) -> Floats | None:
    """Each candidate's greatest loss among a few pairs: those that are worst after the leading candidates."""
    problem = scorer.problem
    settings = problem.settings
    network = problem.build(design)
    links = [problem.new_links[index] for index in candidates]
    limits = np.zeros(len(links))
    checked: set[int] = set()
    pairs: set[tuple[int, int]] = set()
    while len(pairs) < _MOST_WORST_PAIRS:
        leaders = [position for position in np.argsort(limits)[: problem.top] if position not in checked]
        if not leaders:
            break
        checked.add(leaders[0])
        grown = problem.build(design.adding(candidates[leaders[0]]))
        losses = scores.Evaluation(grown, settings).pair_losses
        scorer.evaluated += 1
        if losses.worst_pair not in pairs and losses.worst.low > limits[leaders[0]] * (1 + TIE):
            pairs.add(losses.worst_pair)
            between = Settings(losses.worst_pair, settings.method, settings.tolerance, settings.memory_limit)
            try:
                limits = np.maximum(limits, connectivity.addition_losses(network, links, between))
            except LimitError:
                return None
    return limits
