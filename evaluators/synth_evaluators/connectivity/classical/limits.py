"""Where the classical methods stop. Their work grows exponentially, so they count it."""

from collections.abc import Iterable
from itertools import islice

from ... import watch
from ...model import LimitError

MAX_SETS = 10_000
MAX_SEARCH_STEPS = 3_000_000  # nodes visited while listing the sets
MAX_TERMS = 10_000
MAX_PRODUCTS = 20_000_000  # a term multiplied by a set

_STEPS_BETWEEN_CHECKS = 50_000


def past_limit(limit: int, what: str) -> LimitError:
    return LimitError(
        f"the paths and cuts methods stop at {limit:,} {what}, and this network needs more",
        "Use --method frontier, which gives the same exact value",
    )


def listed(sets: Iterable[int], what: str) -> list[int]:
    found = list(islice(sets, MAX_SETS + 1))
    if len(found) > MAX_SETS:
        raise past_limit(MAX_SETS, what)
    return found


class Budget:
    """Counts work up to a limit, and looks at the clock as it goes."""

    def __init__(self, task: str, limit: int, unit: str) -> None:
        self._task, self._limit, self._unit = task, limit, unit
        self._spent = 0
        self._next_check = _STEPS_BETWEEN_CHECKS

    def spend(self, steps: int) -> None:
        self._spent += steps
        if self._spent > self._limit:
            raise past_limit(self._limit, self._unit)
        if self._spent >= self._next_check:
            self._next_check = self._spent + _STEPS_BETWEEN_CHECKS
            watch.progress(self._task)
            watch.check_time()
