"""The commands that each release runs, and that the tests then repeat with the current code.

To cover a new release, add it to `RELEASES` with commands for what it is the first to store.
"""

from dataclasses import dataclass, field

FILE = ["instance=file", "instance.path=week.xlsx"]
TINY = ["instance.customers=4", "instance.days=2"]
BRIEF = ["solver.iterations=5", "reference.time_limit=0"]
EACH_SOLVER = "solver=ts,lns,exact,milp"
GENERATED = [*TINY, "instance.name=R101"]
TUNE = ["tune", "tune.workers=1", "tune.trials=2", "solver.effort=2000", "tune.time_limit=null"]

OSRM_URL = "OSRM_URL"  # stands for a server that is up only while the release runs
SHOPS = "id,lat,lon,Mon,Tue\ndepot,52,13\nA,52.01,13,1,2\nB,52.03,13,2,\n"  # shops.csv


@dataclass(frozen=True, kw_only=True, eq=False)
class Release:
    version: str
    commit: str
    templates: list[list[str]]  # the arguments of `convrptw template`
    runs: dict[str, list[str]]  # by output folder; "plan" is for week.xlsx
    sweeps: dict[str, tuple[list[str], int]]  # by name, with the number of jobs
    studies: dict[str, list[str]]  # without a tune.name, so that each is found by its digest
    afterwards: list[tuple[list[str], int]] = field(default_factory=list)  # with the exit status
    python_examples: int  # in its docs

    def __str__(self):
        return self.version

    @property
    def commands(self):
        """Each with its exit status."""
        successful = [
            *(["template", *argv] for argv in self.templates),
            *([*argv, f"hydra.run.dir={folder}"] for folder, argv in self.runs.items()),
            *([*argv, f"sweep.name={name}"] for name, (argv, _) in self.sweeps.items()),
            *self.studies.values(),
        ]
        return [*((argv, 0) for argv in successful), *self.afterwards]


# These reach the optimum, however a search may change.
OPTIMAL_RUNS = {
    "ts": [*TINY, "solver.iterations=20", "seed=1", "ts.alpha=3"],
    "lns": [*TINY, "solver=lns", "solver.iterations=100", "consistent=false"],
    "exact": [*TINY, "solver=exact", "vehicle_cost=777"],
    "milp": [*TINY, "solver=milp", "solver.backend=highs"],
}

V0_1 = Release(
    version="0.1.0",
    commit="aa274eb",
    templates=[["--example", "week.xlsx"]],
    runs={"plan": [*FILE, *BRIEF], **OPTIMAL_RUNS},
    sweeps={
        "generated": (["-m", *TINY, *BRIEF, EACH_SOLVER, "consistent=true,false"], 8),
        "from_file": (["-m", *FILE, *BRIEF, "start=null,plan/solution.json", "ts=paper,tuned"], 4),
        # The parts of `convrptw study`, on a smaller instance.
        "study_consistency": (["experiment=study_consistency", *GENERATED], 10),
        "study_tabu": (["experiment=study_tabu", *GENERATED], 3),
        "study_milp": (["experiment=study_milp", *GENERATED], 1),
    },
    studies={
        "ts": [*TUNE, *GENERATED],
        "lns": [*TUNE, *GENERATED, "solver=lns", "tune.storage=sqlite:///studies.db"],
        "file": [
            *(*TUNE, "instance=file", "reference.time_limit=0"),
            *("tune.train.instances=[week.xlsx]", "tune.test.instances=[ts/instance.json]"),
        ],
    },
    python_examples=5,
)

_DRAWN_RULES = [
    *("instance.schedule=flexible", "instance.max_duration=220", "instance.max_arrival_spread=30"),
    *("instance.drivers=4", "instance.restricted_share=0.5", "instance.load_kinds=2"),
    *("instance.call_share=0.3", "instance.window_shift=5"),
]
_REPLAN = [*FILE, *BRIEF, "solver=lns", "start=plan/solution.json", "change_cost=30"]
_SHOPS = ["instance=file", "instance.path=shops.csv", "instance.capacity=2", *BRIEF]
TWO_VANS = [*_SHOPS, "instance.speed=30", "solver=lns"]
_COVER = ["cover", "week.xlsx", "plan/solution.json", "--driver", "Van C", "--days", "Mon", "Tue"]

V0_2 = Release(
    version="0.2.0",
    commit="81bb70f",
    templates=[
        ["--all-rules", "week.xlsx"],  # a roster, a limit on the spread, and every other rule
        ["--example", "example.xlsx"],
        ["--example", "--plan", "today.csv"],
    ],
    runs={
        "plan": [*FILE, *BRIEF, "solver=lns"],
        "replan": [*_REPLAN, "frozen_days=[Mon,Tue]"],
        "roads": [
            *_SHOPS,
            *(f"instance.osrm_url={OSRM_URL}", "instance.osrm_cache_path=road_cache"),
        ],
        "drawn_rules": [*TINY, *BRIEF, *_DRAWN_RULES],
        **OPTIMAL_RUNS,
    },
    sweeps={
        "generated": (["-m", *TINY, *BRIEF, EACH_SOLVER], 4),
        "from_file": (["-m", *_REPLAN, "frozen_days=null,2"], 2),
        "drawn_rules": (["-m", *TINY, *BRIEF, *_DRAWN_RULES, "ts=literal,large"], 2),
        "switches": (["-m", *TINY, *BRIEF, "ts.two_opt=true,false", "ts.beta=never"], 2),
        "study_cost": (["experiment=study_cost/exact_service", *GENERATED, "consistent=true"], 3),
    },
    studies={
        "conditional": [*TUNE, *GENERATED, "tune/space=all"],
        "mixed_sizes": [
            *(*TUNE, *GENERATED, "solver=lns", "tune.score=area", "tune.train.customers=[3,4]"),
            "tune.storage=sqlite:///studies.db",
        ],
    },
    afterwards=[
        ([*_COVER, "--out", "cover", "effort=2000"], 0),
        ([*TWO_VANS, "instance.max_vehicles=1", "hydra.run.dir=attempt"], 1),
        (["record"], 0),
    ],
    python_examples=5,
)

RELEASES = (V0_1, V0_2)
