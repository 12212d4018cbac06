"""Compiled kernels on disk: one file for each kernel and signature, led by a checksum.

Numba's own cache misses edits to helpers in other files, runs damaged machine code, and refuses a
folder that it cannot write to.
"""

import hashlib
import logging
import os
import pickle
import sys
import uuid
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, compiler, serialize
from platformdirs import user_cache_path

PACKAGE = Path(__file__).parents[2]  # the folder `convrptw`
# Kernels may take helpers and constants from these files and from their own folder only.
SHARED_SOURCES = ("solvers/compiling/*", "solvers/core/*", "solvers/slicing/*", "model/tolerances")

# `cache` makes each distinct message appear once. The level is a warning's, so that Python shows it
# by default. `is_notice` tells the command line to print it without the prefix "warning:".
_warn_once = cache(partial(logging.getLogger(__name__).warning, extra={"is_notice": True}))


class KernelCache(caching.NullCache):
    """Takes the place of Numba's cache for one kernel.

    Numba calls the two public methods. An *overload* is the kernel compiled for one set of argument
    types. The folder is named by a hash of the sources, so any edit leads to a new, empty folder.
    """

    def __init__(self, function: Any) -> None:
        self.name = f"{function.__module__}.{function.__qualname__}"
        self.sources = Path(function.__code__.co_filename).parent
        root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("convrptw") / "kernels")
        self.folder = root / _digest(self.sources)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The saved kernel, or None if it is missing or damaged. Numba then compiles it."""
        # As Numba's own cache does, load its pending definitions before any code is rebuilt.
        context.refresh()
        with suppress(OSError):
            content = self._file(signature, context.codegen()).read_bytes()
            checksum = content[:32]  # a SHA-256 digest has 32 bytes
            code = content[32:]
            if hashlib.sha256(code).digest() == checksum:
                return compiler.CompileResult._rebuild(context, *pickle.loads(code))
        _warn_once(
            f"Compiling {self.sources.name} kernels. Each is compiled once, on its first use."
        )
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        code = serialize.dumps(result._reduce())
        draft = self.folder / uuid.uuid4().hex
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(code).digest() + code)
            draft.replace(self._file(signature, result.codegen))  # readers never see half a file
        except OSError as error:
            advice = "Set NUMBA_CACHE_DIR to a writable folder, or every run will compile them."
            _warn_once(f"Cannot save kernels in {self.folder.parent}: {error.strerror}. {advice}")
            with suppress(OSError):
                draft.unlink()

    def _file(self, signature: Any, codegen: Any) -> Path:
        # `magic_tuple` names the processor and its features, and `cache_tag` the Python version.
        key = signature, codegen.magic_tuple(), numba.__version__, sys.implementation.cache_tag
        return self.folder / f"{self.name}-{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}"


@cache
def _digest(sources: Path) -> str:
    """A hash of all the sources that the kernels of this folder may depend on."""
    shared = (file for name in SHARED_SOURCES for file in sorted(PACKAGE.glob(f"{name}.py")))
    text = b"".join(file.read_bytes() for file in (*shared, *sorted(sources.rglob("*.py"))))
    return hashlib.sha256(text).hexdigest()[:16]
