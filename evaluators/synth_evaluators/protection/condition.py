"""The probability that a condition on overlapping sections fails. Shared elements count once."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .. import watch
from ..model import Loss
from ..model.numbering import Elements

MAX_SECTIONS_HELD = 100_000  # in all the conditions that are open at once


class AtLeast(NamedTuple):
    needed: int
    parts: tuple["Condition", ...]


# An integer is a section: a set of elements that must all be up. The empty set always is.
Condition = int | AtLeast

MET: Condition = 0
FAILED: Condition = AtLeast(1, ())


def at_least(needed: int, parts: Iterable[Condition]) -> Condition:
    """The condition that so many of the parts are met, with those already decided taken out."""
    undecided = []
    for part in parts:
        if part == MET:
            needed -= 1
        elif part != FAILED:
            undecided.append(part)
    if needed <= 0:
        return MET
    if needed > len(undecided):
        return FAILED
    return undecided[0] if len(undecided) == 1 else AtLeast(needed, tuple(undecided))


def all_of(*parts: Condition) -> Condition:
    return at_least(len(parts), parts)


def any_of(*parts: Condition) -> Condition:
    return at_least(1, parts)


def condition_loss(elements: Elements, condition: Condition) -> Loss:
    """Decide one group of elements at a time, and merge the cases that leave the same condition.

    Past the limit the least likely cases are dropped, and the result is a proved interval.
    """
    sections = list(_sections(condition))
    most_cases = max(1, MAX_SECTIONS_HELD // max(1, len(sections)))
    cases = {_given(condition, ~elements.fallible, up=True): 1.0}
    dropped = 0.0
    for group in _groups([section & elements.fallible for section in sections]):
        watch.check_time()
        down = elements.any_down(group)
        following: dict[Condition, float] = defaultdict(float)
        for case, mass in cases.items():
            following[_given(case, group, up=True)] += mass * (1 - down)
            following[_given(case, group, up=False)] += mass * down
        following.pop(MET, None)
        for case in heapq.nsmallest(len(following) - most_cases, following, key=following.__getitem__):
            if case != FAILED:
                dropped += following.pop(case)
        cases = following
    lost = min(1.0, cases.get(FAILED, 0.0))
    return Loss(lost, min(1.0, lost + dropped))


def _given(condition: Condition, group: int, *, up: bool) -> Condition:
    if isinstance(condition, AtLeast):
        return at_least(condition.needed, [_given(part, group, up=up) for part in condition.parts])
    return condition & ~group if up or not condition & group else FAILED


def _sections(condition: Condition) -> Iterator[int]:
    if isinstance(condition, AtLeast):
        for part in condition.parts:
            yield from _sections(part)
    else:
        yield condition


def _groups(sections: Iterable[int]) -> list[int]:
    """Elements that lie in just the same sections act as one. Those of early sections come first."""
    groups: list[int] = []
    seen = 0
    for section in sections:
        groups = [half for group in groups for half in (group & section, group & ~section) if half]
        if section & ~seen:
            groups.append(section & ~seen)
        seen |= section
    return groups
