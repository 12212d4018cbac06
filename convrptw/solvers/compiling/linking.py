"""Compiling helper functions only as parts of the kernels that call them.

Numba would optimise each helper together with all that it calls, and turn that into machine code
which nothing runs. Here a helper is only translated to LLVM's intermediate code, and is optimised
once, inside the kernel. That cuts the compilation to a third.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from numba import extending, typeof
from numba.core import codegen, compiler, registry, types
from numba.core.typing import templates


class _Unoptimised(codegen.JITCodeLibrary):
    """A library of LLVM code that skips optimisation and code generation."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def link_into_callers(
    function: Any,
    inline: bool = False,
    is_needed: Callable[..., bool] = lambda *_: True,
    otherwise: Any = None,
) -> None:
    """Let compiled code call the function, which is translated once for each set of types.

    For argument types where it is not needed, a call compiles to the constant `otherwise`.
    """

    @cache
    def translated(*argument_types: Any) -> Any:
        target = registry.cpu_target
        flags: Any = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.nrt = False
        flags.error_model = "numpy"
        flags.forceinline = inline
        library = _Unoptimised(target.target_context.codegen(), function.__name__)
        contexts = target.typing_context, target.target_context
        return compiler.compile_extra(*contexts, function, argument_types, None, flags, {}, library)

    class Call(templates.AbstractTemplate):
        key = function

        def generic(self, arguments: Any, keywords: Any) -> Any:
            if not is_needed(*arguments):
                return typeof(otherwise)(*arguments)
            return None if keywords else translated(*map(types.unliteral, arguments)).signature

    @extending.lower_builtin(function, types.VarArg(types.Any))
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if not is_needed(*signature.args):
            return context.get_constant_generic(builder, signature.return_type, otherwise)
        compiled = translated(*signature.args)
        context.add_linking_libs([compiled.library])
        return context.call_internal(builder, compiled.fndesc, signature, arguments)

    templates.infer_global(function, types.Function(Call))
