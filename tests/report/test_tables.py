import csv
import io

import pytest
from markdown_it import MarkdownIt

from convrptw.report.tables import ReportTable, shown, to_csv, to_latex, to_markdown
from tests.report.samples import MARKUP


def table(*rows):
    return ReportTable(key="t", title="", note="", header=["name", "gap_tt"], rows=rows)


def test_csv_keeps_digits_and_disarms_formulas():
    text = to_csv(table([MARKUP, -1 / 3], ["a\rb,\nc", None]))
    assert list(csv.reader(io.StringIO(text, newline=""))) == [
        ["name", "gap_tt"],
        [f"'{MARKUP}", repr(-1 / 3)],
        ["a\rb,\nc", ""],
    ]


@pytest.mark.parametrize("name", [MARKUP, "`code` ~~gone~~ &amp; ![i](u)", "ends in \\", "a\\|b"])
def test_markdown_shows_a_name_as_it_is(name):
    parser = MarkdownIt().enable(["table", "strikethrough"])
    tokens = parser.parse(to_markdown(table([name, 1234])))
    cells = [token.children for token in tokens if token.type == "inline"]
    assert {part.type for cell in cells for part in cell} == {"text"}
    assert [cell[0].content for cell in cells] == ["name", "gap_tt", name, "1,234"]


def test_latex_escapes_its_specials():
    lines = to_latex(table(["[a]--\\x{_}\n50% & $1^2 #~<|>", -0.5])).splitlines()
    assert lines[0] == r"\begin{tabular}{lr}"
    assert lines[2] == r"name & gap\_tt \\"
    assert lines[4] == (
        r"{[}a{]}-{}-\textbackslash{}x\{\_\} 50\% \& \$1\textasciicircum{}2 \#\textasciitilde{}"
        r"\textless{}\textbar{}\textgreater{} & $-$0.500 \\"
    )


@pytest.mark.parametrize(
    ("cell", "text"),
    [(200_425.25, "200,425.25"), (2.0, "2.00"), (0.00123, "0.0012"), (-1e-15, "0"), (None, "")],
)
def test_numbers_keep_the_digits_that_matter(cell, text):
    assert shown(cell) == text
