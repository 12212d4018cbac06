"""A saved view in the format of MLflow's web page, which is private to it."""

import base64
import json
import time
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

MOST_RUNS_CHARTED = 40  # above this, the charts start with the first 20
RUNS_LOADED = 100  # until the user asks for more
_PROVENANCE = ("Source", "Version", "User", "Dataset")
_LETTER_PIXELS = 7.2
# A number cut before its point misleads.
_VALUE_LETTERS = {"nv": 2, "tt": 5, "rank": 3, "score": 11, "gaps_against": 14}
_ICON_PIXELS = 42
_CHART_PIXELS = 360
_SECTION = {"uuid": "overview", "display": True, "isReordered": True}

Chart = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class View:
    title: str  # in the Views menu; a view without one is only for its link
    query: str
    order_by: str  # ascending; if empty, the latest first
    names: Sequence[str]  # of the runs
    columns: Sequence[tuple[str, str]]  # each is "metrics", "tags" or "params", and a key
    charts: Sequence[Chart]
    heading: str = "Overview"  # above the charts, which have no titles but their metrics
    shows_all: bool = False  # in the charts, however many runs there are
    chart_columns: int = 2


def bar_chart(metric: str) -> Chart:
    return {"type": "BAR", "metricKey": metric}


def line_chart(metric: str, against: str = "") -> Chart:
    """Against another metric with the same steps, or else against the steps' logarithm."""
    return {
        "type": "LINE",
        "metricKey": metric,
        "xAxisKey": "metric" if against else "step",
        "selectedXAxisMetricKey": against,
        "xAxisScaleType": "linear" if against else "log",
        "useGlobalXaxisKey": False,
        "lineSmoothness": 0,
    }


def parallel_chart(metrics: Sequence[str], params: Sequence[str] = ()) -> Chart:
    return {
        "type": "PARALLEL",
        "selectedParams": params,
        "selectedMetrics": metrics,
        "showAllRuns": True,
    }


def view_tag(key: str, view: View) -> tuple[str, str]:
    """The experiment's tag that `viewStateShareKey=KEY` opens."""
    packed = base64.b64encode(zlib.compress(json.dumps(_state(view)).encode())).decode()
    value = f"deflate;{packed}"
    if view.title:
        envelope = {"name": view.title, "createdAt": int(1000 * time.time()), "state": value}
        value = json.dumps(envelope)
    return f"mlflow.sharedViewState.{key}", value


def _state(view: View) -> dict[str, Any]:
    widths = {
        f"{kind}.`{key}`": _pixels(max(len(key), _VALUE_LETTERS.get(key, 7)))
        for kind, key in view.columns
    }
    provenance = [f"attributes.`{name}`" for name in _PROVENANCE]
    name, created = "attributes.`Run Name`", "runDateAndNestInfo"
    longest = min(max(map(len, view.names), default=0), 55)
    leading = {
        name: _pixels(max(longest, 16)) + 10,
        created: _ICON_PIXELS if view.order_by else 150,  # it cannot be hidden, and has the status
    }
    charts = [
        {"uuid": f"chart-{number}", "metricSectionId": "overview", "deleted": False, **chart}
        for number, chart in enumerate(view.charts)
    ]
    shows_all = view.shows_all or len(view.names) <= MOST_RUNS_CHARTED
    rows = len(view.names) if view.shows_all else 0  # each has a bar
    height = min(max(_CHART_PIXELS, 130 + 16 * rows), 2 * _CHART_PIXELS)
    return {
        "searchFilter": view.query,
        "orderByKey": view.order_by or "attributes.start_time",
        "orderByAsc": bool(view.order_by),
        "selectedColumns": [*widths, *provenance],
        "columnOrder": [*leading, *widths, *provenance, "duration"],
        "columnWidths": leading | widths,
        "compareRunCharts": charts,
        "compareRunSections": [
            _SECTION | {"name": view.heading, "columns": view.chart_columns, "cardHeight": height}
        ],
        "isAccordionReordered": True,  # or the page sorts its own sections in front of ours
        "runsHiddenMode": "SHOW_ALL" if shows_all else "FIRST_20_RUNS",
    }


def _pixels(letters: int) -> int:
    return round(_LETTER_PIXELS * letters) + 40
