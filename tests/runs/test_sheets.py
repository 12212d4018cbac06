import codecs
from dataclasses import replace
from datetime import timedelta

import pytest
from openpyxl import load_workbook

import convrptw
from convrptw.config.composition import compose
from convrptw.formats.json_files import write_instance
from convrptw.formats.reading import read_plan
from convrptw.runs.outputs import RunFiles


@pytest.fixture
def sheets(home):
    def save(instance, *overrides, in_sweep=False):
        result = convrptw.solve(instance, iterations=20)
        files = RunFiles(home, compose(overrides), in_sweep)
        files.save_sheets(result)
        return result, files.written

    return save


def rows_of(path, customer):
    """The CSV lines that name a customer, without the driver, whose number is arbitrary."""
    lines = path.read_text(encoding="utf-8-sig").splitlines()
    return [line.partition(",")[2] for line in lines if f",{customer}," in line]


def test_times_and_loads_by_hand(sheets, tiny):
    _, (routes, _, customers) = sheets(tiny)
    assert rows_of(routes, "A") == [
        "1,1,A,40,60,30,10,40,50,4,5,,,",
        "2,1,A,40,60,30,10,40,50,4,0,,,",
    ]
    assert "1,leave,depot,0,200,,,,0,,9,,," in rows_of(routes, "depot")
    assert "1,return,depot,0,200,150,,,,,,120,10,150" in rows_of(routes, "depot")
    _, a, b, c, d = (line.split(",") for line in customers.read_text("utf-8-sig").splitlines())
    assert (a[0], a[2], b[2]) == ("A", "2", "1")
    assert a[1] == b[1] != c[1] == d[1]


def test_clock_times_come_back_as_clock_times(sheets, tiny):
    _, (routes, workbook, _) = sheets(replace(tiny, clock_times=True, day_names=("Mon", "Tue")))
    assert rows_of(routes, "B") == ["Mon,2,B,00:00,01:40,01:30,0,01:30,01:40,5,0,,,"]
    sheet = load_workbook(workbook)["Driver 1"]
    assert (sheet["F2"].value, sheet["F2"].number_format) == (timedelta(minutes=200), "[hh]:mm")


MARKUP = ("<r>&</r>", "_x0041_", "{=A1}", "http://a.example")


@pytest.mark.parametrize("day_names", [None, ("=Mon", "-2"), ("Mon", "Mon"), ("2", "1")])
@pytest.mark.parametrize(
    "ids", [("=1+1", "@A", "007", "7"), ("depot", "Total", "#N/A", "12.0"), MARKUP]
)
def test_text_stays_text_and_the_sheets_read_back_as_the_plan(sheets, tiny, ids, day_names):
    instance = replace(tiny, ids=ids, day_names=day_names)
    result, (routes, workbook, _) = sheets(instance)
    assert read_plan(instance, routes) == read_plan(instance, workbook) == result.solution
    assert not any(
        cell.startswith(("=", "@", "-")) for cell in routes.read_text("utf-8").split(",")
    )
    cells = [cell for sheet in load_workbook(workbook) for row in sheet.rows for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert set(ids) <= {cell.value for cell in cells}


@pytest.mark.parametrize(
    ("setting", "in_sweep", "files"),
    [("null", False, 3), ("null", True, 0), ("true", True, 3), ("false", False, 0)],
)
def test_when_sheets_are_written(sheets, tiny, home, setting, in_sweep, files):
    _, paths = sheets(tiny, f"output.sheets={setting}", in_sweep=in_sweep)
    assert len(paths) == len(list(home.glob("[!.]*"))) == files


def test_the_sheet_that_a_run_started_from_is_kept(sheets, tiny, home):
    (home / "route_sheets.csv").write_text("edited")
    _, paths = sheets(tiny, "start=route_sheets.csv")
    assert (home / "route_sheets.csv").read_text() == "edited"
    assert paths[0].name == "route_sheets_new.csv"


def test_a_second_run_replaces_only_the_sheets_that_the_user_left_alone(sheets, tiny, home, caplog):
    _, (routes, workbook, customers) = sheets(tiny)
    routes.write_text("edited")
    workbook.chmod(0o444)
    locked = workbook.read_bytes()
    for _ in range(2):
        _, paths = sheets(replace(tiny, ids=("E", "F", "G", "H")))
        names = [path.name for path in paths]
        assert names == ["route_sheets_new.csv", "route_sheets_new.xlsx", customers.name]
    assert (routes.read_text(), workbook.read_bytes()) == ("edited", locked)
    assert "E," in customers.read_text("utf-8")
    assert "route_sheets.csv is kept as it is, so the new one is route_sheets_new" in caplog.text


def test_an_edited_solution_is_copied_aside(command, home):
    run = ("solver.iterations=1", "reference.time_limit=0", "output.pictures=false")
    command(*run, "hydra.run.dir=out")
    (home / "out/solution.json").write_text("edited")
    assert command(*run, "hydra.run.dir=out").status == 0
    assert [path.read_text() for path in home.glob("out/*_earlier*")] == ["edited"]
    assert command("check", "out/instance.json", "out/solution.json").status == 0


@pytest.fixture
def check_edited(sheets, command, tiny, home):
    def check(edit):
        _, (_, workbook, _) = sheets(tiny)
        book = load_workbook(workbook)
        edit(book)
        book.save(workbook)
        write_instance(tiny, home / "tiny.json")
        return command("check", "tiny.json", str(workbook))

    return check


@pytest.mark.parametrize(
    ("cell", "value", "violation"),
    [
        ("B2", 7, "sheet Customers, row 2 gives A to driver 7, but in the routes it has driver"),
        ("C2", 1, "sheet Customers, row 2 says 1, but the routes have 2 visits"),
        ("A2", "Z", "sheet Customers lacks A, who is in the routes"),
    ],
)
def test_an_edit_on_the_first_sheet_is_not_passed_over(check_edited, cell, value, violation):
    result = check_edited(lambda book: book["Customers"].__setitem__(cell, value))
    assert result.status == 1
    assert violation in result.out


def test_edited_routes_outrank_the_first_sheet(check_edited):
    def hand_over(book):
        for row in book["Driver 2"].iter_rows(min_row=2):
            row[0].value = row[0].value and 3

    result = check_edited(hand_over)
    assert result.status == 0
    assert "is on the sheet of driver 2, but goes to driver 3" in result.err
    assert "the routes were edited, so they are followed" in result.err


def test_an_edited_quantity_is_flagged(check_edited):
    result = check_edited(lambda book: book["Driver 1"].__setitem__("K3", 1))
    assert "row 3, column quantity differs from the instance" in result.err


def test_untouched_sheets_give_no_warning(sheets, tiny, caplog):
    instance = replace(tiny, clock_times=True)
    for path in sheets(instance)[1]:
        caplog.clear()
        read_plan(instance, path)
        assert not caplog.text


@pytest.mark.parametrize(
    "names",
    [
        ("🚚 The long van for the harbour and the docks", "B"),
        ("🚚" * 16, "🚚" * 17),
        ("(2) A B", "A/B"),
    ],
)
def test_any_drivers_name_gives_a_sheet(sheets, tiny, names):
    instance = replace(tiny, drivers=tuple(convrptw.Driver(id=name) for name in names))
    result, (_, workbook, _) = sheets(instance)
    assert len(load_workbook(workbook).sheetnames) == 3
    assert dict(read_plan(instance, workbook).weeks) == dict(result.solution.weeks)


QUICK_RUN = ("solver.iterations=1", "reference.time_limit=0", "hydra.run.dir=out")


@pytest.mark.parametrize(
    ("blocked", "output"),
    [
        ("route_sheets.xlsx", "the route sheets"),
        ("map.svg", "the pictures and the page"),
        ("changes.csv", "the list of changes"),
    ],
)
def test_a_file_that_cannot_be_written_costs_no_metrics(command, home, tracked, blocked, output):
    convrptw.solve(convrptw.generate("R101"), iterations=1).save("start.json")
    (home / "out" / blocked).mkdir(parents=True)
    done = command(*QUICK_RUN, "start=start.json")
    assert done.status == 0 and f"Could not write {output}" in done.err
    [run] = tracked()
    assert run.info.status == "FINISHED" and run.data.metrics["nv"] >= 1


def test_a_bug_in_the_sheets_leaves_none_of_an_earlier_plan(sheets, tiny, home, monkeypatch):
    sheets(tiny)
    monkeypatch.setattr(
        "convrptw.report.route_sheets.sheets_excel.workbook_bytes", lambda *_: 1 / 0
    )
    assert sheets(tiny)[1] == list(home.glob("[!.]*")) == []


def test_every_csv_file_has_the_mark_by_which_excel_knows_utf_8(command, home):
    command("template", "--example", "week.csv")
    command("template", "--example", "--plan", "today.csv")
    week = ("instance=file", "instance.path=week.csv", "start=today.csv")
    assert command(*week, *QUICK_RUN, "output.pictures=false").status == 0
    starts = {path.name: path.read_bytes()[:3] for path in home.glob("out/*.csv")}
    starts |= {path.name: path.read_bytes()[:3] for path in home.glob("*.csv")}
    assert len(starts) == 7 and set(starts.values()) == {codecs.BOM_UTF8}
