from collections import Counter

import pytest
from omegaconf import OmegaConf

from convrptw.config.composition import compose
from convrptw.config.folders import CONF
from convrptw.config.targets import build_solver
from convrptw.formats.generator import instance_class, solomon_names
from convrptw.studies.profiles import PROFILES, sample


def test_the_papers_profile_has_its_limits_and_its_own_sweeps():
    _, *files = PROFILES["paper"].parts
    tabu, literal, milp = (compose([f"experiment={file}"]) for file in files)
    assert (milp.solver_name, milp.values["solver"]["time_limit"]) == ("milp", 3600)
    assert tabu.values["reference"]["stop"]
    swept = OmegaConf.load(CONF / "experiment/study_tabu_long.yaml").hydra.sweeper.params
    assert swept["solver.time_limit"] == "60,600,3600"
    assert (tabu.choices["ts"], literal.choices["ts"]) == ("paper", "literal")
    sweeps = tuple(config.values["sweep"]["name"] for config in (tabu, literal, milp))
    assert sweeps == tuple(files)


@pytest.mark.parametrize("profile", ["cost", "drivers", "resilience", "workload"])
def test_a_profile_runs_every_file_in_its_folder(profile):
    files = (CONF / f"experiment/study_{profile}").iterdir()
    assert {f"study_{profile}/{file.stem}" for file in files} == PROFILES[profile].parts.keys()


def test_samples_are_balanced_and_nested():
    small, large = (sample(solomon_names(), count) for count in (2, 4))
    assert list(Counter(map(instance_class, large)).values()) == [4] * 6
    assert set(small) < set(large)
    assert sample(solomon_names(), None) == solomon_names()


def test_each_variant_of_the_ablation_is_another_search():
    swept = OmegaConf.load(CONF / "experiment/ablation.yaml").hydra.sweeper.params.ts.split(",")
    configs = [compose(["experiment=ablation", f"ts={variant}"]) for variant in swept]
    assert len({build_solver(config.values["solver"]) for config in configs}) == len(swept) > 10
