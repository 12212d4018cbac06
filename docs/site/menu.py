"""The site's menu follows the lists of pages in docs/index.md, which stays plain Markdown."""

import re

from sphinx.application import Sphinx

LISTED_PAGE = re.compile(r"^- \[(.+?)\]\((\S+)\.(?:md|ipynb)\)", re.MULTILINE)


def add_menu(app: Sphinx, page: str, source: list[str]) -> None:
    if page == "README":  # It is built so that its links are checked, and stays out of the menu.
        source[0] = "---\norphan: true\nnosearch: true\n---\n" + source[0]
    if page == "CHANGELOG":  # It mentions nearly everything, and would lead the search's results.
        source[0] = "---\nnosearch: true\n---\n" + source[0]
    if page != app.config.root_doc:
        return
    for section in source[0].split("\n## ")[1:]:
        if entries := [f"{title} <{path}>" for title, path in LISTED_PAGE.findall(section)]:
            heading = section.splitlines()[0]
            toctree = ["```{toctree}", ":hidden:", f":caption: {heading}", "", *entries, "```"]
            source[0] += "\n" + "\n".join(toctree) + "\n"


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_menu)
