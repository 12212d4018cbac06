"""What a benchmark is given: a way to run its jobs and sweeps, which resumes after a stop.

Each finished job is appended to a journal in `outputs/benchmarks/DIGEST/`, where the digest is of
the code. So the same command goes on where it stopped, and edited code is measured anew.
"""

import hashlib
import io
import json
import subprocess
import sys
import tarfile
import threading
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir, redirect_stdout
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypeVar

import yaml

from convrptw.analysis.records import Runs
from convrptw.commands import solve
from convrptw.commands.study import run_study
from convrptw.formats.generator import solomon_names
from convrptw.report.experiments.page import Report
from convrptw.tracking.experiment_runs import read_experiments
from convrptw.tracking.queries import open_existing_store
from experiments import peers
from experiments.jobs import ROOT, Found, Job, Worker

OUTPUTS = ROOT / "outputs" / "benchmarks"
Item = TypeVar("Item")


@dataclass
class Bench:
    """The command's options, as `python -m experiments --help` explains them."""

    jobs: int = 1
    files: Path | None = None
    every: int = 1
    scale: float = 1.0
    beside: Sequence[str] = ()
    outputs: Path = OUTPUTS
    # By each entry of `beside`: our result and its result for each job so far.
    pairs: dict[str, list[tuple[Found, Found]]] = field(default_factory=dict)

    @property
    def is_trial(self) -> bool:
        return self.every != 1 or self.scale != 1

    @cached_property
    def folder(self) -> Path:
        folder = self.outputs / code_digest(ROOT)
        folder.mkdir(parents=True, exist_ok=True)
        return folder

    def sample(self, items: Sequence[Item]) -> Sequence[Item]:
        """All of a benchmark's instances, or in a trial some of them."""
        return items[:: self.every]

    def solve(self, jobs: Iterable[Job]) -> list[Found]:
        """Run the jobs that the journal lacks, and return the results of all in their order.

        Each job's rivals from `beside` run next to it, because the machine's speed drifts.
        """
        rounds = [self._with_rivals(self._scaled(job)) for job in jobs]
        queue = [
            job
            for number, rivals in enumerate(rounds)
            for job in list(rivals.values())[:: -1 if number % 2 else 1]  # they alternate in order
        ]
        self._run([job for job in queue if _key(job) not in self._journal])
        results = []
        for rivals in rounds:
            found = {name: Found(job, **self._journal[_key(job)]) for name, job in rivals.items()}
            results.append(ours := found.pop(""))
            for name, theirs in found.items():
                self.pairs.setdefault(name, []).append((ours, theirs))
        return results

    def sweep(self, experiment: str, names: Sequence[str]) -> Runs:
        """Run or resume a named experiment on these instances, and return its runs."""
        chosen = [f"experiment={experiment}", f"instance.name={','.join(self.sample(names))}"]
        with chdir(self.folder), redirect_stdout(sys.stderr):  # which has this code's store
            solve.main([*chosen, "hydra/launcher=joblib", f"hydra.launcher.n_jobs={self.jobs}"])
            experiments = {one.name: one for one in read_experiments(open_existing_store())}
        return experiments[experiment].jobs(experiment)

    def study(self, profile: str) -> Report:
        """Run or resume `convrptw study`, with the MILP on HiGHS, and return its report."""
        argv = ["--profile", profile, "--instances", ",".join(self.sample(solomon_names()))]
        with chdir(self.folder), redirect_stdout(sys.stderr):
            report = run_study([*argv, "--backend", "highs", f"hydra.launcher.n_jobs={self.jobs}"])
        if report.warning:
            sys.exit("Nothing is published until every run has finished.")
        return report

    def _scaled(self, job: Job) -> Job:
        limits = {"time_limit": float, "iterations": int, "effort": int}
        scaled = {
            key: kind(job.settings[key] * self.scale)
            for key, kind in limits.items()
            if key in job.settings
        }
        return replace(job, settings=job.settings | scaled)

    def _with_rivals(self, job: Job) -> dict[str, Job]:
        """The job under the name "", and its counterpart for each entry of `beside`."""
        rivals = {"": job}
        for name in () if job.solver in peers.PEERS else self.beside:
            if "=" not in name:
                rivals[name] = replace(job, tree=tree_of(name, self.outputs))
            elif job.solver == "lns":
                settings = yaml.safe_load("{" + name.replace("=", ": ") + "}")
                rivals[name] = replace(job, settings=job.settings | settings)
        return rivals

    @cached_property
    def _journal(self) -> dict[str, dict[str, Any]]:
        path = self.folder / "jobs.jsonl"
        text = path.read_text(encoding="utf-8") if path.exists() else ""
        whole_lines = text[: text.rfind("\n") + 1]  # a stop may have cut the last line short
        if whole_lines != text:
            path.write_text(whole_lines, encoding="utf-8")
        return dict(map(json.loads, whole_lines.splitlines()))

    def _run(self, jobs: list[Job]) -> None:
        workers: dict[tuple[int, Path, str], Worker] = {}
        lock = threading.Lock()

        def run(job: Job) -> None:
            is_peer = job.solver in peers.PEERS
            key = threading.get_ident(), job.tree, job.solver
            if key not in workers or not workers[key].is_alive:
                workers[key] = Worker(job)
            if not is_peer and (job.measures_memory or not workers[key].has_solved):
                # A brief solve compiles or loads the kernels, so that the job does not pay for it.
                workers[key].solve(replace(job, settings=job.settings | {"time_limit": 0.1}))
            if job.measures_memory:
                workers[key].close()
                workers[key] = Worker(job)
            answer = workers[key].solve(job)
            with lock, (self.folder / "jobs.jsonl").open("a", encoding="utf-8") as journal:
                self._journal[_key(job)] = answer
                print(json.dumps([_key(job), answer]), file=journal)
                print(_progress_line(Found(job, **answer)), file=sys.stderr)

        threads = max((job.settings.get("threads", 1) for job in jobs), default=1)
        pool = ThreadPoolExecutor(max(self.jobs // threads, 1))  # each waits for a worker
        try:
            list(pool.map(run, jobs))
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            for worker in list(workers.values()):
                worker.close()


@cache
def code_digest(tree: Path) -> str:
    patterns = ("convrptw/**/*.py", "conf/**/*.yaml", "experiments/peers/*.py")
    files = sorted(file for pattern in patterns for file in tree.glob(pattern))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]


@cache
def tree_of(name: str, outputs: Path) -> Path:
    """The folder with other code: `name` itself, or an export of that git revision."""
    if Path(name, "convrptw").is_dir():
        return Path(name).resolve()
    command = ["git", "rev-parse", "--verify", "--short=12", f"{name}^{{commit}}"]
    commit = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout.strip()
    if not commit:
        sys.exit(f"--beside {name}: this is no git revision, no copy of convrptw and no KEY=VALUE")
    if not (folder := outputs / "revisions" / commit).exists():
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(draft := folder.with_suffix(".part"), filter="data")
        draft.rename(folder)
    return folder


def _key(job: Job) -> str:
    parts = [job.instance.fingerprint, job.solver, job.settings, job.repeat, job.measures_memory]
    return json.dumps([code_digest(job.tree), *parts], sort_keys=True)


def _progress_line(found: Found) -> str:
    job = found.job
    settings = " ".join(f"{key}={value}" for key, value in list(job.settings.items())[:5])
    code = "" if job.tree == ROOT else f" of {job.tree.name}"
    result = found.failure or f"{found.vehicles} vehicles, travel {found.travel:.1f}"
    return f"{found.name}, {job.solver}{code}, {settings}: {result}"
