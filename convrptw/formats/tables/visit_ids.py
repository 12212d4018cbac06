"""One customer under many ids, as where the id is an order's. The one-driver rule is then lost."""

from collections import defaultdict

from convrptw.formats.problems import Problems
from convrptw.formats.suggestions import naming_column, warn
from convrptw.formats.tables.headings import key_of
from convrptw.formats.tables.orders import Orders
from convrptw.formats.tables.sites import Site, position_keys
from convrptw.formats.tables.words import quoted, text_of

_ADVICE = "if they are one customer, give them one id"


def question_ids(sites: list[Site], orders: Orders, problems: Problems) -> None:
    """Refused where a column names the customers better, unless a setting has chosen the id."""
    table, visits = sites[-1].table, orders.visits
    keys = position_keys(table) or ()
    nodes = [node for node in range(1, len(sites)) if visits[node].any()]
    places = {node: tuple(sites[node].cell(key) for key in keys) for node in nodes}
    are_single = bool((visits.sum(axis=1) <= 1).all())

    def names_in(column: int) -> dict[int, str]:
        return {node: text_of(table.sheet.cell(sites[node].row, column)) for node in nodes}

    def could_be_the_id(column: int) -> bool:
        """Each of its names has one place, and each id only one visit."""
        if not are_single:
            return False
        names = names_in(column).values()
        return "" not in names and len({*names}) == len({*zip(names, places.values())})

    def repeated(names: dict[int, str]) -> list[list[Site]]:
        """The groups with one name and place whose visits are not all on one day."""
        groups = defaultdict(list)
        for node in filter(names.get, nodes):
            groups[names[node], places[node]].append(node)
        return [
            [sites[node] for node in group]
            for group in groups.values()
            if group[1:] and visits[group].any(axis=0).sum() > 1
        ]

    free = [c for c, heading in enumerate(table.headings[:100]) if heading and c not in table.used]
    naming = [column for column in free if key_of(table.headings[column]) == "id"]
    for column in naming or (filter(could_be_the_id, free) if keys else ()):
        if not (groups := repeated(names_in(column))):
            continue
        name = quoted([table.sheet.cell(groups[0][0].row, column)])
        if not could_be_the_id(column):
            return warn(f"{_sign(name, groups[0])}; {_ADVICE}")
        reason = f"{name} stands under several ids, so those seem to be ids of visits"
        likely = naming_column("id", table.headings[column], reason)
        present = naming_column("id", table.headings[table.column("id")])
        question = f"{_sign(name, groups[0])}. Which column is the customer? Set {likely}"
        if table.options.heading("id"):
            return warn(f"{question} if it is that one", likely)
        return problems.add(f"{question} or {present}", likely)
    if keys and are_single:
        groups = repeated(dict.fromkeys(nodes, "any name"))
        if sum(map(len, groups)) > max(len(nodes) / 2, 2):
            warn(f"{_sign('one place', groups[0])}; {_ADVICE}")
    return None


def _sign(name: str, group: list[Site]) -> str:
    ids = quoted((site.id for site in group), most=3)
    return f"{group[0].place()}: {name} stands under the ids {ids}, which may get different drivers"
