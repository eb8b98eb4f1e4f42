"""What is left of a proof over links alone, where modules are for sale too."""

import math

from .problem import Problem
from .run import Run


def least_module_price(problem: Problem) -> float:
    """Of those that could help, or infinity. They count only where money does: --add does not limit them."""
    if problem.score.ignores_capacity or (problem.budget is None and not problem.seeks_cheapest):
        return math.inf
    # No module helps a network to survive, so where that is all that is asked, only a free one could rank.
    most = 0.0 if problem.budget is None and problem.target_loss is None else problem.most_cost
    links = (*problem.network.links, *(problem.candidates if problem.most_links else ()))
    prices = (module.cost for link in links if link.has_capacity for module in link.modules)
    return min((price for price in prices if price <= most), default=math.inf)


def account_for_modules(run: Run, stopped: str) -> str:
    """Rank the designs that buy modules, and withdraw the claims that one could refute."""
    findings, price = run.findings, least_module_price(run.problem)
    for scored in findings.with_modules or ():
        run.offer(scored)
    claims = findings.proved or findings.bound is not None or findings.with_modules is not None
    if not claims or price == math.inf or (run.problem.seeks_cheapest and run.ranking.least < price):
        return stopped
    findings.proved, findings.bound = False, None
    if findings.with_modules is None:
        run.note(
            "The search and its proof cover links alone. A module could do better, so no design is "
            "proved optimal. To try one, add its capacity to its link in the file."
        )
    else:
        run.note(
            "The proof covers links alone. Modules are bought only as the ILP proposes them, "
            "so no design is proved optimal."
        )
    return "finished" if stopped == "proved" else stopped
