"""A user's own KPI: the function that the config key `kpi` names."""

import logging
import math
import re
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

from convrptw.config.run_config import Config
from convrptw.config.targets import locate
from convrptw.errors import InputError
from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from convrptw.report.experiments.sections import USUAL_METRICS
from convrptw.solving import Result
from convrptw.tracking.tracker import cause_of

log = logging.getLogger(__name__)

_COLUMN_NAMES = ("run_id", "sweep", "setting", "group", "rank", "instance", "solver", "seed")
KpiFunction = Callable[[Instance, Solution], Any]


def find_kpi(config: Config) -> KpiFunction | None:
    """Before the search, so that a mistyped name costs no time."""
    name = config.values.get("kpi")
    if name is not None and not isinstance(name, str):
        raise InputError(f"kpi names one function, such as my_kpis.longest_route; got {name!r}")
    return None if name is None else locate(name, "kpi")


def own_kpis(function: KpiFunction, result: Result) -> dict[str, float]:
    """A function that fails costs only a warning, and never the plan or its other metrics."""
    name = getattr(function, "__name__", "kpi")
    try:
        returned = function(result.instance, result.solution)
        values = returned if isinstance(returned, Mapping) else {name: returned}
        taken = {*USUAL_METRICS, *_COLUMN_NAMES, *result.kpis, *result.outcome.metrics}
        for key, value in values.items():
            if key in taken:
                raise InputError(f"runs already have a value named {key!r}; choose another name")
            if not re.fullmatch(r"\w[\w. -]*", str(key)):
                raise InputError(f"{key!r} is no name for a metric; use letters, digits and _")
            if value is not None and not isinstance(value, Real):
                raise InputError(f"it must give a number, or a dict of numbers; got {value!r:.60}")
    except Exception as error:
        log.warning("The KPI %s is not logged: %s", name, cause_of(error))
        return {}
    numbers = {str(key): float(value) for key, value in values.items() if value is not None}
    return {key: value for key, value in numbers.items() if math.isfinite(value)}
