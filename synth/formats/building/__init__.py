"""The one builder: from a document's parsed data to a checked `Network`, whatever the format."""

from .network import build_network

__all__ = ["build_network"]
