"""What every result can do: become JSON, a report, a picture, CSV, or a notebook's output."""

import dataclasses
import inspect
import json
import os
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, dataclass_transform

from synth_evaluators.model import InputError, SynthError

if TYPE_CHECKING:
    from .presentation import Presentation

Path = str | os.PathLike[str]


@dataclass_transform(frozen_default=True)
class Record:
    """Each subclass is a frozen dataclass, whose public fields and cached properties are its JSON keys.

    `from_` is the key `from`. A private field is neither shown nor compared.
    """

    def __init_subclass__(cls) -> None:
        for name in inspect.get_annotations(cls):
            if name.startswith("_"):
                setattr(cls, name, dataclasses.field(repr=False, compare=False))
        dataclasses.dataclass(frozen=True)(cls)

    def __getitem__(self, key: str) -> Any:
        if key not in _keys(self):
            raise KeyError(key)
        return getattr(self, _keys(self)[key])

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            return object.__getattribute__(self, "from_" if name == "from" else name)

    def to_dict(self) -> dict[str, Any]:
        return {key: _plain(getattr(self, name)) for key, name in _keys(self).items()}


class Result(Record):
    """The answer to one command."""

    _command = ""  # what made it, for the report

    @cached_property
    def warnings(self) -> list[str]:
        """Where reading the input probably went wrong. The command sets them."""
        return []

    def _present(self) -> "Presentation":
        raise NotImplementedError

    @cached_property
    def _presentation(self) -> "Presentation":
        return dataclasses.replace(self._present(), warnings=tuple(self.warnings))

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=2, allow_nan=False)

    def report(self, path: Path) -> None:
        """Write one HTML file that opens offline."""
        from .report import write_report

        write_report(self._presentation, self._command, path)

    def plot(self, path: Path) -> None:
        """Draw the map and the curves as SVG, PNG or PDF."""
        from .report import write_plot

        write_plot(self._presentation, path)

    def csv(self, path: Path) -> None:
        """Write the tables as CSV."""
        from .report import write_csv

        write_csv(self._presentation, path)

    def _repr_html_(self) -> str:
        from .report import notebook_html

        return notebook_html(self._presentation)

    def __str__(self) -> str:
        from .terminal import as_text

        return as_text(self._presentation)


class OutputError(InputError):
    """There is an answer, but not every file that was asked for. It reads as the first of its `failures`."""

    result: Result
    failures: tuple[SynthError, ...]


def _keys(record: object) -> dict[str, str]:
    """The attribute behind each JSON key."""
    kind: type = type(record)
    return _keys_of_class(kind)


@cache
def _keys_of_class(kind: type) -> dict[str, str]:
    names = [field.name for field in dataclasses.fields(kind)]
    members = [member for base in kind.__mro__ for member in vars(base).items()]
    names += [name for name, member in members if isinstance(member, cached_property)]
    return {name.removesuffix("_"): name for name in names if not name.startswith("_")}


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return float(value) if abs(value) != float("inf") else None  # JSON has no word for unlimited
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if dataclasses.is_dataclass(value):
        return {key: _plain(getattr(value, name)) for key, name in _keys(value).items()}
    return value.item()  # a numpy number
