import gc
import math

import pytest
from hypothesis import HealthCheck, settings

gc.set_threshold(50_000)  # as in the command: numba's many objects are long-lived

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=60,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "thorough", parent=settings.get_profile("seeded"), derandomize=False, max_examples=1500
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def workers_only_when_asked():
    """Otherwise a busy machine would decide which tests start processes."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("synth_search.runtime.executors.cores.SERIAL_SECONDS", math.inf)
        yield
