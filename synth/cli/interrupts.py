"""Ctrl-C that is never lost. Python prints and drops an exception raised in a finalizer or a C callback."""

import _thread
import signal
import threading
import traceback
from types import FrameType

# numba spends much of its time in these while it loads or compiles a kernel.
_CANNOT_RAISE = ("__del__", "_raw_object_cache_notify", "_raw_object_cache_getbuffer")
_RETRY_SECONDS = 0.02


def deliver_every_interrupt() -> None:
    is_main = threading.current_thread() is threading.main_thread()
    if is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _interrupt)


def _interrupt(_: int, frame: FrameType | None) -> None:
    if not any(each.f_code.co_name in _CANNOT_RAISE for each, _ in traceback.walk_stack(frame)):
        raise KeyboardInterrupt
    retry = threading.Timer(_RETRY_SECONDS, _thread.interrupt_main)
    retry.daemon = True
    retry.start()
