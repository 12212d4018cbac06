"""`convrptw repeat`: solve a stored run again, and say whether the result is the same."""

import argparse
import json
import logging
import tempfile
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from convrptw.analysis.records import RunRecord
from convrptw.config.composition import allow_imports_from
from convrptw.config.run_config import Config, read_saved_config
from convrptw.config.targets import build_instance
from convrptw.errors import InputError
from convrptw.formats.text import read_text, write_text
from convrptw.model.gap import TOLERANCE
from convrptw.report.terminal.run_output import plan_line, showing_remarks
from convrptw.runs.run import Job, run_job
from convrptw.solving import Result
from convrptw.tracking.provenance import provenance
from convrptw.tracking.queries import download, open_existing_store, run_with_a_plan, sweep_start
from convrptw.tracking.store import Store

log = logging.getLogger(__name__)

_PLAN_PARTS = ("drivers", "exceptions", "absences")  # of a solution file


def main(argv: list[str]) -> int:
    options = _parser().parse_args(argv)
    store = open_existing_store()
    run = run_with_a_plan(store, options.run)
    folder = options.out or Path(datetime.now().strftime("outputs/%Y-%m-%d/%H-%M-%S-%f"))
    allow_imports_from(options.config_dir)
    with showing_remarks(), tempfile.TemporaryDirectory() as scratch:
        choices = {group: name for group in ("solver", "ts") if (name := run.setting(group))}
        config = read_saved_config(download(store, run.id, "config.yaml", scratch), choices)
        if not _has_its_instance(config, run):
            copy = folder / "stored_instance.json"
            write_text(copy, read_text(download(store, run.id, "instance.json", scratch)))
            section = {"_target_": "convrptw.formats.reading.read", "path": str(copy)}
            config = replace(config, values=config.values | {"instance": section})
        old_plan = _plan_in(download(store, run.id, "solution.json", scratch))
        job = Job(
            config=config,
            folder=folder.absolute(),
            store=store.location,
            tags={"repeats": run.id},
            known_before=_began(store, run),
        )
        result = run_job(job)
    print("", *_verdict(run, result, _plan_in(folder / "solution.json") == old_plan), sep="\n")
    return 0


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


def _began(store: Store, run: RunRecord) -> float:
    """The repeat looks for a reference among the runs that the original could see."""
    sweep = run.tags.get("sweep")
    return sweep_start(store.runs([run.experiment_id], sweep=sweep)) if sweep else run.started


def _plan_in(file: Path) -> list[object]:
    plan = json.loads(read_text(file))
    return [plan.get(part) for part in _PLAN_PARTS]


def _verdict(run: RunRecord, result: Result, is_same_plan: bool) -> list[str]:
    now = plan_line(result.vehicles, result.travel_time)
    if is_same_plan:
        return [f"The result is the same as that of run {run.id}: the same routes, with {now}."]
    if abs(result.objective - run.metrics["objective"]) <= TOLERANCE:
        lines = [f"The objective is the same as that of run {run.id}, but the routes differ."]
    else:
        before = plan_line(round(run.metrics["nv"]), run.metrics["tt"])
        lines = [f"The result differs from that of run {run.id}: {now}, against {before}."]
    if run.tags.get("stopped_by") == "interrupt":
        lines.append("Ctrl-C stopped that run.")
    elif run.tags.get("stopped_by") == "time" or run.number("solver.time_limit") is not None:
        lines.append(
            "That run had a time limit, so its result depends on the machine's speed. A run with"
            " solver.effort or solver.iterations in its place repeats exactly."
        )
    if run.params.get("start", "null") != "null":
        lines.append(f"Its start, {run.params['start']}, may have changed since.")
    if run.tags.get("commit") != provenance()["commit"]:
        made_by = f"{run.tags.get('version')}, commit {run.tags.get('commit')}"
        lines.append(f"It was made by other code: convrptw {made_by}.")
    return lines


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "convrptw repeat", description="Solve a stored run again, and compare the results."
    )
    add = parser.add_argument
    add("run", nargs="?", metavar="RUN_ID", help="default: the latest with a plan")
    add("--out", type=Path, metavar="DIR", help="default: outputs/DATE/TIME")
    own_code = "a folder with the modules of your own solver or KPI; default: conf"
    add("--config-dir", type=Path, default=Path("conf"), metavar="DIR", help=own_code)
    return parser
