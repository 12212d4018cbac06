"""Guesses which columns under unknown headings hold the keys that a table lacks.

A column is *free* while it has no key. The guesses are made in steps, and each takes its columns
from the free ones, so the most telling kinds of cell go first and plain figures last.

A *key* is our name for what a column holds. `PLANE` has x and y, and `GLOBE` latitude and
longitude. A *sample* is the first cells of a column, and its *figures* are its plain numbers.

A sample's `texts` are its distinct values, and `is_mostly` asks whether over 70% of its filled
cells pass a test. A *tick* is a mark such as "x" or "yes". A column is *known* if its heading or
the user has given it a key; `known_columns` returns those of all keys except the ones passed.
`day_columns` each hold one day's orders. A heading's *topic* is the rule or data that its words
suggest, such as pickups. A *descriptive* heading, such as "phone", has no bearing on a plan.

The thresholds are rules of thumb. A guess is only suggested to the user, and never applied unasked.
"""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import chain, groupby, pairwise
from statistics import median

import numpy as np

from convrptw.formats.options import NO_COLUMN
from convrptw.formats.suggestions import Suggestion, Suggestions, plain_spelling
from convrptw.formats.tables.cells.days import (
    DATE_ORDERS,
    beside_day,
    day_kinds,
    day_readings,
    is_date,
    listed_days,
    words_by_cell,
)
from convrptw.formats.tables.cells.numbers import position_halves
from convrptw.formats.tables.cells.sheet import Cell, Sheet
from convrptw.formats.tables.cells.times import is_clock_window, is_time_range
from convrptw.formats.tables.cells.words import (
    NO_AMOUNT,
    NOTHING,
    has_words,
    looks_numeric,
    lower_text,
    squashed,
    text_of,
)
from convrptw.formats.tables.guesses.samples import (
    ColumnSample,
    Samples,
    look_like_degrees,
    sample_columns,
)
from convrptw.formats.tables.meanings.data_rows import says_stopped
from convrptw.formats.tables.meanings.headings import GLOBE, PLANE
from convrptw.formats.tables.meanings.load_kinds import kind_in
from convrptw.formats.tables.meanings.table import InputTable
from convrptw.formats.tables.meanings.topics import (
    ORDERS,
    SOME_RULE,
    is_descriptive,
    main_topic_of,
    topic_of,
)

# "day" is one column that gives each row's day, and "days" is one column for each day.
ORDER_KEYS = ("day", "quantity", "days")

_HINT_OF_LONGITUDE = r"(lo|la[en]|dl|leng|ea?st|o+st)\w*|e|x"  # as in "lon" or "east"
_LARGEST_USUAL_ORDER = 2000  # larger figures are more often money
_LONGEST_USUAL_PLAN = 35  # days
_EFFECT_OF_NO_COLUMN = {
    "ready": "visits may start as early as they can",
    "due": "visits may start at any time",
    "service": "visits take no time",
    "quantity": "visits carry no load",
}


def likely_columns(
    table: InputTable, keys: Collection[str], others: Sequence[Sheet] = ()
) -> Suggestions:
    """Suggest a column for each of these keys that the table lacks, where there is a likely one.

    `others` are the file's other sheets, on which the ids are likely to recur.
    """
    guesser = _Guesser(table, keys)
    guesser.guess_id(others)
    guesser.guess_active()
    guesser.guess_position()
    guesser.guess_clock_times()
    guesser.guess_days()
    guesser.guess_plain_figures()
    return list(guesser.suggestions())


def no_column_for(key: str, possible_headings: Collection[str] = ()) -> Suggestion:
    """Suggest doing without a key. Columns that may hold it, on weak evidence, are only listed."""
    effect = _EFFECT_OF_NO_COLUMN[key]
    reason = f"no column looks like it, so {effect}"
    if possible_headings:
        reason = (
            f"YOUR CHOICE: with none, {effect}. If a column holds it, put its heading "
            f"instead: {', '.join(map(plain_spelling, possible_headings))}"
        )
    return Suggestion(f"columns.{key}", NO_COLUMN, reason)


class _Guesser:
    """The guesses for one table. Each `guess_` method adds to those made before it."""

    def __init__(self, table: InputTable, wanted_keys: Collection[str]) -> None:
        self.table = table
        self.wanted_keys = wanted_keys
        self.samples = sample_columns(table)
        # "Time" and "Position" are known headings in a plan, but may mean anything among customers.
        known = table.known_columns("stop", "arrival").union(table.daily_time_columns)
        self.free = [
            sample
            for sample in self.samples
            if sample.filled and sample.column not in known
            # A column about something that makes us refuse the file, such as pickups, is never
            # suggested.
            if not ((topic := main_topic_of(sample.heading)) and topic.is_refused)
        ]
        self.guessed: dict[str, ColumnSample] = {}
        self.guessed_days: Samples = []  # if there are any, they include the known ones
        self.day_samples = [sample for sample in self.samples if sample.column in table.day_columns]
        self.possible_quantities: Samples = []  # listed for the user if none stands out

    def suggestions(self) -> Iterator[Suggestion]:
        for key, sample in self.guessed.items():
            yield sample.suggested_as(key)
        if names := [plain_spelling(sample.heading) for sample in self.guessed_days]:
            yield Suggestion("columns.days", names, "a guess that each holds one day's orders")
        if headings := [sample.heading for sample in self.possible_quantities]:
            yield no_column_for("quantity", headings)

    def sample_for(self, key: str) -> ColumnSample | None:
        """Return the sample of the key's guessed or known column, if it has one."""
        known = (sample for sample in self.samples if sample.column in self.table.all_for(key))
        return self.guessed.get(key) or next(known, None)

    def has(self, key: str) -> bool:
        return self.table.has(key) or key in self.guessed

    def wants(self, key: str) -> bool:
        """Return whether a column is still to be guessed for this key."""
        if key in ("ready", "due") and self.has("window"):
            return False
        if key == "window" and not (self.wants("ready") and self.wants("due")):
            return False
        # `options.heading(key)` is what the user gave as `columns.KEY`, which is never overruled.
        return key in self.wanted_keys and not (self.has(key) or self.table.options.heading(key))

    def assign(self, chosen: Iterable[ColumnSample], *keys: str) -> None:
        """Give each key to the column in the same position, if it is wanted and that is free."""
        for key, sample in zip(keys, list(chosen)):
            if self.wants(key) and sample in self.free:
                self.free.remove(sample)
                self.guessed[key] = sample

    def guess_id(self, others: Sequence[Sheet]) -> None:
        """Guess the id among the columns that are filled in every row, or all but one.

        The best is one whose values are on other sheets too, then one that recurs as a customer's
        id does in a list of orders, and then the one with the most distinct values.
        """
        # To save time, only the first 300 rows and 10 columns of each other sheet are searched.
        first_rows = (row for sheet in others for row in sheet.rows[:300])
        other_texts = {text_of(cell) for row in first_rows for cell in row[:10]}
        has_days = any(sample.is_mostly(_is_one_day) for sample in self.samples)
        coordinates = [sample.cells for sample in self.samples if sample.is_mostly(_is_coordinate)]

        def may_be_id(sample: ColumnSample) -> bool:
            if not sample.is_full or sample.is_mostly(is_date) or sample.is_mostly(position_halves):
                return False
            # Numbers can be the id only in the first free column, and only if they have no decimal
            # point or other punctuation but hyphens.
            is_code = all(text.replace("-", "").isalnum() for text in sample.texts)
            return not sample.is_mostly(looks_numeric) or (is_code and sample is self.free[0])

        def merit(sample: ColumnSample) -> tuple[int, ...]:
            is_on_other_sheets = sample.is_mostly(lambda cell: text_of(cell) in other_texts)
            # In a list of orders, a customer's id recurs at one place. An order's number does not.
            has_one_place = len(set(zip(sample.cells, *coordinates))) == len(set(sample.cells))
            recurs = has_days and bool(coordinates) and has_one_place and not sample.is_unique
            return is_on_other_sheets, recurs, len(sample.texts)

        self.assign(sorted(filter(may_be_id, self.free), key=merit, reverse=True), "id")
        # Descriptive columns, money and codes could have been the id, but can be nothing else.
        self.free = [
            each
            for each in self.free
            if not (is_descriptive(each.heading) or each.holds_money_or_codes)
        ]

    def guess_active(self) -> None:
        """Guess a column with a few different words, of which one is like "cancelled"."""
        for sample in self.free:
            # A status has few distinct values, so a column with six or more is passed over.
            if len(sample.texts) < 6 and any(map(says_stopped, sample.texts)):
                return self.assign([sample], "active")

    def guess_position(self) -> None:
        """Guess one column with both degrees, or else two neighbours with degrees or x and y."""
        table = self.table
        if table.has(*PLANE) or table.has(*GLOBE):
            return
        positions = [sample for sample in self.samples if sample.is_mostly(position_halves)]
        # A heading such as "Location" is taken for the id, but may stand above positions.
        self.free += [sample for sample in positions if sample.column in table.all_for("id")]
        self.assign((sample for sample in positions if sample in self.free), "position")
        if self.has("position"):
            return
        known = set(table.first_for(*PLANE, *GLOBE))
        pairs = _neighbours_with_figures(
            sample
            for sample in self.samples
            if sample.column in known
            or (sample in self.free and sample.column not in table.day_columns)
        )

        def signs_of_longitude(sample: ColumnSample) -> tuple[bool, ...]:
            # No latitude is beyond 90 degrees. The column with the stronger signs sorts last, and
            # so becomes the longitude.
            is_large = max(map(abs, sample.figures)) > 90
            is_latitude = sample.column in table.first_for("latitude")
            return is_large, not is_latitude, has_words(sample.heading, _HINT_OF_LONGITUDE)

        for first, second in pairs:
            points = np.array(first.figure_pairs(second))
            # A tenth of a degree is up to 11 km, so both columns need more than one decimal.
            have_fine_decimals = (np.round(points, 1) != points).any(axis=0).all()
            if have_fine_decimals and look_like_degrees(points):
                return self.assign(sorted([first, second], key=signs_of_longitude), *GLOBE)
        for first, second in pairs:
            # Failing degrees, the first full pair that includes any known coordinate is x and y.
            if first.is_full and known <= {first.column, second.column}:
                return self.assign([first, second], *PLANE)

    def guess_clock_times(self) -> None:
        """Guess the windows and service times that show by their form that they are times."""
        # Half of the cells are enough, as many of a window's may be words such as "any".
        windows = (s for s in self.free if 2 * sum(map(is_clock_window, s.filled)) >= len(s.filled))
        self.assign(windows, "window")
        for pair in _possible_windows(self.free):
            # No amount begins with a zero, as 0830 does.
            if any(re.fullmatch(r"0\d[0-5]\d", text) for text in pair[0].texts):
                self.assign(pair, "ready", "due")
        ends = list(filter(self.wants, ("ready", "due")))
        times = [sample for sample in self.free if sample.holds_times_of_day][: len(ends)]
        # If both ends are wanted, a single column could be either, so none is guessed. Of two, the
        # one with the earlier times opens the window.
        if len(times) == len(ends):
            self.assign(sorted(times, key=lambda sample: median(sample.clock_times)), *ends)
        self.assign((sample for sample in self.free if sample.states_visit_lengths), "service")

    def guess_days(self) -> None:
        """Guess a column for each day, or else one column that gives each row's day."""
        table = self.table
        # A heading may speak of orders or vaguely of some rule, but of no other topic.
        possible = [s for s in self.free if topic_of(s.heading) in (None, ORDERS, SOME_RULE)]
        with_days = [each for each in possible if not each.figures and self._holds_days(each)]
        if self.wants("days") and not table.has("day") and (table.day_columns or not with_days):
            self.guessed_days = self._run_of_days()
        self.day_samples = self.guessed_days or self.day_samples
        self.free = [sample for sample in self.free if sample not in self.day_samples]
        if not (self.guessed_days or table.day_columns or table.has("visit_days")):
            # Weekdays go before dates. Of two dates, the first is more often that of ordering.
            with_days.sort(key=lambda sample: (sample.is_mostly(is_date), -sample.column.index))
            # If no column names days outright, words go before numbers, and fewer distinct values
            # before more.
            possible.sort(key=lambda sample: (bool(sample.figures), len(sample.texts)))
            self.assign(with_days or filter(self._may_hold_days, possible), "day")

    def _holds_days(self, sample: ColumnSample) -> bool:
        """Return whether the column mostly names days on which visits could be planned.

        With one row for each customer, dates far apart are those of birth or of a contract.
        """
        ids = self.sample_for("id")
        if not (ids and ids.is_unique and sample.is_mostly(is_date)):
            return sample.is_mostly(_names_days)
        # A date such as 03/04 has a reading for each date order, day first or month first. Its
        # `rank` counts days, so `ptp` (largest less smallest) is the span in days. One order that
        # fits all dates into a plan's length is enough.
        dates = [day_readings(cell) for cell in sample.filled if is_date(cell)]
        return any(
            np.ptp([readings[order].rank for readings in dates]) <= _LONGEST_USUAL_PLAN
            for order in DATE_ORDERS
            if all(order in readings for readings in dates)
        )

    def _run_of_days(self) -> Samples:
        """Return a *run*: neighbouring columns of amounts or ticks that may each hold one day.

        It must include all the known days and at least one more column. Otherwise it is empty.
        """
        table = self.table
        known = set(self.table.day_columns)
        # In some languages "To" is a weekday, so it ends a window only if one begins.
        lone_ends = [] if table.has("ready") else table.all_for("due")

        def is_short(sample: ColumnSample) -> bool:
            # Weekdays are usually shortened to at most three letters, whatever the language.
            # `squashed` keeps only letters and digits.
            return len(squashed(sample.heading)) <= 3 or sample.column in known

        def may_be_day(sample: ColumnSample) -> bool:
            if not sample.filled:
                return not is_descriptive(sample.heading)
            is_free = sample in self.free or (sample.column in lone_ends and is_short(sample))
            return is_free and bool(sample.figures or sample.has_only_ticks)

        def runs(test: Callable[[ColumnSample], object]) -> Iterator[Samples]:
            groups = groupby(self.samples, lambda each: bool(may_be_day(each) and test(each)))
            return (list(group) for fits, group in groups if fits)

        # The first run that fits is returned, so the best evidence goes first: three or more short
        # headings, then two or more that name a day beside other words, as "Mon kg" does, and last
        # any columns with similar amounts.
        found = [run for run in runs(is_short) if len(run) > 2]
        if not known:
            found += (run for run in runs(lambda each: beside_day(each.heading)) if len(run) > 1)
            found += map(_alike_amounts, runs(may_be_day))
        for run in found:
            if known < {sample.column for sample in run} and any(sample.filled for sample in run):
                return run
        return []

    def _may_hold_days(self, sample: ColumnSample) -> bool:
        """Accept lists like "ma wo vr", or a few words or numbers that tell one id's rows apart."""
        ids = self.sample_for("id")
        words = set(map(str, chain(*words_by_cell(sample.texts).values())))
        if ids is None or ids.is_unique:
            # With one row for each customer, the cells must be lists of weekdays: three to seven
            # distinct words of at most three letters, and some cell longer than one such word.
            return 2 < len(words) <= 7 and max(map(len, words)) <= 3 < max(map(len, sample.texts))
        # With several rows for a customer, a day is a number of one or two digits, or one of at
        # most seven words. The id and the day together must be distinct in over 90% of the rows.
        are_small_numbers = all(text.isdecimal() and len(text) < 3 for text in sample.texts)
        tells_rows_apart = len(set(zip(ids.cells, sample.cells))) > 0.9 * len(ids.cells)
        return tells_rows_apart and (are_small_numbers or 0 < len(words) <= 7)

    def guess_plain_figures(self) -> None:
        """Guess the windows, the quantity and the service times among the bare numbers."""
        # Columns of days that hold amounts give the quantities already. Ticks do not.
        needs_quantity = self.wants("quantity") and all(
            day.has_only_ticks for day in self.day_samples
        )
        self.assign((sample for sample in self.free if sample.is_mostly(is_time_range)), "window")
        # A window takes two columns of figures, and one more must remain if a quantity is needed.
        if self.wants("window") and sum(bool(s.figures) for s in self.free) >= 2 + needs_quantity:
            self.assign(next(_possible_windows(self.free), ()), "ready", "due")
        if needs_quantity:
            self._guess_quantity()
        service = [each for each in self._likely_service() if each not in self.possible_quantities]
        self.assign(service, "service")

    def _likely_service(self) -> Samples:
        """Return the one column that stands out as service times, or none."""
        lengths = [sample for sample in self.free if sample.resembles_service]
        lengths = [sample for sample in lengths if sample.names_a_time] or lengths
        return lengths if len(lengths) == 1 and self.wants("service") else []

    def _guess_quantity(self) -> None:
        """Guess only on good evidence, and never so that a blank or a 0 would drop a visit."""
        days = self.sample_for("day") or self.sample_for("visit_days")

        def fills_just_the_orders(sample: ColumnSample) -> bool:
            """Return whether it has an amount in exactly the rows that have a day.

            A figure in any other row, such as the depot's, is a code and not a load.
            """
            if not days:
                return sample.is_full
            rows = zip(sample.cells, days.cells)
            # `NOTHING` is a blank or a dash, and `NO_AMOUNT` is those or a 0.
            return all((cell in NO_AMOUNT) == (day in NOTHING) for cell, day in rows)

        amounts = [
            sample
            for sample in self.free
            if sample.holds_amounts and not sample.states_visit_lengths
            if sample.names_a_load or not sample.names_a_time
        ]
        service = self._likely_service()
        amounts = [sample for sample in amounts if sample not in service] or amounts
        complete = list(filter(fills_just_the_orders, amounts))
        self.assign((sample for sample in complete if sample.names_a_load), "quantity")
        usual = [sample for sample in complete if median(sample.figures) <= _LARGEST_USUAL_ORDER]
        # Regular visits, marked by ticks or by lists of several days, often carry no load. A figure
        # beside them may be anything.
        are_calls = self.day_samples or (
            days and any(listed_days(cell)[1:] for cell in days.filled)
        )
        if len(usual) == 1 and not are_calls:
            self.assign(usual, "quantity")
        if not self.has("quantity"):
            self.possible_quantities = amounts


def _neighbours_with_figures(samples: Iterable[ColumnSample]) -> list[Samples]:
    """Return each pair of adjacent columns that have figures in the same rows."""
    return [
        [first, second]
        for first, second in pairwise(samples)
        if second.column.index == first.column.index + 1 and first.figure_pairs(second)
    ]


def _alike_amounts(run: Samples) -> Samples:
    """Return the run of neighbouring columns if they look like one for each day; else none."""
    # A column of service times may stand just before the days, and is not one of them.
    if not run[0].has_gaps and run[0].resembles_service:
        run = run[1:]
    # The weaker a sign is, the more columns must show it. It takes four whose largest amounts are
    # within a factor of 4, or three that mostly have days without an order, or two whose headings
    # differ only in a number.
    sizes = [max(sample.figures, default=1) for sample in run]
    are_of_one_size = len(run) > 3 and max(sizes) <= 4 * min(sizes)
    have_gaps = len(run) > 2 and sum(sample.has_gaps for sample in run) > len(run) / 2
    are_numbered = len(run) > 1 and len({re.sub(r"\d+", "1", each.heading) for each in run}) == 1
    return run if are_of_one_size or have_gaps or are_numbered else []


def _possible_windows(samples: Samples) -> Iterator[Samples]:
    """Yield each pair of adjacent columns whose figures could be openings and closings."""
    for first, second in _neighbours_with_figures(samples):
        is_ordered = all(opens < closes for opens, closes in first.figure_pairs(second))
        # A usual closing is at least 8, as an hour of the day, and at most 1440, the minutes of a
        # day. In a finer unit it may be up to 20 times the opening. The upper bound rules out
        # service times beside sums of money, which are in ascending order too.
        is_usual = 8 <= median(second.figures) <= max(20 * median(first.figures), 1440)
        # A heading that clearly names a load, such as "kg", is no closing time.
        if is_ordered and is_usual and not kind_in(second.heading).is_well_known:
            yield [first, second]


def _is_coordinate(cell: Cell) -> bool:
    """Accept a pair such as "52.52, 13.40", or a number with at least three decimals."""
    return bool(position_halves(cell) or re.fullmatch(r"-?\d+[.,]\d{3,}", text_of(cell)))


def _is_one_day(cell: Cell) -> bool:
    return _names_days(cell) and len(listed_days(cell)) == 1


def _names_days(cell: Cell) -> bool:
    """Accept weekdays, dates, "Day 2" and "1, 3", but not codes like "D41" or "£210"."""
    text = lower_text(cell)
    # Each listed item gets the set of ways in which it is a day: "weekday", "date" or "number". An
    # empty set means that it is no day.
    kinds = list(map(day_kinds, listed_days(cell)))
    if not all(kinds):
        return False
    # A numbered day needs a word for day, the form "D1", or a list of small numbers.
    if {"number"} in kinds:
        return bool(re.match(r"day|dia|tag|jour|d\d$|\d\d?\W+\d\d?\b", text))
    # Plain digits may pass for a date, but are more likely an amount or a code.
    return not text.isdigit()
