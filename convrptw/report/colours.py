"""The colours of all pictures, charts and pages, and which of them each driver gets."""

import colorsys
import zlib
from collections.abc import Mapping
from itertools import chain, count

INK, MUTED, FAINT = "#1f2933", "#616e7c", "#e1e5ea"  # for text, for remarks, and for grid lines
PALETTE = (
    "#1f6fb2",
    "#e07b00",
    "#2a9147",
    "#cc2f36",
    "#8459b3",
    "#8a5a44",
    "#d45fb0",
    "#0fa3b1",
    "#9a9a14",
    "#3d4852",
)
_GOLDEN_ANGLE = 0.381966  # as a share of the colour wheel; its multiples stay far apart


def colour(number: int) -> str:
    """Return the colour of a driver or a series, counted from 0. There is no last colour."""
    if number < len(PALETTE):
        return PALETTE[number]
    # Beyond the palette, hues step round the wheel, and three lightnesses take turns.
    channels = colorsys.hls_to_rgb(number * _GOLDEN_ANGLE % 1, (0.62, 0.3, 0.48)[number % 3], 0.7)
    return "#" + bytes(round(255 * channel) for channel in channels).hex()


def driver_colours(names: Mapping[int, str], has_roster: bool) -> dict[int, str]:
    """Choose a colour for each driver. Both `names` and the result are by the driver's id.

    A colour follows from who the driver is, so that it is the same in every plan: from its place
    on the roster, or else from its number or its name. Of two drivers who would share a colour,
    the later one in the alphabet gets the next that is free.
    """
    owners: dict[int, int] = {}  # by the number of a colour, the id of the driver who has it
    for id_ in sorted(names, key=names.__getitem__):
        name = names[id_]
        if has_roster:
            wanted = id_
        elif name.isdecimal() and len(name) < 10:
            wanted = max(int(name) - 1, 0)
        else:
            wanted = zlib.crc32(ascii(name).encode()) % len(PALETTE)
        # If that colour is taken, the rest of the palette is tried, and then all colours from 0.
        choices = chain([wanted], range(wanted, len(PALETTE)), count())
        owners[next(number for number in choices if number not in owners)] = id_
    return {id_: colour(number) for number, id_ in owners.items()}
