"""The executor that `--workers` and `--scheduler` ask for."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib.util import find_spec
from typing import Any

from synth_evaluators.model import InputError

from ...scorer import Scorer
from .base import Executor
from .cores import CoreExecutor


@contextmanager
def executor_for(scorer: Scorer, workers: int | None, scheduler: Any) -> Iterator[Executor]:
    if scheduler is None:
        with closing(CoreExecutor(scorer, workers)) as cores:
            yield cores
        return
    if workers is not None:
        raise InputError(
            "a cluster brings its own workers", "Give --workers or --scheduler", place="--workers"
        )
    if find_spec("distributed") is None:
        remedy = 'Install the cluster extra: in the clone, run pip install ".[cluster]"'
        raise InputError("Dask is not installed", remedy, place="--scheduler")
    from .cluster import ClusterExecutor

    with closing(ClusterExecutor(scorer, scheduler)) as cluster:
        cluster.open()
        yield cluster
