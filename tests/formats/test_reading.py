import random
import re

import pytest

from convrptw.errors import InputError
from convrptw.formats.json_files import write_instance
from convrptw.formats.reading import read
from convrptw.model.diagnosis import obstacles
from tests.factories import random_instance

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


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "week.dat"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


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
        (b"PK\x03\x04", "not a text file"),
        (b"\xef\xbb\xbf\xff", "byte 4 is not utf-8 text"),
        (b"Dear driver", "not an instance in a known format"),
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


@pytest.mark.parametrize("sample", ["solomon", "euclidean", "nonmetric"])
def test_damage_gives_a_sound_instance_or_our_own_error(saved, sample):
    path = saved(SOLOMON)
    if sample != "solomon":
        write_instance(random_instance(2, customers=2, kind=sample), path)
    tokens = re.findall(r'"[^"]*"|[\w.]+|\s+|.', path.read_text(encoding="utf-8"))
    junk = ["", "-1", "0", "1.5", "1e400", "9" * 400, "null", "true", "[]", "{}", '""', "\n", "é"]
    rng, outcomes = random.Random(0), set()
    for _ in range(500):
        damaged = list(tokens)
        damaged[rng.randrange(len(tokens))] = rng.choice(rng.choice([junk, tokens]))
        try:
            instance = read(saved("".join(damaged)))
        except InputError as error:
            assert "week.dat" in str(error)
            outcomes.add("refused")
            continue
        outcomes.add("read")
        nodes = len(set(instance.ids)) + 1
        assert instance.demand.shape == instance.service.shape == (nodes, instance.days)
        assert instance.travel.shape == (nodes, nodes)
        for values in (instance.demand, instance.service, instance.due, instance.travel):
            assert 0 <= values.min() <= values.max() < 1e16
    assert outcomes == {"read", "refused"}
