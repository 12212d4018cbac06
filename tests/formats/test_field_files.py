"""The shared files of the kinds that people bring, each with its right result."""

import pytest

import convrptw

SECONDS, FINISH = {"time_unit": "seconds"}, {"window_rule": "finish"}


@pytest.mark.parametrize(
    ("name", "options", "vehicles", "minutes"),
    [
        ("visit_ids.csv", {"columns": {"id": "customer"}}, 3, 120),
        ("durations_as_km.xlsx", {}, 2, 160),
        ("seconds_no_windows", SECONDS, 1, 95),
        ("appointments.csv", {"window_rule": "appointment"}, 2, 60),
        ("week_column.csv", {}, 1, 40),
        ("not_to_visit.csv", {}, 1, 20),
        ("finish_by.csv", FINISH, 2, 60),
        ("break_in_heading.xlsx", {}, 1, 30),
        ("depot_blank_id", {}, 1, 80),
        ("trips_by_name.xlsx", {}, 1, 27),
        ("day_list_heading.csv", {"columns": {"day": "Wochentag"}}, 1, 140),
        ("days_and_frequency.csv", {}, 1, 40),
        ("day_letters.csv", {}, 1, 200),
        ("sheet_per_day.xlsx", {}, 1, 60),
    ],
)
def test_the_plan(bench, name, options, vehicles, minutes):
    instance = convrptw.read(bench.parent / "field/open" / name, **options)
    result = convrptw.solve(instance, solver="lns", iterations=50)
    assert (result.vehicles, result.travel_time) == (vehicles, pytest.approx(minutes))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("visit_ids.csv", "Which column is the customer"),
        ("two_calls.csv", "several visits to a customer in a day are not supported"),
        ("vehicle_origins.xlsx", "several depots"),
        ("split_day_hours.csv", r"^\S+ row 6, .*several windows in a day"),
        ("other_json.json", "another program's JSON"),
    ],
)
def test_the_refusal(bench, name, message):
    with pytest.raises(convrptw.InputError, match=message):
        convrptw.read(bench.parent / "field/open" / name)
