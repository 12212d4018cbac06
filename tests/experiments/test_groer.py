import pytest

import convrptw
from convrptw.formats.reading import read_plan
from experiments.benchmarks.wider_model import records
from experiments.harness import RESULTS, check_independently


@pytest.mark.parametrize("file", sorted((RESULTS / "groer").iterdir()), ids=lambda file: file.stem)
def test_a_kept_plan_is_valid_and_beats_the_record(bench, file):
    name, _, stated = file.stem.rpartition("-")
    [record] = (one for one in records() if one.name == name)
    rules = {"rounding": "none", "max_arrival_spread": record.arrival_limit}
    instance = convrptw.read(bench / f"convrp/{name}.vrp", **rules)
    _, travel = check_independently(instance, read_plan(instance, file))
    total = travel + instance.service[instance.needs_visit].sum()
    assert f"{total:.2f}" == stated and total < record.total_time
