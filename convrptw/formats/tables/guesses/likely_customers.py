"""Guesses the columns that say who a customer is, whether it is to be visited, and where it is.

`PLANE` has the keys x and y, and `GLOBE` latitude and longitude. A *sample* is the first cells of a
column: `figures` are its plain numbers, `texts` its distinct values, and `is_mostly` asks whether
over 70% of its filled cells pass a test.
"""

import re
from collections.abc import Sequence

from convrptw.formats.tables.cells.days import is_date, listed_days
from convrptw.formats.tables.cells.numbers import position_halves
from convrptw.formats.tables.cells.sheet import Cell, Sheet
from convrptw.formats.tables.cells.words import has_words, looks_numeric, text_of
from convrptw.formats.tables.guesses.free_columns import Guesses
from convrptw.formats.tables.guesses.likely_days import names_days
from convrptw.formats.tables.guesses.samples import (
    ColumnSample,
    look_like_degrees,
    neighbours_with_figures,
)
from convrptw.formats.tables.meanings.data_rows import says_stopped
from convrptw.formats.tables.meanings.headings import GLOBE, PLANE
from convrptw.formats.tables.meanings.topics import is_descriptive

_HINT_OF_LONGITUDE = r"(lo|la[en]|dl|leng|ea?st|o+st)\w*|e|x"  # as in "lon" or "east"


def guess_id(guesses: Guesses, others: Sequence[Sheet]) -> None:
    """Guess the id among the columns that are filled in every row, or all but one.

    The best is one whose values are on other sheets too, then one that recurs as a customer's id
    does in a list of orders, and then the one with the most distinct values.
    """
    # To save time, only the first 300 rows and 10 columns of each other sheet are searched.
    first_rows = (row for sheet in others for row in sheet.rows[:300])
    other_texts = {text_of(cell) for row in first_rows for cell in row[:10]}
    has_days = any(sample.is_mostly(_is_one_day) for sample in guesses.samples)
    coordinates = [sample.cells for sample in guesses.samples if sample.is_mostly(_is_coordinate)]

    def may_be_id(sample: ColumnSample) -> bool:
        if not sample.is_full or sample.is_mostly(is_date) or sample.is_mostly(position_halves):
            return False
        # Numbers can be the id only in the first free column, and only if they have no decimal
        # point or other punctuation but hyphens.
        is_code = all(text.replace("-", "").isalnum() for text in sample.texts)
        return not sample.is_mostly(looks_numeric) or (is_code and sample is guesses.free[0])

    def merit(sample: ColumnSample) -> tuple[int, ...]:
        is_on_other_sheets = sample.is_mostly(lambda cell: text_of(cell) in other_texts)
        # In a list of orders, a customer's id recurs at one place. An order's number does not.
        has_one_place = len(set(zip(sample.cells, *coordinates))) == len(set(sample.cells))
        recurs = has_days and bool(coordinates) and has_one_place and not sample.is_unique
        return is_on_other_sheets, recurs, len(sample.texts)

    guesses.assign(sorted(filter(may_be_id, guesses.free), key=merit, reverse=True), "id")
    # Descriptive columns such as "phone", money and codes could have been the id, but can be
    # nothing else.
    guesses.free = [
        each
        for each in guesses.free
        if not (is_descriptive(each.heading) or each.holds_money_or_codes)
    ]


def guess_active(guesses: Guesses) -> None:
    """Guess a column with under six different words, of which one is like "cancelled"."""
    for sample in guesses.free:
        if len(sample.texts) < 6 and any(map(says_stopped, sample.texts)):
            return guesses.assign([sample], "active")


def guess_position(guesses: Guesses) -> None:
    """Guess one column with both degrees, or else two neighbours with degrees or x and y."""
    table = guesses.table
    if table.has(*PLANE) or table.has(*GLOBE):
        return
    positions = [sample for sample in guesses.samples if sample.is_mostly(position_halves)]
    # A heading such as "Location" is taken for the id, but may stand above positions.
    guesses.free += [sample for sample in positions if sample.column in table.all_for("id")]
    for sample in positions:
        guesses.assign([sample], "position")
    if guesses.sample_for("position"):
        return
    known = set(table.first_for(*PLANE, *GLOBE))
    pairs = neighbours_with_figures(
        sample
        for sample in guesses.samples
        if sample.column in known
        or (sample in guesses.free and sample.column not in table.day_columns)
    )

    def signs_of_longitude(sample: ColumnSample) -> tuple[bool, ...]:
        # No latitude is beyond 90 degrees. The column with the stronger signs sorts last, and so
        # becomes the longitude.
        is_large = max(map(abs, sample.figures)) > 90
        is_latitude = sample.column in table.first_for("latitude")
        return is_large, not is_latitude, has_words(sample.heading, _HINT_OF_LONGITUDE)

    for pair, points in pairs.items():
        # A tenth of a degree is up to 11 km, so both columns need more than one decimal.
        have_fine_decimals = (points.round(1) != points).any(axis=0).all()
        if have_fine_decimals and look_like_degrees(points):
            return guesses.assign(sorted(pair, key=signs_of_longitude), *GLOBE)
    for first, second in pairs:
        # Failing degrees, the first full pair that includes any known coordinate is x and y.
        if first.is_full and known <= {first.column, second.column}:
            return guesses.assign([first, second], *PLANE)


def _is_coordinate(cell: Cell) -> bool:
    """Accept a pair such as "52.52, 13.40", or a number with at least three decimals."""
    return bool(position_halves(cell) or re.fullmatch(r"-?\d+[.,]\d{3,}", text_of(cell)))


def _is_one_day(cell: Cell) -> bool:
    return names_days(cell) and len(listed_days(cell)) == 1
