"""Other solvers, modelled for comparison. Each has `solve(instance, seconds) -> Solution | None`.

Their packages live in a folder of their own and load only in a solving process: OR-Tools pins
protobuf, and its copy of HiGHS clashes with highspy's.
"""

import os
import sys
from importlib.metadata import distributions
from pathlib import Path

PEERS = {
    "pyvrp": "experiments.peers.pyvrp_single_day:solve",
    "pyvrp-template": "experiments.peers.pyvrp_template:solve",
    "pyvrp-fleet": "experiments.peers.pyvrp_fleet:solve",
    "ortools": "experiments.peers.ortools_same_vehicle:solve",
}
PACKAGES = {"pyvrp": "PyVRP", "ortools": "OR-Tools"}
INSTALLATION = """The peers are not installed. Run:
  export CONVRPTW_PEERS=~/convrptw-peers
  python -m pip install --target "$CONVRPTW_PEERS" -r experiments/peers/requirements.txt"""


def package_folder() -> Path:
    if not (folder := os.environ.get("CONVRPTW_PEERS")):
        sys.exit(INSTALLATION)
    return Path(folder).expanduser().resolve()


def versions(*packages: str) -> str:
    """The names and versions of these peers, or of all. It stops if one is not installed."""
    found = {each.name: each.version for each in distributions(path=[str(package_folder())])}
    if not found.keys() >= set(packages or PACKAGES):
        sys.exit(INSTALLATION)
    return ", ".join(f"{PACKAGES[package]} {found[package]}" for package in packages or PACKAGES)
