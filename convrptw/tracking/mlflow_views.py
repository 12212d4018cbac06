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
from dataclasses import dataclass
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


@dataclass(frozen=True, kw_only=True)
class SavedView:
    title: str  # in the Views menu; a view without a title is reached only by its link
    # This selects the view's runs, in the syntax of MLflow's filters.
    query: str
    # These are the runs that the query finds. The layout is fitted to them.
    runs: Runs
    # The table is sorted by this column, ascending. If it is empty, the latest run comes first.
    order_by: str
    columns: Sequence[tuple[str, Iterable[str]]]  # "metrics", "tags" or "params", with some keys
    charts: Sequence[PageState]
    heading: str = "Overview"  # above the charts, which have no titles but their metrics
    # With this, the charts show all runs even above `MOST_RUNS_CHARTED`.
    charts_every_run: bool = False
    charts_per_row: int = 2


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


def save_view(store: Store, experiment_id: str, key: str, view: SavedView) -> str:
    """Save the view under this key, and return the page that opens it.

    If the store refuses it, the page has only the view's filter.
    """
    page = table_page(experiment_id)
    # The page reads its state from a tag as JSON that is compressed and then encoded in Base64.
    packed = base64.b64encode(zlib.compress(json.dumps(_page_state(view)).encode()))
    tag = "deflate;" + packed.decode()
    if view.title:
        tag = json.dumps({"name": view.title, "createdAt": int(1000 * time.time()), "state": tag})
    try:
        store.tag_experiment(experiment_id, f"mlflow.sharedViewState.{key}", tag)
    except StoreError as error:
        log.warning("The link shows no metrics, as its view cannot be saved: %s", error)
        return f"{page}&searchFilter={quote(view.query)}" if view.query else page
    return f"{page}&viewStateShareKey={key}"


def _page_state(view: SavedView) -> PageState:
    """Express the view as the web page's own state."""
    # The column of names fits 16 to 55 letters.
    longest_name = min(max((len(run.name) for run in view.runs), default=0), 55)
    first_widths = {
        "attributes.`Run Name`": _column_pixels(longest_name, 16) + 10,
        # The date cannot be hidden. Unless it sets the order, only its status icon is left to see.
        "runDateAndNestInfo": _ICON_PIXELS if view.order_by else 150,
    }
    widths = {
        f"{kind}.`{key}`": _column_pixels(len(key), _VALUE_LETTERS.get(key, 7))
        for kind, keys in view.columns
        for key in keys
    }
    # A chart must be tall enough for this many bars.
    bars = len(view.runs) if view.charts_every_run else 0
    charts_all = view.charts_every_run or len(view.runs) <= MOST_RUNS_CHARTED
    section = {
        "uuid": "overview",
        "display": True,
        "isReordered": True,
        "name": view.heading,
        "columns": view.charts_per_row,
        # A chart gets 16 pixels for each bar and 130 besides, up to twice the usual height.
        "cardHeight": min(max(_CHART_PIXELS, 130 + 16 * bars), 2 * _CHART_PIXELS),
    }
    return {
        "searchFilter": view.query,
        "orderByKey": view.order_by or "attributes.start_time",
        "orderByAsc": bool(view.order_by),
        "selectedColumns": [*widths, *_LAST_COLUMNS],
        "columnOrder": [*first_widths, *widths, *_LAST_COLUMNS, "duration"],
        "columnWidths": first_widths | widths,
        "compareRunCharts": [
            {"uuid": f"chart-{number}", "metricSectionId": "overview", "deleted": False, **chart}
            for number, chart in enumerate(view.charts)
        ],
        "compareRunSections": [section],
        "isAccordionReordered": True,  # or the page sorts its own sections in front of ours
        "runsHiddenMode": "SHOW_ALL" if charts_all else "FIRST_20_RUNS",
    }


def _column_pixels(*letters: int) -> int:
    """Return the width of a column that fits the longest of these numbers of letters."""
    # The 40 pixels are room beside the text.
    return round(_LETTER_PIXELS * max(letters)) + 40
