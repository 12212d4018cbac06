"""The tools for writing kernels, which are the functions that Numba compiles.

No part of convrptw outside this folder imports Numba. The imports below are re-exports, which is
why the check for unused imports is off.
"""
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
    coin,
    random_state,
    scramble,
    shuffle,
    uniform,
)
