"""Saving a search as it goes, and resuming it. The caller supplies the storage."""

import hashlib
import json
import time
from collections import deque
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

from synth_evaluators import watch
from synth_evaluators.model import InputError

from ..candidates import link_candidates
from ..findings import RESUME_VERSION, Findings
from ..problem import Problem
from ..ranking import Scored
from ..scorer import Scorer
from ..selection import offer
from .run import Strategy
from .saved_names import PROGRESS, from_data, network_fingerprint, options_fingerprint, to_data

FORMAT = 2
SECONDS_BETWEEN_SAVES = 0.5
_MOST_SHARE_OF_TIME = 0.03
_FORMAT_KEY = "netsynth_checkpoint"
_STARTING_AGAIN = (
    "The checkpoint is from a release that searched differently: its designs are kept, "
    "and the search and its proof start again."
)


class Storage(Protocol):
    name: str

    def read(self) -> bytes | None:
        """None when nothing has been saved yet."""

    def write(self, text: str) -> None:
        """Replace what was saved, whole or not at all. A failure is an `InputError`."""


class _Saved(NamedTuple):
    evaluated: int
    designs: list[Scored]
    progress: dict[str, Any] | None  # fields of `Findings`; None when this search cannot use them


class Checkpoint:
    """Its designs are kept by every later release, and its progress only under the same `RESUME_VERSION`."""

    def __init__(self, storage: Storage, scorer: Scorer, strategy: Strategy, findings: Findings) -> None:
        self._identity = {
            "network": network_fingerprint(scorer.problem),
            "options": options_fingerprint(scorer.problem, strategy),
        }
        self._storage, self._scorer, self._strategy, self._findings = storage, scorer, strategy, findings
        self._due = 0.0
        self._seconds_saving = deque([0.0], maxlen=3)
        self._warning: str | None = None  # while the latest save has failed

    def open(self) -> None:
        """Bring the findings to what was saved, or start the file."""
        saved = self._storage.read()
        if saved is None:
            self.save()
        else:
            self._resume(self._opened(saved))

    def save(self) -> None:
        """A failure is only a warning: the search is worth more than its checkpoint."""
        started = time.monotonic()
        warned, self._warning = self._warning, None
        if warned is not None:
            self._findings.notes.remove(warned)
        try:
            self._storage.write(self._text())
        except InputError as error:
            self._warning = (
                f"The checkpoint {self._storage.name} {error.problem}. "
                "The search goes on, but cannot be resumed from beyond its last good save."
            )
            self._findings.notes.append(self._warning)
            if self._warning != warned:
                watch.notice(f"Warning: {self._warning}")
        now = time.monotonic()
        self._seconds_saving.append(now - started)
        # By the quickest recent save, so that one stall of the disk does not suspend saving for minutes.
        self._due = now + max(SECONDS_BETWEEN_SAVES, min(self._seconds_saving) / _MOST_SHARE_OF_TIME)

    def save_if_due(self) -> None:
        if time.monotonic() >= self._due:
            self.save()

    def _text(self) -> str:
        findings, itemized = self._findings, self._scorer.problem.itemized
        search = {
            **self._identity,
            "evaluated": self._scorer.evaluated,
            "designs": to_data(
                [each._replace(design=itemized(each.design)) for each in findings.ranking.designs()]
            ),
            "resume version": RESUME_VERSION,
            "progress": {name: to_data(getattr(findings, field)) for name, field in PROGRESS.items()},
        }
        return json.dumps({_FORMAT_KEY: FORMAT, "sha256": _checksum(search), "search": search}) + "\n"

    def _resume(self, saved: _Saved) -> None:
        problem, findings = self._scorer.problem, self._findings
        self._scorer.evaluated = saved.evaluated
        # Priced and judged afresh, since whoever saved them may have had a price or a rule wrong.
        for scored in saved.designs:
            design = problem.as_candidates(scored.design)
            loss = (
                scored.loss if problem.itemized(design) == scored.design else self._scorer.score(design).loss
            )
            offer(problem, findings.ranking, Scored(design, loss, problem.cost(design)))
        watch.notice(f"Resuming from {self._storage.name}.")
        if saved.progress is None:
            watch.notice(_STARTING_AGAIN)
            findings.notes.append(_STARTING_AGAIN)
        else:
            vars(findings).update(saved.progress)

    def _opened(self, saved: bytes) -> _Saved:
        try:
            document = json.loads(saved)
            if (version := document[_FORMAT_KEY]) > FORMAT:
                problem = f"it has format {version}, and this release reads up to {FORMAT}"
                raise self._refusal(problem, "Upgrade netsynth")
            search = document["search"]
            if document["sha256"] != _checksum(search):
                raise ValueError("the checksum differs")
            self._require_same_search(search, version)
            return _read_format_1(search) if version == 1 else _read(search)
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
            raise self._refusal("it is damaged, or is no checkpoint", "Restore it from a copy") from error

    def _require_same_search(self, search: Any, version: int) -> None:
        if search["network"] != self._identity["network"]:
            problem = "the checkpoint is from another network"
            raise self._refusal(problem, "Give that network and its overrides")
        options = self._identity["options"]
        if version == 1:
            options = options_fingerprint(_as_format_1_posed(self._scorer.problem), self._strategy)
        if search["options"] != options:
            raise self._refusal("the checkpoint is from a search with other options", "Repeat those options")

    def _refusal(self, problem: str, remedy: str) -> InputError:
        remedy += ", or name a new file to start again. This one is left untouched"
        return InputError(problem, remedy, file=self._storage.name)


def _checksum(search: Any) -> str:
    return hashlib.sha256(json.dumps(search).encode()).hexdigest()


def _read(search: Any) -> _Saved:
    progress = None
    if search["resume version"] == RESUME_VERSION:
        progress = {field: from_data(search["progress"][name]) for name, field in PROGRESS.items()}
    return _Saved(int(search["evaluated"]), from_data(search["designs"]), progress)


def _read_format_1(search: Any) -> _Saved:
    """Only its designs: its proofs let ties chain, and counted on links that are never up."""
    findings = search["findings"]["Findings"]
    ranking = findings["ranking"]["Ranking"]
    designs = from_data(
        [*ranking["best"], *ranking["curve"], ranking["nearest_miss"], *(findings["with_modules"] or ())]
    )
    kept = [scored for scored in designs if scored is not None]
    return _Saved(int(search["evaluated"]), kept, None)


def _as_format_1_posed(problem: Problem) -> Problem:
    """It priced a generated candidate by its length or at 1, whatever `defaults.link.cost` said."""
    if problem.network.candidates:
        return problem
    priced = (
        replace(link, cost=1.0 if link.length_km is None else link.length_km) for link in problem.new_links
    )
    return replace(problem, candidates=link_candidates(priced))
