"""Progress on standard error: one line that updates on a terminal, and an occasional line in a log."""

import shutil
import threading
import time
from typing import Self, TextIO

_SECONDS_BEFORE_SHOWING = 1.0
_SECONDS_BETWEEN = {"terminal": 0.2, "log": 10.0}


class StatusLine:
    """A thread of its own shows the latest task, so that a long step that reports nothing still shows."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._live = stream.isatty()
        self._started = time.monotonic()
        self._latest = ""
        self._ended = threading.Event()
        self._writing = threading.Lock()
        self._ticker = threading.Thread(target=self._tick, daemon=True)
        self._shown_width = 0
        self._noticed: set[str] = set()

    def __enter__(self) -> Self:
        self._ticker.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._ended.set()
        self._ticker.join()
        self._erase()

    def progress(self, task: str, done: float, total: float | None) -> None:
        count = f": {done / total:.0%}" if total else f": {done:,.0f}" if done else ""
        self._latest = f"{task}{count}"

    def notice(self, text: str) -> None:
        if text not in self._noticed:
            self._noticed.add(text)
            self._write(text, lasting=True)

    def _tick(self) -> None:
        pause = _SECONDS_BEFORE_SHOWING
        while not self._ended.wait(pause):
            if self._latest:
                self._write(
                    f"[{time.monotonic() - self._started:.0f} s] {self._latest}", lasting=not self._live
                )
                pause = _SECONDS_BETWEEN["terminal" if self._live else "log"]

    def _write(self, text: str, *, lasting: bool) -> None:
        from ..terminal import printable

        line = printable(text)
        with self._writing:
            self._erase()
            if not lasting:
                line = line[: shutil.get_terminal_size().columns - 1]
                self._shown_width = len(line)
            print(line, end="\n" if lasting else "", file=self._stream, flush=True)

    def _erase(self) -> None:
        if self._shown_width:
            print("\r" + " " * self._shown_width, end="\r", file=self._stream, flush=True)
            self._shown_width = 0
