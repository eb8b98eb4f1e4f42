"""Ids: that none repeats, and that each one named exists."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from synth_evaluators.model.errors import suggestion
from synth_evaluators.wording import listed

from .document import Data, Document, KeyPath, shown


class Index:
    """The position of each id of one kind."""

    def __init__(self, document: Document, kind: str, ids: Iterable[str | None], remedy: str) -> None:
        self.document = document
        self.kind = kind
        self.remedy = remedy
        self.ids = list(ids)
        self.positions = {name: index for index, name in enumerate(self.ids) if name is not None}

    def find(self, name: str, path: KeyPath) -> int:
        position = self.positions.get(name)
        if position is None:
            hint = suggestion(name[:100], self.positions)
            raise self.document.error(path, f"there is no {self.kind} {shown(name)}", hint + self.remedy)
        return position

    def find_all(self, names: list[str], path: KeyPath) -> tuple[int, ...]:
        return tuple([self.find(name, (*path, index)) for index, name in enumerate(names)])

    def ends(self, fields: Data, path: KeyPath) -> tuple[int, int]:
        """The two different nodes that `from` and `to` name."""
        source, target = self.find(fields["from"], (*path, "from")), self.find(fields["to"], (*path, "to"))
        if source == target:
            problem = f"'from' and 'to' are both {shown(fields['to'])}"
            raise self.document.error(path, problem, "Name two different nodes, or remove this entry")
        return source, target


def refuse_repeated_ids(document: Document, data: Data, kind: str, *sections: str) -> None:
    def entries() -> Iterator[tuple[str, KeyPath]]:
        for section in sections:
            for index, fields in enumerate(data.get(section, ())):
                if "id" in fields:
                    yield fields["id"], (section, index)

    names = [name for name, _ in entries()]
    if len(set(names)) == len(names):
        return
    paths = defaultdict(list)
    for name, path in entries():
        paths[name].append(path)
    repeats = [(name, found) for name, found in paths.items() if len(found) > 1]
    offenders = [
        f"{shown(name)} ({' and '.join(document.locate(path)[1] or '?' for path in found[:3])})"
        for name, found in repeats[:10]
    ]
    problem = f"{kind} ids repeat: {listed(offenders + [''] * len(repeats[10:]), 10)}"
    raise document.error(repeats[0][1][1], problem, f"Give each {kind} an id of its own")
