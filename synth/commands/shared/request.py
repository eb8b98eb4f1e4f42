"""The start and the end that commands share: read the network, then write the files asked for."""

import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, TypeVar

from synth_evaluators import watch
from synth_evaluators.atomic import cannot_write, write_atomically
from synth_evaluators.memory import shortage_behind
from synth_evaluators.model import InputError, Network, Settings, SynthError

from ...checks import option_name, rejoined
from ...loading import network_from
from ...options import Options, OutputOptions, Overrides, Source, given_among
from ...results import OutputError, Path, Result
from ...signatures import current_call

if TYPE_CHECKING:
    from synth_search.ilp.solvers.model import Model

AnyResult = TypeVar("AnyResult", bound=Result)

command_line: ContextVar[str] = ContextVar("command_line", default="")

_TABLES = ("nodes", "demands", "candidates")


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
            with watch.off_the_clock():
                yield
        except SynthError as error:
            self._unwritten.append(error)
        except (KeyboardInterrupt, watch.OutOfTime):  # off the clock, only Ctrl-C ends the time
            watch.interrupt()
            self._unwritten.append(
                InputError("Ctrl-C came before it was written", "Run the command again", file=os.fspath(path))
            )
        except Exception as error:
            if shortage := shortage_behind(error):
                problem = f"cannot be written: {shortage.problem}"
                self._unwritten.append(type(shortage)(problem, shortage.remedy, file=os.fspath(path)))
            elif isinstance(error, OSError):  # such as in a library's temporary file
                self._unwritten.append(cannot_write(path, error.strerror or str(error)))
            else:
                raise

    def save_network(self, network: Network, path: Path | None, added: int | None = None) -> list[str]:
        """Write `--output`, if it is given, and return notes on how it differs from what was read.

        The last `added` links are new.
        """
        if path is not None:
            from ...formats import write_network

            new = None if added is None else range(len(network.links) - added, len(network.links))
            with self.writing(path):
                notes = [*write_network(network, path, new), *self._overrides_saved()]
                watch.notice(f"Wrote the network to {os.fspath(path)}.")
                return [f"{path}: {text}" for text in notes]
        return []

    def _overrides_saved(self) -> list[str]:
        names = [option_name(name) for name in given_among(self.options, Overrides.__annotations__)]
        if not names:
            return []
        again = " Scaling it again would multiply the growth." * ("--scale-demands" in names)
        return [f"it holds the values set by {', '.join(names)}, in place of the original ones.{again}"]

    def deliver(self, result: AnyResult, others: Sequence[str] = ()) -> AnyResult:
        """Record the call that made a result, and write its files. `others` are its further networks."""
        object.__setattr__(result, "_command", command_line.get() or self._call(others))
        object.__setattr__(result, "warnings", list(current_call.get().warnings))
        for kind, path in given_among(self.options, OutputOptions.__annotations__).items():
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
        function, given, _ = current_call.get()
        arguments = [
            f"{name}=..."
            if name in _TABLES and not isinstance(value, str | os.PathLike)
            else f"{name}={value!r}"
            for name, value in given.items()
        ]
        source = self.network.source or self.network.name
        return f"synth.{function}({', '.join([repr([source, *others] if others else source), *arguments])})"


def prepare(source: Source, options: Options) -> Request:
    """Read the network, and refuse the options that do not suit it, before any long work."""
    for path in given_among(options, OutputOptions.__annotations__).values():
        _require_unread(path, source, options)
    network = network_from(source, options)
    return Request(network, _settings(network, options), tuple(options.get("scores") or ()) or None, options)


def _require_unread(path: Path, source: Source, options: Options) -> None:
    """A network can be read from CSV files, and tables must not take their place."""
    network = source.source if isinstance(source, Network) else source
    for read in (network, *map(options.get, _TABLES)):
        if isinstance(read, str | os.PathLike) and os.path.realpath(read) == os.path.realpath(path):
            raise InputError("this file is being read", "Write to another", file=os.fspath(path))


def _settings(network: Network, options: Mapping[str, Any]) -> Settings:
    chosen = {name: options[name] for name in ("method", "tolerance", "memory_limit") if options.get(name)}
    if options.get("terminals"):
        chosen["terminals"] = _terminals(network, options["terminals"])
    return Settings(**chosen)


def _terminals(network: Network, ids: list[str]) -> tuple[int, ...]:
    whole = dict.fromkeys(rejoined(ids, network.has_node))
    terminals = tuple(network.node_index(node_id, "--terminals") for node_id in whole)
    if len(terminals) < 2:
        raise InputError("one terminal has nothing to be joined to", "Name two or more", place="--terminals")
    for terminal in terminals:
        if (node := network.nodes[terminal]).junction:
            raise InputError(
                f"{node.id!r} is a junction", "Name only nodes that are not", place="--terminals"
            )
    return terminals


@dataclass
class ModelWriter:
    """Saves an ILP model as `--export-model` asks."""

    path: Path
    request: Request
    called: bool = False

    def __call__(self, model: "Model") -> None:
        self.called = True
        # PuLP writes only to a path, and not atomically.
        with self.request.writing(self.path), tempfile.TemporaryDirectory() as folder:
            draft = os.path.join(folder, f"model{PurePath(self.path).suffix.lower()}")
            model.write(draft)
            with open(draft, "rb") as stream:
                write_atomically(self.path, stream.read())
