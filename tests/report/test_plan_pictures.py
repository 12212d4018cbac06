import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from convrptw.model.solution import Solution
from convrptw.model.travel import euclidean_times
from convrptw.report.colours import INK, colour
from convrptw.report.pictures.maps import map_places
from convrptw.report.pictures.plan_views import draw_views
from convrptw.solvers.protocol import Progress
from tests.factories import random_instance
from tests.report.samples import MARKUP

PLAN = Solution.from_routes([[[1, 2], [1]], [[3, 4], [4]]])
HISTORY = [Progress(seconds=0.0, objective=400, vehicles=2, travel_time=400)]


def parsed(instance, solution=PLAN):
    views = draw_views(instance, solution, HISTORY, runtime=0.0)
    pictures = {name: text for name, text in views.items() if name.endswith(".svg")}
    assert not any(re.search(r"nan\b|inf\b", picture) for picture in pictures.values())
    return {name: ElementTree.fromstring(picture) for name, picture in pictures.items()}


def paths(picture, **attributes):
    wanted = {name.replace("_", "-"): value for name, value in attributes.items()}.items()
    return [path.get("d") for path in picture.iterfind("{*}path") if wanted <= path.attrib.items()]


def texts(picture):
    return [text.text for text in picture.iterfind("{*}text")]


def x_by_line(path):
    return [list(map(float, re.findall(r"([\d.]+) ", line))) for line in path.split("M")[1:]]


def bar_lengths(path):
    return [end - start for start, end in x_by_line(path)]


def test_a_driver_keeps_one_colour_also_when_another_is_idle(tiny):
    picture = parsed(tiny, Solution.from_routes([[[1, 2], []], [[3, 4], [1, 4]]], False))["map.svg"]
    visits = [
        [dots.count("M") for dots in paths(picture, stroke=colour(driver), stroke_linecap="round")]
        for driver in (0, 1)
    ]
    assert visits == [[2], [2, 2]]
    assert len({colour(driver) for driver in range(200)}) == 200


def test_the_schedule_draws_windows_waiting_and_service_to_scale(tiny):
    picture = parsed(tiny)["schedule.svg"]
    windows, _, services, *_ = map(bar_lengths, paths(picture, stroke=colour(0)))
    waits = bar_lengths(paths(picture, stroke=INK)[0])
    pixels_per_minute = services[0] / 10
    assert np.array([*windows, *waits]) / pixels_per_minute == pytest.approx([20, 100, 10], abs=0.5)


def test_workload_bars_are_means_per_day(tiny):
    picture = parsed(tiny)["workload.svg"]
    means = [title.text for title in picture.iterfind("{*}path/{*}title")]
    assert means[:2] == ["90.00", "110.00"]


def test_names_stay_text(tiny):
    names = {"ids": ("<b>&", "=B\x00", "]]>", "$x^2$"), "day_names": ("</svg>", "Tue")}
    pictures = parsed(replace(tiny, name=MARKUP, clock_times=True, **names))
    for picture in pictures.values():
        assert any(MARKUP in text for text in texts(picture))
    for name in ("map.svg", "schedule.svg"):
        assert {"<b>&", "=B ", "]]>", "$x^2$", "Day 1 (</svg>)"} <= set(texts(pictures[name]))
    assert "01:00" in texts(pictures["schedule.svg"])


def test_places_are_recovered_from_a_matrix_despite_a_forbidden_leg(tiny):
    exact = euclidean_times(tiny.coordinates, "none")
    travel = exact.copy()
    travel[2, 4] = travel[4, 2] = 1e9
    instance = replace(tiny, coordinates=None, rounding=None, travel=travel)
    assert euclidean_times(map_places(instance), "none") == pytest.approx(exact)
    assert any("no coordinates" in text for text in texts(parsed(instance)["map.svg"]))


@pytest.mark.parametrize(("customers", "days"), [(1, 1), (3, 50), (300, 2)])
def test_every_day_gets_a_panel_and_every_visit_a_dot(customers, days):
    instance = random_instance(0, customers, days)
    orders = instance.demand[1:] > 0
    plan = Solution.from_routes(
        [[node] if ordered else [] for ordered in week] for node, week in enumerate(orders, start=1)
    )
    pictures = parsed(replace(instance, coordinates=None), plan)
    assert f"Day {days}" in texts(pictures["schedule.svg"])
    assert len(paths(pictures["map.svg"], stroke_linejoin="round")) == orders.sum()


def test_a_plan_without_visits_at_one_address_can_be_drawn(tiny):
    empty = replace(tiny, demand=0 * tiny.demand, coordinates=0 * tiny.coordinates)
    assert "Day 2" in texts(parsed(empty, Solution(()))["map.svg"])
    assert "convergence.svg" not in draw_views(empty, Solution(()), (), 0.0)
