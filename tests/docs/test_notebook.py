"""The tutorial that is a notebook runs in an empty folder, and its stored outputs are true."""

import os
import re
import sysconfig

import nbformat
from nbclient import NotebookClient

from docs.tutorial_steps import TUTORIALS

NOTEBOOK = TUTORIALS / "paper-figure.ipynb"


def outputs_by_cell(notebook):
    return {cell.id: cell.outputs for cell in notebook.cells if cell.cell_type == "code"}


def test_the_notebook_makes_the_figure_and_the_table_that_it_shows(home, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    stored = outputs_by_cell(nbformat.read(NOTEBOOK, as_version=4))
    fresh = outputs_by_cell(NotebookClient(nbformat.read(NOTEBOOK, as_version=4)).execute())

    [loaded] = fresh["load"]  # and no warning
    assert loaded.data["text/plain"] == stored["load"][-1].data["text/plain"]
    assert "image/png" in fresh["figure"][-1].data
    assert "image/png" in stored["figure"][-1].data
    assert (home / "consistency.pdf").read_bytes().startswith(b"%PDF")
    table = (home / "consistency.tex").read_text()
    assert table.strip() == stored["table"][-1].text.strip()
    assert len(re.findall(r"^RC10\d( & [\d.]+){5} \\\\$", table, re.MULTILINE)) == 8


def test_the_notebook_is_small_and_holds_no_local_paths_or_dates():
    text = NOTEBOOK.read_text(encoding="utf-8")
    assert len(text) < 80_000
    assert re.findall(r"[ \"']/(?:home|root|tmp|work|Users)/|\d{4}-\d\d-\d\d", text) == []
