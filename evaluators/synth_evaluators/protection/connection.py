"""The connection to protect, and the schemes that are offered at each scope."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

from ..model import Route

SCHEMES = ("none", "1+1", "1:n", "(1:1)^n", "m:n", "restoration")
SCOPES = ("route", "link", "node", "segment", "ring", "p-cycle")
MAX_ROUTES = 16  # the most for n, and for m

_SCOPES_OF_GROUPS = ("route", "link", "segment")


@dataclass(frozen=True)
class Connection:
    """Two ends, and whatever routes the user gave. The rest are chosen."""

    source: int
    target: int
    disjoint: str = "node"
    routes: tuple[Route, ...] = ()
    backups: tuple[Route, ...] = ()  # each serves the section that has the same ends
    cycle: Route | None = None  # ends where it starts

    @property
    def ends(self) -> tuple[int, int]:
        return self.source, self.target


class Scheme(NamedTuple):
    name: str
    scope: str
    working: int  # n, for each section
    backups: int  # m, likewise


def offered(working: int, backups: int, names: Collection[str], scopes: Collection[str]) -> list[Scheme]:
    """Those of the pairings that are defined: first for one route, then for `working` of them."""
    single = [
        Scheme("none", "route", 1, 0),
        *(Scheme("1+1", scope, 1, 1) for scope in SCOPES),
        Scheme("restoration", "route", 1, 0),
    ]
    groups = (("1:n", 1), ("(1:1)^n", working), ("m:n", backups))
    several = [
        Scheme("none", "route", working, 0),
        *(Scheme(name, scope, working, count) for scope in _SCOPES_OF_GROUPS for name, count in groups),
        Scheme("restoration", "route", working, 0),
    ]
    return [each for each in dict.fromkeys(single + several) if each.name in names and each.scope in scopes]


def usual(working: int, backups: int) -> list[Scheme]:
    """Every scheme at route scope, and 1+1 at every scope."""
    every = offered(working, backups, SCHEMES, SCOPES)
    return [scheme for scheme in every if scheme.scope == "route" or scheme.name == "1+1"]
