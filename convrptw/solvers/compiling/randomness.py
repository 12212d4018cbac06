"""Marsaglia's xorshift generator, with its state in an array that the search owns."""

import random
from typing import Any

import numpy as np

from convrptw.solvers.compiling.arrays import Array
from convrptw.solvers.compiling.decorators import helper, inline


def random_state(seed: int | str) -> Array:
    """The state of a new generator."""
    # Python's generator turns any seed into well-mixed bits. The lowest bit is set because xorshift
    # would never leave a state of 0.
    return np.array([random.Random(str(seed)).getrandbits(64) | 1], np.uint64)


@inline
def scramble(bits: np.uint64) -> np.uint64:
    """One step of xorshift, which also serves as a cheap hash."""
    # With Marsaglia's shifts 13, 7 and 17, the steps pass through every 64-bit value except 0. The
    # shifts are unsigned, since mixing signed and unsigned integers would change the type.
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    return bits ^ (bits << np.uint64(17))


@inline
def uniform(rng: Array) -> float:
    """A number in (0, 1)."""
    rng[0] = scramble(rng[0])
    # Dropping 12 bits leaves 52, which a float holds exactly even with the added half. That half
    # keeps the result off 0, so that callers can take its logarithm.
    return (float(np.int64(rng[0] >> np.uint64(12))) + 0.5) * 2.0**-52


@inline
def below(rng: Array, limit: float) -> int:
    """A random whole number from 0 that is below the limit, which need not be whole.

    A limit of 0 gives 0.
    """
    return int(uniform(rng) * limit)


@inline
def coin(rng: Array) -> bool:
    """True or False, each as likely as the other."""
    return uniform(rng) < 0.5


@inline
def choice(rng: Array, items: Array) -> Any:
    """One of the items, at random."""
    return items[below(rng, len(items))]


@helper
def shuffle(rng: Array, items: Array, count: int) -> None:
    """Shuffle the first `count` items."""
    for last in range(count - 1, 0, -1):
        other = below(rng, last + 1)
        items[last], items[other] = items[other], items[last]
