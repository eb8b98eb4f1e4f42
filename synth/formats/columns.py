"""What a table's columns and a graph's attributes share, once their meanings are known."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

from synth_evaluators.wording import counted, listed

from .document import Document, Part, shown
from .fields import CANDIDATE_KEYS
from .headers import Header, compact, fields_of, recognise_any
from .meanings import UNUSED, filled_in
from .values import KILOMETRES

_PERCENTAGE = re.compile(r"9[0-9](\.[0-9]*)?|100(\.0*)?")
_PLANNED = re.compile("planned|(in)?planning|proposed|future|(under|in)construction|not(yet)?built")
_RETIRED = re.compile("decommissioned|abandoned|retired|removed")
NOT_BUILT = re.compile(
    r"(?i)future|plan|construct|propos|develop|progress|pending|project|soon|to be|not built"
)


def assume_units(document: Document, header: Header, parts: list[Part]) -> None:
    """Read a bare latency as milliseconds, and a column of bare SLAs from 90 to 100 as percentages."""
    bare = [part for part in parts if str(part.get(header.key, ""))[-1:].isdigit()]
    if not bare or header.unit:
        return
    if header.key.endswith("_ms") and not compact(header.text).endswith("ms"):
        document.note(f"{shown(header.text)} names no unit, and is read as {header.key}, in ms.")
    elif header.key == "sla" and all(_PERCENTAGE.fullmatch(str(part["sla"])) for part in bare):
        document.note(f"{shown(header.text)} is read as percentages.")
        for part in bare:
            part["sla"] = f"{part['sla']}%"


def note_unused(document: Document, section: str, names: Iterable[str], what: str) -> None:
    keys = fields_of(section)

    def described(name: str) -> str:
        close = () if recognise_any(section, name) else get_close_matches(name[:60].lower(), keys, 1, 0.8)
        return shown(name) + (f" (did you mean {close[0]!r}?)" if close else "")

    if unused := list(dict.fromkeys(names)):
        document.note(f"Not used: {what} {listed([*map(described, unused[:40]), *unused[40:]], 40)}.")


def choice_between(rivals: tuple[Header, Header]) -> tuple[str, str]:
    """The problem and the remedy, where two headings have an equal claim to a field."""
    first, second = rivals
    problem = f"{shown(first.text)} and {shown(second.text)} both give {first.key}"
    if compact(first.text) == compact(second.text):
        return problem, f"Rename one, or choose by its number, as in --columns 3={first.key}"
    return (
        problem,
        f"Choose one, as in {filled_in('--columns', [(first.text, first.key), (second.text, UNUSED)])}",
    )


def apply_length_units(document: Document, links: list[Part]) -> None:
    """Give each bare length the unit that stands in a column of its own."""
    unknown: dict[str, None] = {}
    for link in links:
        unit = str(link.pop("length_unit", ""))
        if unit and str(link.get("length_km", ""))[-1:].isdigit():
            if unit.casefold() in KILOMETRES:
                link["length_km"] = f"{link['length_km']} {unit}"
            else:
                unknown[shown(unit)] = None
    if unknown:  # an older file may hold this column for another purpose
        document.warn(
            f"{document.file}: lengths in {listed([*unknown])} are read as km, since that is no known unit. "
            "Use km, m or mi."
        )


def by_status(document: Document, links: list[Part]) -> tuple[list[Part], list[Part]]:
    """The links that are built, and those that are planned. One that is gone is neither."""
    groups: dict[str, list[Part]] = {"built": [], "planned": [], "retired": []}
    words: dict[str, list[str]] = {group: [] for group in groups}
    for link in links:
        status = str(link.pop("status", ""))
        word = compact(unicodedata.normalize("NFKC", status))
        group = "planned" if _PLANNED.fullmatch(word) else "retired" if _RETIRED.fullmatch(word) else "built"
        groups[group].append(link)
        words[group] += [status] if status else []
    outcomes = {
        "built": "Read as built",
        "planned": "Not built yet, and so candidates",
        "retired": "Left out",
    }
    for group, found in words.items():
        if found:
            which = listed([*map(shown, dict.fromkeys(found))])
            sentence = f"{outcomes[group]}: {counted(len(found), 'link')} with the status {which}."
            if group != "built":
                sentence += " To read every link as built, add --columns status=unused."
            if groups["built"]:
                document.note(sentence)
            else:
                document.warn(f"{document.file}: no link is built. {sentence}")
    if unsure := [
        shown(each)
        for each in dict.fromkeys(words["built"])
        if NOT_BUILT.search(each) or compact(each) == "inactive"
    ]:
        document.warn(
            f"{document.file}: links with the status {listed(unsure)} are read as built. "
            "Write 'planned' for a candidate."
        )
    return groups["built"], groups["planned"]


def drop_candidate_keys(document: Document, built: list[Part]) -> None:
    for key in CANDIDATE_KEYS:
        if count := sum(link.pop(key, None) is not None for link in built):
            document.note(f"Not used: the {key} of {counted(count, 'built link')}. Only a candidate has one.")


def add_planned(document: Document, planned: list[Part]) -> None:
    if planned and isinstance(document.data.setdefault("candidates", []), list):
        document.data["candidates"] += planned
        document.planned += planned
