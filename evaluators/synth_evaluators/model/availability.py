"""The sources of an element's availability, and the optical model that stands in for a missing one."""

import math
from dataclasses import dataclass

HOURS_A_YEAR = 8760
EARTH_RADIUS_KM = 6371
FALLBACK_LINK_AVAILABILITY = 0.99


@dataclass(frozen=True, slots=True)
class Given:
    availability: float


@dataclass(frozen=True, slots=True)
class MeanTimes:
    mtbf_hours: float
    mttr_hours: float

    @property
    def availability(self) -> float:
        return 1 - self.mttr_hours / self.mtbf_hours


@dataclass(frozen=True, slots=True)
class Rates:
    failure_rate: float
    repair_rate: float

    @property
    def availability(self) -> float:
        return self.repair_rate / (self.failure_rate + self.repair_rate)


@dataclass(frozen=True, slots=True)
class RadioHop:
    site_loss: tuple[float, float] = (0.0, 0.0)
    interference_immunity: float = 1.0
    technical: float = 1.0

    @property
    def availability(self) -> float:
        near, far = self.site_loss
        return (1 - near) * (1 - far) * self.interference_immunity * self.technical


@dataclass(frozen=True, slots=True)
class Radio:
    hops: tuple[RadioHop, ...]

    @property
    def availability(self) -> float:
        return math.prod(hop.availability for hop in self.hops)


AvailabilitySource = Given | MeanTimes | Rates | Radio


@dataclass(frozen=True, slots=True)
class OpticalModel:
    """A line of d km is up with probability cable × amplifier^⌊d / spacing⌋ × terminal²."""

    km_per_cut_a_year: float = 450
    cable_mttr_hours: float = 24
    amplifier_spacing_km: float = 100
    amplifier_mtbf_hours: float = 5e5
    amplifier_mttr_hours: float = 24
    terminal_mtbf_hours: float = 5e5
    terminal_mttr_hours: float = 6

    def availability(self, length_km: float) -> float:
        cable = 1 - self.cable_mttr_hours * length_km / (self.km_per_cut_a_year * HOURS_A_YEAR)
        amplifier = 1 - self.amplifier_mttr_hours / self.amplifier_mtbf_hours
        terminal = 1 - self.terminal_mttr_hours / self.terminal_mtbf_hours
        return max(cable, 0.0) * amplifier ** math.floor(length_km / self.amplifier_spacing_km) * terminal**2


def link_availability(
    stated: AvailabilitySource | None, length_km: float | None, optical: OpticalModel
) -> float:
    """What the file states, or else the optical model on the length, or else the fallback."""
    if stated is not None:
        return stated.availability
    return FALLBACK_LINK_AVAILABILITY if length_km is None else optical.availability(length_km)


def great_circle_km(lat_a: float, lon_a: float, lat_b: float, lon_b: float) -> float:
    north_a, north_b = math.radians(lat_a), math.radians(lat_b)
    haversine = (
        math.sin((north_b - north_a) / 2) ** 2
        + math.cos(north_a) * math.cos(north_b) * math.sin(math.radians(lon_b - lon_a) / 2) ** 2
    )
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))
