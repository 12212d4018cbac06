"""plan.html: an interactive page for one plan, which needs no other file and no network.

This module puts the page together: `frame.html`, `style.css`, the scripts, and as JSON the result
of `page_data.py`. The scripts draw the map and the schedule in the browser, because both are laid
out anew for each zoom, each size of window, and each choice of day and driver.
"""

import base64
import hashlib
import html
import json
from importlib.resources import files
from string import Template

from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from convrptw.report.plan_page.page_data import page_data
from convrptw.report.safe_text import one_line

_SCRIPTS = ("plan.js", "map.js", "panels.js", "controls.js")  # joined, they make one module


def plan_page(instance: Instance, solution: Solution) -> str:
    script = "\n".join(map(_source, _SCRIPTS))
    data = json.dumps(page_data(instance, solution), separators=(",", ":"), allow_nan=False)
    return Template(_source("frame.html")).substitute(
        title=html.escape(one_line(f"Plan of {instance.name}")),
        style=_source("style.css"),
        data=data.replace("<", r"\u003c"),  # so that no name can end the script element
        script=script,
        # The page's security policy lets only the script with this digest run.
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _source(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")
