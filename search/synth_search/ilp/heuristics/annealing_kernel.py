"""Simulated annealing over a choice of routes for each flow."""

import math
from typing import NamedTuple

from synth_evaluators.jit import inlined, lean_kernel
from synth_evaluators.model.structure import Floats, Ints

_DRIFT = 1e-9  # of a module: loads gather rounding as flows come and go


class Options(NamedTuple):
    """Mover m has the options `start[m] : start[m + 1]`, and option o the loads `load_start[o] : …`."""

    start: Ints
    cost: Floats
    load_start: Ints
    load_row: Ints
    load_rate: Floats


class Capacities(NamedTuple):
    """A row can grow by the modules `module_start[r] : module_start[r + 1]`, best value first."""

    limit: Floats
    twin: Ints  # the row that the same modules enlarge, or the row itself
    module_start: Ints
    module_capacity: Floats
    module_cost: Floats


class Draws(NamedTuple):
    mover: Ints
    option: Floats  # from 0 to 1
    allowance: Floats  # the rise in energy that the move may cause


@lean_kernel
def anneal(
    options: Options, capacities: Capacities, draws: Draws, penalty: float, chosen: Ints, loads: Floats
) -> None:
    """The energy is the options' costs, the modules' costs, and `penalty` for each unit of overload."""
    for draw in range(len(draws.mover)):
        mover = draws.mover[draw]
        first, old = options.start[mover], chosen[mover]
        new = first + int(draws.option[draw] * (options.start[mover + 1] - first))
        if new == old:
            continue
        rise = options.cost[new] - options.cost[old] + _shift(options, capacities, penalty, loads, old, -1.0)
        rise += _shift(options, capacities, penalty, loads, new, 1.0)
        if rise <= draws.allowance[draw]:
            chosen[mover] = new
            continue
        for place in range(options.load_start[new], options.load_start[new + 1]):
            loads[options.load_row[place]] -= options.load_rate[place]
        for place in range(options.load_start[old], options.load_start[old + 1]):
            loads[options.load_row[place]] += options.load_rate[place]


@inlined
def _shift(
    options: Options, capacities: Capacities, penalty: float, loads: Floats, option: int, sign: float
) -> float:
    """Add or remove an option's loads, and give the change in the rows' energy."""
    change = 0.0
    for place in range(options.load_start[option], options.load_start[option + 1]):
        row = options.load_row[place]
        twin = capacities.twin[row]
        other = 0.0 if twin == row else max(0.0, loads[twin] - capacities.limit[twin])
        before = max(other, loads[row] - capacities.limit[row])
        loads[row] += sign * options.load_rate[place]
        after = max(other, loads[row] - capacities.limit[row])
        if after == before:
            continue
        if capacities.module_start[row] == capacities.module_start[row + 1]:
            change += penalty * (after - before)
        else:
            change += _price(capacities, row, after, penalty) - _price(capacities, row, before, penalty)
    return change


@inlined
def _price(capacities: Capacities, row: int, needed: float, penalty: float) -> float:
    """The cost of `purchase_options.cheap_bundle`, or of one module fewer and the overload that leaves."""
    best, spent = math.inf, 0.0
    for module in range(capacities.module_start[row], capacities.module_start[row + 1]):
        size, cost = capacities.module_capacity[module], capacities.module_cost[module]
        count = math.ceil(needed / size - _DRIFT)
        best = min(best, spent + count * cost)
        if count > 0:
            spent += (count - 1) * cost
            needed -= (count - 1) * size
    return min(best, spent + penalty * needed)
