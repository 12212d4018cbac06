"""The `convrptw` command picks a subcommand, and shows its errors without a traceback.

Each subcommand is the module of that name in `commands/`, whose `main(argv)` returns the exit
status. It is imported only when it is called, which keeps `--help` quick. A command line that names
no subcommand goes to `commands/solve.py`.
"""

import atexit
import gc
import os
import shlex
import sys
from importlib import import_module
from pathlib import Path

import convrptw
from convrptw.errors import ConVRPTWError, InputError

COMMANDS = {  # each with its line in the help
    "check": "list any plan's violations, objective and KPIs",
    "compare": "show two plans side by side",
    "cover": "hand an absent driver's visits to others",
    "inspect": "show how a file is read, and any settings that it needs",
    "template": "write blank or example tables for your own data",
    "tune": "tune a solver's parameters with Optuna",
    "study": "repeat the paper's study, or run another, and write its report",
    "report": "write an HTML report of a sweep or experiment",
    "draw": "draw the pictures and the page of a stored run",
    "repeat": "solve a stored run again, and compare the results",
    "record": "keep the best tracked plans as references for the gap",
    "ui": "browse the tracked runs in MLflow",
}

USAGE = """\
Solve the consistent vehicle routing problem with time windows, and track each run.

usage: convrptw [KEY=VALUE ...]         solve one instance
       convrptw -m [KEY=A,B ...]        run a sweep: solve every combination
       convrptw COMMAND [--help]        run one of the commands below

commands:
{commands}

solvers:
  solver=ts          the paper's tabu search (default)
  solver=lns         a large neighbourhood search, for instances of real size
  solver=exact       an exact method, which proves the optimum of a small instance
  solver=milp        the paper's model, on Gurobi or HiGHS

examples:
  convrptw instance.name=R101 instance.customers=20 ts.alpha=3 seed=1
  convrptw instance=file instance.path=week.xlsx solver=lns solver.time_limit=10
  convrptw -m instance.name=C101,R101 consistent=true,false hydra/launcher=joblib

options:
  --cfg job          show every key with its value, and solve nothing
  --config-dir DIR   look for your own config files in DIR (default: ./conf)
  --config-path DIR  start from the config.yaml that an earlier run saved in DIR
  --hydra-help       show Hydra's other options
  --version          show the version

A run saves its plan under outputs/, or in a sweep under multirun/. Runs are tracked in
mlruns/, unless the variable MLFLOW_TRACKING_URI names another store. To see the
traceback of an error, set the variable HYDRA_FULL_ERROR=1."""

INTERRUPTED = 130  # what a shell reports after Ctrl-C

# With MLflow and Numba loaded, the garbage collections at exit take most of a second. Skip them.
atexit.register(gc.freeze)
gc.set_threshold(100_000)  # Frequent collections would also slow the writing of a large plan.


def main(argv: list[str] | None = None) -> int:
    try:
        return _dispatch(sys.argv[1:] if argv is None else argv)
    except ConVRPTWError as error:
        if os.environ.get("HYDRA_FULL_ERROR") == "1":
            raise
        print(f"error: {error}", file=sys.stderr)
        return 1
    except BrokenPipeError:
        # The reader has gone, as after `| head`. Without this, the flush at exit would fail too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return INTERRUPTED


def _dispatch(argv: list[str]) -> int:
    first = argv[0] if argv else ""
    if first in COMMANDS:
        return import_module(f"convrptw.commands.{first}").main(argv[1:])
    if first == "help" or "--help" in argv or "-h" in argv:
        commands = (f"  {name:<18} {text}" for name, text in COMMANDS.items())
        print(USAGE.format(commands="\n".join(commands)))
        return 0
    if "--version" in argv:
        print(f"convrptw {convrptw.__version__}")
        return 0
    if "=" not in first and Path(first).suffix and os.path.lexists(first):
        raise InputError(
            f"to solve this file, run: convrptw instance=file instance.path={shlex.quote(first)}"
        )
    # In Hydra's syntax, ~KEY removes a key, so it is a setting even without "=".
    if first and "=" not in first and not first.startswith(("-", "~")):
        raise InputError(
            f"{first!r} is neither a command ({', '.join(COMMANDS)}) nor a KEY=VALUE setting;"
            " see convrptw --help"
        )
    return import_module("convrptw.commands.solve").main(argv)
