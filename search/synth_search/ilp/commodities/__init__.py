"""The variables that route traffic: a whole flow, a stream that may divide, or parts with their backups."""

from .divided import ProtectedParts, Stream
from .sums import Sums
from .whole import WholeFlow

__all__ = ["ProtectedParts", "Stream", "Sums", "WholeFlow"]
