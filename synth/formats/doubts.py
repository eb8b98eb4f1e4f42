"""Readings that are probably wrong, and that show only once the network is built."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence

from synth_evaluators.model import Network
from synth_evaluators.wording import counted, listed

from . import values
from .document import Document, SpareNumbers, shown
from .fields import SOURCE_KEYS
from .meanings import UNUSED, filled_in

_UNITS = {"", *values.KILOMETRES, *values.PERCENT, *values.HOURS}  # 10 Gbps is no length or availability
_LENGTH_LIKE = re.compile("(?i)km|len|dist")


def keep_spare_numbers(
    document: Document,
    section: str,
    where: str,
    keys: Collection[str],
    unused: Mapping[str, Sequence[object]],
) -> None:
    """Remember which of a table's unused columns hold numbers. `keys` are the fields that it does give."""
    numbers = {name: found for name, cells in unused.items() if (found := _numbers(section, cells))}
    if numbers:
        document.spare.append(SpareNumbers(section, where, set(keys), numbers))


def doubt_defaults(document: Document, network: Network) -> None:
    """Warn of each table that left a value to its default while a column of numbers went unused."""
    for table in document.spare:
        missing = _defaulted(table, network)
        shares = [name for name, numbers in table.numbers.items() if _could_be_availability(numbers)]
        # Sites and map layers are full of numbers, such as populations and record numbers.
        names = shares if table.section == "nodes" or "shape" in table.keys else list(table.numbers)
        if missing and names:
            document.warn(
                f"{table.where}: no {' or '.join(missing)} is read for the {table.section}, while the "
                f"numbers under {listed([*map(shown, names)])} are not used. Say what they are, as in "
                f"{filled_in('--columns', _guesses(table, missing, names, shares))}."
            )


def _guesses(
    table: SpareNumbers, missing: list[str], names: list[str], shares: list[str]
) -> list[tuple[str, str]]:
    """A meaning for each column, for the user to correct."""
    guesses = dict.fromkeys(names[:8], UNUSED)
    if shares and "availability" in missing:
        in_percent = max(table.numbers[shares[0]]) > 1 and "%" not in shares[0]
        guesses[shares[0]] = "availability (%)" if in_percent else "availability"
    if (others := [name for name in names if name not in shares]) and missing[0] != "availability":
        guesses[next(filter(_LENGTH_LIKE.search, others), others[0])] = missing[0]
    return list(guesses.items())


def doubt_parts(document: Document, network: Network) -> None:
    """Warn of a network that not even its candidates join. One with no link yet is to be designed."""
    ends = [(link.source, link.target) for link in network.links + network.candidates]
    part_of = parts(len(network.nodes), ends)
    sizes = Counter(part for part, node in zip(part_of, network.nodes, strict=True) if not node.junction)
    if network.links and len(sizes) > 1:
        largest, size = sizes.most_common(1)[0]
        outside = [
            n.id for part, n in zip(part_of, network.nodes, strict=True) if part != largest and not n.junction
        ]
        document.warn(
            f"{document.file}: the network is in {len(sizes):,} parts. No link joins "
            f"{listed([*map(shown, outside[:5]), *outside[5:]], 4)} to the largest, "
            f"of {counted(size, 'node')}. {document.gaps}".strip()
        )


def parts(count: int, links: Iterable[tuple[int, int]]) -> list[int]:
    """For each node, the first node of its part."""
    leaders = list(range(count))

    def leader(node: int) -> int:
        while leaders[node] != node:
            leaders[node] = leaders[leaders[node]]
            node = leaders[node]
        return node

    for ends in links:
        first, second = sorted(map(leader, ends))
        leaders[second] = first
    return [leader(node) for node in range(count)]


def _defaulted(table: SpareNumbers, network: Network) -> list[str]:
    if table.section == "demands":
        return [] if "rate" in table.keys else ["rate"]
    if table.section not in ("nodes", "links", "candidates"):
        return []
    elements = getattr(network, table.section)
    no_share = SOURCE_KEYS.isdisjoint(table.keys) and any(each.stated is None for each in elements)
    no_length = table.section != "nodes" and table.keys.isdisjoint(("length_km", "shape"))
    no_length = no_length and (no_share or any(link.length_km is not None for link in elements))
    return ["length_km"] * no_length + ["availability"] * no_share


def _numbers(section: str, cells: Sequence[object]) -> list[float]:
    """The numbers of a column that holds little else, unless they only count its rows."""
    filled = [text for cell in cells[:200] if (text := str(cell).casefold()) and text not in values.NO_VALUE]
    numbers = []
    for text in filled:
        try:
            amount, unit = values.split_quantity(text.replace(",", ".")) or (None, "")
            if amount is not None and (section == "demands" or unit in _UNITS):
                numbers.append(float(amount))
        except values.BadValue:
            continue
    is_serial = len(numbers) > 2 and all(each - numbers[0] == at for at, each in enumerate(numbers))
    return numbers if len(numbers) > len(filled) / 2 and not (is_serial and numbers[0] <= 1) else []


def _could_be_availability(numbers: list[float]) -> bool:
    return any(not each.is_integer() for each in numbers) and (
        all(0.5 <= each <= 1 for each in numbers) or all(90 <= each <= 100 for each in numbers)
    )
