"""Remakes the manual's pictures in docs/images/: `python -m docs.screenshots`.

It runs the tutorials' own commands in a temporary folder, and opens the results in the system's
Chromium. Name some tutorials, as in `python -m docs.screenshots tune`, to remake only theirs.
"""

import argparse
import io
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image, ImageOps
from playwright.sync_api import Page, expect, sync_playwright

from docs.example_figure import draw_example
from docs.tutorial_steps import links_in, read_steps, run, running_ui

IMAGES = Path(__file__).parent / "images"
MOST_BYTES = 80_000
# The README shows three pictures side by side, so they share this ratio of width to height.
README_RATIO = 1.6
PATIENCE = 120_000  # milliseconds; MLflow's page is slow to load on a busy machine
SHARPNESS = 1.5  # pixels of a picture for each pixel of the page

# A report's first chart lies below a screenful of tables, so its picture leaves those out.
REPORT_EXCERPT = """() => {
    const travelCharts = [...document.querySelectorAll("body > svg")].filter(
        chart => chart.textContent.includes("Extra travel time in percent")
    );
    const firstLines = document.querySelectorAll("h1, .finding");
    document.body.replaceChildren(...firstLines, ...travelCharts);
}"""


def main() -> None:
    makers = {
        "sweep": sweep_pictures,  # with those of compare.md, which goes on in the same folder
        "tune": tuning_pictures,
        "planning-a-week": planning_picture,
        "index": optimal_plan,
        "problem": lambda folder: draw_example(),
    }
    parser = argparse.ArgumentParser("python -m docs.screenshots", description=__doc__)
    parser.add_argument("pages", nargs="*", help=f"any of {', '.join(makers)}; default: all")
    pages = parser.parse_args().pages or list(makers)
    if unknown := set(pages) - set(makers):
        parser.error(f"no pictures for {', '.join(sorted(unknown))}")
    os.environ.pop("MLFLOW_TRACKING_URI", None)  # Keep these runs out of the user's own store.
    for name in pages:
        with TemporaryDirectory() as folder:
            makers[name](Path(folder))


def sweep_pictures(folder: Path) -> None:
    follow("sweep.md", folder)
    with browser_page(width=1120, height=700) as page:
        page.goto((folder / "outputs/reports/budget/report.html").as_uri())
        page.evaluate(REPORT_EXCERPT)
        save_screenshot(page, "report.png")

    with running_ui(folder) as output, browser_page(width=1096, height=685) as page:
        links = links_in(output)
        page.goto(links["Runs"])
        page.get_by_role("link", name="ts=tuned").first.wait_for()
        for button in ("Close", "Toggle sidebar", "Hide banner"):  # "Close" is the Assistant's
            page.get_by_role("button", name=button, exact=True).click()
        save_screenshot(page, "mlflow-runs.png")

        page.goto(links["Latest sweep"])
        page.get_by_role("link", name="ts=tuned", exact=True).wait_for()
        page.get_by_role("button", name="Hide banner").click()
        page.set_viewport_size({"width": 1200, "height": 690})
        page.locator("label:has(input[value=CHART])").click()
        page.locator(".js-plotly-plot").first.wait_for()
        page.get_by_placeholder("Search metric charts").fill("by_effort/extra")
        # MLflow draws each curve twice, so two charts of two settings have eight.
        expect(page.locator(".scatterlayer .trace")).to_have_count(8, timeout=PATIENCE)
        save_screenshot(page, "mlflow-chart.png")


def tuning_pictures(folder: Path) -> None:
    follow("tune.md", folder, steps=1)
    with Image.open(folder / "study/history.png") as history:
        framed = ImageOps.expand(history.convert("RGB"), border=16, fill="white")
    size = (framed.width, round(framed.width / README_RATIO))
    save(ImageOps.pad(framed, size, color="white"), "tuning.png")
    with Image.open(folder / "study/importance.png") as changes:
        save(changes, "tuning-changes.png")


def planning_picture(folder: Path) -> None:
    follow("planning-a-week.md", folder, steps=2)
    with browser_page(width=1100, height=690) as page:
        page.goto((folder / "plan/plan.html").as_uri())
        page.locator(".service").nth(3).click()  # This shows the card of one stop.
        save_screenshot(page, "plan-page.png")


def optimal_plan(folder: Path) -> None:
    keys = ["instance.name=R109", "instance.customers=20", "solver=exact", "hydra.run.dir=plan"]
    run(["convrptw", *keys], folder)
    shutil.copyfile(folder / "plan/map.svg", IMAGES / "plan.svg")


def follow(tutorial: str, folder: Path, steps: int | None = None) -> None:
    """Run a tutorial's commands, or only those of its first steps."""
    for step in read_steps(tutorial)[:steps]:
        for command in step.commands:
            run(command, folder)


@contextmanager
def browser_page(width: int, height: int) -> Iterator[Page]:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        sys.exit("error: the screenshots need Chromium")
    with sync_playwright() as playwright:
        only_loopback = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        browser = playwright.chromium.launch(executable_path=chromium, args=[only_loopback])
        viewport = {"width": width, "height": height}
        page = browser.new_page(viewport=viewport, device_scale_factor=SHARPNESS)
        page.set_default_timeout(PATIENCE)
        yield page
        browser.close()


def save_screenshot(page: Page, name: str) -> None:
    page.mouse.move(0, 0)
    page.wait_for_timeout(2000)  # for tooltips to fade, and charts to settle
    save(Image.open(io.BytesIO(page.screenshot(animations="disabled"))), name)


def save(picture: Image.Image, name: str) -> None:
    """Save the picture with the most colours that keep it under the limit on size."""
    file = IMAGES / name
    for colours in (256, 128, 64, 32):
        reduced = picture.convert("RGB").quantize(colours, Image.Quantize.MAXCOVERAGE, kmeans=1)
        reduced.save(file, optimize=True)
        if file.stat().st_size < MOST_BYTES:
            print(f"{name}: {file.stat().st_size:,} bytes, {colours} colours")
            return
    sys.exit(f"error: {name} does not fit into {MOST_BYTES:,} bytes")


if __name__ == "__main__":
    main()
