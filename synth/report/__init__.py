"""A presentation as a file or a notebook's output. Each writer loads its libraries on first use."""

import os
from pathlib import Path

from synth_evaluators import watch
from synth_evaluators.atomic import require_writable, write_atomically
from synth_evaluators.model import InputError

from ..presentation import Presentation

Destination = str | os.PathLike[str]

_EXTENSIONS = {"report": (".html", ".htm"), "plot": (".svg", ".png", ".pdf"), "csv": (".csv",)}


def require_destination(kind: str, path: Destination) -> None:
    """Refuse a file that could not be written, or whose name says that it is something else."""
    require_writable(path)
    is_stream = Path(path).exists() and not Path(path).is_file()
    if Path(path).suffix.lower() not in _EXTENSIONS[kind] and (kind == "plot" or not is_stream):
        raise InputError(
            f"{os.fspath(path)!r} does not name a format that this writes",
            f"End the name with {' or '.join(_EXTENSIONS[kind])}",
            place=f"--{kind}",
        )


def write_report(presentation: Presentation, command: str, path: Destination) -> None:
    from .html import report_html

    require_destination("report", path)
    write_atomically(path, report_html(presentation, command))
    watch.notice(f"Wrote the report to {os.fspath(path)}.")


def write_plot(presentation: Presentation, path: Destination) -> None:
    from .poster import poster

    require_destination("plot", path)
    extension = Path(path).suffix.lower()[1:]
    if extension == "svg":
        from .svg import svg_document

        write_atomically(path, svg_document(poster(presentation)))
    else:
        from .painter import painted

        write_atomically(path, painted(poster(presentation), extension))
    watch.notice(f"Wrote the picture to {os.fspath(path)}.")


def write_csv(presentation: Presentation, path: Destination) -> None:
    from .csv_files import csv_files

    require_destination("csv", path)
    failures: list[InputError] = []
    for file in csv_files(presentation, Path(path)):
        replacing = ", in place of the earlier one" if os.path.isfile(file.path) else ""
        try:
            write_atomically(file.path, file.content)
        except InputError as error:
            failures.append(error)
        else:
            watch.notice(f'Wrote the table "{file.title}" to {file.path}{replacing}.')
    if failures:
        first, *later = failures
        others = "".join(f", nor can {each.file}" for each in later)
        raise InputError(first.problem + others, first.remedy, file=first.file) from first


def notebook_html(presentation: Presentation) -> str:
    from .html import fragment_html

    return fragment_html(presentation)
