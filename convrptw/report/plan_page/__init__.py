"""A plan as one HTML page that needs nothing else. Its script draws it from `page_data`."""

import base64
import hashlib
import html
import json
from importlib.resources import files
from string import Template

from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from convrptw.report.pictures.svg import one_line
from convrptw.report.plan_page.page_data import page_data

_SCRIPTS = ("parts.js", "map.js", "panels.js", "main.js")  # in this order they make one module


def plan_page(instance: Instance, solution: Solution) -> str:
    script = "\n".join(map(_source, _SCRIPTS))
    data = json.dumps(page_data(instance, solution), separators=(",", ":"), allow_nan=False)
    return Template(_source("frame.html")).substitute(
        title=html.escape(one_line(f"Plan of {instance.name}")),
        style=_source("style.css"),
        data=data.replace("<", r"\u003c"),  # so that no name can end the element
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _source(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")
