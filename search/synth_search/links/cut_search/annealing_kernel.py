"""Greedy completion on the cut sum, and annealing that drops a few links and completes the rest."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth_evaluators.jit import kernel, lean_subkernel
from synth_evaluators.model.structure import Floats, Ints

POWERS = np.array([1.0, 0.4, 0.6, 0.8, 1.2])  # of a cost, that a gain is divided by; greedy takes the first
_MOST_DROPPED = 5
_IGNORED = 1e-5  # of the sum: a cut that loses less guides no choice
_SHARPNESS = 8  # the power by which the greater of several sums counts for more
_STEP_OVERHEAD = 1000


class Rows(NamedTuple):
    """Row r lists `items[start[r] : start[r + 1]]`, in rising order."""

    start: Ints
    items: NDArray[np.uint32]


class Instance(NamedTuple):
    """Links are numbered by rising cost. Cuts from `first_need` on lose nothing once a link crosses them."""

    costs: Floats
    worths: Floats  # [power, link]: 1 / the cost to that power
    failures: Floats
    cuts_of: Rows  # by link
    links_of: Rows  # by cut
    quotas_of: Rows  # by link
    quotas: Ints  # the most links of each
    floors: Floats
    weights: Floats  # [sum, cut]
    first_need: int
    most_links: int
    most_cost: float
    target: float  # the sum to reach at the least cost, or −1 to make it least


class State(NamedTuple):
    chosen: Ints  # [current | trial | best, place], with the count in the last place
    unmended: Floats  # by cut, and for the trial, like the rest
    losses: Floats
    gains: Floats  # by link
    barred: Ints
    used: Ints  # by quota
    counters: Ints  # the work done, and the state of the random numbers


CURRENT, TRIAL, BEST = 0, 1, 2


@kernel
def anneal(instance: Instance, state: State, work: int, hottest: float, coldest: float) -> None:
    """Complete the current design greedily, and then improve it until the work is done.

    Temperatures are shares of the value. It resumes from the current and the best design.
    """
    chosen = state.chosen
    state.counters[0] = 0
    _copy(chosen, BEST, TRIAL)
    best = _value(instance, state, _measure(instance, state))
    current, first = math.inf, True
    while first or state.counters[0] < work:
        _copy(chosen, CURRENT, TRIAL)
        power = 0
        if not first:
            _ruin(instance, state)
            power = int(len(POWERS) * _random(state))
        value = _complete(instance, state, power, 0.0 if first else 0.5 * _random(state))
        heat = hottest * (coldest / hottest) ** (state.counters[0] / max(work, 1))
        if value <= current * (1 - heat * math.log(_random(state))):
            current = value
            _copy(chosen, TRIAL, CURRENT)
        if value < best * (1 - 1e-12):
            best = value
            _copy(chosen, TRIAL, BEST)
        first = False


@lean_subkernel
def _ruin(instance: Instance, state: State) -> None:
    """Drop a random link, and then mostly links that share a cut with it. The first stays out for a step."""
    trial, marks = state.chosen[TRIAL], state.losses
    for cut in range(len(marks)):
        marks[cut] = 0
    for turn in range(min(trial[-1], 1 + int(_MOST_DROPPED * _random(state)))):
        place = int(trial[-1] * _random(state))
        for _ in range(trial[-1] if turn and _random(state) < 0.6 else 0):
            shared = 0.0
            for entry in range(
                instance.cuts_of.start[trial[place]], instance.cuts_of.start[trial[place] + 1]
            ):
                shared += marks[instance.cuts_of.items[entry]]
            if shared:
                break
            place = int(trial[-1] * _random(state))
        link = trial[place]
        for entry in range(instance.cuts_of.start[link], instance.cuts_of.start[link + 1]):
            marks[instance.cuts_of.items[entry]] = 1
        state.barred[link] = turn == 0 or _random(state) < 0.3
        trial[-1] -= 1
        trial[place] = trial[trial[-1]]


@lean_subkernel
def _complete(instance: Instance, state: State, power: int, noise: float) -> float:
    """Add the link with the most gain for each cost to that power, until none fits or helps."""
    trial, costs, gains = state.chosen[TRIAL], instance.costs, state.gains
    start, links, worths = instance.links_of.start, instance.links_of.items, instance.worths[power]
    losses, barred, failures = state.losses, state.barred, instance.failures
    total = _measure(instance, state)
    while trial[-1] < instance.most_links and total > instance.target:
        room = instance.most_cost - _cost(instance, state)
        affordable = 0
        while affordable < len(costs) and costs[affordable] <= room:
            gains[affordable] = 0
            affordable += 1
        work, ignored = (
            4 * affordable,
            _IGNORED * max(total - instance.floors[0], 0.0) * (len(instance.floors) == 1),
        )
        for cut in range(len(losses)):
            loss = losses[cut]
            if loss > ignored:
                work += 4
                for entry in range(np.uint64(start[cut]), np.uint64(start[cut + 1])):
                    if links[entry] >= affordable:
                        break
                    gains[links[entry]] += loss
                    work += 1
        state.counters[0] += work
        for place in range(trial[-1]):
            gains[trial[place]] = 0
        # Where the count is the tighter limit, what a link takes of it is its price.
        least_price = room / (instance.most_links - trial[-1]) if instance.target < 0 else 0.0
        most_worth = min(max(least_price, 1e-30), 1e30) ** -POWERS[power]
        best, most, wanted = -1, 0.0, total - instance.target
        for link in range(affordable):
            merit = min(gains[link] * (1 - failures[link]), wanted) * min(worths[link], most_worth)
            if merit > most and not barred[link] and _has_room(instance, state, link):
                merit *= 1 - noise * _random(state)
                if merit > most:
                    best, most = link, merit
        if best < 0:
            break
        trial[trial[-1]] = best
        trial[-1] += 1
        _take(instance, state, best)
        total = _total(instance, state)
    for link in range(len(costs)):
        state.barred[link] = 0
    if total <= instance.target:
        _drop_spare(instance, state)
        total = _measure(instance, state)
    return _value(instance, state, total)


@lean_subkernel
def _drop_spare(instance: Instance, state: State) -> None:
    trial = state.chosen[TRIAL]
    for place in range(trial[-1] - 1, -1, -1):
        trial[-1] -= 1
        trial[place], trial[trial[-1]] = trial[trial[-1]], trial[place]
        if _measure(instance, state) > instance.target:
            trial[place], trial[trial[-1]] = trial[trial[-1]], trial[place]
            trial[-1] += 1


@lean_subkernel
def _value(instance: Instance, state: State, total: float) -> float:
    if instance.target < 0:
        return total
    # The sum breaks ties in cost, and a design that misses the target comes after all that reach it.
    share = total / instance.target
    return (
        (_cost(instance, state) + 1e-30) * (1 + 1e-7 * share) if share <= 1 else 1e100 * (1 + math.log(share))
    )


@lean_subkernel
def _measure(instance: Instance, state: State) -> float:
    for cut in range(len(state.unmended)):
        state.unmended[cut] = 1
    for quota in range(len(state.used)):
        state.used[quota] = 0
    for place in range(state.chosen[TRIAL, -1]):
        _take(instance, state, state.chosen[TRIAL, place])
    return _total(instance, state)


@lean_subkernel
def _take(instance: Instance, state: State, link: int) -> None:
    for entry in range(instance.cuts_of.start[link], instance.cuts_of.start[link + 1]):
        cut = instance.cuts_of.items[entry]
        state.unmended[cut] *= instance.failures[link] if cut < instance.first_need else 0.0
    for entry in range(instance.quotas_of.start[link], instance.quotas_of.start[link + 1]):
        state.used[instance.quotas_of.items[entry]] += 1
    state.counters[0] += instance.cuts_of.start[link + 1] - instance.cuts_of.start[link]


@lean_subkernel
def _total(instance: Instance, state: State) -> float:
    """The greatest sum. It leaves in `losses` what each cut loses, mostly in the sums near that one."""
    weights, unmended, losses = instance.weights, state.unmended, state.losses
    greatest = 1e-300
    for row in range(len(weights)):
        total = instance.floors[row]
        for cut in range(len(losses)):
            total += weights[row, cut] * unmended[cut]
        kept = (greatest / total) ** _SHARPNESS if total > greatest else 1.0
        greatest = max(greatest, total)
        share = (total / greatest) ** _SHARPNESS
        for cut in range(len(losses) if share > 1e-3 or not row else 0):
            losses[cut] = (losses[cut] * kept if row else 0.0) + share * weights[row, cut] * unmended[cut]
    state.counters[0] += 2 * len(weights) * len(losses) + _STEP_OVERHEAD
    return greatest


@lean_subkernel
def _has_room(instance: Instance, state: State, link: int) -> bool:
    for entry in range(instance.quotas_of.start[link], instance.quotas_of.start[link + 1]):
        quota = instance.quotas_of.items[entry]
        if state.used[quota] >= instance.quotas[quota]:
            return False
    return True


@lean_subkernel
def _cost(instance: Instance, state: State) -> float:
    cost = 0.0
    for place in range(state.chosen[TRIAL, -1]):
        cost += instance.costs[state.chosen[TRIAL, place]]
    return cost


@lean_subkernel
def _copy(chosen: Ints, source: int, target: int) -> None:
    for place in range(chosen[source, -1]):
        chosen[target, place] = chosen[source, place]
    chosen[target, -1] = chosen[source, -1]


@lean_subkernel
def _random(state: State) -> float:
    """In (0, 1), from a Lehmer generator that the state carries."""
    state.counters[1] = state.counters[1] * 48271 % 2147483647
    return float(state.counters[1] / 2147483647)
