"""Every use of a private part of Hydra or OmegaConf is here, to be reviewed before an upgrade.

Most functions return a context manager that patches one of those libraries for a while.
"""

import argparse
import os
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any
from unittest.mock import patch

from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.utils import get_args_parser
from hydra.core.hydra_config import HydraConfig
from hydra.core.plugins import Plugins
from omegaconf import DictConfig, grammar_parser

_parse_interpolation = lru_cache(grammar_parser.parse)


@contextmanager
def as_command_line(arguments: list[str]) -> Iterator[None]:
    """Make a Hydra application read these arguments, and raise its errors instead of exiting."""
    inherited = argparse.ArgumentParser.add_argument

    def add_argument(parser: argparse.ArgumentParser, *names: str, **options: Any) -> Any:
        # Hydra gives one option an object as its help, which Python 3.14 refuses.
        if not isinstance(options.get("help"), str | None):
            options["help"] = str(options["help"])
        return inherited(parser, *names, **options)

    full_error = os.environ.get("HYDRA_FULL_ERROR", "0")
    os.environ["HYDRA_FULL_ERROR"] = "1"
    try:
        with (
            patch.object(argparse.ArgumentParser, "add_argument", add_argument),
            patch.object(sys, "argv", ["convrptw", *arguments]),
        ):
            yield
    finally:
        os.environ["HYDRA_FULL_ERROR"] = full_error


def checking_each_config(check: Callable[[DictConfig], None]) -> Any:
    """Make Hydra hand each config that it composes to `check`, before it saves that config.

    Hydra's own callbacks cannot stop a run: it turns their errors into warnings.
    """
    inherited = ConfigLoaderImpl.load_configuration

    def load_configuration(*arguments: Any, **keywords: Any) -> DictConfig:
        composed = inherited(*arguments, **keywords)
        check(composed)
        return composed

    return patch.object(ConfigLoaderImpl, "load_configuration", load_configuration)


def unknown_options(words: list[str]) -> list[str]:
    """Return the words that look like options, but are none of Hydra's."""
    with as_command_line(words):
        return [word for word in get_args_parser().parse_known_args()[1] if word.startswith("-")]


def as_current_job(composed: DictConfig) -> Any:
    """Make `${hydra:job.num}` and the like refer to this config."""
    return patch.object(HydraConfig.instance(), "cfg", composed)


def parsing_once() -> Any:
    """Make OmegaConf cache the interpolations that it has parsed, which speeds up a sweep."""
    return patch("omegaconf.base.parse", _parse_interpolation)


def register_plugin(plugin: type) -> str:
    """Register a class as a plugin of Hydra, and return the `_target_` that selects it.

    Hydra loads plugins only from the namespace `hydra_plugins`, so the class is moved there.
    """
    sys.modules["hydra_plugins.convrptw"] = sys.modules[plugin.__module__]
    plugin.__module__ = "hydra_plugins.convrptw"
    Plugins.instance().register(plugin)
    return f"{plugin.__module__}.{plugin.__name__}"


def config_that_failed(error: Exception) -> DictConfig | None:
    """Return the whole config on which an override failed, if the error holds it."""
    parent = getattr(error.__cause__, "parent_node", None)
    return None if parent is None else parent._get_root()


def raised_by_hydra(error: Exception) -> bool:
    """Tell whether Hydra itself raised the error. It reports some misuse as a `ValueError`."""
    *_, (frame, _) = traceback.walk_tb(error.__traceback__)
    return frame.f_globals["__name__"].startswith("hydra._internal")
