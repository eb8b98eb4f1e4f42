import signal
import time

import pytest
from llvmlite.binding import ExecutionEngine

from synth.cli import interrupts


@pytest.fixture(autouse=True)
def handler():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    interrupts.deliver_every_interrupt()
    yield
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_in_a_finalizer_arrives_once_it_has_finished():
    finished = []

    class Interrupted:
        def __del__(self):
            signal.raise_signal(signal.SIGINT)
            finished.append(True)

    def work():
        Interrupted()
        for _ in range(1000):
            time.sleep(0.01)

    with pytest.raises(KeyboardInterrupt):
        work()
    assert finished


def test_the_callbacks_that_ctrl_c_waits_for_are_still_the_compilers():
    assert all(hasattr(ExecutionEngine, name) for name in interrupts._CANNOT_RAISE)
