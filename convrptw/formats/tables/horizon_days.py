"""Which days of the horizon a cell means, beside the orders that make the horizon."""

from dataclasses import dataclass
from functools import cached_property

from convrptw.errors import InputError
from convrptw.formats.tables.days import Day, listed_days, readings
from convrptw.formats.tables.sheet import Cell
from convrptw.formats.tables.words import quoted, squashed, text_of

_EVERY_DAY = ("all", "daily", "everyday", "alldays")


@dataclass(frozen=True)
class Horizon:
    names: tuple[str, ...]
    date_order: str | None

    def find(self, cell: Cell) -> list[int]:
        """A weekday means each of its dates. A day on which nothing is ordered means none."""
        if squashed(text_of(cell)) in _EVERY_DAY:
            return list(range(len(self.names)))
        is_own = text_of(cell) in self.names
        parts = [cell] if is_own else listed_days(cell)
        return sorted({day for part in parts for day in self._find_one(part)})

    @cached_property
    def _meanings(self) -> list[set[Day]]:
        # A name like "KW 12 Mon" ends in its day.
        days = (self._readings(name) or self._readings(name.split()[-1]) for name in self.names)
        return [each | {day.weekday() or day for day in each if len(each) == 1} for each in days]

    def _readings(self, cell: Cell) -> set[Day]:
        return {day for order, day in readings(cell).items() if self.date_order in (None, order)}

    def _find_one(self, cell: Cell) -> list[int]:
        text = text_of(cell).casefold()
        if same := [day for day, name in enumerate(self.names) if name.casefold() == text]:
            return same
        meant, kinds = self._readings(cell), {day.kind for each in self._meanings for day in each}
        if not meant or not {day.kind for day in meant} <= kinds:
            raise InputError(
                f"expected days as the orders name them ({quoted(self.names, most=3)}), "
                f"found {quoted([cell])}"
            )
        found = [day for day, meanings in enumerate(self._meanings) if meant & meanings]
        if len(meant) > 1 and found:
            raise InputError(
                f"cannot tell day from month in {text}; set instance.date_order=dmy or mdy"
            )
        return found
