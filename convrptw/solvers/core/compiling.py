"""How Python becomes machine code: decorators, the disk cache and the compile notice.

`kernel` marks a function that Python calls; `helper` and `inline` mark functions that kernels
call. All are compiled without Numba's runtime, so they count no references and cannot allocate.
"""

import hashlib
import inspect
import logging
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

log = logging.getLogger(__name__)
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def helper(function: Function) -> Function:
    return register_jitable(forceinline=False, **_OPTIONS)(function)


def inline(function: Function) -> Function:
    """A helper so small or hot that passing it the arrays would cost more than its work."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def kernel(function: Function) -> Function:
    """Compile on first use, cached under a digest of the kernel's folder and of this core.

    Numba by itself misses edits to helpers in other files. Kernels therefore take helpers
    from those two folders only.
    """
    folder = _cache_folder(Path(inspect.getfile(function)).parent)
    previous = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    numba.config.CACHE_DIR = str(folder or previous)  # type: ignore[attr-defined]
    try:
        jit = numba.njit(cache=folder is not None, nogil=True, **_OPTIONS)
        return cast(Function, jit(function))
    finally:
        numba.config.CACHE_DIR = previous  # type: ignore[attr-defined]


def ensure_compiled(function: Any, *arguments: Any) -> None:
    """Load or compile a kernel for these arguments without running it."""
    if getattr(function, "overloads", True):  # also true with NUMBA_DISABLE_JIT
        return
    with event.install_listener("numba:compile", _notice(function.__module__.rpartition(".")[0])):
        function.compile(tuple(map(numba.typeof, arguments)))


class _CompileNotice(event.Listener):
    def __init__(self, package: str) -> None:
        self.part = package.rpartition(".")[2]
        self.given = False

    def on_start(self, _: event.Event) -> None:
        if not self.given:
            log.warning("Compiling %s kernels. Each is compiled once, on its first use.", self.part)
            self.given = True

    def on_end(self, _: event.Event) -> None:
        return


_notice = cache(_CompileNotice)


@cache
def _cache_folder(sources: Path) -> Path | None:
    digest = hashlib.sha256()
    for source in sorted(Path(__file__).parent.glob("*.py")) + sorted(sources.glob("*.py")):
        digest.update(source.read_bytes())
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("convrptw") / "kernels")
    folder = root / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None  # Numba would fall back on a folder that is not keyed on the sources
    return folder
