"""Looks for one customer who stands under several ids, as where the ids are those of visits.

Each id may get another driver, so the rule that a customer keeps its driver would be lost. The sign
of it is one name at one place, under several ids on different days.

A *site* is the table row of the depot or of a customer. The depot's comes first. `report` records a
problem, for which the file is refused once all have been gathered. `warn` and `remark` only log.
"""

from collections import defaultdict
from collections.abc import Callable

from convrptw.formats.suggestions import naming_column
from convrptw.formats.tables.cells.words import quote, quoted
from convrptw.formats.tables.instance.customers import Customers
from convrptw.formats.tables.meanings.headings import key_of
from convrptw.formats.tables.meanings.table_parts import Column
from convrptw.formats.tables.travel.sites import Sites
from convrptw.model.instance import Flags

_ADVICE = "if they are one customer, give them one id"


def question_ids(customers: Customers, visits: Flags) -> None:
    """Warn of the sign. If another column could be the id, and no setting has chosen, refuse it.

    `visits` says by node and day whether there is an order.
    """
    table = customers.table
    # These name the two columns of a position, and are empty if the table has no positions.
    keys = customers.table.position_keys
    sites = [site for site in customers.sites[1:] if visits[site.node].any()]
    places = {site: tuple(map(site.cell, keys)) for site in sites}
    has_one_visit_each = (visits.sum(axis=1) <= 1).all()

    def could_be_the_id(column: Column) -> bool:
        """Return whether each id has a single visit, and each name in the column a single place."""
        names = [column.text(site.row) for site in sites]
        has_one_place_each = len(set(names)) == len(set(zip(names, places.values())))
        return has_one_visit_each and all(names) and has_one_place_each

    def recurring(name_in_row: Callable[[int], str]) -> list[Sites]:
        """Return the groups of sites with one name and place, whose visits are on several days."""
        groups = defaultdict(list)
        for site in sites:
            if name := name_in_row(site.row):
                groups[name, places[site]].append(site)
        return [
            group
            for group in groups.values()
            if len(group) > 1 and visits[[site.node for site in group]].any(axis=0).sum() > 1
        ]

    # These are the columns to which no reader has given a meaning. `key_of` says what a heading
    # suggests, so "id" here means a second heading that could have been the id's.
    free = [column for column in table.headed_columns if not column.is_used]
    named_like_ids = [column for column in free if key_of(column.heading) == "id"]
    can_go_by_place = keys and has_one_visit_each
    could_name_places = filter(could_be_the_id, free if can_go_by_place else ())
    for column in named_like_ids or could_name_places:
        if not (groups := recurring(column.text)):
            continue
        site = groups[0][0]
        name = quote(column.cell(site.row))
        sign = _sign(name, groups[0])
        if not could_be_the_id(column):
            return site.warn(f"{sign}; {_ADVICE}")
        reason = f"{name} stands under several ids, so those seem to be ids of visits"
        # This suggestion prints as the setting that makes the column the id.
        likely = naming_column("id", column.heading, reason)
        question = f"{sign}. Which column is the customer? Set {likely}"
        # The user has already chosen the column of ids, so that choice stands.
        if table.options.heading("id"):
            return site.warn(f"{question} if it is that one", likely)
        return site.report(
            f"{question} or {naming_column('id', table.column('id').heading)}", likely
        )
    if can_go_by_place:  # no column has names, but most places recur
        # With the same name for all, the sites are grouped by their place alone.
        groups = recurring(lambda _: "any name")
        if sum(map(len, groups)) > max(len(sites) / 2, 2):
            groups[0][0].warn(f"{_sign('one place', groups[0])}; {_ADVICE}")


def _sign(name: str, group: Sites) -> str:
    ids = quoted((site.id for site in group), most=3)
    return f"{name} stands under the ids {ids}, which may get different drivers"
