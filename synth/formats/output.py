"""What every writer yields."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Output:
    files: dict[Path, str | bytes]
    losses: list[str] = field(default_factory=list)  # what the format cannot hold
