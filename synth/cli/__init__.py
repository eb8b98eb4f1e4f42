"""The `synth` command."""

import io
import sys


def main() -> None:
    from .app import app
    from .interrupts import deliver_every_interrupt

    deliver_every_interrupt()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # for terminals that lack a name's script
    app(prog_name="synth")
