"""The start and the end that commands share: read the network, then write the files asked for."""

import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, TypeVar

from synth_evaluators.atomic import cannot_write, require_writable, write_atomically
from synth_evaluators.memory import shortage_behind
from synth_evaluators.model import InputError, Network, Settings, SynthError

from ...loading import network_from
from ...options import Options, OutputOptions, Source
from ...results import OutputError, Path, Result
from ...signatures import current_call

if TYPE_CHECKING:
    from synth_search.ilp.solvers.model import Model

AnyResult = TypeVar("AnyResult", bound=Result)


command_line: ContextVar[str] = ContextVar("command_line", default="")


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
            from ...formats import write_network

            with self.writing(path):
                return [f"{path}: {text}" for text in write_network(network, path)]
        return []

    def deliver(self, result: AnyResult, others: Sequence[str] = ()) -> AnyResult:
        """Record the call that made a result, and write its files. `others` are its further networks."""
        object.__setattr__(result, "_command", command_line.get() or self._call(others))
        for kind, path in _output_files(self.options).items():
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

    def _call(self, others: Sequence[str]) -> str:
        function, given = current_call.get()
        arguments = [f"{name}={value!r}" for name, value in given.items()]
        source = self.network.source or self.network.name
        return f"synth.{function}({', '.join([repr([source, *others] if others else source), *arguments])})"


def prepare(source: Source, options: Options) -> Request:
    """Everything that can be refused is refused here, before any long work."""
    for path in _output_files(options).values():
        _require_unread(path, source, options)
    network = network_from(source, options)
    return Request(network, _settings(network, options), tuple(options.get("scores") or ()) or None, options)


def _output_files(options: Mapping[str, Any]) -> dict[str, Path]:
    return {kind: options[kind] for kind in OutputOptions.__annotations__ if options.get(kind) is not None}


def _require_unread(path: Path, source: Source, options: Options) -> None:
    """A network can be read from CSV files, and tables must not take their place."""
    network = source.source if isinstance(source, Network) else source
    for read in (network, *map(options.get, ("nodes", "demands", "candidates"))):
        if isinstance(read, str | os.PathLike) and os.path.realpath(read) == os.path.realpath(path):
            raise InputError("this file is being read", "Write to another", file=os.fspath(path))


def _settings(network: Network, options: Mapping[str, Any]) -> Settings:
    chosen = {name: options[name] for name in ("method", "tolerance", "memory_limit") if options.get(name)}
    if options.get("terminals"):
        chosen["terminals"] = _terminals(network, options["terminals"])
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


class ModelWriter:
    """Saves a model at a path. A bad path is refused now, before the work."""

    def __init__(self, path: Path, request: Request) -> None:
        self._path, self._suffix = path, PurePath(path).suffix.lower()
        self._request = request
        self.called = False
        if self._suffix not in (".lp", ".mps"):
            raise InputError(
                "its extension names no model format",
                "End the name with .lp or .mps",
                file=os.fspath(path),
                place="--export-model",
            )
        require_writable(path)

    def __call__(self, model: "Model") -> None:
        self.called = True
        # PuLP writes only to a path, and not atomically.
        with self._request.writing(self._path), tempfile.TemporaryDirectory() as folder:
            draft = os.path.join(folder, f"model{self._suffix}")
            model.write(draft)
            with open(draft, "rb") as stream:
                write_atomically(self._path, stream.read())
