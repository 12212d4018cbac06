"""Conditional spaces, and proposals that never repeat a setting."""

from itertools import product

import optuna
import pytest
from optuna.distributions import IntDistribution

from convrptw.config.composition import compose
from convrptw.config.targets import build_solver
from convrptw.errors import InputError
from convrptw.tuning import proposals
from convrptw.tuning.definition import read_study
from convrptw.tuning.optuna_internals import setting_of
from convrptw.tuning.space import read_space, with_defaults
from convrptw.tuning.trial_storage import TrialStorage

SOLVER = {"wait": 1, "restart": 3, "tries": 1, "resets": True}
RANGES = {
    "tries": {"choices": [1, None], "unless": {"wait": "never"}},
    "wait": {"low": 1, "high": 9, "log": True, "or": "never", "below": "restart"},
    "restart": {"low": 1, "high": 3},
}
TINY = ["instance.name=R101", "instance.customers=4"]


def ask_all(folder, space, budget=99):
    """The settings of a study's trials, of which every third is left running."""
    storage, settings = TrialStorage("mine", space, None, folder), []
    storage.declare({})
    while asked := storage.ask(seed=0, budget=budget):
        settings.append(asked[1])
        if len(settings) % 3:
            storage.study.tell(asked[0], float(len(settings) % 5))
    return storage, settings


@pytest.mark.parametrize("sampler_tries", [0, 3])
def test_each_setting_of_a_small_space_is_tried_once(home, monkeypatch, sampler_tries):
    monkeypatch.setattr(proposals, "SAMPLER_TRIES", sampler_tries)
    storage, settings = ask_all(home, read_space(RANGES, SOLVER))
    expected = [{"wait": "never", "restart": restart} for restart in (1, 2, 3)] + [
        {"tries": tries, "wait": wait, "restart": restart}
        for tries, (wait, restart) in product((1, None), [(1, 2), (1, 3), (2, 3)])
    ]
    assert sorted(map(str, settings)) == sorted(map(str, expected))
    assert storage.is_exhausted
    assert list(map(setting_of, storage.trials())) == settings


def test_a_ceiling_can_be_lifted():
    ranges = RANGES | {"wait": RANGES["wait"] | {"below_unless": {"resets": False}}}
    late = {"tries": None, "wait": 3, "restart": 3}
    assert read_space(ranges, SOLVER).canonical(late) == {"wait": "never", "restart": 3}
    assert read_space(ranges, SOLVER | {"resets": False}).canonical(late) == late


def test_the_widest_space_proposes_only_what_the_solver_takes_and_what_can_matter(home):
    study = read_study(compose([*TINY, "tune/space=all"], "tune"))
    _, settings = ask_all(home, study.space, budget=20)
    effects = set()
    for setting in settings:
        solver = build_solver(study.evaluator.solver | setting)
        effects.add(str(solver.in_effect()))
        assert ("repairs" in setting) == (setting["delta"] != "never")
        if solver.restart_twi and "never" not in (solver.alpha, solver.gamma):
            assert solver.alpha < solver.gamma
    assert len(effects) == 20
    assert {setting["alpha"] == "never" for setting in settings} == {True, False}


def test_the_solver_knows_equivalents_that_the_space_does_not_declare(home):
    solver = compose(["ts.gamma=3"]).values["solver"]
    _, settings = ask_all(home, read_space({"alpha": {"low": 1, "high": 50}}, solver))
    assert sorted(min(setting["alpha"], 3) for setting in settings) == [1, 2, 3]


def test_a_condition_may_name_a_parameter_that_the_solver_s_file_leaves_out():
    values = compose([], "tune").values
    solver = {key: value for key, value in values["solver"].items() if key != "restart_twi"}
    space = read_space(values["tune"]["space"], with_defaults(solver))
    assert space.canonical({"gamma": 4})["delta"] == "never"


def test_trials_without_conditions_still_count_and_a_queued_one_runs(home):
    space = read_space({name: RANGES[name] for name in ("wait", "restart")}, SOLVER)
    plain = {"wait": IntDistribution(1, 9, log=True), "restart": IntDistribution(1, 3)}
    old = TrialStorage("mine", space, None, home).study
    for params, is_start in (({"wait": 1, "restart": 3}, True), ({"wait": 7, "restart": 2}, False)):
        old.add_trial(
            optuna.create_trial(
                params=params, distributions=plain, value=1.0, user_attrs={"is_start": is_start}
            )
        )
    old.enqueue_trial({"wait": 9, "restart": 3})
    storage, (queued, *others) = ask_all(home, space)
    assert queued == {"wait": 9, "restart": 3}
    assert sorted(str(list(setting.values())) for setting in others) == [
        *("['never', 1]", "[1, 2]", "[2, 3]")
    ]
    seen = proposals.in_coordinates(space, storage.trials()[1])
    assert seen.params == {"restart": 2, "wait is never": True}


@pytest.mark.parametrize(
    ("restart", "message"),
    [
        ({"unless": {"wait": 1}}, "form a circle"),
        ({"unless": {"wiat": 1}}, "depends on wiat"),
        ({"unless": "wait"}, "unless takes parameters with values"),
        ({"below": "tries"}, "below needs `or`"),
        ({"or": ["never"]}, "takes one value"),
        ({"above": "tries"}, "give low and high"),
    ],
)
def test_a_faulty_condition_is_named(restart, message):
    with pytest.raises(InputError, match=f"tune.space.*{message}"):
        read_space(RANGES | {"restart": RANGES["restart"] | restart}, SOLVER)
