"""The links that a design changes, named so that parallel ones can be told apart."""

from collections.abc import Iterable

from .problem import Problem


def removed_names(problem: Problem, links: Iterable[int]) -> list[str]:
    names = problem.network.link_names(problem.network.links)
    return [names[index] for index in links]


def added_names(problem: Problem, candidates: Iterable[int]) -> list[str]:
    """A candidate's place is that in the file, whichever of them --max-length leaves out."""
    network = problem.network
    listed = dict(zip(map(id, network.candidates), network.link_names(network.candidates), strict=True))
    links = (problem.candidates[index] for index in candidates)
    return [listed.get(id(link)) or network.link_name(link) for link in links]
