"""The closing time of a depot for which a file gives none."""

import numpy as np

from convrptw.model.instance import Floats


def open_horizon(travel: Floats, service: Floats, times: Floats) -> float:
    """Late enough for any route: the last time, then each node's service and longest trip."""
    longest_trips = travel.max(axis=1, where=np.isfinite(travel), initial=0)
    return float(np.ceil(times.max(initial=0) + longest_trips.sum() + service.sum()))
