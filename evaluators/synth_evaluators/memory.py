"""How much memory one piece of work may take."""

from functools import cache
from pathlib import Path

from .model import Settings

_SHARE_OF_MACHINE = 0.5
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def memory_limit(settings: Settings) -> int:
    """The limit that the user set, or else half of what the machine can give this process."""
    return _default_limit() if settings.memory_limit is None else settings.memory_limit


def format_bytes(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:.3g} MB"


@cache
def _default_limit() -> int:
    import psutil

    room = [psutil.virtual_memory().available]
    for path in map(Path, _CONTAINER_LIMITS):
        if path.exists() and (text := path.read_text().strip()).isdigit():
            room.append(int(text))
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        address_space = process.rlimit(psutil.RLIMIT_AS)[0]
        if address_space != psutil.RLIM_INFINITY:
            room.append(address_space - process.memory_info().vms)
    return int(min(room) * _SHARE_OF_MACHINE)
