"""An order for hubs, which the beam search can put off while their neighbours fill the frontier."""

import numpy as np

from ..model.structure import Flags, Ints
from .beam import beam_order
from .graph import NONE

_LEAST_DEGREE = 12
_TIMES_MEDIAN = 3


def order_around_hubs(ends: Ints, wanted: Flags, beam: int) -> Ints | None:
    """The other nodes as if there were no hubs, and each hub just before its first neighbour among them."""
    links = np.unique(np.sort(ends[ends != NONE].reshape(-1, 2), axis=1), axis=0)
    degree = np.bincount(links.ravel(), minlength=len(wanted))
    if degree.max(initial=0) < _LEAST_DEGREE:
        return None
    is_hub = degree >= max(_LEAST_DEGREE, _TIMES_MEDIAN * np.median(degree[degree > 0]))
    if not is_hub.any():
        return None
    halves = np.concatenate((links, links[:, ::-1]))
    hubs, spokes = halves[is_hub[halves[:, 0]] & ~is_hub[halves[:, 1]]].T
    inner, core = links[~is_hub[links].any(axis=1)], links[is_hub[links].all(axis=1)]
    others, _ = beam_order(inner.ravel(), (wanted | (degree > 0)) & ~is_hub, beam)
    hub_order, _ = beam_order(np.concatenate((core, _hub_ties(hubs, spokes))).ravel(), is_hub, beam)

    # Without the hubs the network falls into parts. Each goes when the last of its hubs is due.
    place = np.zeros(len(wanted), np.int64)
    place[others], place[hub_order] = np.arange(len(others)), np.arange(len(hub_order))
    part, last_hub = _parts(place[inner], len(others)), np.zeros(len(others), np.int64)
    np.maximum.at(last_hub, part[place[spokes]], place[hubs])
    others = others[np.argsort(last_hub[part], kind="stable")]

    place[others], place[hub_order] = np.arange(len(others)), len(others)
    np.minimum.at(place, hubs, place[spokes])
    nodes = np.concatenate((hub_order, others))
    return nodes[np.argsort(place[nodes], kind="stable")]


def _hub_ties(hubs: Ints, spokes: Ints) -> Ints:
    """Imaginary links between hubs that share a neighbour, so that an order keeps them close."""
    by_spoke = np.lexsort((hubs, spokes))
    hubs, spokes = hubs[by_spoke], spokes[by_spoke]
    return np.unique(np.column_stack((hubs[:-1], hubs[1:]))[spokes[:-1] == spokes[1:]], axis=0)


def _parts(links: Ints, count: int) -> Ints:
    """Each node's component, where the nodes are numbered one component after another."""
    farthest = np.arange(count)
    np.maximum.at(farthest, links.min(axis=1), links.max(axis=1))
    is_last = np.maximum.accumulate(farthest) == np.arange(count)
    parts: Ints = np.cumsum(is_last) - is_last
    return parts
