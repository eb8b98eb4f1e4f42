"""How long workers search between two exchanges, and how many subtrees they keep open for each other."""

from typing import NamedTuple

_LENGTHENING, _MOST_LENGTH = 1.15, 6.0
_MOST_RESERVE = 512


class Pace(NamedTuple):
    """Long slices save work, because a subtree that moves to another worker is prepared again there.

    They also leave a worker idle for longer if it runs out, and a count says little of the work in subtrees.
    So the pace follows what happened in the last slice.
    """

    length: float = 1.0  # as a multiple of the shortest slice
    reserve: int = 16  # subtrees for each worker and each unit of length

    def after_slice(self, *, worker_ran_out: bool) -> "Pace":
        if worker_ran_out:
            return Pace(max(1.0, self.length / 2), min(2 * self.reserve, _MOST_RESERVE))
        return Pace(min(self.length * _LENGTHENING, _MOST_LENGTH), self.reserve)

    def least_open(self, own: int, in_all: int, workers: int) -> int:
        """One subtree may hold nearly all the work, so each worker makes up what all of them lack."""
        wanted = int(self.length * self.reserve)
        return max(wanted, own + workers * wanted - in_all)
