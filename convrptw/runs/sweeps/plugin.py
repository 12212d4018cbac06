"""Puts convrptw's sweeps in the place of Hydra's basic sweeper."""

import sys
from collections.abc import Mapping

from hydra.core.plugins import Plugins
from hydra.plugins.sweeper import Sweeper
from hydra.types import HydraContext, TaskFunction
from omegaconf import DictConfig

from convrptw.errors import InputError


class ResumableSweeper(Sweeper):
    __module__ = "hydra_plugins.convrptw"  # the only namespace that Hydra loads plugins from

    def __init__(self, max_batch_size: int | None, params: Mapping[str, str] | None) -> None:
        self.max_batch_size = max_batch_size
        self.params = [f"{key}={value}" for key, value in (params or {}).items()]

    def setup(
        self, *, hydra_context: HydraContext, task_function: TaskFunction, config: DictConfig
    ) -> None:
        self.hydra_context, self.config = hydra_context, config

    def sweep(self, arguments: list[str]) -> None:
        from convrptw.runs.sweeps.sweeper import run_sweep

        assert self.hydra_context and self.config
        if self.max_batch_size is not None and self.max_batch_size < 1:
            raise InputError("hydra.sweeper.max_batch_size must be 1 or more, or null")
        run_sweep(self.hydra_context, self.config, [*self.params, *arguments], self.max_batch_size)


def sweeper_override() -> str:
    """Register the sweeper, and return the override that selects it."""
    sys.modules[ResumableSweeper.__module__] = sys.modules[__name__]
    Plugins.instance().register(ResumableSweeper)
    return f"hydra.sweeper._target_={ResumableSweeper.__module__}.{ResumableSweeper.__name__}"
