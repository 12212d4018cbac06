import re
from xml.etree.ElementTree import fromstring

import matplotlib
import pytest

from convrptw.analysis.intervals import Estimate
from convrptw.analysis.settling import settled
from convrptw.report.experiments.comparison import comparison_report
from convrptw.report.experiments.comparison_charts import interval_chart, share_chart
from convrptw.report.experiments.page import report_files
from tests.report.samples import MARKUP, record


def texts(chart, tag):
    return [element.text for element in fromstring(chart.svg()).iterfind(f".//{{*}}{tag}")]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", [MARKUP, "_hidden", r"$\nonsense{$", "配送", '<g id="hover:x">'])
def test_a_name_stays_text_in_the_legend_and_on_hover(name):
    chart = share_chart("Runs", "Seconds", {name: [1, None]})
    assert f"{name} (1 of 2)" in texts(chart, "text")
    assert f"{name} (1 of 2)" in texts(chart, "g/{*}title")


def test_a_chart_depends_on_its_data_alone():
    def drawn():
        return share_chart("Runs", "Seconds", {"a": [1, 5], "b": [0, None]}).svg()

    plain = drawn()
    with matplotlib.rc_context({"font.size": 30, "text.usetex": True}):
        assert drawn() == plain
        assert matplotlib.rcParams["font.size"] == 30


def test_the_charts_of_a_page_share_no_id():
    runs = [record(name, tt=100 + a, seconds=1 + a, a=a) for name in "ABC" for a in (0, 5)]
    page = report_files(comparison_report("", settled(runs)))["report.html"]
    ids = re.findall(r' id="([^"]+)"', page)
    assert page.count("<svg ") == 3
    assert len(ids) == len(set(ids))
    assert set(re.findall(r'(?:href="|url\()#([\w-]+)', page)) <= set(ids)


@pytest.mark.filterwarnings("error")
def test_a_huge_interval_of_a_ratio_leaves_the_scale_readable():
    chart = interval_chart("Speed", "", {"": {"a": Estimate(2, (1e-300, 1e300))}}, are_ratios=True)
    assert {"0.5", "1", "5"} <= set(texts(chart, "text"))
