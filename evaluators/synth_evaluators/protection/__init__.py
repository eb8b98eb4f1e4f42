"""Protection and restoration of one connection: the routes that each scheme takes, and what it is worth."""

from .comparison import Outcome, compare
from .connection import MAX_ROUTES, SCHEMES, SCOPES, Connection, Scheme, offered, usual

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
