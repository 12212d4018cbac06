"""Finds the node that a cell names. Node 0 is the depot, and the customers count from 1."""

from collections.abc import Iterable, Mapping

from convrptw.formats.tables.cells.sheet import Cell
from convrptw.formats.tables.cells.words import DEPOT_WORDS, squashed, text_of


class Directory:
    """The ids of the nodes. One table may write 007 or "North" where another has 7 or NORTH.

    Such a loose spelling counts only if it fits a single id.
    """

    def __init__(
        self, ids: Iterable[str], depot: str | None = None, aliases: Mapping[str, int] | None = None
    ) -> None:
        """`ids` are those of the customers, and `aliases` gives the nodes of any other names."""
        self.names = (depot or "", *ids)  # by node
        # A customer with the same id as the depot comes later, and so keeps it.
        self._exact = {name: node for node, name in enumerate(self.names) if node or depot}
        # The node by its loose spelling, or None if several ids share that spelling.
        self._loose: dict[str, int | None] = {}
        for name, node in self._exact.items():
            spelling = loosely(name)
            self._loose[spelling] = None if spelling in self._loose else node
        for alias, node in (aliases or {}).items():
            self._loose.setdefault(loosely(alias), node)

    def find(self, cell: Cell) -> int | None:
        """Return the node that the cell names, if any. A word like "depot" names the depot."""
        name = text_of(cell)
        # The raw cell goes first, because `text_of` would turn an id like "12.0" into "12".
        for spelling in (cell, name):
            if spelling in self._exact:
                return self._exact[str(spelling)]
        return self._loose.get(loosely(name), 0 if squashed(name) in DEPOT_WORDS else None)

    def __contains__(self, cell: Cell) -> bool:
        return self.find(cell) is not None


def loosely(name: str) -> str:
    """Return a number without its leading zeros, or a text without case and double spaces."""
    return (name.lstrip("0") or "0") if name.isdigit() else " ".join(name.casefold().split())
