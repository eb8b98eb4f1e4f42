"""numba's compiler, spared the work that kernels do not need. Users wait for all of it on the first run."""

import operator
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from numba.core import codegen, compiler, registry
from numba.core.types import Array, Boolean, Number
from numba.core.types.containers import BaseTuple
from numba.core.types.misc import SliceType, unliteral

_OPERATORS = frozenset(each for each in vars(operator).values() if callable(each))
_PLAIN = (Number, Boolean, SliceType, BaseTuple)

_signatures: dict[object, Any] = {}


def dispatcher(function: Callable[..., Any], **options: Any) -> Any:
    options |= {"nopython": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return _Dispatcher(function, targetoptions=options, pipeline_class=_Compiler)


class _Dispatcher(registry.CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, args: Any, kws: Any) -> Any:
        """numba would compile again for each constant argument, and for each counter's first value."""
        return super().get_call_template([unliteral(each) for each in args], kws)


class _Compiler(compiler.Compiler):  # type: ignore[misc]
    def __init__(self, typing: Any, target: Any, library: Any, *rest: Any) -> None:
        super().__init__(typing, target, library, *rest)
        if self.state.flags.no_cpython_wrapper:
            self.state.library = _LinkedOnly(target.codegen(), "subkernel")

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        typing = self.state.typingctx
        if "resolve_function_type" in vars(typing):
            return super().compile_extra(function)
        typing.resolve_function_type = _remembering(typing.resolve_function_type)
        try:
            return super().compile_extra(function)
        finally:
            del typing.resolve_function_type


class JoiningCompiler(_Compiler):
    def __init__(self, typing: Any, target: Any, *rest: Any) -> None:
        super().__init__(typing, target, *rest)
        self.state.library = _Unoptimized(target.codegen(), "joining kernel")
        self.state.library.enable_object_caching()


class _Unoptimized(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        pass


class _LinkedOnly(_Unoptimized):
    """A subkernel is optimized and turned into machine code as part of its kernel, so not by itself too."""

    # With no machine code, there is no place to note its Python environment, which kernels never use.
    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


def _remembering(resolve: Callable[..., Any]) -> Callable[..., Any]:
    """numba tries every overload of an operator each time that it meets `a[i]` or `i + 1`."""

    def resolved(function: Any, args: Any, kws: Any) -> Any:
        key = getattr(function, "typing_key", function)
        if kws or not (callable(key) and key in _OPERATORS and _is_plain(key, args)):
            return resolve(function, args, kws)
        if (call := (function, *args)) not in _signatures:
            _signatures[call] = resolve(function, args, kws)
        return _signatures[call]

    return resolved


def _is_plain(function: object, args: Any) -> bool:
    indexes = function in (operator.getitem, operator.setitem) and isinstance(args[0], Array)
    return all(isinstance(each, _PLAIN) for each in args[indexes:])
