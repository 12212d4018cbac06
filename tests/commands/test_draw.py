import subprocess
import sys
from pathlib import Path

from convrptw.tracking.location import locate_store
from convrptw.tracking.store import Store

PICTURES = {"map.svg", "schedule.svg", "workload.svg", "convergence.svg", "plan.html"}
QUICK = ("solver.iterations=20", "reference.time_limit=0")


def stored_pictures(home, run):
    artifacts = Store(locate_store(home)).client.list_artifacts(run.info.run_id)
    return {artifact.path for artifact in artifacts} & PICTURES


def test_a_single_run_has_pictures_and_a_sweep_only_on_request(command, tracked, home):
    command(*QUICK, "hydra.run.dir=out")
    command(*QUICK, "output.pictures=false")
    command("-m", *QUICK)
    command("-m", *QUICK, "output.pictures=true")
    assert {path.name for path in Path("out").iterdir()} > PICTURES
    assert [stored_pictures(home, run) for run in tracked()] == [PICTURES, set(), set(), PICTURES]


def test_the_summary_says_where_the_sheets_and_pictures_are(command):
    shown = command(*QUICK, "hydra.run.dir=out").out
    assert "Route sheets    out/route_sheets.xlsx\nPictures        out/*.svg\n" in shown
    assert "Page            out/plan.html\n" in shown
    bare = command(*QUICK, "output.pictures=false", "output.sheets=false").out
    assert "Route sheets" not in bare and "Pictures" not in bare


def test_a_stored_run_is_drawn_as_it_would_have_been(command, tracked, home):
    command(*QUICK, "hydra.run.dir=first")
    command(*QUICK, "output.pictures=false")
    command(*QUICK, "output.pictures=false", "instance.name=C101")
    _, plain, latest = tracked()

    assert command("draw", plain.info.run_id, "--out", "later").status == 0
    for name in PICTURES - {"convergence.svg"}:
        assert Path("later", name).read_text() == Path("first", name).read_text()
    assert stored_pictures(home, plain) == PICTURES
    assert f"{latest.info.run_id}/convergence.svg" in command("draw").out


def test_drawing_needs_a_run_with_a_plan(command, tracked, own_solver):
    assert "no runs yet" in command("draw").err
    command(own_solver("ServesNobody"), "reference.time_limit=0")
    [failed] = tracked()
    assert "has no run with a plan" in command("draw").err
    assert f"no run {failed.info.run_id} with a plan" in command("draw", failed.info.run_id).err
    assert "is not a run id" in command("draw", "it's").err


def test_pictures_load_no_heavy_library():
    program = (
        "import sys, convrptw.report.pictures.plan_views;"
        "print(*{'matplotlib', 'scipy', 'jinja2', 'mlflow', 'hydra'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == ""
