import os
import subprocess
import sys
import tomllib
import zipfile
from itertools import chain
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module")
def unpacked_wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "-d", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    [wheel] = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "site")
    return folder / "site"


def test_the_wheel_holds_one_package_with_every_config_file(unpacked_wheel):
    def configs(folder):
        return {path.relative_to(folder) for path in folder.rglob("*.yaml")}

    assert {path.name.partition("-")[0] for path in unpacked_wheel.iterdir()} == {"convrptw"}
    assert (unpacked_wheel / "convrptw/py.typed").exists()
    library = "convrptw/formats/reference_library.jsonl"
    assert (unpacked_wheel / library).read_bytes() == (ROOT / library).read_bytes()
    assert configs(unpacked_wheel / "convrptw/conf") == configs(ROOT / "conf")


def test_the_wheel_runs_from_another_folder(unpacked_wheel, tmp_path):
    # Without compilation, as a copy of the kernels in a new place would be compiled anew.
    environment = os.environ | {"PYTHONPATH": str(unpacked_wheel), "NUMBA_DISABLE_JIT": "1"}
    environment.pop("MLFLOW_TRACKING_URI", None)
    argv = [sys.executable, "-m", "convrptw", "solver.iterations=3", "hydra.run.dir=out"]
    done = subprocess.run(argv, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert str(unpacked_wheel / "convrptw/conf") in (tmp_path / "out/.hydra/hydra.yaml").read_text()
    assert len(list(tmp_path.glob("mlruns/artifacts/*/artifacts/solution.json"))) == 1


def constraints():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    parsed = (Requirement(line) for line in lines if not line.startswith("#"))
    return {canonicalize_name(one.name): one.specifier for one in parsed}


def test_every_dependency_is_pinned_within_its_range():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    pinned = constraints()
    for line in chain(project["dependencies"], *project["optional-dependencies"].values()):
        requirement = Requirement(line)
        pin = pinned[canonicalize_name(requirement.name)]
        assert {clause.operator for clause in pin} in ({"=="}, {">=", "<="})
        assert all(clause.version in requirement.specifier for clause in pin)


def test_the_pins_admit_what_ray_s_launcher_needs():
    """It needs cloudpickle 2, which joblib refuses from 1.6."""
    assert "2.2.1" in constraints()["cloudpickle"]
    assert "1.5.3" in constraints()["joblib"]


def test_one_version_everywhere():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text()
    assert f"\n## {version}\n" in (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")


def test_the_python_interface_needs_neither_hydra_nor_mlflow():
    script = (
        "import sys, convrptw, convrptw.cli, convrptw.solvers.tabu\n"
        "convrptw.read, convrptw.solve\n"
        "print([name for name in ('hydra', 'omegaconf', 'mlflow') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


def requirement(name):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    return next(one for one in map(Requirement, project["dependencies"]) if one.name == name)


@pytest.mark.parametrize("name", ["hydra-core", "joblib", "mlflow", "numba", "omegaconf", "optuna"])
def test_a_library_whose_private_parts_we_use_has_an_upper_bound(name):
    assert "<" in {clause.operator for clause in requirement(name).specifier}


@pytest.mark.parametrize(
    ("system", "machine", "has_wheel"),
    [
        ("linux", "x86_64", True),
        ("linux", "aarch64", True),
        ("darwin", "arm64", True),
        ("win32", "AMD64", True),
        ("win32", "ARM64", False),
        ("linux", "ppc64le", False),
        ("freebsd14", "amd64", False),
    ],
)
def test_gurobipy_is_required_only_where_it_has_a_wheel(system, machine, has_wheel):
    platform = {"sys_platform": system, "platform_machine": machine, "python_version": "3.14"}
    assert requirement("gurobipy").marker.evaluate(platform) == has_wheel


def test_the_only_rows_on_gurobi_in_our_results_are_the_paper_s():
    pages = [ROOT / "README.md", *ROOT.glob("experiments/results/*.*")]
    rows = [line for page in pages for line in page.read_text().splitlines() if line[:1] == "|"]
    assert {row.split("|")[1].strip() for row in rows if "gurobi" in row.lower()} == {"paper"}
