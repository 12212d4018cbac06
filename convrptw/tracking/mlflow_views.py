"""Saves a view of MLflow's runs table, in the private format of MLflow's web page.

The table shows no metric or param until it is told to. A *view* tells it: it has a filter, an
order, columns and charts. It is kept in a tag of the experiment, and a link opens it by its key.
`views.py` decides what our views contain. Check this module before raising MLflow's upper bound.
"""

import base64
import json
import logging
import time
import zlib
from collections.abc import Iterable, Sequence
from typing import Any
from urllib.parse import quote

from convrptw.analysis.records import Runs
from convrptw.tracking.store import Store, StoreError

log = logging.getLogger(__name__)

# With more runs than this, the charts show only the first 20 until the user asks for all.
MOST_RUNS_CHARTED = 40
# MLflow's page loads this many runs, until the user asks for more.
RUNS_LOADED = 100
_LAST_COLUMNS = (
    "attributes.`Source`",
    "attributes.`Version`",
    "attributes.`User`",
    "attributes.`Dataset`",
)
# These columns need room for so many letters, and all others for 7. A number that is cut before its
# decimal point misleads. `nv` is the number of vehicles, and `tt` the travel time.
_VALUE_LETTERS = {"nv": 2, "tt": 5, "rank": 3, "score": 11, "gaps_against": 14}
_LETTER_PIXELS = 7.2
_ICON_PIXELS = 42
_CHART_PIXELS = 360

PageState = dict[str, Any]  # the state of MLflow's web page, or a part of it such as one chart


def bar_chart(metric: str) -> PageState:
    return {"type": "BAR", "metricKey": metric}


def line_chart(metric: str, against: str = "") -> PageState:
    """Plot a metric against another with the same steps, or else against the steps' logarithm."""
    return {
        "type": "LINE",
        "metricKey": metric,
        "xAxisKey": "metric" if against else "step",
        "selectedXAxisMetricKey": against,
        "xAxisScaleType": "linear" if against else "log",
        "useGlobalXaxisKey": False,
        "lineSmoothness": 0,
    }


def parallel_chart(metrics: Sequence[str], params: Sequence[str] = ()) -> PageState:
    """Plot parallel coordinates: an axis for each param and metric, and a line for each run."""
    return {
        "type": "PARALLEL",
        "selectedParams": params,
        "selectedMetrics": metrics,
        "showAllRuns": True,
    }


def table_page(experiment_id: str) -> str:
    """Return the page of the experiment's runs. Without the workflow type, it is a GenAI page."""
    return f"/#/experiments/{experiment_id}/runs?workflowType=machine_learning"


def save_view(
    store: Store,
    experiment_id: str,
    view_key: str,
    *,
    title: str,
    query: str,
    runs: Runs,
    order_by: str,
    columns: Sequence[tuple[str, Iterable[str]]],
    charts: Sequence[PageState],
    heading: str = "Overview",
    charts_every_run: bool = False,
    charts_per_row: int = 2,
) -> str:
    """Save a view under this key, and return the page that opens it.

    If the store refuses the view, the page has only its filter.

    Args:
        title: In the Views menu. A view without a title is reached only by its link.
        query: Selects the view's runs, in the syntax of MLflow's filters.
        runs: Those that the query finds. The layout is fitted to them.
        order_by: The column that sorts the table, ascending. Without one, the latest run is first.
        columns: Each is "metrics", "tags" or "params", with some keys.
        heading: Above the charts, which have no titles but their metrics.
        charts_every_run: With this, the charts show all runs even above `MOST_RUNS_CHARTED`.
    """
    # The column of names fits 16 to 55 letters.
    longest_name = min(max((len(run.name) for run in runs), default=0), 55)
    first_widths = {
        "attributes.`Run Name`": _column_pixels(longest_name, 16) + 10,
        # The date cannot be hidden. Unless it sets the order, only its status icon is left to see.
        "runDateAndNestInfo": _ICON_PIXELS if order_by else 150,
    }
    widths = {
        f"{kind}.`{key}`": _column_pixels(len(key), _VALUE_LETTERS.get(key, 7))
        for kind, keys in columns
        for key in keys
    }
    # A chart must be tall enough for this many bars.
    bars = len(runs) if charts_every_run else 0
    charts_all = charts_every_run or len(runs) <= MOST_RUNS_CHARTED
    section = {
        "uuid": "overview",
        "display": True,
        "isReordered": True,
        "name": heading,
        "columns": charts_per_row,
        # A chart gets 16 pixels for each bar and 130 besides, up to twice the usual height.
        "cardHeight": min(max(_CHART_PIXELS, 130 + 16 * bars), 2 * _CHART_PIXELS),
    }
    state = {
        "searchFilter": query,
        "orderByKey": order_by or "attributes.start_time",
        "orderByAsc": bool(order_by),
        "selectedColumns": [*widths, *_LAST_COLUMNS],
        "columnOrder": [*first_widths, *widths, *_LAST_COLUMNS, "duration"],
        "columnWidths": first_widths | widths,
        "compareRunCharts": [
            {"uuid": f"chart-{number}", "metricSectionId": "overview", "deleted": False, **chart}
            for number, chart in enumerate(charts)
        ],
        "compareRunSections": [section],
        "isAccordionReordered": True,  # or the page sorts its own sections in front of ours
        "runsHiddenMode": "SHOW_ALL" if charts_all else "FIRST_20_RUNS",
    }

    # The page reads its state from a tag as JSON that is compressed and then encoded in Base64.
    tag = "deflate;" + base64.b64encode(zlib.compress(json.dumps(state).encode())).decode()
    if title:
        tag = json.dumps({"name": title, "createdAt": int(1000 * time.time()), "state": tag})
    page = table_page(experiment_id)
    try:
        store.tag_experiment(experiment_id, f"mlflow.sharedViewState.{view_key}", tag)
    except StoreError as error:
        log.warning("The link shows no metrics, as its view cannot be saved: %s", error)
        return f"{page}&searchFilter={quote(query)}" if query else page
    return f"{page}&viewStateShareKey={view_key}"


def _column_pixels(*letters: int) -> int:
    """Return the width of a column that fits the longest of these numbers of letters."""
    # The 40 pixels are room beside the text.
    return round(_LETTER_PIXELS * max(letters)) + 40
