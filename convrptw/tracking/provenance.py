"""Finds out which version and commit of convrptw is running, so that each run can record it."""

import getpass
import json
import subprocess
from contextlib import suppress
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

from convrptw.config.folders import CHECKOUT

# These are the tags of a run in MLflow, by key.
Tags = dict[str, str]


@cache
def provenance() -> Tags:
    """Return the tags `version` and `commit`.

    The commit is convrptw's own, never that of the folder where the command runs. It is known if
    convrptw runs from a clone, or was installed from a git URL.
    """
    installed = distribution("convrptw")
    # `CHECKOUT` is the folder of the clone, or None if convrptw was installed from a wheel.
    if CHECKOUT:
        commit = checkout_commit(CHECKOUT)
    else:
        # In this file, the installer records the URL and the commit that a package came from.
        origin = json.loads(installed.read_text("direct_url.json") or "{}")
        commit = origin.get("vcs_info", {}).get("commit_id")
    return {"version": installed.version, "commit": commit or "unknown"}


def standard_tags() -> Tags:
    """Return the tags that fill MLflow's columns Source, Version and User.

    The command line and the git remote are left out, since they may hold a password.
    """
    tags = {"mlflow.source.name": "convrptw", "mlflow.source.type": "LOCAL"}
    commit, _, dirty = provenance()["commit"].partition("-")
    if commit != "unknown":
        tags["mlflow.source.git.commit"] = commit
        tags["mlflow.source.git.dirty"] = "true" if dirty else "false"
    with suppress(ImportError, KeyError, OSError):  # a container's user may have no name
        tags["mlflow.user"] = getpass.getuser()
    return tags


def checkout_commit(folder: Path) -> str | None:
    """Return the commit of the clone in this folder, with `-dirty` if a tracked file is edited."""
    if not (folder / ".git").exists():
        return None
    command = ["git", "--no-optional-locks", "status", "--porcelain=v2", "--branch", "-uno"]
    try:
        status = subprocess.run(command, cwd=folder, capture_output=True, check=True, timeout=10)
    except (OSError, subprocess.SubprocessError):
        return None
    # Header lines start with "#", and a line for each edited file follows them.
    text = status.stdout.decode(errors="replace")
    commit = text.partition("# branch.oid")[2].split()[0]
    return commit if text.splitlines()[-1].startswith("#") else f"{commit}-dirty"
