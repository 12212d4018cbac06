"""The trips from some places to others, as they are fetched and kept."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Whole = NDArray[np.int32]

PER_DEGREE = 1_000_000  # OSRM's own precision, as is the next
PER_UNIT = 10  # of a second or a metre
NO_ROAD, UNKNOWN = -1, -2


class Block(NamedTuple):
    """Whole numbers halve the size, and read back exactly as they were fetched."""

    sources: Whole  # latitude and longitude
    destinations: Whole
    snapped: Whole  # where each source meets the nearest road
    trips: Whole  # by source and destination, the duration and the distance
