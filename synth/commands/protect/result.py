"""What `protect` returns, and how it reads."""

from synth_evaluators.model import Loss, Network
from synth_evaluators.protection import Outcome
from synth_evaluators.wording import counted

from ... import figures
from ...assumptions import perfect_nodes_note
from ...presentation import Cell, Presentation, Scene, Table
from ...results import Record, Result
from ..shared import scores
from ..shared.records import ElementRecord, Names, rounded

_SPARE_NOTE = (
    "Spare capacity counts links, at one unit for each route. Restoration may take any link, so it counts "
    "them all, though other connections can share them."
)


class SchemeRecord(Record):
    name: str  # such as "1:2 route"; its key in `inexact` and `interval`
    scheme: str
    scope: str
    working: int
    backups: int
    possible: bool | None
    availability: float | None
    unavailability: float | None
    downtime_hours: float | None
    spare_capacity: int | None
    routes: list[list[str]]
    backup_routes: list[list[str]]
    cut: list[ElementRecord] | None
    note: str | None
    _outcome: Outcome


class ProtectResult(Result):
    from_: str
    to: str
    disjoint: str
    schemes: list[SchemeRecord]
    inexact: dict[str, str]
    interval: dict[str, list[float]]
    assumptions: list[str]
    _network: Network

    def _present(self) -> Presentation:
        network = self._network
        names = Names(network)
        between = f"{self.from_} to {self.to}"
        comparison = Table(
            f"Schemes, on {self.disjoint}-disjoint routes",
            ("Scheme", "Routes carried", "Availability", "Downtime a year", "Spare capacity"),
            tuple((each.name, each.working, *_figures(each), each.spare_capacity) for each in self.schemes),
            (_SPARE_NOTE, *_merged(self, names)),
        )
        best = _best_protection(self)
        best_first = sorted(self.schemes, key=lambda record: best is None or record is not best[0])
        return Presentation(
            title=f"Protection from {between}",
            headline=_verdict(self, between),
            tables=(comparison, _route_table(self)),
            scenes=tuple(_scene(self, record, names) for record in best_first),
            notes=(note,) if (note := perfect_nodes_note(network)) else (),
            inexact=tuple(f"{name}: {reason}" for name, reason in self.inexact.items()),
            assumptions=tuple(self.assumptions),
        )


def _comparable(result: ProtectResult) -> list[tuple[SchemeRecord, Loss]]:
    """Only schemes that carry as many routes can be compared, so this takes those that carry the fewest."""
    scored = [(each, loss) for each in result.schemes if (loss := each._outcome.loss) is not None]
    fewest = min((record.working for record, _ in scored), default=0)
    return [(record, loss) for record, loss in scored if record.working == fewest]


def _best_protection(result: ProtectResult) -> tuple[SchemeRecord, Loss] | None:
    protected = [(record, loss) for record, loss in _comparable(result) if record.backups]
    return min(protected, key=lambda each: (rounded(each[1].value), each[0].spare_capacity), default=None)


def _verdict(result: ProtectResult, between: str) -> str:
    if not (alike := _comparable(result)):
        if any(record.possible is None for record in result.schemes):
            return f"A limit was passed before any scheme from {between} was scored."
        return f"No scheme that was asked for is possible from {between}."
    sentences, working = [], alike[0][0].working
    if protection := _best_protection(result):
        best, loss = protection
        spare = counted(best.spare_capacity or 0, "link")
        sentences.append(
            f"The best protection from {between} is {best.name}, "
            f"with {_in_words(loss)} for {spare} of spare capacity."
        )
    elif {each.possible for each in result.schemes if each.backups and each.working == working} == {False}:
        sentences.append(f"No protection is possible from {between}.")
    for scheme, opening in (
        ("none", "Unprotected, the connection has"),
        ("restoration", "Restoration gives"),
    ):
        sentences += [f"{opening} {_in_words(loss)}." for record, loss in alike if record.scheme == scheme]
    return " ".join(sentences)


def _in_words(loss: Loss) -> str:
    return scores.state_in_words("connectivity", loss)


def _figures(record: SchemeRecord) -> tuple[Cell, Cell]:
    loss = record._outcome.loss
    if loss is None:
        return "not possible" if record.possible is False else "past a limit", None
    if record.availability is not None or len({figures.availability(limit).text for limit in loss}) == 1:
        return scores.value(loss), scores.downtime("connectivity", loss)
    return (
        " to ".join(figures.availability(limit).text for limit in reversed(loss)),
        " to ".join(figures.downtime(limit).text for limit in loss),
    )


def _merged(result: ProtectResult, names: Names) -> list[str]:
    """Each remark once, after the schemes that it concerns."""
    schemes: dict[str, list[str]] = {}
    for record in result.schemes:
        if record.note and record.possible is not None:
            cut = f" The cut: {names.listed(record.cut)}." if record.cut else ""
            schemes.setdefault(record.note + cut, []).append(record.name)
    return [f"{'; '.join(concerned)}: {remark}" for remark, concerned in schemes.items()]


def _route_table(result: ProtectResult) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for record in result.schemes:
        for role, routes in (("working", record.routes), ("backup", record.backup_routes)):
            rows += [(record.name, role, len(route) - 1, " → ".join(route)) for route in routes]
    return Table("Routes", ("Scheme", "Role", "Hops", "Route"), tuple(rows))


def _scene(result: ProtectResult, record: SchemeRecord, names: Names) -> Scene:
    outcome = record._outcome
    roles = {link: "working" for route in outcome.routes for link in route.links}
    roles |= {link: "backup" for route in outcome.backups for link in route.links if link not in roles}
    cut = record.cut or ()
    reason = f"In the cut that prevents {record.name}: {names.listed(cut)}"
    return Scene(
        record.name,
        result._network,
        marked_links=roles,
        key_nodes=tuple(result._network.node_index(end, "") for end in (result.from_, result.to)),
        weak_links={each.index: reason for each in cut if each.kind == "link"},
        weak_nodes={each.index: reason for each in cut if each.kind == "node"},
    )
