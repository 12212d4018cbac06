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


def _widened(argument: Any) -> Any:
    """The type as which an inlined helper takes the argument.

    Otherwise each constant and each width of integer would cause a translation of its own. Other
    helpers keep unsigned arguments, as an index that cannot be negative is faster.
    """
    plain = types.unliteral(argument)
    return types.int64 if plain in types.integer_domain - {types.uint64} else plain


def link_into_callers(
    function: Any,
    inline: bool = False,
    is_needed: Callable[..., bool] = lambda *_: True,
    otherwise: Any = None,
) -> None:
    """Let compiled code call the function, which is translated once for each set of types.

    For argument types where it is not needed, a call compiles to the constant `otherwise`.

    `is_needed` gets Numba's types of the arguments. `inline` has LLVM copy the function into its
    callers.
    """

    @cache
    def translated(*argument_types: Any) -> Any:
        """Numba's result of translating the function for these types, without machine code."""
        target = registry.cpu_target
        flags: Any = compiler.Flags()
        # Only compiled code calls a helper, so it needs no entry points for Python or C. As in a
        # kernel, there is no runtime (`nrt`), and a division by zero raises nothing.
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.nrt = False
        flags.error_model = "numpy"
        flags.forceinline = inline
        library = _Unoptimised(target.target_context.codegen(), function.__name__)
        contexts = target.typing_context, target.target_context
        return compiler.compile_extra(*contexts, function, argument_types, None, flags, {}, library)

    class Call(templates.AbstractTemplate):
        """Tells Numba's type inference the signature of a call of the function."""

        key = function

        def generic(self, arguments: Any, keywords: Any) -> Any:
            if not is_needed(*arguments):
                # Calling a Numba type makes a signature with that type as its result.
                return typeof(otherwise)(*arguments)
            # None refuses a call with keywords.
            general = map(_widened if inline else types.unliteral, arguments)
            return None if keywords else translated(*general).signature

    @extending.lower_builtin(function, types.VarArg(types.Any))
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Emit the LLVM code for one call, and link the helper's code into the caller's."""
        if not is_needed(*signature.args):
            return context.get_constant_generic(builder, signature.return_type, otherwise)
        compiled = translated(*signature.args)
        context.add_linking_libs([compiled.library])
        return context.call_internal(builder, compiled.fndesc, signature, arguments)

    # From now on, Numba types the plain function by `Call` wherever compiled code names it.
    templates.infer_global(function, types.Function(Call))
