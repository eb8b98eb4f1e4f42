"""The `synth` command."""

import atexit
import gc
import io
import sys


def main() -> None:
    # Loading numba makes many long-lived objects. Searching them for cycles, also at exit, only wastes time.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)

    from .app import app
    from .interrupts import deliver_every_interrupt

    deliver_every_interrupt()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # for terminals that lack a name's script
    app(prog_name="synth")
