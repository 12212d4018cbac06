"""Messages about a sheet or a part of one, which begin with its place.

A *place* is a text such as "week.xlsx, sheet Customers, row 4, column opens". A *warning* says that
the result may not be what the user meant. A *remark* only informs.
"""

import logging

from convrptw.formats.suggestions import RefusalError, Suggestion, warn

remark = logging.getLogger(__name__).info


class Located:
    """Something that has a place in a file. Its `__str__` must return that place."""

    def error(self, text: str, *suggestions: Suggestion) -> RefusalError:
        """Return an error for the caller to raise, with any settings that might mend it."""
        return RefusalError(f"{self}: {text}", *suggestions)

    def warn(self, text: str, *suggestions: Suggestion) -> None:
        warn(f"{self}: {text}", *suggestions)

    def remark(self, text: str) -> None:
        remark(f"{self}: {text}")
