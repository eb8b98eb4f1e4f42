"""The start and the end that every command shares: check the options, then write the files asked for."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, Final, TypeVar

from synth_evaluators.atomic import cannot_write
from synth_evaluators.memory import shortage_behind
from synth_evaluators.model import InputError, Network, Settings, SynthError
from synth_evaluators.model.errors import require_choice
from synth_evaluators.scores import SCORES

from .. import checks
from ..options import Options, Source, require_known
from ..results import OutputError, Path, Result
from .load import network_from

AnyResult = TypeVar("AnyResult", bound=Result)

command_line: ContextVar[str] = ContextVar("command_line", default="")
_FILES: Final = ("report", "plot", "csv")


@dataclass(frozen=True)
class Request:
    network: Network
    settings: Settings
    scores: tuple[str, ...] | None  # those named, which must not be left null by a limit
    options: Options
    _unwritten: list[SynthError] = field(default_factory=list, init=False, repr=False, compare=False)

    @contextmanager
    def writing(self, path: Path) -> Iterator[None]:
        """Hold a failure to write this file back until `deliver`, so that it costs nothing else."""
        try:
            yield
        except SynthError as error:
            self._unwritten.append(error)
        except Exception as error:
            if shortage := shortage_behind(error):
                problem = f"cannot be written: {shortage.problem}"
                self._unwritten.append(type(shortage)(problem, shortage.remedy, file=os.fspath(path)))
            elif isinstance(error, OSError):  # such as in a library's temporary file
                self._unwritten.append(cannot_write(path, error.strerror or str(error)))
            else:
                raise

    def save_network(self, network: Network, path: Path | None) -> list[str]:
        """Write `--output`, if it is given, and return notes on what its format cannot hold."""
        if path is not None:
            from ..formats import write_network

            with self.writing(path):
                return [f"{path}: {text}" for text in write_network(network, path)]
        return []

    def deliver(
        self, result: AnyResult, function: str, others: Sequence[str] = (), /, **keywords: Any
    ) -> AnyResult:
        """Record the call that made a result, and write its files. `others` are its further networks."""
        object.__setattr__(result, "_command", command_line.get() or self._call(function, others, keywords))
        destinations: Mapping[str, Any] = self.options
        for kind in _FILES:
            if (path := destinations.get(kind)) is not None:
                with self.writing(path):
                    getattr(result, kind)(path)
        if self._unwritten:
            first, *later = self._unwritten
            error = OutputError(first.problem, first.remedy, file=first.file, place=first.place)
            error.result, error.failures = result, tuple(self._unwritten)
            for failure in later:
                error.add_note(str(failure))
            raise error from first
        return result

    def _call(self, function: str, others: Sequence[str], keywords: dict[str, Any]) -> str:
        given = {**keywords, **self.options}
        arguments = [
            f"{name}={value!r}" for name, value in given.items() if value is not None and value is not False
        ]
        source = self.network.source or self.network.name
        return f"synth.{function}({', '.join([repr([source, *others] if others else source), *arguments])})"


def prepare(source: Source, options: Options) -> Request:
    """Everything that can be refused is refused here, before any long work."""
    require_known(options, Options.__annotations__)
    destinations: Mapping[str, Any] = options
    for kind in _FILES:
        if (path := destinations.get(kind)) is not None:
            from ..report import require_destination

            require_destination(kind, path)
            _require_unread(path, source, options)
    scores = _score_names(options)
    network = network_from(source, options)
    return Request(network, _settings(network, options), scores, options)


def _require_unread(path: Any, source: Source, options: Options) -> None:
    """A network can be read from CSV files, and tables must not take their place."""
    network = source.source if isinstance(source, Network) else source
    for read in (network, *map(options.get, ("nodes", "demands", "candidates"))):
        if isinstance(read, str | os.PathLike) and os.path.realpath(read) == os.path.realpath(path):
            raise InputError("this file is being read", "Write to another", file=os.fspath(path))


def _score_names(options: Options) -> tuple[str, ...] | None:
    if (given := options.get("scores")) is None:
        return None
    return tuple(checks.choices("--scores", given, SCORES))


def _settings(network: Network, options: Options) -> Settings:
    chosen: dict[str, Any] = {}
    if (terminals := options.get("terminals")) is not None:
        chosen["terminals"] = _terminals(network, checks.names("--terminals", terminals))
    if (method := options.get("method")) is not None:
        from synth_evaluators.connectivity import METHODS

        require_choice("--method", method, METHODS)
        chosen["method"] = method
    if (tolerance := options.get("tolerance")) is not None:
        chosen["tolerance"] = checks.number("--tolerance", tolerance) or None
    if (limit := options.get("memory_limit")) is not None:
        chosen["memory_limit"] = checks.byte_size("--memory-limit", limit)
    return Settings(**chosen)


def _terminals(network: Network, ids: list[str]) -> tuple[int, ...]:
    terminals = tuple(network.node_index(node_id, "--terminals") for node_id in ids)
    if len(terminals) < 2:
        raise InputError("one terminal has nothing to be joined to", "Name two or more", place="--terminals")
    for terminal in terminals:
        if (node := network.nodes[terminal]).junction:
            raise InputError(
                f"{node.id!r} is a junction", "Name only nodes that are not", place="--terminals"
            )
    return terminals
