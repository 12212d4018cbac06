"""Reads a tutorial's commands and the output that it shows, for the tests and the screenshots.

A tutorial gives commands in `sh` blocks. A `text` block shows output of the `sh` block before it.
"""

import re
import shlex
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

TUTORIALS = Path(__file__).parent / "tutorials"
UI = ["convrptw", "ui"]  # This command runs until it is stopped, so it needs `running_ui`.

_BLOCK = re.compile(r"^```(sh|text)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
_PROGRAMS = {"convrptw": [sys.executable, "-m", "convrptw"], "python": [sys.executable]}


@dataclass
class Step:
    """The commands of one `sh` block, each as a list of words, and the `text` blocks after it."""

    commands: list[list[str]]
    shown: list[str] = field(default_factory=list)


def read_steps(page: str) -> list[Step]:
    """Return the steps of the tutorial with this file name."""
    steps = []
    for language, block in _BLOCK.findall((TUTORIALS / page).read_text(encoding="utf-8")):
        if language == "sh":
            lines = block.replace("\\\n", "").splitlines()
            steps.append(Step([shlex.split(line) for line in lines if line]))
        else:
            steps[-1].shown.append(block)
    return steps


def run(command: list[str], folder: Path) -> str:
    """Run a command with this Python's packages, and return its standard output."""
    argv = _PROGRAMS[command[0]] + command[1:]
    return subprocess.run(argv, cwd=folder, stdout=subprocess.PIPE, text=True, check=True).stdout


@contextmanager
def running_ui(folder: Path) -> Iterator[str]:
    """Run `convrptw ui` during the block, and yield what it has printed."""
    # Port 0 is any free port. Servers that start together would all choose the usual one.
    argv = [*_PROGRAMS["convrptw"], "ui", "--port", "0"]
    with subprocess.Popen(argv, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            output = ""
            for line in server.stdout:
                output += line
                if line.startswith("Ctrl-C"):
                    break
            yield output
        finally:
            server.terminate()


def links_in(output: str) -> dict[str, str]:
    """Return the links that `convrptw ui` has printed, by their labels."""
    return dict(re.findall(r"^(.+): (http://\S+)", output, re.MULTILINE))
