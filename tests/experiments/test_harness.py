from dataclasses import replace

import pytest

import convrptw
from experiments.__main__ import CHOICES, main
from experiments.bench import Bench
from experiments.comparison import comparison
from experiments.harness import RESULTS
from experiments.jobs import Job
from experiments.pages import HOW_TO_REPEAT, PAGES, publish, title_of

INSTANCE = convrptw.generate("R101")
JOB = Job(INSTANCE, "lns", {"iterations": 300, "seed": 1})


def test_a_job_gives_the_checked_plan_and_is_not_solved_twice(tmp_path, capfd):
    [found] = Bench(outputs=tmp_path).solve([JOB])
    result = convrptw.solve(INSTANCE, "lns", **JOB.settings)
    assert (found.objective, found.effort) == (result.objective, result.outcome.effort)
    assert capfd.readouterr().err.count("vehicles, travel") == 1

    [journal] = tmp_path.glob("*/jobs.jsonl")
    journal.write_text(journal.read_text() + '["cut short by a stop')
    other_seed = replace(JOB, settings=JOB.settings | {"seed": 2})
    assert Bench(outputs=tmp_path).solve([JOB, other_seed])[0].seconds == found.seconds
    assert capfd.readouterr().err.count("vehicles, travel") == 1
    assert len(journal.read_text().splitlines()) == 2


def test_other_settings_are_compared_job_by_job(tmp_path):
    bench = Bench(outputs=tmp_path, beside=["iterations=0,population=1"])
    bench.solve([JOB])
    [(name, [(ours, theirs)])] = bench.pairs.items()
    assert (ours.iterations, theirs.job.settings["population"]) == (300, 1)
    assert ours.vehicles < theirs.vehicles
    row = f"| lns | 1 | 0 | 0 | {ours.vehicles} | {theirs.vehicles} | 1 | 0 | – | 0 of 1 |"
    assert row in comparison(name, [(ours, theirs)])


def test_a_solver_that_refuses_is_a_failure_and_not_a_plan(tmp_path):
    job = Job(replace(INSTANCE, max_arrival_spread=1), "exact", {})
    [found] = Bench(outputs=tmp_path).solve([job])
    assert "cannot honour" in found.failure
    assert found.objective == float("inf")


def test_a_benchmark_replaces_only_its_own_section(tmp_path):
    page = PAGES["scaling"]
    first, second, *_ = page.benchmarks
    for benchmark, text in (second, "old"), (first, "kept\n\n### Part"), (second, "new"):
        publish(benchmark, f"## {title_of(benchmark)}\n\n{text}", tmp_path)
    assert (tmp_path / "scaling.md").read_text() == (
        f"# {page.title}\n\n{page.introduction} {HOW_TO_REPEAT}\n\n"
        f"## {title_of(first)}\n\nkept\n\n### Part\n\n"
        f"## {title_of(second)}\n\nnew\n"
    )


def test_every_published_section_belongs_to_a_benchmark():
    assert {page.stem for page in RESULTS.glob("*.md")} == set(PAGES)
    for name, page in PAGES.items():
        lines = (RESULTS / f"{name}.md").read_text(encoding="utf-8").splitlines()
        titles = {line.removeprefix("## ") for line in lines if line.startswith("## ")}
        assert titles <= set(map(title_of, page.benchmarks))
        assert CHOICES[name] == page.benchmarks  # no benchmark hides its page's name


def test_an_unknown_name_is_refused(capsys):
    with pytest.raises(SystemExit):
        main(["solomn"])
    assert "no benchmark or page solomn" in capsys.readouterr().err
