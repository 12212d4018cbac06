"""A bound on the fleet from the work that the time windows force into an interval.

`Stops` has each customer's window for the start of service, `ready` to `due`, and the travel times
between customers. `MARGIN` and `SLACK` keep rounding errors from raising the bound.
"""

import math

import numpy as np

from convrptw.model.instance import Flags, Floats, Nodes
from convrptw.model.reach import Stops
from convrptw.model.resources import MARGIN
from convrptw.model.tolerances import SLACK
from convrptw.model.travel import row_blocks

MOST_INTERVAL_ENDS = 16  # limits the effort; any number leaves the bound valid


def work_bound(stops: Stops, ordering: Nodes, is_certain: Flags) -> int:
    """Energetic reasoning: the work that must fall within an interval, divided by its length.

    `ordering` are the stops that may be visited on the day, of which one counts only if its visit
    `is_certain`. A visit's work is its service, and a part of the legs `before` and `after` it. The
    parts are so short that two visits in a row never overlap.
    """
    service = stops.service[ordering]
    ready = stops.ready[ordering]
    due = stops.due[ordering]
    # The span of the whole day caps every leg, so that an impossible one stays finite.
    longest = (due + service).max() - ready.min()

    def legs_from(rows: slice) -> Floats:
        """The least time from the end of one service to the start of the next."""
        legs = stops.travel[ordering[rows]].take(ordering, axis=1)
        legs[(ready + service)[rows, None] + legs > due] = np.inf
        certain_wait = ready - (due + service)[rows, None]
        return legs.clip(certain_wait, longest)

    blocks = list(row_blocks(len(ordering)))
    # Each visit first sets aside half of its shortest leg out. `before` is the least that then
    # remains of any leg into a visit, and `after` the least that `before` leaves of any leg out. So
    # one visit's `after` and the next one's `before` never exceed the leg between them.
    halves = (legs - legs.min(axis=1)[:, None] / 2 for legs in map(legs_from, blocks))
    before = np.min([legs.min(axis=0) for legs in halves], axis=0)
    after = np.concatenate([(legs - before).min(axis=1) for legs in map(legs_from, blocks)])

    earliest = (ready - before)[is_certain]
    latest = (due - before)[is_certain]
    work = (before + service + after)[is_certain]
    starts = _sample_of(earliest, latest)
    ends = _sample_of(earliest + work, latest + work)
    # By start, end and visit: the work that lies in the interval wherever the visit is placed.
    start = starts[:, None, None]
    end = ends[:, None]
    inside = np.minimum(
        np.minimum(work, end - start), np.minimum(earliest + work - start, end - latest)
    )
    length = np.maximum(ends - starts[:, None], MARGIN)
    return math.ceil(((inside - MARGIN).clip(0).sum(axis=2) / length).max() - SLACK)


def _sample_of(*times: Floats) -> Floats:
    """Some of the distinct times, evenly spaced by rank."""
    distinct = np.unique(times)
    return distinct[np.linspace(0, len(distinct) - 1, MOST_INTERVAL_ENDS).round().astype(int)]
