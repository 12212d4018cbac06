import json
from dataclasses import replace

import pytest

from convrptw.errors import InputError
from convrptw.formats.json_files import write_instance
from convrptw.formats.reference_library import (
    HEADER,
    SHIPPED,
    SHIPPED_SIZES,
    LibraryEntry,
    library_reference,
    read_library,
    write_library,
)
from convrptw.model.gap import ProblemKey
from experiments.checker import check_plan
from experiments.instances import generated

ENTRY = LibraryEntry(
    name='a "name"\non two lines',
    fingerprint="0123456789abcdef",
    consistent=True,
    vehicle_cost=100.0,
    vehicles=1,
    travel_time=50.5,
    proven=True,
    routes=[[[2, 1], []]],
)


@pytest.mark.parametrize("size", SHIPPED_SIZES)
def test_every_shipped_value_is_that_of_a_valid_plan(size, tmp_path):
    for instance in generated(f"n{size}"):
        write_instance(instance, tmp_path / "instance.json")
        document = json.loads((tmp_path / "instance.json").read_text())
        baseline, consistent = entries = read_library(SHIPPED, instance.fingerprint)
        assert (baseline.consistent, consistent.consistent) == (False, True)
        for entry in entries:
            drivers = [
                {"routes": [[instance.ids[node - 1] for node in route] for route in week]}
                for week in entry.routes
            ]
            plan = {"consistent": entry.consistent, "drivers": drivers}
            assert check_plan(document, plan) == (entry.vehicles, entry.travel_time)
            assert (entry.name, entry.vehicle_cost) == (instance.name, 100_000)
            assert entry.proven or size > 25


def test_the_shipped_file_is_small_and_as_the_command_writes_it(own_library):
    entries = read_library(SHIPPED)
    write_library(own_library, reversed(entries))
    assert own_library.read_text() == SHIPPED.read_text()
    assert len(entries) == 560 and SHIPPED.stat().st_size < 400_000


def test_an_entry_counts_only_for_its_data_and_vehicle_cost(own_library):
    write_library(own_library, [ENTRY])
    assert read_library(own_library) == [ENTRY]
    found = library_reference(ENTRY.key)
    assert (found.objective, found.kind) == (150.5, "optimal")
    assert library_reference(ENTRY.key._replace(vehicle_cost=101)) is None
    assert library_reference(ENTRY.key._replace(fingerprint="0123")) is None


def test_a_consistent_plan_serves_the_baseline_but_its_proof_does_not(own_library):
    def baseline_with(*entries):
        write_library(own_library, entries)
        found = library_reference(ProblemKey(ENTRY.fingerprint, False, 100))
        return found.travel_time, found.kind

    free = replace(ENTRY, consistent=False)
    assert baseline_with(ENTRY) == (50.5, "best_known")
    assert baseline_with(ENTRY, replace(free, travel_time=60, proven=False)) == (50.5, "best_known")
    assert baseline_with(ENTRY, free) == baseline_with(free) == (50.5, "optimal")
    assert library_reference(ENTRY.key) is None


def test_the_better_of_both_libraries_counts(own_library):
    shipped = next(entry for entry in read_library(SHIPPED) if not entry.proven)
    for change in (1, -1):
        write_library(own_library, [replace(shipped, travel_time=shipped.travel_time + change)])
        assert library_reference(shipped.key).objective == shipped.objective + min(change, 0)


def test_two_files_can_be_joined(own_library):
    write_library(own_library, [replace(ENTRY, travel_time=70, proven=False)])
    first = own_library.read_text()
    write_library(own_library, [ENTRY])
    own_library.write_text(first + own_library.read_text())
    assert library_reference(ENTRY.key).travel_time == 50.5


@pytest.mark.parametrize(
    ("old", "new"),
    [("50.5", "NaN"), ("50.5", '"x"'), ("]]]}", ""), (":1,", ":2,"), ("true", "1"), ("name", "n")],
)
def test_damage_is_named_and_costs_a_run_only_a_warning(own_library, caplog, old, new):
    write_library(own_library, [ENTRY])
    own_library.write_text(own_library.read_text().replace(old, new))
    with pytest.raises(InputError, match="library.jsonl, line 2: the entry is damaged"):
        read_library(own_library)
    assert library_reference(ENTRY.key) is library_reference(ENTRY.key) is None
    assert caplog.text.count("line 2") == 1


def test_another_kind_of_file_is_refused(own_library):
    own_library.write_text(HEADER.replace("/1", "/2"))
    with pytest.raises(InputError, match="not a library of references"):
        read_library(own_library)
    with pytest.raises(InputError, match="cannot be read"):
        read_library(own_library.parent)
