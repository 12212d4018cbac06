"""The tutorials work as printed. `test_notebook.py` runs the one that is a notebook."""

import re
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from PIL import Image

from docs.screenshots import IMAGES, MOST_BYTES, README_RATIO
from docs.tutorial_steps import TUTORIALS, UI, links_in, read_steps, run, running_ui

# The pages of one course are followed in the same folder.
COURSES = (("sweep.md", "compare.md"), ("tune.md",), ("planning-a-week.md",))
VARYING = {
    r"\b\d+\.\d+ s\b": "SECONDS",
    r"(?m)^(\S+ +\d+/\d+ .*) \d+\.\d+$": r"\1 SECONDS",  # the last column of a sweep's table
    r"\b[0-9a-f]{32}\b": "RUN_ID",
    r"127\.0\.0\.1:\d+": "127.0.0.1:PORT",
    r"/runs\?\S+": "/runs?VIEW",
}


def masked(text):
    for pattern, mask in VARYING.items():
        text = re.sub(pattern, mask, text)
    return text


def shows(block, output):
    """Whether the block is whole lines of the output, in order. A line `...` skips any lines.

    Only the words count, so a page may wrap a long line.
    """
    parts = re.split(r"(?m)^\.\.\.$", masked(block))
    patterns = [r"\s+".join(map(re.escape, part.split())) for part in parts if part.strip()]
    pattern = "(?s:.*)".join(f"^ *{lines} *$" for lines in patterns)
    return bool(re.search(pattern, masked(output), re.MULTILINE))


def visit_ui(folder):
    with running_ui(folder) as output:
        address = urlsplit(links_in(output)["Runs"])
        assert address.hostname == "127.0.0.1"
        connection = HTTPConnection(address.netloc, timeout=120)
        connection.request("GET", "/")
        assert b"<title>MLflow</title>" in connection.getresponse().read()
        connection.close()
    return output


@pytest.mark.parametrize("pages", COURSES, ids="+".join)
def test_a_tutorial_s_commands_print_what_it_shows(pages, command, home, monkeypatch):
    monkeypatch.delenv("COLUMNS", raising=False)

    def output_of(words):
        if words == UI:
            return visit_ui(home)
        if words[0] != "convrptw":
            return run(words, home)
        result = command(*words[1:])
        assert result.status == 0, result.err
        return result.err + result.out

    for page in pages:
        steps = read_steps(page)
        assert any(step.shown for step in steps)
        for step in steps:
            output = "".join(map(output_of, step.commands))
            for block in step.shown:
                assert shows(block, output), f"{page} shows:\n{block}\nThe output is:\n{output}"


def test_every_tutorial_is_followed():
    followed = {page for pages in COURSES for page in pages}
    assert {page.name for page in TUTORIALS.glob("*.md")} == followed | {"install.md"}


@pytest.mark.parametrize(
    ("block", "is_shown"),
    [
        ("Vehicles 3\nTravel 17\n", True),
        ("Vehicles\n3\n...\nSearch 0.25 s\n", True),
        ("Vehicles 3\nSearch 1.50 s\n", False),
        ("Travel 17\n...\nVehicles 3\n", False),
        ("Travel 1\n", False),
    ],
)
def test_a_block_must_show_whole_lines_in_their_order(block, is_shown):
    assert shows(block, "Plan\nVehicles   3\nTravel    17\nSearch 1.50 s\n") == is_shown


def test_the_pictures_are_small():
    sizes = {file.name: file.stat().st_size for file in IMAGES.iterdir()}
    assert {name: size for name, size in sizes.items() if size >= MOST_BYTES} == {}


@pytest.mark.parametrize("name", ["report.png", "mlflow-runs.png", "tuning.png"])
def test_the_readme_s_pictures_have_one_shape(name):
    with Image.open(IMAGES / name) as picture:
        assert picture.width / picture.height == pytest.approx(README_RATIO, abs=0.01)
