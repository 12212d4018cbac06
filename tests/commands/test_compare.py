from dataclasses import replace

import pytest

from convrptw.formats.json_files import write_instance
from convrptw.model.roster import Driver

TODAY = "N,1,A N,1,B N,2,A S,1,C S,1,D S,2,D"


@pytest.fixture
def compare(command, home, tiny):
    def run(old, new, *settings, **fields):
        write_instance(replace(tiny, **fields), home / "tiny.json")
        for name, rows in (("old.csv", old), ("new.csv", new)):
            (home / name).write_text("\n".join(["driver,day,customer", *rows.split()]), "utf-8")
        done = command("compare", "tiny.json", "old.csv", "new.csv", *settings)
        assert done.status == 0, done.err
        return {" ".join(line.split()) for line in done.out.splitlines()}

    return run


def test_figures_and_customers_by_hand(compare):
    new = "S,1,C S,1,D S,2,D N,1,A N,2,A X,1,B"
    assert compare(TODAY, new, clock_times=True, speed=30.0, load_names=("kg",)) > {
        "Vehicles 2 3 +1 (+50%)",
        "Travel time 6:40 h 7:20 h +40 min (+10%)",
        "Distance 200.0 km 220.0 km +20.0 km (+10%)",
        "Broken rules 0 0",
        "Another driver: 1 customer",
        "B 1 N X",
        "Another time: 1 customer",
        "B 1 01:30 00:50 40 min earlier",
        "D 20 min 20 min",
    }


def test_a_plan_may_break_rules_and_lists_are_cut(compare):
    lines = compare("N\u202e,1,B N\u202e,1,A", TODAY, "rows=1")
    assert lines > {"Orders not served 4 0 -4 (-100%)", "Broken rules in old.csv: 5", "and 4 more"}
    assert "\u202e" not in "".join(lines)


def test_a_name_is_a_person_but_a_number_is_not(compare):
    swapped = TODAY.translate(str.maketrans("NS", "SN"))
    assert "Another driver: 4 customers" in compare(TODAY, swapped)
    numbered = (plan.translate(str.maketrans("NS", "12")) for plan in (TODAY, swapped))
    assert compare(*numbered) > {
        "The second plan's drivers are matched to the first's: 2 is 1 and 1 is 2.",
        "Another driver: 0 customers",
    }
    assert compare(TODAY, swapped, drivers=(Driver(id="N"), Driver(id="S"))) > {
        "Another driver: 4 customers",
        "It would be 0 with whole weeks handed over: S's to N and N's to S.",
        "To let drivers keep their rounds, plan again with the first file as start=FILE.",
    }


def test_bad_settings(command):
    assert "rows must be a whole number" in command("compare", "a", "b", "c", "rows=0").err
