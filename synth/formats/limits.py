"""How large an input may be. Each limit is far above real use."""

from zipfile import ZipFile

from synth_evaluators.model import InputError

MAX_FILE_BYTES = 256 * 2**20
MAX_UNPACKED_BYTES = 512 * 2**20
MAX_DEPTH = 50
MAX_ALIASED_VALUES = 2_000_000
MAX_CELLS = 20_000_000
MAX_ROWS = 2**20


def require_small(archive: ZipFile, file: str) -> None:
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        problem = f"unpacked, the file passes the limit of {MAX_UNPACKED_BYTES >> 20} MB"
        raise InputError(problem, "Remove what is not part of the network", file=file)


def too_deep(file: str, line: int | None = None) -> InputError:
    return InputError(
        f"the nesting passes the limit of {MAX_DEPTH} levels",
        "Check for brackets or tags that are never closed",
        file=file,
        place=None if line is None else f"line {line}",
    )
