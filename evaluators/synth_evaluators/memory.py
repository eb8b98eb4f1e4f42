"""How much memory one piece of work may take."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

from .model import LimitError, Settings

_SHARE_OF_MACHINE = 0.5
_ROOT = Path("/")
# For each version of cgroups: its file system, its controller, and the files that hold a limit.
_CGROUPS = (("cgroup2", "", ("memory.max", "memory.high")), ("cgroup", "memory", ("memory.limit_in_bytes",)))
# Loading the compiler, a solver or a thread never takes more address space than this.
_MOST_TO_LOAD = 500e6
_M_ARENA_MAX = -8  # from glibc's malloc.h


def memory_limit(settings: Settings) -> int:
    """The limit that the user set, or else half of what the machine can give this process."""
    return _default_limit() if settings.memory_limit is None else settings.memory_limit


def format_bytes(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:.3g} MB"


def _address_space_cap() -> int | None:
    """What `ulimit -v` allows, in bytes."""
    if sys.platform == "win32":
        return None
    import resource

    cap = resource.getrlimit(resource.RLIMIT_AS)[0]
    return None if cap == resource.RLIM_INFINITY else cap


def spare_address_space() -> None:
    """Under `ulimit -v`, keep libraries from reserving what they will not use. Call before numpy loads.

    OpenBLAS reserves a buffer for each core, and glibc 64 MB for each thread. Without those, they abort.
    """
    if _address_space_cap() is not None:
        import ctypes

        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            mallopt(_M_ARENA_MAX, 1)


def shortage_behind(error: Exception) -> LimitError | None:
    """The lack of memory that caused this error, if one did.

    A library or a thread that does not fit under `ulimit -v` fails with some other error than MemoryError.
    """
    cap = _address_space_cap()
    in_loading = type(error) in (ImportError, OSError, RuntimeError, SystemError)
    if getattr(error, "errno", None) not in (None, errno.ENOMEM):
        return None
    if cap is not None and (isinstance(error, MemoryError) or in_loading) and _is_near(cap):
        problem = f"the {format_bytes(cap)} of address space that `ulimit -v` allows is too little"
        cause = str(error).partition(". ")[0].strip()
        return LimitError(f"{problem} ({cause})" if cause else problem, "Raise that limit")
    if isinstance(error, MemoryError):
        return LimitError("the machine ran out of memory", "Set a lower --memory-limit, or try --tolerance")
    return None


def _is_near(cap: int) -> bool:
    try:
        import psutil
    except (ImportError, MemoryError):  # not even this fits
        return True
    return bool(cap - psutil.Process().memory_info().vms < _MOST_TO_LOAD)


@cache
def _default_limit() -> int:
    import psutil

    room = [psutil.virtual_memory().available, *_cgroup_limits()]
    if (cap := _address_space_cap()) is not None:
        room.append(cap - psutil.Process().memory_info().vms)
    return int(min(room) * _SHARE_OF_MACHINE)


def _cgroup_limits() -> Iterator[int]:
    """The limits of this process's cgroup and of those above it: a container's, Slurm's or systemd's."""
    for system, controller, names in _CGROUPS:
        for folder in _cgroup_folders(system, controller):
            for name in names:
                with suppress(OSError, ValueError):  # no such file, or "max"
                    yield int((folder / name).read_text())


def _cgroup_folders(system: str, controller: str) -> Iterator[Path]:
    try:
        groups, mounts = (
            os.fsdecode((_ROOT / "proc/self" / name).read_bytes()) for name in ("cgroup", "mountinfo")
        )
    except OSError:  # not Linux
        return
    memberships = (line.split(":", 2) for line in groups.splitlines())
    own = PurePosixPath(next((path for _, kinds, path in memberships if controller in kinds.split(",")), "/"))
    for mount in map(str.split, mounts.splitlines()):
        top, place, options = mount[3], mount[4], mount[-1].split(",")
        if mount[mount.index("-") + 1] == system and (not controller or controller in options):
            # A container may be shown only its own part of the tree.
            below = own.relative_to(top) if own.is_relative_to(top) else PurePosixPath()
            yield from (_ROOT / place.lstrip("/") / each for each in (below, *below.parents))
