"""Every way into and out of a `Network`."""

from .reading import read_network

__all__ = ["read_network"]
