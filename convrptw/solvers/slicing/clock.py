"""The search's clock: it skips compilation, and turns Ctrl-C into a request to stop."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from convrptw.solvers.compiling import ensure_compiled

Value = TypeVar("Value")


class Clock:
    """Counts the seconds since it was made. `interrupted` says whether Ctrl-C was pressed."""

    def __init__(self) -> None:
        self._started = time.perf_counter()
        self._compiling = False
        self.interrupted = False

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    def deadline_for(self, share: float, deadline: float) -> float:
        """The reading at which that share of the time from now to the deadline is over."""
        now = self.seconds
        return now + share * (deadline - now) if share else now  # 0 × inf is undefined

    def compile(self, kernel: Callable[..., Any], *arguments: Any) -> None:
        """Compile a kernel for these arguments, with the clock stopped."""
        before = time.perf_counter()
        self._compiling = True
        try:
            ensure_compiled(kernel, *arguments)
        finally:
            self._compiling = False
            # Moving the start forward takes the compilation out of `seconds`.
            self._started += time.perf_counter() - before

    def call(self, kernel: Callable[..., Value], *arguments: Any) -> Value:
        """Run a kernel, after compiling it with the clock stopped if need be."""
        self.compile(kernel, *arguments)
        return kernel(*arguments)

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Let Ctrl-C set `interrupted`. A second one, or one while compiling, raises as usual."""

        def request_stop(*_: object) -> None:
            if self.interrupted or self._compiling:
                raise KeyboardInterrupt
            self.interrupted = True

        # Only the main thread may set a handler, and a handler that the caller has set is left
        # alone.
        in_main_thread = threading.current_thread() is threading.main_thread()
        if not in_main_thread or signal.getsignal(signal.SIGINT) != signal.default_int_handler:
            yield
            return
        signal.signal(signal.SIGINT, request_stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
