"""The `synth` command."""

import atexit
import gc


def main() -> None:
    # Loading numba makes many long-lived objects. Searching them for cycles, also at exit, only wastes time.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)

    from synth_evaluators.memory import spare_address_space

    spare_address_space()

    from .app import app
    from .interrupts import deliver_every_interrupt
    from .streams import guarded_streams

    deliver_every_interrupt()
    with guarded_streams():
        app(prog_name="synth")
