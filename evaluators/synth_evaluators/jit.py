"""The `kernel` decorator: numba with a cache that never goes stale and never stops a run."""

import re
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, event

from . import warm_up, watch
from .compiling import JoiningCompiler, dispatcher

Function = TypeVar("Function", bound=Callable[..., Any])

_digest_by_module: dict[str, int] = {}
_IMPORTED_NAMES = re.compile(rb"^from \S+ import (\([^)]*\)|.*)", re.MULTILINE)
_NOT_KEPT = "To keep it for later runs, set NUMBA_CACHE_DIR to a writable folder."


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, on first use, and keep the machine code on disk."""
    # numba checks only the kernel's own file, and names its cache files after the function.
    function.__qualname__ += f"_{_module_digest(function):08x}"
    compiled: Any = dispatcher(function, nogil=True)
    try:
        compiled._cache = _Cache(function)
    except RuntimeError:  # no folder is writable
        _CompileTimer.prospect = _NOT_KEPT
    return cast(Function, compiled)


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates and returns no array, and so need not count references to those it gets."""
    compiled: Any = kernel(function)
    compiled.targetoptions["_nrt"] = False
    return cast(Function, compiled)


def joining_kernel(function: Function) -> Function:
    """A kernel with no loop, which calls other kernels in turn. They are not optimized again in it."""
    compiled: Any = kernel(function)
    compiled._compiler.pipeline_class = JoiningCompiler
    return cast(Function, compiled)


def subkernel(function: Function) -> Function:
    """A function that only kernels call. With no Python entry point, it compiles much faster."""
    _module_digest(function)
    return cast(Function, dispatcher(function, no_cpython_wrapper=True))


def lean_subkernel(function: Function) -> Function:
    """A subkernel that allocates and returns no array, and so need not count references to those it gets."""
    compiled: Any = subkernel(function)
    compiled.targetoptions["_nrt"] = False
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """A lean subkernel of an inner loop, whose body always replaces the call."""
    compiled: Any = lean_subkernel(function)
    compiled.targetoptions["forceinline"] = True
    return cast(Function, compiled)


def native(function: Callable[..., Any]) -> Callable[..., Any]:
    """A function for kernels that writes its own machine instructions: a numba intrinsic."""
    _module_digest(function)
    return cast(Callable[..., Any], numba.extending.intrinsic(function))


def _module_digest(function: Callable[..., Any]) -> int:
    """A checksum of the function's file, and of the constants and kernels' files that it imports by name."""
    if function.__module__ not in _digest_by_module:
        imported = {getattr(value, "__module__", None) for value in function.__globals__.values()}
        digests = sorted(digest for module, digest in _digest_by_module.items() if module in imported)
        source = Path(function.__code__.co_filename).read_bytes()
        # numba freezes a constant into the machine code.
        names = re.findall(r"\w+", b" ".join(_IMPORTED_NAMES.findall(source)).decode())
        constants = b"".join(
            _constant_bytes(function.__globals__[name]) for name in names if name in function.__globals__
        )
        _digest_by_module[function.__module__] = zlib.crc32(source + repr(digests).encode() + constants)
    return _digest_by_module[function.__module__]


def _constant_bytes(value: object) -> bytes:
    """A value that a kernel can use as a constant, the same in every process. Anything else is empty."""
    if isinstance(value, tuple):
        return b"(%b)" % b"".join(map(_constant_bytes, value))
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{value.shape}".encode() + value.tobytes()
    if isinstance(value, int | float | complex | str | bytes | np.generic | np.dtype):
        return f"{value!r},".encode()
    return b""


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """A cache that is rebuilt when it is damaged, and done without when it cannot be written."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # numba would go by the file's time, and compile again after any checkout or reinstall.
        self._cache_file._source_stamp = _module_digest(function)

    def _load_overload(self, signature: Any, context: Any) -> Any:
        while (compiled := self._read(signature, context)) is None and warm_up.is_coming(
            self._py_func.__module__
        ):
            pass
        return compiled

    def _read(self, signature: Any, context: Any) -> Any:
        try:
            return super()._load_overload(signature, context)
        except MemoryError:
            raise
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def _save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super()._save_overload(signature, compiled)
        except Exception:  # a full disk, or a damaged index that could not be replaced
            watch.notice(f"The compiled engine could not be saved. {_NOT_KEPT}")


class _CompileTimer(event.Listener):  # type: ignore[misc]
    """Announces compiling, and keeps it off the clock. numba compiles under one lock, so this may count."""

    depth = 0
    started = 0.0
    prospect = "Later runs reuse it."

    def on_start(self, compiling: Any) -> None:
        self.depth += 1
        if self.depth == 1:
            self.started = time.monotonic()
            if compiling.data["dispatcher"].py_func.__module__ in _digest_by_module:
                watch.notice(f"Compiling the engine for this machine. {self.prospect}")

    def on_end(self, compiling: Any) -> None:
        self.depth -= 1
        if self.depth == 0:
            watch.discount(time.monotonic() - self.started)


event.register("numba:compile", _CompileTimer())
