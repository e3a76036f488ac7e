"""Shortcuts through numba's compiler that more than halve the wait for the kernels."""

import operator
from functools import cache
from typing import Any

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _LinkOnlyLibrary(JITCodeLibrary):
    """Code that only its entry point optimises, where LLVM would do so at each level of calls."""

    @property
    def codegen(self) -> Any:
        return _NoEnvironment(self._codegen) if self._finalized else self._codegen

    def add_ir_module(self, module: Any) -> None:
        # Copies and unrolled loops cost more to compile than they save on these short loops.
        for function in module.functions:
            if not function.is_declaration and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")
                function.attributes.add("optsize")
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _NoEnvironment:
    """A code generator that does not look for the library's globals in the engine."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: Any) -> None:
        pass


class _RememberingTypes:
    """A typing context that works out each operator once. numba tries every overload each time."""

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        if isinstance(function, types.Dispatcher):  # one copy of a routine for all sizes of index
            arguments = tuple(map(_widened, arguments))
        if keywords or not isinstance(function, types.Function):
            return self._context.resolve_function_type(function, arguments, keywords)
        return _signature(self._context, function, tuple(arguments))

    def resolve_setitem(self, *arguments: Any) -> Any:
        return _signature(
            self._context, self._context.resolve_value_type(operator.setitem), arguments
        )


def _widened(kind: types.Type) -> types.Type:
    plain = types.unliteral(kind)
    return types.int64 if plain in (types.int32, types.uint32, types.uint8) else plain


@cache
def _signature(context: Any, function: Any, arguments: tuple[Any, ...]) -> Any:
    return context.resolve_function_type(function, arguments, {})


class EntryCompiler(Compiler):
    def __init__(self, typing: Any, *others: Any) -> None:
        super().__init__(_RememberingTypes(typing), *others)


class RoutineCompiler(EntryCompiler):
    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        super().__init__(typing, target, _LinkOnlyLibrary(target.codegen(), "routine"), *others)
