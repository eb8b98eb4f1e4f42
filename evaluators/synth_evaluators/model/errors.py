"""The errors that reach users, each with a remedy and an exit status."""

from collections.abc import Iterable
from difflib import get_close_matches


class SynthError(Exception):
    """A request that cannot be answered: what is wrong, where, and what to do about it."""

    exit_status = 2

    def __init__(
        self, problem: str, remedy: str = "", *, file: str | None = None, place: str | None = None
    ) -> None:
        super().__init__(problem)
        self.problem = problem
        self.remedy = remedy
        self.file = file
        self.place = place

    def __str__(self) -> str:
        sentences = " ".join(_sentence(text) for text in (self.problem, self.remedy) if text)
        return ": ".join(part for part in (self.file, self.place, sentences) if part)


class InputError(SynthError):
    """A file or an option is wrong."""


class LimitError(SynthError):
    """The work would pass a limit on memory or size."""

    exit_status = 3


class UnreachableError(SynthError):
    """No design meets the target or the requirement."""

    exit_status = 3


def suggestion(word: str, known: Iterable[str]) -> str:
    """A "Did you mean" sentence, with a trailing space, or nothing when no known word is close."""
    by_folded = {name.casefold(): name for name in known}
    close = get_close_matches(word.casefold(), by_folded, n=1)
    return f"Did you mean {by_folded[close[0]]!r}? " if close else ""


def require_choice(option: str, value: str, choices: Iterable[str]) -> None:
    """Refuse a value that is not one of an option's choices."""
    known = list(choices)
    if value not in known:
        hint = suggestion(str(value), known)
        raise InputError(f"{value!r} is not known", f"{hint}Choose from {', '.join(known)}", place=option)


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?", "!")) else text + "."


def require_whole_routes(truncation: str | None) -> None:
    if truncation:
        raise LimitError(truncation, "Set --max-routes to a number, or limit the routes with --max-hops")
