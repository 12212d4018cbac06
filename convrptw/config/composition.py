"""This module hands a command line to Hydra, which composes the config.

Hydra looks in the shipped conf/ first and then in the *user's folder*, which is `--config-dir` or
else ./conf. Mistakes come back as an `InputError` of one line. The commands use `call_hydra`, and
`compose` is for code that wants a config without running it.
"""

import argparse
import filecmp
import logging
import re
import sys
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.errors import ConfigCompositionException
from omegaconf import DictConfig

from convrptw.config import hydra_internals
from convrptw.config.folders import CONF
from convrptw.config.known_keys import unknown_key
from convrptw.config.overrides import Overrides, protect_text
from convrptw.config.plain_values import flatten
from convrptw.config.run_config import (
    Config,
    read_config,
    refuse_saved_secrets,
    short_config_errors,
    unresolved,
)
from convrptw.errors import ConVRPTWError, InputError
from convrptw.report.terminal.run_output import showing_remarks

log = logging.getLogger(__name__)

# Those of Hydra's options that matter before it starts.
_early_options = argparse.ArgumentParser(prog="convrptw", add_help=False, allow_abbrev=False)
_early_options.add_argument("--config-dir", "-cd", type=Path)
_early_options.add_argument("--config-path", "-cp", type=Path, default=CONF)
_early_options.add_argument("--cfg", "-c")  # or argparse would take -c for the start of -cd


def call_hydra(
    task: Callable[[Config, Path], None], argv: list[str], config_name: str = "config"
) -> None:
    """Run `task` as a Hydra application, and give it the config and the output folder."""
    overrides = [word for word in argv if "=" in word and not word.startswith("-")]
    options, others = _early_options.parse_known_args(
        [word for word in argv if word not in overrides]
    )
    if unknown := hydra_internals.unknown_options(others):  # Hydra would print its whole usage
        raise InputError(
            f"unknown option {unknown[0]}; write settings as KEY=VALUE, such as"
            " solver.time_limit=10"
        )
    # `protect_text` quotes the paths and names that Hydra would refuse or misread.
    arguments = [*map(protect_text, overrides), *others]
    if options.cfg:
        arguments += ["--cfg", options.cfg]
    own_folder = options.config_dir or _local_conf()
    if own_folder:
        arguments += ["--config-dir", str(own_folder)]
        _warn_of_hidden_files(own_folder)
    allow_imports_from(own_folder)
    home = Path.cwd()
    errors = []

    @hydra.main(str(options.config_path.resolve()), config_name, version_base="1.3")
    def application(composed: DictConfig) -> None:
        try:
            # Hydra may have moved to the output folder, but the user's paths start from `home`.
            # `showing_remarks` prints what convrptw logs.
            with chdir(home), showing_remarks():
                task(*current_job(composed))
        except ConVRPTWError as error:
            errors.append(error)  # If it were raised here, Hydra would print the overrides first.

    with (
        hydra_internals.as_command_line(arguments),
        # This refuses a password in the road server's address before Hydra saves the config.
        hydra_internals.checking_each_config(refuse_saved_secrets),
        short_config_errors(),
    ):
        _run_with_plain_errors(application)
    if errors:
        raise errors[0]


def allow_imports_from(own_folder: Path | None) -> None:
    """Let a config name modules in the current folder and in the user's folder."""
    for folder in filter(None, (Path(), own_folder)):
        if (entry := str(folder.resolve())) not in sys.path:
            sys.path.append(entry)


def current_job(composed: DictConfig) -> tuple[Config, Path]:
    """Return the config and the output folder of the job that Hydra is running."""
    runtime = unresolved(HydraConfig.get().runtime)  # the name of the folder may hold `${`
    return read_config(composed, runtime["choices"]), Path(runtime["output_dir"])


def config_folder(argv: list[str]) -> Path:
    """Return the user's folder of config files, which need not exist yet."""
    return _early_options.parse_known_args(argv)[0].config_dir or Path("conf")


def compose(overrides: Overrides = (), config_name: str = "config") -> Config:
    """Return the config that these overrides select from conf/, without running anything."""
    with short_config_errors(), hydra.initialize_config_dir(str(CONF), version_base="1.3"):
        composed = hydra.compose(config_name, list(overrides), return_hydra_config=True)
    return read_config(composed)


def _run_with_plain_errors(application: Callable[[], None]) -> None:
    """Reword the mistakes that Hydra reports in its own terms or as Python's built-in errors."""
    try:
        application()
    except ConfigCompositionException as error:
        if misspelt := re.match(r"Could not override '([\w.]+)'\.\nTo append", str(error)):
            failed = hydra_internals.config_that_failed(error)
            known = flatten(compose().values if failed is None else unresolved(failed))
            raise unknown_key(misspelt[1], known) from error
        if listed := re.match(r"Ambiguous value for argument '(.+)'\n", str(error)):
            advice = "to solve each, use convrptw -m"
            raise InputError(f"{listed[1]} lists several values; {advice}") from error
        raise
    except (OSError, ValueError) as error:
        if isinstance(error, OSError) and error.filename:
            raise InputError(f"{error.filename}: {error.strerror}") from error
        if hydra_internals.raised_by_hydra(error):
            raise InputError(str(error)) from error
        raise


def _local_conf() -> Path | None:
    """Return ./conf if it exists and is not the shipped folder itself, as it is in a clone."""
    local = Path("conf")
    return local if local.is_dir() and not local.samefile(CONF) else None


def _warn_of_hidden_files(own_folder: Path) -> None:
    """Warn of each user's file that Hydra ignores, as a different shipped one has its name."""
    for own in sorted(own_folder.glob("*/*.yaml")):
        shipped = CONF / own.relative_to(own_folder)
        if shipped.is_file() and not filecmp.cmp(own, shipped, shallow=False):
            log.warning("%s is ignored, as convrptw has a file of that name; rename it", own)
