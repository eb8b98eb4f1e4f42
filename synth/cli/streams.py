"""Standard output and error that cannot end the work, whatever happens at their other end."""

import codecs
import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TextIO

from synth_evaluators.model import InputError

# The signs in our own text, for encodings that lack them.
_IN_ASCII = {
    "─": "-",
    "–": "-",
    "−": "-",
    "…": "...",
    "→": "->",
    "×": "x",
    "·": "*",
    "÷": "/",
    "≈": "~",
    "≥": ">=",
    "≤": "<=",
    "∞": "inf",
    "¬": "not",
    "Σ": "sum of",
    "ρ": "rho",
    "ᵢ": "_i",
    "ⁱ": "^i",
}


class _Stream:
    """Drops all text from the first write that fails, and remembers why."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream or open(os.devnull, "w")  # noqa: SIM115 - None if closed before the start
        self.failure: OSError | None = None
        if isinstance(self._stream, io.TextIOWrapper):
            self._stream.reconfigure(errors="spell_out")

    def write(self, text: str) -> int:
        self._attempt(self._stream.write, text)
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def _attempt(self, action: Callable[..., object], *arguments: str) -> None:
        try:
            action(*arguments)
        except OSError as error:
            self.failure = self.failure or error
            # What is still buffered, and what workers and solvers print, must have somewhere to go.
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Fail at the end if output was lost, unless its reader, such as `head`, had seen enough."""
    codecs.register_error("spell_out", _spell_out)
    sys.stdout = output = _Stream(sys.stdout)
    sys.stderr = _Stream(sys.stderr)
    try:
        yield
    finally:
        output.flush()
        if output.failure and not isinstance(output.failure, BrokenPipeError):
            problem = f"cannot be written: {output.failure.strerror}"
            error = InputError(problem, "Send it somewhere else", file="standard output")
            print(f"Error: {error}", file=sys.stderr)
            raise SystemExit(error.exit_status)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    signs = error.object[error.start : error.end]
    return "".join(_IN_ASCII.get(sign) or ascii(sign)[1:-1] for sign in signs), error.end
