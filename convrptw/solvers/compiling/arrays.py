"""Arrays of records, whose fields read as attributes both compiled and interpreted."""

from functools import cache
from typing import Any

import numpy as np

Array = Any  # NumPy's annotations cannot describe record fields or Numba's scalars
Record = Any


@cache
def layout(**fields: Any) -> np.dtype[Any]:
    """The type of a record with these fields, each given as a NumPy type."""
    # In the interpreter, a field named like `size` would read as NumPy's own attribute.
    assert not any(hasattr(np.recarray, name) for name in fields)
    # `np.record` lets the interpreter read fields as attributes. With that and `@cache`, all arrays
    # of one layout share one dtype object, which Numba recognises at once.
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


def records(shape: int | tuple[int, ...], dtype: np.dtype[Any]) -> Array:
    """An array of records, filled with zeros."""
    return np.zeros(shape, dtype).view(np.recarray)


def integers(*shape: int) -> Array:
    """An array of 64-bit integers, filled with zeros."""
    return np.zeros(shape, np.int64)
