import re

import pytest

from convrptw.errors import InputError
from convrptw.formats.generator.multi_day import make_multi_day
from convrptw.formats.reading import read
from convrptw.model.diagnosis import obstacles

SOLOMON = """Café

VEHICLE
NUMBER     CAPACITY
  3         50

CUSTOMER
CUST NO.  XCOORD.  YCOORD.  DEMAND  READY TIME  DUE DATE  SERVICE TIME

    0       0        0        0         0         230          0
    1     1.5       -2      7.5        10        99.5         10
    2       3        4        9        20          60          5
"""


def test_solomon_text_keeps_its_decimals(saved):
    instance = read(saved(SOLOMON))
    assert (instance.name, instance.ids) == ("Café", ("1", "2"))
    assert (instance.capacity, instance.max_vehicles, instance.rounding) == (50, 3, "none")
    assert instance.demand.tolist() == [[0], [7.5], [9]]
    assert instance.service.tolist() == [[0], [10], [5]]
    assert (instance.ready.tolist(), instance.due.tolist()) == ([0, 10, 20], [230, 99.5, 60])
    assert instance.travel[0].tolist() == [0, 2.5, 5]


@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(saved, encoding, line_end):
    clean = read(saved(SOLOMON))
    instance = read(saved(SOLOMON.replace("\n", line_end).encode(encoding)))
    assert (instance.name, instance.fingerprint) == (clean.name, clean.fingerprint)


def test_a_guessed_code_page_is_announced_and_can_be_named(saved, caplog):
    path = saved(SOLOMON.replace("Café", "Plzeň").encode("cp1250"))
    assert read(path, encoding="cp1250").name == "Plzeň"
    assert not caplog.text
    read(path)
    assert "Windows-1252" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        SOLOMON.lower(),
        re.sub(" +", "\t", SOLOMON),
        f"Vehicle routing data\n\n{SOLOMON}\nEOF\n\x1a",
        SOLOMON.replace("\nNUMBER     CAPACITY\n  3 ", " NUMBER 3\nCAPACITY"),
    ],
    ids=["lower case", "tabs", "title and end mark", "values beside labels"],
)
def test_other_layouts(saved, text):
    assert read(saved(text)).fingerprint == read(saved(SOLOMON)).fingerprint


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("7.5", "7,5", "line 11: DEMAND must be a number, not '7,5'; use a decimal point"),
        ("7.5", "nan", "line 11: DEMAND must be a number"),
        ("7.5", "1e999", "line 11: DEMAND is beyond the limit"),
        ("7.5", "-7", "line 11: DEMAND must not be negative"),
        ("7.5", "", "line 11: expected 7 numbers"),
        ("    2   ", "    1   ", "line 12: CUST NO. 1 appears twice"),
        ("230          0", "230 5", "line 10: the first row is the depot"),
        ("READY TIME  DUE DATE", "DUE DATE  READY TIME", "line 8: the columns must be"),
        ("NUMBER     CAPACITY", "CAPACITY NUMBER", "line 3: this section must give NUMBER and"),
        (" 50", " 0", "line 5: CAPACITY must be above 0"),
        ("VEHICLE\n", "", "line 7: no VEHICLE section"),
    ],
)
def test_bad_solomon_text(saved, old, new, message):
    with pytest.raises(InputError, match=re.escape(f"week.dat, {message}")):
        read(saved(SOLOMON.replace(old, new)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b" \n", "the file is empty"),
        (b"a\n\x03", "not a text file: line 2"),
        (b"PK\x03\x04", "not a sound .xlsx workbook"),
        (b"\xd0\xcf\x11\xe0", "an .xls or password-protected file"),
        (b"\xef\xbb\xbf\xff", "byte 4 is not utf-8 text"),
        (b"Dear driver", "not an instance in a known format"),
        (b"2 4 50 4\n0 80\n0 80\n", "Cordeau's format .* asks for several depots"),
        (b"25 200 1\n0 40 50 0 0 1236 0 0 0\n", "Li and Lim's format.* pickups"),
        (b"DEMAND_SECTION\n0 0 0 900 0\n", "OptaPlanner's format with time windows"),
        (b"DAYS 5\nVEHICLE TYPES 3\n", "the format of the heterogeneous ConVRP"),
        (b'{"jobs": [], "vehicles": []}', "VROOM's input format"),
    ],
)
def test_unusable_files(saved, content, message):
    with pytest.raises(InputError, match=f"week.dat: {message}"):
        read(saved(content))


def test_missing_file(tmp_path):
    with pytest.raises(InputError, match="gone: cannot be read"):
        read(tmp_path / "gone")


def test_public_gehring_homberger_file(bench):
    instance = read(bench / "files/rc1_10_6.txt")
    assert (instance.customers, instance.capacity, instance.max_vehicles) == (1000, 200, 250)
    assert obstacles(instance) == []


def test_every_fault_of_solomon_text_is_listed_with_the_obstacles(saved):
    text = SOLOMON.replace("7.5", "-7.5").replace("99.5", "x").replace(" 9 ", " 99 ")
    with pytest.raises(InputError) as caught:
        read(saved(text))
    assert re.fullmatch(
        r"3 problems:\n.*line 11: DEMAND must not.*\n.*line 11: DUE DATE must be.*\n"
        r".*customer 2, day 1: demand 99 is over the capacity of 50 \(.*week.dat, line 12\)",
        str(caught.value),
    )


def test_options_replace_what_the_file_says(saved):
    instance = read(saved(SOLOMON), rounding="nearest", capacity=20, max_vehicles=1)
    assert (instance.travel[0, 1], instance.capacity, instance.max_vehicles) == (3, 20, 1)


def test_a_single_day_becomes_several_on_request(saved):
    path = saved(SOLOMON)
    week = read(path, days=6, probability=0.5, seed=4)
    assert week.days == 6
    assert week.fingerprint == make_multi_day(read(path), 6, 0.5, 4).fingerprint


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rounding": "up"}, "rounding must be one of"),
        ({"capacity": -1}, "capacity must be above 0"),
        ({"max_vehicles": 1.5}, "max_vehicles must be a whole number"),
        ({"capcity": 1}, "did you mean capacity?"),
        ({"columns": {"redy": "From"}}, "did you mean ready?"),
        ({"speed": 30}, "speed applies only to CSV files"),
        ({"seed": 3}, "they need days"),
    ],
)
def test_bad_options(saved, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(saved(SOLOMON), **options)
