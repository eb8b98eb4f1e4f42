"""A graph of ours that was edited elsewhere: what its demands and settings name may be gone."""

from itertools import pairwise
from typing import Any

from synth_evaluators.wording import counted, listed

from ..document import Data, Document


def drop_dangling(document: Document) -> None:
    """Drop whatever names a node or link that the graph no longer has, and warn of it."""
    data, dropped = document.data, []
    nodes = {node["id"] for node in data["nodes"]}
    ids = {str(link["id"]) for link in data["links"] if "id" in link}
    pairs = {frozenset((link["from"], link["to"])) for link in data["links"]}

    def keep(holder: Data, key: str, noun: str, is_whole: Any) -> None:
        if isinstance(entries := holder.get(key), list):
            holder[key] = [entry for entry in entries if is_whole(entry)]
            dropped.extend([noun] * (len(entries) - len(holder[key])))

    def has_ends(entry: object) -> bool:
        if not isinstance(entry, dict):
            return True  # the schema words this
        ends = {str(entry[end]) for end in ("from", "to") if end in entry}
        return ends <= nodes and ("replaces" not in entry or str(entry["replaces"]) in ids)

    def is_passable(path: object) -> bool:
        steps = path if isinstance(path, dict) else {"nodes": path}
        over, along = (
            [*map(str, each)] if isinstance(each := steps.get(key), list) else []
            for key in ("links", "nodes")
        )
        return ids.issuperset(over) and pairs.issuperset(map(frozenset, pairwise(along)))

    for section in ("demands", "candidates", "routes"):
        keep(data, section, section[:-1], has_ends)
        for entry in list(data[section]) if isinstance(data.get(section), list) else ():
            if isinstance(entry, dict) and entry.get("paths"):
                keep(entry, "paths", "pinned path", is_passable)
                if not entry["paths"] and section == "routes":
                    data[section].remove(entry)
                elif not entry["paths"]:
                    del entry["paths"]  # an empty list would block it
    if isinstance(management := data.get("management"), dict):
        if "central" in management and str(management["central"]) not in nodes:
            dropped.append("placement")
            for key in ("central", "stations", "assignment"):
                management.pop(key, None)
        keep(management, "stations", "station", lambda name: str(name) in nodes)
        if isinstance(assignment := management.get("assignment"), dict):
            management["assignment"] = {
                node: to for node, to in assignment.items() if {node, str(to)} <= nodes
            }
    if dropped:
        what = listed([counted(dropped.count(noun), noun) for noun in dict.fromkeys(dropped)])
        document.warn(
            f"{document.file}: dropped with the nodes and links that the graph no longer has: {what}."
        )
