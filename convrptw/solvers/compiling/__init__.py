"""The tools for writing kernels. No other part of the package imports Numba."""
# ruff: noqa: F401

from convrptw.solvers.compiling.arrays import Array, Record, integers, layout, records
from convrptw.solvers.compiling.decorators import (
    ensure_compiled,
    helper,
    inline,
    kernel,
    view,
    wide_helper,
)
from convrptw.solvers.compiling.packing import pack, unpack
from convrptw.solvers.compiling.pointers import by_reference
from convrptw.solvers.compiling.randomness import (
    below,
    choice,
    random_state,
    scramble,
    shuffle,
    uniform,
)
