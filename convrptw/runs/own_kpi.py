"""Finds and calls a user's own KPI: the function that the config key `kpi` names.

The function takes an instance and a solution. It returns a number, or a dict of numbers by name,
which the run logs as metrics.
"""

import logging
import math
import re
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

from convrptw.analysis.metric_keys import USUAL_METRICS
from convrptw.config.run_config import Config
from convrptw.config.targets import locate
from convrptw.errors import InputError
from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from convrptw.solving import Result
from convrptw.tracking.store import Metrics
from convrptw.tracking.tracker import cause_of

log = logging.getLogger(__name__)

# Tables of runs have these columns beside the metrics.
_COLUMN_NAMES = ("run_id", "sweep", "setting", "group", "rank", "instance", "solver", "seed")
KpiFunction = Callable[[Instance, Solution], Any]


def find_kpi(config: Config) -> KpiFunction | None:
    """Import the function. A run does this before its search, so a mistyped name costs no time."""
    if (name := config.values.get("kpi")) is None:
        return None
    if not isinstance(name, str):
        raise InputError(f"kpi names one function, such as my_kpis.longest_route; got {name!r}")
    return locate(name, "kpi")


def own_kpis(function: KpiFunction, result: Result) -> Metrics:
    """Return the function's finite values for this result, by name.

    If it fails or returns something unfit, there are none. That costs only a warning, and never the
    plan or its other metrics.
    """
    name = getattr(function, "__name__", "kpi")
    # The user's values may not take the name of anything that runs already log or tables show.
    taken = {*USUAL_METRICS, *_COLUMN_NAMES, *result.kpis, *result.outcome.metrics}
    kpis = {}
    try:
        returned = function(result.instance, result.solution)
        values = returned if isinstance(returned, Mapping) else {name: returned}
        for key, value in values.items():
            if key in taken:
                raise InputError(f"runs already have a value named {key!r}; choose another name")
            if not re.fullmatch(r"\w[\w. -]*", str(key)):
                raise InputError(f"{key!r} is no name for a metric; use letters, digits and _")
            if value is None:
                continue
            if not isinstance(value, Real):
                raise InputError(f"it must give a number, or a dict of numbers; got {value!r:.60}")
            if math.isfinite(value):
                kpis[str(key)] = float(value)
    except Exception as error:
        log.warning("The KPI %s is not logged: %s", name, cause_of(error))
        return {}
    return kpis
