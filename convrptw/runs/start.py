"""The plan that a run starts from."""

from pathlib import Path

from convrptw.config.run_config import Config
from convrptw.errors import InputError
from convrptw.formats.plan_file import PlanFile
from convrptw.formats.reading import read_start
from convrptw.model.instance import Instance

_SHARED_WITH_THE_INSTANCE = ("encoding", "decimal", "date_order", "columns")


def start_file(config: Config, instance: Instance) -> PlanFile | None:
    if (path := config.values.get("start")) is None:
        return None
    if not isinstance(path, str):
        raise InputError(f"start must be the path of a plan file; got {path!r}")
    section = config.values["instance"]
    options = {key: section[key] for key in _SHARED_WITH_THE_INSTANCE if key in section}
    return read_start(instance, path, **options)


def input_paths(config: Config) -> set[Path]:
    """The user's files that the run reads."""
    section = config.values["instance"]
    named = [config.values.get("start"), *(section[key] for key in section if key.endswith("path"))]
    return {Path(path).resolve() for path in named if isinstance(path, str)}
