"""Protection and restoration of one connection: the routes that each scheme takes, and what it is worth."""

from .connection import MAX_ROUTES, SCHEMES, SCOPES, Connection, Route, Scheme, offered, usual
from .planner import Outcome, compare

__all__ = [
    "MAX_ROUTES",
    "SCHEMES",
    "SCOPES",
    "Connection",
    "Outcome",
    "Route",
    "Scheme",
    "compare",
    "offered",
    "usual",
]
