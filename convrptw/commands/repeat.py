"""`convrptw repeat`: solves a stored run again, and says whether the result is the same.

It uses the config.yaml among the run's artifacts. The repeat is logged as a new run, whose tag
`repeats` has the id of the original.
"""

import argparse
import json
import logging
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from convrptw.analysis.records import RunRecord
from convrptw.config.composition import allow_imports_from
from convrptw.config.run_config import Config, read_saved_config
from convrptw.config.targets import build_instance
from convrptw.errors import InputError
from convrptw.formats.text import read_text, write_text
from convrptw.model.gap import TOLERANCE
from convrptw.report.terminal.plan_summary import number_label, plan_line
from convrptw.report.terminal.run_output import showing_remarks
from convrptw.runs.output_folder import new_folder
from convrptw.runs.run import run_job
from convrptw.solving import Result
from convrptw.tracking.provenance import provenance
from convrptw.tracking.queries import download, open_existing_store, run_with_a_plan, sweep_start

log = logging.getLogger(__name__)


def main(argv: list[str]) -> int:
    options = _parser().parse_args(argv)

    store = open_existing_store()
    run = run_with_a_plan(store, options.run)
    folder = options.out or new_folder()
    allow_imports_from(options.config_dir)
    with showing_remarks(), tempfile.TemporaryDirectory() as scratch:
        # config.yaml does not say which file was chosen in each group, but the run does.
        # `ts` is the config group with the tabu search's parameters.
        choices = {group: name for group in ("solver", "ts") if (name := run.setting(group))}
        config = read_saved_config(download(store, run.id, "config.yaml", scratch), choices)
        if not _has_its_instance(config, run):
            copy = folder / "stored_instance.json"
            write_text(copy, read_text(download(store, run.id, "instance.json", scratch)))
            section = {"_target_": "convrptw.formats.reading.read", "path": str(copy)}
            config = replace(config, values=config.values | {"instance": section})
        old_plan = _plan_in(download(store, run.id, "solution.json", scratch))
        # The repeat may take its reference only from the runs that the original could see.
        began = run.started
        if sweep := run.tags.get("sweep"):
            began = sweep_start(store.runs(run.experiment_id, sweep=sweep))
        result = run_job(
            config, folder.absolute(), store.location, known_before=began, repeats=run.id
        )
    is_same_plan = _plan_in(folder / "solution.json") == old_plan
    print("", *_verdict(run, result, is_same_plan), sep="\n")
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "convrptw repeat",
        description="Solve a tracked run again from its stored config, and say whether the routes "
        "are the same. The repeat is tracked as a new run. A config names the code to run, so "
        "repeat only runs that you trust.",
    )
    add = parser.add_argument
    add(
        "run",
        nargs="?",
        metavar="RUN_ID",
        help="the run's id in MLflow (default: the latest run that has a plan)",
    )
    add("--out", type=Path, metavar="DIR", help="the output folder (default: outputs/DATE/TIME)")
    add(
        "--config-dir",
        type=Path,
        default="conf",
        metavar="DIR",
        help="the folder with the modules of your own solver or KPI (default: conf)",
    )
    return parser


def _has_its_instance(config: Config, run: RunRecord) -> bool:
    """Whether the config still gives the instance that the run solved."""
    try:
        if build_instance(config.values.get("instance")).fingerprint == run.tags["fingerprint"]:
            return True
        reason = "has changed"
    except InputError as error:
        reason = f"cannot be read ({str(error).splitlines()[0]})"
    log.info("The run's instance %s, so its copy in the store is solved.", reason)
    return False


def _plan_in(file: Path) -> list[object]:
    """Return the parts of a solution file that must be equal for two plans to be the same."""
    plan = json.loads(read_text(file))
    return [plan.get(part) for part in ("drivers", "exceptions", "absences")]


def _verdict(run: RunRecord, result: Result, is_same_plan: bool) -> Iterator[str]:
    """Yield a sentence that compares the result with the run's, and then any reasons to differ."""
    now = plan_line(result.vehicles, result.travel_time)
    if is_same_plan:
        yield f"The result is the same as that of run {run.id}: the same routes, with {now}."
        return
    metrics = run.metrics
    tags = run.tags
    if abs(result.objective - metrics["objective"]) <= TOLERANCE:
        yield f"The objective is the same as that of run {run.id}, but the routes differ."
    else:
        before = plan_line(round(metrics["nv"]), metrics["tt"])
        if result.weights.counts_time:  # the fleet and the travel may then well be the same
            now += f", objective {number_label(result.objective)}"
            before += f", objective {number_label(metrics['objective'])}"
        yield f"The result differs from that of run {run.id}: {now}, against {before}."
    if tags.get("stopped_by") == "interrupt":
        yield "Ctrl-C stopped that run."
    elif tags.get("stopped_by") == "time" or run.number("solver.time_limit") is not None:
        yield (
            "That run had a time limit, so its result depends on the machine's speed. A run with"
            " solver.effort or solver.iterations in its place repeats exactly."
        )
    if (start := run.params.get("start", "null")) != "null":
        yield f"Its start, {start}, may have changed since."
    if (commit := tags.get("commit")) != provenance()["commit"]:
        yield f"It was made by other code: convrptw {tags.get('version')}, commit {commit}."
