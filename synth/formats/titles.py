"""The kinds of table, and the titles that name them."""

import re

from .headers import compact, split_unit

LISTS = ("links", "nodes", "demands", "candidates", "risks", "routes", "settings")
LINK_MATRICES = ("adjacency", "capacity", "availability", "weight", "length_km")
MATRICES = (*LINK_MATRICES, "demands", "priority")
_TITLES = {
    "links": "links link edges edge spans",
    "nodes": "nodes node sites vertices",
    "demands": "demands demand traffic",
    "candidates": "candidates candidate candidatelinks",
    "risks": "risks sharedrisks",
    "routes": "routes",
    "settings": "settings",
    "adjacency": "adjacency connectivity",
    "capacity": "capacity capacities bandwidth",
    "availability": "availability availabilities reliability",
    "weight": "weight weights",
    "length_km": "length lengths lengthkm distance distances",
    "priority": "priority priorities",
}
_KINDS = {title: kind for kind, titles in _TITLES.items() for title in titles.split()}
_FILLER = re.compile(r"(?i)matrix|table|list|\bof\b|\bthe\b|^\W*[0-9]+")


def titled(text: str) -> tuple[str | None, str]:
    """The kind of table that a title names, and its unit."""
    name, unit = split_unit(text)
    return _KINDS.get(compact(_FILLER.sub("", name))), unit or ("%" if name.endswith("%") else "")
