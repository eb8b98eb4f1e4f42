"""Whether demands get the availability that was promised to them."""

import math

import numpy as np

from ..model import Network
from ..model.structure import Floats
from .admission import Admission


def allowed_failure(sla: float) -> float:
    """1 − the SLA, with room for the rounding of a number typed near 1, and of a sum."""
    return (1 - sla) * (1 + 1e-12) + math.ulp(0.5)


def promised(network: Network) -> dict[int, float]:
    """The SLA of each demand that has one."""
    return {index: demand.sla for index, demand in enumerate(network.demands) if demand.sla is not None}


def demand_failures(admission: Admission) -> Floats:
    """By demand, 1 − its partial indicator: that of the worse way, if it has two."""
    demands = slice(admission.management_count, None)
    owners = admission.table.rows["demand"][demands]
    failures = np.zeros(owners.max(initial=-1) + 1)
    np.maximum.at(failures, owners, admission.failure[demands])
    return failures
