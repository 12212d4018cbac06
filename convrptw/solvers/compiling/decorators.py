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

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_ready: set[tuple[Any, bytes]] = set()  # finding the types of a search's arrays takes milliseconds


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
    vars(function).update(py_func=function, targetoptions={"inline": "always"})
    return helper(function)


def wide_helper(otherwise: Any = None) -> Callable[[Function], Function]:
    """A helper for a rule of the wider model, whose first argument is the problem.

    The paper's kernels never call it, but would still spend seconds on compiling it. So for them
    a call is just the constant `otherwise`.
    """

    def has_rules(problem: Any, *_: Any) -> bool:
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
    """Mark a generator of LLVM code as what a call of this plain function compiles to."""
    extending.type_callable(function)(lambda context: result_type)
    return extending.lower_builtin(function, *argument_types)


def ensure_compiled(function: Any, *arguments: Any) -> None:
    """Load or compile a kernel for these arguments without running it."""
    call = function, compute_fingerprint(arguments)
    if hasattr(function, "overloads") and call not in _ready:  # it has none with NUMBA_DISABLE_JIT
        function.compile(tuple(map(numba.typeof, arguments)))
        _ready.add(call)
