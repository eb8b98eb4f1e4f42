"""Progress on standard error: one line that updates on a terminal, and an occasional line in a log."""

import shutil
import time
from typing import Self, TextIO

_SECONDS_BEFORE_SHOWING = 1.0
_SECONDS_BETWEEN = {"terminal": 0.2, "log": 10.0}


class StatusLine:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._live = stream.isatty()
        self._started = time.monotonic()
        self._due = self._started + _SECONDS_BEFORE_SHOWING
        self._shown_width = 0
        self._noticed: set[str] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._erase()

    def progress(self, task: str, done: float, total: float | None) -> None:
        now = time.monotonic()
        if now < self._due:
            return
        self._due = now + _SECONDS_BETWEEN["terminal" if self._live else "log"]
        count = f": {done / total:.0%}" if total else f": {done:,.0f}" if done else ""
        self._write(f"[{now - self._started:.0f} s] {task}{count}", lasting=not self._live)

    def notice(self, text: str) -> None:
        if text not in self._noticed:
            self._noticed.add(text)
            self._write(text, lasting=True)

    def _write(self, text: str, *, lasting: bool) -> None:
        from ..terminal import printable

        self._erase()
        line = printable(text)
        if not lasting:
            line = line[: shutil.get_terminal_size().columns - 1]
            self._shown_width = len(line)
        print(line, end="\n" if lasting else "", file=self._stream, flush=True)

    def _erase(self) -> None:
        if self._shown_width:
            print("\r" + " " * self._shown_width, end="\r", file=self._stream, flush=True)
            self._shown_width = 0
