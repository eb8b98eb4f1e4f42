"""On a first run, a second process compiles the kernels that will be needed next, into the same cache."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass

from . import cores, watch

_POLL_SECONDS = 0.1


@dataclass
class _Helper:
    expected: Callable[[], list[str]]
    packages: list[str] | None = None  # that it compiles; None until something has had to be compiled
    process: subprocess.Popen[bytes] | None = None


_helper: ContextVar[_Helper | None] = ContextVar("helper", default=None)


@contextmanager
def expecting(packages: Callable[[], list[str]]) -> Iterator[None]:
    """Name, in order, the subpackages whose kernels some work will need. No process outlasts the work."""
    helper = _Helper(packages)
    token = _helper.set(_helper.get() or helper)
    try:
        yield
    finally:
        _helper.reset(token)
        if helper.process is not None:
            helper.process.kill()
            helper.process.wait()


def is_coming(module: str) -> bool:
    """A kernel of this module is not in the cache. Says, after a short wait, whether to look again."""
    helper, package = _helper.get(), module.removeprefix(f"{__package__}.").partition(".")[0]
    if helper is None:
        return False
    if helper.packages is None:
        helper.packages = []  # working them out may itself need a kernel
        helper.packages = [each for each in helper.expected() if each != package]
        helper.process = _start(helper.packages)
    if package not in helper.packages or helper.process is None or helper.process.poll() is not None:
        return False
    started = time.monotonic()
    time.sleep(_POLL_SECONDS)
    watch.discount(time.monotonic() - started)
    return True


def _start(packages: list[str]) -> subprocess.Popen[bytes] | None:
    if packages and cores.allowed() > 1:
        with suppress(OSError):  # this process then compiles them itself
            return subprocess.Popen(
                [sys.executable, "-P", "-m", f"{__package__}.precompile", *packages],
                env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
    return None
