"""The pictures that a run leaves beside its plan."""

from collections.abc import Mapping
from pathlib import Path

from convrptw.formats.text import write_text
from convrptw.report.pictures import draw_pictures
from convrptw.runs.config import Config
from convrptw.solving import Result


def save_pictures(folder: Path, config: Config, result: Result, in_sweep: bool) -> list[Path]:
    wanted = config.values.get("output", {}).get("pictures")
    if wanted is None:
        wanted = not in_sweep
    if not wanted:
        return []
    history = result.outcome.history
    return write_all(
        folder, draw_pictures(result.instance, result.solution, history, result.runtime)
    )


def write_all(folder: Path, texts: Mapping[str, str]) -> list[Path]:
    for name, text in texts.items():
        write_text(folder / name, text)
    return [folder / name for name in texts]
