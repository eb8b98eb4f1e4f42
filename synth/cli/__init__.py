"""The `synth` command."""

import atexit
import gc
import os


def main() -> None:
    # Loading numba makes many long-lived objects. Searching them for cycles, also at exit, only wastes time.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)

    from synth_evaluators.memory import address_space_cap

    if address_space_cap() is not None:  # numpy's BLAS reserves address space for each core, or aborts
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

    from .app import app
    from .interrupts import deliver_every_interrupt
    from .streams import guarded_streams

    deliver_every_interrupt()
    with guarded_streams():
        app(prog_name="synth")
