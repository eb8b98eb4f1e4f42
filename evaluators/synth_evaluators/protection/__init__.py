"""Protection and restoration of one connection: the routes that each scheme takes, and what it is worth."""

from .connection import MAX_ROUTES, SCHEMES, SCOPES, Connection, Scheme, offered, usual
from .planner import Outcome, compare

__all__ = [
    "MAX_ROUTES",
    "SCHEMES",
    "SCOPES",
    "Connection",
    "Outcome",
    "Scheme",
    "compare",
    "offered",
    "usual",
]
