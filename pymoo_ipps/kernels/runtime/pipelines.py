"""Shortcuts through numba's compiler that more than halve the wait for the kernels."""

import operator
from functools import cache
from typing import Any

from numba import types
from numba.core import ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.ir_utils import build_definitions
from numba.core.untyped_passes import IRProcessing


class _LinkOnlyLibrary(JITCodeLibrary):
    """Code that only its entry point optimises, where LLVM would do so at each level of calls."""

    @property
    def codegen(self) -> Any:
        return _NoEnvironment(self._codegen) if self._finalized else self._codegen

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _EntryLibrary(JITCodeLibrary):
    """Code that is optimised once. numba does it twice, for reference counts that it lacks."""

    def _optimize_final_module(self) -> None:
        manager, builder = self._codegen._module_pass_manager()
        manager.run(self._final_module, builder)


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


@register_pass(mutates_CFG=False, analysis_only=False)
class _FoldConstantFields(FunctionPass):
    """Writes in the constant fields of bundles. numba then drops the branches they rule out."""

    _name = "pymoo_ipps_fold_constant_fields"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        function = state.func_ir
        known = {
            (name, field): value
            for name, kind in zip(function.arg_names, state.args)
            for field, value in getattr(kind, "constants", {}).items()
        }
        for block in function.blocks.values():
            for statement in block.find_insts(ir.Assign):
                read = statement.value
                is_field = isinstance(read, ir.Expr) and read.op == "getattr"
                if is_field and (read.value.name, read.attr) in known:
                    statement.value = ir.Const(known[read.value.name, read.attr], read.loc)
        function._definitions = build_definitions(function.blocks)
        return True


class EntryCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        super().__init__(_RememberingTypes(typing), target, self._library(target), *others)

    def define_pipelines(self) -> list[Any]:
        (passes,) = super().define_pipelines()
        passes.add_pass_after(_FoldConstantFields, IRProcessing)
        passes.finalize()
        return [passes]

    def _library(self, target: Any) -> Any:
        library = _EntryLibrary(target.codegen(), "kernel")
        library.enable_object_caching()
        return library


class RoutineCompiler(EntryCompiler):
    def _library(self, target: Any) -> Any:
        return _LinkOnlyLibrary(target.codegen(), "routine")
