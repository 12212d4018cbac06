"""Sphinx's settings for the manual's site, which `make docs` builds.

The sources are read from the repository's root, so that the links between the manual, the result
pages and the changelog are the same on the site as in the repository.
"""

import sys
from pathlib import Path

import convrptw

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT))

project = "convrptw"
release = convrptw.__version__
copyright = "The convrptw authors"

root_doc = "docs/index"
include_patterns = ["docs/**", "experiments/results/*.md", "CHANGELOG.md", "README.md"]
# Sphinx would otherwise walk through .venv and every run's outputs.
_FOLDERS = {path.name for path in ROOT.iterdir() if path.is_dir()}
exclude_patterns = ["**/.ipynb_checkpoints", *sorted(_FOLDERS - {"docs", "experiments"})]

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    "docs.site.formulas",
    "docs.site.menu",
    "docs.site.reference",
]

myst_enable_extensions = ["deflist", "dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # The notebook is stored with its outputs, and a test runs it.
nb_mime_priority_overrides = [("html", "text/html", None)]  # pandas' tables are clearer as text.
highlight_language = "text"
copybutton_selector = "div:not(.highlight-text) > div.highlight > pre"
copybutton_exclude = ".gp, .go"  # the prompts and the output of Python sessions

default_role = "literal"  # Docstrings mark code with single backticks, as Markdown does.
autodoc_default_options = {"members": True}  # Only members with a docstring are public.
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # The docstrings say in words what each parameter takes.
napoleon_use_ivar = True
toc_object_entries = False  # Each name has a heading already.

html_theme = "furo"
html_title = f"convrptw {release}"
html_static_path = ["site/static"]
html_css_files = ["manual.css"]
html_extra_path = ["site/index.html"]
html_math_renderer = "mathml"
html_sourcelink_suffix = ""  # A page's source keeps its name, so the notebook can be saved.
html_use_index = False
