"""This plugin puts convrptw's sweeps in the place of Hydra's basic sweeper.

Every solve loads it, since only Hydra knows whether a command is a sweep. The sweep itself is in
`sweeper.py`, which is imported only when it is needed.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from hydra.plugins.sweeper import Sweeper
from hydra.types import HydraContext, TaskFunction
from omegaconf import DictConfig

from convrptw.config.hydra_internals import register_plugin
from convrptw.errors import InputError


@dataclass
class ResumableSweeper(Sweeper):
    """Hydra makes it from the keys of `hydra.sweeper`, and then calls `setup` and `sweep`."""

    max_batch_size: int | None  # the most jobs that the launcher gets at a time
    params: Mapping[str, str] | None  # the values to sweep that a config file declares

    def setup(
        self, *, hydra_context: HydraContext, task_function: TaskFunction, config: DictConfig
    ) -> None:
        self.context = hydra_context
        # This is the config of the sweep as a whole, from which each job's own is composed.
        self.master = config

    def sweep(self, arguments: list[str]) -> None:
        from convrptw.sweeps.sweeper import run_sweep

        if self.max_batch_size is not None and self.max_batch_size < 1:
            raise InputError("hydra.sweeper.max_batch_size must be 1 or more, or null")
        declared = [f"{key}={value}" for key, value in (self.params or {}).items()]
        run_sweep(self.context, self.master, declared + arguments, self.max_batch_size)


def with_sweeper(argv: list[str]) -> list[str]:
    """Add the override that selects this sweeper, unless the user has chosen another."""
    words = set(argv) - {"hydra/sweeper=basic"}
    if any(word.startswith(("hydra/sweeper=", "hydra.sweeper._target_=")) for word in words):
        return argv
    # `register_plugin` makes the class known to Hydra, and returns the import path that selects it.
    return [f"hydra.sweeper._target_={register_plugin(ResumableSweeper)}", *argv]
