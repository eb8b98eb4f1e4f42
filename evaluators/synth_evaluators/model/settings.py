"""How a network is scored, and the loss that comes back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from .network import Network, non_junctions

if TYPE_CHECKING:
    from .structure import Ints


@dataclass(frozen=True, slots=True)
class Settings:
    terminals: tuple[int, ...] | None = None  # None is every node but the junctions
    method: str = "frontier"
    tolerance: float | None = None  # accept an interval narrower than this share of the loss
    memory_limit: int | None = None  # bytes; None fits the machine
    # Where many designs of one network are scored: each node's place in an order for their sweeps to try.
    node_places: "Callable[[], Ints] | None" = field(default=None, compare=False, repr=False)

    def terminals_of(self, network: Network) -> tuple[int, ...]:
        return non_junctions(network) if self.terminals is None else self.terminals


DEFAULT_SETTINGS = Settings()


class Loss(NamedTuple):
    """Proved limits on 1 − score, summed from the failing states. They are equal when it is exact."""

    low: float
    high: float

    @classmethod
    def exactly(cls, loss: float) -> "Loss":
        return cls(loss, loss)

    @property
    def value(self) -> float:
        return (self.low + self.high) / 2

    @property
    def exact(self) -> bool:
        return self.low == self.high

    def within(self, tolerance: float | None) -> bool:
        """Whether this can stand as a score: exact, or narrower than the tolerance allows."""
        return self.exact or (tolerance is not None and self.high - self.low < tolerance * self.value)
