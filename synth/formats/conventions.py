"""What files from other tools mean without saying it. Each reading is noted on the document."""

from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterable, Sequence
from typing import TypeVar

from synth_evaluators.wording import counted, listed

from . import values
from .document import Data, Document, Part, shown
from .fields import SOURCE_KEYS

Entry = TypeVar("Entry", bound=Data)
_DIRECTED_KEYS = ("capacity", "weight")
_OWN_KEYS = {"id", "from", "to", "risks", *_DIRECTED_KEYS, *SOURCE_KEYS}


def number_repeats(names: Sequence[str]) -> list[str]:
    """The names, with _2, _3, … after each one that was used before."""
    taken, repeats = set(names), Counter[str]()
    unique = []
    for name in names:
        repeats[name] += 1
        while repeats[name] > 1 and f"{name}_{repeats[name]}" in taken:
            repeats[name] += 1
        unique.append(name if repeats[name] == 1 else f"{name}_{repeats[name]}")
    return unique


def unique_names(document: Document, names: Sequence[str]) -> list[str]:
    if repeated := [shown(name) for name, times in Counter(names).items() if times > 1]:
        document.note(f"Node names that repeat are numbered from _2 on: {listed(repeated)}.")
    return number_repeats(names)


def without_loops(document: Document, entries: list[Entry], noun: str) -> list[Entry]:
    """Drop the links or demands from a node to itself."""
    loops = [entry for entry in entries if "from" in entry and entry["from"] == entry.get("to")]
    if not loops:
        return entries
    nodes = listed([shown(name) for name in dict.fromkeys(str(loop["from"]) for loop in loops)])
    document.note(f"Dropped {counted(len(loops), noun)} from a node to itself, at {nodes}.")
    return [entry for entry in entries if "from" not in entry or entry["from"] != entry.get("to")]


def place_drawn_nodes(document: Document, nodes: Sequence[Data]) -> None:
    """x and y are a drawing, and stand in for coordinates where no node has lat and lon."""
    drawn = [(node, node.pop("x", None), node.pop("y", None)) for node in nodes if "x" in node or "y" in node]
    if drawn and any("lat" in node or "lon" in node for node in nodes):
        document.note("Not used: the nodes' x and y, beside their lat and lon.")
    elif drawn:
        for node, x, y in drawn:
            node.update(lon=x, lat=y)
        document.data["drawing"] = True
        document.note(
            "x and y are read as a drawing, with no lengths: name them lon and lat if they are not."
        )


def lists_a_pair_both_ways(ends: Iterable[tuple[Hashable, Hashable]]) -> bool:
    pairs = set(ends)
    return any((target, source) in pairs for source, target in pairs)


def mark_two_way(document: Document, demands: Sequence[Data]) -> None:
    """SNDlib keeps direction in another file: demands that list no pair both ways are undirected."""
    if demands and not lists_a_pair_both_ways((demand["from"], demand["to"]) for demand in demands):
        for demand in demands:
            demand["two_way"] = True
        document.note("No pair has a demand in both directions, so each demand is two-way.")


def opposite_pairs(arcs: Sequence[Entry]) -> list[tuple[Entry, Entry | None]]:
    """Each arc in order, with the first free arc that runs against it."""
    pairs: list[tuple[Entry, Entry | None]] = []
    waiting: defaultdict[tuple[str, str], deque[int]] = defaultdict(deque)
    for arc in arcs:
        source, target = str(arc.get("from")), str(arc.get("to"))
        if opposite := waiting.get((target, source)):
            position = opposite.popleft()
            pairs[position] = pairs[position][0], arc
        else:
            waiting[source, target].append(len(pairs))
            pairs.append((arc, None))
    return pairs


def states_direction(links: Sequence[Data]) -> bool:
    return any("one_way" in link or "reverse" in link for link in links)


def is_mirrored(links: Sequence[Data]) -> bool:
    """Whether every link also stands in reverse, and none says anything of its direction."""
    ends = Counter((str(link.get("from")), str(link.get("to"))) for link in links)
    return (
        bool(links)
        and all(ends[b, a] == times for (a, b), times in ends.items())
        and not states_direction(links)
    )


def paired_if_mirrored(document: Document, links: list[Entry]) -> tuple[list[Entry], dict[str, str]]:
    """When every link has its reverse, each pair is one link. Also gives the id that each lost id goes by."""
    if not is_mirrored(links):
        return links, {}
    pairs = opposite_pairs(links)
    document.note(
        f"Every link also stands in reverse, so each pair is one link: {len(links)} give {len(pairs)}."
    )
    renamed = {back["id"]: out["id"] for out, back in pairs if back and "id" in back and "id" in out}
    return join_arc_pairs(document, pairs), renamed


def join_arc_pairs(document: Document, pairs: Sequence[tuple[Entry, Entry | None]]) -> list[Entry]:
    """One link for each pair of arcs. An arc without an opposite is a one-way link."""
    conflicts = Counter[str]()
    for out, back in pairs:
        if back is None:
            out["one_way"] = True
        else:
            conflicts.update(_absorb(out, back))
    for key, times in conflicts.items():
        document.note(f"The two directions of {counted(times, 'link')} differ in {key}: the first holds.")
    return [out for out, _ in pairs]


def _absorb(out: Data, back: Data) -> list[str]:
    """Fold `back` into `out`, and give the keys that conflict. What only one gives holds both ways."""
    reverse = {
        key: back[key]
        for key in _DIRECTED_KEYS
        if key in back and _differ(out.setdefault(key, back[key]), back[key])
    }
    source = {key: back[key] for key in back if key in SOURCE_KEYS}
    if SOURCE_KEYS.isdisjoint(out):
        out.update(source)
    elif any(_differ(out.get(key), value) for key, value in source.items()):
        reverse.update(source)
    if reverse:
        out["reverse"] = Part(reverse, back.origin, back.at) if isinstance(back, Part) else reverse
    if isinstance(back.get("risks"), list) and isinstance(out.setdefault("risks", []), list):
        out["risks"] = out["risks"] + back["risks"]
    return [
        key for key in back if key not in _OWN_KEYS and _differ(out.setdefault(key, back[key]), back[key])
    ]


def _differ(first: object, second: object) -> bool:
    if first == second:
        return False
    try:
        return values.number(first, values.PERCENT) != values.number(second, values.PERCENT)
    except values.BadValue:
        return True
