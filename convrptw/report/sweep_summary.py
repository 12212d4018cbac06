"""The table that closes a sweep, and the list of its failures."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from rich.console import Console
from rich.table import Table
from rich.text import Text

from convrptw.report.cells import printable

_MEANS = {  # metric: heading, format
    "nv": ("Vehicles", ",.2f"),
    "tt": ("Travel time", ",.1f"),
    "gap": ("Gap %", ".4f"),
    "runtime": ("Seconds", ",.2f"),
}
_STATES = {
    "finished": "finished",
    "failed": "failed",
    "killed": "cut short",
    "running": "still running",
    "missing": "not run",
}


@dataclass(frozen=True, kw_only=True)
class JobSummary:
    label: str
    group: str  # the jobs of a group share a row
    state: str  # as in a RunRecord
    metrics: Mapping[str, float]
    cause: str | None = None


def show_sweep(name: str, jobs: Sequence[JobSummary]) -> None:
    """A row's means cover its finished jobs, and are shown only if each of them has the metric."""
    groups = defaultdict(list)
    for job in jobs:
        groups[job.group].append(job)
    metrics = [key for key in _MEANS if any(key in job.metrics for job in jobs)]
    table = Table(box=None, pad_edge=False, header_style="dim")
    table.add_column("Mean of", overflow="fold")
    for heading in ("Finished", *(_MEANS[key][0] for key in metrics)):
        table.add_column(heading, justify="right", no_wrap=True)
    for group, members in groups.items():
        done = [job.metrics for job in members if job.state == "finished"]
        means = (_mean(done, key) for key in metrics)
        label = (group or "all jobs").replace("instance.max_", "max_")  # or it breaks in its value
        table.add_row(Text(printable(label)), f"{len(done)}/{len(members)}", *means)

    counts = Counter(job.state for job in jobs)
    states = ", ".join(f"{counts[key]:,} {word}" for key, word in _STATES.items() if counts[key])
    console = Console()
    if not console.is_terminal:
        console.width = 1000  # in a log, a row stays on one line
    console.print("", table, "", sep="\n")
    console.print(Text(printable(f"Sweep {name}: {states}")), soft_wrap=True)
    if counts["finished"] + counts["running"] < len(jobs):
        console.print("To run the rest, repeat the command with sweep.resume=true", soft_wrap=True)


def failure_list(jobs: Sequence[JobSummary]) -> str | None:
    """Every job that was meant to finish and did not, with the cause."""
    failed = [job for job in jobs if job.state not in ("finished", "running")]
    lines = [
        printable(f"  {job.label}: {' '.join((job.cause or _STATES[job.state]).split())}")
        for job in failed
    ]
    return "\n".join([f"{len(failed):,} of {len(jobs):,} jobs failed:", *lines]) if failed else None


def _mean(runs: Sequence[Mapping[str, float]], key: str) -> str:
    if not runs or any(key not in run for run in runs):
        return "-"
    return format(fmean(run[key] for run in runs), _MEANS[key][1])
