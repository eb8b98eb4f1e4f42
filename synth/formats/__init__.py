"""Every way into and out of a `Network`."""

from .reading import read_network
from .writing import require_writable_format, write_network

__all__ = ["read_network", "require_writable_format", "write_network"]
