import json
import re

import numpy as np
import pytest

import convrptw
from convrptw.formats.json_files import write_instance
from tests.factories import random_instance

KEYS = ("ids", "capacity", "demand", "ready", "due", "service", "travel")


def arguments(instance, as_lists=False):
    values = {key: getattr(instance, key) for key in KEYS}
    return {key: np.asarray(value).tolist() if as_lists else value for key, value in values.items()}


@pytest.mark.parametrize("as_lists", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_lists_and_arrays_give_the_instance(seed, as_lists):
    instance = random_instance(seed, kind="nonmetric")
    made = convrptw.make_instance(**arguments(instance, as_lists))
    assert made.fingerprint == instance.fingerprint
    assert not np.shares_memory(made.travel, instance.travel)


def test_defaults(tiny):
    given = {key: getattr(tiny, key) for key in ("capacity", "demand", "ready", "due")}
    made = convrptw.make_instance(**given, coordinates=tiny.coordinates.astype(np.int32))
    assert (made.ids, made.service.any(), made.travel[0, 2]) == (("1", "2", "3", "4"), False, 50)


@pytest.mark.parametrize("fault", [-1, np.nan, np.inf, 1e16, "4", None, True, [1, 2, 3]])
@pytest.mark.parametrize("key", ["demand", "ready", "service"])
def test_it_refuses_what_a_file_does_in_the_same_words(tiny, tmp_path, key, fault):
    write_instance(tiny, path := tmp_path / "tiny.json")
    document, given = json.loads(path.read_text()), arguments(tiny, as_lists=True)
    document["customers"][1][key] = given[key][2] = [fault, 0] if key == "demand" else fault
    path.write_text(json.dumps(document | {"format": "convrptw-instance/2"}))
    with pytest.raises(convrptw.InputError) as in_file:
        convrptw.read(path)
    with pytest.raises(convrptw.InputError, match=rf"make_instance: {key}\[2\]") as in_lists:
        convrptw.make_instance(**given)
    assert str(in_lists.value).split(": ", 2)[2] == str(in_file.value).split(": ", 2)[2]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"due": [9, 9]}, "due: expected 5 entries, one per node"),
        ({"demand": [0, 1, 1, 1, 1]}, "demand[0]: expected a list"),
        ({"demand": [[1]] * 5, "service": None}, "the first node is the depot"),
        ({"demand": [[0]]}, "needs the depot, a customer and a day"),
        ({"ids": "ABCA"}, "ids: expected a list"),
        ({"ids": list("ABCA")}, "duplicate id 'A'"),
        ({"travel": None}, "give travel or coordinates"),
        ({"travel": np.ones((5, 4))}, "travel[0]: expected 5 entries"),
        ({"capacity": 0}, "capacity: expected a number above 0"),
        ({"max_vehicles": 1.5}, "max_vehicles: expected a whole number"),
        ({"rounding": "up"}, "rounding must be one of"),
        ({"shedule": "flexible"}, "unknown setting 'shedule'; did you mean schedule?"),
        ({"max_arrival_spread": -1}, "max_arrival_spread must be a number from 0"),
    ],
)
def test_faulty_arguments(tiny, change, message):
    with pytest.raises(convrptw.InputError, match=re.escape(message)):
        convrptw.make_instance(**arguments(tiny) | change)
