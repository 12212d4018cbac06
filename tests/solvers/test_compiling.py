import ast
import os
import subprocess
import sys
from pathlib import Path

import pytest

import convrptw

KERNEL = """
import numpy as np
from convrptw.solvers.core.compiling import ensure_compiled, kernel
from operators import step

@kernel
def advance(values):
    return step(values[0])

ensure_compiled(advance, np.ones(1))
print(advance(np.ones(1)))
"""
OPERATOR = """
from convrptw.solvers.core.compiling import helper

@helper
def step(value):
    return value + {}
"""


def python(*arguments, **environment):
    return subprocess.run(
        [sys.executable, "-B", *arguments],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=True,
    )


def test_an_edit_in_another_file_recompiles_and_says_so(tmp_path):
    def run(increment):
        (tmp_path / "operators.py").write_text(OPERATOR.format(increment))
        done = python(tmp_path / "search.py", NUMBA_CACHE_DIR=str(tmp_path / "cache"))
        return float(done.stdout), "Compiling" in done.stderr

    (tmp_path / "search.py").write_text(KERNEL)
    assert [run(1), run(1), run(5)] == [(2, True), (2, False), (6, True)]


def test_kernels_take_helpers_only_from_folders_that_key_their_cache():
    solvers = Path(convrptw.__file__).parent / "solvers"
    compiled = [path for path in solvers.rglob("*.py") if "core.compiling" in path.read_text()]
    assert compiled
    for path in compiled:
        own = ".".join(path.parent.relative_to(solvers.parents[1]).parts)
        allowed = (own, "convrptw.solvers.core", "convrptw.solvers.protocol")
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("convrptw.solvers."):
                assert node.module.startswith((*allowed, "convrptw.solvers.settings")), path


@pytest.mark.parametrize(
    ("solver", "parameters"), [("ts", {"iterations": 25, "gamma": 8}), ("lns", {"iterations": 150})]
)
def test_interpreted_and_compiled_code_agree(solver, parameters):
    program = f"""
import convrptw, sys
result = convrptw.solve(convrptw.generate("RC101"), {solver!r}, **{parameters!r})
assert not {{"hydra", "mlflow"}} & set(sys.modules)
print((result.solution.routes, result.outcome.effort))
"""
    compiled = convrptw.solve(convrptw.generate("RC101"), solver, **parameters)
    interpreted = ast.literal_eval(python("-c", program, NUMBA_DISABLE_JIT="1").stdout)
    assert interpreted == (compiled.solution.routes, compiled.outcome.effort)
