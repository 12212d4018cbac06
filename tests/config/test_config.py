import inspect
from pkgutil import resolve_name

import pytest

import convrptw
from convrptw.config.composition import compose
from convrptw.config.folders import CONF
from convrptw.config.targets import build_instance, build_solver
from convrptw.formats.json_files import write_instance
from convrptw.model.objective import DEFAULT_VEHICLE_COST
from convrptw.solvers.tabu import TabuSearch


def test_the_default_config_agrees_with_the_python_defaults():
    config = compose()
    assert build_solver(config.values["solver"]) == TabuSearch()
    assert (
        build_instance(config.values["instance"]).fingerprint
        == convrptw.generate("R101").fingerprint
    )
    assert config.vehicle_cost == DEFAULT_VEHICLE_COST


@pytest.mark.parametrize("name", sorted(path.stem for path in CONF.glob("solver/*.yaml")))
def test_each_solver_file_builds_and_offers_every_parameter(name):
    config = compose([f"solver={name}"])
    section = config.values["solver"]
    assert isinstance(
        build_solver(config.values["solver"]), make := resolve_name(section["_target_"])
    )
    assert set(inspect.signature(make).parameters) <= set(section)


def test_the_ts_group_reaches_the_solver():
    values = {"tenure_inter": 1, "tenure_intra": 7, "alpha": 3, "beta": 4, "gamma": 5, "delta": 6}
    config = compose([f"ts.{key}={value}" for key, value in values.items()])
    assert build_solver(config.values["solver"]) == TabuSearch(**values)


def test_a_new_key_is_welcome_if_something_refers_to_it():
    assert (
        build_instance(compose(["+n=7", "instance.customers=${n}"]).values["instance"]).customers
        == 7
    )


@pytest.mark.parametrize(
    ("argv", "message"),
    [
        ("ts.alfa=3", "unknown key ts.alfa; did you mean ts.alpha?"),
        ("+ts.alfa=3", "unknown key ts.alfa; did you mean ts.alpha?"),
        ("+solver.time_limt=1", "did you mean solver.time_limit?"),
        ("+sed=1", "did you mean seed?"),
        ("instance.path=a.json", "it belongs to instance=file"),
        ("ts.tenure_inter=-1", "tenure_inter must be a whole number, 0 or more; got -1"),
        ("solver.time_limit=soon", "time_limit must be a number"),
        ("consistent=maybe", "consistent must be true or false"),
        ("vehicle_cost=-1", "vehicle_cost must be a number"),
        ("solver=simplex", "there is no config solver/simplex; choose from"),
        ("ts=null", "must be a string"),
        ("solver._target_=absent.Solver", "cannot import absent.Solver"),
        ("instance=file", "instance.path needs a value"),
        ("instance=file instance.path=año=1.json", "año=1.json: cannot be read"),
        ("instance.name=007", "unknown instance '007'"),
        ("seed=${absent}", "seed: Interpolation key 'absent' not found"),
        ("seed=(", "cannot read 'seed=('"),
        ("solve", "neither a command"),
        ("instance.name=C101,R101", "instance.name=C101,R101 lists several values"),
        ("--time-limit 3", "unknown option --time-limit; write settings as KEY=VALUE"),
    ],
)
def test_bad_config_gets_one_line_and_opens_no_run(command, home, argv, message):
    done = command(*argv.split())
    assert done.status == 1
    [line] = done.err.splitlines()
    assert message in line
    assert not (home / "mlruns").exists()


def test_a_file_given_alone_gets_the_command_that_solves_it(command, home):
    (home / "my week.csv").touch()
    assert "convrptw instance=file instance.path='my week.csv'" in command("my week.csv").err


def test_a_ts_key_that_the_solver_ignores_is_pointed_out(command, own_solver):
    argv = ("ts.alpha=3", "reference.time_limit=0", "output.pictures=false")
    assert "ts.alpha=3 has no effect" in command(*argv, own_solver("DriverEach")).err
    assert "no effect" not in command(*argv, "solver.iterations=1").err


def test_broken_yaml_is_named(command, home):
    (home / "conf/ts").mkdir(parents=True)
    (home / "conf/ts/mine.yaml").write_text("alpha: [1\n")
    done = command("ts=mine")
    assert done.status == 1
    assert "mine.yaml" in done.err


def test_a_local_file_hidden_by_a_shipped_one_is_pointed_out(command, home, caplog):
    (home / "conf/ts").mkdir(parents=True)
    (home / "conf/ts/paper.yaml").write_text("alpha: 9\n")
    assert "alpha: 2" in command("--cfg", "job").out
    assert "paper.yaml is ignored" in caplog.text


@pytest.mark.parametrize("name", ["week 1=${x}, año's (2).json", "007"])
def test_a_path_stays_text_and_its_run_can_be_repeated(
    command, home, tiny, tracked, own_solver, name
):
    write_instance(tiny, home / name)
    argv = ["instance=file", f"instance.path={name}", own_solver("DriverEach")]
    assert command(*argv, "hydra.run.dir=first").status == 0
    assert command("--config-path", "first", "hydra.run.dir=second").status == 0
    assert [run.data.params["instance.path"] for run in tracked()] == [name, name]


def test_help_lists_the_commands(command):
    done = command("--help")
    assert done.status == 0
    assert "\n  ui " in done.out
    assert command("--version").out == f"convrptw {convrptw.__version__}\n"
