"""Problems posed by their options, and those options read back for the slow searches."""

from dataclasses import replace
from types import SimpleNamespace

from synth_search.candidates import link_candidates
from synth_search.constraints import Budget, Count, Removal, Survival, Target, constraints_for
from synth_search.problem import Problem
from synth_search.runtime.run import Run, Strategy
from synth_search.scorer import Scorer

OPTIONS = {"add": Count, "budget": Budget, "target_loss": Target, "remove": Removal, "survive": Survival}


def posed(network, objective, links=(), settings=None, **options):
    return changed(
        Problem(network, objective, link_candidates(links)),
        **options | ({"settings": settings} if settings else {}),
    )


def asked(problem):
    found = {name: problem.constraint(kind) for name, kind in OPTIONS.items()}
    values = {name: each and next(iter(vars(each).values())) for name, each in found.items()}
    return SimpleNamespace(**values | {"remove": values["remove"] or 0})


def changed(problem, **options):
    constraints = constraints_for(
        **{name: options.pop(name, old) for name, old in vars(asked(problem)).items()}
    )
    if "links" in options:
        options["candidates"] = link_candidates(options.pop("links"))
    return replace(problem, constraints=constraints, **options)


def run_of(problem, **strategy):
    return replace(Run.here(Scorer(problem)), strategy=Strategy(**strategy))
