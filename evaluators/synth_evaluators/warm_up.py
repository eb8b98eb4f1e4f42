"""On a first run, a second process compiles the kernels that will be needed next, into the same cache."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar

from . import cores, watch

_POLL_SECONDS = 0.1
# Modules that the second process takes from the first, so that neither waits for the other.
_APART = {"connectivity": ("connectivity.layers",)}


class expecting:
    """While it is entered, it knows the subpackages whose kernels some work will need, in order.

    No process outlasts the work.
    """

    parts: list[str] | None = None  # that it compiles; None until something has had to be compiled
    process: subprocess.Popen[bytes] | None = None

    def __init__(self, expected: Callable[[], list[str]]) -> None:
        self.expected = expected

    def __enter__(self) -> None:
        self._token = _helper.set(_helper.get() or self)

    def __exit__(self, *_: object) -> None:
        _helper.reset(self._token)
        if self.process is not None:
            self.process.kill()
            self.process.wait()


_helper: ContextVar[expecting | None] = ContextVar("helper", default=None)


def is_coming(module: str) -> bool:
    """A kernel of this module is not in the cache. Says, after a short wait, whether to look again."""
    helper, name = _helper.get(), module.removeprefix(f"{__package__}.")
    if helper is None:
        return False
    own = {name, name.partition(".")[0]}
    if helper.parts is None:
        helper.parts = []  # working them out may itself need a kernel
        expected = (part for package in helper.expected() for part in (*_APART.get(package, ()), package))
        helper.parts = [part for part in expected if part not in own]
        helper.process = _start(helper.parts)
    if own.isdisjoint(helper.parts) or helper.process is None or helper.process.poll() is not None:
        return False
    started = time.monotonic()
    time.sleep(_POLL_SECONDS)
    watch.discount(time.monotonic() - started)
    return True


def _start(parts: list[str]) -> subprocess.Popen[bytes] | None:
    if parts and cores.allowed() > 1:
        with suppress(OSError):  # this process then compiles them itself
            return subprocess.Popen(
                [sys.executable, "-P", "-m", f"{__package__}.precompile", *parts],
                env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
    return None
