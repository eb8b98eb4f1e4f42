"""Checks on option values. A message names the option as the command line spells it."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from numbers import Integral, Real
from typing import Any

from synth_evaluators.model import InputError
from synth_evaluators.model.errors import require_choice

from .results import Path

Check = Callable[[str, Any], object]  # takes the option's name and value, and returns the value to use

_BYTE_UNITS = {
    "": 1,
    "k": 1e3,
    "m": 1e6,
    "g": 1e9,
    "t": 1e12,
    "ki": 2**10,
    "mi": 2**20,
    "gi": 2**30,
    "ti": 2**40,
}
_LEAST_MEMORY = 100_000
_MOST_PARTS = 8  # of one name


def whole_number(option: str, value: object, least: int = 0, *, word: str = "") -> int:
    """`word` names another value that the option takes, for the message."""
    if isinstance(value, str) and value.strip().isdecimal():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise _refusal(option, value, f"a whole number, {least} or more", word)
    return int(value)


def number(option: str, value: object, *, positive: bool = False, word: str = "") -> float:
    found = _as_float(value)
    if not 0 <= found < math.inf or (positive and found == 0):
        raise _refusal(option, value, "a number above 0" if positive else "a number, 0 or more", word)
    return found


def positive_whole_number(option: str, value: object) -> int:
    return whole_number(option, value, 1)


def positive_number(option: str, value: object) -> float:
    return number(option, value, positive=True)


def probability(option: str, value: object) -> float:
    found = _as_float(value)
    if not 0 <= found <= 1:
        raise _refusal(option, value, "a probability from 0 to 1, such as 0.999")
    return found


def byte_size(option: str, value: object) -> int:
    """Bytes, from a number or from text such as 500MB or 2 GiB."""
    match = re.fullmatch(r"(\d+\.?\d*(?:e\+?\d{1,2})?)\s*([kmgt]i?)?b?", str(value).strip().lower())
    size = 0.0 if match is None else float(match[1]) * _BYTE_UNITS[match[2] or ""]
    if not _LEAST_MEMORY <= size < math.inf:
        raise _refusal(
            option, value, f"{_LEAST_MEMORY / 1000:.0f}kB or more, with its unit, such as 500MB or 2GB"
        )
    return int(size)


def network_file(_: str, path: Path) -> Path:
    from .formats import require_writable_format

    require_writable_format(path)
    return path


def names(option: str, value: str | Iterable[object]) -> list[str]:
    """The items of a list, or of text separated by commas."""
    items = [part.strip() for part in value.split(",")] if isinstance(value, str) else map(str, value)
    if not (named := [item for item in items if item]):
        raise _refusal(option, value, "at least one name")
    return named


def rejoined(parts: Sequence[str], is_known: Callable[[str], bool]) -> list[str]:
    """Put back together the ids that hold a comma, such as "Paris, TX", where the parts name nothing."""
    if all(map(is_known, parts)):
        return list(parts)
    whole, start = [], 0
    while start < len(parts):
        ends = range(min(start + _MOST_PARTS, len(parts)), start + 1, -1)
        joined = ((comma.join(parts[start:end]), end) for end in ends for comma in (", ", ","))
        name, start = next((each for each in joined if is_known(each[0])), (parts[start], start + 1))
        whole.append(name)
    return whole


def one_of(known: Callable[[], Collection[str]]) -> Check:
    """`known` is a function, so that the module that lists the choices loads only for the check."""

    def check(option: str, value: str) -> str:
        require_choice(option, value, known())
        return value

    return check


def some_of(known: Callable[[], Collection[str]]) -> Check:
    return lambda option, value: [one_of(known)(option, name) for name in dict.fromkeys(names(option, value))]


def list_of(check: Check) -> Check:
    """A check of one value, of a list, or of text separated by commas. It returns a list."""

    def check_each(option: str, value: object) -> list[object]:
        items = value.split(",") if isinstance(value, str) else value
        return [check(option, item) for item in (items if isinstance(items, Iterable) else [items])]

    return check_each


def option_name(keyword: str) -> str:
    return "--" + keyword.removesuffix("_").replace("_", "-")


def _as_float(value: object) -> float:
    try:
        return float(value) if isinstance(value, Real | str) and not isinstance(value, bool) else math.nan
    except (ValueError, OverflowError):
        return math.nan


def _refusal(option: str, value: object, wanted: str, word: str = "") -> InputError:
    return InputError(
        f"{value!r} is not allowed", f"Give {wanted}{f', or `{word}`' if word else ''}", place=option
    )
