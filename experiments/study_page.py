"""Run `convrptw study --profile cost` or `resilience`, with the same arguments, and publish it."""

import argparse
import sys

from convrptw.commands.study import run_study
from convrptw.report.tables import to_markdown
from experiments.harness import RESULTS, publish

METHODS = {"cost": "cost-of-consistency.md", "resilience": "resilience.md"}
LEFT_TO_THE_REPORT = ("Unfinished runs", "Details")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--profile", choices=METHODS, required=True)
    profile = parser.parse_known_args()[0].profile
    report = run_study(sys.argv[1:])
    if report.warning:
        sys.exit("Nothing is published until every run has finished.")

    page = [
        f"{' '.join(report.facts)} "
        f"[The method and the conclusions](../../docs/{METHODS[profile]}) are in the docs.",
        report.finding,
    ]
    for section in report.sections:
        if section.title in LEFT_TO_THE_REPORT:
            continue
        page += [f"## {section.title}", section.text]
        for chart, table in zip(section.charts, section.tables):
            (RESULTS / f"{table.key}.svg").write_text(chart.svg(), encoding="utf-8")
            page.append(f"![{table.title}]({table.key}.svg)")
        for table in section.tables:
            page += [f"**{table.title}.** {table.note}", to_markdown(table).strip()]
    publish(f"{profile}_study", report.title, *filter(None, page))


if __name__ == "__main__":
    main()
