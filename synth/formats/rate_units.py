"""Bringing capacities and rates such as `10G` and `155 Mbit/s` to one unit."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from synth_evaluators.model.errors import require_choice

from .document import Data, Document, KeyPath, shown
from .values import BITS, BadValue, bits_per_second, split_quantity

_NAMES = {bits: f"{prefix if prefix == 'k' else prefix.upper()}bit/s" for prefix, bits in BITS.items()}
_RATE_KEYS = ("capacity", "rate", "station_rate", "management_rate")
_HOLDERS = ("defaults", "node", "link", "nodes", "links", "candidates", "reverse", "modules", "demands")
_SAY_THE_UNIT = "Give every value its unit, or name the unit of bare numbers with --rate-unit"


class _Rate(NamedTuple):
    holder: Data
    path: KeyPath
    amount: Decimal
    bits: int | None  # what its unit is worth; None for a bare number


def require_rate_unit(unit: str) -> str:
    if bits_per_second(unit) is None:
        require_choice("--rate-unit", unit, _NAMES.values())
    return unit


def unify_rate_units(document: Document) -> None:
    """Replace each rate that has a unit by a bare number, in one unit for the whole document."""
    declared = _declared_unit(document)
    if not any(_has_unit(holder[path[-1]]) for holder, path in _slots(document.data, ())):
        return
    rates = list(_rates(document))
    used = {rate.bits for rate in rates if rate.bits}
    if not used:
        return
    bare = [rate for rate in rates if rate.bits is None and rate.amount]
    if declared is None:
        _refuse_ambiguous(document, bare, [rate for rate in rates if rate.bits])
    unit = declared or (min(used) if len(used) == 1 else BITS["m"])
    for rate in rates:
        if rate.bits:
            rate.holder[str(rate.path[-1])] = float(rate.amount * rate.bits / unit)
    document.data["rate_unit"] = _NAMES[unit]
    guess = ", and so are the ones that name no unit" if bare else ""
    document.note(f"Capacities and rates are in {_NAMES[unit]}{guess}.")


def _declared_unit(document: Document) -> int | None:
    unit = document.data.get("rate_unit")
    bits = bits_per_second(unit) if isinstance(unit, str) else None
    if unit is not None and bits is None:
        remedy = f"Choose from {', '.join(_NAMES.values())}"
        raise document.error(("rate_unit",), f"the rate unit {shown(unit)} is not known", remedy)
    return bits


def _refuse_ambiguous(document: Document, bare: list[_Rate], measured: list[_Rate]) -> None:
    """Bare numbers take the one unit in use, unless values of their own kind have a unit."""
    several_units = len({rate.bits for rate in measured}) > 1
    kinds = {rate.path[-1] for rate in measured}
    for rate in bare:
        if several_units or rate.path[-1] in kinds:
            other = measured[0].holder[str(measured[0].path[-1])]
            problem = f"{rate.path[-1]}: {rate.amount} has no unit, beside values such as {shown(other)}"
            raise document.error(rate.path, problem, _SAY_THE_UNIT)


def _has_unit(value: object) -> bool:
    return isinstance(value, str) and value.rstrip()[-1:].isalpha()


def _rates(document: Document) -> Iterator[_Rate]:
    for holder, path in _slots(document.data, ()):
        value = holder[str(path[-1])]
        try:
            quantity = split_quantity(str(value) if isinstance(value, int | float) else value)
        except BadValue:
            continue  # the schema words this
        if quantity is not None:
            amount, unit = quantity
            bits = bits_per_second(unit)
            if unit and bits is None:
                problem = f"{path[-1]}: {shown(value)} has a unit that is not known as a bit rate"
                raise document.error(path, problem, f"Use {', '.join(_NAMES.values())}, or k, M, G or T")
            yield _Rate(holder, path, amount, bits)


def _slots(value: Any, path: KeyPath) -> Iterator[tuple[Data, Any]]:
    """Each mapping that holds a capacity or a rate, with the path to that value."""
    if isinstance(value, list):
        for index, entry in enumerate(value):
            yield from _slots(entry, (*path, index))
    elif isinstance(value, dict):
        for key in value:
            if key in _RATE_KEYS:
                yield value, (*path, key)
            elif key in _HOLDERS or key == "management":
                yield from _slots(value[key], (*path, key))
