"""How Python becomes machine code: the decorators.

`kernel` marks a function that Python calls; `helper`, `inline` and `view` mark functions that
kernels call. All are compiled without Numba's runtime, so they count no references and cannot
allocate.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba import extending
from numba._dispatcher import compute_fingerprint

from convrptw.solvers.compiling.cache import KernelCache
from convrptw.solvers.compiling.linking import link_into_callers

Function = TypeVar("Function", bound=Callable[..., Any])

# No runtime; a division by zero raises nothing, as in NumPy; and no entry point for callers in C.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
# The kernels already compiled, each with a quick fingerprint of its arguments' types. This saves
# working out the full types again, which takes milliseconds for a search's arrays.
_ready: set[tuple[Any, bytes]] = set()


def helper(function: Function) -> Function:
    """Mark a function that kernels call. Python can still call it, and then it is interpreted."""
    link_into_callers(function)
    return function


def inline(function: Function) -> Function:
    """A helper so small or hot that passing it the arrays would cost more than its work."""
    link_into_callers(function, inline=True)
    return function


def view(function: Function) -> Function:
    """A helper that returns parts of arrays: a slice, or a tuple with a row or a record.

    Numba cannot return those from a function that has no runtime. So this has it copy the
    function's code into each caller instead.
    """
    # Numba's inlining pass looks for these two attributes, which a jitted function would have.
    vars(function).update(py_func=function, targetoptions={"inline": "always"})
    return helper(function)


def wide_helper(otherwise: Any = None) -> Callable[[Function], Function]:
    """A helper for a rule of the wider model, whose first argument is the `Problem`.

    The paper's kernels never call it, but would still spend seconds on compiling it. So for them
    a call is just the constant `otherwise`.
    """

    def has_rules(problem: Any, *_: Any) -> bool:
        # This runs at compile time, on the type of a `by_reference` problem. `field` gives a
        # field's index and type. For the paper's model, the record in `rules` has no fields.
        return bool(problem.field("rules")[1].dtype.fields)

    def register(function: Function) -> Function:
        link_into_callers(function, is_needed=has_rules, otherwise=otherwise)
        return function

    return register


def kernel(function: Function) -> Function:
    """Compile on first use, once for each set of argument types, and cache the result on disk."""
    compiled: Any = numba.njit(nogil=True, **_OPTIONS)(function)
    if Path(function.__code__.co_filename).is_file():  # in a notebook, there is no source to key on
        compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def compiled_as(function: Any, result_type: Callable[..., Any], *argument_types: Any) -> Any:
    """Mark a generator of LLVM code as what a call of this plain function compiles to.

    `result_type` is a function from the types of the arguments to the type of the result.
    """
    extending.type_callable(function)(lambda context: result_type)
    return extending.lower_builtin(function, *argument_types)


def ensure_compiled(function: Any, *arguments: Any) -> None:
    """Load or compile a kernel for these arguments without running it."""
    call = function, compute_fingerprint(arguments)
    if hasattr(function, "overloads") and call not in _ready:  # it has none with NUMBA_DISABLE_JIT
        function.compile(tuple(map(numba.typeof, arguments)))
        _ready.add(call)
