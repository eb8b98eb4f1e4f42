"""Saving a search as it goes, and resuming it. The caller supplies the storage."""

import hashlib
import json
import time
from collections import deque
from dataclasses import replace
from typing import Any, Protocol

from synth_evaluators import watch
from synth_evaluators.model import InputError, Network

from .run import Findings, Run
from .snapshot import fingerprint, from_data, to_data

FORMAT = 1
SECONDS_BETWEEN_SAVES = 0.5
_MOST_SHARE_OF_TIME = 0.03
_FORMAT_KEY = "netsynth_checkpoint"


class Storage(Protocol):
    name: str

    def read(self) -> bytes | None:
        """None when nothing has been saved yet."""

    def write(self, text: str) -> None:
        """Replace what was saved, whole or not at all."""


class Checkpoint:
    def __init__(self, run: Run, strategy: str, storage: Storage) -> None:
        problem = run.problem
        options = replace(problem, network=Network(()), settings=replace(problem.settings, memory_limit=None))
        self._identity = {
            "network": fingerprint(replace(problem.network, name="")),
            "options": fingerprint((options, strategy)),
        }
        self._run = run
        self._storage = storage
        self._due = 0.0
        self._seconds_saving = deque([0.0], maxlen=3)

    def attach(self) -> None:
        """Resume what was saved, and save from now on."""
        saved = self._storage.read()
        if saved is None:
            self.save()
        else:
            self._run.findings, self._run.objective.evaluated = self._opened(saved)
            watch.notice(f"Resuming from {self._storage.name}.")
        self._run.save_point = self._save_if_due

    def save(self) -> None:
        started = time.monotonic()
        search = {
            **self._identity,
            "evaluated": self._run.objective.evaluated,
            "findings": to_data(self._run.findings),
        }
        self._storage.write(
            json.dumps({_FORMAT_KEY: FORMAT, "sha256": _checksum(search), "search": search}) + "\n"
        )
        now = time.monotonic()
        self._seconds_saving.append(now - started)
        # By the quickest recent save, so that one stall of the disk does not suspend saving for minutes.
        self._due = now + max(SECONDS_BETWEEN_SAVES, min(self._seconds_saving) / _MOST_SHARE_OF_TIME)

    def _save_if_due(self) -> None:
        if time.monotonic() >= self._due:
            self.save()

    def _opened(self, saved: bytes) -> tuple[Findings, int]:
        try:
            document = json.loads(saved)
            if document[_FORMAT_KEY] > FORMAT:
                problem = f"it has format {document[_FORMAT_KEY]}, and this release reads up to {FORMAT}"
                raise self._refusal(problem, "Upgrade netsynth")
            search = document["search"]
            if document["sha256"] != _checksum(search):
                raise ValueError("the checksum differs")
            if search["network"] != self._identity["network"]:
                raise self._refusal(
                    "the checkpoint is from another network", "Give that network and its overrides"
                )
            if search["options"] != self._identity["options"]:
                raise self._refusal(
                    "the checkpoint is from a search with other options", "Repeat those options"
                )
            return from_data(search["findings"]), int(search["evaluated"])
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
            raise self._refusal("it is damaged, or is no checkpoint", "Restore it from a copy") from error

    def _refusal(self, problem: str, remedy: str) -> InputError:
        remedy += ", or name a new file to start again. This one is left untouched"
        return InputError(problem, remedy, file=self._storage.name)


def _checksum(search: Any) -> str:
    return hashlib.sha256(json.dumps(search).encode()).hexdigest()
