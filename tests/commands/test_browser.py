import re
import shutil
import socket
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from convrptw.formats.json_files import write_instance
from convrptw.model.solution import Solution
from convrptw.report.plan_page import plan_page
from convrptw.tracking import ui_server as ui_address
from tests.report.samples import MARKUP
from tests.report.test_choices import CHOSEN, with_choices
from tests.report.test_route_sheets import COVERED

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
PATIENCE = 120_000  # milliseconds; MLflow's page is slow to load on a busy machine
# The chart draws on a canvas, so its lines are counted in the data that React gave it.
LINES_OF_THE_PARALLEL_CHART = """() => {
    const chart = document.querySelector(".parcoords");
    let node = chart[Object.keys(chart).find(key => key.startsWith("__reactFiber"))];
    while (!node.memoizedProps?.data) node = node.return;
    return node.memoizedProps.data.length;
}"""


@pytest.fixture
def page():
    if not CHROMIUM:
        pytest.skip("install Chromium to test the pages in a browser")
    with sync_playwright() as playwright:
        only_loopback = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=[only_loopback])
        page = browser.new_page(viewport={"width": 1800, "height": 1400})
        page.set_default_timeout(PATIENCE)
        yield page
        browser.close()


def test_the_plan_s_page_links_its_panels_and_shows_names_as_text(page, tiny, home):
    hostile = f"</script><!--<script> $data {MARKUP}"
    instance = replace(
        tiny,
        name=f"</title>{hostile}",
        ids=(hostile, "B", "C", "D"),
        day_names=("Mon", hostile),
        details=({"name": "Inn", "notes": hostile}, {}, {"address": "3 Quay"}, {}),
    )
    plan, file = replace(COVERED, names={0: "Ann", 2: hostile}), home / "plan.html"
    file.write_text(plan_page(instance, plan), encoding="utf-8")
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", errors.append)
    page.on("console", errors.append)  # where the page's policy reports what it refuses
    page.goto(file.as_uri())
    lanes, card = page.locator(".lane:not(.axis) > span"), page.locator("#stop")
    expect(page.locator("h1")).to_have_text(f"Plan of </title>{hostile}")
    expect(lanes).to_have_text(["Ann", "Driver 2"])

    page.locator(".service").first.hover()
    expect(card).to_contain_text("Window 40 to 60; arrives 30, serves 40 to 50")
    expect(page.locator("#workload .marked td")).to_have_text(
        ["150", "absent", "150", "120", "2", "90%"]
    )
    ring = page.locator("#marks circle").bounding_box()
    page.locator("#schedule").press("ArrowDown")
    page.keyboard.press("ArrowRight")
    expect(card).to_contain_text("stop 2 of 2, quantity 6")
    page.mouse.move(ring["x"] + 5, ring["y"] + 5)
    expect(card.locator("h2")).to_contain_text(hostile)

    page.select_option("#day", "1")
    page.select_option("#driver", "2")
    expect(lanes).to_have_text([hostile])
    expect(page.locator("#sheets .covering")).to_have_text("Covering for Ann")
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    expect(page.locator("img, body script:not(#plan, [type=module])")).to_have_count(0)

    page.fill("#find", "quay")
    page.keyboard.press("Enter")
    expect(card).to_contain_text("3 Quay")
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    expect(page.locator("h2:visible")).to_have_text([re.compile("Ann.*Mon"), re.compile("2.*Mon")])
    expect(page.locator("#choices tr")).to_have_count(0)

    page.emulate_media(media="screen")
    file.write_text(plan_page(with_choices(instance), CHOSEN), encoding="utf-8")
    page.reload()
    rows = page.locator("#choices tbody tr")
    expect(rows.nth(0).locator("td")).to_have_text(["Driver 1", "Driver 3", ""])
    expect(rows.nth(1).locator("td")).to_have_text(["", "Driver 1", re.compile("Mon.*, or .*<img")])
    page.fill("#find", "B")
    page.keyboard.press("Enter")
    expect(card).to_contain_text("Choices of days: ")
    expect(page.locator("img")).to_have_count(0)

    file.write_text(plan_page(replace(tiny, coordinates=None), Solution(())), encoding="utf-8")
    page.reload()
    expect(page.locator("#schedule")).to_have_text("No routes.")
    assert (requests, errors) == ([file.as_uri()] * 3, [])


def test_the_report_and_a_sweep_s_link_show_its_figures_and_its_names_as_text(
    command, tracked, tiny, page, monkeypatch
):
    write_instance(replace(tiny, name=MARKUP), "tiny.json")
    run = ("instance=file", "instance.path=tiny.json", "solver.iterations=20")
    sweep = ("-m", *run, "ts.gamma=7,250", "output.pictures=true", 'sweep.name="<i>it\'s</i>"')
    with socket.create_server((ui_address.HOST, 0)) as other_program:
        monkeypatch.setattr(ui_address, "USUAL_PORT", other_program.getsockname()[1])
        last_line = command(*sweep).out.splitlines()[-1]
    link, start = re.fullmatch(r"Runs: (\S+) \(first start: (.+ --port \d+)\)", last_line).groups()
    with subprocess.Popen([sys.executable, "-m", *start.split()], stdout=subprocess.PIPE) as server:
        try:
            command(*run, "output.pictures=false", "output.sheets=false")  # not of the sweep
            check_report(page, Path(command("report", "--by", "instance,ts.gamma").out.strip()))
            assert server.stdout.readline().startswith(b"Runs: ")
            check_runs_table(page, link, tracked()[:2])
            run_id = tracked()[0].info.run_id
            page.goto(link.replace("/runs?", f"/runs/{run_id}/artifacts/map.svg?"))
            picture = page.locator("img[src^='blob:']").first
            expect(picture).to_have_js_property("naturalWidth", 1080, timeout=PATIENCE)
        finally:
            server.terminate()


def test_the_links_show_every_setting_of_a_large_sweep_and_every_trial_of_a_study(
    command, tracked, paced, paced_study, page
):
    # MLflow's charts draw only the first 20 runs, so the sweep has more.
    keys = ("instance.name=C101,C102", "solver.toil=60,50,20,30", "solver.rest=never,1,2")
    out = command("-m", *paced, *keys).out + command(*paced_study).out
    assert len([run for run in tracked() if "sweep" in run.data.tags]) == 24
    trials = [run.data for run in tracked() if run.data.tags.get("kind") == "trial"]
    assert {trial.tags["state"] for trial in trials} == {"complete", "pruned"}
    assert "never" in {trial.params["rest"] for trial in trials}
    links = dict(re.findall(r"^(Settings|Trials):? +(\S+)", out, re.MULTILINE))
    port = re.search(r":(\d+)/", links["Settings"])[1]
    start = [sys.executable, "-m", "convrptw", "ui", "--port", port]
    with subprocess.Popen(start, stdout=subprocess.PIPE) as server:
        try:
            assert server.stdout.readline().startswith(b"Runs: ")
            check_settings(page, links["Settings"])
            page.goto(links["Trials"] + "&compareRunsMode=CHART")
            page.get_by_text("12 trials; 4.5 is never for rest").wait_for()
            page.locator(".parcoords .dimension").first.wait_for()
            assert page.evaluate(LINES_OF_THE_PARALLEL_CHART) == len(trials) == 12
        finally:
            server.terminate()


def check_settings(page, link):
    page.goto(link)
    names = page.locator(".ag-pinned-left-cols-container a")
    expect(names).to_have_count(12, timeout=PATIENCE)
    expected = {f"rest={rest} toil={toil}" for rest in ("never", 1, 2) for toil in (60, 50, 20, 30)}
    assert set(names.all_inner_texts()) == expected
    expect(page.locator('.ag-row[row-index="0"] a').first).to_contain_text("toil=20")

    page.locator("label:has(input[value=CHART])").click()
    plots = page.locator(".js-plotly-plot")
    expect(plots.first.locator(".bars .point")).to_have_count(12, timeout=PATIENCE)
    curves = plots.filter(has=page.locator(".scatterlayer .trace")).first
    # MLflow draws each curve twice: as it is, and smoothed.
    expect(curves.locator(".scatterlayer .trace")).to_have_count(2 * 12, timeout=PATIENCE)

    page.get_by_role("link", name="rest=2 toil=30").click()
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Open the runs of this setting").click()
    runs = opened.value.get_by_role("link", name="solver.toil=30 solver.rest=2")
    expect(runs).to_have_count(2, timeout=PATIENCE)
    expect(opened.value.get_by_text("2 matching runs")).to_be_visible()
    opened.value.close()


def check_report(page, report):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(report.as_uri())
    assert requests == [report.as_uri()]
    expect(page.locator("h1")).to_have_text("Sweep <i>it's</i>")
    expect(page.locator("h1 + .finding")).to_contain_text(f"{MARKUP} ts.gamma=7")
    expect(page.locator("#paired table")).to_be_hidden()
    expect(page.locator("#instances td:first-child")).to_have_text([MARKUP] * 2)
    expect(page.locator("svg text", has_text="<img src=x").first).to_be_visible()
    expect(page.locator("img, i, script")).to_have_count(0)


def check_runs_table(page, link, runs):
    def column(key):
        return page.locator(f'.ag-cell[col-id="{key}"]')

    page.goto(link)
    runs = sorted(runs, key=lambda run: run.info.run_name)
    for gamma in (7, 250):
        page.get_by_role("link", name=f"{MARKUP} ts seed 0 ts.gamma={gamma}").wait_for()
    expect(column("params.`ts.gamma`")).to_have_text(["250", "7"], timeout=PATIENCE)
    for metric in ("objective", "nv", "tt", "gap"):
        values = [f"{run.data.metrics[metric]:g}" for run in runs]
        expect(column(f"metrics.`{metric}`")).to_have_text(values)
    expect(column("params.`solver.gamma`")).to_have_count(0)
    page.locator("label:has(input[value=CHART])").click()
    page.get_by_text("Overview").wait_for()  # the saved view's section of charts
