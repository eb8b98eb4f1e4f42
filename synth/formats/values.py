"""Single values as people type them. Each parser raises `BadValue`, and its caller adds the place."""

import math
import re
from collections.abc import Mapping
from decimal import Decimal

_QUANTITY = re.compile(r"([-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][-+]?[0-9]{1,3})?)\s*([^0-9]*)")
_GROUPED_OR_DECIMAL = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
_NOT_TEXT = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_TRUE = {"true", "yes", "y", "on", "1", "1.0", "x", "wahr", "vrai", "ja", "oui", "да", "истина"}
_FALSE = {"false", "no", "n", "off", "0", "0.0", "falsch", "faux", "nein", "non", "нет", "ложь"}
INFINITE = {"unlimited", "inf", "+inf", ".inf", "infinity", "∞"}
NO_VALUE = {"-", "–", "—", "n/a", "na", "n.a.", "none", "null"}

Units = Mapping[str, Decimal | int]
PERCENT: Units = {"%": Decimal("0.01"), "percent": Decimal("0.01"), "pct": Decimal("0.01")}
KILOMETRES: Units = {
    **dict.fromkeys(("km", "kms", "kilometres", "kilometers", "км"), 1),
    **dict.fromkeys(("m", "metres", "meters"), Decimal("0.001")),
    **dict.fromkeys(("mi", "mile", "miles"), Decimal("1.609344")),
}
HOURS: Units = {
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "ч"), 1),
    **dict.fromkeys(("min", "mins", "minutes"), Decimal(1) / 60),
    **dict.fromkeys(("d", "day", "days"), 24),
    **dict.fromkeys(("y", "yr", "year", "years"), 8760),
}
MILLISECONDS: Units = {
    **dict.fromkeys(("ms", "msec", "milliseconds", "мс"), 1),
    **dict.fromkeys(("μs", "us", "microseconds"), Decimal("0.001")),
    **dict.fromkeys(("s", "sec", "seconds"), 1000),
}
_BIT_RATE = re.compile(r"(?i:([kmgt]?))\s?(?:(?i:bits?)|b|(B))?(?i:/s|/sec|ps|E)?")
BITS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}
DEGREES: Units = dict.fromkeys(("°", "deg", "degrees"), 1)


def shown(value: object) -> str:
    """A user's value as a message quotes it: short, and with no control character."""
    if isinstance(value, dict | list):
        return "a mapping" if isinstance(value, dict) else "a list"
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


class BadValue(ValueError):
    def __init__(self, value: object, fault: str, remedy: str) -> None:
        super().__init__(f"{shown(value)} {fault}")
        self.remedy = remedy


def bits_per_second(unit: str) -> int | None:
    """What a unit is worth, or None when it is no unit of bit rate. `GB/s` may be bytes, so it is not."""
    match = _BIT_RATE.fullmatch(unit.strip())
    if not unit.strip() or match is None or (match[2] and not unit.endswith("PS")) or unit in ("e", "E"):
        return None
    return BITS[match[1].lower()]


def split_quantity(value: object) -> tuple[Decimal, str] | None:
    """The number and the unit of a text such as `2,5 Gbit/s`, or None when it is not one."""
    match = _QUANTITY.fullmatch(value.strip().replace("−", "-")) if isinstance(value, str) else None
    if match is None or len(match[1]) > 400:
        return None
    if _GROUPED_OR_DECIMAL.fullmatch(match[1]):
        readings = f"{match[1].replace(',', '')} or {match[1].replace(',', '.')}"
        raise BadValue(value, "is ambiguous: its comma may mark thousands or decimals", f"Write {readings}")
    return Decimal(match[1].replace(",", ".")), match[2]


def number(value: object, units: Units | None = None) -> float:
    """A finite number, in the base unit of `units`."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise BadValue(value, "is not a number", "Write a number, such as 12.5")
    try:
        result = float(value)
    except OverflowError:
        result = math.inf
    except ValueError:
        result = _with_unit(value, units or {})
    if not math.isfinite(result):
        raise BadValue(value, "is not a finite number", "Write a number, or leave the value out")
    if abs(result) > 1e100:  # the limit keeps sums and products finite
        raise BadValue(value, "is beyond 1e100", "Write a smaller number, or leave the value out")
    return result + 0.0  # no negative zero


def _with_unit(value: object, units: Units) -> float:
    quantity = split_quantity(value)
    if quantity is None:
        raise BadValue(value, "is not a number", "Write a number, such as 12.5")
    amount, unit = quantity
    if unit and unit.casefold() not in units:
        remedy = f"Use one of {', '.join(units)}, or no unit" if units else "Write the number alone"
        raise BadValue(value, "has a unit that is not known here", remedy)
    return float(amount * units[unit.casefold()] if unit else amount)


def non_negative(value: object, units: Units | None = None) -> float:
    result = number(value, units)
    if result < 0:
        raise BadValue(value, "is negative", "Write 0 or more")
    return result


def positive(value: object, units: Units | None = None) -> float:
    result = number(value, units)
    if result <= 0:
        raise BadValue(value, "is not above 0", "Write a positive number")
    return result


def probability(value: object) -> float:
    result = number(value, PERCENT)
    if not 0 <= result <= 1:
        percent = 1 < result <= 100 and "%" not in str(value)
        remedy = f"For a percentage, write {result:.12g}%, or put (%) in the column's header"
        raise BadValue(value, "is not between 0 and 1", remedy if percent else "Write it as 0.999 or 99.9%")
    return result


def is_infinite(value: object) -> bool:
    return value == math.inf or (isinstance(value, str) and value.strip().casefold() in INFINITE)


def limit(value: object) -> float:
    return math.inf if is_infinite(value) else non_negative(value)


def count(value: object, least: int = 1) -> int:
    result = number(value)
    if not (result.is_integer() and least <= result <= 10**9):
        raise BadValue(value, f"is not a whole number from {least} to 1000000000", "Write 1, 2, 3, …")
    return int(result)


def count_or_all(value: object) -> int | None:
    return None if is_infinite(value) or str(value).strip().casefold() == "all" else count(value)


def route_factor(value: object) -> float:
    result = number(value)
    if not 1 <= result <= 1000:
        raise BadValue(
            value, "is not from 1 to 1000", "For cables 30% longer than the great circle, write 1.3"
        )
    return result


def shape(value: object) -> tuple[tuple[float, float], ...]:
    """Positions as [lon, lat]. A third number, the height, is dropped."""
    if isinstance(value, tuple):  # a map's line, which is checked already
        return value
    remedy = "Write [[lon, lat], [lon, lat], …], in degrees"
    if not isinstance(value, list) or len(value) < 2:
        raise BadValue(value, "does not give two or more positions", remedy)
    if not all(isinstance(each, list) and len(each) in (2, 3) for each in value):
        raise BadValue(value, "has an entry that is not a position", remedy)
    line = tuple([(number(each[0], DEGREES), number(each[1], DEGREES)) for each in value])
    for lon, lat in line:
        if abs(lon) > 180 or abs(lat) > 90:
            raise BadValue(f"[{lon:g}, {lat:g}]", "lies off the globe", remedy)
    return line


def flag(value: object) -> bool:
    word = str(value).strip().casefold() if isinstance(value, str | int | float) else None
    if word not in _TRUE and word not in _FALSE:
        raise BadValue(value, "is neither true nor false", "Write true or false")
    return word in _TRUE


def text(value: object) -> str:
    """One line of text."""
    if not isinstance(value, str | int | float):
        raise BadValue(value, "is not text", "Write a name, in quotes if it has punctuation")
    return " ".join(_NOT_TEXT.sub(" ", str(value)).split())


def identifier(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise BadValue(value, "is not an id", "Write a name or a number, in quotes if it has punctuation")
    name = str(value)
    if not name.strip():
        raise BadValue(value, "is empty", "Write a name or a number")
    if not name.isprintable() and _NOT_TEXT.search(name):
        raise BadValue(value, "holds a control character", "Remove it, or check the file's encoding")
    return name
