import ast
import os
import re
import shutil
import subprocess
import sys
from importlib import import_module
from itertools import cycle
from pathlib import Path

import numpy as np
import pytest

import convrptw
from convrptw.solvers.compiling.cache import PACKAGE, SHARED_SOURCES

KERNEL = """
import numpy as np
from convrptw.solvers.compiling import ensure_compiled, kernel
from operators import step

@kernel
def advance(values):
    return step(values[0])

kinds = [np.ones(1, dtype) for dtype in ("f8", "f4", "i8")]  # a file for each
ensure_compiled(advance, kinds[0])
print(max(map(advance, kinds)))
"""
OPERATOR = """
from convrptw.solvers.compiling import helper

@helper
def step(value):
    return value + {}
"""
DAMAGE = (
    lambda content: b"",
    lambda content: content[: len(content) // 2],
    lambda content: content.replace(b"ELF", b"\0\0\0"),  # machine code, inside a sound pickle
)
# Permission bits bind root only once it has given up the right to override them.
WITHOUT_OVERRIDE = ("setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override")


def python(*arguments, launcher=(), **environment):
    return subprocess.run(
        [*launcher, sys.executable, "-B", *arguments],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=True,
    )


def run_kernel(folder, increment=1, launcher=()):
    """The tiny kernel's result and messages, in a new process with its cache in the folder."""
    (folder / "search.py").write_text(KERNEL)
    (folder / "operators.py").write_text(OPERATOR.format(increment))
    done = python(folder / "search.py", launcher=launcher, NUMBA_CACHE_DIR=str(folder / "cache"))
    return float(done.stdout), done.stderr


@pytest.fixture(scope="module")
def compiled_once(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kernel")
    result, messages = run_kernel(folder)
    assert (result, "Compiling" in messages) == (2, True)
    return folder


@pytest.fixture
def cached(compiled_once, tmp_path):
    """The folder with a full cache, which is put back as it was after the test."""
    shutil.copytree(compiled_once / "cache", tmp_path / "cache")
    yield compiled_once
    for path in [compiled_once / "cache", *compiled_once.glob("cache/**/*")]:
        path.chmod(0o755)
    shutil.rmtree(compiled_once / "cache")
    shutil.copytree(tmp_path / "cache", compiled_once / "cache")


def cache_files(folder):
    return {path: path.read_bytes() for path in folder.glob("cache/**/*") if path.is_file()}


def test_an_edit_in_another_file_recompiles_and_says_so(cached):
    result, messages = run_kernel(cached, increment=5)
    assert (result, "Compiling" in messages) == (6, True)


def test_emptied_truncated_and_garbled_files_are_recompiled_and_replaced(cached):
    for (path, content), damage in zip(cache_files(cached).items(), cycle(DAMAGE)):
        path.write_bytes(damage(content))
    damaged = cache_files(cached)
    result, messages = run_kernel(cached)
    assert (result, "Compiling" in messages, len(damaged)) == (2, True, len(DAMAGE))
    assert all(content != damaged[path] for path, content in cache_files(cached).items())
    assert run_kernel(cached) == (2, "")


@pytest.mark.skipif(os.name != "posix", reason="needs permission bits")
def test_a_read_only_cache_is_used_and_what_it_lacks_is_compiled(cached):
    launcher = WITHOUT_OVERRIDE if os.geteuid() == 0 else ()
    if launcher and not shutil.which(launcher[0]):
        pytest.skip("root needs setpriv to be bound by permission bits")
    for path in [cached / "cache", *cached.glob("cache/**/*")]:
        path.chmod(0o555)
    assert run_kernel(cached, launcher=launcher) == (2, "")
    result, messages = run_kernel(cached, increment=5, launcher=launcher)
    assert (result, "Permission denied. Set NUMBA_CACHE_DIR" in messages) == (6, True)


def imports_of(path):
    """Each name that the file imports, with its module."""
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.ImportFrom):
            yield from ((node.module, alias.name) for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from ((alias.name, "") for alias in node.names)


def test_the_cache_is_keyed_on_every_file_that_kernels_take_code_or_constants_from():
    shared = {file for name in SHARED_SOURCES for file in PACKAGE.glob(f"{name}.py")}
    compiled = [
        path
        for path in PACKAGE.rglob("*.py")
        if re.search(r"@(kernel|helper|inline|wide_helper.*)\n", path.read_text())
    ]
    assert len(compiled) > 20
    for path in {*compiled, *shared}:
        for module, name in imports_of(path):
            if not module.startswith("convrptw."):
                continue
            source = Path(import_module(module).__file__)
            solver = PACKAGE.joinpath(*path.relative_to(PACKAGE).parts[:2])
            if source not in shared and not source.is_relative_to(solver):
                value = getattr(import_module(module), name)
                assert not name.isupper() or path not in compiled, (path, name)
                assert source not in compiled and not isinstance(value, np.dtype), (path, name)


def test_only_the_tools_for_compiling_import_numba():
    folders = {
        path.parent.name
        for path in PACKAGE.rglob("*.py")
        if any(module.split(".")[0] == "numba" for module, _ in imports_of(path))
    }
    assert folders == {"compiling"}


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
