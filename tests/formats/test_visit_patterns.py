"""Tables that leave the plan a choice of days, or of several drivers."""

import logging
import math

import pytest

import convrptw
from convrptw.errors import InputError
from convrptw.formats.json_files import write_instance
from convrptw.formats.tables.instance.visit_patterns import described_choices
from tests.formats.samples import as_workbook

WEEK = "Mon,Tue,Wed,Thu,Fri"
TWICE = "Mon Thu / Mon Fri / Tue Fri"


@pytest.fixture
def table(saved):
    """Read a table with these further headings, and the customers A, B, ... with these cells."""

    def read_rows(headings, *rows, above="", **options):
        lines = [row if ":" in row[:2] else f"{'ABCDEFG'[k]}:{row}" for k, row in enumerate(rows)]
        body = "\n".join(f"{line[0]},3,4,{line[2:]}" for line in lines)
        text = f"capacity,20\n{above}\n\nid,x,y,{headings}\ndepot,0,0\n{body}"
        return convrptw.read(saved(text), **options)

    return read_rows


def days(instance, node=1):
    """A customer's patterns, or its fixed days, as a text."""
    names = instance.day_names or [str(day + 1) for day in range(instance.days)]
    patterns = instance.day_choices.get(node, [instance.needs_visit[node]])
    return " / ".join(" ".join(n for n, on in zip(names, flags) if on) for flags in patterns)


def warnings(caplog):
    return [record.getMessage() for record in caplog.records if record.levelno >= logging.WARNING]


@pytest.mark.parametrize(
    ("possible", "count", "expected"),
    [
        ("", 1, "Mon / Tue / Wed / Thu / Fri"),
        ("", "weekly", "Mon / Tue / Wed / Thu / Fri"),
        ("", 2, TWICE),
        ("-", "2x", TWICE),
        ("Any", 2, TWICE),
        ("", "daily", "Mon Tue Wed Thu Fri"),
        ("Mon-Sat", "daily", "Mon Tue Wed Thu Fri Sat"),
        ("Mon-Fri", "Twice a week", TWICE),
        ("", "3 times per week", "Mon Wed Fri"),
        ("", 4, "Mon Tue Wed Fri / Mon Tue Thu Fri / Mon Wed Thu Fri"),
        ("", 6, "Mon Tue Wed Thu Fri Sat"),
        ("Mon-Sat", 3, "Mon Wed Fri / Mon Wed Sat / Mon Thu Sat / Tue Thu Sat"),
        ("Mon-Wed", 2, "Mon Wed"),
        ("Sat Sun Mon", 2, "Mon Sat"),
        ("Tue/Thu", 1, "Tue / Thu"),
        ("Tue Thu", 2, "Tue Thu"),
        ("Tue Thu", "", "Tue Thu"),
        ("1 2 3 4", 2, "1 4"),
        ("2027-03-01;2027-03-02;2027-03-05", 2, "2027-03-01 2027-03-05 / 2027-03-02 2027-03-05"),
    ],
)
def test_a_number_of_visits_is_spaced_evenly(table, caplog, possible, count, expected):
    week = table("quantity,days,visits per week", f"6,{possible},{count}")
    assert days(week) == expected
    assert week.demand[1].tolist() == (6 * week.possible_visits[1]).tolist()
    assert ("patterns" in week.rules) == ("/" in expected)
    assert warnings(caplog) == []


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("Mon Thu / Tue Fri", "Mon Thu / Tue Fri"),
        ("Mon/Thu or Tue/Fri", "Mon Thu / Tue Fri"),
        ('"Mo, Do; Di, Fr"', "Mon Thu / Tue Fri"),
        ("(Mon+Thu) | (Tue+Fri)", "Mon Thu / Tue Fri"),
        ("MWF/TTh", "Mon Wed Fri / Tue Thu"),
        ("Mon-Thu / Tue-Fri", "Mon Tue Wed Thu / Tue Wed Thu Fri"),
        ("Tue or Wed", "Tue / Wed"),
        ("1 3 / 2 4", "1 3 / 2 4"),
        ("Mon / Wed / Fri", "Mon Wed Fri"),
    ],
)
def test_alternatives_are_told_from_lists(table, caplog, cell, expected):
    assert days(table("quantity,days", f"6,{cell}")) == expected
    assert warnings(caplog) == []


@pytest.mark.parametrize(
    ("headings", "row", "expected"),
    [
        ("demand,Frequency", "6,2", TWICE),
        ("demand,Frequency", "6,1", "1"),  # a list of single visits stays one day
        ("demand,visits per week", "6,", "1"),
        ("Visits/week", "2 days a week", TWICE),
        ("qty,possible days", "6,Tue Thu", "Tue / Thu"),
        (f"qty,{WEEK},Frequency", "6,x,x,,x,x,2", TWICE),
        (f"qty,{WEEK},Frequency", "6,,,,,,2", TWICE),
        (f"{WEEK},visits per week", "6,6,6,6,6,2", TWICE),
        (f"{WEEK},visit patterns", "6,6,6,6,6,Mon Wed / Tue Thu", "Mon Wed / Tue Thu"),
        ("qty,Mon hours,visits per week", "6,closed,2", "Tue Fri"),
        ("qty,Fri hours,days", "6,closed,Mon Thu / Tue Fri", "Mon Thu"),
        ("W1 Mon,W1 Tue,W2 Mon,W2 Tue,visits a week", "1,1,1,1,1", "W1 Mon W2 Mon / W1 Tue W2 Tue"),
    ],
)
def test_each_layout_takes_a_choice(table, headings, row, expected):
    assert days(table(headings, row)) == expected


@pytest.mark.parametrize(
    ("headings", "row", "expected", "warning"),
    [
        (f"{WEEK},visits per week", "6,6,6,6,8,2", TWICE, "amounts of A differ by day"),
        (f"{WEEK},Frequency", "4,,,6,,1", "Mon Thu", "a column 'visits per week'"),
        ("qty,days,Frequency", "6,Mon Thu,weekly", "Mon Thu", "'weekly' is no number of visits"),
        ("qty,days,visits a week", "6,Mon-Wed,two", "Mon Tue Wed", "which makes 3 visits; write"),
        ("qty,days,Frequency", "6,Mon Thu,3", "Mon Thu", "not on 3 a week"),
        ("qty,days", "6,Mon Thu / Fri", "Mon Thu Fri", "write 'or' between choices"),
        ("qty,days", "6,Mon-Tue / Thu-Fri", "Mon Tue Thu Fri", "is taken for one list"),
    ],
)
def test_what_may_be_meant_otherwise_gets_a_warning(
    table, caplog, headings, row, expected, warning
):
    assert days(table(headings, row)) == expected
    [found] = warnings(caplog)
    assert warning in found


@pytest.mark.parametrize(
    ("headings", "rows", "message"),
    [
        ("qty,visits per week", ["6,0.5"], "row 6, column visits per week: expected 1 to 7"),
        ("qty,visits per week", ["6,8"], "found '8'"),
        ("qty,Frequency", ["6,2 weekly"], "found '2 weekly'"),
        ("qty,Frequency", ["6,7 days"], "found '7 days'"),
        ("qty,visits per week", ["6,-2"], "found '-2'"),
        ("qty,days,Frequency", ["6,Mon-Fri,2/month"], "found '2/month'"),
        ("qty,Frequency (days)", ["6,3"], "under a heading like 'visits per week'"),
        ("qty,Visits per month", ["6,2"], "under a heading like 'visits per week'"),
        ("qty,days", ["A:6,Mon or Tue", "A:1,Mon"], "two of its rows cannot share a day"),
        (f"{WEEK},patterns", ["1,1,,,,Mon Wed / Tue Thu"], "is closed or has no amount"),
        ("qty,Mon hours,visits a week", ["6,closed,5"], "A is closed on Mon"),
        ("Mon,max drivers", ["1,2", "1,0"], "row 7, column max drivers .B.: expected a number of"),
        ("Mon,max drivers", ["1,1.5"], "found '1.5'"),
    ],
)
def test_what_cannot_be_read_is_refused(table, headings, rows, message):
    with pytest.raises(InputError, match=message):
        table(headings, *rows)


@pytest.mark.parametrize("possible", ["Mon-Fri", "", "any"])
@pytest.mark.parametrize("count", ["two", "2-3", "three times a week", "2 visits a week, you pick"])
def test_a_number_that_is_not_understood_is_the_only_fault(table, caplog, possible, count):
    with pytest.raises(InputError) as refusal:
        table("qty,days,visits per week", "6,,2", f'6,{possible},"{count}"')
    assert str(refusal.value).splitlines()[0].split(", ", 1)[1] == (
        "row 7, column visits per week: expected 1 to 7 visits a week, "
        f"written like 2, 2x or 'twice a week', found '{count}'"
    )
    assert warnings(caplog) == []


def test_daily_is_every_day_on_which_the_customer_is_open(table, caplog):
    week = table("qty,days,visits a week,Wed hours", "6,,daily", "6,Mon-Sat", "6,,daily,closed")
    assert [days(week), days(week, 3)] == ["Mon Tue Wed Thu Fri Sat", "Mon Tue Thu Fri Sat"]
    assert warnings(caplog) == []


@pytest.mark.parametrize("row", ["Tue Wed,1", ",2", "1 2 3,1", "2027-03-01;2027-03-02,1"])
def test_a_printed_choice_reads_back_as_the_same(table, row):
    week = table("qty,days,visits per week", f"6,{row}")
    [choice] = described_choices(week)
    assert days(table("qty,days", f"6,{choice.removesuffix(', for A')}")) == days(week)


@pytest.mark.parametrize(("row", "is_spread"), [("Mon-Fri,2", True), ("Mon or Tue,", False)])
def test_even_spacing_is_mentioned_only_for_a_number_of_visits(table, caplog, row, is_spread):
    with caplog.at_level(logging.INFO):
        table("qty,days,visits per week", f"6,{row}")
    assert ("evenly spread" in caplog.text) == is_spread


def test_a_table_without_days_becomes_a_working_week(table, caplog):
    with caplog.at_level(logging.INFO):
        week = table("demand,visits per week", "6,2", "4,", "5,0", "3,2")
    assert [days(week, node) for node in (1, 2, 3)] == [TWICE, WEEK.replace(",", " / "), ""]
    assert "Mon + Thu or Mon + Fri or Tue + Fri, for A and D" in caplog.text


def test_the_rows_of_one_customer_combine(table):
    week = table("qty,days", "A:6,Mon", "A:2,Thu or Fri")
    assert (days(week), week.demand[1].tolist()) == ("Mon Thu / Mon Fri", [6, 2, 2])


def test_each_week_has_its_own_choice(table):
    week = table("qty,week,days", "A:6,W1,Mon or Tue", "A:6,W2,Mon or Tue")
    assert week.patterns == (((0, 2), (0, 3), (1, 2), (1, 3)),)


def test_a_sheet_of_orders_may_have_the_frequencies(saved):
    sites = [["id", "x", "y"], ["depot", 0, 0], ["A", 3, 4]]
    book = as_workbook(Customers=sites, Orders=[["id", "qty", "Visits per week"], ["A", 6, 2.0]])
    assert days(convrptw.read(saved(book, "week.xlsx"), capacity=9)) == TWICE


def test_the_limits_on_drivers(table, caplog):
    week = table("Mon,Max. drivers", "1,1", "1,", "1,any", above="Max drivers per customer,2")
    assert (week.max_drivers, week.max_vehicles) == ((1, None, math.inf), None)
    assert week.driver_limits[1:].tolist() == [1, 2, math.inf]
    assert warnings(caplog) == []


def test_max_drivers_with_a_value_for_the_depot_is_the_fleet(saved, caplog):
    week = convrptw.read(saved("id,x,y,Mon,max drivers\ndepot,0,0,,3\nA,3,4,1,3"), capacity=9)
    assert (week.max_drivers, week.max_vehicles) == (None, 3)
    assert "it limits the fleet" in caplog.text


def test_the_choices_survive_a_json_file(table, tmp_path):
    week = table("qty,visits per week,max drivers", "6,2,2", "1,3,any", "1,1,")
    write_instance(week, tmp_path / "week.json")
    assert convrptw.read(tmp_path / "week.json").fingerprint == week.fingerprint
