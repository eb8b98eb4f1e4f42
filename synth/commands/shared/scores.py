"""Scores in plain words, alone and side by side."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from synth_evaluators.model import Loss
from synth_evaluators.scores import SCORES, Evaluation

from ... import figures
from ...assumptions import merged_notes
from ...presentation import Cell, Number, Table

LOSS_CHANGE = "Change in loss"
_SAME = replace(figures.percent(0.0), text="same")


def label(name: str) -> str:
    return SCORES[name].label


def value(loss: Loss) -> Number:
    return _marked(figures.availability(loss.value), loss)


def downtime(name: str, loss: Loss, blocked: float = 0.0) -> Number | None:
    """`blocked` is the part of the loss that no failure causes. The downtime is then that of the rest."""
    if not SCORES[name].is_share_of_time:
        return None
    rest = _beyond(blocked, loss)
    if rest.low == 1 and not blocked:
        return replace(figures.downtime(1), text="all year")
    time = _marked(figures.downtime(rest.value), rest)
    if _is_wide(rest):
        time = replace(time, text=figures.downtime_limits(*rest))
    if not blocked:
        return time
    return replace(
        time, text=f"{figures.percent(blocked).text} blocked" + f", else {time.text}" * (blocked < 1)
    )


def cells(name: str, loss: Loss, blocked: float = 0.0) -> tuple[Cell, ...]:
    """The columns Value, Nines and Downtime a year."""
    return value(loss), figures.nines(loss.value), downtime(name, loss, blocked)


def change(before: Loss, after: Loss) -> Number | None:
    """The change in the loss, as a share of it."""
    if before.value == 0:
        return None if after.value else _SAME
    share = after.value / before.value - 1
    if abs(share) < 1e-9:
        return _SAME
    if before.low == 1:  # a share of "never works" tells the reader nothing
        return None
    if share < -0.999 and after.value > 0:
        text = f"÷ {figures.amount(before.value / after.value).text}"
    else:
        text = ("+" if share > 0 else "−") + figures.percent(abs(share)).text
    return replace(figures.percent(share), text=text, exact=before.exact and after.exact)


def state_in_words(name: str, loss: Loss, blocked: float = 0.0) -> str:
    """Such as "9.85 hours of downtime a year"."""
    about = "" if loss.exact else "about "
    if not SCORES[name].is_share_of_time:
        return f"{SCORES[name].meaning} {about}{figures.availability(loss.value).text}"
    if blocked:
        rest = f", and {state_in_words(name, _beyond(blocked, loss))} for the rest" if blocked < 1 else ""
        return f"{figures.percent(blocked).text} blocked{rest}"
    if _is_wide(loss):
        return f"{figures.downtime_limits(*loss)} of downtime a year"
    return f"{about}{figures.downtime(loss.value).text} of downtime a year" if loss.value else "no downtime"


def limit_in_words(name: str, least_loss: float) -> str:
    """Likewise for a bound, which is rounded to the safe side."""
    if not SCORES[name].is_share_of_time:
        return f"{SCORES[name].meaning} {figures.availability_at_most(least_loss).text}"
    return f"{figures.downtime_at_least(least_loss).text} of downtime a year" if least_loss else "no downtime"


def change_in_words(name: str, before: Loss, after: Loss, blocked: tuple[float, float] = (0, 0)) -> str:
    """Such as "cuts downtime from 9.85 to 3.71 hours a year"."""
    if change(before, after) == _SAME:
        return f"leaves {state_in_words(name, after, blocked[1])}, as before"
    if before.low == 1 and SCORES[name].is_share_of_time:
        verb = "joins the terminals, with" if name == "connectivity" else "gives a working network, with"
        return f"{verb} {state_in_words(name, after, blocked[1])}"
    if any(blocked) or (SCORES[name].is_share_of_time and (_is_wide(before) or _is_wide(after))):
        old, new = state_in_words(name, before, blocked[0]), state_in_words(name, after, blocked[1])
        return f"leaves {new} (before: {old})"
    better = after.value < before.value
    about = "" if before.exact and after.exact else ", approximately,"
    if not SCORES[name].is_share_of_time:
        verb = "raises" if better else "lowers"
        return f"{verb} {SCORES[name].meaning} from {value(before).text} to {value(after).text}"
    verb = "cuts" if better else "raises"
    return f"{verb} downtime{about} {figures.downtime_change(before.value, after.value)}"


def score_table(found: Evaluation, notes: Iterable[str] = ()) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for name in _shown([found]):
        if (loss := found.losses.get(name)) is None:
            rows.append((label(name), _missing(found, name), None, None))
        else:
            rows.append((label(name), *cells(name, loss, found.blocked_share(name))))
    return Table("Scores", ("Score", "Value", "Nines", "Downtime a year"), tuple(rows), tuple(notes))


def side_by_side(columns: Sequence[tuple[str, Evaluation]], *, in_terminal: bool = True) -> Table:
    """Every score of each design."""
    rows = tuple(
        (label(name), *(value(f.losses[name]) if name in f.losses else _missing(f, name) for _, f in columns))
        for name in _shown([found for _, found in columns])
    )
    headings = ("Score", *(heading for heading, _ in columns))
    return Table("Every score, side by side", headings, rows, terminal_rows=None if in_terminal else 0)


def before_and_after(before: Evaluation, after: Evaluation, title: str) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for name in _shown([before, after]):
        old, new = before.losses.get(name), after.losses.get(name)
        values = (value(old) if old else _missing(before, name), value(new) if new else _missing(after, name))
        downtimes = (
            old and downtime(name, old, before.blocked_share(name)),
            new and downtime(name, new, after.blocked_share(name)),
        )
        rows.append((label(name), *values, *downtimes, change(old, new) if old and new else None))
    columns = ("Score", "Before", "After", "Downtime before", "Downtime after", LOSS_CHANGE)
    return Table(title, columns, tuple(rows))


def inexact_lines(evaluations: Iterable[Evaluation]) -> tuple[str, ...]:
    """Each reason once, after the scores that it concerns and before their proved limits."""
    return tuple(dict.fromkeys(line for found in evaluations for line in _reasons(found)))


def inexact_lines_by_design(columns: Sequence[tuple[str, Evaluation]]) -> tuple[str, ...]:
    """Likewise, naming the designs that a line concerns unless that is all of them."""
    return tuple(merged_notes([(heading, _reasons(found)) for heading, found in columns]))


def _reasons(found: Evaluation) -> list[str]:
    names_by_reason: dict[str, list[str]] = {}
    for name, reason in found.inexact.items():
        names_by_reason.setdefault(reason, []).append(name)
    lines = []
    for reason, names in names_by_reason.items():
        proved = [
            f"{name} {figures.limits(*found.interval[name])}" for name in names if name in found.interval
        ]
        lines.append(f"{', '.join(names)}: {reason}" + (f" Proved: {'; '.join(proved)}." if proved else ""))
    return lines


def _shown(evaluations: Sequence[Evaluation]) -> list[str]:
    present = {name for found in evaluations for name in (*found.losses, *found.inexact)}
    return [name for name in SCORES if name in present and not SCORES[name].shown_as]


def _missing(found: Evaluation, name: str) -> str | None:
    if limits := found.interval.get(name):
        return figures.limits(*limits)
    return "past a limit" if name in found.inexact else None


def _beyond(blocked: float, loss: Loss) -> Loss:
    return Loss(*(max(0.0, limit - blocked) / (1 - blocked or 1) for limit in loss))


def _is_wide(loss: Loss) -> bool:
    """Whether its middle would mislead."""
    return not loss.within(0.1)


def _marked(number: Number, loss: Loss) -> Number:
    return number if loss.exact else replace(number, text=f"≈ {number.text}", exact=False)
